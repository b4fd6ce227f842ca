/* The tuned outer iteration, on the outer SNES's own equations. */
#include "paper/cycle/run.h"

/* A step that cuts the residual by less than this calls for a coarse correction. */
static const PetscReal slowRate = 0.5;

enum { MAX_SETTLING = 12 };

/* An interpolated correction is rough, so it is judged after the step that follows it. The first that fails is the last. An
   algebraic model is too crude to risk a step on, and a local solve has too little to gain, so there it must stand by itself. */
static PetscErrorCode Correct(Run *run)
{
  PetscFunctionBegin;
  PetscCall(RunRestrictData(run));
  PetscCall(RunKeep(run, &run->saved));
  PetscCall(CycleCorrect(run->solver, 0));
  if ((run->solver->model->route != ROUTE_ALGEBRAIC && !run->fine->isLocal) || run->fine->norm < run->saved.norm) PetscCall(RunStep(run));
  if (run->fine->norm < slowRate * run->saved.norm) PetscFunctionReturn(PETSC_SUCCESS);
  run->mayCorrect = PETSC_FALSE;
  if (run->fine->norm <= run->saved.norm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RunReturnTo(run, &run->saved));
  PetscCall(CycleMonitor(run->solver, 0, "the correction did not help, and is taken back"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coarse levels get one turn in any case; after that, only when small steps make slow progress. */
static PetscErrorCode Cycle(Run *run)
{
  const Smoother fine = run->fine;

  PetscFunctionBegin;
  PetscCall(RunStep(run));
  if (!run->mayCorrect || run->gaveUp || fine->norm <= run->targetNorm) PetscFunctionReturn(PETSC_SUCCESS);
  if (!run->solver->hasUsedCoarseLevels || (run->rate > slowRate && fine->change < 2 && !run->tactic)) PetscCall(Correct(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual's norm cannot see cells whose kappa is many orders below the rest. While steps still change kappa there by more
   than the tolerance would suggest, they go on. */
static PetscErrorCode Settle(Run *run)
{
  const Smoother  fine    = run->fine;
  const PetscReal settled = 1 + 100 * PetscSqrtReal(PetscMax(run->targetNorm / run->firstNorm, 1e-8));

  PetscFunctionBegin;
  for (int i = 0; i < MAX_SETTLING && run->best.norm <= run->targetNorm && fine->change > settled && fine->change < PETSC_MAX_REAL; i++) {
    fine->tolerance = 1e-3;
    fine->search    = SEARCH_NONE;
    PetscCall(CycleSmooth(run->solver, 0));
    if (SmootherHasFailed(fine)) break;
    if (fine->norm <= run->targetNorm) PetscCall(RunKeep(run, &run->best));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last Newton step measures the best iterate's error if it was taken near it, and if the law was nearly linear along it. */
static PetscReal ErrorEstimate(const Run *run)
{
  const Smoother fine = run->fine;

  return fine->norm <= 10 * run->best.norm && (!fine->limited || fine->change < 1.01 || fine->change == PETSC_MAX_REAL) ? fine->stepNorm
                                                                                                                        : PETSC_MAX_REAL;
}

/* Shows the best iterate to the SNES, and takes the current one back if the solve goes on. */
static PetscErrorCode Report(Run *run, PetscInt iteration)
{
  const SNES      snes     = run->solver->snes;
  const Smoother  fine     = run->fine;
  const PetscBool isBest   = (PetscBool)(fine->norm == run->best.norm);
  const PetscReal stepNorm = ErrorEstimate(run);

  PetscFunctionBegin;
  if (!isBest) {
    PetscCall(RunKeep(run, &run->saved));
    PetscCall(RunReturnTo(run, &run->best));
  }
  PetscCall(SolverFinishIteration(run->solver, iteration, stepNorm, run->best.norm));
  if (!snes->reason && run->gaveUp)
    snes->reason = fine->reason == SNES_DIVERGED_LINEAR_SOLVE ? SNES_DIVERGED_LINEAR_SOLVE : SNES_DIVERGED_LINE_SEARCH;
  if (!snes->reason && !isBest) PetscCall(RunReturnTo(run, &run->saved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BindFinestLevel(Solver solver)
{
  const SNES     snes = solver->snes;
  const Smoother fine = solver->stages[0].smoother;

  PetscFunctionBegin;
  fine->x = snes->vec_sol;
  fine->r = snes->vec_func;

  fine->hasJacobian = solver->model->jacobianIsCurrent;
  fine->hasGuess    = PETSC_FALSE;
  fine->shift       = 0;
  fine->change      = PETSC_MAX_REAL;
  PetscCall(SNESSetFunction(fine->snes, fine->r, NULL, NULL));
  PetscCall(SNESSetJacobian(fine->snes, snes->jacobian, snes->jacobian_pre, NULL, NULL));
  PetscCall(VecNorm(fine->r, NORM_2, &fine->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveTuned(Solver solver)
{
  const SNES snes = solver->snes;
  Run        run  = {.solver     = solver,
                     .fine       = solver->stages[0].smoother,
                     .first      = {snes->work[2], 0},
                     .best       = {snes->work[0], 0},
                     .saved      = {snes->work[1], 0},
                     .rate       = 1,
                     .lowestNorm = PETSC_MAX_REAL};

  PetscFunctionBegin;
  PetscCall(BindFinestLevel(solver));
  PetscCall(RunKeep(&run, &run.best));
  run.firstNorm = run.roundNorm = run.best.norm;
  run.targetNorm                = PetscMax(snes->rtol * run.firstNorm, snes->abstol);
  run.mayCorrect                = (PetscBool)(solver->numLevels > 1 && SolverCycle(solver) != SNES_SPECFAS_CYCLE_CASCADIC);
  PetscTryTypeMethod(snes, update, snes->iter);
  PetscCall(RunStart(&run));
  for (PetscInt iteration = 1; !snes->reason; iteration++) {
    if (iteration > 1) PetscTryTypeMethod(snes, update, snes->iter);
    run.improved = PETSC_FALSE;
    do PetscCall(Cycle(&run));
    while (solver->numLevels > 1 && !run.improved && !run.gaveUp && ErrorEstimate(&run) > snes->stol * run.fine->snes->xnorm);
    PetscCall(Settle(&run));
    PetscCall(Report(&run, iteration));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
