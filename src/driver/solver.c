#include "solver.h"
#include "progress.h"

/* Stands between a SNES of another type and its Jacobian. */
typedef struct {
  PetscErrorCode (*compute)(SNES, Vec, Mat, Mat, void *);
  void    *context;
  PetscInt count;
} JacobianCounter;

static PetscErrorCode CountJacobian(SNES snes, Vec p, Mat J, Mat P, void *context)
{
  JacobianCounter *counter = context;

  counter->count++;
  return counter->compute(snes, p, J, P, counter->context);
}

static PetscErrorCode ShowProgress(PETSC_UNUSED SNES snes, PetscInt iteration, PetscReal norm, PETSC_UNUSED void *context)
{
  (void)ProgressShow("iteration %" PetscInt_FMT ", residual %.2e", iteration, (double)norm);
  return PETSC_SUCCESS;
}

PetscErrorCode SolverSetDefaults(Solver *solver, PetscInt maxIterations)
{
  const char *type  = SNESSPECFAS;
  PetscBool   reuse = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(OptionGetText("-snes_type", &type));
  PetscCall(OptionGetBool("-sweep_reuse_aggregates", &reuse));
  PetscCall(FailureExplain(SNESSetType(solver->snes, type), "-snes_type"));
  PetscCall(PetscObjectTypeCompare((PetscObject)solver->snes, SNESSPECFAS, &solver->isSpecFAS));
  PetscCall(SNESSetTolerances(solver->snes, PETSC_DEFAULT, 1e-8, 0, maxIterations, PETSC_DEFAULT));
  PetscCall(SNESSpecFASSetReuseAggregates(solver->snes, reuse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* problem may be NULL, for -help. */
PetscErrorCode SolverCreateSNES(Solver *solver, SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &solver->snes));
  /* This resets the SNES, so it comes before the type: SNESQN does not survive a reset. */
  if (problem) PetscCall(SNESSpecFASSetProblem(solver->snes, problem));
  PetscCall(SolverSetDefaults(solver, 200));
  PetscCall(SNESMonitorSet(solver->snes, ShowProgress, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverDestroyMethods(Solver *solver)
{
  PetscFunctionBegin;
  PetscCall(SNESDestroy(&solver->snes));
  PetscCall(TSDestroy(&solver->ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverDestroy(Solver *solver)
{
  PetscFunctionBegin;
  PetscCall(SolverDestroyMethods(solver));
  PetscCall(VecDestroy(&solver->solution));
  PetscCall(VecDestroy(&solver->previous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc takes any number for these, and a tolerance of NaN or above 1 would pass for convergence or forbid it. */
static PetscErrorCode CheckTolerances(void)
{
  static const char *const options[] = {"-snes_rtol", "-snes_atol", "-snes_stol"};

  PetscFunctionBegin;
  for (size_t o = 0; o < PETSC_STATIC_ARRAY_LENGTH(options); o++) {
    PetscReal value = 0;

    PetscCall(OptionGetReal(options[o], &value));
    InputCheck(value >= 0, "%s: %.12g is negative", options[o], (double)value);
    InputCheck(o > 0 || value < 1, "%s: %.12g is not below 1", options[o], (double)value);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverGiveNotices(SpecFASProblem problem, Vec p)
{
  const char *const *notices;
  PetscInt           count;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetNotices(problem, p, &count, &notices));
  for (PetscInt n = 0; n < count; n++) PetscCall(Notice("%s", notices[n]));
  PetscCall(NoticesPrint());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(Solver *solver, const Domain *domain)
{
  SpecFASProblem problem = domain->problem;
  PetscInt       maxIterations;

  PetscFunctionBegin;
  PetscCall(InitialStateSet(domain, &solver->solution));
  PetscCall(SolverGiveNotices(problem, NULL));
  if (!solver->snes) PetscCall(SolverCreateSNES(solver, problem));
  PetscCall(FailureExplain(SNESSetFromOptions(solver->snes), "in the solver's options"));
  PetscCall(SNESGetTolerances(solver->snes, NULL, NULL, NULL, &maxIterations, NULL));
  InputCheck(maxIterations >= 0, "-snes_max_it: %" PetscInt_FMT " is negative", maxIterations);
  PetscCall(SNESSetSolution(solver->snes, solver->solution));
  PetscCall(SNESSetUp(solver->snes));
  PetscCall(SNESSpecFASUpdateHierarchy(solver->snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAndCount(Solver *solver, Result *result)
{
  SNES            snes    = solver->snes;
  JacobianCounter counter = {0};

  PetscFunctionBegin;
  if (solver->isSpecFAS) {
    PetscCall(SNESSolve(snes, NULL, solver->solution));
    PetscCall(SNESSpecFASGetLevels(snes, &result->levels));
    result->levels = PetscMax(result->levels, 1);
    PetscCall(SNESSpecFASGetCounts(snes, &result->fineLinearizations, &result->fineLinearIterations, &result->eigensolves));
  } else {
    PetscCall(SNESGetJacobian(snes, NULL, NULL, &counter.compute, &counter.context));
    PetscCall(SNESSetJacobian(snes, NULL, NULL, CountJacobian, &counter));
    PetscCall(SNESSolve(snes, NULL, solver->solution));
    PetscCall(SNESSetJacobian(snes, NULL, NULL, counter.compute, counter.context));
    PetscCall(SNESGetLinearSolveIterations(snes, &result->fineLinearIterations));
    result->fineLinearizations = counter.count;
    result->levels             = 1;
  }
  PetscCall(SNESGetIterationNumber(snes, &result->iterations));
  PetscCall(SNESGetConvergedReason(snes, &result->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stops where a solve from -initial_value would: relative to a good start's own residual, the tolerance may be out of reach. */
static PetscErrorCode SolveFromPrevious(Solver *solver, SpecFASProblem problem, Result *result)
{
  PetscReal atol, rtol, stol, coldNorm;
  PetscInt  maxIterations, maxEvaluations;

  PetscFunctionBegin;
  PetscCall(ResultComputeResidualNorm(problem, solver->solution, &coldNorm));
  PetscCall(VecCopy(solver->previous, solver->solution));
  PetscCall(SNESGetTolerances(solver->snes, &atol, &rtol, &stol, &maxIterations, &maxEvaluations));
  if (isfinite(coldNorm))
    PetscCall(SNESSetTolerances(solver->snes, PetscMax(atol, rtol * coldNorm), 0, stol, maxIterations, maxEvaluations));
  PetscCall(SolveAndCount(solver, result));
  PetscCall(SNESSetTolerances(solver->snes, atol, rtol, stol, maxIterations, maxEvaluations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveSteady(Solver *solver, const Domain *domain, PetscBool fromPrevious, Result *result)
{
  double start = MPI_Wtime();

  PetscFunctionBegin;
  PetscCall(SetUp(solver, domain));
  PetscCall(SecondsSince(start, &result->setupSeconds));

  start = MPI_Wtime();
  PetscCall(fromPrevious && solver->previous ? SolveFromPrevious(solver, domain->problem, result) : SolveAndCount(solver, result));
  PetscCall(SecondsSince(start, &result->solveSeconds));

  if (fromPrevious && result->reason > 0) {
    if (!solver->previous) PetscCall(VecDuplicate(solver->solution, &solver->previous));
    PetscCall(VecCopy(solver->solution, solver->previous));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverSolve(Solver *solver, Domain *domain, PetscBool fromPrevious, const char path[], Result *result)
{
  PetscBool      isInTime;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(CheckTolerances());
  PetscCall(PetscOptionsHasName(NULL, NULL, "-ts_max_time", &isInTime));
  ProgressBegin();
  code = isInTime ? SolverRunInTime(solver, domain, path, result) : SolveSteady(solver, domain, fromPrevious, result);
  ProgressEnd();
  PetscCall(code);
  if (result->reason > 0) PetscCall(SolverGiveNotices(domain->problem, solver->solution));
  PetscCall(ResultMeasure(domain, solver->solution, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}
