/* Our settings of the algebraic multigrid that PETSc offers: BoomerAMG, or GAMG in a PETSc without hypre.

   Give the PC its prefix, call AmgSetDefaults() or AmgSetCoarseDefaults(), let it read its options, and call AmgFinishSetUp() after
   each set-up. */
#pragma once

#include <petscksp.h>
#include "compat.h"

/* Whether PETSc has it registered. */
PetscErrorCode AmgHasHypre(PetscBool *has);
/* Aggressive coarsening suits a two-point matrix. */
PetscErrorCode AmgSetDefaults(PC pc, PetscBool aggressive);
/* Not aggressive, and inside a PCTELESCOPE on fewer ranks if each would have few rows. */
PetscErrorCode AmgSetCoarseDefaults(PC pc, PetscInt numGlobalRows);
/* Gives the solvers that a set-up creates their defaults, and then their options: a telescope's after the first, and GAMG's smoothers
   after each. Does nothing to a PC of another type. */
PetscErrorCode AmgFinishSetUp(PC pc, PetscBool isFirst);
