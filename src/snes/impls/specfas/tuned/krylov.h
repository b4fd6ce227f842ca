/* The linear solves of the finest level. */
#pragma once

#include "solver.h"

/* Gives the SNES's KSP the linear cycle, once, unless the user has chosen a preconditioner. */
PetscErrorCode TunedSetKrylovDefaults(Solver solver);
/* Passes the SNES's settings of the hierarchy on to the PC. */
PetscErrorCode TunedConfigureKrylov(Solver solver, KSP ksp);

/* What the user had set, while the KSP has our tolerances. */
typedef struct {
  PetscReal rtol;
  PetscInt  maxIterations;
} KrylovLimits;

/* Sets the tolerance of the next step, where the user has set none. */
PetscErrorCode TunedBeginKrylov(Solver solver, KrylovLimits *limits);
/* Restores the limits, and counts the work. *isUsable says whether the linear solve gave a step. */
PetscErrorCode TunedEndKrylov(Solver solver, const KrylovLimits *limits, PetscBool *isUsable);
