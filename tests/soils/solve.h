/* A site as a specfas problem, solved by the SNES that the options ask for. */
#pragma once

#include <specfas.h>

#include "compat.h"
#include "soils/site.h"

typedef struct {
  SNESConvergedReason reason;
  PetscInt            linearizations, linearIterations;
  double              seconds;
} Outcome;

/* Every rank gets the whole answer in p. */
PetscErrorCode SiteSolve(const Site *site, double p[], Outcome *outcome);
