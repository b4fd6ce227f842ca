/* The check that the PETSc of the running program is the kind that the library was compiled for. */
#pragma once

#include "compat.h"

/* Fails unless the two agree in the size of an index, the type of a scalar, and the major and minor version. */
PetscErrorCode HostCheckPetsc(void);
