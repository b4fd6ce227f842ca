/* A weighted graph on one rank, and the ways in which aggregation groups its vertices. */
#pragma once

#include "compat.h"

typedef struct {
  PetscInt  numVertices;
  PetscInt *start, *neighbor; /* each edge is listed at both ends */
  float    *weight;           /* by listed edge */
  PetscInt *size;             /* by vertex: the cells that it stands for */
} Network;

PetscErrorCode NetworkCreate(PetscInt numVertices, PetscInt maxEdges, Network *network);
PetscErrorCode NetworkDestroy(Network *network);

/* Each of these fills group[], by vertex, with the numbers of *numGroups connected groups. */
/* Pairs along heavy edges; a vertex left over joins a neighbor's group. No group grows past maxSize. */
PetscErrorCode NetworkMatch(const Network *network, PetscInt maxSize, PetscInt group[], PetscInt *numGroups);
/* The connected pieces of METIS's parts. */
PetscErrorCode NetworkPartition(const Network *network, PetscInt numParts, PetscInt group[], PetscInt *numGroups);
/* Each vertex below minSize joins its most strongly connected neighbor that is not. */
PetscErrorCode NetworkAbsorb(const Network *network, PetscInt minSize, PetscInt group[], PetscInt *numGroups);

/* Replaces the network by that of the groups. */
PetscErrorCode NetworkContract(Network *network, const PetscInt group[], PetscInt numGroups);

/* Sorts 0 ... n - 1 by their groups, leaving out those with a negative one. Free start and members with PetscFree2(). */
PetscErrorCode ListGroups(PetscInt n, const PetscInt group[], PetscInt numGroups, PetscInt *start[], PetscInt *members[]);
