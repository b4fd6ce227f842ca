/* The states of a run in time: NAME_0000.vtu and so on, listed with their times in NAME.pvd, which ParaView opens. CSV files are
   numbered and listed likewise. Functions are collective. */
#pragma once

#include "output/solution.h"

/* Starts zeroed. */
typedef struct {
  const char *path; /* of -solution_file; NULL for no series */
  PetscReal   start, end, interval, next;
  PetscInt    count;
  PetscReal  *times;
  double      seconds; /* spent on writing */
} Series;

PetscErrorCode SeriesBegin(Series *series, const char path[], PetscReal start, PetscReal end);
/* Writes the solver's state if it is the first at or after a multiple of -solution_interval, or the last. */
PetscErrorCode SeriesOffer(Series *series, PetscReal time, const Domain *domain, const Solver *solver);
PetscErrorCode SeriesEnd(Series *series);
