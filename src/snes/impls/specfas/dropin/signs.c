#include "dropin/signs.h"
#include "base/exchange.h"

/* Of the diagonal: above the error of a differenced Jacobian. */
static const PetscReal leastAsymmetry = 1e-5;

typedef PetscBool RowTest(PetscReal sum, PetscReal diagonal);

/* Whether at least a share of the rows pass. Without weights the sums are the columns'; with them, the columns' less the rows'. */
static PetscErrorCode TestRows(SNES snes, PetscBool hasWeights, RowTest *passes, PetscReal share, PetscBool *found)
{
  const PetscReal *sum, *diagonal;
  PetscReal       *weight;
  PetscInt         first, end, total, count = 0;
  Vec              sums, work;
  Mat              J;

  PetscFunctionBegin;
  PetscCall(SNESGetJacobian(snes, NULL, &J, NULL, NULL));
  PetscCall(MatCreateVecs(J, &sums, &work));
  PetscCall(VecGetOwnershipRange(sums, &first, &end));
  PetscCall(VecGetSize(sums, &total));
  PetscCall(VecGetArrayWrite(work, &weight));
  for (PetscInt c = first; c < end; c++) weight[c - first] = hasWeights ? 1 + (PetscReal)(c % 7) : 1;
  PetscCall(VecRestoreArrayWrite(work, &weight));
  PetscCall(MatMultTranspose(J, work, sums));
  if (hasWeights) {
    PetscCall(VecScale(work, -1));
    PetscCall(MatMultAdd(J, work, sums, sums));
  }
  PetscCall(MatGetDiagonal(J, work));
  PetscCall(VecGetArrayRead(sums, &sum));
  PetscCall(VecGetArrayRead(work, &diagonal));
  for (PetscInt c = 0; c < end - first; c++) count += passes(sum[c], diagonal[c]);
  PetscCall(VecRestoreArrayRead(work, &diagonal));
  PetscCall(VecRestoreArrayRead(sums, &sum));
  PetscCall(VecDestroy(&work));
  PetscCall(VecDestroy(&sums));
  PetscCall(SumOverRanks(PetscObjectComm((PetscObject)snes), &count));
  *found = (PetscBool)((PetscReal)count >= share * (PetscReal)total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fluxes cancel in the sum of a column. */
static PetscBool Stores(PetscReal sum, PetscReal diagonal)
{
  return (PetscBool)(PetscSign(diagonal) * sum > 100 * PETSC_MACHINE_EPSILON * PetscAbsReal(diagonal));
}

static PetscBool Vanishes(PetscReal sum, PetscReal diagonal)
{
  return (PetscBool)(PetscAbsReal(sum) < leastAsymmetry * diagonal);
}

PetscErrorCode JacobianHasStorage(SNES snes, PetscBool *found)
{
  return TestRows(snes, PETSC_FALSE, Stores, 0.9, found);
}

PetscErrorCode JacobianIsSymmetric(SNES snes, PetscBool *found)
{
  return TestRows(snes, PETSC_TRUE, Vanishes, 1, found);
}
