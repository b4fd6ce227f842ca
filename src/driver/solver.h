/* One timed solve of a domain's problem, with any type of SNES. */
#pragma once

#include "domain/domain.h"

/* Starts zeroed, and lives as long as its domain. */
typedef struct {
  TS        ts; /* NULL in a steady solve */
  SNES      snes;
  Vec       solution;
  Vec       previous; /* the last converged solution, if later solves start from it */
  PetscBool isSpecFAS;
} Solver;

typedef struct {
  SNESConvergedReason reason;
  PetscInt            cells, levels, iterations, fineLinearizations, fineLinearIterations, eigensolves;
  double              residualNorm, buildSeconds, setupSeconds, solveSeconds, peakMemory;
  double              minimum, maximum, mean;
  SpecFASBalance      balance;
  double              imbalance; /* relative to all the water that moves */
  bool                isAtRest, isInTime;
  PetscInt            timeSteps, rejectedSteps;
  PetscReal           time;
} Result;

PetscErrorCode SolverCreateSNES(Solver *solver, SpecFASProblem problem);
/* With -ts_max_time it runs in time, and writes a series if the path of the solution is not empty. */
PetscErrorCode SolverSolve(Solver *solver, Domain *domain, PetscBool fromPrevious, const char path[], Result *result);
PetscErrorCode SolverDestroy(Solver *solver);

PetscErrorCode SolverDestroyMethods(Solver *solver);
PetscErrorCode SolverSetDefaults(Solver *solver, PetscInt maxIterations);
/* p is NULL before the solve. */
PetscErrorCode SolverGiveNotices(SpecFASProblem problem, Vec p);

/* transient.c */
PetscErrorCode SolverRunInTime(Solver *solver, const Domain *domain, const char path[], Result *result);

/* initial.c. Sets up the problem, and fills p, which it creates if that is NULL. */
PetscErrorCode InitialStateSet(const Domain *domain, Vec *p);

/* result.c. Fills in what follows from the solution alone, and the memory. */
PetscErrorCode ResultMeasure(Domain *domain, Vec p, Result *result);
PetscErrorCode ResultComputeResidualNorm(SpecFASProblem problem, Vec p, PetscReal *norm);
/* All that enters, and all that leaves. */
double BalanceGain(const SpecFASBalance *balance);
double BalanceLoss(const SpecFASBalance *balance);
/* Of the slowest rank. */
PetscErrorCode SecondsSince(double start, double *seconds);
