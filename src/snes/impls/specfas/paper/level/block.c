/* The whole saddle-point system, for the paper's block-diagonal preconditioner. */
#include "paper/level/reduction.h"

typedef struct {
  PetscInt  *number;    /* by entry of a local array */
  PetscInt  *firstMode; /* by own cell and ghost: the number of its first mode */
  PetscReal *one;       /* likewise */
} Saddle;

static PetscErrorCode AddEntries(Assembly *assembly, void *ctx)
{
  const Mixed   mixed  = ((Reduction)ctx)->mixed;
  const Saddle *saddle = (Saddle *)((Reduction)ctx)->data;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < mixed->level->graph->numCells; c++) {
    const CellJacobian *J    = MixedGetCellJacobian(mixed, c);
    const Cell         *cell = J->cell;
    const PetscInt      m = cell->numModes, first = saddle->firstMode[c];

    for (PetscInt i = 0; i < cell->numFluxes; i++) {
      const PetscInt row = saddle->number[cell->index[i]];
      const PetscInt other =
          mixed->form == FORM_UPWIND && i < cell->numFaceFluxes ? mixed->level->graph->halfCell[cell->half[i] ^ 1] : GRAPH_OUTSIDE;

      for (PetscInt j = 0; j < cell->numFluxes; j++) {
        if (mixed->level->depth || i == j)
          AssemblyAdd(assembly, row, saddle->number[cell->index[j]], J->scale * cell->mass[i * cell->numFluxes + j]);
      }
      for (PetscInt k = 0; k < m; k++) AssemblyAdd(assembly, row, first + k, J->E[i * m + k]);
      AssemblyAdd(assembly, first + cell->mode[i], row, cell->divergence[i] * J->conductance[i]);
      if (other != GRAPH_OUTSIDE) AssemblyAdd(assembly, first, saddle->firstMode[other], J->across[i] / saddle->one[other]);
    }
    for (PetscInt k = 0; k < m * m; k++) AssemblyAdd(assembly, first + k / m, first + k % m, J->S[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Reduction reduction)
{
  return AssemblyRun(&reduction->assembly, AddEntries, reduction);
}

static PetscErrorCode Reduce(Reduction reduction, Vec r)
{
  return VecCopy(r, reduction->rhs);
}

static PetscErrorCode Expand(Reduction reduction, PETSC_UNUSED Vec r, Vec x)
{
  return VecCopy(reduction->solution, x);
}

static PetscErrorCode Destroy(Reduction reduction)
{
  Saddle *saddle = (Saddle *)reduction->data;

  PetscFunctionBegin;
  PetscCall(PetscFree(saddle->number));
  PetscCall(PetscFree2(saddle->firstMode, saddle->one));
  PetscCall(PetscFree(saddle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionSetUpBlock(Reduction reduction, PetscInt *numRows)
{
  const Level level = reduction->mixed->level;
  const Graph graph = level->graph;
  Saddle     *saddle;
  PetscInt    first;

  PetscFunctionBegin;
  PetscCall(PetscNew(&saddle));
  PetscCall(LevelCreateGlobalNumbers(level, &saddle->number));
  PetscCall(PetscMalloc2(graph->numCells + graph->numGhosts, &saddle->firstMode, graph->numCells + graph->numGhosts, &saddle->one));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    saddle->firstMode[c] = saddle->number[LevelModeStart(level, c)];
    saddle->one[c]       = LevelOne(level, c);
  }
  PetscCall(GraphUpdateGhostInts(graph, saddle->firstMode));
  PetscCall(GraphUpdateGhostReals(graph, saddle->one));
  first = level->numOwned ? saddle->number[0] : 0;
  PetscCall(ISCreateStride(graph->comm, level->numOwned - level->numModes, first + level->numModes, 1, &reduction->fields[0]));
  PetscCall(ISCreateStride(graph->comm, level->numModes, first, 1, &reduction->fields[1]));
  reduction->data     = saddle;
  reduction->assemble = Assemble;
  reduction->reduce   = Reduce;
  reduction->expand   = Expand;
  reduction->destroy  = Destroy;
  *numRows            = level->numOwned;
  PetscFunctionReturn(PETSC_SUCCESS);
}
