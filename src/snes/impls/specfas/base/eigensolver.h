/* SLEPc's solver of the local eigenproblems, in a program that may know nothing of SLEPc. */
#pragma once

#include <slepceps.h>
#include "compat.h"

/* PetscCall() for those of SLEPc's functions that may create an object: EPSSetUp(), EPSSolve() and EPSView(). Its classes register
   themselves with PETSc, and ask only for the mark that SlepcInitialize() leaves. The mark lasts for the call alone, since a program that
   initializes SLEPc later must not find it, nor lose its own to a SlepcFinalize() of ours. */
#define EigensolverCall(call)                                                                                                              \
  do {                                                                                                                                     \
    const PetscBool wasInitialized_ = SlepcInitializeCalled;                                                                               \
    PetscErrorCode  error_;                                                                                                                \
    SlepcInitializeCalled = PETSC_TRUE;                                                                                                    \
    error_                = (call);                                                                                                        \
    SlepcInitializeCalled = wasInitialized_;                                                                                               \
    PetscCall(error_);                                                                                                                     \
  } while (0)

/* Krylov-Schur on one rank for the greatest eigenvalues of a symmetric operator, which is meant to be an inverse. EPSDestroy() frees it. */
PetscErrorCode EigensolverCreate(PetscObject owner, EPS *eps);
/* Reads the options under the owner's prefix followed by specfas_. */
PetscErrorCode EigensolverSetFromOptions(PetscObject owner, EPS eps);
PetscErrorCode EigensolverView(EPS eps, PetscViewer viewer);
