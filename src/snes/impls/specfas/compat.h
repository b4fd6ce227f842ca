/* Every difference between the supported releases and builds of PETSc. */
#pragma once

#include <petscsys.h>

#if PETSC_VERSION_LT(3, 19, 0)
  #define PETSC_SUCCESS 0
#endif

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *CompatOptionItems;
  #define CompatContainerFreesPointer(container) PetscContainerSetUserDestroy(container, PetscContainerUserDestroyDefault)
#else
typedef PetscOptionItems CompatOptionItems;
  #define CompatContainerFreesPointer(container) PetscContainerSetCtxDestroy(container, PetscCtxDestroyDefault)
#endif

/* Whether a SNES calls its monitors after its convergence test, so that they see the reason. */
#define COMPAT_MONITOR_AFTER_TEST PETSC_VERSION_GE(3, 20, 0)
/* From that release on, only a SNES that computes every norm calls the test. */
#define CompatTestsConvergence(snes) (!COMPAT_MONITOR_AFTER_TEST || (snes)->normschedule == SNES_NORM_ALWAYS)

#if PETSC_VERSION_LT(3, 22, 0)
  #define SNESParametersInitialize(snes) PETSC_SUCCESS
#endif

#if PETSC_VERSION_LT(3, 25, 0)
  #define SNESCheckFunctionDomainError SNESCheckFunctionNorm
  #define SNESCheckJacobianDomainError SNESCheckJacobianDomainerror
#endif
