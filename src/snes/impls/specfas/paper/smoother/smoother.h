/* The nonlinear solver of one level: a SNES on that level's equations, whose linear solves go to the level's Krylov method.

   Most levels have the mixed equations. The finest level of the tuned variant has the outer SNES's own, in the pressure alone. */
#pragma once

#include "dropin/model.h"
#include "paper/level/reduction.h"
#include "paper/smoother/krylov.h"

#define SNESLINESEARCHSPECFASHALVING   "specfas_halving"
#define SNESLINESEARCHSPECFASKIRCHHOFF "specfas_kirchhoff"

typedef struct {
  PetscBool               tuned, isCoarsest;
  Form                    form;
  PetscBool               hasTerm;
  SNESSpecFASLinearSolver linearSolver;
  PetscReal               maxKappaChange; /* PETSC_MAX_REAL for none */
  PetscInt                maxBacktracks;
  PetscInt                maxSteps; /* in one SmootherApply() */
} SmootherOptions;

/* What the tuned line search asks of a step, besides a finite residual. */
typedef enum {
  SEARCH_NONE,
  SEARCH_RESIDUAL, /* that the residual falls */
  SEARCH_ENERGY    /* that it ends where the residual is about orthogonal to it */
} Search;

typedef struct _n_Smoother *Smoother;
struct _n_Smoother {
  SNES            outer;
  Model           model;
  Level           level;
  SmootherOptions options;
  SNES            snes;
  Krylov          krylov;

  /* NULL with the outer SNES's equations. */
  Mixed     mixed;
  Reduction reduction;
  Mat       jacobian;
  Vec       b;
  Assembly  mass; /* in the tuned upwind form: M, with ones for the pressures */
  KSP       massKSP;

  Vec kappa; /* with the outer SNES's equations: a view of the problem's */

  /* The state, and r = A(x) - b. With the outer SNES's equations they are its own, as differencing needs, and b is in r. */
  Vec       x, r;
  PetscReal norm;
  Vec       start;        /* x when the level was last entered from above */
  Vec       before, work; /* anyone's between calls */

  /* For the next steps. */
  Slopes    slopes;
  PetscReal kappaFloor; /* stands in for a kappa of zero */
  PetscReal bounds[2];  /* on the pressure, from the maximum principle */
  PetscReal height;     /* of the domain, under gravity */
  PetscReal tolerance;  /* of the linear solve */
  PetscReal shift;      /* pseudo-time: the outer Jacobian's diagonal grows by this fraction */
  PetscBool hasGuess;   /* of the linear solve, in before */
  PetscReal damping;    /* the first step length to try */
  Search    search;
  PetscBool limited;     /* by Kirchhoff's transform */
  PetscBool isLocal;     /* the cell term outweighs conduction */
  PetscBool hasJacobian; /* the outer SNES's matrices are at x already */

  /* Of the last step. */
  PetscReal           change; /* the greatest factor by which it changed kappa */
  PetscReal           linearReduction;
  PetscReal           stepNorm;      /* of a well-solved Newton step, which estimates the error; else PETSC_MAX_REAL */
  PetscReal           firstStepNorm; /* since the level was entered */
  SNESConvergedReason reason;
  PetscInt            numLinearizations; /* a running total */
};

PetscErrorCode SmootherCreate(SNES outer, Model model, Level level, const SmootherOptions *options, Smoother *smoother);
/* Updates r and norm, after a change of x or b. */
PetscErrorCode SmootherEvaluate(Smoother smoother);
/* *F is r in the units of the problem, rather than of the program: r itself, or work. */
PetscErrorCode SmootherScaleResidual(Smoother smoother, Vec work, Vec *F);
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

/* Shortens or lengthens the step from x to x - y, cell by cell, by Kirchhoff's transform, and sets smoother->change. */
PetscErrorCode SmootherLimitStep(Smoother smoother, Vec x, Vec y);
/* The paper's backtracking on the step from x to x - y. Updates x, r and *norm; *length is 0 if no step is finite. */
PetscErrorCode SmootherHalveStep(Smoother smoother, Vec x, Vec r, PetscReal *norm, Vec y, Vec trial, PetscReal *length);

/* The flux equations of the upwind form are linear. Solving them for x's pressures makes Newton's method that of the pressure. */
PetscErrorCode SmootherSetUpBalance(Smoother smoother, const Prefixes *prefixes);
PetscErrorCode SmootherBalanceFluxes(Smoother smoother, Vec x, Vec r);

/* Records and monitors a line search that has set its lambda and fnorm, and has taken scale times its update. */
PetscErrorCode SNESLineSearchFinish(SNESLineSearch search, PetscReal scale);
PetscErrorCode SNESLineSearchCreate_Halving(SNESLineSearch search);
PetscErrorCode SNESLineSearchCreate_Kirchhoff(SNESLineSearch search);
