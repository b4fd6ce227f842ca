#include <float.h>
#include "linear/balance.h"
#include "base/memory.h"

/* A row or column is overloaded if its couplings sum to this multiple of its diagonal, counted with the sign that is usual. */
static const PetscReal OVERLOAD = 1.5;
/* The share of such columns, beyond that of such rows, which rows held at a value beside a boundary do not explain. */
static const PetscReal TELLING_SHARE = 0.02;
/* Enough Jacobi steps to even out the scale across an aggregate or two. */
enum { STEPS = 20 };

static PetscBool IsOverloaded(PetscReal diagonal, PetscReal couplings)
{
  return (PetscBool)(couplings > OVERLOAD * PetscAbsReal(diagonal));
}

/* Rows without couplings take no part: they are left out of the coarse levels, whatever their scale. */
PetscErrorCode BalanceIsNeeded(const Sparse *matrix, PetscBool *needed)
{
  const PetscInt n         = matrix->numRows;
  const Rows     own       = matrix->own;
  PetscInt       counts[3] = {0}; /* overloaded columns less rows; positive rows; negative rows */
  PetscReal     *columnSum, *diagonal;

  PetscFunctionBegin;
  PetscCall(MallocLarge(n, &columnSum));
  PetscCall(MallocLarge(n, &diagonal));
  PetscCall(PetscArrayzero(columnSum, n));
  for (PetscInt i = 0; i < n; i++) {
    PetscReal sum = 0, entry = 0;

    for (PetscInt k = own.start[i]; k < own.start[i + 1]; k++) {
      if (own.column[k] == i) entry = own.value[k];
      else {
        sum += PetscAbsReal(own.value[k]);
        columnSum[own.column[k]] += PetscAbsReal(own.value[k]);
      }
    }
    diagonal[i] = sum > 0 ? entry : PETSC_MAX_REAL;
    if (IsOverloaded(entry, sum)) counts[0]--;
    else if (sum > 0) counts[entry > 0 ? 1 : 2]++;
  }
  for (PetscInt i = 0; i < n; i++) counts[0] += IsOverloaded(diagonal[i], columnSum[i]);
  PetscCall(PetscFree(columnSum));
  PetscCall(PetscFree(diagonal));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, 3, MPIU_INT, MPI_SUM, matrix->comm));
  *needed = (PetscBool)(PetscMax(counts[0], PetscMin(counts[1], counts[2])) > TELLING_SHARE * (PetscReal)matrix->numGlobalRows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One damped Jacobi step on A^T scale = 0. No entry falls by more than it would with an M-matrix, so that each keeps its sign. */
static PetscErrorCode Step(Mat matrix, Vec inverseDiagonal, Vec work, Vec scale)
{
  const PetscReal *change;
  PetscReal       *s;
  PetscInt         n;

  PetscFunctionBegin;
  PetscCall(MatMultTranspose(matrix, scale, work));
  PetscCall(VecPointwiseMult(work, work, inverseDiagonal));
  PetscCall(VecGetLocalSize(scale, &n));
  PetscCall(VecGetArrayRead(work, &change));
  PetscCall(VecGetArray(scale, &s));
  for (PetscInt i = 0; i < n; i++) s[i] *= 1 - PetscMin(change[i] / s[i], 1) / 2;
  PetscCall(VecRestoreArray(scale, &s));
  PetscCall(VecRestoreArrayRead(work, &change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The start is the inverse diagonal, so the scaled matrix does not depend on how the rows were scaled. */
PetscErrorCode BalanceFindScale(Mat matrix, Vec scale)
{
  Vec        inverseDiagonal, work;
  PetscReal *entry;
  PetscInt   n;

  PetscFunctionBegin;
  PetscCall(MatCreateVecs(matrix, &inverseDiagonal, &work));
  PetscCall(MatGetDiagonal(matrix, inverseDiagonal));
  PetscCall(VecGetLocalSize(scale, &n));
  PetscCall(VecGetArray(inverseDiagonal, &entry));
  for (PetscInt i = 0; i < n; i++) entry[i] = PetscAbsReal(entry[i]) > DBL_MIN ? 1 / entry[i] : 1;
  PetscCall(VecRestoreArray(inverseDiagonal, &entry));
  PetscCall(VecCopy(inverseDiagonal, scale));
  for (PetscInt step = 0; step < STEPS; step++) PetscCall(Step(matrix, inverseDiagonal, work, scale));
  PetscCall(VecDestroy(&inverseDiagonal));
  PetscCall(VecDestroy(&work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
