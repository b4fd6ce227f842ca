#include "algebra/groups.h"
#include "base/graph.h"

PetscErrorCode GraphCreate(MPI_Comm comm, PetscInt numCells, PetscInt numGhosts, PetscSFNode ghostOwner[], PetscInt numFaces,
                           PetscInt halfCell[], PetscSFNode faceOwner[], Graph *graph)
{
  Graph    g;
  PetscInt f = numFaces;

  PetscFunctionBegin;
  PetscCall(PetscNew(&g));
  g->comm       = comm;
  g->numCells   = numCells;
  g->numGhosts  = numGhosts;
  g->numFaces   = numFaces;
  g->halfCell   = halfCell;
  g->ghostOwner = ghostOwner;
  g->faceOwner  = faceOwner;
  while (f > 0 && halfCell[2 * f - 2] >= numCells) f--;
  g->numOwnedFaces = f;
  while (f > 0 && halfCell[2 * f - 1] == GRAPH_OUTSIDE) f--;
  g->firstBoundaryFace = f;
  PetscCallMPI(MPI_Scan(&numCells, &g->firstGlobalCell, 1, MPIU_INT, MPI_SUM, comm));
  g->firstGlobalCell -= numCells;
  PetscCallMPI(MPI_Allreduce(&numCells, &g->numGlobalCells, 1, MPIU_INT, MPI_SUM, comm));
  PetscCall(ListGroups(2 * numFaces, halfCell, numCells, &g->cellStart, &g->cellHalves));
  PetscCall(PetscSFCreate(comm, &g->cellSF));
  PetscCall(PetscSFSetGraph(g->cellSF, numCells, numGhosts, NULL, PETSC_COPY_VALUES, ghostOwner, PETSC_COPY_VALUES));
  *graph = g;
  if (PetscDefined(USE_DEBUG)) PetscCall(GraphCheck(g));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GraphDestroy(Graph *graph)
{
  PetscFunctionBegin;
  if (!*graph) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*graph)->halfCell));
  PetscCall(PetscFree2((*graph)->cellStart, (*graph)->cellHalves));
  PetscCall(PetscFree((*graph)->ghostOwner));
  PetscCall(PetscFree((*graph)->faceOwner));
  PetscCall(PetscSFDestroy(&(*graph)->cellSF));
  PetscCall(PetscFree(*graph));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In every SF here the leaves follow the roots in one array, which an empty rank may pass as NULL. */
static PetscErrorCode LeavesOf(PetscSF sf, void *values, size_t unitSize, void **leaves)
{
  PetscInt numRoots;

  PetscFunctionBegin;
  PetscCall(PetscSFGetGraph(sf, &numRoots, NULL, NULL, NULL));
  *leaves = values ? (char *)values + (size_t)numRoots * unitSize : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Share(PetscSF sf, MPI_Datatype unit, size_t unitSize, void *values)
{
  void *leaves = NULL;

  PetscFunctionBegin;
  PetscCall(LeavesOf(sf, values, unitSize, &leaves));
  PetscCall(PetscSFBcastBegin(sf, unit, values, leaves, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, unit, values, leaves, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GraphUpdateGhostReals(Graph graph, PetscReal byCell[])
{
  return Share(graph->cellSF, MPIU_REAL, sizeof(PetscReal), byCell);
}

PetscErrorCode GraphUpdateGhostInts(Graph graph, PetscInt byCell[])
{
  return Share(graph->cellSF, MPIU_INT, sizeof(PetscInt), byCell);
}

PetscErrorCode FaceSFShareReals(PetscSF sf, PetscReal values[])
{
  return Share(sf, MPIU_REAL, sizeof(PetscReal), values);
}

PetscErrorCode FaceSFShareInts(PetscSF sf, PetscInt values[])
{
  return Share(sf, MPIU_INT, sizeof(PetscInt), values);
}

PetscErrorCode FaceSFSumReals(PetscSF sf, PetscReal values[])
{
  void *leaves = NULL;

  PetscFunctionBegin;
  PetscCall(LeavesOf(sf, values, sizeof(PetscReal), &leaves));
  PetscCall(PetscSFReduceBegin(sf, MPIU_REAL, leaves, values, MPIU_SUM));
  PetscCall(PetscSFReduceEnd(sf, MPIU_REAL, leaves, values, MPIU_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GraphCreateFaceSF(Graph graph, const PetscInt start[], PetscSF *sf)
{
  const PetscInt numOwned = graph->numOwnedFaces, numOthers = graph->numFaces - numOwned;
  PetscInt      *ownerStart, numLeaves                      = 0;
  PetscSFNode   *remote;

  PetscFunctionBegin;
  PetscCall(PetscSFCreate(graph->comm, sf));
  PetscCall(PetscSFSetGraph(*sf, numOwned, numOthers, NULL, PETSC_COPY_VALUES, graph->faceOwner, PETSC_COPY_VALUES));
  if (!start) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(numOthers, &ownerStart));
  PetscCall(PetscSFBcastBegin(*sf, MPIU_INT, start, ownerStart, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(*sf, MPIU_INT, start, ownerStart, MPI_REPLACE));
  PetscCall(PetscMalloc1(start[graph->numFaces] - start[numOwned], &remote));
  for (PetscInt i = 0; i < numOthers; i++) {
    for (PetscInt k = 0; k < start[numOwned + i + 1] - start[numOwned + i]; k++) {
      remote[numLeaves].rank    = graph->faceOwner[i].rank;
      remote[numLeaves++].index = ownerStart[i] + k;
    }
  }
  PetscCall(PetscSFSetGraph(*sf, start[numOwned], numLeaves, NULL, PETSC_OWN_POINTER, remote, PETSC_OWN_POINTER));
  PetscCall(PetscFree(ownerStart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool FaceIsInOrder(Graph graph, PetscMPIInt rank, PetscInt f)
{
  const PetscInt     first = graph->halfCell[2 * f], second = graph->halfCell[2 * f + 1], n = graph->numCells;
  const PetscSFNode *owner;

  if (f < graph->firstBoundaryFace) {
    return (PetscBool)(GraphOwnsCell(graph, first) && second >= 0 && second != first &&
                       (second < n || graph->ghostOwner[second - n].rank > rank));
  }
  if (f < graph->numOwnedFaces) return GraphOwnsCell(graph, first);
  owner = graph->faceOwner + (f - graph->numOwnedFaces);
  if (!GraphOwnsCell(graph, second) || owner->rank >= rank || owner->rank != graph->ghostOwner[first - n].rank) return PETSC_FALSE;
  return (PetscBool)(f == graph->numOwnedFaces || owner[-1].rank < owner->rank ||
                     (owner[-1].rank == owner->rank && owner[-1].index < owner->index));
}

PetscErrorCode GraphCheck(Graph graph)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(graph->comm, &rank));
  for (PetscInt f = 0; f < graph->numFaces; f++) {
    PetscCheck(FaceIsInOrder(graph, rank, f), PETSC_COMM_SELF, PETSC_ERR_PLIB, "Face %" PetscInt_FMT " is out of order", f);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
