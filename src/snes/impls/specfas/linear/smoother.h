/* Gauss-Seidel sweeps on one rank's rows. */
#pragma once

#include <specfas/pc.h>
#include "linear/sparse.h"

typedef struct {
  PetscInt   n, *start, *middle, *column;
  PetscReal *value, *diagonal, *pivot, *r, *y;
} Sweeper;

PetscErrorCode SweeperCreate(const Sparse *matrix, PCSpecFASKernels kernels, Sweeper *sweeper);
PetscErrorCode SweeperDestroy(Sweeper *sweeper);
PetscErrorCode SweeperSetValues(const Sparse *matrix, Sweeper *sweeper);
/* y = A x */
void SweeperMult(const Sweeper *sweeper, const PetscReal x[], PetscReal y[]);
/* r = M^-1 r */
void SweeperSolve(const Sweeper *sweeper, int kind, PetscReal r[]);
