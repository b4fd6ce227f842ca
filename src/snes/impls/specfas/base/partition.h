/* METIS on a weighted graph that one rank holds. */
#pragma once

#include "compat.h"

typedef struct {
  PetscInt         numVertices;
  const PetscInt  *start, *neighbor; /* each edge is listed at both ends, and there are no loops */
  const PetscReal *weight;           /* by listed edge: positive, and the same at both ends */
  const PetscInt  *size;             /* by vertex: what the parts should have equal sums of; NULL for ones */
} WeightedGraph;

/* Cuts light edges to make numParts parts, and numbers the *numGroups connected pieces of those in group[], by vertex. The result
   depends on the graph alone. The program's rand() sequence and signal handlers stay as they were. */
PetscErrorCode PartitionConnected(const WeightedGraph *graph, PetscInt numParts, PetscInt group[], PetscInt *numGroups);
