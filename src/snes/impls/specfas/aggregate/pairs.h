/* Aggregates by repeated pairing, within one rank.

   Cells i and j, joined by the weight w, have the diagonals d and the excesses e = d - (the sum of the cell's weights). The pair's
   constant is a good coarse space if the eigenvalue that it leaves out,
     lambda = (w + e_i e_j / (e_i + e_j)) (1 / d_i + 1 / d_j),
   is large (Napov and Notay, doi:10.1137/100818509). Each cell in turn takes the free neighbor with the largest lambda. A further
   pass pairs the pairs, whose w, d and e are sums over their cells. */
#pragma once

#include "compat.h"

#define PAIRS_LEFT_OUT (-1)
/* The bound at which a two-level cycle with Jacobi's smoother has a condition number of about 10. */
#define PAIRS_DEFAULT_BOUND 0.1

typedef struct {
  PetscInt         numCells;
  const PetscInt  *start;    /* by cell, and one more: its run in neighbor and weight */
  const PetscInt  *neighbor; /* one outside [0, numCells), such as a ghost, is never paired with; the cell itself is skipped */
  const PetscReal *weight;   /* conductances: positive between cells that move together */
  const PetscReal *diagonal; /* by cell: the sum of its weights and of what ties it to a boundary or to storage */
  const PetscInt  *label;    /* by cell, or NULL: only equal labels pair, and a cell with a negative one is left out */
  const PetscReal *remote;   /* by cell, or NULL: the sum of further weights, to cells of other ranks */
} PairGraph;

/* What ties a cell to other cells, on any rank. The rest of its diagonal is its excess. */
static inline PetscReal PairGraphSumWeights(const PairGraph *graph, PetscInt i)
{
  PetscReal sum = graph->remote ? graph->remote[i] : 0;

  for (PetscInt k = graph->start[i]; k < graph->start[i + 1]; k++) sum += graph->neighbor[k] == i ? 0 : graph->weight[k];
  return sum;
}

typedef struct {
  PetscInt  passes;       /* aggregates have at most 2^passes cells */
  PetscReal bound;        /* the least lambda of a pair */
  PetscBool omitDominant; /* whether to leave out the cells whose excess is most of their diagonal, which relaxation alone solves */
} PairRule;

/* Numbers the aggregates in the order of their first cells. aggregateOf is by cell, and PAIRS_LEFT_OUT for a cell in none. */
PetscErrorCode PairCells(const PairGraph *graph, PairRule rule, PetscInt aggregateOf[], PetscInt *numAggregates);
