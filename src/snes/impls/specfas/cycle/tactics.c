/* The steps on the finest level of a tuned solve, and what to try when they make no progress. */
#include "cycle/run.h"

typedef struct {
  const char *name;
  Slopes      slopes;
  PetscBool   limited, monotone;
  PetscBool   afresh; /* from the initial guess, because the best iterate may lie in a dead end */
  PetscReal   shift;
  PetscInt    patience; /* steps in a row that may fail to cut the residual by a tenth */
} Tactic;

static const Tactic tactics[] = {
    {.name = "trying full Newton steps", .slopes = SLOPES_ALL, .limited = PETSC_TRUE, .patience = 5},
    {.name = "trying Newton with backtracking", .slopes = SLOPES_ALL, .limited = PETSC_TRUE, .monotone = PETSC_TRUE, .patience = 4},
    {.name     = "trying Newton with backtracking from the initial guess",
     .slopes   = SLOPES_ALL,
     .limited  = PETSC_TRUE,
     .monotone = PETSC_TRUE,
     .afresh   = PETSC_TRUE,
     .patience = 6},
    {.name = "trying Picard steps from the initial guess", .slopes = SLOPES_NONE, .afresh = PETSC_TRUE, .patience = 6},
    {.name     = "trying pseudo-time steps from the initial guess",
     .slopes   = SLOPES_MONOTONE,
     .limited  = PETSC_TRUE,
     .afresh   = PETSC_TRUE,
     .shift    = 1,
     .patience = 30},
    /* Free of the model, in case that is what misleads. */
    {.name     = "trying plain Newton with backtracking from the initial guess",
     .slopes   = SLOPES_ALL,
     .monotone = PETSC_TRUE,
     .afresh   = PETSC_TRUE,
     .patience = 50},
};

enum { NUM_TACTICS = PETSC_STATIC_ARRAY_LENGTH(tactics) };

/* A solution may be rough itself, so the whole Jacobian comes back once the steps have become small.
   Without gravity, a state that Kirchhoff's transform has reached bears steeper drops than others. */
static PetscErrorCode ChooseSlopes(Run *run, Slopes slopes)
{
  const Smoother        fine    = run->fine;
  const Discretization *d       = fine->level->discretization;
  PetscBool             isRough = PETSC_FALSE;

  PetscFunctionBegin;
  if (run->solver->settings.linearization == SNES_SPECFAS_PICARD) slopes = SLOPES_NONE;
  if (slopes == SLOPES_ALL && fine->limited && fine->change > 2 && d->average == SPECFAS_AVERAGE_HARMONIC && !fine->monotone &&
      !run->isLocal)
    PetscCall(RunIsRough(run, d->gravity || fine->change == PETSC_MAX_REAL ? 1 : 4, &isRough));
  fine->slopes = isRough ? SLOPES_MONOTONE : slopes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Newton step costs about one Krylov iteration, so it is cheaper to stop a linear solve early than to overshoot what the
   nonlinearity allows. Near the end, one solve goes all the way. */
static PetscReal LinearTolerance(const Run *run)
{
  const PetscReal tolerance = PetscClipInterval(run->rate * run->rate, 1e-3, 1e-2);
  const PetscReal remaining = run->targetNorm / run->fine->norm;

  if (run->fine->hasGuess) return 3e-3;
  /* Backtracking that gets nowhere may be due to the error of an inexact step, in cells that the residual hardly sees. */
  if (run->fine->monotone && run->strikes && run->rate > 0.99) return 1e-6;
  return tolerance < 100 * remaining ? PetscMin(0.1, 0.7 * remaining) : tolerance;
}

static PetscErrorCode NextTactic(Run *run)
{
  PetscFunctionBegin;
  run->strikes    = 0;
  run->rate       = 1;
  run->lowestNorm = PETSC_MAX_REAL;
  /* A fresh start would only repeat itself. */
  if (++run->tactic > run->furthestTactic) run->furthestTactic = run->tactic;
  else if (tactics[run->tactic].afresh) run->tactic = run->furthestTactic + (run->furthestTactic < NUM_TACTICS);
  run->furthestTactic = PetscMax(run->furthestTactic, run->tactic);
  if (run->tactic == NUM_TACTICS) {
    run->tactic    = 0;
    run->gaveUp    = (PetscBool)(run->best.norm > 0.5 * run->roundNorm);
    run->roundNorm = run->best.norm;
  }
  run->fine->shift   = tactics[run->tactic].shift;
  run->fine->height  = run->height;
  run->fine->damping = 1;
  run->fine->change  = PETSC_MAX_REAL;
  PetscCall(RunReturnTo(run, tactics[run->tactic].afresh ? &run->first : &run->best));
  PetscCall(CycleMonitor(run->solver, 0, run->gaveUp ? "no tactic is left" : tactics[run->tactic].name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunStep(Run *run)
{
  const Smoother  fine     = run->fine;
  const Tactic   *tactic   = &tactics[run->tactic];
  const PetscReal before   = fine->norm;
  const PetscInt  patience = tactic->patience * (run->solver->settings.linearization == SNES_SPECFAS_PICARD ? 4 : 1); /* it oscillates */
  const PetscBool hasLaw   = (PetscBool)!fine->level->discretization->hasConstantLaw;

  PetscFunctionBegin;
  fine->limited  = (PetscBool)(tactic->limited && hasLaw);
  fine->monotone = (PetscBool)(tactic->monotone || (!hasLaw && !run->tactic));

  fine->kappaFloor = run->kappaFloor * PetscMin(1, run->best.norm / run->firstNorm);
  fine->tolerance  = LinearTolerance(run);
  PetscCall(ChooseSlopes(run, tactic->slopes));
  PetscCall(CycleSmooth(run->solver, 0));
  /* A program's Jacobian has empty rows where its kappa is exactly zero, but a recovered law is positive everywhere. */
  if (fine->reason == SNES_DIVERGED_LINEAR_SOLVE && fine->model->route != ROUTE_DESCRIBED && fine->limited && fine->slopes == SLOPES_ALL) {
    fine->slopes = SLOPES_MONOTONE;
    PetscCall(CycleSmooth(run->solver, 0));
  }
  run->rate = SmootherHasFailed(fine) ? 1 : fine->norm / before;
  /* Picard's steps overshoot where gravity carries kappa, and no line search on this residual tells by how much. */
  fine->damping = fine->slopes == SLOPES_NONE ? PetscClipInterval(fine->damping * (run->rate > 1 ? 0.5 : 1.05), 0.2, 1) : 1;
  fine->shift *= PetscMin(run->rate, 2) / 2;
  run->strikes    = fine->norm < 0.9 * run->lowestNorm ? 0 : run->strikes + 1;
  run->lowestNorm = PetscMin(run->lowestNorm, fine->norm);
  if (fine->norm < run->best.norm) {
    run->improved = PETSC_TRUE;
    PetscCall(RunKeep(run, &run->best));
  }
  /* No tactic gets below rounding. */
  if (run->strikes > 1 && !run->tactic && fine->stepNorm < 1e3 * PETSC_MACHINE_EPSILON * fine->snes->xnorm) run->gaveUp = PETSC_TRUE;
  else if (run->strikes >= patience || SmootherHasFailed(fine) || (fine->linearReduction > 0.2 && run->rate > 0.9))
    PetscCall(NextTactic(run));
  else if (run->tactic && fine->norm < 0.1 * run->roundNorm && fine->norm == run->best.norm && fine->change < 1.5) {
    /* The rescue is over, and the other tactics would converge only slowly. */
    run->tactic    = 0;
    run->roundNorm = fine->norm;
    fine->shift    = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
