/* What the settings come to, for each variant and level. */
#include "solver.h"

static PetscInt LevelListGet(const LevelList *list, PetscInt depth, PetscInt otherwise)
{
  return list->count ? list->values[PetscMin(depth, list->count - 1)] : otherwise;
}

PetscBool SolverIsTuned(Solver solver)
{
  return (PetscBool)(solver->settings.variant == SNES_SPECFAS_TUNED);
}

SNESSpecFASCycle SolverCycle(Solver solver)
{
  if (solver->settings.cycle != SNES_SPECFAS_CYCLE_DEFAULT) return solver->settings.cycle;
  return SolverIsTuned(solver) ? SNES_SPECFAS_CYCLE_FULL : SNES_SPECFAS_CYCLE_V;
}

PetscInt SolverMaxBacktracks(Solver solver)
{
  if (solver->settings.maxBacktracks >= 0) return solver->settings.maxBacktracks;
  return SolverIsTuned(solver) ? 10 : 4;
}

/* A coarse cell has about 6 faces in 2D and 12 in 3D, all coupled, so in 3D only large aggregates make a cheap level. */
PetscInt SolverFactor(Solver solver, PetscInt depth)
{

  const PetscInt cells  = solver->stages[depth].level->graph->numGlobalCells;
  PetscInt       factor = depth ? 8 : 32;

  if (SolverIsTuned(solver) && solver->isThreeDimensional) factor = depth ? 32 : 256;
  else if (SolverIsTuned(solver)) factor = depth ? 16 : 144;

  return LevelListGet(&solver->settings.factors, depth, PetscClipInterval(cells / 64, 4, factor));
}

/* The largest square or cube that leaves METIS four clusters to an aggregate. */
PetscInt SolverClusterSize(Solver solver, PetscInt depth)
{
  const PetscInt dim = solver->isThreeDimensional ? 3 : 2, most = SolverIsTuned(solver) ? SolverFactor(solver, depth) / 4 : 1;
  PetscInt       side = 1;

  while (PetscPowInt(side + 1, dim) <= most) side++;
  return PetscPowInt(side, dim);
}

PetscBool SolverWantsLevel(Solver solver, PetscInt depth)
{
  if (solver->settings.levels) return (PetscBool)(depth < solver->settings.levels);
  return (PetscBool)(depth < MAX_LEVELS && (depth == 1 || solver->stages[depth - 1].level->graph->numGlobalCells > 1000));
}

/* Counts given without a threshold hold for every aggregate; with one, they are its limits. */
CoarsenOptions SolverCoarsenOptions(Solver solver, PetscInt depth)
{
  const Settings *settings = &solver->settings;
  const PetscBool tuned    = SolverIsTuned(solver);
  CoarsenOptions  options  = {.pressureModes = 1, .fluxModes = 1, .share = 1};

  if (settings->threshold > 0) options = (CoarsenOptions){.pressureModes = 8, .fluxModes = 3, .threshold = settings->threshold, .share = 1};
  else if (tuned && !settings->pressureModes.count && !settings->fluxModes.count) {
    options = (CoarsenOptions){.pressureModes = 4, .fluxModes = 2, .threshold = 0.02, .share = 0.005};
  }
  options.pressureModes = LevelListGet(&settings->pressureModes, depth, options.pressureModes);
  options.fluxModes     = LevelListGet(&settings->fluxModes, depth, options.fluxModes);
  options.exactTraces   = (PetscBool)(!tuned || depth > 0);
  options.keepInterior  = (PetscBool)(!tuned || depth > 0);
  return options;
}

SmootherOptions SolverSmootherOptions(Solver solver, PetscInt depth)
{
  const Settings       *settings = &solver->settings;
  const Discretization *d        = solver->stages[0].level->discretization;
  const PetscBool       tuned = SolverIsTuned(solver), isCoarsest = (PetscBool)(depth == solver->numLevels - 1);
  const PetscBool       upwind = (PetscBool)(tuned ? d->gravity && !d->hasConstantLaw : d->average == SPECFAS_AVERAGE_UPWIND);
  const PetscBool       hasStart =
      (PetscBool)(SolverCycle(solver) == SNES_SPECFAS_CYCLE_CASCADIC || SolverCycle(solver) == SNES_SPECFAS_CYCLE_FULL);
  SmootherOptions options;

  (void)PetscMemzero(&options, sizeof(options)); /* they are compared as bytes */
  options.tuned          = tuned;
  options.isCoarsest     = isCoarsest;
  options.form           = upwind ? FORM_UPWIND : (tuned ? FORM_FACE : FORM_CELL);
  options.hasTerm        = d->hasCellTerm;
  options.linearSolver   = depth ? settings->coarseSolver : settings->fineSolver;
  options.maxKappaChange = settings->maxKappaChange > 0 ? settings->maxKappaChange : PETSC_MAX_REAL;
  options.maxBacktracks  = SolverMaxBacktracks(solver);
  options.maxSteps       = depth && isCoarsest ? (hasStart ? (tuned ? 12 : 50) : 10) : 1;
  return options;
}
