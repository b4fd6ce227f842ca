/* A patch of a coarse level. Each cell's unknowns [fluxes | pressures | multipliers] obey

     M u - D^T p + C^T lambda = 0,    D u = source,    -C u = -outflow, summed over a face's cells,

   where C turns a face's fluxes outward. Condensing each cell leaves a symmetric system for the multipliers. */
#include "algebra/dense.h"
#include "paper/coarsen/patch.h"

/* The multiplier of each of the cell's face fluxes. */
static const PetscInt *Multipliers(Patch patch, const Cell *cell)
{
  PetscInt *numbers = (PetscInt *)patch->numbers.data;

  for (PetscInt i = 0; i < cell->numFaceFluxes; i++) {
    numbers[i] = i && cell->half[i] == cell->half[i - 1] ? numbers[i - 1] + 1 : patch->firstMultiplier[cell->half[i] / 2];
  }
  return numbers;
}

static PetscErrorCode LayOut(Patch patch)
{
  const Level level          = patch->level;
  const Graph graph          = level->graph;
  PetscInt    numMultipliers = 0, numUnknowns = 0;
  size_t      numEntries = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < patch->numCells; i++) {
    const PetscInt c = patch->cells[i], n = CellNumHybridUnknowns(LevelGetCell(level, c));

    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

      if (PatchHasCell(patch, other) && patch->firstRow[other] < patch->firstRow[c]) continue;
      patch->firstMultiplier[half / 2] = numMultipliers;
      numMultipliers += LevelNumFaceModes(level, half / 2);
    }
    patch->matrixStart[c]  = numEntries;
    patch->unknownStart[c] = numUnknowns;
    numEntries += (size_t)n * (size_t)n;
    numUnknowns += n;
  }
  PetscCall(BufferReserve(&patch->matrices, numEntries * sizeof(PetscReal)));
  PetscCall(PetscMemzero(patch->matrices.data, numEntries * sizeof(PetscReal)));
  PetscCall(BufferReserve(&patch->numbers, (size_t)level->maxFluxes * sizeof(PetscInt)));
  PetscCall(SkylineSetSize(&patch->skyline, numMultipliers));
  for (PetscInt i = 0; i < patch->numCells; i++) {
    const Cell     *cell    = LevelGetCell(level, patch->cells[i]);
    const PetscInt *numbers = Multipliers(patch, cell);
    PetscInt        last    = 0;

    for (PetscInt j = 0; j < cell->numFaceFluxes; j++) last = PetscMax(last, numbers[j]);
    for (PetscInt j = 0; j < cell->numFaceFluxes; j++) patch->skyline.last[numbers[j]] = PetscMax(patch->skyline.last[numbers[j]], last);
  }
  PetscCall(SkylineAllocate(&patch->skyline));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CondenseCell(const Cell *cell, PetscReal A[])
{
  const PetscInt n = CellNumHybridUnknowns(cell), numInner = cell->numFluxes + cell->numModes;

  for (PetscInt i = 0; i < cell->numFluxes; i++) {
    const PetscInt mode = cell->numFluxes + cell->mode[i];

    for (PetscInt j = 0; j < cell->numFluxes; j++) A[i * n + j] = cell->mass[i * cell->numFluxes + j];
    A[i * n + mode] = -cell->divergence[i];
    A[mode * n + i] = cell->divergence[i];
    if (i >= cell->numFaceFluxes) continue;
    A[i * n + numInner + i]   = HalfSign(cell->half[i]);
    A[(numInner + i) * n + i] = -HalfSign(cell->half[i]);
  }
  DenseCondense(n, numInner, A);
}

