/* The points of -sweep: every combination of the values, with the last option changing fastest. Without it there is one point. */
#pragma once

#include "options.h"

typedef struct {
  const char *name; /* without the dash */
  PetscInt    numValues;
  char      **values;
  PetscInt    stride; /* points from one value to the next */
} SweepAxis;

typedef struct {
  char      *text; /* holds the names and values */
  char     **values;
  PetscInt   numAxes, numPoints;
  SweepAxis *axes;
} Sweep;

/* sweep starts zeroed. Adds the swept options to names. */
PetscErrorCode SweepFromOptions(Sweep *sweep, OptionNames *names);
PetscErrorCode SweepDestroy(Sweep *sweep);

const char    *SweepValue(const Sweep *sweep, PetscInt axis, PetscInt point);
PetscErrorCode SweepSetOptions(const Sweep *sweep, PetscInt point);

/* Puts the point's number and values, and then the suffix, before the extension of path. */
PetscErrorCode SweepNameFile(const Sweep *sweep, PetscInt point, const char path[], const char suffix[], char name[PETSC_MAX_PATH_LEN]);
