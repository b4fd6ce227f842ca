/* What the course of a solve says: that it is hard, that a step is not what it seems, or that the end is near. */
#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "nonlinear/stepper.h"

/* Recovering a model and solving it cost about as much as so many steps, if a residual costs as much as a Jacobian. */
static const PetscReal studyCost = 15;
/* A state that has grown by this factor is outside what a program is made for, where it may have false roots. */
static const PetscReal wildGrowth = 1e4;

/* A Krylov method may call a singular system solved with a step of nothing, which would pass for convergence. It is convergence if
   little is left of the residual, or no more than rounding. */
static PetscErrorCode IsVoid(Stepper *stepper, Vec newton, PetscBool *isVoid)
{
  const SNES snes = stepper->snes;
  const Vec  left = snes->linesearch->vec_func_new;
  PetscReal  before, after, floor = 0;
  Mat        A;

  PetscFunctionBegin;
  PetscCall(StepIsNegligible(snes, snes->vec_sol, newton, isVoid));
  if (!*isVoid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetOperators(snes->ksp, &A, NULL));
  PetscCall(MatResidual(A, snes->vec_func, newton, left));
  PetscCall(VecNorm(snes->vec_func, NORM_2, &before));
  PetscCall(VecNorm(left, NORM_2, &after));
  PetscCall(StepEstimateRounding(snes, &floor));
  *isVoid = (PetscBool)(after > 0.9 * before && before > 1e-3 * PetscMax(snes->rnorm0, 1e6 * floor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperNoteStep(Stepper *stepper, Vec newton, PetscBool *isVoid)
{
  const Model model = stepper->model;

  PetscFunctionBegin;
  *isVoid = PETSC_FALSE;
  if (model->problem && !model->recovery) PetscFunctionReturn(PETSC_SUCCESS);
  if (!model->isInvestigated) PetscCall(SpanExtend(&model->span, stepper->snes->vec_sol, newton));
  PetscCall(IsVoid(stepper, newton, isVoid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Secants gain about a decade of length in two steps. Where they have not helped, steps stay as short as they are. */
PetscBool StepperFindsHard(const Stepper *stepper)
{
  const StepOutcome last  = stepper->outcome;
  const PetscReal   ahead = last.isPlain && stepper->numSlowSteps >= 3 ? 0.3 / last.length : -2 * PetscLog10Real(last.length);

  return (PetscBool)(stepper->model->namesLaw || (PetscReal)stepper->numSlowSteps + ahead >= studyCost);
}

PetscErrorCode StepperIsWild(const Stepper *stepper, PetscBool *isWild)
{
  const PetscReal limit = wildGrowth * SpanStartSize(&stepper->model->span);
  PetscReal       size  = 0;

  PetscFunctionBegin;
  if (limit > 0 && stepper->model->span.highest > limit && !stepper->model->isInvestigated)
    PetscCall(VecNorm(stepper->snes->vec_sol, NORM_INFINITY, &size));
  *isWild = (PetscBool)(size > limit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last step's reduction is about half the change of the Jacobian along it. */
PetscBool StepperCanKeepJacobian(const Stepper *stepper)
{
  const SNES snes = stepper->snes;

  if (StepperIsDescribed(stepper) || snes->lagjacobian != 1 || snes->ksp_ewconv || snes->ops->update || StepIsOutOfEvaluations(snes) ||
      snes->jacobian != snes->jacobian_pre)
    return PETSC_FALSE;
  return (PetscBool)(stepper->rate > 0 && stepper->rate < 0.1 && stepper->outcome.length == 1);
}

PetscBool StepperCanFinish(const Stepper *stepper)
{
  const PetscReal norm = stepper->snes->linesearch->fnorm, tolerance = stepper->snes->ttol;

  return (PetscBool)(StepperCanKeepJacobian(stepper) && norm > tolerance && 2 * stepper->rate * norm < tolerance);
}
