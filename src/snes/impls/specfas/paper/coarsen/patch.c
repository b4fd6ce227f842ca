#include "algebra/dense.h"
#include "paper/coarsen/patch.h"

/* In firstRow while the cells are being ordered: in the patch, but not yet reached. */
enum { UNREACHED = -2 };

PetscErrorCode PatchCreate(Level level, Patch *patch)
{
  const Graph graph = level->graph;
  Patch       p;

  PetscFunctionBegin;
  PetscCall(PetscNew(&p));
  p->level = level;
  PetscCall(PetscMalloc2(graph->numCells, &p->cells, graph->numCells, &p->firstRow));
  for (PetscInt c = 0; c < graph->numCells; c++) p->firstRow[c] = -1;
  if (level->depth)
    PetscCall(PetscMalloc3(graph->numCells, &p->matrixStart, graph->numCells, &p->unknownStart, graph->numFaces, &p->firstMultiplier));
  *patch = p;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Reach(Patch patch, PetscInt c)
{
  patch->cells[patch->numCells++] = c;
  patch->firstRow[c]              = patch->numRows;
  patch->numRows += LevelNumModes(patch->level, c);
  patch->size += PetscSqr(LevelOne(patch->level, c));
}

PetscErrorCode PatchFactor(Patch patch, PetscInt numCells, const PetscInt cells[])
{
  const Graph graph = patch->level->graph;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < patch->numCells; i++) patch->firstRow[patch->cells[i]] = -1;
  for (PetscInt i = 0; i < numCells; i++) patch->firstRow[cells[i]] = UNREACHED;
  patch->numCells = patch->numRows = 0;
  patch->size                      = 0;
  Reach(patch, cells[0]);
  for (PetscInt i = 0; i < patch->numCells; i++) {
    for (PetscInt k = graph->cellStart[patch->cells[i]]; k < graph->cellStart[patch->cells[i] + 1]; k++) {
      const PetscInt other = graph->halfCell[graph->cellHalves[k] ^ 1];

      if (GraphOwnsCell(graph, other) && patch->firstRow[other] == UNREACHED) Reach(patch, other);
    }
  }
  PetscCheck(patch->numCells == numCells, PETSC_COMM_SELF, PETSC_ERR_PLIB, "A patch of %" PetscInt_FMT " cells is not connected", numCells);
  PetscCall(patch->level->depth ? PatchFactorHybrid(patch) : PatchFactorTwoPoint(patch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* sums += weight * (1^T x), and x += weight * 1 sums, for the level's constant 1. */
static void SumOverCells(Patch patch, PetscReal weight, const PetscReal x[], PetscReal sums[])
{
  const PetscInt m = patch->numColumns;

  for (PetscInt i = 0; i < patch->numCells; i++)
    DenseAxpy(m, weight * LevelOne(patch->level, patch->cells[i]), x + patch->firstRow[patch->cells[i]] * m, sums);
}

static void SpreadOverCells(Patch patch, PetscReal weight, const PetscReal sums[], PetscReal x[])
{
  const PetscInt m = patch->numColumns;

  for (PetscInt i = 0; i < patch->numCells; i++)
    DenseAxpy(m, weight * LevelOne(patch->level, patch->cells[i]), sums, x + patch->firstRow[patch->cells[i]] * m);
}

PetscErrorCode PatchSolve(Patch patch, PetscInt numColumns, Ports ports, const PetscReal outflow[], PetscReal pressure[],
                          PetscReal portPressure[])
{
  const Level    level = patch->level;
  const PetscInt m     = numColumns;
  PetscReal     *sums  = NULL;

  PetscFunctionBegin;
  patch->numColumns = m;
  patch->pressure   = pressure;
  PetscCall(BufferGetZeros(&patch->sums, 1, m, &sums));
  SumOverCells(patch, -1, pressure, sums);
  for (PetscInt i = 0, row = 0; i < ports.count; row += LevelNumFaceModes(level, ports.halves[i++] / 2))
    DenseAxpy(m, 1, outflow + row * m, sums);
  SpreadOverCells(patch, 1 / patch->size, sums, pressure);

  PetscCall((level->depth ? PatchSolveHybrid : PatchSolveTwoPoint)(patch, ports, outflow, pressure, portPressure));

  PetscCall(PetscArrayzero(sums, m));
  SumOverCells(patch, -1 / patch->size, pressure, sums);
  SpreadOverCells(patch, 1, sums, pressure);
  for (PetscInt i = 0, row = 0; i < ports.count; row += LevelNumFaceModes(level, ports.halves[i++] / 2))
    DenseAxpy(m, 1, sums, portPressure + row * m);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PatchGetOutflow(Patch patch, PetscInt half, PetscReal outflow[])
{
  if (patch->level->depth) PatchGetOutflowHybrid(patch, half, outflow);
  else PatchGetOutflowTwoPoint(patch, half, outflow);
}

PetscErrorCode PatchDestroy(Patch *patch)
{
  Patch p = *patch;

  PetscFunctionBegin;
  PetscCall(PetscFree2(p->cells, p->firstRow));
  PetscCall(PetscFree3(p->matrixStart, p->unknownStart, p->firstMultiplier));
  PetscCall(SkylineDestroy(&p->skyline));
  PetscCall(BufferDestroy(&p->matrices));
  PetscCall(BufferDestroy(&p->unknowns));
  PetscCall(BufferDestroy(&p->multipliers));
  PetscCall(BufferDestroy(&p->numbers));
  PetscCall(BufferDestroy(&p->sums));
  PetscCall(PetscFree(*patch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
