/* Checks of a built hierarchy, on random vectors. Errors count relative to the sizes of the terms that make them up. */
#pragma once

#include "common/fixture.h"
#include "paper/variant/paper.h"

/* The graph's order, its coarse faces, Q P = I, D_c Q_sigma = Q_p D, and the coarse matrices against the Galerkin product.
   The last, and the interior fluxes in the others, are checked only where P_sigma is stored whole. */
PetscErrorCode CheckHierarchy(SNES snes, PetscRandom random, PetscReal tolerance);
