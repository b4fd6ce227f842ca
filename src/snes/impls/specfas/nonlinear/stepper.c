#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "dropin/signs.h"
#include "nonlinear/cycle.h"
#include "nonlinear/stepper.h"

/* A state is cold if its cells' imbalances come to more than this share of all that enters and leaves. */
static const PetscReal coldShare = 0.45;

/* Water enters a cell as a front, which Newton's method moves a cell at a time, if its kappa is below this share of the boundary's. */
static const PetscReal dryShare = 0.01;
/* A step that leaves more than this share of the residual is slow. */
static const PetscReal slowRate = 0.25;
/* Recovering a model and solving it cost about as much as so many steps, if a residual costs as much as a Jacobian. */
static const PetscReal studyCost = 15;
/* A recovered model whose start raises the residual by this factor lacks something, such as a boundary that switches. */
static const PetscReal absurdGrowth = 1e6;
enum { MAX_DOUBT = 3 };
/* After so many stalls a model's relaxation undoes more than it mends. Under the harmonic average it stays, since it keeps cells open. */
enum { MAX_STALLS = 2 };

void StepperInitialize(Stepper *stepper, SNES snes, const Settings *settings, Model model)
{
  *stepper = (Stepper){.snes = snes, .settings = settings, .model = model, .hierarchy = {.snes = snes, .settings = settings}};
}

