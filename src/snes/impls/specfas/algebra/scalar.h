/* Functions of single numbers. */
#pragma once

#include "compat.h"

/* The mean of the exponential from a to b. A law that reaches zero is taken as a parabola instead. */
static inline PetscReal LogarithmicMean(PetscReal a, PetscReal b)
{
  if (a == 0 || b == 0) return (a + b) / 3;
  if (PetscAbsReal(b - a) < 1e-3 * a) return (a + b) / 2 - (b - a) * ((b - a) / (a + b)) / 6;
  return (b - a) / PetscLogReal(b / a);
}

/* False for NaN too. PETSc's own test is a function call. */
static inline PetscBool IsFinite(PetscReal value)
{
  return (PetscBool)(PetscAbsReal(value) <= PETSC_MAX_REAL);
}

/* And finite, with a finite reciprocal. */
static inline PetscBool IsPositive(PetscReal value)
{
  return (PetscBool)(value > 16 / PETSC_MAX_REAL && value <= PETSC_MAX_REAL);
}
