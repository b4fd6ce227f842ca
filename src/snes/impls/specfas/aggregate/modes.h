/* Aggregates from local eigenvectors, within one rank.

   METIS makes groups of cells. On each, SLEPc finds the lowest modes of L v = lambda D v, where D holds the cells' diagonals and L is
   the Laplacian of the group's own weights plus the excesses. The group is cut into one aggregate for each mode that is kept, such that
   the aggregates' constants span about what the modes span. The coarse level thus stays a two-point problem. */
#pragma once

#include <slepceps.h>
#include "aggregate/pairs.h"

typedef struct {
  PetscInt  groupSize;
  PetscInt  modes;     /* the most that a group keeps, the lowest included */
  PetscReal threshold; /* if positive, only the modes below it are kept, and always the lowest */
} ModeRule;

/* As PairCells(), but labels only leave cells out. Adds to *eigensolves. */
PetscErrorCode CutCellsByModes(const PairGraph *graph, ModeRule rule, EPS eps, PetscInt aggregateOf[], PetscInt *numAggregates,
                               PetscInt *eigensolves);
