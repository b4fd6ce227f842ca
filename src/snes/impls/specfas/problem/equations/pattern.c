/* The Jacobian's nonzero pattern, and matrices that have it. */
#include <petsc/private/matimpl.h>
#include "problem/problemimpl.h"

static const char tokenName[] = "SpecFASPattern";

/* The pattern by rows, for the block of own columns and for that of the ghosts', as PETSc's preallocation takes it. */
typedef struct {
  PetscInt *lengths[2], *columns[2];
} Rows;

/* Inserts column into the ascending row unless it is there, and returns the new length. */
static inline PetscInt Insert(PetscInt row[], PetscInt length, PetscInt column)
{
  PetscInt place = length;

  while (place > 0 && row[place - 1] > column) place--;
  if (place > 0 && row[place - 1] == column) return length;
  for (PetscInt k = length; k > place; k--) row[k] = row[k - 1];
  row[place] = column;
  return length + 1;
}

static inline PetscInt Find(const PetscInt columns[], PetscInt slot, PetscInt column)
{
  while (columns[slot] != column) slot++;
  return slot;
}

static inline void AddRow(Graph graph, PetscInt cell, Rows *rows, Pattern *pattern)
{
  const PetscInt *first = graph->cellHalves + graph->cellStart[cell], count = graph->cellStart[cell + 1] - graph->cellStart[cell];
  const PetscInt  ownStart = pattern->numEntries[0], ghostStart = pattern->numEntries[1], n = graph->numCells;
  PetscInt       *own = rows->columns[0], *ghosts = rows->columns[1], numOwn = 1, numGhosts = 0;

  own[ownStart] = cell;
  for (PetscInt k = 0; k < count; k++) {
    const PetscInt other = graph->halfCell[first[k] ^ 1];

    if (other >= n) numGhosts = Insert(ghosts + ghostStart, numGhosts, other);
    else if (other != GRAPH_OUTSIDE) numOwn = Insert(own + ownStart, numOwn, other);
  }
  for (PetscInt k = 0; k < count; k++) {
    const PetscInt other = graph->halfCell[first[k] ^ 1];

    if (other != GRAPH_OUTSIDE) pattern->halfSlot[first[k]] = other >= n ? Find(ghosts, ghostStart, other) : Find(own, ownStart, other);
  }
  pattern->diagonalSlot[cell] = Find(own, ownStart, cell);
  rows->lengths[0][cell]      = numOwn;
  rows->lengths[1][cell]      = numGhosts;
  pattern->numEntries[0] += numOwn;
  pattern->numEntries[1] += numGhosts;
}

