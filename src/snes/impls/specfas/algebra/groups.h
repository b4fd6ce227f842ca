/* Ways to group the numbers 0 ... n - 1. */
#pragma once

#include "compat.h"

/* Sorts them by their groups, stably, leaving out those whose group is not in [0, numGroups). Group g is
   members[start[g]] ... members[start[g + 1] - 1]. Free start and members with PetscFree2(). */
PetscErrorCode ListGroups(PetscInt n, const PetscInt group[], PetscInt numGroups, PetscInt *start[], PetscInt *members[]);

/* Union-find. A root is its own parent and the least of its tree, so a parent never follows its child. */
static inline PetscInt ForestRoot(PetscInt parent[], PetscInt i)
{
  while (parent[i] != i) {
    parent[i] = parent[parent[i]];
    i         = parent[i];
  }
  return i;
}

static inline void ForestJoin(PetscInt parent[], PetscInt i, PetscInt j)
{
  const PetscInt a = ForestRoot(parent, i), b = ForestRoot(parent, j);

  parent[PetscMax(a, b)] = PetscMin(a, b);
}

/* Replaces each parent that is not negative by the number of its tree, and returns how many trees there are. */
static inline PetscInt ForestNumberTrees(PetscInt n, PetscInt parent[])
{
  PetscInt count = 0;

  for (PetscInt i = 0; i < n; i++) {
    if (parent[i] >= 0) parent[i] = parent[i] == i ? count++ : parent[parent[i]];
  }
  return count;
}
