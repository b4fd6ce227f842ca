/* Moves to the next coarser level. */
#include "paper/cycle/cycle.h"

PetscErrorCode CycleRestrictData(Solver solver, Vec extra)
{
  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  PetscCall(LevelUpdateFinest(solver->stages[0].level, extra));
  for (PetscInt l = 0; l + 1 < solver->numLevels; l++) {
    PetscCall(TransferRestrictData(solver->stages[l].transfer, (PetscBool)(solver->stages[l + 1].smoother->options.form == FORM_CELL)));
  }
  /* The finest level's right-hand side is in its b or its residual, and must not count twice. */
  if (extra) PetscCall(LevelUpdateFinest(solver->stages[0].level, NULL));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Given the entries of a stage's state, the same with pressures in place of a program's heads. */
static PetscErrorCode InPressures(const Stage *stage, const PetscReal entries[], const PetscReal *state[])
{
  PetscFunctionBegin;
  *state = entries;
  if (stage->smoother->mixed || !stage->level->discretization->unknownIsHead) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProblemSetState(stage->level->problem, stage->smoother->x));
  *state = stage->level->discretization->pressure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the coarse smoother the state in its stage's local array, fits its cell terms there, and clears its right-hand side. */
static PetscErrorCode Enter(Stage *fine, Stage *coarse)
{
  const Smoother   smoother = coarse->smoother;
  const PetscReal *entries, *state = NULL;
  PetscReal       *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(fine->smoother->x, &entries));
  PetscCall(InPressures(fine, entries, &state));
  if (smoother->mixed->hasTerm) PetscCall(TransferFitTerms(fine->transfer, state, coarse->local));
  PetscCall(VecRestoreArrayRead(fine->smoother->x, &entries));
  PetscCall(VecGetArrayWrite(smoother->x, &values));
  PetscCall(PetscArraycpy(values, coarse->local, coarse->level->numOwned));
  PetscCall(VecRestoreArrayWrite(smoother->x, &values));
  PetscCall(VecCopy(smoother->x, smoother->start));
  PetscCall(VecSet(smoother->b, 0));
  smoother->kappaFloor    = fine->smoother->kappaFloor;
  smoother->firstStepNorm = 0;
  PetscCall(SmootherEvaluate(smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleDescendToStart(Solver solver, PetscInt l)
{
  Stage           *fine = &solver->stages[l], *coarse = fine + 1;
  const PetscReal *entries, *state                    = NULL;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  PetscCall(PetscArrayzero(coarse->local, coarse->level->numLocal));
  PetscCall(VecGetArrayRead(fine->smoother->x, &entries));
  PetscCall(InPressures(fine, entries, &state));
  BlocksMultTransposeAdd(&fine->transfer->pressure, NULL, state, coarse->local);
  PetscCall(VecRestoreArrayRead(fine->smoother->x, &entries));
  PetscCall(Enter(fine, coarse));
  PetscCall(SmootherBalanceFluxes(coarse->smoother, coarse->smoother->x, coarse->smoother->r));
  if (coarse->smoother->massKSP) PetscCall(SmootherEvaluate(coarse->smoother));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts R r in the coarse stage's local array, still to be summed. */
static PetscErrorCode RestrictResidual(Solver solver, Stage *fine, Stage *coarse)
{
  const Smoother   smoother = fine->smoother;
  const PetscInt   n        = smoother->mixed ? fine->level->numOwned : fine->level->numModes;
  const PetscReal *r;
  Vec              F = NULL;

  PetscFunctionBegin;
  PetscCall(SmootherScaleResidual(smoother, smoother->work, &F));
  PetscCall(VecGetArrayRead(F, &r));
  PetscCall(PetscArraycpy(fine->local, r, n));
  PetscCall(VecRestoreArrayRead(F, &r));
  PetscCall(PetscArrayzero(fine->local + n, fine->level->numLocal - n));
  PetscCall(PetscArrayzero(coarse->local, coarse->level->numLocal));
  TransferRestrict(fine->transfer, fine->local, coarse->local);
  if (!SolverIsTuned(solver)) PetscFunctionReturn(PETSC_SUCCESS);
  /* The pressure comes back with the potentials, so the residual goes down with their transpose. */
  for (PetscInt a = 0; a < coarse->level->graph->numCells; a++)
    coarse->byCell[a] = coarse->smoother->options.form == FORM_FACE ? -1 : -1 / coarse->smoother->mixed->state.kappa[a];
  BlocksMultTransposeAdd(&fine->transfer->potential, coarse->byCell, fine->local, coarse->local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CycleDescend(Solver solver, PetscInt l)
{
  Stage         *fine = &solver->stages[l], *coarse = fine + 1;
  const Smoother smoother = coarse->smoother;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  if (fine->smoother->mixed) PetscCall(LevelVecToLocal(fine->level, fine->smoother->x, fine->local));
  else PetscCall(MixedStateOfPressure(fine->level, smoother->options.form, fine->smoother->x, fine->local));
  TransferProject(fine->transfer, fine->local, coarse->local);
  PetscCall(Enter(fine, coarse));
  PetscCall(VecCopy(smoother->r, smoother->b));
  PetscCall(RestrictResidual(solver, fine, coarse));
  PetscCall(LevelSumToVec(coarse->level, coarse->local, smoother->r));
  PetscCall(VecAXPY(smoother->b, -1, smoother->r));
  PetscCall(VecNorm(smoother->r, NORM_2, &smoother->norm));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscFunctionReturn(PETSC_SUCCESS);
}
