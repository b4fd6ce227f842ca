/* What convergence means for a program without a model to judge it by. After a start with a huge residual, the relative test passes
   states that are far from the answer, and only the steps show that. */
#include <petsc/private/kspimpl.h>
#include <petsc/private/linesearchimpl.h>
#include "dropin/signs.h"
#include "tuned/tuned.h"

/* PETSc's default. A residual that falls below it while the steps stay long has vanished with kappa, and gives no further step. */
static const PetscReal petscAbstol = 1e-50;

/* A share of the way that the state has come when the norm first passes. One that runs away from there gains no allowance. */
static PetscErrorCode AllowedError(Solver solver, PetscReal *allowed)
{
  const Vec way = solver->snes->linesearch->vec_sol_new;

  PetscFunctionBegin;
  PetscCall(VecWAXPY(way, -1, solver->tuned->stepper.first, solver->snes->vec_sol));
  PetscCall(VecNorm(way, NORM_INFINITY, allowed));
  *allowed *= BudgetTolerance(solver->snes->rtol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the first step has left only rounding, or what its linear solve left. */
static PetscErrorCode IsLinear(Solver solver, PetscBool *isLinear)
{
  const KSP ksp   = TunedKSP(solver);
  PetscReal floor = 0;

  PetscFunctionBegin;
  PetscCall(StepEstimateRounding(solver->snes, &floor));
  *isLinear = (PetscBool)(solver->tuned->norm <= 2 * PetscMax(floor, ksp->normtype == KSP_NORM_UNPRECONDITIONED ? ksp->rnorm : 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Jacobian that has stayed symmetric has no slope of kappa, so no cell is dry. A time step's first residual is of the size of its flows. */
static PetscErrorCode IsExempt(Solver solver, PetscBool *isExempt)
{
  const SNES snes = solver->snes;

  PetscFunctionBegin;
  *isExempt = (PetscBool)(snes->iter >= snes->max_its && !solver->tuned->isOverruled);
  if (!*isExempt && solver->tuned->stepper.isGradient) PetscCall(JacobianIsSymmetric(snes, isExempt));
  if (!*isExempt && snes->iter == 1) PetscCall(IsLinear(solver, isExempt));
  if (!*isExempt) PetscCall(JacobianHasStorage(snes, isExempt));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps that shrink by a factor leave an error of about the last one times that factor. One in pseudo-time is short by design. */
PetscErrorCode TunedJudgeSteps(Solver solver)
{
  const SNES      snes        = solver->snes;
  const Tuned     tuned       = solver->tuned;
  const Vec       step        = tuned->stepper.outcome.length < 1 ? tuned->stepper.newton : snes->vec_sol_update;
  const PetscReal before      = tuned->lastStep;
  const PetscBool hasVanished = (PetscBool)(snes->reason == SNES_CONVERGED_FNORM_ABS && tuned->isOverruled && snes->abstol == petscAbstol);
  PetscBool       passes      = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(VecNorm(step, NORM_INFINITY, &tuned->lastStep));
  tuned->contraction = tuned->lastStep < before ? tuned->lastStep / before : 1;
  if (snes->reason != SNES_CONVERGED_FNORM_RELATIVE && !hasVanished) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal error = tuned->contraction * tuned->lastStep;

  if (!tuned->isOverruled) PetscCall(AllowedError(solver, &tuned->allowed));
  const PetscReal allowed = tuned->allowed;

  passes = (PetscBool)(tuned->fallback.shift == 0 && (error <= allowed || snes->ynorm < snes->stol * snes->xnorm));
  if (!passes) PetscCall(IsExempt(solver, &passes));
  if (passes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      PetscInfo(snes, "The norm is small, but the steps suggest an error of %g, where %g is allowed\n", (double)error, (double)allowed));
  snes->reason       = hasVanished ? SNES_DIVERGED_LINE_SEARCH : SNES_CONVERGED_ITERATING;
  tuned->isOverruled = PETSC_TRUE;
  tuned->goal        = tuned->norm * (error > allowed ? PetscClipInterval(allowed / error, 1e-4, 1e-2) : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedRetract(Solver solver)
{
  PetscReal step;

  PetscFunctionBegin;
  PetscCall(VecNorm(solver->tuned->stepper.newton, NORM_INFINITY, &step));
  if (step <= solver->tuned->allowed && solver->tuned->norm <= solver->snes->ttol) solver->snes->reason = SNES_CONVERGED_FNORM_RELATIVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
