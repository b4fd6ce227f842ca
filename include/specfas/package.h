/* The version of specfas, and its registration with PETSc. */
#pragma once

#include <petscsys.h>

#define SPECFAS_VERSION_MAJOR 0
#define SPECFAS_VERSION_MINOR 2
#define SPECFAS_VERSION_PATCH 0

#if defined(__cplusplus)
  #define SPECFAS_EXTERN extern "C" __attribute__((visibility("default")))
#else
  #define SPECFAS_EXTERN extern __attribute__((visibility("default")))
#endif

SPECFAS_EXTERN PetscErrorCode SpecFASInitializePackage(void);
