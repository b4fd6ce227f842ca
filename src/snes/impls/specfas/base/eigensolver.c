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

static PetscErrorCode SetFromOptions(PetscObject owner, EPS eps)
{
  PetscOptions options;
  const char  *prefix;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetOptions(owner, &options));
  PetscCall(PetscObjectGetOptionsPrefix(owner, &prefix));
  PetscCall(PetscObjectSetOptions((PetscObject)eps, options));
  PetscCall(EPSSetOptionsPrefix(eps, prefix));
  PetscCall(EPSAppendOptionsPrefix(eps, "specfas_"));
  PetscCall(EPSSetFromOptions(eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EigensolverSetFromOptions(PetscObject owner, EPS eps)
{
  PetscFunctionBegin;
  EigensolverCall(SetFromOptions(owner, eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank has an eigensolver of its own; the first one's stands for all. */
PetscErrorCode EigensolverView(EPS eps, PetscViewer viewer)
{
  PetscViewer own;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PetscObjectComm((PetscObject)viewer), &rank));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  Eigensolver, for the inverse of each local Laplacian:\n"));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PetscViewerGetSubViewer(viewer, PETSC_COMM_SELF, &own));
  if (!rank) EigensolverCall(EPSView(eps, own));
  PetscCall(PetscViewerRestoreSubViewer(viewer, PETSC_COMM_SELF, &own));
  PetscCall(PetscViewerFlush(viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
