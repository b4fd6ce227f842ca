/* What convergence means for a described problem, or a program with a complete model. A small norm depends on the units and the start, and is blind to dry cells. */
#include "tuned/tuned.h"

static PetscBool IsAtRounding(const Budget *budget)
{
  return (PetscBool)(budget->excess == 0 && budget->net == 0);
}

static PetscBool KeepsBounds(const Budget *budget, const PetscReal bounds[2], PetscReal share)
{
  const PetscReal margin = share * (budget->highest - budget->lowest) +
                           64 * PETSC_MACHINE_EPSILON * PetscMax(PetscAbsReal(budget->lowest), PetscAbsReal(budget->highest));

  return (PetscBool)(budget->lowest + margin >= bounds[0] && budget->highest - margin <= bounds[1]);
}

/* A model may overrate the rounding, so the program's own Newton step must agree. One in pseudo-time is short by design. */
static PetscErrorCode AcceptRounding(Solver solver)
{
  const Stepper *stepper = &solver->tuned->stepper;
  PetscReal      step = 0, size = 0;

  PetscFunctionBegin;
  if (!StepperIsDescribed(stepper)) {
    if (solver->tuned->fallback.shift > 0) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(VecNorm(stepper->newton, NORM_INFINITY, &step));
    PetscCall(VecNorm(solver->snes->vec_sol, NORM_INFINITY, &size));
  }
  if (step <= PETSC_SQRT_MACHINE_EPSILON * size) solver->snes->reason = SNES_CONVERGED_FNORM_ABS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedJudge(Solver solver)
{
  const SNES      snes  = solver->snes;
  const Tuned     tuned = solver->tuned;
  const PetscReal share = BudgetTolerance(snes->rtol), cellShare = PetscSqrtReal(share);
  const PetscReal change    = tuned->stepper.outcome.change;
  PetscReal       bounds[2] = {-PETSC_MAX_REAL, PETSC_MAX_REAL};
  Budget          budget    = {0};

  PetscFunctionBegin;
  /* A residual that still falls fast is not at its floor. */
  if (snes->reason < 0 || (!snes->reason && snes->iter && tuned->rate < 0.1)) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(StepperGetBudget(&tuned->stepper, &budget));
  tuned->signal = tuned->norm > 0 ? PetscClipInterval(budget.excessNorm / tuned->norm, 1e-6, 1) : 1;
  if (StepperIsDescribed(&tuned->stepper)) PetscCall(ProblemGetPressureBounds(solver->model->problem, snes->vec_rhs, bounds));
  const PetscReal imbalance = PetscMax(budget.net, budget.excess);
  const PetscBool hasSettled =
      (PetscBool)(IsAtRounding(&budget) || ((change == PETSC_MAX_REAL || change <= 1 + cellShare) && budget.worstShare <= cellShare));
  const PetscBool isSolved = (PetscBool)(hasSettled && imbalance <= share * budget.exchange && KeepsBounds(&budget, bounds, share));

  if (isSolved && !snes->reason && (IsAtRounding(&budget) || tuned->signal < 0.5)) PetscCall(AcceptRounding(solver));
  if (isSolved || !snes->reason) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscInfo(snes,
                      "The norm is small, but the imbalance is %g of a flow of %g, a cell lacks %g of its flow, and kappa changed by %g\n",
                      (double)imbalance, (double)budget.exchange, (double)budget.worstShare, (double)change));
  snes->reason = SNES_CONVERGED_ITERATING;
  tuned->goal  = tuned->norm * PetscClipInterval(share * budget.exchange / PetscMax(imbalance, 1 / PETSC_MAX_REAL), 1e-4, 1e-2);
  PetscFunctionReturn(PETSC_SUCCESS);
}
