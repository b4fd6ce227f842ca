/* When to replace aggregates that were made for an earlier matrix: once the cycles lost on them have cost as much as new ones. */
#pragma once

#include "compat.h"

typedef struct {
  PetscBool old;            /* whether the matrix has changed since the aggregates were made */
  PetscReal cycles, digits; /* spent and gained while it had not */
  PetscReal lost;           /* cycles, in the finished solves since */
} Ageing;

/* Accounts for a finished solve, which reduced its residual from first to last. */
void AgeingAddSolve(Ageing *ageing, PetscInt cycles, PetscReal first, PetscReal last);
/* Given the progress of the present solve. */
PetscBool AgeingIsWorn(const Ageing *ageing, PetscInt cycles, PetscReal first, PetscReal last);
