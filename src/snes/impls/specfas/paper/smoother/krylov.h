/* A level's KSP. */
#pragma once

#include "paper/smoother/configure.h"

typedef struct _n_Krylov *Krylov;
struct _n_Krylov {
  KSP       ksp;
  PetscInt  numIterations; /* a running total */
  PetscBool hasInnerDefaults;
};

/* With fields, the system is a saddle point. */
PetscErrorCode KrylovCreate(PetscObject owner, const Prefixes *prefixes, PetscInt depth, PetscInt numGlobalRows, const IS fields[2],
                            Krylov *krylov);
/* *helped says whether x lowers the residual at all. */
PetscErrorCode KrylovSolve(Krylov krylov, Mat matrix, Vec b, Vec x, PetscBool *helped);
PetscErrorCode KrylovDestroy(Krylov *krylov);
