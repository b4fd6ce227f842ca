/* Takes a cell's Newton step in a variable in which its outflow is nearly linear, for any law.

   The variable is W(h) = Phi(h) + length |kappa(h)| + inflow h, where Phi' = kappa. Phi is Kirchhoff's transform, in which diffusion
   is linear; the other two terms arise from gravity, upwinding and storage. The step d solves W(h + d) - W(h) = W'(h) delta. */
#pragma once

#include "problem/discretization.h"

typedef struct {
  PetscInt  cell; /* of the finest level: whose law it is */
  PetscReal head, kappa, slope;
  PetscReal length, inflow;
} KirchhoffCell;

typedef struct {
  PetscReal rise, fall; /* factors of kappa */
  PetscReal distance;
} KirchhoffLimits;

/* The step stops early at a limit, and at a peak of kappa. *change is the factor, at least 1, by which kappa changes. */
PetscErrorCode KirchhoffStep(SpecFASProblem problem, KirchhoffCell at, KirchhoffLimits limits, PetscReal delta, PetscReal *step,
                             PetscReal *change);
