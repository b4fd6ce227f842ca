/* Moves to the next coarser level. */
#include "paper/cycle/cycle.h"

PetscErrorCode CycleRestrictData(Solver solver, Vec extra)
{
  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  PetscCall(LevelUpdateFinest(solver->paper->stages[0].level, extra));
  for (PetscInt l = 0; l + 1 < solver->paper->numLevels; l++) {
    PetscCall(TransferRestrictData(solver->paper->stages[l].transfer,
                                   (PetscBool)(solver->paper->stages[l + 1].smoother->options.form == FORM_CELL)));
  }
  /* The finest level's right-hand side is in its b or its residual, and must not count twice. */
  if (extra) PetscCall(LevelUpdateFinest(solver->paper->stages[0].level, NULL));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the coarse smoother the state in its stage's local array, fits its cell terms there, and clears its right-hand side. */
static PetscErrorCode Enter(Stage *fine, Stage *coarse)
{
  const Smoother   smoother = coarse->smoother;
  const PetscReal *entries;
  PetscReal       *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(fine->smoother->x, &entries));
  if (smoother->mixed->hasTerm) PetscCall(TransferFitTerms(fine->transfer, entries, coarse->local));
  PetscCall(VecRestoreArrayRead(fine->smoother->x, &entries));
  PetscCall(VecGetArrayWrite(smoother->x, &values));
  PetscCall(PetscArraycpy(values, coarse->local, coarse->level->numOwned));
  PetscCall(VecRestoreArrayWrite(smoother->x, &values));
  PetscCall(VecCopy(smoother->x, smoother->start));
  PetscCall(VecSet(smoother->b, 0));
  PetscCall(SmootherEvaluate(smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleDescendToStart(Solver solver, PetscInt l)
{
  Stage           *fine = &solver->paper->stages[l], *coarse = fine + 1;
  const PetscReal *entries;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  PetscCall(PetscArrayzero(coarse->local, coarse->level->numLocal));
  PetscCall(VecGetArrayRead(fine->smoother->x, &entries));
  BlocksMultTransposeAdd(&fine->transfer->pressure, NULL, entries, coarse->local);
  PetscCall(VecRestoreArrayRead(fine->smoother->x, &entries));
  PetscCall(Enter(fine, coarse));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts R r in the coarse stage's local array, still to be summed. */
static PetscErrorCode RestrictResidual(Stage *fine, Stage *coarse)
{
  const Smoother   smoother = fine->smoother;
  const PetscInt   n        = fine->level->numOwned;
  const PetscReal *r;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(smoother->r, &r));
  PetscCall(PetscArraycpy(fine->local, r, n));
  PetscCall(VecRestoreArrayRead(smoother->r, &r));
  PetscCall(PetscArrayzero(fine->local + n, fine->level->numLocal - n));
  PetscCall(PetscArrayzero(coarse->local, coarse->level->numLocal));
  TransferRestrict(fine->transfer, fine->local, coarse->local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleDescend(Solver solver, PetscInt l)
{
  Stage         *fine = &solver->paper->stages[l], *coarse = fine + 1;
  const Smoother smoother = coarse->smoother;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  PetscCall(LevelVecToLocal(fine->level, fine->smoother->x, fine->local));
  TransferProject(fine->transfer, fine->local, coarse->local);
  PetscCall(Enter(fine, coarse));
  PetscCall(VecCopy(smoother->r, smoother->b));
  PetscCall(RestrictResidual(fine, coarse));
  PetscCall(LevelSumToVec(coarse->level, coarse->local, smoother->r));
  PetscCall(VecAXPY(smoother->b, -1, smoother->r));
  PetscCall(VecNorm(smoother->r, NORM_2, &smoother->norm));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscFunctionReturn(PETSC_SUCCESS);
}
