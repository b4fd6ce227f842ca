/* Groups cells into aggregates: METIS joins them along their strong faces. */
#include "algebra/groups.h"
#include "paper/coarsen/aggregates.h"
#include "paper/coarsen/network.h"

/* An edge weighs the square root of its face's conductance: a mild weight, which keeps aggregates compact. A cell without faces is
   no vertex. */
static PetscErrorCode NetworkCreateOfCells(Level level, const PetscInt region[], PetscInt vertexOf[], PetscInt *count, Network *network)
{
  const Graph graph = level->graph;

  PetscFunctionBegin;
  *count = 0;
  for (PetscInt c = 0; c < graph->numCells; c++) vertexOf[c] = graph->cellStart[c + 1] > graph->cellStart[c] ? (*count)++ : -1;
  PetscCall(NetworkCreate(*count, graph->cellStart[graph->numCells], network));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    if (vertexOf[c] < 0) continue;
    NetworkBeginVertex(network, vertexOf[c]);
    network->size[vertexOf[c]] = 1;
    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

      if (!GraphOwnsCell(graph, other) || other == c || (region && region[other] != region[c])) continue;
      NetworkAddEdge(network, vertexOf[c], vertexOf[other], 1 / PetscSqrtReal(LevelResistance(level, half / 2)));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GroupCells(Level level, const PetscInt region[], PetscInt factor, Aggregates aggregates)
{
  Network   network = {0};
  PetscInt *piece, *aggregate, count = 0, numPieces = 0, numParts;

  PetscFunctionBegin;
  PetscCall(NetworkCreateOfCells(level, region, aggregates->ofCell, &count, &network));
  PetscCall(PetscMalloc2(count, &piece, count, &aggregate));
  numParts = (count + factor / 2) / factor;
  PetscCall(NetworkPartition(&network, PetscMin(numParts, count / 2), piece, &numPieces));
  PetscCall(NetworkContract(&network, piece, numPieces));
  PetscCall(NetworkAbsorb(&network, factor / 4 + 1, aggregate, &aggregates->count));
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    if (aggregates->ofCell[c] >= 0) aggregates->ofCell[c] = aggregate[piece[aggregates->ofCell[c]]];
  }
  PetscCall(PetscFree2(piece, aggregate));
  PetscCall(NetworkDestroy(&network));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AggregatesCreate(Level level, PetscInt factor, Aggregates *aggregates)
{
  const Graph graph = level->graph;
  Aggregates  a;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_AGGREGATE));
  PetscCall(PetscNew(&a));
  PetscCall(PetscMalloc1(graph->numCells + graph->numGhosts, &a->ofCell));
  PetscCall(GroupCells(level, LevelRegions(level), factor, a));
  /* An aggregate keeps to one region, unless regions are so scattered that it could not grow. */
  if (LevelRegions(level) && a->count > 4 * (graph->numCells / factor) + 32) PetscCall(GroupCells(level, NULL, factor, a));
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
