/* The cycles on the coarse levels. The finest level's part is each variant's own. */
#include "paper/cycle/cycle.h"

/* The most steps or cycles that a start spends on one level. */
enum { MAX_TUNED_START = 8, MAX_PAPER_START = 50 };

PetscErrorCode CycleMonitor(Solver solver, PetscInt l, const char event[])
{
  const PetscInt tabs = ((PetscObject)solver->snes)->tablevel + 2 + l;

  PetscFunctionBegin;
  if (!solver->monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIAddTab(solver->monitor, tabs));
  PetscCall(PetscViewerASCIIPrintf(solver->monitor, "level %" PetscInt_FMT ": residual %12.6e, %s\n", l,
                                   (double)solver->stages[l].smoother->norm, event));
  PetscCall(PetscViewerASCIISubtractTab(solver->monitor, tabs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleSmooth(Solver solver, PetscInt l)
{
  const Smoother smoother = solver->stages[l].smoother;
  const PetscInt steps = smoother->numLinearizations, iterations = smoother->krylov->numIterations, setUps = smoother->krylov->numSetUps;
  char           event[256];

  PetscFunctionBegin;
  PetscCall(SmootherApply(smoother));
  if (l) solver->hasUsedCoarseLevels = PETSC_TRUE;
  else {
    solver->numLinearizations += smoother->numLinearizations - steps;
    solver->numLinearIterations += smoother->krylov->numIterations - iterations;
  }
  if (!solver->monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(event, sizeof(event),
                          "smoothed (linearizations %" PetscInt_FMT ", linear iterations %" PetscInt_FMT ", set-ups %" PetscInt_FMT "%s%s)",
                          smoother->numLinearizations - steps, smoother->krylov->numIterations - iterations,
                          smoother->krylov->numSetUps - setUps, smoother->reason < 0 ? ", " : "",
                          smoother->reason < 0 ? SNESConvergedReasons[smoother->reason] : ""));
  PetscCall(CycleMonitor(solver, l, event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasConverged(Smoother smoother)
{
  return (PetscBool)(smoother->reason > 0 && smoother->reason != SNES_CONVERGED_ITS);
}

static PetscErrorCode Cycle(Solver solver, PetscInt l) // NOLINT(misc-no-recursion)
{
  const Smoother smoother = solver->stages[l].smoother;

  PetscFunctionBegin;
  PetscCall(CycleSmooth(solver, l));
  if (l == solver->numLevels - 1 || SmootherHasFailed(smoother) || (SolverIsTuned(solver) && HasConverged(smoother)))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CycleCorrect(solver, l));
  PetscCall(CycleSmooth(solver, l));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleCorrect(Solver solver, PetscInt l) // NOLINT(misc-no-recursion)
{
  const Smoother below  = solver->stages[l + 1].smoother;
  const PetscInt visits = SolverCycle(solver) == SNES_SPECFAS_CYCLE_W && l + 2 < solver->numLevels ? 2 : 1;
  PetscReal      firstNorm;

  PetscFunctionBegin;
  PetscCall(CycleDescend(solver, l));
  PetscCall(CycleMonitor(solver, l + 1, "restricted"));
  firstNorm = below->norm;
  for (PetscInt i = 0; i < visits; i++) PetscCall(Cycle(solver, l + 1));
  /* The paper takes every correction. One from a solve that raised its own residual is noise, and makes the count a lottery. */
  if (SolverIsTuned(solver) ? !SmootherHasFailed(below) : below->norm <= firstNorm) PetscCall(CycleAscend(solver, l));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* reference is the level's residual at the projected initial guess. What a tuned interpolation leaves is rough, which a coarser
   level cannot correct, so that variant only smooths here. */
static PetscErrorCode SolveLevel(Solver solver, PetscInt l, PetscReal reference)
{
  const Smoother  smoother = solver->stages[l].smoother;
  const PetscBool tuned = SolverIsTuned(solver), cascadic = (PetscBool)(SolverCycle(solver) == SNES_SPECFAS_CYCLE_CASCADIC);
  PetscInt        limit = tuned ? MAX_TUNED_START : MAX_PAPER_START;

  PetscFunctionBegin;
  if (l == solver->numLevels - 1 || (!tuned && !cascadic)) limit = 1;
  for (PetscInt i = 0; i < limit; i++) {
    PetscCall(cascadic || tuned ? CycleSmooth(solver, l) : Cycle(solver, l));
    if (SmootherHasFailed(smoother) || HasConverged(smoother) || smoother->norm <= smoother->snes->rtol * reference) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleStart(Solver solver, PetscBool *started)
{
  PetscReal reference[MAX_LEVELS] = {0};

  PetscFunctionBegin;
  for (PetscInt l = 1; l < solver->numLevels; l++) {
    PetscCall(CycleDescendToStart(solver, l - 1));
    reference[l] = solver->stages[l].smoother->norm;
  }
  for (PetscInt l = solver->numLevels - 1; l > 0; l--) {
    PetscCall(SolveLevel(solver, l, reference[l]));
    *started =
        SolverIsTuned(solver) ? HasConverged(solver->stages[l].smoother) : (PetscBool)(solver->stages[l].smoother->norm < reference[l]);
    if (*started) PetscCall(CycleAscendFromStart(solver, l - 1));
    /* What is left after a good start is local, and over short distances diffusion outweighs gravity. */
    if (*started && l > 1) solver->stages[l - 1].smoother->height = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
