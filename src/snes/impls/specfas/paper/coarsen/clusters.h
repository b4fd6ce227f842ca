/* Small compact groups of cells, found in one pass, which spare METIS most of its work. */
#pragma once

#include "base/graph.h"

typedef struct {
  PetscInt  count;
  PetscInt *ofCell;        /* by own cell, and the caller's: -1 for a cell without faces */
  PetscInt *start, *cells; /* by cluster: its cells. Free them with PetscFree2() */
  PetscInt  numSurfaceHalves;
} Clusters;

/* Each cluster has up to size cells of one region, which may be NULL. */
PetscErrorCode ClustersGrow(Graph graph, const PetscInt region[], PetscInt size, Clusters *clusters);

static inline PetscBool MayJoin(Graph graph, const PetscInt region[], PetscInt c, PetscInt other)
{
  return (PetscBool)(GraphOwnsCell(graph, other) && (!region || region[other] == region[c]));
}
