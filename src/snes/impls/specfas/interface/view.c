/* SNESView(). */
#include "solver.h"

PetscErrorCode SNESView_SpecFAS(SNES snes, PetscViewer viewer)
{
  const Solver    solver = (Solver)snes->data;
  const Settings *s      = &solver->settings;
  PetscBool       isAscii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isAscii));
  if (!isAscii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  variant %s, cycle %s, linearization %s\n", SNESSpecFASVariants[s->variant],
                                   SNESSpecFASCycles[SolverCycle(solver)], SNESSpecFASLinearizations[s->linearization]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "  line search: at most %" PetscInt_FMT " backtracks\n", SettingsMaxBacktracks(s)));
  if (s->maxKappaChange > 0)
    PetscCall(PetscViewerASCIIPrintf(viewer, "  a step changes kappa by a factor of %g at most\n", (double)s->maxKappaChange));
  if (s->reuseAggregates) PetscCall(PetscViewerASCIIPrintf(viewer, "  a new K0 keeps the aggregates\n"));
  PetscCall(ModelView(solver->model, viewer));
  if (solver->variant) PetscCall(solver->variant->view(solver, viewer));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  the levels are not built yet\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
