/* The product P^T A P for an interpolation P that is constant on aggregates. Each entry of A is added to one entry of the product. */
#pragma once

#include <petscsf.h>
#include "linear/sparse.h"

typedef struct {
  PetscInt  *start, *column;
  PetscReal *value; /* with one more entry in front, for what involves a row that is left out */
  PetscInt  *slot;  /* by fine entry: its place in value */
} ProductRows;

typedef struct {
  Sparse      coarse; /* refers to the arrays below */
  ProductRows own, border;
  PetscInt   *ghostRow;
} Galerkin;

/* Makes the pattern. aggregateOf is by fine row, and negative for one that is left out. ghosts has the fine rows as its roots. */
PetscErrorCode GalerkinCreate(const Sparse *fine, PetscSF ghosts, const PetscInt aggregateOf[], PetscInt numAggregates, Galerkin *product);
PetscErrorCode GalerkinDestroy(Galerkin *product);
PetscErrorCode GalerkinSetValues(const Sparse *fine, Galerkin *product);
