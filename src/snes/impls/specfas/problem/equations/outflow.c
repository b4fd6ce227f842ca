/* The flow through a boundary face, on any level, and the bounds that the boundary sets on the pressure. */
#include "problem/equations/flux.h"

PetscErrorCode ProblemEvaluateOutflow(SpecFASProblem problem, PetscInt face, const BoundaryCell *cell, Outflow *outflow)
{
  const Discretization *d      = &problem->discretization;
  const PetscReal       drop   = cell->pressure - d->boundaryPressure[face];
  const PetscBool       upwind = (PetscBool)(cell->average == SPECFAS_AVERAGE_UPWIND);
  const PetscReal       kappa  = upwind ? UpwindKappa(drop, cell->kappa, d->boundaryKappa[face]) : cell->kappa;

  *outflow = (Outflow){cell->conductance * kappa * drop, cell->conductance * kappa, upwind && drop < 0 ? 0 : cell->conductance * drop};
  return PETSC_SUCCESS;
}

/* Without sinks no pressure is below the least on the boundary, and without sources none is above the greatest. */
PetscErrorCode ProblemGetPressureBounds(SpecFASProblem problem, Vec rhs, PetscReal bounds[2])
{
  const Discretization *d        = &problem->discretization;
  const PetscReal      *extra    = NULL;
  PetscReal             reach[2] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL}; /* down and up */

  PetscFunctionBegin;
  if (d->hasCellTerm) reach[0] = reach[1] = PETSC_MAX_REAL;
  for (PetscInt f = 0; f < d->graph->numOwnedFaces - d->graph->firstBoundaryFace; f++) {
    reach[0] = PetscMax(reach[0], -d->boundaryPressure[f]);
    reach[1] = PetscMax(reach[1], d->boundaryPressure[f]);
  }
  if (rhs) PetscCall(VecGetArrayRead(rhs, &extra));
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    const PetscReal load = d->load[c] + (rhs ? extra[c] : 0);

    if (load != 0) reach[load > 0] = PETSC_MAX_REAL;
  }
  if (rhs) PetscCall(VecRestoreArrayRead(rhs, &extra));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, reach, 2, MPIU_REAL, MPI_MAX, d->graph->comm));
  bounds[0] = -reach[0];
  bounds[1] = reach[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
