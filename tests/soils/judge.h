/* Whether a state solves a site. The judge has its own laws and fluxes, in long double, and uses neither specfas nor PETSc. */
#pragma once

#include "soils/site.h"

typedef struct {
  bool   right;
  double balance;   /* |inflow - outflow| / flow, beyond what rounding p explains */
  double headError; /* the largest distance from the solution in meters, by one exact linear solve, beyond the same */
  char   fault[160];
} Verdict;

Verdict Judge(const Site *site, const double p[]);
