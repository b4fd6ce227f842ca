/* The tuned line search: Kirchhoff's transform cell by cell, and backtracking where the residual must fall or is not finite. */
#include <petsc/private/linesearchimpl.h>
#include "algebra/scalar.h"
#include "paper/smoother/smoother.h"

/* Steps that give no finite residual are cut apart from the user's limit. */
enum { MAX_CUTS = 30 };

/* Puts the end of a step of this length along newton in vec_sol_new, and its residual in vec_func_new. */
static PetscErrorCode Try(SNESLineSearch search, Smoother smoother, Vec newton, PetscReal length, PetscReal *norm)
{
  const Vec x = search->vec_sol, y = search->vec_update, trial = search->vec_sol_new;
  PetscBool changedY = PETSC_FALSE, changedTrial = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(VecAXPBY(y, length, 0, newton));
  smoother->change = 1;
  if (smoother->limited) PetscCall(SmootherLimitStep(smoother, x, y));
  /* The checks see the step as it will be taken, which has length 1. */
  search->lambda = 1;
  PetscCall(SNESLineSearchPreCheck(search, x, y, &changedY));
  PetscCall(VecWAXPY(trial, -1, y, x));
  PetscCall(SNESLineSearchPostCheck(search, x, y, trial, &changedY, &changedTrial));
  if (changedY && !changedTrial) PetscCall(VecWAXPY(trial, -1, y, x));
  PetscCall(SmootherBalanceFluxes(smoother, trial, search->vec_func_new));
  PetscCall(SmootherComputeFunction(smoother->snes, trial, search->vec_func_new, smoother));
  PetscCall(VecNorm(search->vec_func_new, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the parabola through the squared norms, with Newton's slope at zero, is least; kept between a tenth and a half. */
static PetscReal Shorten(PetscReal length, PetscReal ratio)
{
  const PetscReal least = length * length / (ratio * ratio - 1 + 2 * length);

  return PetscIsInfOrNanReal(ratio) ? length / 4 : PetscClipInterval(least, length / 10, length / 2);
}

/* If the residual is the gradient of an energy, this is the rate at which the step lowers it. */
static PetscErrorCode Descent(Smoother smoother, Vec r, Vec newton, PetscReal *descent)
{
  const Vec rowScale = smoother->model->rowScale;

  PetscFunctionBegin;
  if (rowScale) PetscCall(VecPointwiseMult(smoother->work, rowScale, r));
  PetscCall(VecDot(rowScale ? smoother->work : r, newton, descent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the trial of this length, brackets and bisects until little is left of the descent. Lengths may differ by decades. */
static PetscErrorCode SeekLeastEnergy(SNESLineSearch search, Smoother smoother, PetscReal *length, PetscReal *norm)
{
  PetscReal first = 0, descent = 0, tooShort = 0, tooLong = 0;

  PetscFunctionBegin;
  PetscCall(Descent(smoother, search->vec_func, search->work[0], &first));
  for (PetscInt i = 0; first > 0 && i < smoother->options.maxBacktracks; i++) {
    PetscCall(Descent(smoother, search->vec_func_new, search->work[0], &descent));
    if (PetscAbsReal(descent) <= 0.25 * first || (descent > 0 && *length >= 4)) break;
    if (descent > 0) tooShort = *length;
    else tooLong = *length;
    if (tooShort > 0)
      *length = tooLong > 0 ? PetscSqrtReal(tooShort * tooLong) : *length * (1 + descent / PetscMax(first - descent, descent));
    else *length *= descent > -9 * first ? first / (first - descent) : 0.1;
    PetscCall(Try(search, smoother, search->work[0], *length, norm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchApply_Kirchhoff(SNESLineSearch search)
{
  Smoother  smoother = NULL;
  PetscReal length, norm = 0;
  PetscInt  backtracks = 0;
  PetscBool accepted   = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetSmoother(search, &smoother));
  length = search->damping * smoother->damping;
  PetscCall(VecCopy(search->vec_update, search->work[0]));
  for (int cut = 0; cut < MAX_CUTS; cut++) {
    PetscCall(Try(search, smoother, search->work[0], length, &norm));
    accepted =
        (PetscBool)(!PetscIsInfOrNanReal(norm) && (smoother->search != SEARCH_RESIDUAL || norm <= (1 - 1e-4 * length) * search->fnorm));
    if (accepted || (!PetscIsInfOrNanReal(norm) && backtracks++ >= smoother->options.maxBacktracks)) break;
    length = Shorten(length, norm / search->fnorm);
  }
  if (accepted && smoother->search == SEARCH_ENERGY) {
    PetscCall(SeekLeastEnergy(search, smoother, &length, &norm));
    accepted = IsFinite(norm);
  }
  search->lambda = accepted ? length : 0;
  if (accepted) {
    PetscCall(VecCopy(search->vec_sol_new, search->vec_sol));
    PetscCall(VecCopy(search->vec_func_new, search->vec_func));
    search->fnorm = norm;
  } else PetscCall(VecCopy(search->work[0], search->vec_update));
  PetscCall(SNESLineSearchFinish(search, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchSetUp_Kirchhoff(SNESLineSearch search)
{
  PetscFunctionBegin;
  if (!search->nwork) PetscCall(VecDuplicateVecs(search->vec_sol, search->nwork = 1, &search->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESLineSearchCreate_Kirchhoff(SNESLineSearch search)
{
  PetscFunctionBegin;
  search->ops->apply = SNESLineSearchApply_Kirchhoff;
  search->ops->setup = SNESLineSearchSetUp_Kirchhoff;
  PetscFunctionReturn(PETSC_SUCCESS);
}
