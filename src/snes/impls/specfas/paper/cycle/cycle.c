/* The cycles on the coarse levels.  */
#include "paper/cycle/cycle.h"

/* The most steps or cycles that a start spends on one level. */
enum { MAX_START = 50 };

PetscErrorCode CycleMonitor(Solver solver, PetscInt l, const char event[])
{
  const PetscInt tabs = ((PetscObject)solver->snes)->tablevel + 2 + l;

  PetscFunctionBegin;
  if (!solver->settings.monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIAddTab(solver->settings.monitor, tabs));
  PetscCall(PetscViewerASCIIPrintf(solver->settings.monitor, "level %" PetscInt_FMT ": residual %12.6e, %s\n", l,
                                   (double)solver->paper->stages[l].smoother->norm, event));
  PetscCall(PetscViewerASCIISubtractTab(solver->settings.monitor, tabs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleSmooth(Solver solver, PetscInt l)
{
  const Smoother smoother = solver->paper->stages[l].smoother;
  const PetscInt steps = smoother->numLinearizations, iterations = smoother->krylov->numIterations;
  char           event[256];

  PetscFunctionBegin;
  PetscCall(SmootherApply(smoother));
  if (!l) {
    solver->numLinearizations += smoother->numLinearizations - steps;
    solver->numLinearIterations += smoother->krylov->numIterations - iterations;
  }
  if (!solver->settings.monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(event, sizeof(event), "smoothed (linearizations %" PetscInt_FMT ", linear iterations %" PetscInt_FMT "%s%s)",
                          smoother->numLinearizations - steps, smoother->krylov->numIterations - iterations,
                          smoother->reason < 0 ? ", " : "", smoother->reason < 0 ? SNESConvergedReasons[smoother->reason] : ""));
  PetscCall(CycleMonitor(solver, l, event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasConverged(Smoother smoother)
{
  return (PetscBool)(smoother->reason > 0 && smoother->reason != SNES_CONVERGED_ITS);
}

static PetscErrorCode Cycle(Solver solver, PetscInt l) // NOLINT(misc-no-recursion)
{
  const Smoother smoother = solver->paper->stages[l].smoother;

  PetscFunctionBegin;
  PetscCall(CycleSmooth(solver, l));
  if (l == solver->paper->numLevels - 1 || SmootherHasFailed(smoother)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CycleCorrect(solver, l));
  PetscCall(CycleSmooth(solver, l));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleCorrect(Solver solver, PetscInt l) // NOLINT(misc-no-recursion)
{
  const Smoother below  = solver->paper->stages[l + 1].smoother;
  const PetscInt visits = SolverCycle(solver) == SNES_SPECFAS_CYCLE_W && l + 2 < solver->paper->numLevels ? 2 : 1;
  PetscReal      firstNorm;

  PetscFunctionBegin;
  PetscCall(CycleDescend(solver, l));
  PetscCall(CycleMonitor(solver, l + 1, "restricted"));
  firstNorm = below->norm;
  for (PetscInt i = 0; i < visits; i++) PetscCall(Cycle(solver, l + 1));
  /* The paper takes every correction. One from a solve that raised its own residual is noise, and makes the count a lottery. */
  if (below->norm <= firstNorm) PetscCall(CycleAscend(solver, l));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* reference is the level's residual at the projected initial guess. */
static PetscErrorCode SolveLevel(Solver solver, PetscInt l, PetscReal reference)
{
  const Smoother  smoother = solver->paper->stages[l].smoother;
  const PetscBool cascadic = (PetscBool)(SolverCycle(solver) == SNES_SPECFAS_CYCLE_CASCADIC);
  const PetscInt  limit    = cascadic && l < solver->paper->numLevels - 1 ? MAX_START : 1;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < limit; i++) {
    PetscCall(cascadic ? CycleSmooth(solver, l) : Cycle(solver, l));
    if (SmootherHasFailed(smoother) || HasConverged(smoother) || smoother->norm <= smoother->snes->rtol * reference) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleStart(Solver solver)
{
  PetscReal reference[MAX_LEVELS] = {0};

  PetscFunctionBegin;
  for (PetscInt l = 1; l < solver->paper->numLevels; l++) {
    PetscCall(CycleDescendToStart(solver, l - 1));
    reference[l] = solver->paper->stages[l].smoother->norm;
  }
  for (PetscInt l = solver->paper->numLevels - 1; l > 0; l--) {
    PetscCall(SolveLevel(solver, l, reference[l]));
    if (solver->paper->stages[l].smoother->norm < reference[l]) PetscCall(CycleAscendFromStart(solver, l - 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
