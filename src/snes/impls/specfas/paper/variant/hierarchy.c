/* Builds the levels and their solvers, and keeps what a change has left valid. */
#include "paper/variant/paper.h"

static PetscErrorCode Discard(Solver solver, Stale what)
{
  PetscFunctionBegin;
  for (PetscInt l = MAX_LEVELS - 1; l >= 0; l--) {
    Stage *stage = &solver->paper->stages[l];

    if (what >= STALE_SMOOTHERS) PetscCall(SmootherDestroy(&stage->smoother));
    if (what >= STALE_SPACES) {
      PetscCall(TransferDestroy(&stage->transfer));
      PetscCall(LevelDestroy(&stage->level));
      PetscCall(PetscFree(stage->local));
    }
    if (what >= STALE_AGGREGATES) PetscCall(AggregatesDestroy(&stage->aggregates));
  }
  if (what >= STALE_SPACES) solver->paper->numLevels = 0;
  if (what >= STALE_AGGREGATES) PetscCall(SpecFASProblemDestroy(&solver->paper->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a level below the coarsest, unless its cells cannot be grouped. */
static PetscErrorCode AddLevel(Solver solver, PetscBool *added)
{
  const PetscInt       depth   = solver->paper->numLevels - 1;
  const CoarsenOptions options = PaperCoarsenOptions(solver, depth);
  Stage               *stage   = &solver->paper->stages[depth];
  PetscInt             numCells, numEigensolves = 0;

  PetscFunctionBegin;
  if (!stage->aggregates) PetscCall(AggregatesCreate(stage->level, PaperFactor(solver, depth), &stage->aggregates));
  numCells = stage->aggregates->graph->numGlobalCells;
  *added   = (PetscBool)(numCells > 0 && numCells < stage->level->graph->numGlobalCells);
  if (!*added) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LevelCoarsen(stage->level, stage->aggregates, &options, solver->eps, &numEigensolves, &stage[1].level, &stage->transfer));
  PetscCallMPI(MPI_Allreduce(&numEigensolves, &stage[1].numEigensolves, 1, MPIU_INT, MPI_SUM, stage->level->graph->comm));
  solver->numNewEigensolves += stage[1].numEigensolves;
  solver->paper->numLevels++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildLevels(Solver solver)
{
  PetscBool added = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(LevelCreateFinest(solver->paper->problem, &solver->paper->stages[0].level));
  solver->paper->numLevels = 1;
  while (added && PaperWantsLevel(solver, solver->paper->numLevels)) PetscCall(AddLevel(solver, &added));
  for (PetscInt l = 0; l < solver->paper->numLevels; l++)
    PetscCall(PetscMalloc1(solver->paper->stages[l].level->numLocal + 1, &solver->paper->stages[l].local));
  solver->paper->numBuilds++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateSmoother(Solver solver, PetscInt depth)
{
  const SmootherOptions options = PaperSmootherOptions(solver, depth);
  Stage                *stage   = &solver->paper->stages[depth];
  PetscBool             same    = PETSC_FALSE;

  PetscFunctionBegin;
  if (stage->smoother) PetscCall(PetscMemcmp(&options, &stage->smoother->options, sizeof(options), &same));
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SmootherDestroy(&stage->smoother));
  PetscCall(SmootherCreate(solver->snes, stage->level, &options, &stage->smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSettings(Solver solver)
{
  const MPI_Comm comm   = PetscObjectComm((PetscObject)solver->snes);
  const char    *prefix = ((PetscObject)solver->snes)->prefix ? ((PetscObject)solver->snes)->prefix : "";

  PetscFunctionBegin;
  PetscCheck(solver->model->problem && solver->model->route == ROUTE_DESCRIBED, comm, PETSC_ERR_SUP,
             "-%ssnes_specfas_variant paper solves a described problem in mixed form, so it cannot use the program's own residual. Use the "
             "variant tuned, or SNESSpecFASSetProblem()",
             prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Update(Solver solver)
{
  const SpecFASProblem  problem = solver->model->problem;
  const Discretization *d;

  PetscFunctionBegin;
  if (!problem && !solver->snes->setupcalled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckSettings(solver));
  PetscCall(ProblemGetDiscretization(problem, &d));
  PetscCheck(!d->hasOtherKinds && !d->isHeld && !d->isTimeStep, d->graph->comm, PETSC_ERR_SUP,
             "-snes_specfas_variant paper knows only steady problems with Dirichlet and inflow faces. Use the variant tuned");
  if (problem != solver->paper->problem || d->graphState != solver->paper->graphState) SolverMarkStale(solver, STALE_AGGREGATES);
  if (d->resistanceState != solver->paper->resistanceState)
    SolverMarkStale(solver, solver->settings.reuseAggregates ? STALE_SPACES : STALE_AGGREGATES);
  PetscCall(Discard(solver, solver->stale));
  if (!solver->paper->problem) PetscCall(PetscObjectReference((PetscObject)problem));
  solver->paper->problem         = problem;
  solver->paper->graphState      = d->graphState;
  solver->paper->resistanceState = d->resistanceState;
  if (solver->paper->numLevels) PetscCall(LevelUpdateFinest(solver->paper->stages[0].level, NULL));
  else PetscCall(BuildLevels(solver));
  for (PetscInt l = 0; l < solver->paper->numLevels; l++) PetscCall(UpdateSmoother(solver, l));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(Solver solver)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(&solver->paper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Solver solver)
{
  PetscFunctionBegin;
  PetscCall(Discard(solver, STALE_AGGREGATES));
  PetscCall(PetscFree(solver->paper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountLevels(Solver solver, PetscInt *count)
{
  PetscFunctionBegin;
  *count = solver->paper->numLevels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetLevelSolvers(Solver solver, PetscInt depth, SNES *snes, KSP *ksp)
{
  PetscFunctionBegin;
  if (snes) *snes = solver->paper->stages[depth].smoother->snes;
  if (ksp) *ksp = solver->paper->stages[depth].smoother->krylov->ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetAggregates(Solver solver, PetscInt depth, PetscReal byCell[])
{
  const Stage *stages = solver->paper->stages;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < stages[0].level->numModes; c++) {
    PetscInt cell = c;

    for (PetscInt l = 0; l < depth && cell >= 0; l++) cell = stages[l].aggregates->ofCell[cell];
    byCell[c] = cell < 0 ? -1 : (PetscReal)(stages[depth].level->graph->firstGlobalCell + cell);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Variant paperVariant = {.create          = Create,
                              .destroy         = Destroy,
                              .update          = Update,
                              .solve           = PaperSolve,
                              .view            = PaperView,
                              .peekLevels      = CountLevels,
                              .countLevels     = CountLevels,
                              .getLevelSolvers = GetLevelSolvers,
                              .getAggregates   = GetAggregates};
