/* The residual, linearization and linear solve behind a level's SNES. */
#include <petsc/private/snesimpl.h>
#include "paper/smoother/smoother.h"

PetscErrorCode SmootherComputeFunction(PETSC_UNUSED SNES snes, Vec x, Vec r, void *smoother)
{
  const Smoother s = (Smoother)smoother;

  PetscFunctionBegin;
  PetscCall(MixedResidual(s->mixed, x, r));
  PetscCall(VecAXPY(r, -1, s->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherComputeJacobian(SNES snes, Vec x, PETSC_UNUSED Mat A, PETSC_UNUSED Mat P, void *smoother)
{
  const Smoother s = (Smoother)smoother;
  PC             pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(snes->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(EventBegin(EVENT_LINEARIZE));
  s->numLinearizations++;
  s->mixed->newtonWeight = !s->options.isPicard;
  PetscCall(MixedEvaluate(s->mixed, x, &s->mixed->linear));
  PetscCall(s->reduction->assemble(s->reduction));
  PetscCall(EventEnd(EVENT_LINEARIZE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherSolveLinear(PC pc, Vec r, Vec y)
{
  Smoother  s;
  PetscReal norm;
  PetscBool helped = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &s));
  PetscCall(s->reduction->reduce(s->reduction, r));
  PetscCall(KrylovSolve(s->krylov, s->reduction->assembly.matrix, s->reduction->rhs, s->reduction->solution, &helped));
  PetscCall(s->reduction->expand(s->reduction, r, y));
  PetscCall(VecNorm(y, NORM_2, &norm));
  if (!helped || PetscIsInfOrNanReal(norm)) PetscCall(PCSetFailedReason(pc, PC_SUBPC_ERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}
