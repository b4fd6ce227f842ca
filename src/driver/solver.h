/* One timed solve of a domain's problem, with any type of SNES. */
#pragma once

#include "domain/domain.h"

/* Starts zeroed, and lives as long as its domain. */
typedef struct {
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
  double              source, inflow, outflow, imbalance;
} Result;

PetscErrorCode SolverCreateSNES(Solver *solver, SpecFASProblem problem);
PetscErrorCode SolverSolve(Solver *solver, const Domain *domain, PetscBool fromPrevious, Result *result);
PetscErrorCode SolverDestroy(Solver *solver);

/* result.c. Fills in what follows from the solution alone, and the memory. */
PetscErrorCode ResultMeasure(const Domain *domain, Vec p, Result *result);
PetscErrorCode ResultComputeResidualNorm(SpecFASProblem problem, Vec p, PetscReal *norm);
/* Of the slowest rank. */
PetscErrorCode SecondsSince(double start, double *seconds);
