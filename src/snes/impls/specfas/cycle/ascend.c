/* Moves to the next finer level. */
#include "cycle/cycle.h"
#include "tune.h"

static PetscInt VecLength(const Stage *stage)
{
  return stage->smoother->mixed ? stage->level->numOwned : stage->level->numModes;
}

/* y = alpha times the stage's local array. */
static PetscErrorCode VecSetFromLocal(Vec y, PetscReal alpha, const Stage *stage)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(y, &values));
  for (PetscInt i = 0, n = VecLength(stage); i < n; i++) values[i] = alpha * stage->local[i];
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
  if (fine->smoother->mixed)
    PetscCall(PetscArrayzero(fine->local + (replace ? level->numModes : level->numOwned),
                             level->numLocal - (replace ? level->numModes : level->numOwned)));
  for (PetscInt i = 0; replace && i < fine->transfer->pressure.rowStart[fine->aggregates->count]; i++)
    fine->local[fine->transfer->pressure.rows[i]] = 0;
  if (fine->smoother->mixed) TransferInterpolate(fine->transfer, coarse->local, fine->local);
  else BlocksMultAdd(&fine->transfer->pressure, NULL, coarse->local, fine->local);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Potentials are those of a uniform kappa. Under gravity they may be off by a good part of an aggregate's height, which is many
   times what changes a steep law by its own size. So a head stays within those of the aggregate and its neighbors. */
static PetscErrorCode BoundHeads(Stage *fine, Stage *coarse)
{
  const Level       level = coarse->level;
  const Graph       graph = level->graph;
  const MixedState *state = &coarse->smoother->mixed->state;
  PetscReal        *head  = coarse->scale;

  PetscFunctionBegin;
  for (PetscInt a = 0; a < graph->numCells; a++) head[a] = LevelMean(level, a, state->x) - level->elevation[a];
  PetscCall(GraphUpdateGhostReals(graph, head));
  for (PetscInt a = 0; a < graph->numCells; a++) {
    const PetscReal slack = state->slope[a] != 0 ? TUNE(SLACK, 0.5) * PetscAbsReal(state->kappa[a] / state->slope[a]) : 0;
    PetscReal       low = head[a] - slack, high = head[a] + slack;

    for (PetscInt k = graph->cellStart[a]; k < graph->cellStart[a + 1]; k++) {
      const PetscInt  half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];
      const PetscReal h = other == GRAPH_OUTSIDE ? LevelBoundaryHead(level, half / 2) : head[other];

      low  = PetscMin(low, h);
      high = PetscMax(high, h);
    }
    for (PetscInt i = fine->aggregates->cellStart[a]; i < fine->aggregates->cellStart[a + 1]; i++) {
      const PetscInt  c = fine->aggregates->cells[i];
      const PetscReal h = LevelMean(fine->level, c, fine->local) - fine->level->elevation[c];

      fine->local[LevelModeStart(fine->level, c)] += LevelOne(fine->level, c) * (PetscClipInterval(h, low, high) - h);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the cell form, the potentials of a flux are differences of Kirchhoff's Phi. */
static PetscErrorCode AddKirchhoffPotentials(Stage *fine, Stage *coarse)
{
  const Smoother smoother = fine->smoother;

  PetscFunctionBegin;
  for (PetscInt a = 0; a < coarse->level->graph->numCells; a++) coarse->scale[a] = 1 / coarse->smoother->mixed->state.kappa[a];
  PetscCall(PetscArrayzero(fine->local, VecLength(fine)));
  BlocksMultAdd(&fine->transfer->potential, coarse->scale, coarse->local, fine->local);
  PetscCall(VecSetFromLocal(smoother->work, -1, fine));
  if (smoother->limited) PetscCall(SmootherLimitStep(smoother, smoother->x, smoother->work));
  PetscCall(VecAXPY(smoother->x, -1, smoother->work));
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
  PetscCall(MixedEvaluate(coarse->smoother->mixed, coarse->smoother->x, &coarse->smoother->mixed->state));
  PetscCall(Interpolate(fine, coarse, replace));
  if (coarse->smoother->options.form == FORM_UPWIND) {
    BlocksMultAdd(&fine->transfer->potential, NULL, coarse->local, fine->local);
    if (replace) PetscCall(BoundHeads(fine, coarse));
  }
  PetscCall(VecSetFromLocal(smoother->x, 1, fine));
  if (coarse->smoother->options.form == FORM_CELL) PetscCall(AddKirchhoffPotentials(fine, coarse));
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
  PetscCall(VecSetFromLocal(replace ? smoother->x : smoother->work, 1, fine));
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
