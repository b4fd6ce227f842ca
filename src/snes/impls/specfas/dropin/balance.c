/* Rows scaled by 1 / r give J(i, j) r_i = J(j, i) r_j, so r follows along the couplings from any one cell. */
#include "dropin/couplings.h"

/* r_neighbor / r_cell, or 0 if the entry does not tell. */
static PetscReal Ratio(const Couplings *couplings, PetscInt cell, PetscInt entry)
{
  const PetscReal out = couplings->scale[cell] * couplings->forward[entry];
  const PetscReal in  = couplings->scale[couplings->neighbor[entry]] * couplings->backward[entry];

  return out > 0 && in > 0 ? out / in : 0;
}

/* Advection also makes J unsymmetric. It leaves the sums of columns alone, whereas a scaling leaves those of rows. */
static PetscErrorCode RowsLookScaled(const Couplings *couplings, PetscBool *scaled)
{
  PetscInt votes = 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    const PetscReal diagonal = couplings->scale[c] * couplings->diagonal[c], noise = 1e-6 * PetscAbsReal(diagonal);
    PetscReal       row = diagonal, column = diagonal;

    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscReal neighborScale = couplings->scale[couplings->neighbor[e]], out = couplings->scale[c] * couplings->forward[e];

      row -= out;
      column -= neighborScale != 0 ? neighborScale * couplings->backward[e] : out;
    }
    votes += (2 * PetscAbsReal(row) + noise < PetscAbsReal(column)) - (2 * PetscAbsReal(column) + noise < PetscAbsReal(row));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &votes, 1, MPIU_INT, MPI_SUM, couplings->comm));
  *scaled = (PetscBool)(votes > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By own cell and ghost: r, relative to that of its origin, the lowest global cell known to be connected with it. */
typedef struct {
  PetscReal *factor, *origin;
  PetscInt  *queue;
} Spread;

static void Flood(const Couplings *couplings, Spread *spread, PetscInt source, PetscReal factor, PetscReal origin)
{
  PetscInt length = 0;

  spread->factor[source]  = factor;
  spread->origin[source]  = origin;
  spread->queue[length++] = source;
  for (PetscInt next = 0; next < length; next++) {
    const PetscInt c = spread->queue[next];

    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscInt neighbor = couplings->neighbor[e];

      if (neighbor >= couplings->numCells || spread->origin[neighbor] <= origin || Ratio(couplings, c, e) == 0) continue;
      spread->factor[neighbor] = spread->factor[c] * Ratio(couplings, c, e);
      spread->origin[neighbor] = origin;
      spread->queue[length++]  = neighbor;
    }
  }
}

static int FloodFromGhosts(const Couplings *couplings, Spread *spread)
{
  int changed = 0;

  for (PetscInt c = 0; c < couplings->numCells; c++) {
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscInt ghost = couplings->neighbor[e];

      if (ghost < couplings->numCells || spread->origin[ghost] >= spread->origin[c] || Ratio(couplings, c, e) == 0) continue;
      Flood(couplings, spread, c, spread->factor[ghost] / Ratio(couplings, c, e), spread->origin[ghost]);
      changed = 1;
    }
  }
  return changed;
}

static PetscErrorCode SpreadFactors(const Couplings *couplings, Spread *spread)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < couplings->numCells; c++) spread->origin[c] = PETSC_MAX_REAL;
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (spread->origin[c] == PETSC_MAX_REAL) Flood(couplings, spread, c, 1, (PetscReal)(couplings->firstCell + c));
  }
  for (int changed = 1; changed;) {
    PetscCall(CouplingsShare(couplings, spread->factor));
    PetscCall(CouplingsShare(couplings, spread->origin));
    changed = FloodFromGhosts(couplings, spread);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &changed, 1, MPI_INT, MPI_LOR, couplings->comm));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factors came along a tree. They are a scaling only if the other couplings agree. */
static int FactorsAgree(const Couplings *couplings, const PetscReal factor[])
{
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (!(factor[c] > 1e-16 && factor[c] < 1e16)) return 0;
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscReal ratio = Ratio(couplings, c, e);

      if (ratio > 0 && PetscAbsReal(factor[c] * ratio / factor[couplings->neighbor[e]] - 1) > 0.05) return 0;
    }
  }
  return 1;
}

PetscErrorCode CouplingsBalanceRows(Couplings *couplings)
{
  const PetscInt size   = couplings->numCells + couplings->numGhosts;
  PetscBool      scaled = PETSC_FALSE;
  Spread         spread;
  int            agree;

  PetscFunctionBegin;
  PetscCall(RowsLookScaled(couplings, &scaled));
  if (!scaled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc3(size, &spread.factor, size, &spread.origin, couplings->numCells, &spread.queue));
  PetscCall(SpreadFactors(couplings, &spread));
  agree = FactorsAgree(couplings, spread.factor);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &agree, 1, MPI_INT, MPI_LAND, couplings->comm));
  for (PetscInt c = 0; agree && c < size; c++) couplings->scale[c] *= spread.factor[c];
  PetscCall(PetscFree3(spread.factor, spread.origin, spread.queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}
