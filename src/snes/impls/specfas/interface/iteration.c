/* Setters and getters of how the iteration goes. */
#include "solver.h"

/*@C
  SNESSpecFASSetCycle - Sets the cycle

  Logically Collective

  Input Parameters:
+ snes  - the nonlinear solver
- cycle - `SNES_SPECFAS_CYCLE_V`, `_W`, `_CASCADIC`, `_FULL` or `_DEFAULT`

  Options Database Key:
. -snes_specfas_cycle <default,v,w,cascadic,full> - the cycle

  Level: intermediate

  Note:
  The cascadic and full cycles start on the coarsest level. The cascadic one then only smooths, and the full one goes on with
  V-cycles. By default the paper variant takes V-cycles, and the tuned one is cascadic where a cold start has gravity or dry cells.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetCycle()`
@*/
PetscErrorCode SNESSpecFASSetCycle(SNES snes, SNESSpecFASCycle cycle)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverCheckChoice(solver, "cycle", (int)cycle, SNES_SPECFAS_CYCLE_FULL));
  solver->settings.cycle = cycle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetCycle - Gets the cycle

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. cycle - `SNES_SPECFAS_CYCLE_V`, `_W`, `_CASCADIC`, `_FULL` or `_DEFAULT`

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetCycle()`
@*/
PetscErrorCode SNESSpecFASGetCycle(SNES snes, SNESSpecFASCycle *cycle)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *cycle = solver->settings.cycle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetLinearization - Sets the smoothers' linearization

  Logically Collective

  Input Parameters:
+ snes          - the nonlinear solver
- linearization - `SNES_SPECFAS_NEWTON`, the default, or `SNES_SPECFAS_PICARD`

  Options Database Key:
. -snes_specfas_linearization <newton,picard> - the linearization

  Level: intermediate

  Note:
  A program that gives its own residual keeps its own Jacobian on the finest level.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetLinearization()`
@*/
PetscErrorCode SNESSpecFASSetLinearization(SNES snes, SNESSpecFASLinearization linearization)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverCheckChoice(solver, "linearization", (int)linearization, SNES_SPECFAS_PICARD));
  solver->settings.linearization = linearization;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetLinearization - Gets the smoothers' linearization

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. linearization - `SNES_SPECFAS_NEWTON`, the default, or `SNES_SPECFAS_PICARD`

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetLinearization()`
@*/
PetscErrorCode SNESSpecFASGetLinearization(SNES snes, SNESSpecFASLinearization *linearization)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *linearization = solver->settings.linearization;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetLinearSolvers - Sets how the linearized mixed equations are solved

  Logically Collective

  Input Parameters:
+ snes   - the nonlinear solver
. fine   - on the finest level: `SNES_SPECFAS_LINEAR_SCHUR`, the default, `_HYBRID` or `_BLOCK`
- coarse - on the others: `SNES_SPECFAS_LINEAR_HYBRID`, the default, or `_BLOCK`

  Options Database Keys:
+ -snes_specfas_fine_linear_solver <schur,hybrid,block> - on the finest level
- -snes_specfas_coarse_linear_solver <hybrid,block>     - on the others

  Level: intermediate

  Note:
  The finest level of the tuned variant has no fluxes, so its system is always the Schur complement.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetLinearSolvers()`
@*/
PetscErrorCode SNESSpecFASSetLinearSolvers(SNES snes, SNESSpecFASLinearSolver fine, SNESSpecFASLinearSolver coarse)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverCheckChoice(solver, "linear solver", (int)fine, SNES_SPECFAS_LINEAR_BLOCK));
  PetscCall(SolverCheckChoice(solver, "linear solver", (int)coarse, SNES_SPECFAS_LINEAR_BLOCK));
  PetscCheck(coarse != SNES_SPECFAS_LINEAR_SCHUR, PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_OUTOFRANGE,
             "-snes_specfas_coarse_linear_solver must be hybrid or block, not schur, which is exact only on the finest level");
  solver->settings.fineSolver   = fine;
  solver->settings.coarseSolver = coarse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetLinearSolvers - Gets how the linearized mixed equations are solved

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameters:
+ fine   - on the finest level: `SNES_SPECFAS_LINEAR_SCHUR`, the default, `_HYBRID` or `_BLOCK`
- coarse - on the others: `SNES_SPECFAS_LINEAR_HYBRID`, the default, or `_BLOCK`

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetLinearSolvers()`
@*/
PetscErrorCode SNESSpecFASGetLinearSolvers(SNES snes, SNESSpecFASLinearSolver *fine, SNESSpecFASLinearSolver *coarse)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  if (fine) *fine = solver->settings.fineSolver;
  if (coarse) *coarse = solver->settings.coarseSolver;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetMaxKappaChange - Sets the largest factor by which a step may change kappa

  Logically Collective

  Input Parameters:
+ snes   - the nonlinear solver
- factor - above 1, or 0 for no limit, the default

  Options Database Key:
. -snes_specfas_max_kappa_change <c> - the factor

  Level: intermediate

  Note:
  The paper variant shortens the whole step, and the tuned variant only the cells that exceed the limit.

.seealso: `SNESSPECFAS`, `SNESSpecFASGetMaxKappaChange()`
@*/
PetscErrorCode SNESSpecFASSetMaxKappaChange(SNES snes, PetscReal factor)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(factor == 0 || factor > 1, PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_OUTOFRANGE,
             "-snes_specfas_max_kappa_change must be above 1, or 0 for no limit, not %g", (double)factor);
  solver->settings.maxKappaChange = PetscMin(factor, PETSC_MAX_REAL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetMaxKappaChange - Gets the largest factor by which a step may change kappa

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. factor - above 1, or 0 for no limit, the default

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetMaxKappaChange()`
@*/
PetscErrorCode SNESSpecFASGetMaxKappaChange(SNES snes, PetscReal *factor)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *factor = solver->settings.maxKappaChange;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetMaxBacktracks - Sets how often a line search may shorten a step

  Logically Collective

  Input Parameters:
