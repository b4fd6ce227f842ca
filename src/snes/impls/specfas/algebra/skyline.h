/* L D L^T of a symmetric matrix of varying bandwidth, with many right-hand sides at once.

   LAPACK's band solver takes right-hand sides one at a time, and cannot find a Laplacian's pivots without subtraction. */
#pragma once

#include "algebra/buffer.h"

typedef struct {
  PetscInt   size;
  PetscInt  *last;   /* by column: its last stored row; the caller raises these from the diagonal before SkylineAllocate() */
  size_t    *start;  /* by column: where its diagonal entry is */
  PetscReal *values; /* the lower triangle, by columns */
  Buffer     lastBuffer, startBuffer, valueBuffer, panelBuffer;
} Skyline;

PetscErrorCode SkylineSetSize(Skyline *skyline, PetscInt size);
PetscErrorCode SkylineAllocate(Skyline *skyline);
/* A pivot that is not positive makes its unknown zero. A Laplacian's diagonal is not read: each pivot is minus the sum of the
   entries below it, which is accurate at any contrast. */
void SkylineFactor(Skyline *skyline, PetscBool isLaplacian);
/* x is size x m, by rows, and is solved in place. */
PetscErrorCode SkylineSolve(Skyline *skyline, PetscInt m, PetscReal x[]);
PetscErrorCode SkylineDestroy(Skyline *skyline);

static inline void SkylineAdd(Skyline *skyline, PetscInt row, PetscInt column, PetscReal value)
{
  skyline->values[skyline->start[column] + (size_t)(row - column)] += value;
}
