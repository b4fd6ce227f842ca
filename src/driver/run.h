/* Goes through the points of a sweep, and rebuilds for each only what its options invalidate. */
#pragma once

#include "output/report.h"

enum { EXIT_CONVERGED = 0, EXIT_BAD_INPUT = 1, EXIT_NOT_CONVERGED = 2 };

/* Starts zeroed. */
typedef struct {
  OptionNames names;
  Sweep       sweep;
  Domain      domain;
  Solver      solver;
  unsigned    stale; /* the parts that must be built again */
  PetscBool   fromPrevious, keepUnconverged;
  OutputFile  report;
  Result     *results; /* by point */
} Run;

/* A bad point is reported and shows in the status. Any other error is returned. */
PetscErrorCode RunAll(Run *run, int *status);
PetscErrorCode RunDestroy(Run *run);
