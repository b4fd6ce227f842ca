/* A cluster grows by the free cell that shares the most faces with it, and among those by the one that has waited longest.
   On a grid that makes squares and cubes, which have the fewest neighbors and the narrowest bands. Weights play no part: on rough
   media they fray the clusters, and double the number of coarse faces. */
#include "paper/coarsen/clusters.h"

/* In ofCell: FREE, or FREE - n for a free cell that shares n faces with the growing cluster. */
enum { FREE = -1, MAX_LINKS = 3 };

/* The queue for n links. A cell stays in the lower queues when it moves up. */
typedef struct {
  PetscInt *cells, head, tail;
} Queue;

static PetscInt TakeBest(Queue queues[MAX_LINKS], const PetscInt ofCell[])
{
  for (int n = MAX_LINKS - 1; n >= 0; n--) {
    while (queues[n].head < queues[n].tail) {
      const PetscInt c = queues[n].cells[queues[n].head++];

      if (ofCell[c] < 0) return c;
    }
  }
  return -1;
}

static void Grow(Graph graph, const PetscInt region[], PetscInt size, PetscInt seed, Queue queues[MAX_LINKS], Clusters *clusters)
{
  PetscInt *ofCell = clusters->ofCell, end = clusters->start[clusters->count];

  for (int n = 0; n < MAX_LINKS; n++) queues[n].head = queues[n].tail = 0;
  for (PetscInt c = seed; c >= 0 && end < clusters->start[clusters->count] + size; c = TakeBest(queues, ofCell)) {
    ofCell[c]              = clusters->count;
    clusters->cells[end++] = c;
    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      const PetscInt other = graph->halfCell[graph->cellHalves[k] ^ 1];

      if (!MayJoin(graph, region, c, other)) continue;
      if (ofCell[other] >= 0 && ofCell[other] != clusters->count) clusters->numSurfaceHalves += 2;
      if (ofCell[other] < 0 && FREE - ofCell[other] < MAX_LINKS) {
        Queue *queue = &queues[FREE - ofCell[other]--];

        queue->cells[queue->tail++] = other;
      }
    }
  }
  for (PetscInt i = 0; i < queues[0].tail; i++) ofCell[queues[0].cells[i]] = PetscMax(ofCell[queues[0].cells[i]], FREE);
  clusters->start[++clusters->count] = end;
}

PetscErrorCode ClustersGrow(Graph graph, const PetscInt region[], PetscInt size, Clusters *clusters)
{
  const PetscInt n = graph->numCells;
  Queue          queues[MAX_LINKS];

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n + 1, &clusters->start, n, &clusters->cells));
  PetscCall(PetscMalloc3(n, &queues[0].cells, n, &queues[1].cells, n, &queues[2].cells));
  clusters->count = clusters->start[0] = clusters->numSurfaceHalves = 0;
  for (PetscInt c = 0; c < n; c++) clusters->ofCell[c] = FREE;
  for (PetscInt c = 0; c < n; c++) {
    if (clusters->ofCell[c] == FREE && graph->cellStart[c + 1] > graph->cellStart[c]) Grow(graph, region, size, c, queues, clusters);
  }
  PetscCall(PetscFree3(queues[0].cells, queues[1].cells, queues[2].cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}
