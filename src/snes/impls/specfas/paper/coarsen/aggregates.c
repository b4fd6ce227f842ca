/* Groups cells into aggregates: first into clusters, which METIS then joins along the strong faces between them. */
#include "algebra/groups.h"
#include "paper/coarsen/aggregates.h"
#include "paper/coarsen/clusters.h"
#include "paper/coarsen/network.h"

/* An edge weighs the square root of its faces' conductances: a mild weight, which keeps aggregates compact. */
static PetscErrorCode NetworkCreateOfClusters(Level level, const PetscInt region[], const Clusters *clusters, Network *network)
{
  const Graph graph = level->graph;

  PetscFunctionBegin;
  PetscCall(NetworkCreate(clusters->count, clusters->numSurfaceHalves, network));
  for (PetscInt v = 0; v < clusters->count; v++) {
    NetworkBeginVertex(network, v);
    network->size[v] = clusters->start[v + 1] - clusters->start[v];
    for (PetscInt i = clusters->start[v]; i < clusters->start[v + 1]; i++) {
      const PetscInt c = clusters->cells[i];

      for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
        const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

        if (!MayJoin(graph, region, c, other) || clusters->ofCell[other] == v) continue;
        NetworkAddEdge(network, v, clusters->ofCell[other], 1 / PetscSqrtReal(LevelResistance(level, half / 2)));
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GroupCells(Level level, const PetscInt region[], PetscInt factor, PetscInt clusterSize, Aggregates aggregates)
{
  Clusters  clusters = {.ofCell = aggregates->ofCell};
  Network   network  = {0};
  PetscInt *piece, *aggregate, numPieces = 0, numParts;

  PetscFunctionBegin;
  PetscCall(ClustersGrow(level->graph, region, clusterSize, &clusters));
  PetscCall(NetworkCreateOfClusters(level, region, &clusters, &network));
  PetscCall(PetscMalloc2(clusters.count, &piece, clusters.count, &aggregate));
  numParts = (clusters.start[clusters.count] + factor / 2) / factor;
  PetscCall(NetworkPartition(&network, PetscMin(numParts, clusters.count / 2), piece, &numPieces));
  PetscCall(NetworkContract(&network, piece, numPieces));
  PetscCall(NetworkAbsorb(&network, factor / 4 + 1, aggregate, &aggregates->count));
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    if (clusters.ofCell[c] >= 0) aggregates->ofCell[c] = aggregate[piece[clusters.ofCell[c]]];
  }
  PetscCall(PetscFree2(piece, aggregate));
  PetscCall(PetscFree2(clusters.start, clusters.cells));
  PetscCall(NetworkDestroy(&network));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AggregatesCreate(Level level, PetscInt factor, PetscInt clusterSize, Aggregates *aggregates)
{
  const Graph graph = level->graph;
  Aggregates  a;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_AGGREGATE));
  PetscCall(PetscNew(&a));
  PetscCall(PetscMalloc1(graph->numCells + graph->numGhosts, &a->ofCell));
  PetscCall(GroupCells(level, LevelRegions(level), factor, clusterSize, a));
  /* An aggregate keeps to one region, unless regions are so scattered that it could not grow. */
  if (LevelRegions(level) && a->count > 4 * (graph->numCells / factor) + 32) PetscCall(GroupCells(level, NULL, factor, clusterSize, a));
  PetscCall(ListGroups(graph->numCells, a->ofCell, a->count, &a->cellStart, &a->cells));
  PetscCall(AggregatesBuildFaces(a, graph));
  *aggregates = a;
  PetscCall(EventEnd(EVENT_AGGREGATE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AggregatesDestroy(Aggregates *aggregates)
{
  PetscFunctionBegin;
  if (!*aggregates) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*aggregates)->ofCell));
  PetscCall(PetscFree2((*aggregates)->cellStart, (*aggregates)->cells));
  PetscCall(PetscFree2((*aggregates)->halfStart, (*aggregates)->halves));
  PetscCall(GraphDestroy(&(*aggregates)->graph));
  PetscCall(PetscFree(*aggregates));
  PetscFunctionReturn(PETSC_SUCCESS);
}
