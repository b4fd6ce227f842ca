/* The start of a tuned solve. */
#include "paper/cycle/run.h"
#include "paper/smoother/kirchhoff.h"

/* A state is cold if its cells' imbalances come to more than this share of the flow through the faces. */
static const PetscReal coldShare = 0.5;

static PetscErrorCode IsCold(Run *run, PetscBool *isCold)
{
  const Stage *stage = &run->solver->stages[0];
  PetscReal    flow  = 0, imbalance;
  Vec          F     = NULL;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(stage->level->problem, run->fine->x));
  PetscCall(ProblemComputeGraphFluxes(stage->level->problem, stage->local));
  for (PetscInt f = 0; f < stage->level->graph->numOwnedFaces; f++) flow += PetscAbsReal(stage->local[f]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &flow, 1, MPIU_REAL, MPI_SUM, stage->level->graph->comm));
  PetscCall(SmootherScaleResidual(run->fine, run->fine->work, &F));
  PetscCall(VecNorm(F, NORM_1, &imbalance));
  *isCold = (PetscBool) !(imbalance <= coldShare * flow);

  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where storage outweighs conduction over a few cells, as in a short time step, a solve is local and needs no coarse start. */
static PetscErrorCode FindLocality(Run *run)
{
  const Discretization *d       = run->fine->level->discretization;
  PetscReal             sums[2] = {0, 0}, term = 0, slope = 0;

  PetscFunctionBegin;
  run->fine->isLocal = PETSC_FALSE;
  if (!d->hasCellTerm) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    PetscCall(ProblemEvaluateCellTerm(run->solver->problem, c, d->pressure[c], &term, &slope));
    sums[0] += d->volume[c] * slope;
  }
  for (PetscInt f = 0; f < d->graph->firstBoundaryFace; f++)
    sums[1] += d->kappa[d->graph->halfCell[2 * f]] / LevelResistance(run->fine->level, f);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, d->graph->comm));
  run->fine->isLocal = (PetscBool)(sums[0] > 0.01 * sums[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the floor under kappa, and the height, at the problem's current state. */
static PetscErrorCode Survey(Run *run)
{
  enum { KAPPA, HAS_ZERO, TOP, DEPTH, NUM_MAXIMA };
  const Level           level              = run->fine->level;
  const Discretization *d                  = level->discretization;
  PetscReal             maxima[NUM_MAXIMA] = {0, 0, -PETSC_MAX_REAL, -PETSC_MAX_REAL};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    if (!d->active[c]) continue;
    maxima[KAPPA] = PetscMax(maxima[KAPPA], d->kappa[c]);
    maxima[TOP]   = PetscMax(maxima[TOP], d->elevation[c]);
    maxima[DEPTH] = PetscMax(maxima[DEPTH], -d->elevation[c]);
    if (d->kappa[c] == 0) maxima[HAS_ZERO] = 1;
  }
  for (PetscInt f = d->graph->firstBoundaryFace; f < d->graph->numOwnedFaces; f++) {
    PetscReal kappa = 0;

    PetscCall(ProblemEvaluateKappa(level->problem, d->graph->halfCell[2 * f], LevelBoundaryHead(level, f), &kappa, NULL));
    if (kappa > maxima[KAPPA]) maxima[KAPPA] = kappa;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, NUM_MAXIMA, MPIU_REAL, MPI_MAX, d->graph->comm));
  run->kappaFloor = maxima[HAS_ZERO] * (maxima[KAPPA] > 0 ? maxima[KAPPA] : 1);
  /* A Picard step knows nothing of kappa's slope, so it cannot be read as a step in kappa. */
  run->height = run->solver->settings.linearization == SNES_SPECFAS_NEWTON ? PetscMax(maxima[TOP] + maxima[DEPTH], 0) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The maximum principle: without sinks no pressure is below the least on the boundary, and without sources none is above the
   greatest. Harmonic averages let a cell that is dry enough pass for solved, so it matters that no iterate goes there. */
static PetscErrorCode FindBounds(Run *run, PetscReal bounds[2])
{
  const Discretization *d        = run->fine->level->discretization;
  const Vec             b        = run->solver->snes->vec_rhs;
  const PetscReal      *extra    = NULL;
  PetscReal             reach[2] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL}; /* down and up */

  PetscFunctionBegin;
  bounds[0] = -PETSC_MAX_REAL;
  bounds[1] = PETSC_MAX_REAL;
  if (run->fine->model->route != ROUTE_DESCRIBED || d->hasCellTerm) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt f = 0; f < d->graph->numOwnedFaces - d->graph->firstBoundaryFace; f++) {
    reach[0] = PetscMax(reach[0], -d->boundaryPressure[f]);
    reach[1] = PetscMax(reach[1], d->boundaryPressure[f]);
  }
  if (b) PetscCall(VecGetArrayRead(b, &extra));
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    const PetscReal load = d->load[c] + (b ? extra[c] : 0);

    if (load != 0) reach[load > 0] = PETSC_MAX_REAL;
  }
  if (b) PetscCall(VecRestoreArrayRead(b, &extra));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, reach, 2, MPIU_REAL, MPI_MAX, d->graph->comm));
  bounds[0] = -reach[0];
  bounds[1] = reach[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Goes back to the initial guess, and leaves the linear step that would lead from there to the current state as a guess. */
static PetscErrorCode TurnIntoGuess(Run *run)
{
  const Smoother        fine = run->fine;
  const Discretization *d    = fine->level->discretization;
  const PetscReal      *first;
  PetscReal            *guess;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(run->first.x, &first));
  PetscCall(VecGetArrayWrite(fine->before, &guess));
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    KirchhoffCell at = {.cell = c, .head = PressureOf(d, c, first[c]) - d->elevation[c], .length = fine->height};

    PetscCall(ProblemEvaluateKappa(fine->level->problem, c, at.head, &at.kappa, &at.slope));
    guess[c] = -KirchhoffLinearStep(at, d->pressure[c] - PressureOf(d, c, first[c]), d->kappa[c]);
  }
  PetscCall(VecRestoreArrayWrite(fine->before, &guess));
  PetscCall(VecRestoreArrayRead(run->first.x, &first));
  PetscCall(RunReturnTo(run, &run->first));
  fine->hasGuess  = PETSC_TRUE;
  run->mayCorrect = PETSC_FALSE; /* corrections would be as rough */
  PetscCall(CycleMonitor(run->solver, 0, "too rough to linearize at; kept as a guess for the linear solver"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunStart(Run *run)
{
  const Solver           solver    = run->solver;
  const SNESSpecFASCycle cycle     = SolverCycle(solver);
  PetscReal              bounds[2] = {0, 0};
  PetscBool              moved = PETSC_FALSE, started = PETSC_FALSE, wasRough = PETSC_FALSE, isRough = PETSC_FALSE;
  PetscBool              isCold = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ModelSettleFixedCells(solver->model, run->fine->x, run->fine->r, &moved));
  if (moved) PetscCall(SmootherEvaluate(run->fine));
  if (moved) run->fine->hasJacobian = PETSC_FALSE;
  PetscCall(RunKeep(run, &run->first));
  PetscCall(IsCold(run, &isCold));
  PetscCall(FindLocality(run));
  if (run->fine->isLocal) isCold = PETSC_FALSE;
  PetscCall(Survey(run));
  PetscCall(FindBounds(run, bounds));
  if (isCold && solver->model->route != ROUTE_ALGEBRAIC) solver->hasUsedCoarseLevels = PETSC_FALSE;
  for (PetscInt l = 0; l < solver->numLevels; l++) {
    const Smoother smoother = solver->stages[l].smoother;

    smoother->tolerance = 1e-2;
    smoother->limited   = (PetscBool)!run->fine->level->discretization->hasConstantLaw;

    smoother->damping    = 1;
    smoother->kappaFloor = run->kappaFloor;
    smoother->height     = run->height;
    PetscCall(PetscArraycpy(smoother->bounds, bounds, 2));
    if (isCold) smoother->krylov->isSetUp = PETSC_FALSE;
  }
  /* An algebraic model is linear, and says nothing about where the solution is. */
  if (!isCold || solver->numLevels == 1 || solver->model->route == ROUTE_ALGEBRAIC) PetscFunctionReturn(PETSC_SUCCESS);
  if (cycle != SNES_SPECFAS_CYCLE_CASCADIC && cycle != SNES_SPECFAS_CYCLE_FULL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RunIsRough(run, 1, &wasRough));
  PetscCall(RunRestrictData(run));

  PetscCall(CycleStart(solver, &started));
  if (!started) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RunIsRough(run, 1, &isRough));
  if (isRough && !wasRough && run->fine->norm > run->first.norm && run->kappaFloor == 0) PetscCall(TurnIntoGuess(run));
  else {
    run->fine->hasJacobian = PETSC_FALSE;
    run->fine->height      = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
