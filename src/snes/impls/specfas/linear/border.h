/* A level's couplings to the rows of other ranks, as a list. */
#pragma once

#include <petscsf.h>
#include "linear/sparse.h"

typedef struct {
  PetscSF    ghosts; /* the level's rows are the roots; NULL on one rank */
  PetscInt   count;
  PetscInt  *row, *ghost; /* by coupling */
  PetscReal *value;
  PetscReal *x; /* by ghost */
} Border;

PetscErrorCode BorderCreate(const Sparse *matrix, Border *border);
PetscErrorCode BorderDestroy(Border *border);
PetscErrorCode BorderSetValues(const Sparse *matrix, Border *border);
/* Collective. Adds factor times the couplings' product with x to y: for row i to y[target[i]], or to y[i] if target is NULL. */
PetscErrorCode BorderMultAdd(const Border *border, PetscReal factor, const PetscReal x[], const PetscInt target[], PetscReal y[]);
