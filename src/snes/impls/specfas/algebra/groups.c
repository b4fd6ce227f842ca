#include "algebra/groups.h"

PetscErrorCode ListGroups(PetscInt n, const PetscInt group[], PetscInt numGroups, PetscInt *start[], PetscInt *members[])
{
  PetscInt *first;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(numGroups + 2, start, n + 1, members));
  first = *start;
  PetscCall(PetscArrayzero(first, numGroups + 2));
  /* Counts go two places on, so that filling moves each start to its own place. */
  for (PetscInt i = 0; i < n; i++) {
    if (group[i] >= 0 && group[i] < numGroups) first[group[i] + 2]++;
  }
  for (PetscInt g = 0; g < numGroups; g++) first[g + 2] += first[g + 1];
  for (PetscInt i = 0; i < n; i++) {
    if (group[i] >= 0 && group[i] < numGroups) (*members)[first[group[i] + 1]++] = i;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
