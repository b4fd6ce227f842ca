/* Setters and getters of what the hierarchy is built from. */
#include "solver.h"

static PetscErrorCode SetList(Solver solver, const char what[], PetscInt least, PetscInt n, const PetscInt values[], LevelList *list,
                              Stale stale)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)solver->snes);

  PetscFunctionBegin;
  PetscCheck(n >= 0 && n < MAX_LEVELS, comm, PETSC_ERR_ARG_OUTOFRANGE, "%s takes up to %d values, not %" PetscInt_FMT, what, MAX_LEVELS - 1,
             n);
  for (PetscInt i = 0; i < n; i++) {
    PetscCheck(values[i] >= least, comm, PETSC_ERR_ARG_OUTOFRANGE, "%s must be at least %" PetscInt_FMT ", not %" PetscInt_FMT, what, least,
               values[i]);
  }
  for (PetscInt i = 0; i < n; i++) {
    if (values[i] != list->values[i]) SolverMarkStale(solver, stale);
    list->values[i] = PetscMin(values[i], 1 << 24); /* more than any aggregate has, and safe to multiply */
  }
  if (n != list->count) SolverMarkStale(solver, stale);
  list->count = n;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetVariant - Sets which algorithm runs

  Logically Collective

  Input Parameters:
+ snes    - the nonlinear solver
- variant - `SNES_SPECFAS_TUNED`, the default, or `SNES_SPECFAS_PAPER`

  Options Database Key:
. -snes_specfas_variant <tuned,paper> - the variant

  Level: intermediate

  Note:
  The paper variant is the published algorithm. It needs `SNESSpecFASSetProblem()`, monitors and tests the norm of the mixed
  residual, and calls no line-search checks.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetVariant()`
@*/
PetscErrorCode SNESSpecFASSetVariant(SNES snes, SNESSpecFASVariant variant)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverCheckChoice(solver, "variant", (int)variant, SNES_SPECFAS_PAPER));
  if (variant != solver->settings.variant) SolverMarkStale(solver, STALE_AGGREGATES);
  solver->settings.variant = variant;
  snes->usesksp            = (PetscBool)(variant == SNES_SPECFAS_TUNED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetVariant - Gets which algorithm runs

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. variant - `SNES_SPECFAS_TUNED`, the default, or `SNES_SPECFAS_PAPER`

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetVariant()`
@*/
PetscErrorCode SNESSpecFASGetVariant(SNES snes, SNESSpecFASVariant *variant)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *variant = solver->settings.variant;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetLevels - Sets the number of levels

  Logically Collective

  Input Parameters:
+ snes   - the nonlinear solver
- levels - the number, the finest included, or `PETSC_DECIDE`

  Options Database Key:
. -snes_specfas_levels <n> - the number

  Level: intermediate

  Note:
  These are the nonlinear levels; one is the smoother alone, whose linear solves still have levels of their own. Coarsening
  stops sooner if no cells are left to group.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetLevels()`
@*/
PetscErrorCode SNESSpecFASSetLevels(SNES snes, PetscInt levels)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(levels == PETSC_DECIDE || (levels >= 1 && levels <= MAX_LEVELS), PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_OUTOFRANGE,
             "-snes_specfas_levels must be from 1 to %d, not %" PetscInt_FMT, MAX_LEVELS, levels);
  if (PetscMax(levels, 0) != solver->settings.levels) SolverMarkStale(solver, STALE_SPACES);
  solver->settings.levels = PetscMax(levels, 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetLevels - Gets the number of levels

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. levels - the number that were built, or before that the number set

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetLevels()`
@*/
PetscErrorCode SNESSpecFASGetLevels(SNES snes, PetscInt *levels)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *levels = 0;
  if (solver->variant && solver->stale < STALE_SPACES) PetscCall(solver->variant->peekLevels(solver, levels));
  if (!*levels) *levels = solver->settings.levels ? solver->settings.levels : PETSC_DECIDE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetCoarseningFactors - Sets how many cells make an aggregate

  Logically Collective

  Input Parameters:
+ snes    - the nonlinear solver
. n       - the length of the list; 0 means the default
- factors - the numbers, level by level from the finest; the last repeats

  Options Database Key:
. -snes_specfas_coarsening_factor <a,b,...> - the list

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASGetCoarseningFactors()`
@*/
PetscErrorCode SNESSpecFASSetCoarseningFactors(SNES snes, PetscInt n, const PetscInt factors[])
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetList(solver, "-snes_specfas_coarsening_factor", 2, n, factors, &solver->settings.factors, STALE_AGGREGATES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetCoarseningFactors - Gets how many cells make an aggregate

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameters:
+ n       - the length of the list; 0 means the default
- factors - the numbers, level by level from the finest; the last repeats

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetCoarseningFactors()`
@*/
PetscErrorCode SNESSpecFASGetCoarseningFactors(SNES snes, PetscInt *n, const PetscInt *factors[])
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *n       = solver->settings.factors.count;
  *factors = solver->settings.factors.values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetPressureModes - Sets how many pressure modes an aggregate has

  Logically Collective

  Input Parameters:
