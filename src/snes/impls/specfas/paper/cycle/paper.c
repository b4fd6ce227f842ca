/* The paper's outer iteration, in the mixed form and with the norm of the mixed residual. */
#include <petsc/private/kspimpl.h>
#include "paper/cycle/cycle.h"

/* Below this relative residual Newton's method converges quadratically, and coarse corrections could only disturb it. */
static const PetscReal newtonRegion = 1e-4;

/* Copies the pressures, which come first, between the SNES's vectors and mixed ones. */
static PetscErrorCode CopyPressures(Level level, Vec from, Vec to)
{
  const PetscReal *source;
  PetscReal       *target;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(from, &source));
  PetscCall(VecGetArray(to, &target));
  PetscCall(PetscArraycpy(target, source, level->numModes));
  PetscCall(VecRestoreArray(to, &target));
  PetscCall(VecRestoreArrayRead(from, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(Solver solver)
{
  const SNES     snes     = solver->snes;
  Stage         *stage    = &solver->paper->stages[0];
  const Smoother smoother = stage->smoother;
  PetscReal     *values;

  PetscFunctionBegin;
  PetscCall(CycleRestrictData(solver, snes->vec_rhs));
  PetscCall(MixedStateOfPressure(stage->level, smoother->options.form, snes->vec_sol, stage->local));
  PetscCall(VecGetArrayWrite(smoother->x, &values));
  PetscCall(PetscArraycpy(values, stage->local, stage->level->numOwned));
  PetscCall(VecRestoreArrayWrite(smoother->x, &values));
  PetscCall(VecSet(smoother->b, 0));
  if (snes->vec_rhs) PetscCall(CopyPressures(stage->level, snes->vec_rhs, smoother->b));
  PetscCall(SmootherEvaluate(smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Cycle(Solver solver, PetscInt iteration, PetscReal firstNorm)
{
  const Smoother         smoother = solver->paper->stages[0].smoother;
  const SNESSpecFASCycle cycle    = SolverCycle(solver);

  PetscFunctionBegin;
  if (iteration == 1 && (cycle == SNES_SPECFAS_CYCLE_CASCADIC || cycle == SNES_SPECFAS_CYCLE_FULL)) PetscCall(CycleStart(solver));
  PetscCall(CycleSmooth(solver, 0));
  if (solver->paper->numLevels == 1 || cycle == SNES_SPECFAS_CYCLE_CASCADIC || SmootherHasFailed(smoother))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (smoother->norm <= PetscMax(solver->snes->rtol * firstNorm, solver->snes->abstol)) PetscFunctionReturn(PETSC_SUCCESS);
  if (solver->settings.linearization == SNES_SPECFAS_PICARD || smoother->norm > newtonRegion * firstNorm)
    PetscCall(CycleCorrect(solver, 0));
  PetscCall(CycleSmooth(solver, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperSolve(Solver solver)
{
  const SNES     snes     = solver->snes;
  const Smoother smoother = solver->paper->stages[0].smoother;
  PetscReal      firstNorm, stepNorm;

  PetscFunctionBegin;
  PetscCall(Begin(solver));
  firstNorm = smoother->norm;
  PetscCall(SolverBeginIteration(solver, 0, 0, firstNorm));
  PetscCall(SolverEndIteration(solver));
  for (PetscInt iteration = 1; !snes->reason; iteration++) {
    PetscTryTypeMethod(snes, update, snes->iter);
    const PetscInt before = solver->numLinearIterations;

    PetscCall(Cycle(solver, iteration, firstNorm));
    snes->ksp->totalits += solver->numLinearIterations - before; /* programs compare it with that of the SNES */
    PetscCall(VecCopy(snes->vec_sol, snes->vec_sol_update));
    PetscCall(CopyPressures(smoother->level, smoother->x, snes->vec_sol));
    PetscCall(VecAXPY(snes->vec_sol_update, -1, snes->vec_sol));
    PetscCall(VecNorm(snes->vec_sol_update, NORM_2, &stepNorm));
    PetscCall(SNESComputeFunction(snes, snes->vec_sol, snes->vec_func));
    PetscCall(SolverBeginIteration(solver, iteration, stepNorm, smoother->norm));
    if (SmootherHasFailed(smoother) && snes->reason == SNES_CONVERGED_SNORM_RELATIVE) snes->reason = SNES_CONVERGED_ITERATING;
    if (!snes->reason && SmootherHasFailed(smoother)) snes->reason = smoother->reason < 0 ? smoother->reason : SNES_DIVERGED_INNER;
    PetscCall(SolverEndIteration(solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
