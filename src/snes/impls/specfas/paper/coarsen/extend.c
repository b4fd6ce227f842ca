/* Solves on each aggregate for the extensions of its traces and for its bubbles, and forms its coarse matrix. */
#include "algebra/dense.h"
#include "paper/coarsen/spaces.h"

/* Whether a half face stands for a face inside aggregate a: each such face has one that does. */
static PetscBool IsInterior(const Spaces *spaces, PetscInt a, PetscInt half)
{
  const PetscInt other = spaces->fine->graph->halfCell[half ^ 1];

  return (PetscBool)(!(half & 1) && other != GRAPH_OUTSIDE && spaces->aggregates->ofCell[other] == a);
}

static PetscErrorCode AllocateBlocks(const Spaces *spaces, Transfer transfer)
{
  const Aggregates aggregates = spaces->aggregates;
  const Graph      graph      = spaces->fine->graph;

  PetscFunctionBegin;
  PetscCall(BlocksCreate(aggregates->count, &transfer->pressure));
  PetscCall(BlocksCreate(aggregates->count, &transfer->potential));
  PetscCall(BlocksCreate(aggregates->count, &transfer->interior));
  for (PetscInt a = 0; a < aggregates->count; a++) {
    const Cell *cell     = LevelGetCell(transfer->coarse, a);
    PetscInt    numModes = 0, numInterior = 0;

    for (PetscInt i = aggregates->cellStart[a]; i < aggregates->cellStart[a + 1]; i++) {
      const PetscInt c = aggregates->cells[i];

      numModes += LevelNumModes(spaces->fine, c);
      numInterior += LevelNumModes(spaces->fine, c) - 1;
      for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
        if (IsInterior(spaces, a, graph->cellHalves[k])) numInterior += LevelNumFaceModes(spaces->fine, graph->cellHalves[k] / 2);
      }
    }
    BlocksSetShape(&transfer->pressure, a, numModes, cell->numModes);
    BlocksSetShape(&transfer->potential, a, numModes, cell->numFluxes);
    BlocksSetShape(&transfer->interior, a, numInterior, cell->numFluxes);
  }
  PetscCall(BlocksAllocate(&transfer->pressure));
  PetscCall(BlocksAllocate(&transfer->potential));
  PetscCall(BlocksAllocate(&transfer->interior));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The aggregate's pressure modes, with their rows in the patch's order. */
static void FillModes(const Spaces *spaces, PetscInt a, const Cell *cell, Block modes)
{
  const Level     fine = spaces->fine;
  const PetscInt  m    = modes.numColumns;
  const PetscReal one  = PetscSqrtReal(spaces->patch->size);

  for (PetscInt k = 0; k < m; k++) modes.columns[k] = cell->firstMode + k;
  for (PetscInt i = spaces->aggregates->cellStart[a], entry = 0; i < spaces->aggregates->cellStart[a + 1]; i++) {
    const PetscInt c = spaces->aggregates->cells[i];

    for (PetscInt j = 0; j < LevelNumModes(fine, c); j++, entry++) {
      const PetscInt row = spaces->patch->firstRow[c] + j;

      modes.rows[row]       = LevelModeStart(fine, c) + j;
      modes.values[row * m] = j ? 0 : LevelOne(fine, c) / one;
      for (PetscInt k = 1; k < m; k++) modes.values[row * m + k] = spaces->modes[a][(k - 1) * modes.numRows + entry];
    }
  }
}

/* The outflow of each of the coarse cell's fluxes through its fine surface. */
static void FillOutflow(const Spaces *spaces, const Cell *cell, PetscReal outflow[])
{
  for (PetscInt j = 0, firstRow = 0; j < cell->numFaceFluxes;) {
    const PetscInt   half   = cell->half[j];
    const FaceRecord record = SpacesGetRecord(spaces, half / 2);

    for (PetscInt v = 0; v < (PetscInt)*record.numModes; v++, j++) {
      for (PetscInt i = 0; i < record.length; i++)
        outflow[(firstRow + i) * cell->numFluxes + j] = HalfSign(half) * record.vectors[v * record.length + i];
    }
    firstRow += record.length;
  }
}

/* The cell whose pressure stays nearest the aggregate's mean, whichever way the flow goes. */
static PetscInt CentralCell(Patch patch, Block potential)
{
  PetscInt  central = patch->cells[0];
  PetscReal least   = PETSC_MAX_REAL;

  for (PetscInt i = 0; i < patch->numCells; i++) {
    const PetscReal *row      = potential.values + patch->firstRow[patch->cells[i]] * potential.numColumns;
    const PetscReal  distance = DenseDot(potential.numColumns, row, row) / PetscSqr(LevelOne(patch->level, patch->cells[i]));

    if (distance >= least) continue;
    least   = distance;
    central = patch->cells[i];
  }
  return central;
}

static PetscErrorCode ExtendAggregate(Spaces *spaces, Transfer transfer, PetscInt a)
{
  const Level    coarse = transfer->coarse;
  const Block    modes = BlocksGet(&transfer->pressure, a), potential = BlocksGet(&transfer->potential, a);
  const PetscInt n       = potential.numColumns;
  PetscReal     *outflow = NULL, *portPressure = NULL, *mass = coarse->mass + coarse->massStart[a];
  Ports          ports = {0};
  const Cell    *cell;
  PetscInt       central;

  PetscFunctionBegin;
  PetscCall(SpacesFactorAggregate(spaces, a));
  PetscCall(SpacesGetSurface(spaces, a, &ports));
  coarse->one[a] = PetscSqrtReal(spaces->patch->size);
  cell           = LevelGetCell(coarse, a);
  FillModes(spaces, a, cell, modes);
  PetscCall(BufferGetZeros(&spaces->outflow, ports.numRows, n, &outflow));
  PetscCall(BufferGetReals(&spaces->portPressure, ports.numRows, n, &portPressure));
  FillOutflow(spaces, cell, outflow);
  PetscCall(PetscArraycpy(potential.rows, modes.rows, modes.numRows));
  PetscCall(PetscArraycpy(potential.columns, cell->index, n));
  PetscCall(PetscArrayzero(potential.values, modes.numRows * n));
  for (PetscInt j = cell->numFaceFluxes; j < n; j++) {
    for (PetscInt i = 0; i < modes.numRows; i++) potential.values[i * n + j] = modes.values[i * modes.numColumns + cell->mode[j]];
  }
  PetscCall(PatchSolve(spaces->patch, n, ports, outflow, potential.values, portPressure));
  PetscCall(SpacesKeepInterior(spaces, transfer, a, ports, outflow, mass));
  PetscCall(DenseMakeDefinite(n, mass, &spaces->work));

  central                   = CentralCell(spaces->patch, potential);
  coarse->representative[a] = LevelRepresentative(spaces->fine, central);
  if (coarse->region) coarse->region[a] = LevelRegions(spaces->fine)[central];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpacesExtend(Spaces *spaces, Transfer transfer)
{
  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_EXTEND));
  PetscCall(AllocateBlocks(spaces, transfer));
  for (PetscInt a = 0; a < spaces->aggregates->count; a++) PetscCall(ExtendAggregate(spaces, transfer, a));
  PetscCall(EventEnd(EVENT_EXTEND));
  PetscFunctionReturn(PETSC_SUCCESS);
}
