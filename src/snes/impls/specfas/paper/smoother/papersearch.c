/* The paper's line search: a limit on the change of kappa, and then its Algorithm 1. */
#include <petsc/private/linesearchimpl.h>
#include "paper/smoother/smoother.h"

/* Halving goes on only while it cuts the residual by this factor. */
static const PetscReal theta = 0.9;
/* Steps that give no finite residual are halved apart from the user's limit, down to rounding. */
enum { MAX_HALVINGS = 52 };

/* Lowers *length until the step from x to x - length y changes cell c's kappa by the allowed factor at most. */
static PetscErrorCode LimitCell(Smoother smoother, PetscInt c, const PetscReal x[], const PetscReal y[], PetscReal *length)
{
  const Level     level = smoother->level;
  const PetscReal head = LevelMean(level, c, x) - level->elevation[c], step = LevelMean(level, c, y);
  const PetscReal limit  = PetscLogReal(smoother->options.maxKappaChange);
  PetscReal       before = 0, after = 0;

  PetscFunctionBegin;
  PetscCall(ProblemEvaluateKappa(level->problem, LevelRepresentative(level, c), head, &before, NULL));
  for (int i = 0; before > 0 && i < MAX_HALVINGS; i++) {
    PetscReal change;

    PetscCall(ProblemEvaluateKappa(level->problem, LevelRepresentative(level, c), head - *length * step, &after, NULL));
    change = PetscAbsReal(PetscLogReal(after / before));
    if (change <= limit * (1 + 1e-6)) break;
    *length *= PetscIsInfOrNanReal(change) ? 0.1 : limit / change;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LimitKappaChange(Smoother smoother, Vec x, Vec y)
{
  const PetscReal *state, *step;
  PetscReal        length = 1;

  PetscFunctionBegin;
  if (smoother->options.maxKappaChange == PETSC_MAX_REAL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(x, &state));
  PetscCall(VecGetArrayRead(y, &step));
  for (PetscInt c = 0; c < smoother->level->graph->numCells; c++) PetscCall(LimitCell(smoother, c, state, step, &length));
  PetscCall(VecRestoreArrayRead(y, &step));
  PetscCall(VecRestoreArrayRead(x, &state));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &length, 1, MPIU_REAL, MPI_MIN, smoother->level->graph->comm));
  PetscCall(VecScale(y, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Try(Smoother smoother, Vec x, Vec y, PetscReal length, Vec trial, Vec r, PetscReal *norm)
{
  PetscFunctionBegin;
  PetscCall(VecWAXPY(trial, -length, y, x));
  PetscCall(SmootherComputeFunction(smoother->snes, trial, r, smoother));
  PetscCall(VecNorm(r, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherHalveStep(Smoother smoother, Vec x, Vec r, PetscReal *norm, Vec y, Vec trial, PetscReal *length)
{
  PetscReal reached = 0, halved = 0;

  PetscFunctionBegin;
  *length = 1;
  PetscCall(Try(smoother, x, y, *length, trial, r, &reached));
  for (int i = 0; PetscIsInfOrNanReal(reached) && i < MAX_HALVINGS; i++) PetscCall(Try(smoother, x, y, *length /= 2, trial, r, &reached));
  if (PetscIsInfOrNanReal(reached)) {
    *length = 0;
    PetscCall(SmootherComputeFunction(smoother->snes, x, r, smoother));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt n = 0; reached > *norm && n < smoother->options.maxBacktracks; n++) {
    PetscCall(Try(smoother, x, y, *length / 2, trial, r, &halved));
    if (!(halved <= theta * reached)) {
      PetscCall(Try(smoother, x, y, *length, trial, r, &reached));
      break;
    }
    *length /= 2;
    reached = halved;
  }
  PetscCall(VecCopy(trial, x));
  *norm = reached;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchApply_Halving(SNESLineSearch search)
{
  Smoother smoother = NULL;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchGetSmoother(search, &smoother));
  PetscCall(LimitKappaChange(smoother, search->vec_sol, search->vec_update));
  PetscCall(SmootherHalveStep(smoother, search->vec_sol, search->vec_func, &search->fnorm, search->vec_update, search->vec_sol_new,
                              &search->lambda));
  PetscCall(SNESLineSearchFinish(search, search->lambda));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESLineSearchCreate_Halving(SNESLineSearch search)
{
  PetscFunctionBegin;
  search->ops->apply = SNESLineSearchApply_Halving;
  PetscFunctionReturn(PETSC_SUCCESS);
}
