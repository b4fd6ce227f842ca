#include "algebra/blocks.h"

PetscErrorCode BlocksCreate(PetscInt numBlocks, Blocks *blocks)
{
  PetscFunctionBegin;
  blocks->numBlocks = numBlocks;
  PetscCall(PetscCalloc3(numBlocks + 1, &blocks->rowStart, numBlocks + 1, &blocks->columnStart, numBlocks + 1, &blocks->valueStart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void BlocksSetShape(Blocks *blocks, PetscInt b, PetscInt numRows, PetscInt numColumns)
{
  blocks->rowStart[b + 1]    = blocks->rowStart[b] + numRows;
  blocks->columnStart[b + 1] = blocks->columnStart[b] + numColumns;
  blocks->valueStart[b + 1]  = blocks->valueStart[b] + (size_t)numRows * (size_t)numColumns;
}

PetscErrorCode BlocksAllocate(Blocks *blocks)
{
  const PetscInt n = blocks->numBlocks;

  PetscFunctionBegin;
  /* One entry more, so that an empty block still has addresses. */
  PetscCall(PetscMalloc3(blocks->rowStart[n] + 1, &blocks->rows, blocks->columnStart[n] + 1, &blocks->columns, blocks->valueStart[n] + 1,
                         &blocks->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Block BlocksGet(const Blocks *blocks, PetscInt b)
{
  return (Block){.numRows    = blocks->rowStart[b + 1] - blocks->rowStart[b],
                 .numColumns = blocks->columnStart[b + 1] - blocks->columnStart[b],
                 .rows       = blocks->rows + blocks->rowStart[b],
                 .columns    = blocks->columns + blocks->columnStart[b],
                 .values     = blocks->values + blocks->valueStart[b]};
}

void BlocksMultAdd(const Blocks *blocks, const PetscReal x[], PetscReal y[])
{
  for (PetscInt b = 0; b < blocks->numBlocks; b++) {
    const Block block = BlocksGet(blocks, b);

    for (PetscInt i = 0; i < block.numRows; i++) {
      PetscReal sum = 0;

      for (PetscInt j = 0; j < block.numColumns; j++) sum += block.values[i * block.numColumns + j] * x[block.columns[j]];
      y[block.rows[i]] += sum;
    }
  }
}

void BlocksMultTransposeAdd(const Blocks *blocks, const PetscReal scale[], const PetscReal y[], PetscReal x[])
{
  for (PetscInt b = 0; b < blocks->numBlocks; b++) {
    const Block block = BlocksGet(blocks, b);

    for (PetscInt j = 0; j < block.numColumns; j++) {
      PetscReal sum = 0;

      for (PetscInt i = 0; i < block.numRows; i++) sum += block.values[i * block.numColumns + j] * y[block.rows[i]];
      x[block.columns[j]] += scale ? scale[b] * sum : sum;
    }
  }
}

PetscErrorCode BlocksDestroy(Blocks *blocks)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(blocks->rowStart, blocks->columnStart, blocks->valueStart));
  PetscCall(PetscFree3(blocks->rows, blocks->columns, blocks->values));
  blocks->numBlocks = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