/* Also fills the problem's pattern. The rows are not kept, since the matrix holds them. */
static PetscErrorCode RowsCreate(SpecFASProblem problem, Rows *rows)
{
  Graph          graph   = problem->discretization.graph;
  Pattern       *pattern = &problem->pattern;
  const PetscInt n = graph->numCells, numHalves = graph->cellStart[n];

  PetscFunctionBegin;
  if (!pattern->token) {
    PetscCall(PetscContainerCreate(graph->comm, &pattern->token));
    PetscCall(PetscMalloc2(n, &pattern->diagonalSlot, 2 * graph->numFaces, &pattern->halfSlot));
  }
  PetscCall(PetscMalloc4(n, &rows->lengths[0], n, &rows->lengths[1], n + numHalves, &rows->columns[0], graph->numGhosts ? numHalves : 0,
                         &rows->columns[1]));
  pattern->numEntries[0] = pattern->numEntries[1] = 0;
  for (PetscInt c = 0; c < n; c++) AddRow(graph, c, rows, pattern);
  for (PetscInt k = 0; k < pattern->numEntries[1]; k++) rows->columns[1][k] = ProblemGlobalCell(problem, rows->columns[1][k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RowsDestroy(Rows *rows)
{
  PetscFunctionBegin;
  PetscCall(PetscFree4(rows->lengths[0], rows->lengths[1], rows->columns[0], rows->columns[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PatternReset(Pattern *pattern)
{
  PetscFunctionBegin;
  PetscCall(PetscContainerDestroy(&pattern->token));
  PetscCall(PetscFree2(pattern->diagonalSlot, pattern->halfSlot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Both are NULL unless J is plain AIJ. */
static PetscErrorCode GetBlocks(Mat J, Mat blocks[2])
{
  PetscBool isSequential, isParallel;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)J, MATSEQAIJ, &isSequential));
  PetscCall(PetscObjectTypeCompare((PetscObject)J, MATMPIAIJ, &isParallel));
  blocks[0] = isSequential ? J : NULL;
  blocks[1] = NULL;
  if (isParallel) PetscCall(MatMPIAIJGetSeqAIJ(J, &blocks[0], &blocks[1], NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssembleZeros(Mat J)
{
  PetscFunctionBegin;
  PetscCall(MatZeroEntries(J));
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ImposePattern(SpecFASProblem problem, Mat J)
{
  const PetscObjectState oldState = J->nonzerostate;
  Rows                   rows;
  Mat                    blocks[2];

  PetscFunctionBegin;
  PetscCall(RowsCreate(problem, &rows));
  PetscCall(MatSeqAIJSetPreallocation(J, 0, rows.lengths[0]));
  PetscCall(MatMPIAIJSetPreallocation(J, 0, rows.lengths[0], 0, rows.lengths[1]));
  PetscCall(GetBlocks(J, blocks));
  for (int b = 0; b < 2; b++) {
    if (blocks[b] && problem->pattern.numEntries[b]) PetscCall(MatSeqAIJSetColumnIndices(blocks[b], rows.columns[b]));
  }
  PetscCall(RowsDestroy(&rows));
  PetscCall(MatSetOption(J, MAT_USE_INODES, PETSC_FALSE));
  PetscCall(AssembleZeros(J));
  PetscCall(MatSetOption(J, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_TRUE));
  /* A parallel matrix counts afresh after preallocation, and a preconditioner that met the same count would keep its pattern. */
  J->nonzerostate = PetscMax(J->nonzerostate, oldState + 1);
  PetscCall(PetscObjectCompose((PetscObject)J, tokenName, (PetscObject)problem->pattern.token));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An empty pattern, with a token that matches no problem's. */
static PetscErrorCode DeferPattern(Mat J)
{
  PetscContainer token;

  PetscFunctionBegin;
  PetscCall(MatSeqAIJSetPreallocation(J, 0, NULL));
  PetscCall(MatMPIAIJSetPreallocation(J, 0, NULL, 0, NULL));
  PetscCall(AssembleZeros(J));
  PetscCall(PetscContainerCreate(PetscObjectComm((PetscObject)J), &token));
  PetscCall(PetscObjectCompose((PetscObject)J, tokenName, (PetscObject)token));
  PetscCall(PetscContainerDestroy(&token));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemCreateMatrix - Creates an AIJ matrix of zeros with the Jacobian's pattern

  Collective

  Input Parameter:
. problem - the problem

  Output Parameter:
. J - the matrix

  Level: intermediate

  Note:
  `SpecFASProblemComputeJacobian()` is fastest with such a matrix, and renews its pattern if the problem has changed. The
  description need not be complete yet.

.seealso: `SpecFASProblemComputeJacobian()`, `SpecFASProblemCreateVec()`
@*/
PetscErrorCode SpecFASProblemCreateMatrix(SpecFASProblem problem, Mat *J)
{
  Fault fault = {""};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCall(ProblemRunStages(problem, STAGES_OF_GRAPH, &fault));
  PetscCall(MatCreate(ProblemComm(problem), J));
  PetscCall(MatSetSizes(*J, problem->numCells, problem->numCells, problem->layout->N, problem->layout->N));
  PetscCall(MatSetType(*J, MATAIJ));
  if (FaultFound(&fault)) PetscCall(DeferPattern(*J));
  else PetscCall(ImposePattern(problem, *J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counting the entries notices a pattern that the user has changed, as MatZeroRows() does. */
static PetscErrorCode IsOutdated(SpecFASProblem problem, Mat J, PetscObject token, PetscBool *outdated)
{
  const Pattern *pattern = &problem->pattern;
  MatInfo        info;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(J, MAT_LOCAL, &info));
  *outdated =
      (PetscBool)(token != (PetscObject)pattern->token || (PetscInt)info.nz_used != pattern->numEntries[0] + pattern->numEntries[1]);
  PetscCall(AnyRank(ProblemComm(problem), outdated));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemPrepareMatrix(SpecFASProblem problem, Mat J, Mat blocks[2])
{
  PetscObject token;
  PetscBool   outdated = PETSC_FALSE;
  Rows        rows;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)J, tokenName, &token));
  blocks[0] = blocks[1] = NULL;
  if (token) PetscCall(GetBlocks(J, blocks));
  if (blocks[0]) PetscCall(IsOutdated(problem, J, token, &outdated));
  if (outdated) {
    PetscCall(ImposePattern(problem, J));
    PetscCall(GetBlocks(J, blocks));
  } else if (!problem->pattern.token) {
    PetscCall(RowsCreate(problem, &rows));
    PetscCall(RowsDestroy(&rows));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
