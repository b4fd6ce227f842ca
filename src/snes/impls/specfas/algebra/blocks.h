/* A matrix on local arrays that is a sum of dense blocks, each with its own rows and columns. */
#pragma once

#include "compat.h"

typedef struct {
  PetscInt   numBlocks;
  PetscInt  *rowStart, *rows;
  PetscInt  *columnStart, *columns;
  size_t    *valueStart;
  PetscReal *values; /* each block by rows */
} Blocks;

typedef struct {
  PetscInt   numRows, numColumns;
  PetscInt  *rows, *columns;
  PetscReal *values;
} Block;

/* Call BlocksCreate(), BlocksSetShape() for each block in order, and BlocksAllocate(); then fill each BlocksGet(). */
PetscErrorCode BlocksCreate(PetscInt numBlocks, Blocks *blocks);
void           BlocksSetShape(Blocks *blocks, PetscInt b, PetscInt numRows, PetscInt numColumns);
PetscErrorCode BlocksAllocate(Blocks *blocks);
Block          BlocksGet(const Blocks *blocks, PetscInt b);
/* y += B x; and x += B^T y, with each block times scale[b] unless scale is NULL. */
void           BlocksMultAdd(const Blocks *blocks, const PetscReal x[], PetscReal y[]);
void           BlocksMultTransposeAdd(const Blocks *blocks, const PetscReal scale[], const PetscReal y[], PetscReal x[]);
PetscErrorCode BlocksDestroy(Blocks *blocks);
