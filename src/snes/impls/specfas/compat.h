/* Every difference between the supported releases and builds of PETSc. */
#pragma once

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *CompatOptionItems;
#else
typedef PetscOptionItems CompatOptionItems;
#endif
