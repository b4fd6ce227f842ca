#include <petsc/private/linesearchimpl.h>
#include <petsc/private/snesimpl.h>
#include "base/amg.h"
#include "linear/linear.h"
#include "nonlinear/levelsolver.h"

static const char solverKey[] = "SpecFASLevelSolver";

static PetscErrorCode SNESLineSearchApply_Kirchhoff(SNESLineSearch search)
{
  PetscContainer container;
  LevelSolver   *solver;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)search->snes, solverKey, (PetscObject *)&container));
  PetscCheck(container, PetscObjectComm((PetscObject)search), PETSC_ERR_ARG_WRONG,
             "The line search " SNESLINESEARCHSPECFASKIRCHHOFF " works only on the levels of the default variant of SNESSPECFAS. "
             "Elsewhere use the line search " SNESLINESEARCHSPECFAS);
  PetscCall(PetscContainerGetPointer(container, (void **)&solver));
  if (!solver->newton) PetscCall(VecDuplicate(search->vec_sol, &solver->newton));
  PetscCall(StepTake(search, &solver->rule, solver->newton, &solver->outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESLineSearchCreate_Kirchhoff(SNESLineSearch search)
{
  PetscFunctionBegin;
  search->ops->apply = SNESLineSearchApply_Kirchhoff;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSolverCreate(SNES outer, PetscInt depth, LevelSolver *solver)
{
  PetscContainer container;
  SNESLineSearch search;
  KSP            ksp;

  PetscFunctionBegin;
  PetscCall(SNESCreate(PetscObjectComm((PetscObject)outer), &solver->snes));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)solver->snes, (PetscObject)outer, 1 + depth));
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, solver));
  PetscCall(PetscObjectCompose((PetscObject)solver->snes, solverKey, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscCall(SNESSetType(solver->snes, SNESNEWTONLS));
  PetscCall(SNESSetTolerances(solver->snes, 0, 0, 0, 1, PETSC_MAX_INT));
  PetscCall(SNESSetDivergenceTolerance(solver->snes, PETSC_MAX_REAL));
  /* A linear solve that stops short still gives a step. */
  PetscCall(SNESSetMaxLinearSolveFailures(solver->snes, PETSC_MAX_INT));
  PetscCall(SNESGetLineSearch(solver->snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHSPECFASKIRCHHOFF));
  PetscCall(SNESGetKSP(solver->snes, &ksp));
  PetscCall(LinearSetDefaults(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSolverSetFromOptions(LevelSolver *solver, const Prefixes *prefixes)
{
  const SNES snes       = solver->snes;
  PetscBool  wantsHypre = PETSC_FALSE;
  PC         pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(snes->ksp, &pc));
  PetscCall(PetscObjectSetOptions((PetscObject)snes, prefixes->options));
  PetscCall(PetscObjectSetOptions((PetscObject)snes->linesearch, prefixes->options));
  PetscCall(PetscObjectSetOptions((PetscObject)snes->ksp, prefixes->options));
  PetscCall(PetscObjectSetOptions((PetscObject)pc, prefixes->options));
  PetscCall(SNESSetOptionsPrefix(snes, prefixes->text[0]));
  PetscCall(PrefixesHaveOption(prefixes, "pc_hypre_", &wantsHypre));
  if (wantsHypre) PetscCall(AmgSetDefaults(pc, PETSC_TRUE));
  for (PetscInt i = 0; i < prefixes->count; i++) {
    PetscCall(SNESSetOptionsPrefix(snes, prefixes->text[i]));
    PetscCall(SNESSetFromOptions(snes));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSolverApply(LevelSolver *solver, Vec x)
{
  const SNES snes = solver->snes;
  PetscBool  isNewton;
  PC         pc;

  PetscFunctionBegin;
  solver->outcome = (StepOutcome){.length = 1, .change = 1};
  PetscCall(KSPGetPC(snes->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(SNESSetInitialFunction(snes, snes->vec_func));
  PetscCall(SNESSolve(snes, NULL, x));
  /* Only Newton's method is sure to leave the residual of its last iterate. */
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, &isNewton));
  if (!isNewton || (snes->reason < 0 && snes->reason != SNES_DIVERGED_MAX_IT)) PetscCall(SNESComputeFunction(snes, x, snes->vec_func));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSolverDestroy(LevelSolver *solver)
{
  PetscFunctionBegin;
  PetscCall(SNESDestroy(&solver->snes));
  PetscCall(VecDestroy(&solver->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}
