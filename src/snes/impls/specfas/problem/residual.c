/* The residual, and the fluxes that it is made of. */
#include "problem/flux.h"

static inline PetscReal ValueOf(Flux flux)
{
  return flux.conductance * flux.drop;
}

static void AddFluxes(SpecFASProblem problem, PetscScalar *PETSC_RESTRICT F)
{
  const FluxData data  = FluxDataOf(problem);
  Graph          graph = problem->discretization.graph;
  const PetscInt n = graph->numCells, *halfCell = graph->halfCell;

  for (PetscInt f = 0; f < graph->firstBoundaryFace; f++) {
    const PetscReal flux = ValueOf(InteriorFlux(&data, f));

    F[halfCell[2 * f]] += flux;
    if (halfCell[2 * f + 1] < n) F[halfCell[2 * f + 1]] -= flux;
  }
  for (PetscInt f = graph->firstBoundaryFace; f < graph->numOwnedFaces; f++) F[halfCell[2 * f]] += ValueOf(DirichletFlux(&data, f));
  for (PetscInt f = graph->numOwnedFaces; f < graph->numFaces; f++) F[halfCell[2 * f + 1]] -= ValueOf(InteriorFlux(&data, f));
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

PetscErrorCode ProblemComputeGraphFluxes(SpecFASProblem problem, PetscReal byFace[])
{
  const FluxData data  = FluxDataOf(problem);
  Graph          graph = problem->discretization.graph;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < graph->numFaces; f++) {
    byFace[f] = ValueOf(graph->halfCell[2 * f + 1] == GRAPH_OUTSIDE ? DirichletFlux(&data, f) : InteriorFlux(&data, f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemComputeFluxes - Computes the flow through each listed face

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameters:
+ interior - for each interior face that this rank listed, the flow from its first cell to its second
- boundary - for each boundary face, the flow out of the domain

  Level: beginner

  Note:
  These are flows through whole faces, not per unit area. At a solution they balance each cell's source. Either array may be `NULL`.

.seealso: `SpecFASProblemComputeDMPlexFluxes()`, `SpecFASProblemSetInteriorFaces()`
@*/
PetscErrorCode SpecFASProblemComputeFluxes(SpecFASProblem problem, Vec p, PetscReal interior[], PetscReal boundary[])
{
  PetscReal *byGraphFace, *unwanted;
  Graph      graph;

  PetscFunctionBegin;
  PetscCall(ProblemRefreshState(problem, p));
  graph = problem->discretization.graph;
  /* One spare entry, so that a rank without faces has an array to point into. */
  PetscCall(PetscMalloc2(graph->numFaces + 1, &byGraphFace, interior ? 0 : problem->interior.count, &unwanted));
  PetscCall(ProblemComputeGraphFluxes(problem, byGraphFace));
  PetscCall(ProblemReturnFluxes(problem, byGraphFace, interior ? interior : unwanted));
  if (boundary) {
    for (PetscInt f = 0; f < problem->boundary.count; f++) boundary[f] = 0 - problem->inflow[f];
    for (PetscInt i = 0; i < problem->numDirichlet; i++) boundary[problem->dirichletFaces[i]] = byGraphFace[graph->firstBoundaryFace + i];
  }
  PetscCall(PetscFree2(byGraphFace, unwanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}
