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
  for (PetscInt f = graph->numOwnedFaces; f < graph->numFaces; f++) F[halfCell[2 * f + 1]] -= FluxValue(InteriorFlux(&data, f));
}

/* The part that may call the user's functions. */
static PetscErrorCode AddTerms(SpecFASProblem problem, const PetscScalar p[], PetscScalar F[])
{
  const Discretization *d    = &problem->discretization;
  const HeldCells      *held = &problem->held;
  PetscReal             s    = 0;
  Outflow               flow = {0};

  PetscFunctionBegin;
  for (PetscInt f = d->graph->firstBoundaryFace; f < d->graph->numOwnedFaces; f++) {
    PetscCall(BoundaryFlux(problem, f, &flow));
    F[d->graph->halfCell[2 * f]] += flow.flux;
  }
  for (PetscInt c = 0; problem->cellTerm.value && c < problem->numCells; c++) {
    PetscCall(ProblemEvaluateUserTerm(problem, c, d->pressure[c], &s, NULL));
    F[c] += d->volume[c] * s;
  }
  for (PetscInt i = 0; i < held->count; i++) F[held->cells[i]] = held->conductances[i] * (p[held->cells[i]] - held->pressures[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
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
  const PetscScalar    *entries;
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
  PetscCall(VecGetArrayRead(p, &entries));
  const PetscErrorCode error = AddTerms(problem, entries, values);

  PetscCall(VecRestoreArrayRead(p, &entries));
  PetscCall(VecRestoreArrayWrite(F, &values));
  PetscCall(error);
  PetscCall(PetscLogFlops(8.0 * state->graph->numFaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
