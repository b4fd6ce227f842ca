/* Giving a problem to a TS. The TS differences the stored water rather than the pressure, which conserves mass. */
#include <petsc/private/tsimpl.h>
#include "problem/problemimpl.h"

static const char clockName[] = "SpecFASClock";

/* What a TS has done with its problem. */
typedef struct {
  SpecFASProblem problem; /* referenced by the TS's DM */
  PetscBool      hasBegun;
  PetscReal      time, firstStorage;
  SpecFASBalance total;
} Clock;

PetscErrorCode ProblemSetTransient(SpecFASProblem problem, PetscBool isTransient)
{
  PetscFunctionBegin;
  if (isTransient == problem->discretization.isTimeStep) PetscFunctionReturn(PETSC_SUCCESS);
  problem->discretization.isTimeStep = isTransient;
  problem->stale |= STAGE_GRAPH | STAGE_LAWS;
  if (!problem->step.oldWater) PetscCall(PetscCalloc1(problem->numCells, &problem->step.oldWater));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The water in a unit volume of each free cell. */
static PetscErrorCode ListWater(SpecFASProblem problem, Vec p, PetscReal water[])
{
  const PetscScalar *values;
  PetscErrorCode     error = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(p, &values));
  for (PetscInt c = 0; c < problem->numCells && !error; c++) {
    water[c] = 0;
    if (IsFree(&problem->discretization, c)) error = ProblemEvaluateWater(problem, c, values[c], &water[c], NULL);
  }
  PetscCall(VecRestoreArrayRead(p, &values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormWater(PETSC_UNUSED TS ts, Vec p, Vec water, void *clock)
{
  const SpecFASProblem problem = ((Clock *)clock)->problem;
  PetscScalar         *values;

  PetscFunctionBegin;
  PetscCall(ProblemSetTransient(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetUp(problem));
  PetscCall(VecGetArrayWrite(water, &values));
  const PetscErrorCode error = ListWater(problem, p, values);

  PetscCall(VecRestoreArrayWrite(water, &values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only BDF differences the water for us. Backward Euler's step begins at the TS's solution, so we can do it there. */
static PetscErrorCode IsEuler(TS ts, PetscBool *isEuler)
{
  PetscBool isBDF;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSBEULER, isEuler));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSBDF, &isBDF));
  PetscCheck(*isEuler || isBDF, PetscObjectComm((PetscObject)ts), PETSC_ERR_SUP,
             "The TS type %s would not conserve mass; use -ts_type beuler or bdf", ((PetscObject)ts)->type_name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginEulerStep(TS ts, Clock *clock)
{
  TimeStep        *step = &clock->problem->step;
  PetscObjectState state;

  PetscFunctionBegin;
  step->shift = 1 / ts->time_step;
  PetscCall(PetscObjectStateGet((PetscObject)ts->vec_sol, &state));
  if (step->source != ts->vec_sol || step->sourceState != state) PetscCall(ListWater(clock->problem, ts->vec_sol, step->oldWater));
  step->source      = ts->vec_sol;
  step->sourceState = state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddStorage(SpecFASProblem problem, const PetscScalar rates[], PetscScalar F[])
{
  const Discretization *d     = &problem->discretization;
  PetscReal             water = 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    if (!IsFree(d, c)) continue;
    if (!rates) PetscCall(ProblemEvaluateWater(problem, c, d->pressure[c], &water, NULL));
    F[c] += d->volume[c] * (rates ? rates[c] : problem->step.shift * (water - problem->step.oldWater[c]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormResidual(TS ts, PETSC_UNUSED PetscReal t, Vec p, Vec rate, Vec F, void *clock)
{
  const SpecFASProblem problem = ((Clock *)clock)->problem;
  const PetscScalar   *rates;
  PetscScalar         *values;
  PetscBool            isEuler = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(IsEuler(ts, &isEuler));
  PetscCall(ProblemSetTransient(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemComputeResidual(problem, p, F));
  if (isEuler) PetscCall(BeginEulerStep(ts, (Clock *)clock));
  PetscCall(VecGetArrayRead(rate, &rates));
  PetscCall(VecGetArray(F, &values));
  const PetscErrorCode error = AddStorage(problem, isEuler ? NULL : rates, values);

  PetscCall(VecRestoreArray(F, &values));
  PetscCall(VecRestoreArrayRead(rate, &rates));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* BDF's formula is a backward Euler step from water that it has extrapolated. */
static PetscErrorCode BeginOtherStep(SpecFASProblem problem, Vec p, Vec rate, PetscReal shift)
{
  const PetscScalar *rates;

  PetscFunctionBegin;
  problem->step.shift  = shift;
  problem->step.source = NULL;
  PetscCall(ListWater(problem, p, problem->step.oldWater));
  PetscCall(VecGetArrayRead(rate, &rates));
  for (PetscInt c = 0; shift != 0 && c < problem->numCells; c++) problem->step.oldWater[c] -= rates[c] / shift;
  PetscCall(VecRestoreArrayRead(rate, &rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(TS ts, PETSC_UNUSED PetscReal t, Vec p, Vec rate, PetscReal shift, Mat A, Mat P, void *clock)
{
  const SpecFASProblem problem = ((Clock *)clock)->problem;
  PetscBool            isEuler = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(IsEuler(ts, &isEuler));
  PetscCall(ProblemSetTransient(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetUp(problem));
  if (isEuler) problem->step.shift = shift;
  else PetscCall(BeginOtherStep(problem, p, rate, shift));
  PetscCall(ProblemLinearize(problem, p, SLOPES_ALL, 0, P));
  if (A != P) PetscCall(ProblemLinearize(problem, p, SLOPES_ALL, 0, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A monitor. Flows count as backward Euler counts them: at the end of their step. */
static PetscErrorCode KeepBalance(PETSC_UNUSED TS ts, PetscInt step, PetscReal time, Vec p, void *ctx)
{
  Clock         *clock = (Clock *)ctx;
  SpecFASBalance now, *total = &clock->total;

  PetscFunctionBegin;
  PetscCall(ProblemSetTransient(clock->problem, PETSC_TRUE));
  PetscCall(SpecFASProblemComputeBalance(clock->problem, p, &now));
  if (!step || !clock->hasBegun)
    *clock = (Clock){.problem = clock->problem, .hasBegun = PETSC_TRUE, .time = time, .firstStorage = now.storage};
  const PetscReal dt = time - clock->time;

  total->inflow += dt * now.inflow;
  total->outflow += dt * now.outflow;
  total->source += dt * now.source;
  total->sink += dt * now.sink;
  total->heldInflow += dt * now.heldInflow;
  total->heldOutflow += dt * now.heldOutflow;
  total->runoff += dt * now.runoff;
  total->storage = now.storage - clock->firstStorage;
  clock->time    = time;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode QueryClock(TS ts, Clock **clock)
{
  PetscContainer container;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(ts, TS_CLASSID, 1);
  *clock = NULL;
  PetscCall(PetscObjectQuery((PetscObject)ts, clockName, (PetscObject *)&container));
  if (container) PetscCall(PetscContainerGetPointer(container, (void **)clock));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSQueryProblem(TS ts, SpecFASProblem *problem)
{
  PetscErrorCode (*function)(TS, PetscReal, Vec, Vec, Vec, void *);
  void *clock;

  PetscFunctionBegin;
  PetscCall(TSGetIFunction(ts, NULL, &function, &clock));
  *problem = function == FormResidual ? ((Clock *)clock)->problem : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Also gives the TS our defaults, which its options may then change. */
static PetscErrorCode CreateClock(TS ts, Clock **clock)
{
  PetscContainer container;
  TSAdapt        adapt;

  PetscFunctionBegin;
  PetscCall(PetscNew(clock));
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, *clock));
  PetscCall(CompatContainerFreesPointer(container));
  PetscCall(PetscObjectCompose((PetscObject)ts, clockName, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(TSMonitorSet(ts, KeepBalance, *clock, NULL));
  if (ts->exact_final_time == TS_EXACTFINALTIME_UNSPECIFIED) PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  if (((PetscObject)ts)->type_name) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSSetType(ts, TSBEULER));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTBASIC));
  PetscCall(TSSetMaxSNESFailures(ts, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSSpecFASSetProblem - Makes a `TS` solve a problem in time, in the form that conserves mass

  Collective

  Input Parameters:
+ ts      - the time stepper
- problem - the problem, to which it keeps a reference; every law must store water

  Level: beginner

  Note:
  The equations are d water / dt + F(p) = 0. A `TS` without a type gets `TSBEULER` with adaptive steps; `TSBDF` also serves. Its `SNES`
  may be of any type, and its `DM` is replaced by a clone. Change boundary values and sources with `TSSetPreStep()`.

.seealso: `TSSpecFASGetBalance()`, `SpecFASLawSetWaterContent()`, `SpecFASLawSetSpecificStorage()`, `SNESSpecFASSetProblem()`
@*/
PetscErrorCode TSSpecFASSetProblem(TS ts, SpecFASProblem problem)
{
  Clock *clock = NULL;
  DM     shared, own = NULL;
  Vec    F;
  Mat    J;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 2);
  PetscCall(QueryClock(ts, &clock));
  PetscCall(ProblemSetTransient(problem, PETSC_TRUE));
  if (clock && clock->problem == problem) PetscFunctionReturn(PETSC_SUCCESS);
  if (clock) PetscCall(TSReset(ts));
  else PetscCall(CreateClock(ts, &clock));
  *clock = (Clock){.problem = problem};
  PetscCall(TSGetDM(ts, &shared));
  PetscCall(ProblemCreateDM(problem, shared, &own));
  PetscCall(DMTSSetIFunction(own, FormResidual, clock));
  PetscCall(TSSetDM(ts, own));
  PetscCall(DMDestroy(&own));
  PetscCall(SpecFASProblemCreateVec(problem, &F));
  PetscCall(SpecFASProblemCreateMatrix(problem, &J));
  PetscCall(TSSetIFunction(ts, F, FormResidual, clock));
  PetscCall(TSSetIJacobian(ts, J, J, FormJacobian, clock));
  PetscCall(TSSetTransientVariable(ts, FormWater, clock));
  PetscCall(VecDestroy(&F));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  TSSpecFASGetBalance - Gets the volumes that have flowed since step 0, and the change of storage

  Not Collective

  Input Parameter:
. ts - the time stepper

  Output Parameter:
. balance - the sums over all ranks

  Level: intermediate

  Note:
  A monitor keeps them, so they follow `TSSolve()` but not a bare `TSStep()`. They close exactly under a method of first order, and to
  the error in time under BDF of a higher one.

.seealso: `TSSpecFASSetProblem()`, `SpecFASProblemComputeBalance()`
@*/
PetscErrorCode TSSpecFASGetBalance(TS ts, SpecFASBalance *balance)
{
  Clock *clock = NULL;

  PetscFunctionBegin;
  PetscCall(QueryClock(ts, &clock));
  PetscCheck(clock, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_WRONGSTATE, "The TS has no problem; call TSSpecFASSetProblem()");
  *balance = clock->total;
  PetscFunctionReturn(PETSC_SUCCESS);
}
