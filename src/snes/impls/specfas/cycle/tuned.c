/* The tuned outer iteration, on the outer SNES's own equations. */
#include "cycle/cycle.h"
#include "tune.h"

typedef struct {
  const char *name;
  PetscBool   limited, monotone;
  PetscReal   newtonWeight, shift, damping;
  PetscInt    patience;
} Tactic;

static const Tactic tactics[] = {
    {"Newton", PETSC_TRUE, PETSC_FALSE, 1, 0, 1, 5},
    {"backtracking", PETSC_TRUE, PETSC_TRUE, 1, 0, 1, 4},
    {"Picard", PETSC_TRUE, PETSC_FALSE, 0, 0, 1, 8},
};

typedef struct {
  Solver    solver;
  Smoother  fine;
  Vec       bestX, bestF, savedX, savedF;
  PetscReal firstNorm, bestNorm, lastNorm, lowNorm, target, rate, greatestKappa, height;
  PetscInt  tactic, strikes;
  PetscBool improved, hasData, mayCorrect, gaveUp;
} Run;

static PetscErrorCode Survey(Run *run, PetscBool *isCold)
{
  const Stage          *stage    = &run->solver->stages[0];
  const Discretization *d        = stage->level->discretization;
  const Graph           graph    = d->graph;
  const Vec             rowScale = run->solver->model->rowScale;
  PetscReal             flow = 0, imbalance, extremes[4] = {0, 0, -PETSC_MAX_REAL, -PETSC_MAX_REAL};

  PetscFunctionBegin;
  PetscCall(ProblemSetState(stage->level->problem, run->fine->x));
  PetscCall(ProblemComputeGraphFluxes(stage->level->problem, stage->local));
  for (PetscInt f = 0; f < graph->numOwnedFaces; f++) flow += PetscAbsReal(stage->local[f]);
  for (PetscInt c = 0; c < graph->numCells; c++) {
    extremes[0] = PetscMax(extremes[0], d->kappa[c]);
    if (d->kappa[c] == 0) extremes[1] = 1; extremes[2] = PetscMax(extremes[2], d->elevation[c]); extremes[3] = PetscMax(extremes[3], -d->elevation[c]);
  }
  for (PetscInt f = graph->firstBoundaryFace; f < graph->numOwnedFaces; f++) {
    PetscReal kappa = 0;

    PetscCall(ProblemEvaluateKappa(stage->level->problem, graph->halfCell[2 * f], LevelBoundaryHead(stage->level, f), &kappa, NULL));
    if (kappa > extremes[0]) extremes[0] = kappa;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &flow, 1, MPIU_REAL, MPI_SUM, graph->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 4, MPIU_REAL, MPI_MAX, graph->comm)); run->height = extremes[2] + extremes[3];
  if (rowScale) PetscCall(VecPointwiseMult(run->fine->work, rowScale, run->fine->r));
  PetscCall(VecNorm(rowScale ? run->fine->work : run->fine->r, NORM_1, &imbalance));
  *isCold            = (PetscBool)(imbalance > 0.5 * flow);
  run->greatestKappa = extremes[1] ? (extremes[0] > 0 ? extremes[0] : 1) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestrictData(Run *run)
{
  const Solver solver = run->solver;
  const Vec    extra  = run->fine->work;

  PetscFunctionBegin;
  if (run->hasData) PetscFunctionReturn(PETSC_SUCCESS);
  run->hasData = PETSC_TRUE;
  if (solver->model->route == ROUTE_DESCRIBED) PetscFunctionReturn(CycleRestrictData(solver, solver->snes->vec_rhs));
  PetscCall(SpecFASProblemComputeResidual(solver->problem, run->fine->x, extra));
  if (solver->model->rowScale) PetscCall(VecPointwiseMult(run->savedF, solver->model->rowScale, run->fine->r));
  PetscCall(VecAXPY(extra, -1, solver->model->rowScale ? run->savedF : run->fine->r));
  PetscCall(CycleRestrictData(solver, extra));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restore(Run *run, Vec x, Vec F, PetscReal norm)
{
  PetscFunctionBegin;
  PetscCall(VecCopy(x, run->fine->x));
  PetscCall(VecCopy(F, run->fine->r));
  run->fine->norm = norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(Run *run)
{
  const Smoother  fine   = run->fine;
  const Tactic   *tactic = &tactics[run->tactic];
  const PetscReal before = fine->norm;
  const PetscBool hasLaw = (PetscBool)!fine->level->discretization->hasConstantLaw;

  PetscFunctionBegin;
  fine->limited      = (PetscBool)(tactic->limited && hasLaw);
  fine->monotone     = (PetscBool)(tactic->monotone || !hasLaw);
  fine->newtonWeight = run->solver->settings.linearization == SNES_SPECFAS_PICARD ? 0 : tactic->newtonWeight;
  fine->shift        = tactic->shift;
  fine->damping      = tactic->damping;
  fine->kappaFloor   = run->greatestKappa * PetscMin(1, run->bestNorm / run->firstNorm);
  fine->tolerance    = PetscMin(TUNE(ETAMAX, 1e-2), PetscMax(TUNE(EWG, 1) * pow(run->rate, TUNE(EWP, 2)), TUNE(ETAMIN, 1e-4)));
  if (fine->tolerance * before < TUNE(FINISH, 30) * run->target) fine->tolerance = PetscMin(0.1, 0.7 * run->target / before);
  PetscCall(CycleSmooth(run->solver, 0));
  run->rate = SmootherHasFailed(fine) ? 1 : fine->norm / before;
  if (fine->norm < 0.9 * run->lowNorm) run->strikes = 0;
  else run->strikes++;
  run->lowNorm = PetscMin(run->lowNorm, fine->norm);
  if (fine->norm < run->bestNorm) {
    run->bestNorm = fine->norm;
    run->improved = PETSC_TRUE;
    PetscCall(VecCopy(fine->x, run->bestX));
    PetscCall(VecCopy(fine->r, run->bestF));
  }
  if (run->strikes < tactic->patience * TUNE(PAT, 1) && !SmootherHasFailed(fine)) PetscFunctionReturn(PETSC_SUCCESS);
  run->strikes = 0;
  run->lowNorm = PETSC_MAX_REAL;
  run->rate    = 1;
  run->tactic++;
  if (run->tactic == (PetscInt)PETSC_STATIC_ARRAY_LENGTH(tactics)) {
    run->tactic   = 0;
    run->gaveUp   = (PetscBool)(run->bestNorm > 0.5 * run->lastNorm);
    run->lastNorm = run->bestNorm;
  }
  PetscCall(Restore(run, run->bestX, run->bestF, run->bestNorm));
  PetscCall(CycleMonitor(run->solver, 0, tactics[run->tactic].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TunedCycle(Run *run)
{
  const Smoother fine = run->fine;
  PetscReal      saved;

  PetscFunctionBegin;
  PetscCall(Step(run));
  if (!run->mayCorrect || run->gaveUp || fine->norm <= run->target || run->rate < TUNE(SLOW, 0.5)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RestrictData(run));
  saved = fine->norm;
  PetscCall(VecCopy(fine->x, run->savedX));
  PetscCall(VecCopy(fine->r, run->savedF));
  PetscCall(CycleCorrect(run->solver, 0));
  PetscCall(Step(run));
  if (fine->norm < saved) PetscFunctionReturn(PETSC_SUCCESS);
  run->mayCorrect = PETSC_FALSE;
  PetscCall(Restore(run, run->savedX, run->savedF, saved));
  PetscCall(CycleMonitor(run->solver, 0, "correction taken back"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveTuned(Solver solver)
{
  const SNES             snes   = solver->snes;
  const Smoother         fine   = solver->stages[0].smoother;
  const SNESSpecFASCycle cycle  = SolverCycle(solver);
  Run                    run    = {.solver  = solver,
                                   .fine    = fine,
                                   .bestX   = snes->work[0],
                                   .bestF   = snes->work[1],
                                   .savedX  = snes->work[2],
                                   .savedF  = snes->work[3],
                                   .rate    = 1,
                                   .lowNorm = PETSC_MAX_REAL};
  PetscBool              isCold = PETSC_FALSE;

  PetscFunctionBegin;
  run.tactic = TUNE(TACTIC, 0);
 fine->hasJacobian = solver->model->jacobianIsCurrent; fine->x = snes->vec_sol;
  fine->r           = snes->vec_func;
  fine->ownJacobian = (PetscBool)(solver->model->route == ROUTE_DESCRIBED);
  PetscCall(SNESSetFunction(fine->snes, fine->r, NULL, NULL));
  PetscCall(SNESSetJacobian(fine->snes, snes->jacobian, snes->jacobian_pre, NULL, NULL));
  PetscCall(VecNorm(fine->r, NORM_2, &fine->norm));
  run.firstNorm = run.bestNorm = run.lastNorm = fine->norm;
  run.target                                  = PetscMax(snes->rtol * fine->norm, snes->abstol);
  run.mayCorrect = (PetscBool)(solver->numLevels > 1 && cycle != SNES_SPECFAS_CYCLE_CASCADIC && TUNE(CORRECT, 0));
  PetscCall(VecCopy(fine->x, run.bestX));
  PetscCall(VecCopy(fine->r, run.bestF));
  PetscCall(Survey(&run, &isCold));
  for (PetscInt l = 0; l < solver->numLevels; l++) {
    const Smoother smoother = solver->stages[l].smoother;

    smoother->tolerance  = TUNE(CTOL, 1e-2);
    smoother->limited    = (PetscBool)!fine->level->discretization->hasConstantLaw;
    smoother->kappaFloor = run.greatestKappa; smoother->length = TUNE(LEN, 1) * run.height; smoother->monotone = smoother->options.form == FORM_UPWIND && TUNE(CMONO,1);
    if (isCold) smoother->krylov->isSetUp = PETSC_FALSE;
  }
  if (isCold && solver->numLevels > 1 && solver->model->route != ROUTE_ALGEBRAIC &&
      (cycle == SNES_SPECFAS_CYCLE_CASCADIC || cycle == SNES_SPECFAS_CYCLE_FULL)) {
    PetscCall(RestrictData(&run));
    PetscCall(CycleStart(solver));
    fine->hasJacobian = PETSC_FALSE;
  }
  for (PetscInt iteration = 1; !snes->reason; iteration++) {
    PetscBool onBest;

    PetscTryTypeMethod(snes, update, snes->iter);
    run.improved = PETSC_FALSE;
    do PetscCall(TunedCycle(&run));
    while (solver->numLevels > 1 && !run.improved && !run.gaveUp);
    onBest = (PetscBool)(fine->norm == run.bestNorm);
    if (!onBest) PetscCall(VecSwap(fine->x, run.bestX));
    if (!onBest) PetscCall(VecSwap(fine->r, run.bestF));
    PetscCall(SolverFinishIteration(solver, iteration, fine->wasFull ? fine->stepNorm : PETSC_MAX_REAL, run.bestNorm));
    if (!snes->reason && run.gaveUp) snes->reason = SNES_DIVERGED_LINE_SEARCH;
    if (snes->reason || onBest) continue;
    PetscCall(VecSwap(fine->x, run.bestX));
    PetscCall(VecSwap(fine->r, run.bestF));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
