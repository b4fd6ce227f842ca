/* The nonlinear solver of one level: a SNES on that level's equations, whose linear solves go to the level's Krylov method. */
#pragma once

#include "paper/level/reduction.h"
#include "paper/smoother/krylov.h"

#define SNESLINESEARCHSPECFASHALVING "specfas_halving"

typedef struct {
  PetscBool               isCoarsest, isPicard;
  Form                    form;
  PetscBool               hasTerm;
  SNESSpecFASLinearSolver linearSolver;
  PetscReal               maxKappaChange; /* PETSC_MAX_REAL for none */
  PetscInt                maxBacktracks;
  PetscInt                maxSteps; /* in one SmootherApply() */
} SmootherOptions;

typedef struct _n_Smoother *Smoother;
struct _n_Smoother {
  SNES            outer;
  Level           level;
  SmootherOptions options;
  SNES            snes;
  Krylov          krylov;

  Mixed     mixed;
  Reduction reduction;
  Mat       jacobian;
  Vec       b;

  /* The state, and r = A(x) - b. */
  Vec       x, r;
  PetscReal norm;
  Vec       start;        /* x when the level was last entered from above */
  Vec       before, work; /* anyone's between calls */

  SNESConvergedReason reason;
  PetscInt            numLinearizations; /* a running total */
};

PetscErrorCode SmootherCreate(SNES outer, Level level, const SmootherOptions *options, Smoother *smoother);
/* Updates r and norm, after a change of x or b. */
PetscErrorCode SmootherEvaluate(Smoother smoother);
/* Runs the SNES from x, r and norm, and updates them. */
PetscErrorCode SmootherApply(Smoother smoother);
PetscErrorCode SmootherDestroy(Smoother *smoother);

static inline PetscBool SmootherHasFailed(Smoother smoother)
{
  return (PetscBool)(PetscIsInfOrNanReal(smoother->norm) || (smoother->reason < 0 && smoother->reason != SNES_DIVERGED_MAX_IT));
}

/* Lets a line search of the smoother's SNES find the smoother; and finds it. */
PetscErrorCode SmootherAttach(Smoother smoother);
PetscErrorCode SNESLineSearchGetSmoother(SNESLineSearch search, Smoother *smoother);

/* The callbacks of its SNES. */
PetscErrorCode SmootherComputeFunction(SNES snes, Vec x, Vec r, void *smoother);
PetscErrorCode SmootherComputeJacobian(SNES snes, Vec x, Mat A, Mat P, void *smoother);
PetscErrorCode SmootherSolveLinear(PC pc, Vec r, Vec y);

/* The paper's backtracking on the step from x to x - y. Updates x, r and *norm; *length is 0 if no step is finite. */
PetscErrorCode SmootherHalveStep(Smoother smoother, Vec x, Vec r, PetscReal *norm, Vec y, Vec trial, PetscReal *length);

/* Records and monitors a line search that has set its lambda and fnorm, and has taken scale times its update. */
PetscErrorCode SNESLineSearchFinish(SNESLineSearch search, PetscReal scale);
PetscErrorCode SNESLineSearchCreate_Halving(SNESLineSearch search);
