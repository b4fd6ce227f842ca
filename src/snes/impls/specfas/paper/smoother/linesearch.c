/* What the two line searches share. */
#include <petsc/private/linesearchimpl.h>

#include "paper/smoother/smoother.h"

static const char smootherKey[] = "SpecFASSmoother";

PetscErrorCode SmootherAttach(Smoother smoother)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, smoother));
  PetscCall(PetscObjectCompose((PetscObject)smoother->snes, smootherKey, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESLineSearchGetSmoother(SNESLineSearch search, Smoother *smoother)
{
  SNES           snes;
  PetscContainer container;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetSNES(search, &snes));
  PetscCall(PetscObjectQuery((PetscObject)snes, smootherKey, (PetscObject *)&container));
  PetscCheck(container, PetscObjectComm((PetscObject)search), PETSC_ERR_ARG_WRONG,
             "The line search %s works only on the levels of SNESSPECFAS", ((PetscObject)search)->type_name);
  PetscCall(PetscContainerGetPointer(container, (void **)smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESLineSearchFinish(SNESLineSearch search, PetscReal scale)
{
  PetscFunctionBegin;
  PetscCall(VecNorm(search->vec_sol, NORM_2, &search->xnorm));
  PetscCall(VecNorm(search->vec_update, NORM_2, &search->ynorm));
  search->ynorm *= scale;

  if (search->lambda == 0) PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
  if (search->monitor) {
    PetscCall(PetscViewerASCIIAddTab(search->monitor, ((PetscObject)search)->tablevel));
    PetscCall(PetscViewerASCIIPrintf(search->monitor, "    Line search: step length %g, residual norm %14.12e\n", (double)search->lambda,
                                     (double)search->fnorm));
    PetscCall(PetscViewerASCIISubtractTab(search->monitor, ((PetscObject)search)->tablevel));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
