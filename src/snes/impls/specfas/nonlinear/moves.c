/* The moves that come from a model and not from Newton's step: the start, and corrections. */
#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "nonlinear/cycle.h"
#include "nonlinear/stepper.h"

/* A recovered model whose start raises the residual by this factor lacks something, such as a boundary that switches. */
static const PetscReal absurdGrowth = 1e6;
/* Each correction by a complete model gains about two digits. */
enum { MAX_POLISHES = 4 };

/* Coarse levels cannot move the cells that a program fixes, and would take their present values for boundary data. */
static PetscErrorCode SettleFixedCells(Stepper *stepper, PetscBool *moved)
{
  const SNES     snes  = stepper->snes;
  const StepRule plain = {0};

  PetscFunctionBegin;
  PetscCall(VecCopy(snes->vec_sol, snes->linesearch->vec_sol_new));
  PetscCall(ModelSettleFixedCells(stepper->model, snes->linesearch->vec_sol_new, snes->vec_func, moved));
  if (*moved) PetscCall(StepMove(snes->linesearch, &plain, PETSC_MAX_REAL, moved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Into the line search's new solution. If that is drier than the laws were sampled, they are sampled once more. */
static PetscErrorCode SolveModel(Stepper *stepper, PetscInt *linearizations)
{
  const SNES snes  = stepper->snes;
  const Vec  start = snes->linesearch->vec_sol_new;
  PetscBool  isNew = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(VecCopy(snes->vec_sol, start));
  PetscCall(ProxySolve(&stepper->proxy, snes, stepper->model, NULL, start));
  PetscCall(ModelCover(stepper->model, snes, snes->vec_sol, snes->vec_func, start, linearizations, &isNew));
  if (!isNew) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepperPrepare(stepper));
  if (stepper->model->isComplete) PetscCall(ProxySolve(&stepper->proxy, snes, stepper->model, NULL, start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WantsStart(const Stepper *stepper)
{
  const SNESSpecFASCycle cycle = stepper->settings->cycle;

  if (!stepper->isCold || stepper->hierarchy.tiers[0].grid->d->isTimeStep) return PETSC_FALSE;
  if (cycle == SNES_SPECFAS_CYCLE_DEFAULT) return (PetscBool)(stepper->hierarchy.tiers[0].grid->d->gravity || stepper->hasDryCells);
  return (PetscBool)(cycle == SNES_SPECFAS_CYCLE_CASCADIC || cycle == SNES_SPECFAS_CYCLE_FULL);
}

PetscErrorCode StepperStart(Stepper *stepper, PetscInt *linearizations, PetscBool *moved)
{
  const SNES      snes        = stepper->snes;
  Hierarchy      *hierarchy   = &stepper->hierarchy;
  PetscBool       settled     = PETSC_FALSE;
  const PetscBool isRecovered = (PetscBool)(stepper->model->route == ROUTE_RECOVERED);

  PetscFunctionBegin;
  *moved = PETSC_FALSE;
  if (!WantsStart(stepper)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SettleFixedCells(stepper, &settled));
  PetscCall(StepperPrepare(stepper));
  if (stepper->model->isComplete) {
    PetscCall(SolveModel(stepper, linearizations));
  } else {
    PetscCall(StepperSetLoad(stepper));
    PetscCall(HierarchyComplete(hierarchy));
    PetscCall(HierarchyStart(hierarchy, &stepper->rule, snes->vec_sol, snes->linesearch->vec_sol_new));
  }
  PetscCall(StepMove(snes->linesearch, &stepper->rule, isRecovered ? absurdGrowth * snes->linesearch->fnorm : PETSC_MAX_REAL, moved));
  stepper->isRefuted = (PetscBool)(isRecovered && !*moved);
  PetscCall(HierarchyMonitor(hierarchy, 0, snes->vec_func,
                             stepper->model->isComplete ? "the model's solution"
                             : hierarchy->count > 1     ? "interpolated"
                                                        : "relaxed"));
  if (settled) *moved = PETSC_TRUE;
  stepper->isCold = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperCorrect(Stepper *stepper)
{
  const SNES             snes  = stepper->snes;
  const SNESSpecFASCycle cycle = stepper->settings->cycle;
  const Vec              trial = snes->linesearch->vec_sol_new;
  StepRule               rule;
  PetscBool              moved = PETSC_FALSE;
  PetscReal              norm;

  PetscFunctionBegin;
  if (!stepper->hierarchy.count || cycle == SNES_SPECFAS_CYCLE_DEFAULT || cycle == SNES_SPECFAS_CYCLE_CASCADIC)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HierarchyComplete(&stepper->hierarchy));
  if (stepper->hierarchy.count == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepperSetLoad(stepper));
  rule           = stepper->rule;
  rule.grid      = stepper->hierarchy.tiers[0].grid;
  rule.relaxes   = PETSC_TRUE;
  rule.isInexact = (PetscBool)!StepperIsDescribed(stepper);
  PetscCall(VecNorm(snes->vec_func, NORM_2, &norm));
  PetscCall(rule.rowScale ? VecPointwiseMult(trial, rule.rowScale, snes->vec_func) : VecCopy(snes->vec_func, trial));
  PetscCall(HierarchyCorrect(&stepper->hierarchy, &rule, snes->vec_sol, trial, trial));
  PetscCall(VecAXPY(trial, 1, snes->vec_sol));
  PetscCall(StepMove(snes->linesearch, &rule, norm, &moved));
  PetscCall(HierarchyMonitor(&stepper->hierarchy, 0, snes->vec_func, moved ? "corrected" : "the correction did not help, and is left out"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves the model with the defect that the program's residual shows. The result is kept if it lowers that residual. */
static PetscErrorCode CorrectByModel(Stepper *stepper, PetscBool *moved)
{
  const SNES           snes   = stepper->snes;
  const SNESLineSearch search = snes->linesearch;

  PetscFunctionBegin;
  PetscCall(VecCopy(snes->vec_sol, search->vec_sol_new));
  PetscCall(ProxySolve(&stepper->proxy, snes, stepper->model, snes->vec_func, search->vec_sol_new));
  PetscCall(StepMove(search, &(StepRule){0}, search->fnorm, moved));
  PetscCall(HierarchyMonitor(&stepper->hierarchy, 0, snes->vec_func,
                             *moved ? "corrected by the model" : "the model's correction did not help, and is left out"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A correction is taken to change kappa as much as Newton's step would have. */
PetscErrorCode StepperTryModel(Stepper *stepper, PetscBool *moved)
{
  const SNESLineSearch search = stepper->snes->linesearch;
  const PetscReal      norm   = search->fnorm;
  StepRule             whole  = stepper->rule;

  PetscFunctionBegin;
  whole.maxNorm       = norm / 2;
  whole.maxBacktracks = 0;
  PetscCall(StepTake(search, &whole, stepper->newton, &stepper->outcome));
  *moved = (PetscBool)(stepper->outcome.length > 0);
  if (*moved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_SUCCEEDED));
  PetscCall(CorrectByModel(stepper, moved));
  stepper->outcome.length = 1;
  stepper->numStalls += search->fnorm > 0.9 * norm;
  PetscCall(*moved ? StepReport(search, &stepper->outcome) : VecCopy(stepper->newton, search->vec_update));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperPolish(Stepper *stepper)
{
  PetscBool moved  = PETSC_TRUE;
  Budget    budget = {0};

  PetscFunctionBegin;
  for (PetscInt i = 0; i < MAX_POLISHES && moved; i++) {
    PetscCall(StepperGetBudget(stepper, &budget));
    if (budget.excess <= BudgetTolerance(stepper->snes->rtol) * budget.exchange) break;
    PetscCall(CorrectByModel(stepper, &moved));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
