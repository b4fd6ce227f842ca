/* The life cycle of the default variant. */
#include <petsc/private/kspimpl.h>
#include "linear/linear.h"
#include "tuned/krylov.h"
#include "tuned/tuned.h"

static PetscErrorCode Create(Solver solver)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(&solver->tuned));
  StepperInitialize(&solver->tuned->stepper, solver->snes, &solver->settings, solver->model);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Solver solver)
{
  PetscFunctionBegin;
  PetscCall(LevelSolverDestroy(&solver->tuned->fine));
  PetscCall(StepperReset(&solver->tuned->stepper));
  PetscCall(VecDestroy(&solver->tuned->diagonal));
  PetscCall(PetscFree(solver->tuned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A type that the program set is its guess at what Newton's method needs, and gives way. The user's option and a shell do not. */
static PetscErrorCode KeepsLineSearch(SNES snes, PetscBool *keeps)
{
  SNESLineSearch search;
  PetscBool      isOurs, isShell;

  PetscFunctionBegin;
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(PetscOptionsHasName(((PetscObject)search)->options, ((PetscObject)search)->prefix, "-snes_linesearch_type", keeps));
  PetscCall(PetscObjectTypeCompare((PetscObject)search, SNESLINESEARCHSPECFAS, &isOurs));
  PetscCall(PetscObjectTypeCompare((PetscObject)search, SNESLINESEARCHSHELL, &isShell));
  *keeps = (PetscBool)(isShell || (*keeps && !isOurs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Update(Solver solver)
{
  const SNES  snes      = solver->snes;
  const Tuned tuned     = solver->tuned;
  Hierarchy  *hierarchy = &tuned->stepper.hierarchy;
  const char *prefix    = ((PetscObject)snes)->prefix ? ((PetscObject)snes)->prefix : "";

  PetscFunctionBegin;
  PetscCheck(solver->settings.fineSolver == SNES_SPECFAS_LINEAR_SCHUR, PetscObjectComm((PetscObject)snes), PETSC_ERR_SUP,
             "-%ssnes_specfas_fine_linear_solver %s needs the mixed form on the finest level, which only -%ssnes_specfas_variant paper has",
             prefix, SNESSpecFASLinearSolvers[solver->settings.fineSolver], prefix);
  if (solver->stale >= STALE_SPACES) PetscCall(HierarchyDiscardCoarse(hierarchy, (PetscBool)(solver->stale < STALE_AGGREGATES)));
  if (solver->stale >= STALE_SMOOTHERS) PetscCall(HierarchyDiscardSolvers(hierarchy));
  if (solver->stale >= STALE_SMOOTHERS) PetscCall(LevelSolverDestroy(&tuned->fine));
  if (solver->stale || !hierarchy->count) PetscCall(TunedCreateFineSolver(solver, PETSC_FALSE));
  if (!snes->nwork) PetscCall(VecDuplicateVecs(snes->vec_func, snes->nwork = 1, &snes->work));
  PetscCall(TunedSetKrylovDefaults(solver));
  PetscCall(KeepsLineSearch(snes, &tuned->keepsLineSearch));
  PetscCall(HierarchyUpdate(hierarchy, solver->model->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountLevels(Solver solver, PetscInt *count)
{
  Hierarchy *hierarchy = &solver->tuned->stepper.hierarchy;

  PetscFunctionBegin;
  if (!solver->isSolving) PetscCall(SolverUpdate(solver));
  if (!solver->isSolving && !hierarchy->count && solver->numLinearizations) PetscCall(StepperRequireModel(&solver->tuned->stepper));
  if (hierarchy->count) PetscCall(HierarchyComplete(hierarchy));
  *count = hierarchy->count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Until the nonlinear levels are needed, those of the linear cycle are the hierarchy. */
static PetscErrorCode PeekLevels(Solver solver, PetscInt *count)
{
  const Hierarchy *hierarchy = &solver->tuned->stepper.hierarchy;

  PetscFunctionBegin;
  *count = hierarchy->isComplete ? hierarchy->count : solver->settings.levels;
  if (!*count) PetscCall(LinearGetCounts(TunedKSP(solver)->pc, count, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetLevelSolvers(Solver solver, PetscInt depth, SNES *snes, KSP *ksp)
{
  const Tuned tuned = solver->tuned;

  PetscFunctionBegin;
  if (!depth && snes) PetscCall(TunedCreateFineSolver(solver, PETSC_TRUE));
  if (snes) *snes = depth ? tuned->stepper.hierarchy.tiers[depth].solver.snes : tuned->fine.snes;
  if (ksp) *ksp = depth ? tuned->stepper.hierarchy.tiers[depth].solver.snes->ksp : TunedKSP(solver);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetAggregates(Solver solver, PetscInt depth, PetscReal byCell[])
{
  const Tier *tiers = solver->tuned->stepper.hierarchy.tiers;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < tiers[0].grid->numCells; c++) {
    PetscInt cell = c;

    for (PetscInt l = 0; l < depth && cell >= 0; l++) cell = tiers[l].aggregateOf[cell];
    byCell[c] = cell < 0 ? -1 : (PetscReal)(tiers[depth].grid->layout->rstart + cell);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Variant tunedVariant = {.create          = Create,
                              .destroy         = Destroy,
                              .update          = Update,
                              .solve           = TunedSolve,
                              .view            = TunedView,
                              .peekLevels      = PeekLevels,
                              .countLevels     = CountLevels,
                              .getLevelSolvers = GetLevelSolvers,
                              .getAggregates   = GetAggregates};
