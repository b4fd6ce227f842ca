#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "algebra/scalar.h"
#include "nonlinear/relax.h"
#include "nonlinear/step.h"

/* Steps that give no finite residual are cut apart from the user's limit. */
enum { MAX_CUTS = 30 };
/* Armijo's share of the predicted decrease, as in PETSc's backtracking. */
static const PetscReal sufficientDecrease = 1e-4;

PetscErrorCode StepPrepare(SNESLineSearch search, Vec x, Vec F, Vec y)
{
  PetscFunctionBegin;
  PetscCall(SNESLineSearchSetVecs(search, x, F, y, NULL, NULL));
  PetscCall(SNESLineSearchSetUp(search));
  PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_SUCCEEDED));
  PetscCall(VecNorm(F, NORM_2, &search->fnorm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Like Newton's step, ours must not drift along a null space that the program has declared. */
static PetscErrorCode RemoveNullSpace(SNESLineSearch search)
{
  MatNullSpace space;

  PetscFunctionBegin;
  PetscCall(MatGetNullSpace(search->snes->jacobian, &space));
  if (!space) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatNullSpaceRemove(space, search->vec_update));
  PetscCall(VecWAXPY(search->vec_sol_new, -1, search->vec_update, search->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The checks see the step as it will be taken, which has length 1. A residual may copy its argument into the solution vector. */
static PetscErrorCode Evaluate(SNESLineSearch search, PetscReal *norm)
{
  const Vec x = search->vec_sol, y = search->vec_update, trial = search->vec_sol_new;
  PetscBool changedY = PETSC_FALSE, changedTrial = PETSC_FALSE;

  PetscFunctionBegin;
  search->lambda = 1;
  PetscCall(RemoveNullSpace(search));
  PetscCall(SNESLineSearchPreCheck(search, x, y, &changedY));
  if (changedY) PetscCall(VecWAXPY(trial, -1, y, x));
  PetscCall(SNESLineSearchPostCheck(search, x, y, trial, &changedY, &changedTrial));
  if (changedTrial) PetscCall(VecWAXPY(y, -1, trial, x));
  else if (changedY) PetscCall(VecWAXPY(trial, -1, y, x));
  PetscObjectState before, after;

  PetscCall(PetscObjectStateGet((PetscObject)x, &before));
  PetscCall(search->ops->snesfunc(search->snes, trial, search->vec_func_new));
  PetscCall(PetscObjectStateGet((PetscObject)x, &after));
  if (after != before) PetscCall(VecWAXPY(x, 1, y, trial));
  PetscCall(VecNorm(search->vec_func_new, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Relaxes the new solution, and makes the update lead there. A model's error is a load that a dry cell may be unable to bear, so a
   model makes no pressure lower than those that are there. */
static PetscErrorCode Relax(SNESLineSearch search, const StepRule *rule)
{
  PetscReal bounds[2] = {rule->bounds[0], rule->bounds[1]};

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RELAX));
  PetscCall(GridSetState(rule->grid, search->vec_sol_new));
  if (StepRematches(rule)) PetscCall(GridMatchResidual(rule->grid, search->vec_func_new, rule->rowScale));
  if (rule->isInexact) PetscCall(GridFindLowest(rule->grid, &bounds[0]));
  PetscCall(GridRelax(rule->grid, bounds));
  PetscCall(GridGetState(rule->grid, search->vec_sol_new));
  PetscCall(EventEnd(EVENT_RELAX));
  PetscCall(VecWAXPY(search->vec_update, -1, search->vec_sol_new, search->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Relaxing a model can take one more of the program's residuals, which only a large change of kappa repays. */
static PetscErrorCode RelaxAndEvaluate(SNESLineSearch search, const StepRule *rule, PetscReal change, PetscReal *norm)
{
  const PetscBool relaxes = (PetscBool)(rule->relaxes && (!rule->isInexact || change >= 2));

  PetscFunctionBegin;
  *norm = 0;
  if (!relaxes || StepRematches(rule)) PetscCall(Evaluate(search, norm));
  if (!relaxes || !IsFinite(*norm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Relax(search, rule));
  PetscCall(Evaluate(search, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Try(SNESLineSearch search, const StepRule *rule, Vec newton, StepOutcome *outcome, PetscReal *norm)
{
  const Vec x = search->vec_sol, y = search->vec_update;

  PetscFunctionBegin;
  PetscCall(VecAXPBY(y, outcome->length, 0, newton));
  if (!outcome->isPlain)
    PetscCall(rule->grid ? StepTransform(rule, x, y, &outcome->change) : SecantsTransform(rule->secants, y, &outcome->change));
  PetscCall(VecWAXPY(search->vec_sol_new, -1, y, x));
  PetscCall(RelaxAndEvaluate(search, rule, outcome->change, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Accept(SNESLineSearch search, PetscReal norm)
{
  PetscFunctionBegin;
  PetscCall(VecCopy(search->vec_sol_new, search->vec_sol));
  PetscCall(VecCopy(search->vec_func_new, search->vec_func));
  search->fnorm = norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual is evaluated again, because a program's Jacobian may use what its last residual left behind. */
static PetscErrorCode Reject(SNESLineSearch search)
{
  PetscFunctionBegin;
  PetscCall(search->ops->snesfunc(search->snes, search->vec_sol, search->vec_func));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepMove(SNESLineSearch search, const StepRule *rule, PetscReal maxNorm, PetscBool *moved)
{
  PetscReal norm = 0;

  PetscFunctionBegin;
  PetscCall(VecWAXPY(search->vec_update, -1, search->vec_sol_new, search->vec_sol));
  PetscCall(RelaxAndEvaluate(search, rule, PETSC_MAX_REAL, &norm));
  *moved = (PetscBool)(IsFinite(norm) && norm < maxNorm);
  PetscCall(*moved ? Accept(search, norm) : Reject(search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool StepIsOutOfEvaluations(SNES snes)
{
  return (PetscBool)(snes->max_funcs >= 0 && snes->nfuncs >= snes->max_funcs);
}

/* Where the parabola through the squared norms, with Newton's slope at zero, is least; kept between a tenth and a half. */
static PetscReal Shorten(PetscReal length, PetscReal before, PetscReal after)
{
  if (!IsFinite(after)) return length / 4;
  if (after / 10 > before) return length / 10;
  return PetscClipInterval(length * length / (PetscSqr(after / before) - 1 + 2 * length), length / 10, length / 2);
}

static PetscBool IsWithinLeeway(SNESLineSearch search, const StepRule *rule, const StepOutcome *outcome, PetscReal norm)
{
  return (PetscBool)(outcome->length == 1 && norm < rule->leeway * search->fnorm && norm < rule->maxNorm);
}

/* A guess is worth trying at lengths beyond that of the last plain step, and must do half as well as that step promised. */
static PetscErrorCode TryGuess(SNESLineSearch search, const StepRule *rule, Vec newton, StepOutcome *outcome, PetscReal *norm)
{
  const StepOutcome plain = {.length = outcome->length, .change = 1, .isPlain = PETSC_TRUE};

  PetscFunctionBegin;
  do {
    PetscCall(Try(search, rule, newton, outcome, norm));
    if (*norm < (1 - rule->plainLength * plain.length / 2) * search->fnorm || IsWithinLeeway(search, rule, outcome, *norm))
      PetscFunctionReturn(PETSC_SUCCESS);
    outcome->length = Shorten(outcome->length, search->fnorm, *norm);
  } while (outcome->length > 2 * rule->plainLength && !StepIsOutOfEvaluations(search->snes));
  *outcome = plain;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepMeasure(const StepOutcome *outcome, Vec newton, PetscReal *norm)
{
  PetscReal whole = 0;

  PetscFunctionBegin;
  if (outcome->length < 1) PetscCall(VecNorm(newton, NORM_2, &whole));
  *norm = PetscMax(*norm, whole);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepIsNegligible(SNES snes, Vec x, Vec newton, PetscBool *isNegligible)
{
  PetscReal stepNorm, xNorm;

  PetscFunctionBegin;
  PetscCall(VecNorm(newton, NORM_2, &stepNorm));
  PetscCall(VecNorm(x, NORM_2, &xNorm));
  *isNegligible = (PetscBool)(stepNorm < snes->stol * xNorm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepEstimateRounding(SNES snes, PetscReal *floor)
{
  const Vec work = snes->linesearch->vec_func_new;

  PetscFunctionBegin;
  PetscCall(MatGetDiagonal(snes->jacobian_pre, work));
  PetscCall(VecPointwiseMult(work, work, snes->vec_sol));
  PetscCall(VecNorm(work, NORM_2, floor));
  *floor *= PETSC_MACHINE_EPSILON;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in PETSc's backtracking, a step that is too short to matter is not shortened further. */
static PetscErrorCode Backtrack(SNESLineSearch search, const StepRule *rule, Vec newton, StepOutcome *outcome, PetscReal *norm)
{
  const PetscBool mustFall     = (PetscBool)(rule->acceptance == ACCEPT_DECREASE && search->fnorm > 0);
  PetscBool       isNegligible = PETSC_FALSE;

  PetscFunctionBegin;
  for (PetscInt cut = 0, backtracks = 0; cut < MAX_CUTS; cut++) {
    PetscCall(Try(search, rule, newton, outcome, norm));
    if (*norm < rule->maxNorm && (!mustFall || *norm <= (1 - sufficientDecrease * outcome->length) * search->fnorm))
      PetscFunctionReturn(PETSC_SUCCESS);
    if (IsWithinLeeway(search, rule, outcome, *norm)) PetscFunctionReturn(PETSC_SUCCESS);
    if (!cut && IsFinite(*norm)) PetscCall(StepIsNegligible(search->snes, search->vec_sol, newton, &isNegligible));
    if (isNegligible || (IsFinite(*norm) && backtracks++ >= rule->maxBacktracks) || StepIsOutOfEvaluations(search->snes)) break;
    outcome->length = Shorten(outcome->length, search->fnorm, *norm);
  }
  outcome->length = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rate at which Newton's step lowers the energy whose gradient is the scaled residual. The update serves as workspace. */
static PetscErrorCode Descent(SNESLineSearch search, const StepRule *rule, Vec F, Vec newton, PetscReal *descent)
{
  PetscFunctionBegin;
  if (!rule->rowScale) PetscFunctionReturn(VecDot(F, newton, descent));
  PetscCall(VecPointwiseMult(search->vec_update, rule->rowScale, F));
  PetscCall(VecDot(search->vec_update, newton, descent));
  PetscCall(VecWAXPY(search->vec_update, -1, search->vec_sol_new, search->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the last trial, brackets and bisects until a quarter of the descent is left. Lengths may differ by decades. */
static PetscErrorCode SeekLeastEnergy(SNESLineSearch search, const StepRule *rule, Vec newton, StepOutcome *outcome, PetscReal *norm)
{
  PetscReal first = 0, descent = 0, tooShort = 0, tooLong = 0, *length = &outcome->length;

  PetscFunctionBegin;
  PetscCall(Descent(search, rule, search->vec_func, newton, &first));
  for (PetscInt i = 0; first > 0 && i < rule->maxBacktracks && !StepIsOutOfEvaluations(search->snes); i++) {
    PetscCall(Descent(search, rule, search->vec_func_new, newton, &descent));
    if (!IsFinite(descent)) descent = -PETSC_MAX_REAL;
    if (PetscAbsReal(descent) <= first / 4 || (descent > 0 && *length >= 4)) break;
    if (descent > 0) tooShort = *length;
    else tooLong = *length;
    if (tooShort > 0 && tooLong > 0) *length = PetscSqrtReal(tooShort * tooLong);
    else if (tooShort > 0) *length *= 1 + descent / PetscMax(first - descent, descent);
    else *length *= descent > -9 * first ? first / (first - descent) : 0.1;
    PetscCall(Try(search, rule, newton, outcome, norm));
  }
  if (!IsFinite(*norm)) *length = 0;
  if (first > descent && *length * first > 1.1 * (first - descent)) outcome->stretch = PetscMin(*length * first / (first - descent), 4) - 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepReport(SNESLineSearch search, const StepOutcome *outcome)
{
  PetscFunctionBegin;
  search->lambda = outcome->length;
  PetscCall(VecNorm(search->vec_sol, NORM_2, &search->xnorm));
  PetscCall(VecNorm(search->vec_update, NORM_2, &search->ynorm));
  if (outcome->length == 0) PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
  if (!search->monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIAddTab(search->monitor, ((PetscObject)search)->tablevel));
  PetscCall(PetscViewerASCIIPrintf(search->monitor, "    Line search: step length %g, residual norm %14.12e\n", (double)search->lambda,
                                   (double)search->fnorm));
  PetscCall(PetscViewerASCIISubtractTab(search->monitor, ((PetscObject)search)->tablevel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepTake(SNESLineSearch search, const StepRule *rule, Vec newton, StepOutcome *outcome)
{
  PetscReal norm = 0;

  PetscFunctionBegin;
  *outcome = (StepOutcome){.length = search->damping * rule->damping, .change = 1, .isPlain = (PetscBool)(!rule->grid && !rule->secants)};
  if (rule->acceptance == ACCEPT_ENERGY) outcome->length *= 1 + rule->stretch;
  PetscCall(VecCopy(search->vec_update, newton));
  if (rule->secants) PetscCall(TryGuess(search, rule, newton, outcome, &norm));
  if (!rule->secants || outcome->isPlain) PetscCall(Backtrack(search, rule, newton, outcome, &norm));
  if (outcome->length > 0 && rule->acceptance == ACCEPT_ENERGY) PetscCall(SeekLeastEnergy(search, rule, newton, outcome, &norm));
  if (outcome->length == 0) PetscCall(VecCopy(newton, search->vec_update));
  PetscCall(outcome->length > 0 ? Accept(search, norm) : Reject(search));
  PetscCall(StepReport(search, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}
