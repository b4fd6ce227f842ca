/* The preconditioner of a saddle point. */
#pragma once

#include "base/amg.h"
#include "base/prefixes.h"

/* Jacobi on the fluxes and multigrid on the Schur complement of M's diagonal. */
PetscErrorCode BlockDiagonalSetDefaults(PC pc, const IS fields[2]);
/* It has inner solvers only once it is set up. Gives these their defaults, and then their options. */
PetscErrorCode BlockDiagonalSetInnerDefaults(PC pc);
