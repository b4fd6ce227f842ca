/* What the user asked of the solver. */
#pragma once

#include <specfas/solver.h>
#include "compat.h"

enum { MAX_LEVELS = 16 };

/* A setting for each coarsening, of which the last repeats. Empty means the default. */
typedef struct {
  PetscInt count, values[MAX_LEVELS];
} LevelList;

/* Zero means the default throughout, but for maxBacktracks, where -1 does. */
typedef struct {
  SNESSpecFASVariant       variant;
  PetscInt                 levels;
  LevelList                factors, pressureModes, fluxModes;
  PetscReal                threshold;
  PetscBool                reuseAggregates;
  SNESSpecFASCycle         cycle;
  SNESSpecFASLinearization linearization;
  SNESSpecFASLinearSolver  fineSolver, coarseSolver;
  PetscReal                maxKappaChange;
  PetscInt                 maxBacktracks;
  PetscBool                omitsBacktracking, omitsPseudoTime;
  PetscViewer              monitor;
} Settings;

static inline PetscInt LevelListGet(const LevelList *list, PetscInt depth, PetscInt otherwise)
{
  return list->count ? list->values[PetscMin(depth, list->count - 1)] : otherwise;
}

static inline PetscInt SettingsMaxBacktracks(const Settings *settings)
{
  if (settings->maxBacktracks >= 0) return settings->maxBacktracks;
  return settings->variant == SNES_SPECFAS_PAPER ? 4 : 10;
}
