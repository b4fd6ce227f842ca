/* Access to what was built, and to what it did. */
#include "solver.h"

static PetscErrorCode CheckLevel(Solver solver, PetscInt level, PetscInt first)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)solver->snes);

  PetscInt count = 0;

  PetscFunctionBegin;
  if (solver->variant) PetscCall(solver->variant->countLevels(solver, &count));
  PetscCheck(count, comm, PETSC_ERR_ARG_WRONGSTATE,
             "The levels exist only after SNESSetUp(), or without a described problem after SNESSolve()");
  PetscCheck(level >= first && level < count, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The level must be from %" PetscInt_FMT " to %" PetscInt_FMT ", not %" PetscInt_FMT, first, count - 1, level);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASUpdateHierarchy - Builds whatever the next solve would find missing or out of date

  Collective

  Input Parameter:
. snes - the nonlinear solver

  Level: advanced

  Note:
  `SNESSolve()` does this by itself; call it to time the set-up apart. It does nothing on a `SNES` of another type, or before a
  solve has recovered a problem that is not described.

.seealso: `SNESSPECFAS`, `SNESSetUp()`
@*/
PetscErrorCode SNESSpecFASUpdateHierarchy(SNES snes)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESSetUp(snes));
  PetscCall(ModelSetUp(solver->model, snes));
  PetscCall(SolverUpdate(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetLevelSolvers - Gets a level's nonlinear and linear solver

  Not Collective

  Input Parameters:
+ snes  - the nonlinear solver
- level - the level; 0 is the finest

  Output Parameters:
+ smoother - its `SNES`, or pass `NULL`
- ksp      - the `KSP` of its reduced system, or pass `NULL`

  Level: advanced

  Note:
  They last until `SNESSetFromOptions()`, a change of a setting, or a change of the problem that needs new levels.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetLevels()`
@*/
PetscErrorCode SNESSpecFASGetLevelSolvers(SNES snes, PetscInt level, SNES *smoother, KSP *ksp)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  PetscCall(CheckLevel(solver, level, 0));
  PetscCall(solver->variant->getLevelSolvers(solver, level, smoother, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetCounts - Gets the work of the last solve

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameters:
+ fineLinearizations   - Jacobians on the finest level, or pass `NULL`
. fineLinearIterations - Krylov iterations there, or pass `NULL`
- eigensolves          - local eigenproblems on all ranks, which are none if the hierarchy was kept; or pass `NULL`

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESGetIterationNumber()`
@*/
PetscErrorCode SNESSpecFASGetCounts(SNES snes, PetscInt *fineLinearizations, PetscInt *fineLinearIterations, PetscInt *eigensolves)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  if (fineLinearizations) *fineLinearizations = solver->numLinearizations;
  if (fineLinearIterations) *fineLinearIterations = solver->numLinearIterations;
  if (eigensolves) *eigensolves = solver->numEigensolves;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASCreateAggregateVec - Shows which cell of a coarse level each unknown belongs to

  Collective

  Input Parameters:
+ snes  - the nonlinear solver
- level - the level, from 1 on

  Output Parameter:
. aggregates - like the solution, with the coarse cell's global number, or -1 for a cell in none

  Level: advanced

.seealso: `SNESSPECFAS`, `SNESSpecFASGetLevels()`
@*/
PetscErrorCode SNESSpecFASCreateAggregateVec(SNES snes, PetscInt level, Vec *aggregates)
{
  Solver     solver = NULL;
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  PetscCall(CheckLevel(solver, level, 1));
  PetscCall(VecDuplicate(snes->vec_func, aggregates));
  PetscCall(VecGetArrayWrite(*aggregates, &values));
  PetscCall(solver->variant->getAggregates(solver, level, values));
  PetscCall(VecRestoreArrayWrite(*aggregates, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
