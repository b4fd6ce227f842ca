/* Rows scaled by 1 / r give J(i, j) r_i = J(j, i) r_j, so r follows along the couplings from any one cell. */
#include "dropin/couplings.h"
#include "base/exchange.h"

/* r_neighbor / r_cell, or 0 if the entry does not tell. */
static PetscReal Ratio(const Couplings *couplings, PetscInt cell, PetscInt entry)
{
  const PetscReal out = couplings->scale[cell] * couplings->forward[entry];
  const PetscReal in  = couplings->scale[couplings->neighbor[entry]] * couplings->backward[entry];

  return out > 0 && in > 0 ? out / in : 0;
}

/* Gravity also makes J unsymmetric. It leaves the sums of columns as smooth as the cell term, and a scaling leaves those of rows. */
static PetscErrorCode CompareSums(Couplings *couplings, PetscBool *scaled)
{
  const PetscInt n     = couplings->numCells;
  PetscInt       votes = 0;
  PetscReal     *row, *column;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n, &row, n, &column));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal noise = 1e-6 * PetscAbsReal(couplings->diagonal[c]);

    row[c] = column[c] = couplings->scale[c] * couplings->diagonal[c];
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscReal neighborScale = couplings->scale[couplings->neighbor[e]], out = couplings->scale[c] * couplings->forward[e];

      row[c] -= out;
      column[c] -= neighborScale != 0 ? neighborScale * couplings->backward[e] : out;
    }
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1] && couplings->scale[c] != 0; e++) {
      const PetscInt other = couplings->neighbor[e];
      PetscReal      rowJump, columnJump;

      if (other > c || couplings->scale[other] == 0) continue;
      rowJump    = PetscAbsReal(row[c] - row[other]);
      columnJump = PetscAbsReal(column[c] - column[other]);
      votes += (2 * rowJump + noise < columnJump) - (2 * columnJump + noise < rowJump);
    }
  }
  PetscCall(PetscFree2(row, column));
  PetscCall(SumOverRanks(couplings->comm, &votes));
  *scaled           = (PetscBool)(votes > 0);
  couplings->drifts = (PetscBool)(votes < 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CouplingsIntegrateRatios(const Couplings *couplings, PetscReal logarithm[])
{
  PetscReal *steps;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(couplings->start[couplings->numCells], &steps));
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++)
      steps[e] = Ratio(couplings, c, e) > 0 ? PetscLogReal(Ratio(couplings, c, e)) : NAN;
  }
  PetscCall(CouplingsIntegrate(couplings, steps, logarithm));
  PetscCall(PetscFree(steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CouplingsMeasureAsymmetry(const Couplings *couplings, PetscReal *asymmetry)
{
  PetscReal sums[2] = {0, 0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscReal ratio = Ratio(couplings, c, e);

      sums[0] += ratio > 0;
      if (ratio > 0) sums[1] += PetscAbsReal(ratio - 1) / (ratio + 1);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, couplings->comm));
  *asymmetry = sums[0] > 0 ? sums[1] / sums[0] : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The logarithms came along a tree. They are a scaling only if the other couplings agree. */
static PetscBool IsContradicted(const Couplings *couplings, const PetscReal logarithm[])
{
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (!(PetscAbsReal(logarithm[c]) < 36)) return PETSC_TRUE;
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscReal ratio = Ratio(couplings, c, e);

      if (ratio > 0 && PetscAbsReal(logarithm[c] + PetscLogReal(ratio) - logarithm[couplings->neighbor[e]]) > 0.05) return PETSC_TRUE;
    }
  }
  return PETSC_FALSE;
}

PetscErrorCode CouplingsBalanceRows(Couplings *couplings)
{
  const PetscInt size   = couplings->numCells + couplings->numGhosts;
  PetscBool      scaled = PETSC_FALSE, contradicted;
  PetscReal     *logarithm;

  PetscFunctionBegin;
  PetscCall(CompareSums(couplings, &scaled));
  if (!scaled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(size, &logarithm));
  PetscCall(CouplingsIntegrateRatios(couplings, logarithm));
  contradicted = IsContradicted(couplings, logarithm);
  PetscCall(AnyRank(couplings->comm, &contradicted));
  for (PetscInt c = 0; !contradicted && c < size; c++) couplings->scale[c] *= PetscExpReal(logarithm[c]);
  PetscCall(PetscFree(logarithm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void CouplingsKeepLesser(Couplings *couplings)
{
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      const PetscReal ratio = Ratio(couplings, c, e);

      if (ratio > 1) couplings->forward[e] /= ratio;
      else if (ratio > 0) couplings->backward[e] *= ratio;
    }
  }
}