PetscErrorCode StepperReset(Stepper *stepper)
{
  PetscFunctionBegin;
  PetscCall(HierarchyReset(&stepper->hierarchy));
  PetscCall(VecDestroy(&stepper->newton));
  PetscCall(VecDestroy(&stepper->first));
  PetscCall(ProxyReset(&stepper->proxy));
  PetscCall(SecantsReset(&stepper->secants));
  stepper->doubt = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the residual is the problem's own, less the right-hand side. */
static PetscBool HasKnownLoad(const Stepper *stepper)
{
  return (PetscBool)(StepperIsDescribed(stepper) && !stepper->hierarchy.tiers[0].grid->d->isTimeStep);
}

/* A model's load is whatever makes its residual the program's, at the current state. The first state is the smoothest, so
   that the model's errors add least to it. */
static PetscErrorCode SetLoad(Stepper *stepper)
{
  const SNES       snes = stepper->snes;
  const Grid       grid = stepper->hierarchy.tiers[0].grid;
  const PetscReal *rhs;

  PetscFunctionBegin;
  PetscCall(GridConnect(grid));
  stepper->hasLoad = PETSC_TRUE;
  if (!HasKnownLoad(stepper)) {
    PetscCall(GridSetState(grid, snes->vec_sol));
    PetscFunctionReturn(GridMatchResidual(grid, snes->vec_func, stepper->model->rowScale));
  }
  PetscCall(PetscArraycpy(grid->load, grid->d->load, grid->numCells));
  if (!snes->vec_rhs) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(snes->vec_rhs, &rhs));
  for (PetscInt c = 0; c < grid->numCells; c++) grid->load[c] += rhs[c];
  PetscCall(VecRestoreArrayRead(snes->vec_rhs, &rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperGetBudget(Stepper *stepper, Budget *budget)
{
  const SNES       snes = stepper->snes;
  PetscObjectState state;

  PetscFunctionBegin;
  PetscCall(PetscObjectStateGet((PetscObject)snes->vec_func, &state));
  if (state != stepper->budgetState)
    PetscCall(BudgetDraw(stepper->model->problem, snes->vec_sol, snes->vec_func, stepper->model->rowScale, &stepper->budget));
  stepper->budgetState = state;
  *budget              = stepper->budget;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Survey(Stepper *stepper)
{
  const SNES      snes     = stepper->snes;
  const Settings *settings = stepper->settings;
  Budget          budget   = {0};

  PetscFunctionBegin;
  if (!stepper->newton) PetscCall(VecDuplicate(snes->vec_sol, &stepper->newton));
  PetscCall(StepPrepare(snes->linesearch, snes->vec_sol, snes->vec_func, snes->vec_sol_update));
  PetscCall(HierarchyUpdate(&stepper->hierarchy, stepper->model->problem));
  stepper->rule    = (StepRule){.bounds         = {-PETSC_MAX_REAL, PETSC_MAX_REAL},
                                .maxKappaChange = settings->maxKappaChange > 0 ? settings->maxKappaChange : PETSC_MAX_REAL,
                                .damping        = 1,
                                .plainLength    = 1,
                                .maxNorm        = PETSC_MAX_REAL,
                                .maxBacktracks  = SettingsMaxBacktracks(settings),
                                .rowScale       = stepper->model->rowScale};
  stepper->outcome = (StepOutcome){.length = 1, .change = PETSC_MAX_REAL};
  stepper->hasLoad = stepper->isCold = stepper->hasDryCells = PETSC_FALSE;
  stepper->budgetState                                      = -1;
  stepper->numSlowSteps = stepper->numStalls = 0;
  stepper->isGradient =
      (PetscBool)(stepper->hierarchy.count && !StepperHasLaw(stepper) && !stepper->model->hasUnknownLaw && !settings->omitsBacktracking);
  if (!StepperTrustsLaw(stepper)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepperGetBudget(stepper, &budget));
  stepper->isCold      = (PetscBool)(budget.excess > coldShare * budget.exchange);
  stepper->hasDryCells = (PetscBool)(budget.leastKappa <= dryShare * budget.wettestBoundary);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Unlock(Vec x)
{
  PetscInt locks = 0;

  PetscFunctionBegin;
  if (x) PetscCall(VecLockGet(x, &locks));
  for (; locks > 0; locks--) PetscCall(VecLockReadPop(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc locks a state while a callback reads it, and leaves it locked if that fails. */
static PetscErrorCode UnlockStates(Stepper *stepper)
{
  PetscFunctionBegin;
  PetscCall(Unlock(stepper->snes->linesearch->vec_sol_new));
  for (PetscInt l = 1; l < stepper->hierarchy.count; l++) {
    const Tier *tier = &stepper->hierarchy.tiers[l];

    PetscCall(Unlock(tier->x));
    if (tier->solver.snes && tier->solver.snes->linesearch) PetscCall(Unlock(tier->solver.snes->linesearch->vec_sol_new));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperBegin(Stepper *stepper)
{
  const Vec x = stepper->snes->vec_sol;

  PetscFunctionBegin;
  PetscCall(UnlockStates(stepper));
  SecantsBeginSolve(&stepper->secants);
  PetscCall(Survey(stepper));
  if (StepperIsDescribed(stepper)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!stepper->first) PetscCall(VecDuplicate(x, &stepper->first));
  PetscCall(VecCopy(x, stepper->first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A model's errors grow with the roughness of a state, so one that can be trusted begins again from the initial guess. */
PetscErrorCode StepperInvestigate(Stepper *stepper, PetscInt *linearizations, PetscBool *improved)
{
  const SNES snes       = stepper->snes;
  PetscBool  isTimeStep = PETSC_FALSE;

  PetscFunctionBegin;
  *improved = PETSC_FALSE;
  if (stepper->model->isInvestigated || (stepper->model->problem && !stepper->model->recovery)) PetscFunctionReturn(PETSC_SUCCESS);
  /* A time step that is too hard is cut by its program, and its model would not be trusted. */
  if (stepper->settings->cycle == SNES_SPECFAS_CYCLE_DEFAULT && !stepper->model->namesLaw) PetscCall(JacobianHasStorage(snes, &isTimeStep));
  if (!isTimeStep) PetscCall(ModelInvestigate(stepper->model, snes, snes->vec_sol, snes->vec_func, linearizations, improved));
  if (!*improved) PetscFunctionReturn(PETSC_SUCCESS);
  stepper->isRefuted = PETSC_FALSE;
  PetscCall(HierarchyUpdate(&stepper->hierarchy, stepper->model->problem));
  if (StepperTrustsLaw(stepper)) {
    PetscCall(StepPrepare(snes->linesearch, snes->vec_sol, snes->vec_func, snes->vec_sol_update));
    PetscCall(VecCopy(stepper->first, snes->linesearch->vec_sol_new));
    PetscCall(StepMove(snes->linesearch, &(StepRule){0}, PETSC_MAX_REAL, &(PetscBool){PETSC_FALSE}));
  }
  PetscCall(Survey(stepper));
  stepper->isCold = StepperTrustsLaw(stepper);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperRequireModel(Stepper *stepper)
{
  const SNES snes = stepper->snes;

  PetscFunctionBegin;
  PetscCall(ModelInvestigate(stepper->model, snes, snes->vec_sol, snes->vec_func, &(PetscInt){0}, &(PetscBool){PETSC_FALSE}));
  PetscCall(HierarchyUpdate(&stepper->hierarchy, stepper->model->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without gravity, upwinding or a cell term, diffusion is linear in Kirchhoff's variable, and relaxation has nothing to add. */
static PetscBool NeedsRelaxation(const Stepper *stepper)
{
  const Discretization *d = stepper->hierarchy.tiers[0].grid->d;

  return (PetscBool)(d->gravity || d->hasCellTerm || d->hasOtherKinds || d->average == SPECFAS_AVERAGE_UPWIND || stepper->hasDryCells);
}

static PetscBool WantsSecants(const Stepper *stepper)
{
  const Model model = stepper->model;

  return (PetscBool)((model->recovery || !model->problem) && !StepperTrustsLaw(stepper) && !stepper->isGradient &&
                     stepper->doubt < MAX_DOUBT);
}

PetscErrorCode StepperObserve(Stepper *stepper, Vec x)
{
  const SNES snes = stepper->snes;

  PetscFunctionBegin;
  if (stepper->numSlowSteps == 1 && !stepper->model->problem && !stepper->settings->omitsBacktracking)
    PetscCall(JacobianIsSymmetric(snes, &stepper->isGradient));
  if (WantsSecants(stepper)) PetscCall(SecantsObserve(&stepper->secants, x, snes->jacobian_pre));
  if (stepper->settings->cycle != SNES_SPECFAS_CYCLE_DEFAULT) PetscCall(ModelObserve(stepper->model, snes, x, snes->vec_func));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperNoteStep(Stepper *stepper, Vec newton)
{
  const Model model = stepper->model;

  PetscFunctionBegin;
  if (!model->isInvestigated && (model->recovery || !model->problem)) PetscCall(SpanExtend(&model->span, stepper->snes->vec_sol, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperPrepare(Stepper *stepper)
{
  StepRule *rule = &stepper->rule;

  PetscFunctionBegin;
  PetscCall(HierarchyUpdate(&stepper->hierarchy, stepper->model->problem));
  rule->grid    = StepperTrustsLaw(stepper) ? stepper->hierarchy.tiers[0].grid : NULL;
  rule->secants = WantsSecants(stepper) && stepper->secants.hasRates ? &stepper->secants : NULL;
  rule->relaxes = (PetscBool)(rule->grid && NeedsRelaxation(stepper) && !stepper->model->isComplete && stepper->numStalls < MAX_STALLS);
  if (rule->grid && HasKnownLoad(stepper))
    PetscCall(ProblemGetPressureBounds(stepper->model->problem, stepper->snes->vec_rhs, rule->bounds));
  rule->isInexact = (PetscBool)!StepperIsDescribed(stepper);
  if (rule->relaxes && !(rule->isInexact && stepper->hasLoad && rule->grid->start)) PetscCall(SetLoad(stepper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes Newton's whole step if that halves the residual, and otherwise the model's correction if that lowers it. */
static PetscErrorCode TryCompleteModel(Stepper *stepper, PetscBool *moved)
{
  const SNES           snes   = stepper->snes;
  const SNESLineSearch search = snes->linesearch;
  const StepRule       whole  = {.grid           = stepper->rule.grid,
                                 .bounds         = {-PETSC_MAX_REAL, PETSC_MAX_REAL},
                                 .maxKappaChange = stepper->rule.maxKappaChange,
                                 .damping        = 1,
                                 .maxNorm        = search->fnorm / 2};

  PetscFunctionBegin;
  PetscCall(StepTake(search, &whole, stepper->newton, &stepper->outcome));
  *moved = (PetscBool)(stepper->outcome.length > 0);
  if (*moved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_SUCCEEDED));
  PetscCall(VecCopy(snes->vec_sol, search->vec_sol_new));
  PetscCall(ProxySolve(&stepper->proxy, snes, stepper->model, snes->vec_func, search->vec_sol_new));
  PetscCall(StepMove(search, &whole, search->fnorm, moved));
  PetscCall(HierarchyMonitor(&stepper->hierarchy, 0, snes->vec_func,
                             *moved ? "corrected by the model" : "the model's correction did not help, and is left out"));
  stepper->outcome = (StepOutcome){.length = 1, .change = 2};
  stepper->numStalls += !*moved;
  PetscCall(*moved ? StepReport(search, &stepper->outcome) : VecCopy(stepper->newton, search->vec_update));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperTake(Stepper *stepper)
{
  PetscBool moved = PETSC_FALSE;

  PetscFunctionBegin;
  if (stepper->model->isComplete && stepper->rule.grid && stepper->numStalls < MAX_STALLS) PetscCall(TryCompleteModel(stepper, &moved));
  if (!moved) PetscCall(StepTake(stepper->snes->linesearch, &stepper->rule, stepper->newton, &stepper->outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Secants gain about a decade of length in two steps. Where they have not helped, steps stay as short as they are. */
PetscBool StepperFindsHard(const Stepper *stepper)
{
  const StepOutcome last  = stepper->outcome;
  const PetscReal   ahead = last.isPlain && stepper->numSlowSteps >= 3 ? 0.3 / last.length : -2 * PetscLog10Real(last.length);

  return (PetscBool)(stepper->model->namesLaw || (PetscReal)stepper->numSlowSteps + ahead >= studyCost);
}

void StepperWatch(Stepper *stepper, PetscReal rate)
{
  const StepOutcome outcome = stepper->outcome;

  if (stepper->model->span.numSteps == 1) stepper->model->span.firstLength = outcome.length;
  stepper->numSlowSteps += !stepper->rule.grid && rate > slowRate;
  stepper->numStalls += stepper->rule.grid && stepper->rule.relaxes && StepRematches(&stepper->rule) && rate > 0.9;
  if (outcome.isPlain && outcome.length > 0) stepper->rule.plainLength = PetscMin(outcome.length, 1);
  stepper->rule.stretch = outcome.stretch;
  if (stepper->rule.secants) stepper->doubt = PetscMax(stepper->doubt + (outcome.isPlain ? 1 : -1), -MAX_DOUBT);
}

/* Coarse levels cannot move the cells that a program fixes, and would take their present values for boundary data. */
static PetscErrorCode SettleFixedCells(Stepper *stepper, PetscBool *moved)
{
  const SNES     snes  = stepper->snes;
  const StepRule plain = {0};

  PetscFunctionBegin;
  PetscCall(VecCopy(snes->vec_sol, snes->linesearch->vec_sol_new));
  PetscCall(ModelSettleFixedCells(stepper->model, snes->linesearch->vec_sol_new, snes->vec_func, moved));
  if (*moved) PetscCall(StepMove(snes->linesearch, &plain, PETSC_MAX_REAL, moved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Into the line search's new solution. If that is drier than the laws were sampled, they are sampled once more. */
static PetscErrorCode SolveModel(Stepper *stepper)
{
  const SNES snes  = stepper->snes;
  const Vec  start = snes->linesearch->vec_sol_new;
  PetscBool  isNew = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(VecCopy(snes->vec_sol, start));
  PetscCall(ProxySolve(&stepper->proxy, snes, stepper->model, NULL, start));
  PetscCall(ModelCover(stepper->model, snes, start, &isNew));
  if (!isNew) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepperPrepare(stepper));
  if (stepper->model->isComplete) PetscCall(ProxySolve(&stepper->proxy, snes, stepper->model, NULL, start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WantsStart(const Stepper *stepper)
{
  const SNESSpecFASCycle cycle = stepper->settings->cycle;

  if (!stepper->isCold || stepper->hierarchy.tiers[0].grid->d->isTimeStep) return PETSC_FALSE;
  if (cycle == SNES_SPECFAS_CYCLE_DEFAULT) return (PetscBool)(stepper->hierarchy.tiers[0].grid->d->gravity || stepper->hasDryCells);
  return (PetscBool)(cycle == SNES_SPECFAS_CYCLE_CASCADIC || cycle == SNES_SPECFAS_CYCLE_FULL);
}

PetscErrorCode StepperStart(Stepper *stepper, PetscBool *moved)
{
  const SNES      snes        = stepper->snes;
  Hierarchy      *hierarchy   = &stepper->hierarchy;
  PetscBool       settled     = PETSC_FALSE;
  const PetscBool isRecovered = (PetscBool)(stepper->model->route == ROUTE_RECOVERED);

  PetscFunctionBegin;
  *moved = PETSC_FALSE;
  if (!WantsStart(stepper)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SettleFixedCells(stepper, &settled));
  PetscCall(StepperPrepare(stepper));
  if (stepper->model->isComplete) {
    PetscCall(SolveModel(stepper));
  } else {
    PetscCall(SetLoad(stepper));
    PetscCall(HierarchyComplete(hierarchy));
    PetscCall(HierarchyStart(hierarchy, &stepper->rule, snes->vec_sol, snes->linesearch->vec_sol_new));
  }
  PetscCall(StepMove(snes->linesearch, &stepper->rule, isRecovered ? absurdGrowth * snes->linesearch->fnorm : PETSC_MAX_REAL, moved));
  stepper->isRefuted = (PetscBool)(isRecovered && !*moved);
  PetscCall(HierarchyMonitor(hierarchy, 0, snes->vec_func, hierarchy->count > 1 ? "interpolated" : "relaxed"));
  if (settled) *moved = PETSC_TRUE;
  stepper->isCold = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepperCorrect(Stepper *stepper)
{
  const SNES             snes  = stepper->snes;
  const SNESSpecFASCycle cycle = stepper->settings->cycle;
  const Vec              trial = snes->linesearch->vec_sol_new;
  StepRule               rule;
  PetscBool              moved = PETSC_FALSE;
  PetscReal              norm;

  PetscFunctionBegin;
  if (!stepper->hierarchy.count || cycle == SNES_SPECFAS_CYCLE_DEFAULT || cycle == SNES_SPECFAS_CYCLE_CASCADIC)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HierarchyComplete(&stepper->hierarchy));
  if (stepper->hierarchy.count == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetLoad(stepper));
  rule           = stepper->rule;
  rule.grid      = stepper->hierarchy.tiers[0].grid;
  rule.relaxes   = PETSC_TRUE;
  rule.isInexact = (PetscBool)!StepperIsDescribed(stepper);
  PetscCall(VecNorm(snes->vec_func, NORM_2, &norm));
  PetscCall(rule.rowScale ? VecPointwiseMult(trial, rule.rowScale, snes->vec_func) : VecCopy(snes->vec_func, trial));
  PetscCall(HierarchyCorrect(&stepper->hierarchy, &rule, snes->vec_sol, trial, trial));
  PetscCall(VecAXPY(trial, 1, snes->vec_sol));
  PetscCall(StepMove(snes->linesearch, &rule, norm, &moved));
  PetscCall(HierarchyMonitor(&stepper->hierarchy, 0, snes->vec_func, moved ? "corrected" : "the correction did not help, and is left out"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
