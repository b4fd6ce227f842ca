/* The state of the default variant. */
#pragma once

#include "nonlinear/stepper.h"
#include "solver.h"
#include "tuned/fallback.h"

struct _n_Tuned {
  Stepper     stepper;
  LevelSolver fine;            /* level 0's own SNES, if the user has configured one; else the outer SNES does its work */
  PetscBool   keepsLineSearch; /* the user has named a line search of PETSc's */
  Vec         diagonal;        /* workspace */
  PetscInt    numEigensolves;  /* the PC's running total, when it was last read */

  /* Of the current solve. */
  Fallback  fallback;
  PetscReal norm, firstNorm;
  PetscReal signal;          /* the share of the norm that is above rounding */
  PetscReal rate;            /* by which the last step cut the residual; 0 before the first */
  PetscReal linearRate;      /* the same of the last linear solve */
  PetscReal goal;            /* the norm at which the solve is expected to end */
  PetscReal lastStep;        /* the greatest entry of the last whole step; 0 before the first */
  PetscReal contraction;     /* by which that is less than the one before; at most 1 */
  PetscReal allowed;         /* the error that the steps may suggest */
  PetscBool isOverruled;     /* the norm has passed the test at some step, but the steps have not */
  PetscBool isApproximation; /* the last step was not Newton's */
  PetscBool hasRestarted;    /* since the program last gave a Jacobian */
  PetscBool keptJacobian;    /* the last step took that of the one before */
  PetscBool isShifted;       /* the matrix holds the shift of pseudo-time */
};

PetscErrorCode TunedSolve(Solver solver);
PetscErrorCode TunedView(Solver solver, PetscViewer viewer);

static inline KSP TunedKSP(Solver solver)
{
  return (solver->tuned->fine.snes ? solver->tuned->fine.snes : solver->snes)->ksp;
}

/* Makes level 0's SNES, unless it exists or no option asks for it. */
PetscErrorCode TunedCreateFineSolver(Solver solver, PetscBool always);
/* One step by that SNES. */
PetscErrorCode TunedApplyFineSolver(Solver solver);

/* Fills the matrices for a step from x. They are the SNES's own, unless the model must stand in for the program. */
PetscErrorCode TunedLinearize(Solver solver, Vec x, Mat *A, Mat *P);
/* Takes the shift of pseudo-time out again, since a program may keep its matrix. */
PetscErrorCode TunedRestoreMatrix(Solver solver, Mat P);

/* Amends the reason that the default test gave for a described problem. */
PetscErrorCode TunedJudge(Solver solver);
/* The same for a program without a model to judge it by, after each step. */
PetscErrorCode TunedJudgeSteps(Solver solver);
/* After a step that failed: takes back that amendment, if the step shows that it was needless. */
PetscErrorCode TunedRetract(Solver solver);
