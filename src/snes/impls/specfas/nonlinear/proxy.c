#include <petsc/private/snesimpl.h>
#include <specfas/solver.h>
#include "nonlinear/proxy.h"

/* A model is no more exact than this, and one that takes more steps has missed something. */
static const PetscReal tolerance = 1e-4;
enum { MAX_STEPS = 30 };

static PetscErrorCode Create(Proxy *proxy, SNES owner, Vec x)
{
  PetscFunctionBegin;
  PetscCall(VecDuplicate(x, &proxy->defect));
  PetscCall(SNESCreate(PetscObjectComm((PetscObject)owner), &proxy->snes));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)proxy->snes, (PetscObject)owner, 2));
  PetscCall(PetscObjectSetOptions((PetscObject)proxy->snes, ((PetscObject)owner)->options));
  PetscCall(SNESSetOptionsPrefix(proxy->snes, ((PetscObject)owner)->prefix));
  PetscCall(SNESAppendOptionsPrefix(proxy->snes, "specfas_model_"));
  PetscCall(SNESSetType(proxy->snes, SNESSPECFAS));
  PetscCall(SNESSetTolerances(proxy->snes, 0, tolerance, 0, MAX_STEPS, PETSC_MAX_INT));
  PetscCall(SNESSetFromOptions(proxy->snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProxySolve(Proxy *proxy, SNES owner, Model model, Vec F, Vec x)
{
  Vec residual;

  PetscFunctionBegin;
  if (!proxy->snes) PetscCall(Create(proxy, owner, x));
  PetscCall(SNESSpecFASSetProblem(proxy->snes, model->problem));
  PetscCall(VecSet(proxy->defect, 0));
  if (F) {
    PetscCall(SNESGetFunction(proxy->snes, &residual, NULL, NULL));
    PetscCall(SpecFASProblemComputeResidual(model->problem, x, residual));
    PetscCall(VecPointwiseMult(proxy->defect, model->rowScale, F));
    PetscCall(VecAYPX(proxy->defect, -1, residual));
  }
  PetscCall(SNESSolve(proxy->snes, proxy->defect, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProxyReset(Proxy *proxy)
{
  PetscFunctionBegin;
  PetscCall(SNESDestroy(&proxy->snes));
  PetscCall(VecDestroy(&proxy->defect));
  PetscFunctionReturn(PETSC_SUCCESS);
}
