/* The flow through each face: of the graph, of the lists and of a DMPlex. */
#include "problem/equations/flux.h"
#include "problem/mesh/plex.h"

PetscErrorCode ProblemComputeGraphFluxes(SpecFASProblem problem, PetscReal byFace[])
{
  const FluxData data  = FluxDataOf(problem);
  Graph          graph = problem->discretization.graph;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < graph->numFaces; f++) {
    Outflow flow = {0};

    if (graph->halfCell[2 * f + 1] == GRAPH_OUTSIDE) PetscCall(BoundaryFlux(problem, f, &flow));
    else flow.flux = FluxValue(InteriorFlux(&data, f));
    byFace[f] = flow.flux;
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
    for (PetscInt i = 0; i < problem->numOpen; i++) boundary[problem->openFaces[i]] = byGraphFace[graph->firstBoundaryFace + i];
  }
  PetscCall(PetscFree2(byGraphFace, unwanted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemComputeDMPlexFluxes - Computes the flow through each face of a problem's `DMPLEX`

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. byFace - for each local point of height 1, counted from the first, the flow out of the first cell of its support

  Level: beginner

  Note:
  These are flows through whole faces, not per unit area. Every rank that holds a face gets its flow, in the overlap too.

.seealso: `SpecFASProblemComputeFluxes()`, `SpecFASProblemCreateFromDMPlex()`
@*/
PetscErrorCode SpecFASProblemComputeDMPlexFluxes(SpecFASProblem problem, Vec p, PetscReal byFace[])
{
  PetscReal *interior, *boundary, *fromSide0;
  PetscInt   numPoints, start, end;
  Plex       plex;

  PetscFunctionBegin;
  PetscCall(ProblemRequirePlex(problem));
  PetscCall(ProblemSetState(problem, p)); /* so that any error comes before the allocation */
  plex = problem->plex;
  PetscCall(DMPlexGetChart(plex->dm, NULL, &numPoints));
  PetscCall(PetscCalloc3(problem->interior.count, &interior, problem->boundary.count, &boundary, numPoints, &fromSide0));
  PetscCall(SpecFASProblemComputeFluxes(problem, p, interior, boundary));
  for (PetscInt f = 0; f < problem->interior.count; f++) fromSide0[plex->interior[f].point] = interior[f];
  for (PetscInt f = 0; f < problem->boundary.count; f++)
    fromSide0[plex->boundary[f].point] = HalfSign(SideOf(plex->boundary[f].normal)) * boundary[f];
  PetscCall(PlexShare(plex->dm, MPIU_REAL, MPIU_SUM, fromSide0));
  PetscCall(DMPlexGetDepthStratum(plex->dm, problem->dim - 1, &start, &end));
  for (PetscInt point = start; point < end; point++)
    byFace[point - start] = plex->reversed[point - start] ? -fromSide0[point] : fromSide0[point];
  PetscCall(PetscFree3(interior, boundary, fromSide0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
