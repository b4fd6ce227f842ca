/* Moves to the next finer level. */
#include "paper/cycle/cycle.h"

static PetscInt VecLength(const Stage *stage)
{
  return stage->smoother->mixed ? stage->level->numOwned : stage->level->numModes;
}

static PetscErrorCode VecSetFromLocal(Vec y, const Stage *stage)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(y, &values));
  PetscCall(PetscArraycpy(values, stage->local, VecLength(stage)));
  for (PetscInt c = 0; !stage->smoother->mixed && c < VecLength(stage); c++) values[c] -= PressureOf(stage->level->discretization, c, 0);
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
  PetscCall(PetscArraycpy(fine->local, x, VecLength(fine)));
  PetscCall(VecRestoreArrayRead(fine->smoother->x, &x));
  for (PetscInt c = 0; !fine->smoother->mixed && c < VecLength(fine); c++)
    fine->local[c] = PressureOf(level->discretization, c, fine->local[c]);
  if (fine->smoother->mixed)
    PetscCall(PetscArrayzero(fine->local + (replace ? level->numModes : level->numOwned),
                             level->numLocal - (replace ? level->numModes : level->numOwned)));
  for (PetscInt i = 0; replace && i < fine->transfer->pressure.rowStart[fine->aggregates->count]; i++)
    fine->local[fine->transfer->pressure.rows[i]] = 0;
  if (fine->smoother->mixed) TransferInterpolate(fine->transfer, coarse->local, fine->local);
  else BlocksMultAdd(&fine->transfer->pressure, coarse->local, fine->local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Potentials are those of a uniform kappa, and do not match across coarse faces. In a steep law, or beside a well, their errors
   can change kappa by orders of magnitude. So an interpolated head stays within those of the aggregate and its neighbors, or
   within half an e-fold of kappa from the aggregate's. head is by own cell and ghost. */
static void BoundHead(Level level, PetscInt a, const PetscReal head[], PetscReal rate, PetscReal bounds[2])
{
  const Graph     graph = level->graph;
  const PetscReal slack = rate != 0 ? 0.5 / PetscAbsReal(rate) : 0;

  bounds[0] = head[a] - slack;
  bounds[1] = head[a] + slack;
  for (PetscInt k = graph->cellStart[a]; k < graph->cellStart[a + 1]; k++) {
    const PetscInt  half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];
    const PetscReal h = other == GRAPH_OUTSIDE ? LevelBoundaryHead(level, half / 2) : head[other];

    bounds[0] = PetscMin(bounds[0], h);
    bounds[1] = PetscMax(bounds[1], h);
  }
}

/* In the face form a flux's potential is a difference of Kirchhoff's Phi; an exponential law turns it into one of pressure. */
static PetscReal PressureOfPotential(PetscReal potential, PetscReal kappa, PetscReal rate)
{
  const PetscReal linear = kappa > 0 ? potential / kappa : 0;

  return rate != 0 ? log1p(PetscMax(rate * linear, -0.9)) / rate : linear;
}

/* Adds the potentials of the fluxes in the coarse stage's local array to the pressures in the fine one's. */
static PetscErrorCode AddPotentials(Stage *fine, Stage *coarse, PetscBool bounded)
{
  const Level       level = fine->level;
  const Mixed       mixed = coarse->smoother->mixed;
  const MixedState *state = &mixed->state;
  PetscReal        *head  = coarse->byCell, *potential;
  const PetscReal  *limit = fine->smoother->bounds;

  PetscFunctionBegin;
  PetscCall(MixedEvaluate(mixed, coarse->smoother->x, &mixed->state));
  for (PetscInt a = 0; a < fine->aggregates->count; a++) head[a] = LevelMean(coarse->level, a, state->x) - coarse->level->elevation[a];
  PetscCall(GraphUpdateGhostReals(coarse->level->graph, head));
  PetscCall(VecSet(fine->smoother->work, 0));
  PetscCall(VecGetArray(fine->smoother->work, &potential));
  BlocksMultAdd(&fine->transfer->potential, coarse->local, potential);
  for (PetscInt a = 0; a < fine->aggregates->count; a++) {
    const PetscReal rate      = state->kappa[a] > 0 ? state->slope[a] / state->kappa[a] : 0;
    PetscReal       bounds[2] = {-PETSC_MAX_REAL, PETSC_MAX_REAL};

    if (bounded) BoundHead(coarse->level, a, head, rate, bounds);
    for (PetscInt i = fine->aggregates->cellStart[a]; i < fine->aggregates->cellStart[a + 1]; i++) {
      const PetscInt  c = fine->aggregates->cells[i];
      const PetscReal h = LevelMean(level, c, fine->local) - level->elevation[c], mean = LevelMean(level, c, potential);
      const PetscReal rise = mixed->form == FORM_FACE ? PressureOfPotential(mean, state->kappa[a], rate) : mean;

      fine->local[LevelModeStart(level, c)] +=
          LevelOne(level, c) * (PetscClipInterval(PetscClipInterval(h + rise, bounds[0], bounds[1]), limit[0] - level->elevation[c],
                                                  limit[1] - level->elevation[c]) -
                                h);
    }
  }
  PetscCall(VecRestoreArray(fine->smoother->work, &potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A program's checks see the move from before to x as one more step. */
static PetscErrorCode CheckMove(Smoother smoother, Vec before)
{
  const SNESLineSearch search   = smoother->outer->linesearch;
  PetscBool            changedY = PETSC_FALSE, changedX = PETSC_FALSE;

  PetscFunctionBegin;
  if (smoother->mixed || !search) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecWAXPY(smoother->work, -1, smoother->x, before));
  PetscCall(SNESLineSearchSetLambda(search, 1));
  PetscCall(SNESLineSearchPreCheck(search, before, smoother->work, &changedY));
  if (changedY) PetscCall(VecWAXPY(smoother->x, -1, smoother->work, before));
  PetscCall(SNESLineSearchPostCheck(search, before, smoother->work, smoother->x, &changedY, &changedX));
  if (changedY && !changedX) PetscCall(VecWAXPY(smoother->x, -1, smoother->work, before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coarse stage's local array holds what to interpolate. A move that leaves no finite residual is taken back. */
static PetscErrorCode AscendTuned(Stage *fine, Stage *coarse, PetscBool replace)
{
  const Smoother smoother = fine->smoother;

  PetscFunctionBegin;
  PetscCall(VecCopy(smoother->x, smoother->before));
  PetscCall(Interpolate(fine, coarse, replace));
  PetscCall(AddPotentials(fine, coarse, (PetscBool)(replace && smoother->limited)));
  PetscCall(VecSetFromLocal(smoother->x, fine));
  PetscCall(CheckMove(smoother, smoother->before));
  PetscCall(SmootherBalanceFluxes(smoother, smoother->x, smoother->r));
  PetscCall(SmootherEvaluate(smoother));
  if (!PetscIsInfOrNanReal(smoother->norm)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCopy(smoother->before, smoother->x));
  PetscCall(SmootherEvaluate(smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AscendPaper(Stage *fine, Stage *coarse, PetscBool replace)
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
  Stage         *fine = &solver->stages[l], *coarse = fine + 1;
  const Smoother below = coarse->smoother;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_INTERPOLATE));
  if (!replace) PetscCall(VecWAXPY(below->work, -1, below->start, below->x));
  PetscCall(LevelVecToLocal(coarse->level, replace ? below->x : below->work, coarse->local));
  PetscCall(SolverIsTuned(solver) ? AscendTuned(fine, coarse, replace) : AscendPaper(fine, coarse, replace));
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
