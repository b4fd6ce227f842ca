/* Sums a quantity along paths of couplings. */
#include "dropin/couplings.h"
#include "base/exchange.h"

/* By own cell and ghost: the sum from its origin, the lowest global cell known to be connected with it. */
typedef struct {
  const PetscReal *steps;
  PetscReal       *sum, *origin;
  PetscInt        *queue;
} Spread;

static void Flood(const Couplings *couplings, Spread *spread, PetscInt source, PetscReal sum, PetscReal origin)
{
  PetscInt length = 0;

  spread->sum[source]     = sum;
  spread->origin[source]  = origin;
  spread->queue[length++] = source;
  for (PetscInt next = 0; next < length; next++) {
    const PetscInt c = spread->queue[next];

    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscInt neighbor = couplings->neighbor[e];

      if (neighbor >= couplings->numCells || spread->origin[neighbor] <= origin || !IsFinite(spread->steps[e])) continue;
      spread->sum[neighbor]    = spread->sum[c] + spread->steps[e];
      spread->origin[neighbor] = origin;
      spread->queue[length++]  = neighbor;
    }
  }
}

static PetscBool FloodFromGhosts(const Couplings *couplings, Spread *spread)
{
  PetscBool changed = PETSC_FALSE;

  for (PetscInt c = 0; c < couplings->numCells; c++) {
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscInt ghost = couplings->neighbor[e];

      if (ghost < couplings->numCells || spread->origin[ghost] >= spread->origin[c] || !IsFinite(spread->steps[e])) continue;
      Flood(couplings, spread, c, spread->sum[ghost] - spread->steps[e], spread->origin[ghost]);
      changed = PETSC_TRUE;
    }
  }
  return changed;
}

PetscErrorCode CouplingsIntegrate(const Couplings *couplings, const PetscReal steps[], PetscReal sum[])
{
  Spread spread = {.steps = steps, .sum = sum};

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(couplings->numCells + couplings->numGhosts, &spread.origin, couplings->numCells, &spread.queue));
  for (PetscInt c = 0; c < couplings->numCells; c++) spread.origin[c] = PETSC_MAX_REAL;
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (spread.origin[c] == PETSC_MAX_REAL) Flood(couplings, &spread, c, 0, (PetscReal)(couplings->firstCell + c));
  }
  for (PetscBool changed = PETSC_TRUE; changed;) {
    PetscCall(CouplingsShare(couplings, sum));
    PetscCall(CouplingsShare(couplings, spread.origin));
    changed = FloodFromGhosts(couplings, &spread);
    PetscCall(AnyRank(couplings->comm, &changed));
  }
  PetscCall(PetscFree2(spread.origin, spread.queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}
