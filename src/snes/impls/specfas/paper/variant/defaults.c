/* What the settings come to, on each level. */
#include "paper/variant/paper.h"

/* On a small level the default leaves about 64 aggregates. */
PetscInt PaperFactor(Solver solver, PetscInt depth)
{
  const PetscInt cells = solver->paper->stages[depth].level->graph->numGlobalCells;

  return LevelListGet(&solver->settings.factors, depth, PetscClipInterval(cells / 64, 4, depth ? 8 : 32));
}

PetscBool PaperWantsLevel(Solver solver, PetscInt depth)
{
  if (solver->settings.levels) return (PetscBool)(depth < solver->settings.levels);
  return (PetscBool)(depth < MAX_LEVELS && (depth == 1 || solver->paper->stages[depth - 1].level->graph->numGlobalCells > 1000));
}

/* Counts given without a threshold hold for every aggregate; with one, they are its limits. */
CoarsenOptions PaperCoarsenOptions(Solver solver, PetscInt depth)
{
  const Settings *settings = &solver->settings;
  CoarsenOptions  options  = {.pressureModes = 1, .fluxModes = 1};

  if (settings->threshold > 0) options = (CoarsenOptions){.pressureModes = 8, .fluxModes = 3, .threshold = settings->threshold};
  options.pressureModes = LevelListGet(&settings->pressureModes, depth, options.pressureModes);
  options.fluxModes     = LevelListGet(&settings->fluxModes, depth, options.fluxModes);
  return options;
}

SmootherOptions PaperSmootherOptions(Solver solver, PetscInt depth)
{
  const Settings       *settings   = &solver->settings;
  const Discretization *d          = solver->paper->stages[0].level->discretization;
  const PetscBool       isCoarsest = (PetscBool)(depth == solver->paper->numLevels - 1);
  const PetscBool       hasStart =
      (PetscBool)(SolverCycle(solver) == SNES_SPECFAS_CYCLE_CASCADIC || SolverCycle(solver) == SNES_SPECFAS_CYCLE_FULL);
  SmootherOptions options;

  (void)PetscMemzero(&options, sizeof(options)); /* they are compared as bytes */
  options.isCoarsest     = isCoarsest;
  options.form           = d->average == SPECFAS_AVERAGE_UPWIND ? FORM_UPWIND : FORM_CELL;
  options.hasTerm        = d->hasCellTerm;
  options.linearSolver   = depth ? settings->coarseSolver : settings->fineSolver;
  options.maxKappaChange = settings->maxKappaChange > 0 ? settings->maxKappaChange : PETSC_MAX_REAL;
  options.maxBacktracks  = SettingsMaxBacktracks(&solver->settings);
  options.isPicard       = (PetscBool)(settings->linearization == SNES_SPECFAS_PICARD);
  options.maxSteps       = depth && isCoarsest ? (hasStart ? 50 : 10) : 1;
  return options;
}