+ snes       - the nonlinear solver
- backtracks - the paper's n_max, or `PETSC_DECIDE`

  Options Database Key:
. -snes_specfas_max_backtracks <n> - the number

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASGetMaxBacktracks()`
@*/
PetscErrorCode SNESSpecFASSetMaxBacktracks(SNES snes, PetscInt backtracks)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(backtracks >= 0 || backtracks == PETSC_DECIDE, PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_OUTOFRANGE,
             "-snes_specfas_max_backtracks must be 0 or more, not %" PetscInt_FMT, backtracks);
  solver->settings.maxBacktracks = backtracks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetMaxBacktracks - Gets how often a line search may shorten a step

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. backtracks - the paper's n_max

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetMaxBacktracks()`
@*/
PetscErrorCode SNESSpecFASGetMaxBacktracks(SNES snes, PetscInt *backtracks)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *backtracks = SettingsMaxBacktracks(&solver->settings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetMonitor - Sets where to show what happens on each level

  Logically Collective

  Input Parameters:
+ snes   - the nonlinear solver
- viewer - an ASCII viewer, or `NULL` for none

  Options Database Key:
. -snes_specfas_monitor [ascii:file] - the viewer

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASGetMonitor()`
@*/
PetscErrorCode SNESSpecFASSetMonitor(SNES snes, PetscViewer viewer)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  if (viewer) {
    PetscBool isAscii;

    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isAscii));
    PetscCheck(isAscii, PetscObjectComm((PetscObject)snes), PETSC_ERR_SUP, "-snes_specfas_monitor needs an ASCII viewer, not %s",
               ((PetscObject)viewer)->type_name);
    PetscCall(PetscObjectReference((PetscObject)viewer));
  }
  PetscCall(PetscViewerDestroy(&solver->settings.monitor));
  solver->settings.monitor = viewer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetMonitor - Gets where to show what happens on each level

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameter:
. viewer - an ASCII viewer, or `NULL` for none

  Level: intermediate

.seealso: `SNESSPECFAS`, `SNESSpecFASSetMonitor()`
@*/
PetscErrorCode SNESSpecFASGetMonitor(SNES snes, PetscViewer *viewer)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  *viewer = solver->settings.monitor;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetFallbacks - Says what the default variant may try when its steps make no progress

  Logically Collective

  Input Parameters:
+ snes         - the nonlinear solver
. backtracking - whether it may shorten steps until they lower the residual
- pseudoTime   - whether it may add to the Jacobian's diagonal, as a time step would

  Options Database Keys:
+ -snes_specfas_backtracking <true,false> - the first fallback
- -snes_specfas_pseudo_time <true,false>  - the second

  Level: advanced

.seealso: `SNESSPECFAS`, `SNESSpecFASGetFallbacks()`, `SNESSpecFASSetMaxBacktracks()`
@*/
PetscErrorCode SNESSpecFASSetFallbacks(SNES snes, PetscBool backtracking, PetscBool pseudoTime)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, &solver));
  if (!solver) PetscFunctionReturn(PETSC_SUCCESS);
  solver->settings.omitsBacktracking = (PetscBool)!backtracking;
  solver->settings.omitsPseudoTime   = (PetscBool)!pseudoTime;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetFallbacks - Gets what the default variant may try when its steps make no progress

  Not Collective

  Input Parameter:
. snes - the nonlinear solver

  Output Parameters:
+ backtracking - whether it may shorten steps, or `NULL`
- pseudoTime   - whether it may take steps in pseudo-time, or `NULL`

  Level: advanced

.seealso: `SNESSPECFAS`, `SNESSpecFASSetFallbacks()`
@*/
PetscErrorCode SNESSpecFASGetFallbacks(SNES snes, PetscBool *backtracking, PetscBool *pseudoTime)
{
  Solver solver = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetSolver(snes, &solver));
  if (backtracking) *backtracking = (PetscBool)!solver->settings.omitsBacktracking;
  if (pseudoTime) *pseudoTime = (PetscBool)!solver->settings.omitsPseudoTime;
  PetscFunctionReturn(PETSC_SUCCESS);
}
