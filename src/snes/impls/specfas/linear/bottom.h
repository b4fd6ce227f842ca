/* The solver of the last level: a KSP under the PC's prefix followed by pc_specfas_coarse_. By default it applies LU if the level is
   small, and otherwise one cycle of BoomerAMG. */
#pragma once

#include <petscksp.h>
#include "linear/sparse.h"

typedef struct {
  KSP       ksp;
  Mat       matrix;
  Vec       b, x;
  PetscReal scale; /* of the matrix, so that its diagonal is positive and of order 1, as the solvers' tolerances assume */
} Bottom;

/* Creates the solver if there is none. A matrix that is singular, by its attached null space, gets a larger shift. */
PetscErrorCode BottomSetUp(PC owner, const Sparse *matrix, PetscBool singular, Bottom *bottom, PetscBool *failed);
PetscErrorCode BottomDestroy(Bottom *bottom);
PetscErrorCode BottomSolve(const Bottom *bottom, const PetscReal b[], PetscReal x[]);
