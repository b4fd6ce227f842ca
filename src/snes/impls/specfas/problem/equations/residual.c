/* The residual. */
#include "problem/equations/flux.h"

static void AddFluxes(SpecFASProblem problem, PetscScalar *PETSC_RESTRICT F)
{
  const FluxData data  = FluxDataOf(problem);
  Graph          graph = problem->discretization.graph;
  const PetscInt n = graph->numCells, *halfCell = graph->halfCell;

  for (PetscInt f = 0; f < graph->firstBoundaryFace; f++) {
    const PetscReal flux = FluxValue(InteriorFlux(&data, f));

    F[halfCell[2 * f]] += flux;
    if (halfCell[2 * f + 1] < n) F[halfCell[2 * f + 1]] -= flux;
  }
  for (PetscInt f = graph->firstBoundaryFace; f < graph->numOwnedFaces; f++) F[halfCell[2 * f]] += FluxValue(DirichletFlux(&data, f));
  for (PetscInt f = graph->numOwnedFaces; f < graph->numFaces; f++) F[halfCell[2 * f + 1]] -= FluxValue(InteriorFlux(&data, f));
}

/*@C
  SpecFASProblemComputeResidual - Computes each cell's outflow plus its cell term, less its source and inflow

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. F - the residual, which is zero in inactive cells

  Level: intermediate

  Note:
  A law that gives NaN or a negative value makes the residual NaN, and raises no error.

.seealso: `SpecFASProblemComputeJacobian()`, `SNESSpecFASSetProblem()`
@*/
PetscErrorCode SpecFASProblemComputeResidual(SpecFASProblem problem, Vec p, Vec F)
{
  const Discretization *state;
  PetscScalar          *values;

  PetscFunctionBegin;
  PetscCall(ProblemRefreshState(problem, p));
  PetscCall(ProblemCheckVec(problem, F));
  state = &problem->discretization;
  PetscCall(VecGetArrayWrite(F, &values));
  for (PetscInt c = 0; c < problem->numCells; c++) {
    values[c] = -state->load[c];
    /* Upwinding would hide the NaN of a cell into which everything flows. */
    if (state->average == SPECFAS_AVERAGE_UPWIND && !(state->kappa[c] >= 0) && state->active[c]) values[c] = state->kappa[c];
  }
  AddFluxes(problem, values);
  for (PetscInt c = 0; state->hasCellTerm && c < problem->numCells; c++) {
    PetscReal s;

    PetscCall(ProblemEvaluateCellTerm(problem, c, state->pressure[c], &s, NULL));
    values[c] += state->volume[c] * s;
  }
  PetscCall(VecRestoreArrayWrite(F, &values));
  PetscCall(PetscLogFlops(8.0 * state->graph->numFaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
