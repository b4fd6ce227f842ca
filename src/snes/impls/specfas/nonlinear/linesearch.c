#include <petsc/private/kspimpl.h>
#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "nonlinear/linesearch.h"
#include "nonlinear/stepper.h"

typedef struct {
  Settings  settings;
  Model     model;
  Stepper   stepper;
  Vec       before;
  PetscBool hasFinished; /* the last step was meant to end the solve */
  PetscInt  numMisses;   /* of such steps in a row */
} Search;

enum { MAX_MISSES = 3 };

static PetscErrorCode ReportWholeMove(SNESLineSearch linesearch)
{
  Search *search = (Search *)linesearch->data;

  PetscFunctionBegin;
  PetscCall(VecWAXPY(linesearch->vec_update, -1, linesearch->vec_sol, search->before));
  PetscCall(StepReport(linesearch, &search->stepper.outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The start takes the place of Newton's step, whose direction is of no use from a cold state. */
static PetscErrorCode Start(SNESLineSearch linesearch, PetscBool *moved)
{
  Search   *search = (Search *)linesearch->data;
  PetscBool isUnmoved;

  PetscFunctionBegin;
  PetscCall(StepperStart(&search->stepper, &(PetscInt){0}, moved));
  PetscCall(VecEqual(linesearch->vec_sol, search->before, &isUnmoved));
  *moved = (PetscBool)!isUnmoved;
  PetscCall(*moved ? ReportWholeMove(linesearch) : VecCopy(search->stepper.newton, linesearch->vec_update));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a step with the Jacobian that the KSP still holds, before the SNES computes another. */
static PetscErrorCode Finish(SNESLineSearch linesearch)
{
  Search    *search = (Search *)linesearch->data;
  const SNES snes   = linesearch->snes;

  PetscFunctionBegin;
  PetscCall(KSPSolve(snes->ksp, linesearch->vec_func, search->stepper.newton));
  snes->linear_its += snes->ksp->its;
  PetscCall(VecWAXPY(linesearch->vec_sol_new, -1, search->stepper.newton, linesearch->vec_sol));
  PetscCall(StepMove(linesearch, &(StepRule){0}, linesearch->fnorm, &(PetscBool){PETSC_FALSE}));
  PetscCall(ReportWholeMove(linesearch));
  search->hasFinished = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Step(SNESLineSearch linesearch)
{
  Search         *search  = (Search *)linesearch->data;
  Stepper        *stepper = &search->stepper;
  const SNES      snes    = linesearch->snes;
  const PetscReal norm    = linesearch->fnorm;

  PetscFunctionBegin;
  stepper->rule.acceptance = StepperTrustsLaw(stepper) && norm < stepper->lowest ? ACCEPT_FINITE : ACCEPT_DECREASE;
  if (stepper->isGradient && norm < stepper->lowest) stepper->rule.acceptance = ACCEPT_ENERGY;
  stepper->rule.maxNorm = snes->divtol > 0 ? PetscMax(snes->divtol * snes->rnorm0, norm) : PETSC_MAX_REAL;
  PetscCall(StepperPrepare(stepper));
  PetscCall(StepperTake(stepper));
  PetscCall(StepMeasure(&stepper->outcome, stepper->newton, &linesearch->ynorm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve that has shown itself hard repays a study of the program, and begins again if that gives a start. */
static PetscErrorCode Investigate(SNESLineSearch linesearch, PetscBool *moved)
{
  PetscBool improved = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(StepperInvestigate(&((Search *)linesearch->data)->stepper, &(PetscInt){0}, &improved));
  if (improved) PetscCall(Start(linesearch, moved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The SNES must not take a void step for a negligible one. */
static PetscErrorCode Fail(SNESLineSearch linesearch, PetscBool isVoid)
{
  Stepper             *stepper = &((Search *)linesearch->data)->stepper;
  SNESLineSearchReason reason;

  PetscFunctionBegin;
  stepper->outcome.length = 0;
  PetscCall(SNESLineSearchGetReason(linesearch, &reason));
  if (reason == SNES_LINESEARCH_SUCCEEDED) PetscCall(StepReport(linesearch, &stepper->outcome));
  if (isVoid) linesearch->ynorm = PETSC_MAX_REAL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Before the SNES tests the step. A line search cannot overrule that test, which after a start with a huge residual passes states that are
   far from balance. */
static PetscErrorCode Conclude(SNESLineSearch linesearch)
{
  Search  *search  = (Search *)linesearch->data;
  Stepper *stepper = &search->stepper;

  PetscFunctionBegin;
  if (search->numMisses < MAX_MISSES && StepperCanFinish(stepper)) PetscCall(Finish(linesearch));
  if (stepper->model->isComplete && StepperCanJudge(stepper) && stepper->outcome.length > 0 &&
      linesearch->fnorm <= linesearch->snes->ttol) {
    PetscCall(StepperPolish(stepper));
    PetscCall(ReportWholeMove(linesearch));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchApply_SpecFAS(SNESLineSearch linesearch)
{
  Search         *search  = (Search *)linesearch->data;
  Stepper        *stepper = &search->stepper;
  const SNES      snes    = linesearch->snes;
  const PetscReal norm    = linesearch->fnorm;
  PetscBool       isNew = (PetscBool)!snes->iter, moved = PETSC_FALSE, isWild = PETSC_FALSE, isVoid = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCheck(linesearch->vec_sol == snes->vec_sol && linesearch->vec_update == snes->vec_sol_update && snes->jacobian_pre,
             PetscObjectComm((PetscObject)snes), PETSC_ERR_SUP, "The line search " SNESLINESEARCHSPECFAS " needs -snes_type newtonls");
  if (!search->before) PetscCall(VecDuplicate(snes->vec_sol, &search->before));
  PetscCall(VecCopy(snes->vec_sol, search->before));
  if (search->hasFinished) search->numMisses = isNew ? 0 : search->numMisses + 1;
  search->hasFinished = PETSC_FALSE;
  if (isNew) {
    PetscCall(ModelBeginSolve(search->model, snes));
    PetscCall(StepperBegin(stepper));
  }
  PetscCall(VecCopy(linesearch->vec_update, stepper->newton));
  PetscCall(StepperObserve(stepper, snes->vec_sol));
  PetscCall(StepperNoteStep(stepper, stepper->newton, &isVoid));
  if (StepperFindsHard(stepper)) PetscCall(Investigate(linesearch, &moved));
  if (isNew && !moved) PetscCall(Start(linesearch, &moved));
  if (!moved && !isVoid) PetscCall(Step(linesearch));
  const PetscBool failed = (PetscBool)(!moved && (isVoid || stepper->outcome.length == 0));

  PetscCall(StepperIsWild(stepper, &isWild));
  if (failed || isWild) PetscCall(Investigate(linesearch, &moved));
  if (failed && !moved) PetscCall(Fail(linesearch, isVoid));
  StepperWatch(stepper, moved || norm == 0 ? 0 : linesearch->fnorm / norm);
  PetscCall(Conclude(linesearch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchSetUp_SpecFAS(SNESLineSearch linesearch)
{
  Search *search = (Search *)linesearch->data;

  PetscFunctionBegin;
  StepperInitialize(&search->stepper, linesearch->snes, &search->settings, search->model);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchSetFromOptions_SpecFAS(SNESLineSearch linesearch, CompatOptionItems PetscOptionsObject)
{
  Search     *search = (Search *)linesearch->data;
  PetscViewer viewer;
  PetscBool   found;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "SNESLINESEARCHSPECFAS options");
  PetscCall(PetscOptionsRangeInt("-snes_specfas_levels", "Levels, the finest included; 0 for as many as the size needs", NULL,
                                 search->settings.levels, &search->settings.levels, NULL, 0, MAX_LEVELS));
  PetscCall(PetscOptionsViewer("-snes_specfas_monitor", "Show what happens on each level", NULL, &viewer, NULL, &found));
  if (found) {
    PetscCall(PetscViewerDestroy(&search->settings.monitor));
    search->settings.monitor = viewer;
  }
  PetscCall(ModelSetFromOptions(search->model, linesearch->snes, PetscOptionsObject));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchView_SpecFAS(SNESLineSearch linesearch, PetscViewer viewer)
{
  PetscBool isAscii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isAscii));
  if (isAscii) PetscCall(ModelView(((Search *)linesearch->data)->model, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchReset_SpecFAS(SNESLineSearch linesearch)
{
  Search *search = (Search *)linesearch->data;

  PetscFunctionBegin;
  PetscCall(StepperReset(&search->stepper));
  PetscCall(ModelReset(search->model));
  PetscCall(VecDestroy(&search->before));
  search->numMisses = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SNESLineSearchDestroy_SpecFAS(SNESLineSearch linesearch)
{
  Search *search = (Search *)linesearch->data;

  PetscFunctionBegin;
  PetscCall(SNESLineSearchReset_SpecFAS(linesearch));
  PetscCall(ModelDestroy(&search->model));
  PetscCall(PetscViewerDestroy(&search->settings.monitor));
  PetscCall(PetscFree(linesearch->data));
  linesearch->ops->reset = NULL; /* SNESLineSearchSetType() leaves it to the next type */
  linesearch->ops->setup = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  SNESLINESEARCHSPECFAS - The nonlinear part of `SNESSPECFAS`, for a program that must keep `SNESNEWTONLS`

  Options Database Keys:
+ -snes_specfas_levels <n> - the number of nonlinear levels, the finest included
- -snes_specfas_monitor    - show what happens on each level

  Level: intermediate

  Note:
  It takes Newton's step in Kirchhoff's variable and relaxes the cells, and it replaces the first step from a cold state by a start on
  coarse levels. The program's pre- and post-checks see every move. Use it with `PCSPECFAS`.

.seealso: `SNESSPECFAS`, `PCSPECFAS`, `SNESLineSearchSetType()`
M*/
PetscErrorCode SNESLineSearchCreate_SpecFAS(SNESLineSearch linesearch)
{
  Search *search;

  PetscFunctionBegin;
  PetscCall(PetscNew(&search));
  linesearch->data               = search;
  search->settings.maxBacktracks = -1;
  PetscCall(ModelCreate(&search->model));
  StepperInitialize(&search->stepper, linesearch->snes, &search->settings, search->model);
  linesearch->ops->apply          = SNESLineSearchApply_SpecFAS;
  linesearch->ops->setup          = SNESLineSearchSetUp_SpecFAS;
  linesearch->ops->setfromoptions = SNESLineSearchSetFromOptions_SpecFAS;
  linesearch->ops->view           = SNESLineSearchView_SpecFAS;
  linesearch->ops->reset          = SNESLineSearchReset_SpecFAS;
  linesearch->ops->destroy        = SNESLineSearchDestroy_SpecFAS;
  PetscFunctionReturn(PETSC_SUCCESS);
}
