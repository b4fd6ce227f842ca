/* Sources, the cell term and gravity; and the stage that turns them and the boundary data into numbers. */
#include "problem/problemimpl.h"

static PetscErrorCode SetSource(SpecFASProblem problem, Field field, const PetscReal byCell[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  problem->source = field;
  PetscCall(ReplaceArray(problem->numCells, byCell, &problem->sourceByCell));
  problem->stale |= STAGE_VALUES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetSource - Sets a uniform source, in place of any other

  Logically Collective

  Input Parameters:
+ problem - the problem
- f       - the source per unit volume; negative for a sink

  Level: beginner

.seealso: `SpecFASProblemSetSourceFunction()`, `SpecFASProblemSetSourceByCell()`, `SpecFASProblemSetCellTerm()`
@*/
PetscErrorCode SpecFASProblemSetSource(SpecFASProblem problem, PetscReal f)
{
  return SetSource(problem, (Field){f, NULL, NULL}, NULL);
}

/*@C
  SpecFASProblemSetSourceFunction - Sets the source as a function of position, in place of any other

  Logically Collective

  Input Parameters:
+ problem - the problem
. f       - the source per unit volume, which set-up evaluates at the centers of the cells
- ctx     - passed to it

  Level: beginner

  Note:
  Call this again when the function's values have changed.

.seealso: `SpecFASProblemSetSource()`
@*/
PetscErrorCode SpecFASProblemSetSourceFunction(SpecFASProblem problem, SpecFASPointFn *f, void *ctx)
{
  return SetSource(problem, (Field){0, f, ctx}, NULL);
}

/*@C
  SpecFASProblemSetSourceByCell - Sets the source of each cell, in place of any other

  Logically Collective

  Input Parameters:
+ problem - the problem
- byCell  - the source per unit volume in each of this rank's cells

  Level: beginner

.seealso: `SpecFASProblemSetSource()`, `SpecFASProblemGetCells()`
@*/
PetscErrorCode SpecFASProblemSetSourceByCell(SpecFASProblem problem, const PetscReal byCell[])
{
  return SetSource(problem, (Field){0, NULL, NULL}, byCell);
}

/*@C
  SpecFASProblemSetCellTerm - Sets the term s(x, p), which carries storage, wells or reactions

  Logically Collective

  Input Parameters:
+ problem    - the problem
. s          - the term per unit volume, as a function of the pressure p (not the head), or `NULL` for none
. derivative - its derivative with respect to p, or `NULL` for finite differences
- ctx        - passed to both

  Level: intermediate

  Note:
  The term is evaluated anew for every residual, so it may read data that change between solves. It is trusted to determine the
  pressure in any piece of the domain that has no Dirichlet face.

.seealso: `SpecFASProblemSetSource()`
@*/
PetscErrorCode SpecFASProblemSetCellTerm(SpecFASProblem problem, SpecFASCellFn *s, SpecFASCellFn *derivative, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  if (!s != !problem->cellTerm.value) problem->stale |= STAGE_GRAPH; /* pins come or go */
  problem->cellTerm = (CellFunction){s, derivative, ctx};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetGravity - Chooses whether the law sees the head h = p - z, or p itself

  Logically Collective

  Input Parameters:
+ problem - the problem
- gravity - `PETSC_TRUE` for p - z, where z is the last coordinate and points up; off by default

  Level: beginner

.seealso: `SpecFASProblemSetLaw()`
@*/
PetscErrorCode SpecFASProblemSetGravity(SpecFASProblem problem, PetscBool gravity)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  problem->discretization.gravity = gravity;
  problem->stale |= STAGE_VALUES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscReal *BoundaryCenter(SpecFASProblem problem, PetscInt face)
{
  const BoundaryFaces *faces = &problem->boundary;

  return faces->centers ? faces->centers + face * problem->dim : ProblemCenter(problem, faces->cells[face]);
}

static inline PetscReal Elevation(SpecFASProblem problem, const PetscReal x[])
{
  return problem->discretization.gravity && x ? x[problem->dim - 1] : 0;
}

static void CheckCentersAreKnown(SpecFASProblem problem, Fault *fault)
{
  PetscBool needed = (PetscBool)(problem->discretization.gravity || problem->source.function);

  for (PetscInt i = 0; i < problem->numConditions; i++) {
    if (problem->conditions[i].field.function && problem->boundary.count && !problem->boundary.centers) needed = PETSC_TRUE;
  }
  if (needed && !problem->hasCenters)
    FaultNote(fault, "Gravity and functions of position need the centers of the cells, but none were given");
}

static PetscErrorCode EvaluateBoundaryPressures(SpecFASProblem problem, Fault *fault)
{
  Discretization *discretization = &problem->discretization;
  Graph           graph          = discretization->graph;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < graph->numOwnedFaces - graph->firstBoundaryFace; i++) {
    const PetscInt   cell = graph->halfCell[2 * (graph->firstBoundaryFace + i)];
    const PetscReal *x    = ProblemCenter(problem, cell);
    PetscReal        p    = problem->referencePressure;

    if (i < problem->numDirichlet) {
      const PetscInt   f         = problem->dirichletFaces[i];
      const Condition *condition = &problem->conditions[problem->conditionOf[f]];

      x = BoundaryCenter(problem, f);
      if (condition->byFace) p = condition->byFace[f];
      else PetscCall(FieldEvaluate(&condition->field, problem->dim, x, &p));
    }
    if (!IsFinite(p))
      FaultNote(fault, "The Dirichlet pressure on a face of %s is %g; it must be finite", PhraseOfOwnCell(problem, cell).text, (double)p);
    discretization->boundaryPressure[i]  = p;
    discretization->boundaryElevation[i] = Elevation(problem, x);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By part of a piece: the sum of the loads, the sum of the sizes of their terms, and the number of cells. */
typedef struct {
  PetscReal *net, *gross, *numCells;
} Balance;

static inline void AddLoad(SpecFASProblem problem, PetscInt cell, PetscReal load, const char kind[], Balance *balance, Fault *fault)
{
  const PetscInt part = problem->pieces.partOf[cell];

  if (part < 0) {
    problem->numIgnoredLoads += load != 0;
    return;
  }
  if (!IsFinite(load) && !FaultFound(fault))
    FaultNote(fault, "The %s of %s is %g; it must be finite", kind, PhraseOfOwnCell(problem, cell).text, (double)load);
  problem->discretization.load[cell] += load;
  if (!problem->pieces.floating[part]) return;
  balance->net[part] += load;
  balance->gross[part] += PetscAbsReal(load);
}

static PetscErrorCode EvaluateLoads(SpecFASProblem problem, Balance *balance, Fault *fault)
{
  const BoundaryFaces *faces = &problem->boundary;
  PetscReal            value;

  PetscFunctionBegin;
  problem->numIgnoredLoads = 0;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    problem->discretization.elevation[c] = Elevation(problem, ProblemCenter(problem, c));
    problem->discretization.load[c]      = 0;
    if (problem->sourceByCell) value = problem->sourceByCell[c];
    else PetscCall(FieldEvaluate(&problem->source, problem->dim, ProblemCenter(problem, c), &value));
    AddLoad(problem, c, value * problem->volumes[c], "source", balance, fault);
  }
  PetscCall(PetscFree(problem->inflow));
  PetscCall(PetscCalloc1(faces->count, &problem->inflow));
  for (PetscInt f = 0; f < faces->count; f++) {
    const PetscInt index = problem->conditionOf[f];

    if (index < 0 || problem->conditions[index].isDirichlet) continue;
    PetscCall(FieldEvaluate(&problem->conditions[index].field, problem->dim, BoundaryCenter(problem, f), &value));
    if (faces->areas) value *= faces->areas[f];
    AddLoad(problem, faces->cells[f], value, "inflow", balance, fault);
    if (problem->discretization.active[faces->cells[f]]) problem->inflow[f] = value;
  }
  PetscCall(SumOverRanks(ProblemComm(problem), &problem->numIgnoredLoads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteImbalance(SpecFASProblem problem, PetscInt cell, PetscReal net, PetscReal numCells, Fault *fault)
{
  if (problem->pieces.numGlobalPieces == 1) {
    FaultNote(fault,
              "The closed domain that holds %s has a net source of %g, so there is no steady state; give it a Dirichlet face, or balance "
              "its sources and inflows",
              PhraseOfOwnCell(problem, cell).text, (double)net);
  } else {
    FaultNote(fault,
              "The island of %.0f cell%s that holds %s has a net source of %g and no Dirichlet face, so there is no steady state; give it "
              "such a face, take its source away, or make it inactive with K0 = 0",
              (double)numCells, numCells == 1 ? "" : "s", PhraseOfOwnCell(problem, cell).text, (double)net);
  }
}

/* A pin carries its piece's net load, which may be no more than rounding in the mesh and the data explains. */
static PetscErrorCode CheckBalance(SpecFASProblem problem, Balance *balance, Fault *fault)
{
  Graph graph = problem->discretization.graph;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    if (problem->pieces.partOf[c] >= 0) balance->numCells[problem->pieces.partOf[c]]++;
  }
  PetscCall(PiecesReduce(&problem->pieces, MPIU_SUM, balance->numCells));
  PetscCall(PiecesReduce(&problem->pieces, MPIU_SUM, balance->net));
  PetscCall(PiecesReduce(&problem->pieces, MPIU_SUM, balance->gross));
  for (PetscInt f = graph->firstBoundaryFace + problem->numDirichlet; f < graph->numOwnedFaces && !FaultFound(fault); f++) {
    const PetscInt cell = graph->halfCell[2 * f], part = problem->pieces.partOf[cell];

    if (PetscAbsReal(balance->net[part]) > 1e-9 * balance->gross[part])
      NoteImbalance(problem, cell, balance->net[part], balance->numCells[part], fault);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemEvaluateData(SpecFASProblem problem, Fault *fault)
{
  const PetscInt numParts = problem->pieces.numParts;
  Balance        balance;

  PetscFunctionBegin;
  CheckCentersAreKnown(problem, fault);
  PetscCall(FaultShare(ProblemComm(problem), fault));
  if (FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc3(numParts, &balance.net, numParts, &balance.gross, numParts, &balance.numCells));
  PetscCall(EvaluateBoundaryPressures(problem, fault));
  PetscCall(EvaluateLoads(problem, &balance, fault));
  PetscCall(FaultShare(ProblemComm(problem), fault));
  if (!FaultFound(fault) && problem->pieces.numGlobalPins) PetscCall(CheckBalance(problem, &balance, fault));
  PetscCall(PetscFree3(balance.net, balance.gross, balance.numCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}
