/* Moves to the next finer level. */
#include "paper/cycle/cycle.h"

static PetscErrorCode VecSetFromLocal(Vec y, const Stage *stage)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(y, &values));
  PetscCall(PetscArraycpy(values, stage->local, stage->level->numOwned));
  PetscCall(VecRestoreArrayWrite(y, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts x + P coarse in the fine stage's local array; with replace, x counts only in cells outside the aggregates. */
static PetscErrorCode Interpolate(Stage *fine, const Stage *coarse, PetscBool replace)
{
  const Level      level = fine->level;
  const PetscReal *x;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(fine->smoother->x, &x));
  PetscCall(PetscArraycpy(fine->local, x, level->numOwned));
  PetscCall(VecRestoreArrayRead(fine->smoother->x, &x));
  PetscCall(PetscArrayzero(fine->local + (replace ? level->numModes : level->numOwned),
                           level->numLocal - (replace ? level->numModes : level->numOwned)));
  for (PetscInt i = 0; replace && i < fine->transfer->pressure.rowStart[fine->aggregates->count]; i++)
    fine->local[fine->transfer->pressure.rows[i]] = 0;
  TransferInterpolate(fine->transfer, coarse->local, fine->local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Move(Stage *fine, Stage *coarse, PetscBool replace)
{
  const Smoother smoother = fine->smoother;
  PetscReal      length   = 1;

  PetscFunctionBegin;
  PetscCall(Interpolate(fine, coarse, replace));
  PetscCall(VecSetFromLocal(replace ? smoother->x : smoother->work, fine));
  if (replace) PetscFunctionReturn(SmootherEvaluate(smoother));
  PetscCall(VecAYPX(smoother->work, -1, smoother->x));
  PetscCall(SmootherHalveStep(smoother, smoother->x, smoother->r, &smoother->norm, smoother->work, smoother->before, &length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Ascend(Solver solver, PetscInt l, PetscBool replace)
{
  Stage         *fine = &solver->paper->stages[l], *coarse = fine + 1;
  const Smoother below = coarse->smoother;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_INTERPOLATE));
  if (!replace) PetscCall(VecWAXPY(below->work, -1, below->start, below->x));
  PetscCall(LevelVecToLocal(coarse->level, replace ? below->x : below->work, coarse->local));
  PetscCall(Move(fine, coarse, replace));
  PetscCall(EventEnd(EVENT_INTERPOLATE));
  PetscCall(CycleMonitor(solver, l, replace ? "interpolated" : "corrected"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleAscend(Solver solver, PetscInt l)
{
  return Ascend(solver, l, PETSC_FALSE);
}

PetscErrorCode CycleAscendFromStart(Solver solver, PetscInt l)
{
  return Ascend(solver, l, PETSC_TRUE);
}
