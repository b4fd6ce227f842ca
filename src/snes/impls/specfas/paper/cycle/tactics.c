/* The steps on the finest level of a tuned solve, and what to try when they make no progress. */
#include "paper/cycle/run.h"

typedef struct {
  const char *name;
  Slopes      slopes;
  Search      search;
  PetscBool   limited;
  PetscBool   afresh; /* from the initial guess, because the best iterate may lie in a dead end */
  PetscReal   shift;
  PetscInt    patience; /* steps in a row that may fail to cut the residual by a tenth */
} Tactic;

/* These rely on the law. */
static const Tactic fullSteps  = {"full Newton steps", SLOPES_ALL, .limited = PETSC_TRUE, .patience = 5};
static const Tactic backtrack  = {"Newton with backtracking", SLOPES_ALL, SEARCH_RESIDUAL, .limited = PETSC_TRUE, .patience = 4};
static const Tactic picard     = {"Picard steps", SLOPES_NONE, .afresh = PETSC_TRUE, .patience = 6};
static const Tactic pseudoTime = {"pseudo-time steps",  SLOPES_MONOTONE, .limited = PETSC_TRUE,
                                  .afresh = PETSC_TRUE, .shift = 1,      .patience = 30};

static const Tactic backtrackAfresh = {"Newton with backtracking", SLOPES_ALL,           SEARCH_RESIDUAL,
                                       .limited = PETSC_TRUE,      .afresh = PETSC_TRUE, .patience = 6};

/* These are free of the model, in case it has no law or misleads. */
static const Tactic leastEnergy  = {"Newton steps to the least energy", SLOPES_ALL, SEARCH_ENERGY, .patience = 15};
static const Tactic plain        = {"plain Newton with backtracking", SLOPES_ALL, SEARCH_RESIDUAL, .patience = 25};
static const Tactic plainBriefly = {"plain Newton with backtracking", SLOPES_ALL, SEARCH_RESIDUAL, .patience = 3};
static const Tactic plainAfresh  = {"plain Newton with backtracking", SLOPES_ALL, SEARCH_RESIDUAL, .afresh = PETSC_TRUE, .patience = 50};
static const Tactic plainInTime  = {"pseudo-time steps", SLOPES_ALL, .afresh = PETSC_TRUE, .shift = 1, .patience = 30};

static const Tactic *const withLaw[] = {&fullSteps, &backtrack, &backtrackAfresh, &picard, &pseudoTime, &plainAfresh, NULL};

/* Most scalar problems without a law minimize an energy, which measures a step better than the residual does. */
static const Tactic *const withoutLaw[] = {&leastEnergy, &plainBriefly, &plainInTime, &plainAfresh, NULL};

/* A law that was not recovered gives neither a transform nor an energy. Backtracking may crawl for a dozen steps, and then converge. */
static const Tactic *const withUnknownLaw[] = {&plain, &leastEnergy, &plainInTime, NULL};

static const Tactic *const *Tactics(const Run *run)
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

/* The last step must show what error is left in dry cells. One cycle of BoomerAMG finds it, but GAMG needs several. */
static const PetscReal loosestLast = PetscDefined(HAVE_HYPRE) ? 0.1 : 1e-4;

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
  return tolerance < 100 * remaining ? PetscMin(loosestLast, 0.7 * remaining) : tolerance;
}

static PetscErrorCode NextTactic(Run *run)
{
  const Tactic *const *tactics = Tactics(run);
  char                 event[128];

  PetscFunctionBegin;
  run->strikes    = 0;
  run->rate       = 1;
  run->lowestNorm = PETSC_MAX_REAL;
  /* A fresh start would only repeat itself. */
  if (++run->tactic > run->furthestTactic) run->furthestTactic = run->tactic;
  else if (tactics[run->tactic] && tactics[run->tactic]->afresh) run->tactic = run->furthestTactic + (tactics[run->furthestTactic] != NULL);
  run->furthestTactic = PetscMax(run->furthestTactic, run->tactic);
  if (!tactics[run->tactic]) {
    run->tactic    = 0;
    run->gaveUp    = (PetscBool)(run->best.norm > 0.5 * run->roundNorm);
    run->roundNorm = run->best.norm;
  }
  run->fine->shift   = tactics[run->tactic]->shift;
  run->fine->height  = run->height;
  run->fine->damping = 1;
  run->fine->change  = PETSC_MAX_REAL;
  PetscCall(RunReturnTo(run, tactics[run->tactic]->afresh ? &run->first : &run->best));
  PetscCall(PetscSNPrintf(event, sizeof(event), "trying %s%s", tactics[run->tactic]->name,
                          tactics[run->tactic]->afresh ? " from the initial guess" : ""));
  PetscCall(CycleMonitor(run->solver, 0, run->gaveUp ? "no tactic is left" : event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunStep(Run *run)
{
  const Smoother  fine     = run->fine;
  const Tactic   *tactic   = Tactics(run)[run->tactic];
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
