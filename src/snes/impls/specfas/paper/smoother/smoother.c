/* Builds a level's SNES, and runs it. */
#include <petsc/private/snesimpl.h>
#include "paper/smoother/smoother.h"

/* A coarse level only has to give the next one a good start. After a Newton step that changes kappa by less than this factor,
   what is left is below the level's own error. */
static const PetscReal settledChange = 1.5;

static PetscErrorCode SmootherConverged(SNES snes, PetscInt iteration, PetscReal xNorm, PetscReal stepNorm, PetscReal norm,
                                        SNESConvergedReason *reason, void *ctx)
{
  const Smoother smoother = (Smoother)ctx;

  PetscFunctionBegin;
  PetscCall(SNESConvergedDefault(snes, iteration, xNorm, stepNorm, norm, reason, NULL));
  if (iteration == 1 && smoother->firstStepNorm == 0) smoother->firstStepNorm = stepNorm;
  if (*reason || !iteration) PetscFunctionReturn(PETSC_SUCCESS);
  if (smoother->options.tuned && smoother->mixed && smoother->linearReduction > 0.1) *reason = SNES_DIVERGED_LINEAR_SOLVE;
  else if (smoother->options.tuned && smoother->mixed && !smoother->limited && norm > 1e4 * snes->rnorm0) *reason = SNES_DIVERGED_DTOL;
  else if (smoother->options.tuned && smoother->mixed && smoother->change < settledChange &&
           (!smoother->mixed->hasTerm || stepNorm <= 0.1 * smoother->firstStepNorm)) {
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  } else if (iteration >= snes->max_its && smoother->options.maxSteps == 1) *reason = SNES_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewKrylov(PC pc, PetscViewer viewer)
{
  Smoother smoother;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &smoother));
  PetscCall(KSPView(smoother->krylov->ksp, viewer));
  if (smoother->massKSP) PetscCall(KSPView(smoother->massKSP, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The SNES's own KSP only hands over to the level's Krylov method, whose system has another size and takes the level's prefix. */
static PetscErrorCode SetUpHandOver(Smoother smoother)
{
  KSP ksp;
  PC  pc;

  PetscFunctionBegin;
  PetscCall(SNESGetKSP(smoother->snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, smoother->mixed ? SNESSpecFASLinearSolvers[smoother->options.linearSolver] : "pressure"));
  PetscCall(PCShellSetContext(pc, smoother));
  PetscCall(PCShellSetApply(pc, SmootherSolveLinear));
  PetscCall(PCShellSetView(pc, ViewKrylov));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForwardPreCheck(PETSC_UNUSED SNESLineSearch search, Vec x, Vec y, PetscBool *changed, void *outer)
{
  PetscFunctionBegin;
  if (((SNES)outer)->linesearch) PetscCall(SNESLineSearchPreCheck(((SNES)outer)->linesearch, x, y, changed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForwardPostCheck(SNESLineSearch search, Vec x, Vec y, Vec w, PetscBool *changedY, PetscBool *changedW, void *outer)
{
  PetscReal length;

  PetscFunctionBegin;
  if (!((SNES)outer)->linesearch) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESLineSearchGetLambda(search, &length));
  PetscCall(SNESLineSearchSetLambda(((SNES)outer)->linesearch, length));
  PetscCall(SNESLineSearchPostCheck(((SNES)outer)->linesearch, x, y, w, changedY, changedW));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromPrefixes(Smoother smoother, const Prefixes *prefixes)
{
  const SNES     snes = smoother->snes;
  SNESLineSearch search;
  KSP            ksp;

  PetscFunctionBegin;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(PetscObjectSetOptions((PetscObject)snes, prefixes->options));
  for (PetscInt i = 0; i < prefixes->count; i++) {
    PetscCall(SNESSetOptionsPrefix(snes, prefixes->text[i]));
    PetscCall(KSPAppendOptionsPrefix(ksp, "outer_"));
    PetscCall(SNESSetFromOptions(snes));
  }
  if (smoother->mixed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetPreCheck(search, ForwardPreCheck, smoother->outer));
  PetscCall(SNESLineSearchSetPostCheck(search, ForwardPostCheck, smoother->outer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSNES(Smoother smoother, const Prefixes *prefixes)
{
  const SmootherOptions *options = &smoother->options;
  const SNES             outer   = smoother->outer;
  SNES                   snes;
  SNESLineSearch         search;

  PetscFunctionBegin;
  PetscCall(SNESCreate(PetscObjectComm((PetscObject)outer), &snes));
  smoother->snes = snes;
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)snes, (PetscObject)outer, 1 + smoother->level->depth));
  PetscCall(SmootherAttach(smoother));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  PetscCall(SNESSetFunction(snes, smoother->r, SmootherComputeFunction, smoother));
  PetscCall(SNESSetJacobian(snes, smoother->mixed ? smoother->jacobian : outer->jacobian,
                            smoother->mixed ? smoother->jacobian : outer->jacobian_pre, SmootherComputeJacobian, smoother));
  PetscCall(SNESSetTolerances(snes, 0, options->tuned ? 0 : 1e-8, 0, options->maxSteps, PETSC_MAX_INT));
  PetscCall(SNESSetDivergenceTolerance(snes, PETSC_MAX_REAL));
  PetscCall(SNESSetConvergenceTest(snes, SmootherConverged, smoother, NULL));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(PetscObjectSetOptions((PetscObject)search, prefixes->options));
  PetscCall(SNESLineSearchSetType(search, options->tuned ? SNESLINESEARCHSPECFASKIRCHHOFF : SNESLINESEARCHSPECFASHALVING));
  PetscCall(SetUpHandOver(smoother));
  PetscCall(SetFromPrefixes(smoother, prefixes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMixedEquations(Smoother smoother)
{
  PetscFunctionBegin;
  PetscCall(MixedCreate(smoother->level, smoother->options.form, smoother->options.hasTerm, &smoother->mixed));
  PetscCall(ReductionCreate(smoother->mixed, smoother->options.linearSolver, &smoother->reduction));
  PetscCall(MixedCreateJacobian(smoother->mixed, &smoother->jacobian));
  PetscCall(LevelCreateVec(smoother->level, &smoother->x));
  PetscCall(VecDuplicate(smoother->x, &smoother->r));
  PetscCall(VecDuplicate(smoother->x, &smoother->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherCreate(SNES outer, Model model, Level level, const SmootherOptions *options, Smoother *smoother)
{
  Smoother s;
  Prefixes prefixes;
  PetscInt numRows = 0;

  PetscFunctionBegin;
  PetscCall(PetscNew(smoother));
  s  = *smoother;
  *s = (struct _n_Smoother){.outer = outer, .model = model, .level = level};
  PetscCall(PetscArraycpy(&s->options, options, 1));
  if (level->depth || !options->tuned) {
    PetscCall(CreateMixedEquations(s));
    PetscCall(VecGetSize(s->reduction->rhs, &numRows));
  } else {
    s->r = outer->vec_func;
    PetscCall(VecCreateMPIWithArray(level->graph->comm, 1, level->numModes, PETSC_DETERMINE, NULL, &s->kappa));
  }
  if (level->depth) PetscCall(VecDuplicate(s->r, &s->start));
  PetscCall(VecDuplicate(s->r, &s->before));
  PetscCall(VecDuplicate(s->r, &s->work));
  PetscCall(PrefixesFind((PetscObject)outer, level->depth, options->isCoarsest, &prefixes));
  PetscCall(CreateSNES(s, &prefixes));
  PetscCall(KrylovCreate((PetscObject)s->snes, &prefixes, level->depth, numRows,
                         s->mixed && s->reduction->fields[0] ? s->reduction->fields : NULL, options->tuned, &s->krylov));
  if (s->mixed && options->tuned && options->form == FORM_UPWIND) PetscCall(SmootherSetUpBalance(s, &prefixes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherDestroy(Smoother *smoother)
{
  Smoother s = *smoother;

  PetscFunctionBegin;
  if (!s) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESDestroy(&s->snes));
  PetscCall(KrylovDestroy(&s->krylov));
  PetscCall(KSPDestroy(&s->massKSP));
  PetscCall(AssemblyDestroy(&s->mass));
  if (s->mixed) {
    PetscCall(VecDestroy(&s->x));
    PetscCall(VecDestroy(&s->r));
  }
  PetscCall(VecDestroy(&s->b));
  PetscCall(VecDestroy(&s->kappa));
  PetscCall(VecDestroy(&s->start));
  PetscCall(VecDestroy(&s->before));
  PetscCall(VecDestroy(&s->work));
  PetscCall(MatDestroy(&s->jacobian));

  PetscCall(ReductionDestroy(&s->reduction));
  PetscCall(MixedDestroy(&s->mixed));
  PetscCall(PetscFree(*smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherEvaluate(Smoother smoother)
{
  PetscFunctionBegin;
  PetscCall(SmootherComputeFunction(smoother->snes, smoother->x, smoother->r, smoother));
  PetscCall(VecNorm(smoother->r, NORM_2, &smoother->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherScaleResidual(Smoother smoother, Vec work, Vec *F)
{
  const Vec rowScale = smoother->mixed ? NULL : smoother->model->rowScale;

  PetscFunctionBegin;
  *F = rowScale ? work : smoother->r;
  if (rowScale) PetscCall(VecPointwiseMult(work, rowScale, smoother->r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherApply(Smoother smoother)
{
  const Event event = smoother->level->depth ? EVENT_SMOOTH_COARSE : EVENT_SMOOTH_FINE;
  const SNES  snes  = smoother->snes;
  PetscBool   isNewton;

  PetscFunctionBegin;
  PetscCall(EventBegin(event));
  smoother->change   = PETSC_MAX_REAL;
  smoother->stepNorm = PETSC_MAX_REAL;
  PetscCall(SNESSetInitialFunction(snes, smoother->r));
  PetscCall(SNESSolve(snes, NULL, smoother->x));
  PetscCall(SNESGetConvergedReason(snes, &smoother->reason));
  /* Only Newton's method is sure to leave the residual of its last iterate. */
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, &isNewton));
  if (isNewton && (smoother->reason > 0 || smoother->reason == SNES_DIVERGED_MAX_IT))
    PetscCall(VecNorm(smoother->r, NORM_2, &smoother->norm));
  else PetscCall(SmootherEvaluate(smoother));
  PetscCall(EventEnd(event));
  PetscFunctionReturn(PETSC_SUCCESS);
}
