/* Groups cells into aggregates. */
#include "coarsen/aggregates.h"
#include "coarsen/network.h"

/* Contraction stops when about this many vertices are left for each aggregate. */
enum { VERTICES_PER_PART = 4 };

/* The square root of each face's conductance, relative to the largest: a mild weight, which keeps aggregates compact. */
static PetscErrorCode WeighFaces(Level level, float weight[])
{
  PetscReal *diagonal, least = PETSC_MAX_REAL;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(level->numLocal - level->firstFaceFlux + 1, &diagonal));
  PetscCall(LevelComputeFaceDiagonal(level, diagonal));
  for (PetscInt f = 0; f < level->graph->firstBoundaryFace; f++) least = PetscMin(least, diagonal[LevelFaceStart(level, f)]);
  for (PetscInt f = 0; f < level->graph->firstBoundaryFace; f++) {
    const float relative = (float)(least / diagonal[LevelFaceStart(level, f)]);

    weight[f] = sqrtf(relative > 1e-30F ? relative : 1e-30F);
  }
  PetscCall(PetscFree(diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One vertex for each cell with a face, and one edge for each pair of neighbors on this rank and in one region. */
static PetscErrorCode NetworkCreateOfCells(Graph graph, const float faceWeight[], const PetscInt region[], PetscInt vertexOf[],
                                           Network *network)
{
  PetscInt numVertices = 0, numEdges = 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < graph->numCells; c++) vertexOf[c] = graph->cellStart[c + 1] > graph->cellStart[c] ? numVertices++ : -1;
  PetscCall(NetworkCreate(numVertices, graph->cellStart[graph->numCells], network));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    if (vertexOf[c] < 0) continue;
    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

      if (!GraphOwnsCell(graph, other) || (region && region[other] != region[c])) continue;
      network->neighbor[numEdges] = vertexOf[other];
      network->weight[numEdges++] = faceWeight[half / 2];
    }
    network->size[vertexOf[c]]      = 1;
    network->start[vertexOf[c] + 1] = numEdges;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Groupings applied one after another. */
enum { MAX_ROUNDS = 32 };
typedef struct {
  PetscInt count, length[MAX_ROUNDS], *group[MAX_ROUNDS];
} Rounds;

/* A round of grouping, with NetworkMatch() or one of its like. */
static PetscErrorCode Round(PetscErrorCode (*method)(const Network *, PetscInt, PetscInt[], PetscInt *), PetscInt parameter,
                            Network *network, Rounds *rounds)
{
  PetscInt *group, numGroups = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(network->numVertices, &group));
  rounds->length[rounds->count]  = network->numVertices;
  rounds->group[rounds->count++] = group;
  PetscCall(method(network, parameter, group, &numGroups));
  PetscCall(NetworkContract(network, group, numGroups));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the cells from their first vertices to their last, and frees the rounds. */
static PetscErrorCode ApplyRounds(Rounds *rounds, PetscInt numCells, PetscInt ofCell[])
{
  PetscFunctionBegin;
  for (PetscInt r = rounds->count - 1; r > 0; r--) {
    for (PetscInt v = 0; v < rounds->length[r - 1]; v++) rounds->group[r - 1][v] = rounds->group[r][rounds->group[r - 1][v]];
    PetscCall(PetscFree(rounds->group[r]));
  }
  for (PetscInt c = 0; c < numCells; c++) {
    if (ofCell[c] >= 0) ofCell[c] = rounds->group[0][ofCell[c]];
  }
  PetscCall(PetscFree(rounds->group[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GroupCells(Graph graph, const float faceWeight[], const PetscInt region[], PetscInt factor, PetscBool contract,
                                 Aggregates aggregates)
{
  Network  network = {0};
  Rounds   rounds  = {0};
  PetscInt numParts, before;

  PetscFunctionBegin;
  PetscCall(NetworkCreateOfCells(graph, faceWeight, region, aggregates->ofCell, &network));
  numParts = (network.numVertices + factor / 2) / factor;
  /* The first round always runs: with nothing to match, it merges the repeated edges that METIS does not accept. */
  do {
    before = network.numVertices;
    PetscCall(Round(NetworkMatch, contract ? 3 * factor / (2 * VERTICES_PER_PART) : 0, &network, &rounds));
  } while (2 * network.numVertices > 3 * VERTICES_PER_PART * numParts && 5 * network.numVertices < 4 * before &&
           rounds.count < MAX_ROUNDS - 2);
  PetscCall(Round(NetworkPartition, PetscMin(numParts, network.numVertices / 2), &network, &rounds));
  PetscCall(Round(NetworkAbsorb, factor / 4 + 1, &network, &rounds));
  aggregates->count = network.numVertices;
  PetscCall(ApplyRounds(&rounds, graph->numCells, aggregates->ofCell));
  PetscCall(NetworkDestroy(&network));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AggregatesCreate(Level level, PetscInt factor, PetscBool contract, Aggregates *aggregates)
{
  const Graph graph = level->graph;
  Aggregates  a;
  float      *faceWeight;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_AGGREGATE));
  PetscCall(PetscNew(&a));
  PetscCall(PetscMalloc1(graph->numCells + graph->numGhosts, &a->ofCell));
  PetscCall(PetscMalloc1(graph->firstBoundaryFace, &faceWeight));
  PetscCall(WeighFaces(level, faceWeight));
  PetscCall(GroupCells(graph, faceWeight, LevelRegions(level), factor, contract, a));
  /* An aggregate keeps to one region, unless regions are so scattered that it could not grow. */
  if (LevelRegions(level) && a->count > 4 * graph->numCells / factor + 32)
    PetscCall(GroupCells(graph, faceWeight, NULL, factor, contract, a));
  PetscCall(PetscFree(faceWeight));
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
