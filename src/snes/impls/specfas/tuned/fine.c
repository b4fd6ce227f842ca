/* A SNES of level 0's own, for a user who configures that level apart from the outer SNES. It has the outer SNES's equations. */
#include <petsc/private/kspimpl.h>
#include <petsc/private/linesearchimpl.h>
#include "tuned/krylov.h"
#include "tuned/tuned.h"

static PetscErrorCode ForwardResidual(PETSC_UNUSED SNES fine, Vec x, Vec F, void *solver)
{
  return SNESComputeFunction(((Solver)solver)->snes, x, F);
}

/* The matrices are assembled into the SNES's own, where its KSP looks for them. */
static PetscErrorCode ForwardJacobian(PETSC_UNUSED SNES fine, Vec x, PETSC_UNUSED Mat A, Mat P, void *solver)
{
  Mat operator, assembled;

  PetscFunctionBegin;
  PetscCall(TunedRestoreMatrix((Solver)solver, P));
  PetscCall(TunedLinearize((Solver)solver, x, &operator, & assembled));
  if (assembled != P) PetscCall(MatCopy(assembled, P, DIFFERENT_NONZERO_PATTERN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForwardPreCheck(PETSC_UNUSED SNESLineSearch search, Vec x, Vec y, PetscBool *changed, void *outer)
{
  return SNESLineSearchPreCheck(((SNES)outer)->linesearch, x, y, changed);
}

static PetscErrorCode ForwardPostCheck(SNESLineSearch search, Vec x, Vec y, Vec w, PetscBool *changedY, PetscBool *changedW, void *outer)
{
  PetscFunctionBegin;
  PetscCall(SNESLineSearchSetLambda(((SNES)outer)->linesearch, search->lambda));
  PetscCall(SNESLineSearchPostCheck(((SNES)outer)->linesearch, x, y, w, changedY, changedW));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedCreateFineSolver(Solver solver, PetscBool always)
{
  const SNES     outer = solver->snes;
  LevelSolver   *fine  = &solver->tuned->fine;
  Prefixes       prefixes;
  PetscBool      isWanted = always;
  SNESLineSearch search;

  PetscFunctionBegin;
  if (fine->snes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PrefixesFind((PetscObject)outer, 0, (PetscBool)(solver->settings.levels == 1), &prefixes));
  for (const char *const *stem = (const char *const[]){"snes_", "ksp_", "pc_", NULL}; *stem && !isWanted; stem++)
    PetscCall(PrefixesHaveOption(&prefixes, *stem, &isWanted));
  if (!isWanted) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LevelSolverCreate(outer, 0, fine));
  PetscCall(SNESSetFunction(fine->snes, outer->vec_func, ForwardResidual, solver));
  PetscCall(SNESSetJacobian(fine->snes, outer->jacobian, outer->jacobian_pre, ForwardJacobian, solver));
  PetscCall(LevelSolverSetFromOptions(fine, &prefixes));
  PetscCall(SNESGetLineSearch(fine->snes, &search));
  if (!((PetscObject)search)->type_name) PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
  PetscCall(SNESLineSearchSetPreCheck(search, ForwardPreCheck, outer));
  PetscCall(SNESLineSearchSetPostCheck(search, ForwardPostCheck, outer));
  solver->tuned->numEigensolves = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedApplyFineSolver(Solver solver)
{
  const SNES     outer   = solver->snes;
  Stepper       *stepper = &solver->tuned->stepper;
  LevelSolver   *fine    = &solver->tuned->fine;
  PetscErrorCode error;

  PetscFunctionBegin;
  fine->rule = stepper->rule;
  PetscCall(SNESSetFunction(fine->snes, outer->vec_func, NULL, NULL));
  PetscCall(SNESSetJacobian(fine->snes, outer->jacobian, outer->jacobian_pre, NULL, NULL));
  PetscCall(VecCopy(outer->vec_sol, stepper->newton));
  error = LevelSolverApply(fine, outer->vec_sol);
  PetscCall(TunedRestoreMatrix(solver, outer->jacobian_pre));
  PetscCall(error);
  PetscCall(VecAXPY(stepper->newton, -1, outer->vec_sol));
  stepper->outcome = fine->outcome;
  if (fine->snes->reason < 0 && fine->snes->reason != SNES_DIVERGED_MAX_IT && !fine->snes->iter) stepper->outcome.length = 0;
  solver->numLinearIterations += fine->snes->linear_its;
  /* Programs compare these counts, and use the outer KSP after a solve. */
  outer->ksp->totalits += fine->snes->linear_its;
  PetscCall(KSPSetOperators(outer->ksp, outer->jacobian, outer->jacobian_pre));
  PetscFunctionReturn(PETSC_SUCCESS);
}
