/* Means of two numbers. */
#pragma once

#include "compat.h"

/* The mean of the exponential from a to b. A law that reaches zero is taken as a parabola instead. */
static inline PetscReal LogarithmicMean(PetscReal a, PetscReal b)
{
  if (a == 0 || b == 0) return (a + b) / 3;
  if (PetscAbsReal(b - a) < 1e-3 * a) return (a + b) / 2 - (b - a) * ((b - a) / (a + b)) / 6;
  return (b - a) / PetscLogReal(b / a);
}
