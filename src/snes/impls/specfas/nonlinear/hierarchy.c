#include "nonlinear/hierarchy.h"
#include "nonlinear/coarsen.h"

/* Coarsening ends at a level of so many cells, or where it no longer takes a quarter of them away. */
enum { FEW_CELLS = 200, DEFAULT_FACTOR = 4 };
/* A coarse level only has to give the next one a start. After a step that changes no kappa by more than this factor, what is left is
   below the level's own error. */
static const PetscReal settledChange = 2;
enum { MAX_STEPS = 4, MAX_COARSEST_STEPS = 30 };

PetscErrorCode HierarchyDiscardSolvers(Hierarchy *hierarchy)
{
  PetscFunctionBegin;
  for (PetscInt l = 1; l < MAX_LEVELS; l++) {
    Tier *tier = &hierarchy->tiers[l];

    PetscCall(LevelSolverDestroy(&tier->solver));
    PetscCall(VecDestroy(&tier->x));
    PetscCall(VecDestroy(&tier->F));
    PetscCall(VecDestroy(&tier->start));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HierarchyDiscardCoarse(Hierarchy *hierarchy, PetscBool keepAggregates)
{
  PetscFunctionBegin;
  PetscCall(HierarchyDiscardSolvers(hierarchy));
  for (PetscInt l = 0; l < MAX_LEVELS; l++) {
    if (l) PetscCall(GridDestroy(&hierarchy->tiers[l].grid));
    if (!keepAggregates) PetscCall(PetscFree(hierarchy->tiers[l].aggregateOf));
  }
  hierarchy->count      = PetscMin(hierarchy->count, 1);
  hierarchy->isComplete = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiscardAll(Hierarchy *hierarchy, PetscBool keepAggregates)
{
  PetscFunctionBegin;
  PetscCall(HierarchyDiscardCoarse(hierarchy, keepAggregates));
  PetscCall(GridDestroy(&hierarchy->tiers[0].grid));
  PetscCall(SpecFASProblemDestroy(&hierarchy->problem));
  hierarchy->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HierarchyReset(Hierarchy *hierarchy)
{
  return DiscardAll(hierarchy, PETSC_FALSE);
}

PetscErrorCode HierarchyUpdate(Hierarchy *hierarchy, SpecFASProblem problem)
{
  const Grid            finest = hierarchy->tiers[0].grid;
  const Discretization *d;

  PetscFunctionBegin;
  if (!problem) PetscFunctionReturn(HierarchyReset(hierarchy));
  PetscCall(ProblemGetDiscretization(problem, &d));
  const PetscBool sameGraph = (PetscBool)(problem == hierarchy->problem && d->graphState == hierarchy->graphState);

  if (sameGraph && d->resistanceState == hierarchy->resistanceState && d->average == hierarchy->average && d->gravity == hierarchy->gravity)
    PetscFunctionReturn(GridFollowProblem(finest));
  PetscCall(PetscObjectReference((PetscObject)problem));
  PetscCall(DiscardAll(
      hierarchy, (PetscBool)(sameGraph && (hierarchy->settings->reuseAggregates || d->resistanceState == hierarchy->resistanceState))));
  hierarchy->problem         = problem;
  hierarchy->graphState      = d->graphState;
  hierarchy->resistanceState = d->resistanceState;
  hierarchy->average         = d->average;
  hierarchy->gravity         = d->gravity;
  PetscCall(GridCreateFinest(problem, &hierarchy->tiers[0].grid));
  hierarchy->count = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeResidual(PETSC_UNUSED SNES snes, Vec x, Vec F, void *tier)
{
  const Grid     grid = ((Tier *)tier)->grid;
  PetscReal     *values;
  PetscErrorCode error;

  PetscFunctionBegin;
  PetscCall(GridSetState(grid, x));
  PetscCall(VecGetArrayWrite(F, &values));
  error = GridComputeResidual(grid, values);
  PetscCall(VecRestoreArrayWrite(F, &values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeJacobian(PETSC_UNUSED SNES snes, Vec x, PETSC_UNUSED Mat A, Mat P, void *ctx)
{
  const Tier *tier = (Tier *)ctx;

  PetscFunctionBegin;
  PetscCall(GridSetState(tier->grid, x));
  PetscCall(GridComputeJacobian(tier->grid, tier->isPicard, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasSettled(SNES snes, PetscInt iteration, PetscReal xNorm, PetscReal stepNorm, PetscReal norm,
                                 SNESConvergedReason *reason, void *tier)
{
  const StepOutcome *outcome = &((Tier *)tier)->solver.outcome;

  PetscFunctionBegin;
  PetscCall(SNESConvergedDefault(snes, iteration, xNorm, stepNorm, norm, reason, NULL));
  if (!*reason && (norm == 0 || (iteration && outcome->length == 1 && outcome->change < settledChange)))
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Hierarchy *hierarchy, PetscInt depth)
{
  Tier           *tier       = &hierarchy->tiers[depth];
  const PetscBool isCoarsest = (PetscBool)(depth == hierarchy->count - 1);
  Prefixes        prefixes;
  KSP             ksp;
  Mat             J;

  PetscFunctionBegin;
  PetscCall(GridCreateMatrix(tier->grid, &J));
  PetscCall(MatCreateVecs(J, &tier->x, &tier->F));
  PetscCall(VecDuplicate(tier->x, &tier->start));
  PetscCall(LevelSolverCreate(hierarchy->snes, depth, &tier->solver));
  PetscCall(SNESSetFunction(tier->solver.snes, tier->F, ComputeResidual, tier));
  PetscCall(SNESSetJacobian(tier->solver.snes, J, J, ComputeJacobian, tier));
  PetscCall(MatDestroy(&J));
  PetscCall(SNESSetTolerances(tier->solver.snes, 0, 0, 0, isCoarsest ? MAX_COARSEST_STEPS : MAX_STEPS, PETSC_MAX_INT));
  PetscCall(SNESSetConvergenceTest(tier->solver.snes, HasSettled, tier, NULL));
  PetscCall(SNESGetKSP(tier->solver.snes, &ksp));
  PetscCall(KSPSetTolerances(ksp, 1e-2, 0, PETSC_MAX_REAL, 20));
  PetscCall(PrefixesFind((PetscObject)hierarchy->snes, depth, isCoarsest, &prefixes));
  PetscCall(LevelSolverSetFromOptions(&tier->solver, &prefixes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each pass of pairing about halves the cells. */
static PetscInt CountPasses(const Settings *settings, PetscInt depth)
{
  return (PetscInt)PetscFloorReal(PetscLog2Real((PetscReal)LevelListGet(&settings->factors, depth, DEFAULT_FACTOR)) + 0.5);
}

/* Adds a level below the coarsest, unless too few of its cells pair. */
static PetscErrorCode AddLevel(Hierarchy *hierarchy, PetscBool *added)
{
  const PetscInt depth = hierarchy->count - 1;
  Tier          *tier  = &hierarchy->tiers[depth];
  PetscInt       total;

  PetscFunctionBegin;
  if (!tier->aggregateOf) {
    PetscCall(PetscMalloc1(tier->grid->numCells + 1, &tier->aggregateOf));
    PetscCall(GridAggregate(tier->grid, CountPasses(hierarchy->settings, depth), tier->aggregateOf, &tier->numAggregates));
  }
  PetscCallMPI(MPI_Allreduce(&tier->numAggregates, &total, 1, MPIU_INT, MPI_SUM, GridComm(tier->grid)));
  *added = (PetscBool)(total > 0 && total < (hierarchy->settings->levels ? 1 : 0.75) * (PetscReal)tier->grid->layout->N);
  if (*added) PetscCall(GridCoarsen(tier->grid, tier->aggregateOf, tier->numAggregates, &hierarchy->tiers[hierarchy->count++].grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WantsLevel(const Hierarchy *hierarchy)
{
  const PetscInt count = hierarchy->count;

  if (hierarchy->settings->levels) return (PetscBool)(count < hierarchy->settings->levels);
  return (PetscBool)(count < MAX_LEVELS && (count == 1 || hierarchy->tiers[count - 1].grid->layout->N > FEW_CELLS));
}

PetscErrorCode HierarchyComplete(Hierarchy *hierarchy)
{
  PetscBool added = PETSC_TRUE;

  PetscFunctionBegin;
  if (!hierarchy->isComplete) {
    PetscCall(EventBegin(EVENT_AGGREGATE));
    PetscCall(GridConnect(hierarchy->tiers[0].grid));
    while (added && WantsLevel(hierarchy)) PetscCall(AddLevel(hierarchy, &added));
    hierarchy->isComplete = PETSC_TRUE;
    hierarchy->numBuilds++;
    PetscCall(EventEnd(EVENT_AGGREGATE));
  }
  for (PetscInt l = 1; l < hierarchy->count; l++) {
    if (!hierarchy->tiers[l].solver.snes) PetscCall(CreateSolver(hierarchy, l));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
