#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "dropin/signs.h"
#include "nonlinear/stepper.h"

/* A state is cold if its cells' imbalances come to more than this share of all that enters and leaves. */
static const PetscReal coldShare = 0.45;

/* Water enters a cell as a front, which Newton's method moves a cell at a time, if its kappa is below this share of the boundary's. */
static const PetscReal dryShare = 0.01;
/* A step that leaves more than this share of the residual is slow. */
static const PetscReal slowRate = 0.25;
/* The factor by which a whole step may raise the residual, after one that was cut. */
static const PetscReal leeway = 100;
enum { MAX_DOUBT = 3 };
/* After so many stalls a model's relaxation or correction undoes more than it mends. Under the harmonic average the relaxation
   stays, since it keeps cells open. */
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
PetscErrorCode StepperSetLoad(Stepper *stepper)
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
  stepper->rate                              = 0;
  stepper->lowest                            = PETSC_MAX_REAL;
  stepper->isGradient =
      (PetscBool)(stepper->hierarchy.count && !StepperHasLaw(stepper) && !stepper->model->hasUnknownLaw && !settings->omitsBacktracking);
  if (!StepperTrustsLaw(stepper)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepperGetBudget(stepper, &budget));
  stepper->isCold      = (PetscBool)(!stepper->model->isComplete && budget.excess > coldShare * budget.exchange);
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
  if (stepper->numSlowSteps == 1 && stepper->rate > slowRate && !stepper->model->problem && !stepper->settings->omitsBacktracking)
    PetscCall(JacobianIsSymmetric(snes, &stepper->isGradient));
  if (WantsSecants(stepper)) PetscCall(SecantsObserve(&stepper->secants, x, snes->jacobian_pre));
  if (stepper->settings->cycle != SNES_SPECFAS_CYCLE_DEFAULT) PetscCall(ModelObserve(stepper->model, snes, x, snes->vec_func));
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
  if (rule->relaxes && !(rule->isInexact && stepper->hasLoad && rule->grid->start)) PetscCall(StepperSetLoad(stepper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Backtracking opens a seepage face a cell at a time, where one whole step opens it all and the next ones settle. In a time step the
   storage keeps steps short, and such a leap more often costs the step. */
static PetscErrorCode GiveLeeway(Stepper *stepper, PetscReal norm)
{
  const PetscBool crawls =
      (PetscBool)(!StepperIsDescribed(stepper) && !stepper->rule.grid && stepper->outcome.length < 1 && norm < stepper->lowest);
  PetscBool isTimeStep = PETSC_FALSE;

  PetscFunctionBegin;
  if (crawls) PetscCall(JacobianHasStorage(stepper->snes, &isTimeStep));
  stepper->rule.leeway = crawls && !isTimeStep ? leeway : 0;
  if (norm < stepper->lowest) stepper->lowest = 0.9 * norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A model from an earlier solve that does not help is out of date, and the solve goes on as if there had been none. */
PetscErrorCode StepperTake(Stepper *stepper)
{
  const Model     model = stepper->model;
  const PetscReal norm  = stepper->snes->linesearch->fnorm;
  PetscBool       moved = PETSC_FALSE;

  PetscFunctionBegin;
  if (model->isComplete && stepper->rule.grid && stepper->numStalls < MAX_STALLS) PetscCall(StepperTryModel(stepper, &moved));
  if (model->isComplete && !model->isInvestigated && !moved) {
    PetscCall(ModelReset(model));
    PetscCall(StepperPrepare(stepper));
    stepper->hasDryCells     = PETSC_FALSE;
    stepper->rule.rowScale   = NULL;
    stepper->rule.acceptance = ACCEPT_DECREASE;
  }
  PetscCall(GiveLeeway(stepper, norm));
  if (!moved) PetscCall(StepTake(stepper->snes->linesearch, &stepper->rule, stepper->newton, &stepper->outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void StepperWatch(Stepper *stepper, PetscReal rate)
{
  const StepOutcome outcome = stepper->outcome;

  if (stepper->model->span.numSteps == 1) stepper->model->span.firstLength = outcome.length;
  stepper->rate = rate;
  stepper->numSlowSteps += !stepper->rule.grid && rate > slowRate;
  stepper->numStalls += stepper->rule.grid && stepper->rule.relaxes && StepRematches(&stepper->rule) && rate > 0.9;
  if (outcome.isPlain && outcome.length > 0) stepper->rule.plainLength = PetscMin(outcome.length, 1);
  stepper->rule.stretch = outcome.stretch;
  if (stepper->rule.secants) stepper->doubt = PetscMax(stepper->doubt + (outcome.isPlain ? 1 : -1), -MAX_DOUBT);
}
