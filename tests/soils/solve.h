/* A site as a specfas problem, solved by the SNES that the options ask for. */
#pragma once

#include <specfas.h>

#include "compat.h"
#include "soils/site.h"

/* The SNES gets the problem; or only a residual and a Jacobian, in one of two unknowns. */
typedef enum { DESCRIBED, TOTAL_HEAD, PRESSURE_HEAD, NUM_FORMS } Form;

typedef struct {
  SNESConvergedReason reason;
  PetscInt            linearizations, linearIterations;
  double              seconds;
} Outcome;

/* Every rank gets the whole answer in p. */
PetscErrorCode SiteSolve(const Site *site, Form form, double p[], Outcome *outcome);
