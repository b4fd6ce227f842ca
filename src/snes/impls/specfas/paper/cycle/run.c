#include "paper/cycle/run.h"

PetscErrorCode RunKeep(Run *run, Iterate *iterate)
{
  PetscFunctionBegin;
  PetscCall(VecCopy(run->fine->x, iterate->x));

  iterate->norm = run->fine->norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual is evaluated rather than copied, because a program's Jacobian may use what its last residual left behind. */
PetscErrorCode RunReturnTo(Run *run, const Iterate *iterate)
{
  PetscFunctionBegin;
  PetscCall(VecCopy(iterate->x, run->fine->x));
  PetscCall(SmootherEvaluate(run->fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunIsRough(Run *run, PetscReal folds, PetscBool *isRough)
{
  const Discretization *d     = run->fine->level->discretization;
  const Graph           graph = d->graph;
  PetscMPIInt           rough = 0;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(run->solver->problem, run->fine->x));
  for (PetscInt f = 0; f < graph->numOwnedFaces && !rough; f++) {
    const PetscInt  a = graph->halfCell[2 * f], b = graph->halfCell[2 * f + 1];
    const PetscReal drop = d->pressure[a] - (b == GRAPH_OUTSIDE ? d->boundaryPressure[f - graph->firstBoundaryFace] : d->pressure[b]);

    rough = -drop * d->kappaSlope[a] > folds * d->kappa[a] || (b != GRAPH_OUTSIDE && drop * d->kappaSlope[b] > folds * d->kappa[b]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rough, 1, MPI_INT, MPI_LOR, graph->comm));
  *isRough = (PetscBool)rough;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A model's load is whatever makes its residual the program's, at the current state. */
PetscErrorCode RunRestrictData(Run *run)
{
  const Solver   solver = run->solver;
  const Smoother fine   = run->fine;
  Vec            F      = NULL;

  PetscFunctionBegin;
  if (run->hasCoarseData) PetscFunctionReturn(PETSC_SUCCESS);
  run->hasCoarseData = PETSC_TRUE;
  if (fine->model->route == ROUTE_DESCRIBED) PetscFunctionReturn(CycleRestrictData(solver, solver->snes->vec_rhs));
  PetscCall(SpecFASProblemComputeResidual(solver->problem, fine->x, fine->work));
  PetscCall(SmootherScaleResidual(fine, fine->before, &F));
  PetscCall(VecAXPY(fine->work, -1, F));
  PetscCall(CycleRestrictData(solver, fine->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
