/* The smoother on one rank's rows: the incomplete factorization M = (P + L) P^-1 (P + U), which changes only the diagonal.

   It is exact along any line of strong couplings, and for flow that follows the numbering either way, where Gauss-Seidel is not. L and U
   are the matrix's own, so Eisenstat's identities give each product with the matrix for half its price. */
#pragma once

#include <specfas/pc.h>
#include "linear/triangle.h"

typedef struct _n_Kernels Kernels;

/* Everything is divided by the pivots: A = P (I + excess + lower + upper). */
typedef struct {
  PetscInt       numRows;
  const Kernels *kernels;
  Triangle       lower, upper;
  PetscReal     *pivot, *excess;
  PetscReal     *middle; /* (I + upper) x, for the x of the last smoothing */
} Sweeper;

struct _n_Kernels {
  /* x = M^-1 b */
  void (*start)(const Sweeper *, const PetscReal b[], PetscReal x[]);
  /* x += M^-1 (b - A x) */
  void (*smooth)(const Sweeper *, const PetscReal b[], PetscReal x[]);
  /* For the x that one of those has just made: image = A x; and sums[of[i]] += (b - A x)[i]. */
  void (*multiply)(const Sweeper *, const PetscReal x[], PetscReal image[]);
  void (*restrictResidual)(const Sweeper *, const PetscReal b[], const PetscReal x[], const PetscInt of[], PetscReal sums[]);
};

/* The best that the processor has, up to the given width. */
const Kernels *KernelsChoose(PCSpecFASKernels widest);

PetscErrorCode SweeperCreate(const Sparse *matrix, PCSpecFASKernels kernels, Sweeper *sweeper);
PetscErrorCode SweeperDestroy(Sweeper *sweeper);
PetscErrorCode SweeperSetValues(const Sparse *matrix, Sweeper *sweeper);
