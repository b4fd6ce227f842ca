/* The nonlinear levels in SNESView(). PETSc shows the line search and the linear cycle after them. */
#include <petsc/private/kspimpl.h>
#include "linear/linear.h"
#include "tuned/tuned.h"

static PetscErrorCode ViewSizes(const Hierarchy *hierarchy, PetscViewer viewer)
{
  PetscReal cells[2] = {0, 0}, links[2] = {0, 0}; /* on the finest level, and on all */

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "  levels=%" PetscInt_FMT ", built %" PetscInt_FMT " time%s\n", hierarchy->count,
                                   hierarchy->numBuilds, hierarchy->numBuilds == 1 ? "" : "s"));
  if (hierarchy->count < hierarchy->settings->levels)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  there are no more because no cells were left to group\n"));
  for (PetscInt l = 0; l < hierarchy->count; l++) {
    const Grid grid     = hierarchy->tiers[l].grid;
    PetscInt64 sizes[2] = {grid->start[grid->numCells], grid->numCells > 0};

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sizes, 2, MPIU_INT64, MPI_SUM, GridComm(grid)));
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  level %" PetscInt_FMT ": %" PetscInt_FMT " cells, %" PetscInt64_FMT " sides of faces, on %" PetscInt64_FMT " ranks\n", l,
        grid->layout->N, sizes[0], sizes[1]));
    for (int all = l > 0; all < 2; all++) {
      cells[all] += (PetscReal)grid->layout->N;
      links[all] += (PetscReal)sizes[0];
    }
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "  complexity: grid %.3f, operator %.3f\n", (double)(cells[1] / PetscMax(cells[0], 1)),
                                   (double)(links[1] / PetscMax(links[0], 1))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedView(Solver solver, PetscViewer viewer)
{
  const Hierarchy *hierarchy = &solver->tuned->stepper.hierarchy;
  const char      *prefix    = ((PetscObject)solver->snes)->prefix;

  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(LinearGetCounts(TunedKSP(solver)->pc, &count, NULL));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  fallbacks: backtracking %s, pseudo-time %s\n",
                                   solver->settings.omitsBacktracking ? "off" : "on", solver->settings.omitsPseudoTime ? "off" : "on"));
  if (!solver->tuned->keepsLineSearch)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  steps are its own, within the checks of the line search below\n"));
  if (hierarchy->isComplete) PetscCall(ViewSizes(hierarchy, viewer));
  else
    PetscCall(
        PetscViewerASCIIPrintf(viewer, "  levels=%" PetscInt_FMT " in the linear cycle; no solve has needed nonlinear ones\n", count));
  if (solver->settings.pressureModes.count || solver->settings.fluxModes.count || solver->settings.threshold > 0)
    PetscCall(EigensolverView(solver->eps, viewer));
  for (PetscInt l = 0; l < PetscMax(hierarchy->count, 1); l++) {
    const SNES snes = l ? hierarchy->tiers[l].solver.snes : solver->tuned->fine.snes;

    if (!snes) continue;
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Solver of level %" PetscInt_FMT " (options -%sspecfas_levels_%" PetscInt_FMT "_...):\n", l,
                                     prefix ? prefix : "", l));
    PetscCall(PetscViewerASCIIPushTab(viewer));
    PetscCall(SNESView(snes, viewer));
    PetscCall(PetscViewerASCIIPopTab(viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
