/* What the SNES asks of the linear cycle. Each call that takes a PC does nothing, or gives 0, on a PC of another type. */
#pragma once

#include <slepceps.h>
#include <specfas/pc.h>
#include "compat.h"

/* Only what the user gave is passed on, so that the PC's own options hold otherwise. */
typedef struct {
  PetscInt        numFactors, numPressureModes, numFluxModes; /* 0 if not given */
  const PetscInt *factors, *pressureModes, *fluxModes;
  PetscReal       threshold; /* not positive if not given */
  PetscBool       reuseAggregates;
  EPS             eps; /* from EigensolverCreate(), or NULL; the PC keeps a reference */
} LinearSettings;

PetscErrorCode PCCreate_SpecFAS(PC pc);

/* Flexible GMRES with a short restart, and PCSPECFAS. Tolerances are left as they are. */
PetscErrorCode LinearSetDefaults(KSP ksp);
/* Cheap, and discards the hierarchy only if a setting changes. */
PetscErrorCode LinearSetSettings(PC pc, const LinearSettings *settings);
/* Not collective. Eigensolves are summed over the ranks and over all set-ups. PCSpecFASGetAggregates() gives the aggregates. */
PetscErrorCode LinearGetCounts(PC pc, PetscInt *levels, PetscInt *eigensolves);
