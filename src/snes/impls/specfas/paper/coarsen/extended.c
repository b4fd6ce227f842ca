#include "algebra/dense.h"
#include "paper/coarsen/extended.h"

PetscErrorCode ExtendedCreate(Spaces *spaces, Extended *extended)
{
  PetscFunctionBegin;
  *extended = (Extended){.spaces = spaces};
  PetscCall(PetscCalloc1(spaces->fine->graph->numCells, &extended->lastTaken));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A stub weighs as much as the cell that it hangs on. */
static PetscReal StubOne(const Extended *extended, PetscInt i)
{
  const Level fine = extended->spaces->fine;

  return LevelOne(fine, fine->graph->halfCell[extended->stubs.halves[i]]);
}

static PetscErrorCode FormConstant(Extended *extended)
{
  const Patch patch = extended->spaces->patch;
  PetscReal   norm;

  PetscFunctionBegin;
  PetscCall(BufferGetZeros(&extended->constantBuffer, 1, extended->size, &extended->constant));
  for (PetscInt i = 0; i < patch->numCells; i++)
    extended->constant[patch->firstRow[patch->cells[i]]] = LevelOne(patch->level, patch->cells[i]);
  for (PetscInt i = 0; i < extended->stubs.count; i++) extended->constant[patch->numRows + i] = StubOne(extended, i);
  norm = PetscSqrtReal(DenseDot(extended->size, extended->constant, extended->constant));
  for (PetscInt i = 0; i < extended->size; i++) extended->constant[i] /= norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExtendedFactor(Extended *extended, PetscInt a, PetscReal scale)
{
  Spaces          *spaces     = extended->spaces;
  const Aggregates aggregates = spaces->aggregates;
  const Graph      graph      = spaces->fine->graph;
  PetscInt         numCells = aggregates->cellStart[a + 1] - aggregates->cellStart[a], *cells = NULL, *stubs = NULL;
  Ports            surface = {0};

  PetscFunctionBegin;
  PetscCall(SpacesGetSurface(spaces, a, &surface));
  PetscCall(BufferGetInts(&extended->cells, numCells + surface.count, &cells));
  PetscCall(BufferGetInts(&extended->stubHalves, surface.count, &stubs));
  PetscCall(PetscArraycpy(cells, aggregates->cells + aggregates->cellStart[a], numCells));
  extended->stubs = (Ports){.halves = stubs};
  for (PetscInt i = 0; i < surface.count; i++) {
    const PetscInt half = surface.halves[i], other = graph->halfCell[half ^ 1];

    if (other >= graph->numCells) {
      stubs[extended->stubs.count++] = half;
      extended->stubs.numRows += LevelNumFaceModes(spaces->fine, half / 2);
    } else if (other != GRAPH_OUTSIDE && extended->lastTaken[other] != a + 1) {
      extended->lastTaken[other] = a + 1;
      cells[numCells++]          = other;
    }
  }
  PetscCall(PatchFactor(spaces->patch, numCells, cells));
  extended->size  = spaces->patch->numRows + extended->stubs.count;
  extended->scale = scale;
  PetscCall(FormConstant(extended));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExtendedSolve(Extended *extended, const PetscReal x[], PetscReal y[])
{
  Spaces         *spaces = extended->spaces;
  const Ports     stubs  = extended->stubs;
  const PetscInt  n      = extended->size;
  const PetscReal mean   = DenseDot(n, extended->constant, x);
  PetscReal      *stub = y + spaces->patch->numRows, *portPressure = NULL;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) y[i] = extended->scale * (x[i] - mean * extended->constant[i]);
  PetscCall(BufferGetZeros(&spaces->outflow, stubs.numRows, 1, &extended->stubFlux));
  PetscCall(BufferGetReals(&spaces->portPressure, stubs.numRows, 1, &portPressure));
  for (PetscInt i = 0, row = 0; i < stubs.count; row += LevelNumFaceModes(spaces->fine, stubs.halves[i++] / 2)) {
    extended->stubFlux[row] = -StubOne(extended, i) * stub[i];
  }
  PetscCall(PatchSolve(spaces->patch, 1, stubs, extended->stubFlux, y, portPressure));
  for (PetscInt i = 0, row = 0; i < stubs.count; row += LevelNumFaceModes(spaces->fine, stubs.halves[i++] / 2)) {
    const PetscReal resistance = LevelResistance(spaces->fine, stubs.halves[i] / 2) / 2;

    stub[i] = StubOne(extended, i) * (portPressure[row] - resistance * extended->stubFlux[row]);
  }
  DenseAxpy(n, -DenseDot(n, extended->constant, y), extended->constant, y);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExtendedDestroy(Extended *extended)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(extended->lastTaken));
  PetscCall(BufferDestroy(&extended->cells));
  PetscCall(BufferDestroy(&extended->stubHalves));
  PetscCall(BufferDestroy(&extended->constantBuffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
