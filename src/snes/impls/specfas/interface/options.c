/* The options database. */
#include "solver.h"
#include "tuned/krylov.h"

const char *const SNESSpecFASVariants[]       = {"tuned", "paper", "SNESSpecFASVariant", "SNES_SPECFAS_", NULL};
const char *const SNESSpecFASCycles[]         = {"default", "v", "w", "cascadic", "full", "SNESSpecFASCycle", "SNES_SPECFAS_CYCLE_", NULL};
const char *const SNESSpecFASLinearizations[] = {"newton", "picard", "SNESSpecFASLinearization", "SNES_SPECFAS_", NULL};
const char *const SNESSpecFASLinearSolvers[]  = {"schur", "hybrid", "block", "SNESSpecFASLinearSolver", "SNES_SPECFAS_LINEAR_", NULL};

typedef PetscErrorCode ListSetter(SNES, PetscInt, const PetscInt[]);

static PetscErrorCode ReadList(SNES snes, CompatOptionItems PetscOptionsObject, const char name[], const char help[], const char page[],
                               LevelList list, ListSetter *set)
{
  PetscInt  count = MAX_LEVELS;
  PetscBool found;

  PetscFunctionBegin;
  /* The help line lists as many values as there is room for, so it gets a call of its own. */
  PetscCall(PetscOptionsIntArray(name, help, page, list.values, &(PetscInt){PetscMax(list.count, 1)}, NULL));
  PetscCall(PetscOptionsGetIntArray(PetscOptionsObject->options, PetscOptionsObject->prefix, name, list.values, &count, &found));
  if (found) PetscCall(set(snes, count, list.values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCoarsening(SNES snes, Settings s, CompatOptionItems PetscOptionsObject)
{
  PetscBool found;

  PetscFunctionBegin;
  PetscCall(PetscOptionsEnum("-snes_specfas_variant", "The default algorithm, or the published one", "SNESSpecFASSetVariant",
                             SNESSpecFASVariants, (PetscEnum)s.variant, (PetscEnum *)&s.variant, NULL));
  PetscCall(SNESSpecFASSetVariant(snes, s.variant));
  PetscCall(PetscOptionsInt("-snes_specfas_levels", "Levels, the finest included; by default from the size", "SNESSpecFASSetLevels",
                            s.levels ? s.levels : PETSC_DECIDE, &s.levels, &found));
  if (found) PetscCall(SNESSpecFASSetLevels(snes, s.levels));
  PetscCall(ReadList(snes, PetscOptionsObject, "-snes_specfas_coarsening_factor", "Cells to an aggregate, level by level",
                     "SNESSpecFASSetCoarseningFactors", s.factors, SNESSpecFASSetCoarseningFactors));
  PetscCall(ReadList(snes, PetscOptionsObject, "-snes_specfas_pressure_modes", "Pressure modes of an aggregate, level by level",
                     "SNESSpecFASSetPressureModes", s.pressureModes, SNESSpecFASSetPressureModes));
  PetscCall(ReadList(snes, PetscOptionsObject, "-snes_specfas_flux_modes", "Flux modes of a coarse face, level by level",
                     "SNESSpecFASSetFluxModes", s.fluxModes, SNESSpecFASSetFluxModes));
  PetscCall(PetscOptionsReal("-snes_specfas_eig_threshold", "Keep modes with eigenvalues below this fraction of the mean diagonal",
                             "SNESSpecFASSetEigThreshold", s.threshold, &s.threshold, NULL));
  PetscCall(SNESSpecFASSetEigThreshold(snes, s.threshold));
  PetscCall(PetscOptionsBool("-snes_specfas_reuse_aggregates", "Keep the aggregates when K0 changes", "SNESSpecFASSetReuseAggregates",
                             s.reuseAggregates, &s.reuseAggregates, NULL));
  PetscCall(SNESSpecFASSetReuseAggregates(snes, s.reuseAggregates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadIteration(SNES snes, Settings s, CompatOptionItems PetscOptionsObject)
{
  PetscViewer viewer;
  PetscBool   found, backtracking = PETSC_TRUE, pseudoTime = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(PetscOptionsEnum("-snes_specfas_cycle", "The cycle", "SNESSpecFASSetCycle", SNESSpecFASCycles, (PetscEnum)s.cycle,
                             (PetscEnum *)&s.cycle, NULL));
  PetscCall(SNESSpecFASSetCycle(snes, s.cycle));
  PetscCall(PetscOptionsEnum("-snes_specfas_linearization", "The smoothers' linearization", "SNESSpecFASSetLinearization",
                             SNESSpecFASLinearizations, (PetscEnum)s.linearization, (PetscEnum *)&s.linearization, NULL));
  PetscCall(SNESSpecFASSetLinearization(snes, s.linearization));
  PetscCall(PetscOptionsEnum("-snes_specfas_fine_linear_solver", "The linear system of the finest level", "SNESSpecFASSetLinearSolvers",
                             SNESSpecFASLinearSolvers, (PetscEnum)s.fineSolver, (PetscEnum *)&s.fineSolver, NULL));
  PetscCall(PetscOptionsEnum("-snes_specfas_coarse_linear_solver", "The linear system of the coarse levels", "SNESSpecFASSetLinearSolvers",
                             SNESSpecFASLinearSolvers, (PetscEnum)s.coarseSolver, (PetscEnum *)&s.coarseSolver, NULL));
  PetscCall(SNESSpecFASSetLinearSolvers(snes, s.fineSolver, s.coarseSolver));
  PetscCall(PetscOptionsReal("-snes_specfas_max_kappa_change", "The largest factor by which a step may change kappa; 0 for no limit",
                             "SNESSpecFASSetMaxKappaChange", s.maxKappaChange, &s.maxKappaChange, NULL));
  PetscCall(SNESSpecFASSetMaxKappaChange(snes, s.maxKappaChange));
  PetscCall(PetscOptionsInt("-snes_specfas_max_backtracks", "How often a line search may shorten a step", "SNESSpecFASSetMaxBacktracks",
                            s.maxBacktracks, &s.maxBacktracks, NULL));
  PetscCall(SNESSpecFASSetMaxBacktracks(snes, s.maxBacktracks));
  PetscCall(SNESSpecFASGetFallbacks(snes, &backtracking, &pseudoTime));
  PetscCall(PetscOptionsBool("-snes_specfas_backtracking", "Fall back on steps that must lower the residual", "SNESSpecFASSetFallbacks",
                             backtracking, &backtracking, NULL));
  PetscCall(PetscOptionsBool("-snes_specfas_pseudo_time", "Fall back on steps in pseudo-time", "SNESSpecFASSetFallbacks", pseudoTime,
                             &pseudoTime, NULL));
  PetscCall(SNESSpecFASSetFallbacks(snes, backtracking, pseudoTime));
  PetscCall(PetscOptionsViewer("-snes_specfas_monitor", "Show what happens on each level", "SNESSpecFASSetMonitor", &viewer, NULL, &found));
  if (found) PetscCall(SNESSpecFASSetMonitor(snes, viewer));
  if (found) PetscCall(PetscViewerDestroy(&viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What decides the eigenvectors, as text to compare. */
static PetscErrorCode DescribeEigensolver(EPS eps, char text[], size_t length)
{
  EPSType   type;
  PetscReal tolerance;
  PetscInt  iterations, basisSize;

  PetscFunctionBegin;
  PetscCall(EPSGetType(eps, &type));
  PetscCall(EPSGetTolerances(eps, &tolerance, &iterations));
  PetscCall(EPSGetDimensions(eps, NULL, &basisSize, NULL));
  PetscCall(PetscSNPrintf(text, length, "%s %e %" PetscInt_FMT " %" PetscInt_FMT, type, (double)tolerance, iterations, basisSize));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEigensolver(Solver solver)
{
  const PetscObject owner = (PetscObject)solver->snes;
  char              before[128], after[128];
  PetscBool         same;

  PetscFunctionBegin;
  PetscCall(DescribeEigensolver(solver->eps, before, sizeof(before)));
  PetscCall(EigensolverSetFromOptions(owner, solver->eps));
  PetscCall(DescribeEigensolver(solver->eps, after, sizeof(after)));
  PetscCall(PetscStrcmp(before, after, &same));
  if (!same) SolverMarkStale(solver, STALE_SPACES);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESSetFromOptions_SpecFAS(SNES snes, CompatOptionItems PetscOptionsObject)
{
  const Solver solver = (Solver)snes->data;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "SNESSPECFAS options");
  PetscCall(ReadCoarsening(snes, solver->settings, PetscOptionsObject));
  PetscCall(ReadIteration(snes, solver->settings, PetscOptionsObject));
  PetscCall(ModelSetFromOptions(solver->model, snes, PetscOptionsObject));
  PetscOptionsHeadEnd();
  PetscCall(ReadEigensolver(solver));
  if (snes->usesksp) PetscCall(TunedSetKrylovDefaults(solver));
  /* The levels' solvers read their options when they are made. */
  SolverMarkStale(solver, STALE_SMOOTHERS);
  PetscFunctionReturn(PETSC_SUCCESS);
}
