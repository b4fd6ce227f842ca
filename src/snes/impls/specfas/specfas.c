/* The SNES type: its life cycle and its solve. */
#include "solver.h"

static const char citation[] =
    "@article{LeeHamonCastellettoVassilevskiWhite2020,\n"
    "  title   = {Nonlinear multigrid based on local spectral coarsening for heterogeneous diffusion problems},\n"
    "  author  = {Chak Shing Lee and Fran{\\c{c}}ois Hamon and Nicola Castelletto and Panayot S. Vassilevski and Joshua White},\n"
    "  journal = {Computer Methods in Applied Mechanics and Engineering},\n"
    "  year    = {2020},\n"
    "  doi     = {10.1016/j.cma.2020.113432}\n"
    "}\n";
static PetscBool cited = PETSC_FALSE;

PetscErrorCode SNESQuerySolver(SNES snes, Solver *solver)
{
  PetscBool match;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(snes, SNES_CLASSID, 1);
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESSPECFAS, &match));
  *solver = match ? (Solver)snes->data : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESGetSolver(SNES snes, Solver *solver)
{
  PetscFunctionBegin;
  PetscCall(SNESQuerySolver(snes, solver));
  PetscCheck(*solver, PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_WRONG, "The SNES has type %s, not " SNESSPECFAS,
             ((PetscObject)snes)->type_name ? ((PetscObject)snes)->type_name : "(none)");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DropVariant(Solver solver)
{
  PetscFunctionBegin;
  if (solver->variant) PetscCall(solver->variant->destroy(solver));
  solver->variant = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverUpdate(Solver solver)
{
  const Variant *variant = solver->settings.variant == SNES_SPECFAS_PAPER ? &paperVariant : &tunedVariant;

  PetscFunctionBegin;
  if (variant != solver->variant) {
    PetscCall(DropVariant(solver));
    PetscCall(variant->create(solver));
    solver->variant = variant;
  }
  PetscCall(variant->update(solver));
  solver->stale = STALE_NOTHING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESSetUp_SpecFAS(SNES snes)
{
  const Solver solver = (Solver)snes->data;

  PetscFunctionBegin;
  PetscCall(ModelSetUp(solver->model, snes));
  PetscCall(SolverUpdate(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverBeginIteration(Solver solver, PetscInt iteration, PetscReal stepNorm, PetscReal norm)
{
  const SNES     snes       = solver->snes;
  const PetscInt iterations = solver->numLinearIterations - solver->numLoggedIterations;

  PetscFunctionBegin;
  solver->numLoggedIterations = solver->numLinearIterations;
  snes->linear_its += iterations;
  snes->iter  = iteration;
  snes->norm  = norm;
  snes->ynorm = stepNorm;
  snes->xnorm = 0;
  if (iteration) PetscCall(VecNorm(snes->vec_sol, NORM_2, &snes->xnorm));
  PetscCall(SNESLogConvergenceHistory(snes, norm, iterations));
  if (!COMPAT_MONITOR_AFTER_TEST) PetscCall(SNESMonitor(snes, iteration, norm));
  if (!snes->reason && CompatTestsConvergence(snes))
    PetscUseTypeMethod(snes, converged, iteration, snes->xnorm, stepNorm, norm, &snes->reason, snes->cnvP);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolverEndIteration(Solver solver)
{
  const SNES snes = solver->snes;

  PetscFunctionBegin;
  if (!snes->reason && snes->iter >= snes->max_its) snes->reason = CompatTestsConvergence(snes) ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITS;
  if (COMPAT_MONITOR_AFTER_TEST) PetscCall(SNESMonitor(snes, snes->iter, snes->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESSolve_SpecFAS(SNES snes)
{
  const Solver   solver = (Solver)snes->data;
  PetscReal      norm;
  PetscErrorCode error;

  PetscFunctionBegin;
  PetscCall(PetscCitationsRegister(citation, &cited));
  snes->reason                 = SNES_CONVERGED_ITERATING;
  snes->iter                   = 0;
  snes->numFailures            = 0;
  snes->numLinearSolveFailures = 0;
  solver->numLinearizations = solver->numLinearIterations = solver->numLoggedIterations = solver->numEigensolves = 0;
  if (!snes->vec_func_init_set) PetscCall(SNESComputeFunction(snes, snes->vec_sol, snes->vec_func));
  snes->vec_func_init_set = PETSC_FALSE;
  PetscCall(VecNorm(snes->vec_func, NORM_2, &norm));
  snes->norm = norm;
  SNESCheckFunctionDomainError(snes, norm);
  PetscCall(ModelBeginSolve(solver->model, snes));
  PetscCall(SolverUpdate(solver));
  solver->isSolving = PETSC_TRUE;
  error             = solver->variant->solve(solver);
  solver->isSolving = PETSC_FALSE;
  PetscCall(error);
  snes->linear_its += solver->numLinearIterations - solver->numLoggedIterations;
  solver->numEigensolves    = solver->numNewEigensolves;
  solver->numNewEigensolves = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESReset_SpecFAS(SNES snes)
{
  const Solver solver = (Solver)snes->data;

  PetscFunctionBegin;
  PetscCall(DropVariant(solver));
  PetscCall(ModelReset(solver->model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESDestroy_SpecFAS(SNES snes)
{
  const Solver solver = (Solver)snes->data;

  PetscFunctionBegin;
  PetscCall(SNESReset_SpecFAS(snes));
  PetscCall(ModelDestroy(&solver->model));
  PetscCall(EPSDestroy(&solver->eps));
  PetscCall(PetscViewerDestroy(&solver->settings.monitor));
  PetscCall(PetscFree(snes->data));
  /* SNESSetType() leaves these to the next type. */
  PetscCall(VecDestroyVecs(snes->nwork, &snes->work));
  snes->nwork      = 0;
  snes->usesksp    = PETSC_TRUE;
  snes->ops->reset = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  SNESSPECFAS - Nonlinear multigrid with local spectral coarse spaces, for finite-volume nonlinear diffusion

  Options Database Keys:
+ -snes_specfas_variant <tuned,paper>             - the default algorithm, or the published one
. -snes_specfas_levels <n>                        - the number of levels, the finest included
. -snes_specfas_coarsening_factor <a,b,...>       - cells to an aggregate
. -snes_specfas_pressure_modes <m,...>            - pressure modes of an aggregate
. -snes_specfas_flux_modes <m,...>                - flux modes of a coarse face
. -snes_specfas_eig_threshold <t>                 - choose the modes by their eigenvalues
. -snes_specfas_cycle <v,w,cascadic,full>         - the cycle
. -snes_specfas_linearization <newton,picard>     - the smoothers' linearization
. -snes_specfas_backtracking <bool>               - fall back on steps that must lower the residual
. -snes_specfas_pseudo_time <bool>                - fall back on steps in pseudo-time
. -snes_specfas_monitor                           - show what happens on each level
. -specfas_levels_, -specfas_levels_N_, -specfas_coarse_ - prefixes of the solvers of every level, of level N and of the coarsest
. -specfas_model_                                 - prefix of the solver of a recovered model
- -specfas_eps_                                   - prefix of the local eigensolver

  Level: beginner

  Notes:
  One iteration is one linear solve by the SNES's own `KSP`, with `PCSPECFAS` by default, and one step as `SNESLINESEARCHSPECFAS` takes it.

  Level 0 is the finest. The nonlinear levels are built from a `SpecFASProblem`. If none is set, a solve that proves hard recovers one
  from the program's residual and Jacobian. The problem must have one unknown to a cell, and no bounds.

  The method is that of Lee, Hamon, Castelletto, Vassilevski and White, doi:10.1016/j.cma.2020.113432.

.seealso: `PCSPECFAS`, `SNESLINESEARCHSPECFAS`, `SNESSpecFASSetProblem()`, `SNESSpecFASSetModel()`, `SNESSpecFASSetVariant()`, `SNESFAS`, `SNESNEWTONLS`
M*/
PetscErrorCode SNESCreate_SpecFAS(SNES snes)
{
  Solver         solver;
  SNESLineSearch search;

  PetscFunctionBegin;
  PetscCall(PetscNew(&solver));
  snes->data                     = solver;
  solver->snes                   = snes;
  solver->settings.coarseSolver  = SNES_SPECFAS_LINEAR_HYBRID;
  solver->settings.maxBacktracks = -1;
  PetscCall(ModelCreate(&solver->model));
  PetscCall(EigensolverCreate((PetscObject)snes, &solver->eps));
  snes->ops->setup                  = SNESSetUp_SpecFAS;
  snes->ops->solve                  = SNESSolve_SpecFAS;
  snes->ops->reset                  = SNESReset_SpecFAS;
  snes->ops->destroy                = SNESDestroy_SpecFAS;
  snes->ops->setfromoptions         = SNESSetFromOptions_SpecFAS;
  snes->ops->view                   = SNESView_SpecFAS;
  snes->usesksp                     = PETSC_TRUE;
  snes->usesnpc                     = PETSC_FALSE;
  snes->alwayscomputesfinalresidual = PETSC_TRUE;
  PetscCall(SNESParametersInitialize(snes));
  /* Programs ask for the type, and know only PETSc's. */
  PetscCall(SNESGetLineSearch(snes, &search));
  if (!((PetscObject)search)->type_name) PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHBT));
  PetscFunctionReturn(PETSC_SUCCESS);
}
