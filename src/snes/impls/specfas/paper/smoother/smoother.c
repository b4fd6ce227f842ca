/* Builds a level's SNES, and runs it. */
#include <petsc/private/snesimpl.h>
#include "paper/smoother/smoother.h"

static PetscErrorCode SmootherConverged(SNES snes, PetscInt iteration, PetscReal xNorm, PetscReal stepNorm, PetscReal norm,
                                        SNESConvergedReason *reason, void *ctx)
{
  const Smoother smoother = (Smoother)ctx;

  PetscFunctionBegin;
  PetscCall(SNESConvergedDefault(snes, iteration, xNorm, stepNorm, norm, reason, NULL));
  if (!*reason && iteration && iteration >= snes->max_its && smoother->options.maxSteps == 1) *reason = SNES_CONVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewKrylov(PC pc, PetscViewer viewer)
{
  Smoother smoother;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &smoother));
  PetscCall(KSPView(smoother->krylov->ksp, viewer));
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
  PetscCall(PCShellSetName(pc, SNESSpecFASLinearSolvers[smoother->options.linearSolver]));
  PetscCall(PCShellSetContext(pc, smoother));
  PetscCall(PCShellSetApply(pc, SmootherSolveLinear));
  PetscCall(PCShellSetView(pc, ViewKrylov));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromPrefixes(Smoother smoother, const Prefixes *prefixes)
{
  const SNES snes = smoother->snes;
  KSP        ksp;

  PetscFunctionBegin;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(PetscObjectSetOptions((PetscObject)snes, prefixes->options));
  for (PetscInt i = 0; i < prefixes->count; i++) {
    PetscCall(SNESSetOptionsPrefix(snes, prefixes->text[i]));
    PetscCall(KSPAppendOptionsPrefix(ksp, "outer_"));
    PetscCall(SNESSetFromOptions(snes));
  }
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
  PetscCall(SNESSetJacobian(snes, smoother->jacobian, smoother->jacobian, SmootherComputeJacobian, smoother));
  PetscCall(SNESSetTolerances(snes, 0, 1e-8, 0, options->maxSteps, PETSC_MAX_INT));
  PetscCall(SNESSetDivergenceTolerance(snes, PETSC_MAX_REAL));
  PetscCall(SNESSetConvergenceTest(snes, SmootherConverged, smoother, NULL));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(PetscObjectSetOptions((PetscObject)search, prefixes->options));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHSPECFASHALVING));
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

PetscErrorCode SmootherCreate(SNES outer, Level level, const SmootherOptions *options, Smoother *smoother)
{
  Smoother s;
  Prefixes prefixes;
  PetscInt numRows = 0;

  PetscFunctionBegin;
  PetscCall(PetscNew(smoother));
  s  = *smoother;
  *s = (struct _n_Smoother){.outer = outer, .level = level};
  PetscCall(PetscArraycpy(&s->options, options, 1));
  PetscCall(CreateMixedEquations(s));
  PetscCall(VecGetSize(s->reduction->rhs, &numRows));
  if (level->depth) PetscCall(VecDuplicate(s->r, &s->start));
  PetscCall(VecDuplicate(s->r, &s->before));
  PetscCall(VecDuplicate(s->r, &s->work));
  PetscCall(PrefixesFind((PetscObject)outer, level->depth, options->isCoarsest, &prefixes));
  PetscCall(CreateSNES(s, &prefixes));
  PetscCall(KrylovCreate((PetscObject)s->snes, &prefixes, level->depth, numRows, s->reduction->fields[0] ? s->reduction->fields : NULL,
                         &s->krylov));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherDestroy(Smoother *smoother)
{
  Smoother s = *smoother;

  PetscFunctionBegin;
  if (!s) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESDestroy(&s->snes));
  PetscCall(KrylovDestroy(&s->krylov));
  PetscCall(VecDestroy(&s->x));
  PetscCall(VecDestroy(&s->r));
  PetscCall(VecDestroy(&s->b));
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

PetscErrorCode SmootherApply(Smoother smoother)
{
  const Event event = smoother->level->depth ? EVENT_SMOOTH_COARSE : EVENT_SMOOTH_FINE;
  const SNES  snes  = smoother->snes;
  PetscBool   isNewton;

  PetscFunctionBegin;
  PetscCall(EventBegin(event));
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
