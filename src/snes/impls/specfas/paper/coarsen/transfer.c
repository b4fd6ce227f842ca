#include "paper/coarsen/transfer.h"

void TransferInterpolate(Transfer transfer, const PetscReal coarse[], PetscReal fine[])
{
  BlocksMultAdd(&transfer->pressure, coarse, fine);
  BlocksMultAdd(&transfer->trace, coarse, fine);
  BlocksMultAdd(&transfer->interior, coarse, fine);
}

void TransferRestrict(Transfer transfer, const PetscReal fine[], PetscReal coarse[])
{
  BlocksMultTransposeAdd(&transfer->pressure, NULL, fine, coarse);
  BlocksMultTransposeAdd(&transfer->trace, NULL, fine, coarse);
  BlocksMultTransposeAdd(&transfer->interior, NULL, fine, coarse);
}

/* Puts D sigma where a local array has its pressures. */
static void TakeDivergence(Level level, PetscReal local[])
{
  const Graph graph = level->graph;

  for (PetscInt c = 0; c < graph->numCells; c++) {
    PetscReal outflow = 0;

    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      outflow += HalfSign(graph->cellHalves[k]) * local[level->firstFaceFlux + LevelFaceStart(level, graph->cellHalves[k] / 2)];
    }
    local[LevelModeStart(level, c)] = outflow / LevelOne(level, c);
    for (PetscInt k = 1; k < LevelNumModes(level, c); k++) local[LevelModeStart(level, c) + k] = local[LevelBubble(level, c, k)];
  }
}

void TransferProject(Transfer transfer, PetscReal fine[], PetscReal coarse[])
{
  for (PetscInt i = 0; i < transfer->coarse->numLocal; i++) coarse[i] = 0;
  BlocksMultTransposeAdd(&transfer->pressure, NULL, fine, coarse);
  BlocksMultTransposeAdd(&transfer->dual, NULL, fine, coarse);
  /* Q's row for the bubble of the mode q is q^T D. */
  TakeDivergence(transfer->fine, fine);
  for (PetscInt a = 0; a < transfer->pressure.numBlocks; a++) {
    const Block block = BlocksGet(&transfer->pressure, a);

    for (PetscInt k = 1; k < block.numColumns; k++) {
      for (PetscInt i = 0; i < block.numRows; i++)
        coarse[LevelBubble(transfer->coarse, a, k)] += block.values[i * block.numColumns + k] * fine[block.rows[i]];
    }
  }
}

PetscErrorCode TransferDestroy(Transfer *transfer)
{
  PetscFunctionBegin;
  if (!*transfer) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(BlocksDestroy(&(*transfer)->pressure));
  PetscCall(BlocksDestroy(&(*transfer)->trace));
  PetscCall(BlocksDestroy(&(*transfer)->dual));
  PetscCall(BlocksDestroy(&(*transfer)->interior));
  PetscCall(BlocksDestroy(&(*transfer)->potential));
  PetscCall(PetscFree(*transfer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
