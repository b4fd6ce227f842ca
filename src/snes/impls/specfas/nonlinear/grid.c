#include "nonlinear/grid.h"
#include "algebra/groups.h"
#include "base/exchange.h"

PetscErrorCode GridCreateFinest(SpecFASProblem problem, Grid *grid)
{
  Grid g;

  PetscFunctionBegin;
  PetscCall(PetscNew(grid));
  g          = *grid;
  g->problem = problem;
  PetscCall(GridFollowProblem(g));
  g->numCells  = g->d->graph->numCells;
  g->numGhosts = g->d->graph->numGhosts;
  PetscCall(PetscLayoutCreateFromSizes(g->d->graph->comm, g->numCells, PETSC_DECIDE, 1, &g->layout));
  PetscCall(PetscObjectReference((PetscObject)g->d->graph->cellSF));
  g->ghosts = g->d->graph->cellSF;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridFollowProblem(Grid finest)
{
  PetscBool hasCenters;

  PetscFunctionBegin;
  PetscCall(ProblemGetDiscretization(finest->problem, &finest->d));
  PetscCall(SpecFASProblemGetCells(finest->problem, &finest->dim, NULL, NULL, &finest->center));
  finest->volume    = finest->d->volume;
  finest->elevation = finest->d->elevation;
  hasCenters        = (PetscBool)(finest->center != NULL);
  PetscCall(AnyRank(finest->d->graph->comm, &hasCenters));
  if (!hasCenters) finest->dim = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridConnect(Grid finest)
{
  const Graph      graph      = finest->d->graph;
  const PetscReal *resistance = finest->d->resistance;
  const PetscInt   numLinks   = graph->cellStart[graph->numCells];

  PetscFunctionBegin;
  if (finest->start) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc3(graph->numCells + 1, &finest->start, numLinks, &finest->neighbor, numLinks, &finest->conductance));
  if (finest->d->average == SPECFAS_AVERAGE_HARMONIC) PetscCall(PetscMalloc1(numLinks + 1, &finest->share));
  for (PetscInt c = 0, link = 0, outlet = graph->numOwnedFaces - graph->firstBoundaryFace; c <= graph->numCells; c++) {
    finest->start[c] = link;
    if (c == graph->numCells || IsHeld(finest->d, c)) continue;
    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++, link++) {
      const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

      finest->neighbor[link] = other == GRAPH_OUTSIDE ? BoundaryLink(half / 2 - graph->firstBoundaryFace) : other;
      if (IsHeld(finest->d, other)) finest->neighbor[link] = BoundaryLink(outlet++);
      finest->conductance[link] = 1 / (resistance[half] + resistance[half ^ 1]);
      if (finest->share) finest->share[link] = resistance[half] * finest->conductance[link];
    }
  }
  PetscCall(GridFinishSetUp(finest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stable sort into slices of equal height. It needs no more, since relaxation only gains speed by the order. */
static PetscErrorCode OrderFromTheTop(Grid grid)
{
  const PetscInt n = grid->numCells, numSlices = PetscMin(n, 1 << 14);
  PetscReal      top = -PETSC_MAX_REAL, bottom = PETSC_MAX_REAL;
  PetscInt      *start, *members;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < n; c++) {
    top    = PetscMax(top, grid->elevation[c]);
    bottom = PetscMin(bottom, grid->elevation[c]);
  }
  const PetscReal perHeight = top > bottom ? (PetscReal)(numSlices - 1) / (top - bottom) : 0;

  for (PetscInt c = 0; c < n; c++) grid->order[c] = (PetscInt)((top - grid->elevation[c]) * perHeight);
  PetscCall(ListGroups(n, grid->order, numSlices, &start, &members));
  PetscCall(PetscArraycpy(grid->order, members, n));
  PetscCall(PetscFree2(start, members));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridFinishSetUp(Grid grid)
{
  const PetscInt n = grid->numCells, all = n + grid->numGhosts;

  PetscFunctionBegin;
  PetscCall(PetscMalloc6(all, &grid->isDue, n, &grid->order, n, &grid->load, all, &grid->pressure, all, &grid->kappa, all, &grid->slope));
  PetscCall(OrderFromTheTop(grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridDestroy(Grid *grid)
{
  Grid g = *grid;

  PetscFunctionBegin;
  if (!g) PetscFunctionReturn(PETSC_SUCCESS);
  if (g->depth) PetscCall(PetscFree4(g->volume, g->elevation, g->center, g->lawCell));
  PetscCall(PetscFree6(g->isDue, g->order, g->load, g->pressure, g->kappa, g->slope));
  PetscCall(PetscFree3(g->start, g->neighbor, g->conductance));
  PetscCall(PetscFree(g->share));
  PetscCall(PetscFree(g->ghostNumbers));
  PetscCall(PetscSFDestroy(&g->ghosts));
  PetscCall(PetscLayoutDestroy(&g->layout));
  PetscCall(PetscFree(*grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridUpdateGhosts(Grid grid, MPI_Datatype type, PetscInt width, void *byCell)
{
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Type_size(type, &size));
  PetscCall(BroadcastBlocks(grid->ghosts, type, width, byCell, byCell ? (char *)byCell + (size_t)size * width * grid->numCells : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridSetState(Grid grid, Vec x)
{
  const PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &values));
  for (PetscInt c = 0; c < grid->numCells; c++) grid->pressure[c] = values[c] + GridDatum(grid, c);
  PetscCall(VecRestoreArrayRead(x, &values));
  for (PetscInt c = 0; c < grid->numCells; c++) PetscCall(GridEvaluateKappa(grid, c, grid->pressure[c], &grid->kappa[c], &grid->slope[c]));
  PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->pressure));
  PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->kappa));
  PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell without links keeps its entry to the bit. */
PetscErrorCode GridGetState(Grid grid, Vec x)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArray(x, &values));
  for (PetscInt c = 0; c < grid->numCells; c++) {
    if (grid->depth || grid->start[c] < grid->start[c + 1]) values[c] = grid->pressure[c] - GridDatum(grid, c);
  }
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridFindLowest(Grid grid, PetscReal *lowest)
{
  PetscFunctionBegin;
  *lowest = PETSC_MAX_REAL;
  for (PetscInt c = 0; c < grid->numCells; c++) *lowest = PetscMin(*lowest, grid->pressure[c]);
  for (PetscInt f = 0; f < grid->d->numOutlets; f++) *lowest = PetscMin(*lowest, grid->d->boundaryPressure[f]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, lowest, 1, MPIU_REAL, MPI_MIN, GridComm(grid)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
