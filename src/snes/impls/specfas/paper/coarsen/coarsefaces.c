/* Groups the faces between aggregates into connected coarse faces, and builds the coarse graph.

   A graph has no edges or corners, so two faces count as connected if, on either side, their cells are one, are neighbors or
   share a neighbor within the aggregate. The owner of a face between ranks decides from its own side. */
#include <petsc/private/hashmapij.h>
#include "algebra/groups.h"
#include "paper/coarsen/aggregates.h"

typedef struct {
  Graph      fine;
  Aggregates aggregates;
  PetscInt  *coarseFace;   /* by fine face, or -1; until it is numbered, the face's parent in a union-find forest */
  PetscInt  *claim, *turn; /* by own cell: a face that reached it, and in which turn */
  PetscInt   numTurns;
} Builder;

/* Numbers the aggregates that the ghosts belong to after this rank's own. */
static PetscErrorCode FindCoarseGhosts(Aggregates aggregates, Graph fine, PetscInt *numGhosts, PetscSFNode *owners[])
{
  PetscHMapIJ known;

  PetscFunctionBegin;
  PetscCall(GraphUpdateGhostInts(fine, aggregates->ofCell));
  PetscCall(PetscMalloc1(fine->numGhosts, owners));
  PetscCall(PetscHMapIJCreate(&known));
  *numGhosts = 0;
  for (PetscInt i = 0; i < fine->numGhosts; i++) {
    const PetscHashIJKey key = {fine->ghostOwner[i].rank, aggregates->ofCell[fine->numCells + i]};
    PetscInt             ghost;

    PetscCall(PetscHMapIJGet(known, key, &ghost));
    if (ghost < 0) {
      ghost                  = (*numGhosts)++;
      (*owners)[ghost].rank  = key.i;
      (*owners)[ghost].index = key.j;
      PetscCall(PetscHMapIJSet(known, key, ghost));
    }
    aggregates->ofCell[fine->numCells + i] = aggregates->count + ghost;
  }
  PetscCall(PetscHMapIJDestroy(&known));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt AggregateAt(const Builder *builder, PetscInt half)
{
  const PetscInt cell = builder->fine->halfCell[half];

  return cell == GRAPH_OUTSIDE ? GRAPH_OUTSIDE : builder->aggregates->ofCell[cell];
}

static void Claim(Builder *builder, PetscInt cell, PetscInt face)
{
  if (builder->turn[cell] == builder->numTurns) ForestJoin(builder->coarseFace, face, builder->claim[cell]);
  builder->turn[cell]  = builder->numTurns;
  builder->claim[cell] = face;
}

static void ClaimAround(Builder *builder, PetscInt half)
{
  const Graph     fine   = builder->fine;
  const PetscInt *ofCell = builder->aggregates->ofCell, cell = fine->halfCell[half];

  Claim(builder, cell, half / 2);
  for (PetscInt k = fine->cellStart[cell]; k < fine->cellStart[cell + 1]; k++) {
    const PetscInt other = fine->halfCell[fine->cellHalves[k] ^ 1];

    if (other != GRAPH_OUTSIDE && ofCell[other] == ofCell[cell]) Claim(builder, other, half / 2);
  }
}

/* Each aggregate takes a turn for each of its neighbors, over a list of the half faces towards that neighbor. */
static PetscErrorCode JoinFaces(Builder *builder, PetscInt numCoarseCells)
{
  const Graph      fine       = builder->fine;
  const Aggregates aggregates = builder->aggregates;
  PetscInt        *head, *neighbors, *next;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(numCoarseCells + 1, &head, numCoarseCells + 1, &neighbors, fine->numFaces, &next));
  for (PetscInt a = 0; a <= numCoarseCells; a++) head[a] = -1;
  for (PetscInt a = 0; a < aggregates->count; a++) {
    PetscInt numNeighbors = 0;

    for (PetscInt i = aggregates->cellStart[a]; i < aggregates->cellStart[a + 1]; i++) {
      for (PetscInt k = fine->cellStart[aggregates->cells[i]]; k < fine->cellStart[aggregates->cells[i] + 1]; k++) {
        const PetscInt half = fine->cellHalves[k], list = AggregateAt(builder, half ^ 1) - GRAPH_OUTSIDE;

        if (list == a - GRAPH_OUTSIDE || half / 2 >= fine->numOwnedFaces) continue;
        if (head[list] < 0) neighbors[numNeighbors++] = list;
        next[half / 2] = head[list];
        head[list]     = half;
      }
    }
    for (PetscInt i = 0; i < numNeighbors; i++) {
      builder->numTurns++;
      for (PetscInt half = head[neighbors[i]]; half >= 0; half = next[half / 2]) ClaimAround(builder, half);
      head[neighbors[i]] = -1;
    }
  }
  PetscCall(PetscFree3(head, neighbors, next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other faces arrive with their owners' numbers, which first appear in ascending order for each owner. */
static PetscErrorCode NumberOtherFaces(Builder *builder, PetscInt numOwned, PetscInt *numFaces, PetscSFNode *owners[])
{
  const Graph fine = builder->fine;
  PetscHMapIJ known;
  PetscSF     sf;

  PetscFunctionBegin;
  PetscCall(GraphCreateFaceSF(fine, NULL, &sf));
  PetscCall(FaceSFShareInts(sf, builder->coarseFace));
  PetscCall(PetscSFDestroy(&sf));
  PetscCall(PetscMalloc1(fine->numFaces - fine->numOwnedFaces, owners));
  PetscCall(PetscHMapIJCreate(&known));
  *numFaces = numOwned;
  for (PetscInt f = fine->numOwnedFaces; f < fine->numFaces; f++) {
    const PetscHashIJKey key = {fine->faceOwner[f - fine->numOwnedFaces].rank, builder->coarseFace[f]};

    PetscCall(PetscHMapIJGet(known, key, &builder->coarseFace[f]));
    if (builder->coarseFace[f] >= 0) continue;
    (*owners)[*numFaces - numOwned].rank  = key.i;
    (*owners)[*numFaces - numOwned].index = key.j;
    builder->coarseFace[f]                = (*numFaces)++;
    PetscCall(PetscHMapIJSet(known, key, builder->coarseFace[f]));
  }
  PetscCall(PetscHMapIJDestroy(&known));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A coarse face points the way of its first fine face. */
static void OrientFaces(const Builder *builder, PetscInt numFaces, PetscInt halfCell[])
{
  const Aggregates aggregates = builder->aggregates;

  for (PetscInt F = 0; F < numFaces; F++) {
    const PetscInt first = aggregates->halves[aggregates->halfStart[F]];

    halfCell[2 * F]     = AggregateAt(builder, 2 * first);
    halfCell[2 * F + 1] = AggregateAt(builder, 2 * first + 1);
    for (PetscInt k = aggregates->halfStart[F]; k < aggregates->halfStart[F + 1]; k++) {
      const PetscInt half = 2 * aggregates->halves[k];

      aggregates->halves[k] = AggregateAt(builder, half) == halfCell[2 * F] ? half : half + 1;
    }
  }
}

PetscErrorCode AggregatesBuildFaces(Aggregates aggregates, Graph fine)
{
  Builder      builder     = {.fine = fine, .aggregates = aggregates};
  PetscSFNode *ghostOwners = NULL, *faceOwners = NULL;
  PetscInt     numGhosts = 0, numFaces = 0, *halfCell;

  PetscFunctionBegin;
  PetscCall(FindCoarseGhosts(aggregates, fine, &numGhosts, &ghostOwners));
  PetscCall(PetscMalloc1(fine->numFaces, &builder.coarseFace));
  PetscCall(PetscCalloc2(fine->numCells, &builder.claim, fine->numCells, &builder.turn));
  for (PetscInt f = 0; f < fine->numFaces; f++)
    builder.coarseFace[f] = AggregateAt(&builder, 2 * f) == AggregateAt(&builder, 2 * f + 1) ? -1 : f;
  PetscCall(JoinFaces(&builder, aggregates->count + numGhosts));
  /* Coarse faces follow their lowest fine faces, and so keep the runs of the fine graph. */
  PetscCall(NumberOtherFaces(&builder, ForestNumberTrees(fine->numOwnedFaces, builder.coarseFace), &numFaces, &faceOwners));
  PetscCall(ListGroups(fine->numFaces, builder.coarseFace, numFaces, &aggregates->halfStart, &aggregates->halves));
  PetscCall(PetscMalloc1(2 * numFaces, &halfCell));
  OrientFaces(&builder, numFaces, halfCell);
  PetscCall(GraphCreate(fine->comm, aggregates->count, numGhosts, ghostOwners, numFaces, halfCell, faceOwners, &aggregates->graph));
  PetscCall(PetscFree2(builder.claim, builder.turn));
  PetscCall(PetscFree(builder.coarseFace));
  PetscFunctionReturn(PETSC_SUCCESS);
}
