/* The steps on the finest level of a tuned solve, and what to try when they make no progress. */
#include "cycle/run.h"

typedef struct {
  const char *name;
  Slopes      slopes;
  Search      search;
  PetscBool   limited;
  PetscBool   afresh; /* from the initial guess, because the best iterate may lie in a dead end */
  PetscReal   shift;
  PetscInt    patience; /* steps in a row that may fail to cut the residual by a tenth */
} Tactic;

/* Each list ends with an entry that has no name. */
static const Tactic withLaw[] = {
    {.name = "trying full Newton steps", .slopes = SLOPES_ALL, .limited = PETSC_TRUE, .patience = 5},
    {.name = "trying Newton with backtracking", .slopes = SLOPES_ALL, .limited = PETSC_TRUE, .search = SEARCH_RESIDUAL, .patience = 4},
    {.name     = "trying Newton with backtracking from the initial guess",
     .slopes   = SLOPES_ALL,
     .limited  = PETSC_TRUE,
     .search   = SEARCH_RESIDUAL,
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
     .search   = SEARCH_RESIDUAL,
     .afresh   = PETSC_TRUE,
     .patience = 50},
    {0}};

/* Most scalar problems without a law minimize an energy, which measures a step better than the residual does. */
static const Tactic withoutLaw[] = {
    {.name = "trying Newton steps to the least energy", .slopes = SLOPES_ALL, .search = SEARCH_ENERGY, .patience = 15},
    {.name = "trying Newton with backtracking", .slopes = SLOPES_ALL, .search = SEARCH_RESIDUAL, .patience = 3},
    {.name = "trying pseudo-time steps from the initial guess", .slopes = SLOPES_ALL, .afresh = PETSC_TRUE, .shift = 1, .patience = 30},
    {.name     = "trying plain Newton with backtracking from the initial guess",
     .slopes   = SLOPES_ALL,
     .search   = SEARCH_RESIDUAL,
     .afresh   = PETSC_TRUE,
     .patience = 50},
    {0}};

/* A law that could not be recovered gives neither a transform nor an energy. Backtracking may crawl for a dozen steps, and then converge. */
static const Tactic withUnknownLaw[] = {
    {.name = "trying Newton with backtracking", .slopes = SLOPES_ALL, .search = SEARCH_RESIDUAL, .patience = 25},
    {.name = "trying Newton steps to the least energy", .slopes = SLOPES_ALL, .search = SEARCH_ENERGY, .patience = 15},
    {.name = "trying pseudo-time steps from the initial guess", .slopes = SLOPES_ALL, .afresh = PETSC_TRUE, .shift = 1, .patience = 30},
    {0}};

static const Tactic *Tactics(const Run *run)
{
  if (run->fine->model->hasUnknownLaw) return withUnknownLaw;
  return run->fine->level->discretization->hasConstantLaw ? withoutLaw : withLaw;
}

/* Newton's method as the program would have run it. It is left alone for as long as it gets anywhere. */
static PetscBool IsPlain(Smoother fine)
{
  return (PetscBool)(fine->search == SEARCH_RESIDUAL && !fine->limited);
}

/* A solution may be rough itself, so the whole Jacobian comes back once the steps have become small.
   Without gravity, a state that Kirchhoff's transform has reached bears steeper drops than others. */
static PetscErrorCode ChooseSlopes(Run *run, Slopes slopes)
{
  const Smoother        fine    = run->fine;
  const Discretization *d       = fine->level->discretization;
  PetscBool             isRough = PETSC_FALSE;

  PetscFunctionBegin;
  if (run->solver->settings.linearization == SNES_SPECFAS_PICARD) slopes = SLOPES_NONE;
  if (slopes == SLOPES_ALL && fine->limited && fine->change > 2 && d->average == SPECFAS_AVERAGE_HARMONIC && fine->search == SEARCH_NONE &&
      !run->fine->isLocal)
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
  if (run->fine->search == SEARCH_RESIDUAL && run->strikes && run->rate > 0.99) return 1e-6;
  /* A step that did far worse than its linear solve was held back by the nonlinearity, and the next will about square its rate. */
  if (run->rate < 1 && run->rate > 10 * run->fine->linearReduction && run->rate * run->rate > 30 * remaining) return tolerance;
  return tolerance < 100 * remaining ? PetscMin(0.1, 0.7 * remaining) : tolerance;
}

static PetscErrorCode NextTactic(Run *run)
{
  const Tactic *tactics = Tactics(run);

  PetscFunctionBegin;
  run->strikes    = 0;
  run->rate       = 1;
  run->lowestNorm = PETSC_MAX_REAL;
  /* A fresh start would only repeat itself. */
  if (++run->tactic > run->furthestTactic) run->furthestTactic = run->tactic;
  else if (tactics[run->tactic].afresh) run->tactic = run->furthestTactic + (tactics[run->furthestTactic].name != NULL);
  run->furthestTactic = PetscMax(run->furthestTactic, run->tactic);
  if (!tactics[run->tactic].name) {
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
  const Tactic   *tactic   = &Tactics(run)[run->tactic];
  const PetscReal before   = fine->norm;
  const PetscInt  patience = tactic->patience * (run->solver->settings.linearization == SNES_SPECFAS_PICARD ? 4 : 1); /* it oscillates */

  PetscFunctionBegin;
  fine->limited = tactic->limited;
  fine->search  = tactic->search;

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
  else if (run->strikes >= patience || SmootherHasFailed(fine) || (!IsPlain(fine) && fine->linearReduction > 0.2 && run->rate > 0.9))
    PetscCall(NextTactic(run));
  else if (run->tactic && !IsPlain(fine) && fine->norm < 0.1 * run->roundNorm && fine->norm == run->best.norm && fine->change < 1.5) {
    /* The rescue is over, and the other tactics would converge only slowly. */
    run->tactic    = 0;
    run->roundNorm = fine->norm;
    fine->shift    = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