+ snes  - the nonlinear solver
. n     - the length of the list; 0 means the default
- modes - the numbers, level by level from the finest; the last repeats

  Options Database Key:
. -snes_specfas_pressure_modes <a,b,...> - the list

  Level: intermediate

  Note:
  This is the paper's m_A, and counts the constant. With a threshold it is an upper limit.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetPressureModes()`
@*/
PetscErrorCode SNESSpecFASSetPressureModes(SNES snes, PetscInt n, const PetscInt modes[])
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetList(solver, "-snes_specfas_pressure_modes", 1, n, modes, &solver->settings.pressureModes, STALE_SPACES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetPressureModes - Gets how many pressure modes an aggregate has

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameters:
+ n     - the length of the list; 0 means the default
- modes - the numbers, level by level from the finest; the last repeats

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetPressureModes()`
@*/
PetscErrorCode SNESSpecFASGetPressureModes(SNES snes, PetscInt *n, const PetscInt *modes[])
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *n     = solver->settings.pressureModes.count;
  *modes = solver->settings.pressureModes.values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetFluxModes - Sets how many flux modes a coarse face has

  Logically Collective

  Input Parameters:
+ snes  - the nonlinear solver
. n     - the length of the list; 0 means the default
- modes - the numbers, level by level from the finest; the last repeats

  Options Database Key:
. -snes_specfas_flux_modes <a,b,...> - the list

  Level: intermediate

  Note:
  This is the paper's m_f, and counts the PV trace. With a threshold it is an upper limit.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetFluxModes()`
@*/
PetscErrorCode SNESSpecFASSetFluxModes(SNES snes, PetscInt n, const PetscInt modes[])
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetList(solver, "-snes_specfas_flux_modes", 1, n, modes, &solver->settings.fluxModes, STALE_SPACES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetFluxModes - Gets how many flux modes a coarse face has

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameters:
+ n     - the length of the list; 0 means the default
- modes - the numbers, level by level from the finest; the last repeats

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetFluxModes()`
@*/
PetscErrorCode SNESSpecFASGetFluxModes(SNES snes, PetscInt *n, const PetscInt *modes[])
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *n     = solver->settings.fluxModes.count;
  *modes = solver->settings.fluxModes.values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetEigThreshold - Sets the eigenvalue below which an aggregate keeps a mode

  Logically Collective

  Input Parameters:
+ snes      - the nonlinear solver
- threshold - as a fraction of the mean diagonal entry of the aggregate's Laplacian; 0 means none

  Options Database Key:
. -snes_specfas_eig_threshold <t> - the threshold

  Level: intermediate

  Note:
  In the paper variant every aggregate then gets an eigensolve. In the tuned variant the small levels of the linear cycle do; see
  `PCSpecFASSetEigThreshold()`.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetEigThreshold()`
@*/
PetscErrorCode SNESSpecFASSetEigThreshold(SNES snes, PetscReal threshold)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(threshold >= 0 && threshold <= PETSC_MAX_REAL, PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_OUTOFRANGE,
             "-snes_specfas_eig_threshold must be finite and not negative, not %g", (double)threshold);
  if (threshold != solver->settings.threshold) SolverMarkStale(solver, STALE_SPACES);
  solver->settings.threshold = threshold;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetEigThreshold - Gets the eigenvalue below which an aggregate keeps a mode

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. threshold - as a fraction of the mean diagonal entry of the aggregate's Laplacian; 0 means none

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetEigThreshold()`
@*/
PetscErrorCode SNESSpecFASGetEigThreshold(SNES snes, PetscReal *threshold)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *threshold = solver->settings.threshold;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetReuseAggregates - Sets whether a new K0 keeps the aggregates

  Logically Collective

  Input Parameters:
+ snes  - the nonlinear solver
- reuse - whether it does; by default it does not

  Options Database Key:
. -snes_specfas_reuse_aggregates <bool> - whether it does

  Level: intermediate

  Note:
  The coarse spaces follow a new K0 in any case. A new law, source or boundary value keeps the whole hierarchy.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetReuseAggregates()`
@*/
PetscErrorCode SNESSpecFASSetReuseAggregates(SNES snes, PetscBool reuse)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  solver->settings.reuseAggregates = reuse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetReuseAggregates - Gets whether a new K0 keeps the aggregates

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. reuse - whether it does; by default it does not

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetReuseAggregates()`
@*/
PetscErrorCode SNESSpecFASGetReuseAggregates(SNES snes, PetscBool *reuse)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *reuse = solver->settings.reuseAggregates;
  PetscFunctionReturn(PETSC_SUCCESS);
}