PetscErrorCode PatchFactorHybrid(Patch patch)
{
  PetscFunctionBegin;
  PetscCall(LayOut(patch));
  for (PetscInt k = 0; k < patch->numCells; k++) {
    const Cell     *cell    = LevelGetCell(patch->level, patch->cells[k]);
    const PetscInt *numbers = Multipliers(patch, cell), n = CellNumHybridUnknowns(cell), numInner = n - cell->numFaceFluxes;
    PetscReal      *A = (PetscReal *)patch->matrices.data + patch->matrixStart[patch->cells[k]];

    CondenseCell(cell, A);
    for (PetscInt i = 0; i < cell->numFaceFluxes; i++) {
      for (PetscInt j = 0; j < cell->numFaceFluxes; j++) {
        if (numbers[i] >= numbers[j]) SkylineAdd(&patch->skyline, numbers[i], numbers[j], A[(numInner + i) * n + numInner + j]);
      }
    }
    /* Grounding one multiplier removes the constant from the null space, and changes nothing else for balanced sources. */
    if (!k) SkylineAdd(&patch->skyline, 0, 0, A[numInner * n + numInner] + 1 / cell->mass[0]);
  }
  SkylineFactor(&patch->skyline, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *CellUnknowns(Patch patch, PetscInt c)
{
  return (PetscReal *)patch->unknowns.data + (size_t)patch->unknownStart[c] * (size_t)patch->numColumns;
}

static PetscErrorCode CondenseSources(Patch patch, const PetscReal source[], PetscReal multipliers[])
{
  const PetscInt m = patch->numColumns, last = patch->cells[patch->numCells - 1];
  PetscReal     *x = NULL;

  PetscFunctionBegin;
  PetscCall(BufferGetZeros(&patch->unknowns, patch->unknownStart[last] + CellNumHybridUnknowns(LevelGetCell(patch->level, last)), m, &x));
  for (PetscInt k = 0; k < patch->numCells; k++) {
    const PetscInt  c       = patch->cells[k];
    const Cell     *cell    = LevelGetCell(patch->level, c);
    const PetscInt *numbers = Multipliers(patch, cell), n = CellNumHybridUnknowns(cell), numInner = n - cell->numFaceFluxes;

    x = CellUnknowns(patch, c);
    PetscCall(PetscArraycpy(x + cell->numFluxes * m, source + patch->firstRow[c] * m, cell->numModes * m));
    DenseCondenseRHS(n, numInner, (PetscReal *)patch->matrices.data + patch->matrixStart[c], m, x);
    for (PetscInt i = 0; i < cell->numFaceFluxes; i++) DenseAxpy(m, 1, x + (numInner + i) * m, multipliers + numbers[i] * m);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpandMultipliers(Patch patch, const PetscReal multipliers[], PetscReal pressure[])
{
  const PetscInt m = patch->numColumns;

  PetscFunctionBegin;
  for (PetscInt k = 0; k < patch->numCells; k++) {
    const PetscInt  c       = patch->cells[k];
    const Cell     *cell    = LevelGetCell(patch->level, c);
    const PetscInt *numbers = Multipliers(patch, cell), n = CellNumHybridUnknowns(cell), numInner = n - cell->numFaceFluxes;
    PetscReal      *x = CellUnknowns(patch, c);

    for (PetscInt i = 0; i < cell->numFaceFluxes; i++) PetscCall(PetscArraycpy(x + (numInner + i) * m, multipliers + numbers[i] * m, m));
    DenseExpand(n, numInner, (PetscReal *)patch->matrices.data + patch->matrixStart[c], m, x);
    PetscCall(PetscArraycpy(pressure + patch->firstRow[c] * m, x + cell->numFluxes * m, cell->numModes * m));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PatchSolveHybrid(Patch patch, Ports ports, const PetscReal outflow[], PetscReal pressure[], PetscReal portPressure[])
{
  const PetscInt m           = patch->numColumns;
  PetscReal     *multipliers = NULL;

  PetscFunctionBegin;
  PetscCall(BufferGetZeros(&patch->multipliers, patch->skyline.size, m, &multipliers));
  PetscCall(CondenseSources(patch, pressure, multipliers));
  for (PetscInt i = 0, row = 0; i < ports.count; i++) {
    const PetscInt f = ports.halves[i] / 2, numModes = LevelNumFaceModes(patch->level, f);

    DenseAxpy(numModes * m, -1, outflow + row * m, multipliers + patch->firstMultiplier[f] * m);
    row += numModes;
  }
  PetscCall(SkylineSolve(&patch->skyline, m, multipliers));
  for (PetscInt i = 0, row = 0; i < ports.count; i++) {
    const PetscInt f = ports.halves[i] / 2, numModes = LevelNumFaceModes(patch->level, f);

    PetscCall(PetscArraycpy(portPressure + row * m, multipliers + patch->firstMultiplier[f] * m, numModes * m));
    row += numModes;
  }
  PetscCall(ExpandMultipliers(patch, multipliers, pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PatchGetOutflowHybrid(Patch patch, PetscInt half, PetscReal outflow[])
{
  const Graph      graph = patch->level->graph;
  const PetscInt   c = graph->halfCell[half], m = patch->numColumns;
  const PetscReal *flux = CellUnknowns(patch, c);

  for (PetscInt k = graph->cellStart[c]; graph->cellHalves[k] != half; k++)
    flux += LevelNumFaceModes(patch->level, graph->cellHalves[k] / 2) * m;
  for (PetscInt i = 0; i < LevelNumFaceModes(patch->level, half / 2) * m; i++) outflow[i] = HalfSign(half) * flux[i];
}
