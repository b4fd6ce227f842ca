/* The paper's levels in SNESView(). */
#include "paper/variant/paper.h"

typedef enum { CELLS, FACES, PRESSURES, FLUXES, ENTRIES, RANKS, NUM_SIZES } Size;

/* ENTRIES counts those of the cells' matrices M. */
static PetscErrorCode MeasureLevel(Level level, MPI_Comm comm, PetscInt64 sizes[NUM_SIZES])
{
  const Graph graph = level->graph;

  PetscFunctionBegin;
  sizes[CELLS]     = graph->numCells;
  sizes[FACES]     = graph->numOwnedFaces;
  sizes[PRESSURES] = level->numModes;
  sizes[FLUXES]    = level->numOwned - level->numModes;
  sizes[ENTRIES]   = level->depth ? (PetscInt64)level->massStart[graph->numCells] : graph->cellStart[graph->numCells];
  sizes[RANKS]     = graph->numCells > 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sizes, NUM_SIZES, MPIU_INT64, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewCoarsening(Solver solver, PetscInt l, PetscViewer viewer)
{
  const CoarsenOptions options = PaperCoarsenOptions(solver, l - 1);

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "    coarsening factor %" PetscInt_FMT ", up to %" PetscInt_FMT " pressure and %" PetscInt_FMT
                                   " flux modes, %" PetscInt_FMT " eigensolves\n",
                                   PaperFactor(solver, l - 1), options.pressureModes, options.fluxModes,
                                   solver->paper->stages[l].numEigensolves));
  if (options.threshold > 0)
    PetscCall(PetscViewerASCIIPrintf(viewer, "    eigenvalue threshold %g, on every aggregate\n", (double)options.threshold));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewSizes(Solver solver, PetscViewer viewer)
{
  PetscInt64 sizes[NUM_SIZES] = {0};
  PetscReal  unknowns[2] = {0, 0}, entries[2] = {0, 0}; /* on the finest level, and on all */

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  levels=%" PetscInt_FMT ", built %" PetscInt_FMT " time%s\n", solver->paper->numLevels,
                                   solver->paper->numBuilds, solver->paper->numBuilds == 1 ? "" : "s"));
  if (solver->paper->numLevels < PetscMax(solver->settings.levels, solver->settings.levels ? 0 : 2))
    PetscCall(PetscViewerASCIIPrintf(viewer, "  there are no more because no cells were left to group\n"));
  for (PetscInt l = 0; l < solver->paper->numLevels; l++) {
    PetscCall(MeasureLevel(solver->paper->stages[l].level, PetscObjectComm((PetscObject)solver->snes), sizes));
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  level %" PetscInt_FMT ": %" PetscInt64_FMT " cells, %" PetscInt64_FMT " faces, %" PetscInt64_FMT
                                     " pressure and %" PetscInt64_FMT " flux unknowns, on %" PetscInt64_FMT " ranks\n",
                                     l, sizes[CELLS], sizes[FACES], sizes[PRESSURES], sizes[FLUXES], sizes[RANKS]));
    if (l) PetscCall(ViewCoarsening(solver, l, viewer));
    for (int all = l > 0; all < 2; all++) {
      unknowns[all] += (PetscReal)(sizes[PRESSURES] + sizes[FLUXES]);
      entries[all] += (PetscReal)sizes[ENTRIES];
    }
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "  complexity: grid %.3f, operator %.3f\n", (double)(unknowns[1] / PetscMax(unknowns[0], 1)),
                                   (double)(entries[1] / PetscMax(entries[0], 1))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PaperView(Solver solver, PetscViewer viewer)
{
  const SNES snes = solver->snes;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  linear solver: %s on the finest level, %s on the others\n",
                                   SNESSpecFASLinearSolvers[solver->settings.fineSolver],
                                   SNESSpecFASLinearSolvers[solver->settings.coarseSolver]));
  /* The finest level refers to the problem, which may have changed since the last solve. */
  if (solver->paper->numLevels && !solver->isSolving) PetscCall(SolverUpdate(solver));
  if (!solver->paper->numLevels) PetscFunctionReturn(PetscViewerASCIIPrintf(viewer, "  the levels are not built yet\n"));
  PetscCall(ViewSizes(solver, viewer));
  if (solver->paper->numLevels > 1) PetscCall(EigensolverView(solver->eps, viewer));
  for (PetscInt l = 0; l < solver->paper->numLevels; l++) {
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Solver of level %" PetscInt_FMT " (options -%sspecfas_levels_%" PetscInt_FMT "_...):\n", l,
                                     ((PetscObject)snes)->prefix ? ((PetscObject)snes)->prefix : "", l));
    PetscCall(PetscViewerASCIIPushTab(viewer));
    PetscCall(SNESView(solver->paper->stages[l].smoother->snes, viewer));
    PetscCall(PetscViewerASCIIPopTab(viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
