/* Builds the levels and their solvers, and keeps what a change has left valid. */
#include "solver.h"

PetscErrorCode HierarchyDiscard(Solver solver, Stale what)
{
  PetscFunctionBegin;
  for (PetscInt l = MAX_LEVELS - 1; l >= 0; l--) {
    Stage *stage = &solver->stages[l];

    if (what >= STALE_SMOOTHERS) PetscCall(SmootherDestroy(&stage->smoother));
    if (what >= STALE_SPACES) {
      PetscCall(TransferDestroy(&stage->transfer));
      PetscCall(LevelDestroy(&stage->level));
      PetscCall(PetscFree2(stage->local, stage->byCell));
    }
    if (what >= STALE_AGGREGATES) PetscCall(AggregatesDestroy(&stage->aggregates));
  }
  if (what >= STALE_SPACES) solver->numLevels = 0;
  if (what >= STALE_AGGREGATES) PetscCall(SpecFASProblemDestroy(&solver->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A recovered problem has no geometry, but more than four neighbors to a cell give a third dimension away. */
static PetscErrorCode FindDimension(Solver solver)
{
  const Level finest    = solver->stages[0].level;
  PetscInt64  numHalves = finest->graph->cellStart[finest->graph->numCells];

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &numHalves, 1, MPIU_INT64, MPI_SUM, finest->graph->comm));
  solver->isThreeDimensional =
      (PetscBool)(finest->discretization->dim == 3 || (PetscReal)numHalves > 4.5 * (PetscReal)finest->graph->numGlobalCells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a level below the coarsest, unless its cells cannot be grouped. */
static PetscErrorCode AddLevel(Solver solver, PetscBool *added)
{
  const PetscInt       depth   = solver->numLevels - 1;
  const CoarsenOptions options = SolverCoarsenOptions(solver, depth);
  Stage               *stage   = &solver->stages[depth];
  PetscInt             numCells, numEigensolves = 0;

  PetscFunctionBegin;
  if (!stage->aggregates)
    PetscCall(AggregatesCreate(stage->level, SolverFactor(solver, depth), SolverClusterSize(solver, depth), &stage->aggregates));
  numCells = stage->aggregates->graph->numGlobalCells;
  *added   = (PetscBool)(numCells > 0 && numCells < stage->level->graph->numGlobalCells);
  if (!*added) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LevelCoarsen(stage->level, stage->aggregates, &options, solver->eps, &numEigensolves, &stage[1].level, &stage->transfer));
  PetscCallMPI(MPI_Allreduce(&numEigensolves, &stage[1].numEigensolves, 1, MPIU_INT, MPI_SUM, stage->level->graph->comm));
  solver->numNewEigensolves += stage[1].numEigensolves;
  solver->numLevels++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildLevels(Solver solver)
{
  PetscBool added = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(LevelCreateFinest(solver->problem, &solver->stages[0].level));
  PetscCall(FindDimension(solver));
  solver->numLevels = 1;
  while (added && SolverWantsLevel(solver, solver->numLevels)) PetscCall(AddLevel(solver, &added));
  for (PetscInt l = 0; l < solver->numLevels; l++) {
    Stage      *stage = &solver->stages[l];
    const Graph graph = stage->level->graph;

    PetscCall(PetscMalloc2(stage->level->numLocal + 1, &stage->local, l ? graph->numCells + graph->numGhosts : 0, &stage->byCell));
  }
  solver->numBuilds++;
  solver->hasUsedCoarseLevels = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateSmoother(Solver solver, PetscInt depth)
{
  const SmootherOptions options = SolverSmootherOptions(solver, depth);
  Stage                *stage   = &solver->stages[depth];
  PetscBool             same    = PETSC_FALSE;

  PetscFunctionBegin;
  if (stage->smoother) PetscCall(PetscMemcmp(&options, &stage->smoother->options, sizeof(options), &same));
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SmootherDestroy(&stage->smoother));
  PetscCall(SmootherCreate(solver->snes, solver->model, stage->level, &options, &stage->smoother));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSettings(Solver solver)
{
  const MPI_Comm comm   = PetscObjectComm((PetscObject)solver->snes);
  const char    *prefix = ((PetscObject)solver->snes)->prefix ? ((PetscObject)solver->snes)->prefix : "";

  PetscFunctionBegin;
  PetscCheck(SolverIsTuned(solver) || solver->model->route == ROUTE_DESCRIBED, comm, PETSC_ERR_SUP,
             "-%ssnes_specfas_variant paper solves a described problem in mixed form, so it cannot use the program's own residual. Use the "
             "variant tuned, or SNESSpecFASSetProblem()",
             prefix);
  PetscCheck(!SolverIsTuned(solver) || solver->settings.fineSolver == SNES_SPECFAS_LINEAR_SCHUR, comm, PETSC_ERR_SUP,
             "-%ssnes_specfas_fine_linear_solver %s needs the mixed form on the finest level, which only -%ssnes_specfas_variant paper has",
             prefix, SNESSpecFASLinearSolvers[solver->settings.fineSolver], prefix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HierarchyUpdate(Solver solver)
{
  const SpecFASProblem  problem = solver->model->problem;
  const Discretization *d;

  PetscFunctionBegin;
  if (!problem) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckSettings(solver));
  PetscCall(ProblemGetDiscretization(problem, &d));
  if (problem != solver->problem || d->graphState != solver->graphState) SolverMarkStale(solver, STALE_AGGREGATES);
  if (d->resistanceState != solver->resistanceState)
    SolverMarkStale(solver, solver->settings.reuseAggregates ? STALE_SPACES : STALE_AGGREGATES);
  PetscCall(HierarchyDiscard(solver, solver->stale));
  if (!solver->problem) PetscCall(PetscObjectReference((PetscObject)problem));
  solver->problem         = problem;
  solver->graphState      = d->graphState;
  solver->resistanceState = d->resistanceState;
  if (solver->numLevels) PetscCall(LevelUpdateFinest(solver->stages[0].level, NULL));
  else PetscCall(BuildLevels(solver));
  for (PetscInt l = 0; l < solver->numLevels; l++) PetscCall(UpdateSmoother(solver, l));
  solver->stale = STALE_NOTHING;
  PetscFunctionReturn(PETSC_SUCCESS);
}
