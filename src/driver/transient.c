/* A run in time, with PETSc's TS. */
#include "output/series.h"
#include "progress.h"

/* By default a step may err in p by this share of the range of p, or of the domain's height if that is more. */
static const PetscReal accuracy = 3e-3;
/* The first step is this share of the run, and without a terminal so many lines show the progress. */
static const PetscReal firstStep = 1e-6;
enum { NUM_LINES = 10 };

typedef struct {
  const Domain *domain;
  const Solver *solver;
  Series        series;
  Result       *result;
  PetscReal     start, end, height;
  PetscBool     hasTolerance;
  int           numLines;
} Timeline;

static PetscErrorCode FindHeight(const Domain *domain, PetscReal *height)
{
  const PetscReal *centers;
  PetscReal        extremes[2] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL};

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    extremes[0] = PetscMax(extremes[0], -centers[(cell + 1) * domain->dim - 1]);
    extremes[1] = PetscMax(extremes[1], centers[(cell + 1) * domain->dim - 1]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPIU_REAL, MPIU_MAX, PETSC_COMM_WORLD));
  *height = domain->gravity ? extremes[0] + extremes[1] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A tolerance relative to p itself would depend on the datum. */
static PetscErrorCode SetTolerance(TS ts, Vec p, PetscReal height)
{
  PetscReal lowest, highest;

  PetscFunctionBegin;
  PetscCall(VecMin(p, NULL, &lowest));
  PetscCall(VecMax(p, NULL, &highest));
  const PetscReal range = PetscMax(highest - lowest, height);

  PetscCall(TSSetTolerances(ts, range > 0 ? accuracy * range : PETSC_MAX_REAL, NULL, 1e-10, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(TS ts, PetscInt step, PetscReal time, Vec p, void *context)
{
  Timeline       *timeline = context;
  const PetscReal done     = (time - timeline->start) / (timeline->end - timeline->start);
  const int       numLines = (int)(NUM_LINES * done * (1 + 1e-12));
  PetscReal       dt;

  PetscFunctionBegin;
  PetscCall(TSGetTimeStep(ts, &dt));
  if (!timeline->hasTolerance) PetscCall(SetTolerance(ts, p, timeline->height));
  if (!ProgressShow("time %g of %g, step %" PetscInt_FMT " of length %.3g", (double)time, (double)timeline->end, step, (double)dt) &&
      numLines > timeline->numLines)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "time %.6g of %.6g, step %" PetscInt_FMT "\n", (double)time, (double)timeline->end, step));
  timeline->numLines = numLines;
  PetscCall(SeriesOffer(&timeline->series, time, timeline->domain, timeline->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every solve ends with a test that passes or fails, so its linearizations are counted before each. */
static PetscErrorCode CountSolve(TS ts, PETSC_UNUSED PetscReal time, PETSC_UNUSED PetscInt stage, PETSC_UNUSED Vec *states)
{
  Timeline *timeline;
  PetscInt  linearizations = 0, eigensolves = 0;

  PetscFunctionBegin;
  PetscCall(TSGetApplicationContext(ts, &timeline));
  if (timeline->solver->isSpecFAS) PetscCall(SNESSpecFASGetCounts(timeline->solver->snes, &linearizations, NULL, &eigensolves));
  else PetscCall(SNESGetIterationNumber(timeline->solver->snes, &linearizations));
  timeline->result->fineLinearizations += linearizations;
  timeline->result->eigensolves += eigensolves;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTS(Solver *solver, Timeline *timeline)
{
  PetscBool hasRelative;
  TSAdapt   adapt;

  PetscFunctionBegin;
  PetscCall(SolverDestroyMethods(solver));
  PetscCall(TSCreate(PETSC_COMM_WORLD, &solver->ts));
  PetscCall(TSSpecFASSetProblem(solver->ts, timeline->domain->problem));
  PetscCall(TSGetSNES(solver->ts, &solver->snes));
  PetscCall(PetscObjectReference((PetscObject)solver->snes));
  PetscCall(SolverSetDefaults(solver, 30));
  PetscCall(TSSetTimeStep(solver->ts, firstStep * timeline->end));
  PetscCall(TSSetMaxSteps(solver->ts, PETSC_MAX_INT));
  PetscCall(TSSetMaxStepRejections(solver->ts, 30));
  PetscCall(TSSetErrorIfStepFails(solver->ts, PETSC_FALSE));
  PetscCall(TSGetAdapt(solver->ts, &adapt));
  PetscCall(TSAdaptSetClip(adapt, 0.1, 2));
  PetscCall(TSSetApplicationContext(solver->ts, timeline));
  PetscCall(TSSetPostStage(solver->ts, CountSolve));
  PetscCall(TSMonitorSet(solver->ts, Monitor, timeline, NULL));
  PetscCall(FailureExplain(TSSetFromOptions(solver->ts), "in the solver's options"));
  PetscCall(TSGetTime(solver->ts, &timeline->start));
  InputCheck(timeline->end > timeline->start, "-ts_max_time: %.12g is not after the start, %.12g", (double)timeline->end,
             (double)timeline->start);
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ts_atol", &timeline->hasTolerance));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ts_rtol", &hasRelative));
  if (hasRelative) timeline->hasTolerance = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadResult(Solver *solver, Result *result)
{
  TSConvergedReason reason;
  PetscInt          numFailures;

  PetscFunctionBegin;
  PetscCall(TSGetConvergedReason(solver->ts, &reason));
  PetscCall(SNESGetConvergedReason(solver->snes, &result->reason));
  PetscCall(TSGetTime(solver->ts, &result->time));
  PetscCall(TSGetStepNumber(solver->ts, &result->timeSteps));
  PetscCall(TSGetStepRejections(solver->ts, &result->rejectedSteps));
  PetscCall(TSGetSNESFailures(solver->ts, &numFailures));
  PetscCall(TSGetSNESIterations(solver->ts, &result->iterations));
  PetscCall(TSGetKSPIterations(solver->ts, &result->fineLinearIterations));
  PetscCall(TSSpecFASGetBalance(solver->ts, &result->balance));
  PetscCall(SNESGetFunctionNorm(solver->snes, &result->residualNorm));
  result->isInTime = true;
  result->levels   = 1;
  if (solver->isSpecFAS) PetscCall(SNESSpecFASGetLevels(solver->snes, &result->levels));
  result->levels = PetscMax(result->levels, 1);
  if (reason < 0 && result->reason >= 0) result->reason = SNES_DIVERGED_MAX_IT;
  if (reason > 0 && result->reason <= 0) result->reason = SNES_CONVERGED_ITS;
  if (reason == TS_CONVERGED_ITS) PetscCall(Notice("-ts_max_steps ended the run at time %.6g", (double)result->time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Solver *solver, Timeline *timeline, const char path[])
{
  double start = MPI_Wtime();

  PetscFunctionBegin;
  PetscCall(OptionGetReal("-ts_max_time", &timeline->end));
  InputCheck(timeline->end > 0, "-ts_max_time: %.12g is not positive", (double)timeline->end);
  PetscCall(CreateTS(solver, timeline));
  PetscCall(FailureExplain(SpecFASProblemSetUp(timeline->domain->problem), "a run in time needs -theta_s or -specific_storage"));
  PetscCall(InitialStateSet(timeline->domain, &solver->solution));
  PetscCall(SolverGiveNotices(timeline->domain->problem, NULL));
  PetscCall(FindHeight(timeline->domain, &timeline->height));
  PetscCall(SeriesBegin(&timeline->series, path, timeline->start, timeline->end));
  PetscCall(SecondsSince(start, &timeline->result->setupSeconds));
  start = MPI_Wtime();
  PetscCall(TSSolve(solver->ts, solver->solution));
  PetscCall(SecondsSince(start, &timeline->result->solveSeconds));
  timeline->result->solveSeconds -= timeline->series.seconds;
  PetscCall(ReadResult(solver, timeline->result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverRunInTime(Solver *solver, const Domain *domain, const char path[], Result *result)
{
  Timeline             timeline = {.domain = domain, .solver = solver, .result = result};
  const PetscErrorCode code     = Advance(solver, &timeline, path);

  PetscFunctionBegin;
  PetscCall(SeriesEnd(&timeline.series));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
