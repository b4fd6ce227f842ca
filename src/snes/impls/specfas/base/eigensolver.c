#include "base/eigensolver.h"

/* A mode only has to span about the right space. */
static const PetscReal tolerance = 1e-4;
enum { MAX_RESTARTS = 50 };

static PetscErrorCode Create(PetscObject owner, EPS *eps)
{
  PetscFunctionBegin;
  PetscCall(EPSCreate(PETSC_COMM_SELF, eps));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)*eps, owner, 1));
  PetscCall(EPSSetOptionsPrefix(*eps, "specfas_")); /* which also creates the objects inside it */
  PetscCall(EPSSetType(*eps, EPSKRYLOVSCHUR));
  PetscCall(EPSSetProblemType(*eps, EPS_HEP));
  PetscCall(EPSSetWhichEigenpairs(*eps, EPS_LARGEST_REAL));
  PetscCall(EPSSetTolerances(*eps, tolerance, MAX_RESTARTS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigensolverCreate(PetscObject owner, EPS *eps)
{
  PetscFunctionBegin;
  EigensolverCall(Create(owner, eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigensolverSetFromOptions(PetscObject owner, EPS eps)
{
  PetscOptions options;
  const char  *prefix;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetOptions(owner, &options));
  PetscCall(PetscObjectGetOptionsPrefix(owner, &prefix));
  PetscCall(PetscObjectSetOptions((PetscObject)eps, options));
  PetscCall(EPSSetOptionsPrefix(eps, prefix));
  PetscCall(EPSAppendOptionsPrefix(eps, "specfas_"));
  EigensolverCall(EPSSetFromOptions(eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}
