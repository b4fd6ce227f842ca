/* A weighted graph on one rank, and the ways in which aggregation groups its vertices. */
#pragma once

#include "compat.h"

typedef struct {
  PetscInt   numVertices;
  PetscInt  *start, *neighbor; /* each edge is listed at both ends */
  PetscReal *weight;           /* by listed edge */
  PetscInt  *size;             /* by vertex: the cells that it stands for */
  PetscInt  *slot;             /* by vertex: the last edge that was made to it */
} Network;

PetscErrorCode NetworkCreate(PetscInt numVertices, PetscInt maxEdges, Network *network);
PetscErrorCode NetworkDestroy(Network *network);

/* A network is filled vertex by vertex, in order. Repeated edges add up, and loops are dropped. */
static inline void NetworkBeginVertex(Network *network, PetscInt v)
{
  network->start[v + 1] = network->start[v];
  network->size[v]      = 0;
}

static inline void NetworkAddEdge(Network *network, PetscInt v, PetscInt other, PetscReal weight)
{
  if (other == v) return;
  if (network->slot[other] < network->start[v]) {
    network->slot[other]                    = network->start[v + 1]++;
    network->neighbor[network->slot[other]] = other;
    network->weight[network->slot[other]]   = 0;
  }
  network->weight[network->slot[other]] += weight;
}

/* Each of these fills group[], by vertex, with the numbers of *numGroups connected groups. */
/* The connected pieces of METIS's parts. */
PetscErrorCode NetworkPartition(const Network *network, PetscInt numParts, PetscInt group[], PetscInt *numGroups);
/* Each vertex below minSize joins its most strongly connected neighbor that is not. */
PetscErrorCode NetworkAbsorb(const Network *network, PetscInt minSize, PetscInt group[], PetscInt *numGroups);

/* Replaces the network by that of the groups. */
PetscErrorCode NetworkContract(Network *network, const PetscInt group[], PetscInt numGroups);
