/* One step of Newton's method on a grid, from the linear solution on: Kirchhoff's transform, relaxation, the program's checks, and
   backtracking. It works in the vectors of a line search of any type. */
#pragma once

#include "dropin/secants.h"
#include "nonlinear/grid.h"

typedef enum {
  ACCEPT_FINITE,   /* any step whose residual is finite */
  ACCEPT_DECREASE, /* the residual's norm must fall */
  ACCEPT_ENERGY    /* near the least energy along the step, if the residual is the gradient of one */
} Acceptance;

typedef struct {
  Grid           grid;    /* whose law shapes the step, or NULL */
  const Secants *secants; /* or else a guess at the law, which each step must bear out; or NULL */
  PetscBool      relaxes;
  PetscBool      isInexact; /* the grid only models the residual */
  PetscReal      bounds[2], maxKappaChange;
  PetscReal      damping;
  PetscReal      plainLength; /* of the last plain step */
  PetscReal      stretch;     /* by how much of Newton's step the least energy lay beyond it, last time */
  PetscReal      leeway;      /* the factor by which a whole step may raise a norm that must otherwise fall; or 0 */
  PetscReal      maxNorm;     /* of the residual after any step */
  Acceptance     acceptance;
  PetscInt       maxBacktracks;
  Vec            rowScale; /* which makes the residual a gradient, or NULL */
} StepRule;

typedef struct {
  PetscReal length;  /* as a share of Newton's step; 0 if no step was accepted */
  PetscReal change;  /* the largest factor by which Kirchhoff's step changed a kappa */
  PetscReal stretch; /* see the rule */
  PetscBool isPlain; /* the law was not used */
} StepOutcome;

/* A model's load is matched to the program's residual before each relaxation. Under the harmonic average that would cut off a dry cell in
   which the two disagree, and it keeps the load of the initial guess. */
static inline PetscBool StepRematches(const StepRule *rule)
{
  return (PetscBool)(rule->isInexact && !rule->grid->share);
}

/* The line search's update holds Newton's step, and ends as the step that was taken. newton is workspace. */
PetscErrorCode StepTake(SNESLineSearch search, const StepRule *rule, Vec newton, StepOutcome *outcome);
/* Moves to the state that the line search has as its new solution, after relaxing it, if the residual there is below maxNorm. */
PetscErrorCode StepMove(SNESLineSearch search, const StepRule *rule, PetscReal maxNorm, PetscBool *moved);
/* Replaces the linear step from x to x - y by Kirchhoff's. */
PetscErrorCode StepTransform(const StepRule *rule, Vec x, Vec y, PetscReal *change);
/* Gives a line search the vectors and the norm that SNESLineSearchApply() would. */
PetscErrorCode StepPrepare(SNESLineSearch search, Vec x, Vec F, Vec y);
/* Records and monitors a step, as a line search must. */
PetscErrorCode StepReport(SNESLineSearch search, const StepOutcome *outcome);
/* A step that was cut is no sign of convergence. As in PETSc's backtracking, its norm is raised to that of Newton's step. */
PetscErrorCode StepMeasure(const StepOutcome *outcome, Vec newton, PetscReal *norm);
/* Whether the SNES's tolerance on steps would end the solve at this one. */
PetscErrorCode StepIsNegligible(SNES snes, Vec x, Vec newton, PetscBool *isNegligible);
/* The norm of the residual that rounding the SNES's state may leave, by the last Jacobian. */
PetscErrorCode StepEstimateRounding(SNES snes, PetscReal *floor);
PetscBool      StepIsOutOfEvaluations(SNES snes);
