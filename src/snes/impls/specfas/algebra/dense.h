/* Kernels on small dense matrices, all stored by rows. */
#pragma once

#include "algebra/buffer.h"

/* Compiles a hot loop twice, for AVX2 with FMA and for any x86-64; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
  #define VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
  #define VECTORIZED
#endif

/* y += alpha x */
static inline void DenseAxpy(PetscInt n, PetscReal alpha, const PetscReal *restrict x, PetscReal *restrict y)
{
  for (PetscInt i = 0; i < n; i++) y[i] += alpha * x[i];
}

static inline PetscReal DenseDot(PetscInt n, const PetscReal x[], const PetscReal y[])
{
  PetscReal sum = 0;

  for (PetscInt i = 0; i < n; i++) sum += x[i] * y[i];
  return sum;
}

/* Static condensation: eliminates the first k of n unknowns in their order, leaving the Schur complement in the last n - k rows
   and columns. LAPACK has no partial factorization, and at these sizes its calls cost more than their arithmetic. */
void DenseCondense(PetscInt n, PetscInt k, PetscReal A[]);
/* Turns n x m right-hand sides into those of the condensed system, in their last n - k rows. */
void DenseCondenseRHS(PetscInt n, PetscInt k, const PetscReal A[], PetscInt m, PetscReal x[]);
/* With the condensed system's solution put in those rows, finds the first k unknowns. */
void DenseExpand(PetscInt n, PetscInt k, const PetscReal A[], PetscInt m, PetscReal x[]);

/* Solves A x = b in place, destroying A, if A is symmetric positive definite. */
PetscErrorCode DenseSolveDefinite(PetscInt n, PetscReal A[], PetscReal x[], PetscBool *definite);
/* Symmetrizes A, and raises its diagonal if rounding has cost it its definiteness. */
PetscErrorCode DenseMakeDefinite(PetscInt n, PetscReal A[], Buffer *work);
/* Replaces m vectors of length n, one a row, by their *rank leading singular vectors with singular values above tolerance. */
PetscErrorCode DenseOrthonormalize(PetscInt m, PetscInt n, PetscReal vectors[], PetscReal tolerance, Buffer *work, PetscInt *rank);
