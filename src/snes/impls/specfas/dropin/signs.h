/* What the SNES's present Jacobian says of the kind of equations. Nothing is evaluated. */
#pragma once

#include "package.h"

/* Whether they are a time step's, with storage in nearly every cell. */
PetscErrorCode JacobianHasStorage(SNES snes, PetscBool *found);
/* Whether all rows are their columns, as if the residual were the gradient of an energy. */
PetscErrorCode JacobianIsSymmetric(SNES snes, PetscBool *found);
