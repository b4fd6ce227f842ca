/* A level's KSP, with the policy that lets one multigrid set-up serve many linearizations. */
#pragma once

#include "paper/smoother/configure.h"

typedef struct _n_Krylov *Krylov;
struct _n_Krylov {
  KSP       ksp;
  PetscBool mayReuse;
  PetscInt  numIterations, numSetUps; /* running totals */

  Mat       matrix, preconditioned; /* borrowed */
  Mat       scaled;                 /* matrix times diag(scale) */
  Vec       scale, reference, work;
  PetscBool isSetUp, hasInnerDefaults;
  PetscReal tolerance;         /* the last one that was set here: any other in the KSP is the user's */
  PetscReal rate;              /* decades an iteration, when the set-up was new */
  PetscBool hasMissed;         /* the last try of an old set-up did not suffice */
  PetscInt  numSinceTry, wait; /* solves since that try, and how many must pass before the next */
};

/* With fields, the system is a saddle point. */
PetscErrorCode KrylovCreate(PetscObject owner, const Prefixes *prefixes, PetscInt depth, PetscInt numGlobalRows, const IS fields[2],
                            PetscBool mayReuse, Krylov *krylov);
/* Solves to the given relative tolerance, unless the user has set one, and returns the *reduction of the residual: 1 or NaN on
   failure. If kappa is not NULL, the columns of the matrix are expected to vary like it from solve to solve. */
PetscErrorCode KrylovSolve(Krylov krylov, Mat matrix, Mat preconditioned, Vec kappa, PetscReal tolerance, Vec b, Vec x,
                           PetscReal *reduction);
PetscErrorCode KrylovDestroy(Krylov *krylov);
