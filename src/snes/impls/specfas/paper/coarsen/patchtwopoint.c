/* A patch of the finest level, where M is diagonal and the pressures solve a graph Laplacian. */
#include "algebra/dense.h"
#include "paper/coarsen/patch.h"

/* The row of the cell across a half face, or -1 outside the patch. */
static inline PetscInt RowAcross(Patch patch, PetscInt half)
{
  const PetscInt other = patch->level->graph->halfCell[half ^ 1];

  return GraphOwnsCell(patch->level->graph, other) ? patch->firstRow[other] : -1;
}

PetscErrorCode PatchFactorTwoPoint(Patch patch)
{
  const Graph      graph      = patch->level->graph;
  const PetscReal *resistance = patch->level->discretization->resistance;
  Skyline         *skyline    = &patch->skyline;

  PetscFunctionBegin;
  PetscCall(SkylineSetSize(skyline, patch->numCells));
  for (PetscInt i = 0; i < patch->numCells; i++) {
    for (PetscInt k = graph->cellStart[patch->cells[i]]; k < graph->cellStart[patch->cells[i] + 1]; k++) {
      const PetscInt row = RowAcross(patch, graph->cellHalves[k]);

      skyline->last[i] = PetscMax(skyline->last[i], row);
    }
  }
  PetscCall(SkylineAllocate(skyline));
  for (PetscInt i = 0; i < patch->numCells; i++) {
    for (PetscInt k = graph->cellStart[patch->cells[i]]; k < graph->cellStart[patch->cells[i] + 1]; k++) {
      const PetscInt half = graph->cellHalves[k], row = RowAcross(patch, half);

      if (row > i) SkylineAdd(skyline, row, i, -1 / (resistance[half] + resistance[half ^ 1]));
    }
  }
  SkylineFactor(skyline, PETSC_TRUE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PatchSolveTwoPoint(Patch patch, Ports ports, const PetscReal outflow[], PetscReal pressure[], PetscReal portPressure[])
{
  const PetscInt  *halfCell = patch->level->graph->halfCell, m = patch->numColumns;
  const PetscReal *resistance = patch->level->discretization->resistance;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < ports.count; i++) DenseAxpy(m, -1, outflow + i * m, pressure + patch->firstRow[halfCell[ports.halves[i]]] * m);
  PetscCall(SkylineSolve(&patch->skyline, m, pressure));
  for (PetscInt i = 0; i < ports.count; i++) {
    const PetscReal *inside = pressure + patch->firstRow[halfCell[ports.halves[i]]] * m, r = resistance[ports.halves[i]];

    for (PetscInt j = 0; j < m; j++) portPressure[i * m + j] = inside[j] - r * outflow[i * m + j];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PatchGetOutflowTwoPoint(Patch patch, PetscInt half, PetscReal outflow[])
{
  const PetscReal *resistance = patch->level->discretization->resistance;
  const PetscInt   m          = patch->numColumns;
  const PetscReal *from = patch->pressure + RowAcross(patch, half ^ 1) * m, *to = patch->pressure + RowAcross(patch, half) * m;

  for (PetscInt j = 0; j < m; j++) outflow[j] = (from[j] - to[j]) / (resistance[half] + resistance[half ^ 1]);
}
