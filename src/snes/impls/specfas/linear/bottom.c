#include <float.h>
#include "linear/bottom.h"
#include "base/amg.h"

/* Up to this size a factorization on every rank is cheaper than BoomerAMG's set-up. */
enum { MOST_DIRECT_ROWS = 1000 };
/* Shifts of the diagonal, relative to it. The last pivot of a singular matrix is then not zero, nor of either sign by chance. */
static const PetscReal ROUNDING_SHIFT = 4 * PETSC_MACHINE_EPSILON, SINGULAR_SHIFT = 1e-9;

/* Rows differ by any number of decades, so only a pivot that is exactly zero is replaced. */
static PetscErrorCode SetDirect(PC pc)
{
  PetscMPIInt size;
  KSP         inner;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &size));
  if (size > 1) {
    PetscCall(PCSetType(pc, PCREDUNDANT));
    PetscCall(PCRedundantGetKSP(pc, &inner));
    PetscCall(KSPGetPC(inner, &pc));
  }
  PetscCall(PCSetType(pc, PCLU));
  PetscCall(PCFactorSetZeroPivot(pc, 0));
  PetscCall(PCFactorSetShiftType(pc, MAT_SHIFT_INBLOCKS));
  PetscCall(PCFactorSetShiftAmount(pc, SINGULAR_SHIFT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(PC owner, const Sparse *matrix, Bottom *bottom)
{
  PetscOptions options;
  const char  *prefix;
  PC           pc;

  PetscFunctionBegin;
  PetscCall(KSPCreate(matrix->comm, &bottom->ksp));
  PetscCall(KSPGetPC(bottom->ksp, &pc));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)bottom->ksp, (PetscObject)owner, 1));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)pc, (PetscObject)owner, 1));
  PetscCall(PetscObjectGetOptions((PetscObject)owner, &options));
  PetscCall(PetscObjectSetOptions((PetscObject)bottom->ksp, options));
  PetscCall(PetscObjectSetOptions((PetscObject)pc, options));
  PetscCall(PCGetOptionsPrefix(owner, &prefix));
  PetscCall(KSPSetOptionsPrefix(bottom->ksp, prefix));
  PetscCall(KSPAppendOptionsPrefix(bottom->ksp, "pc_specfas_coarse_"));
  PetscCall(KSPSetType(bottom->ksp, KSPPREONLY));
  if (matrix->numGlobalRows <= MOST_DIRECT_ROWS) PetscCall(SetDirect(pc));
  else PetscCall(AmgSetCoarseDefaults(pc, matrix->numGlobalRows));
  PetscCall(KSPSetOperators(bottom->ksp, bottom->matrix, bottom->matrix));
  PetscCall(KSPSetFromOptions(bottom->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An empty row gets the diagonal 1. */
static PetscErrorCode ScaleAndShift(Bottom *bottom, PetscReal shift)
{
  PetscReal  least, greatest;
  PetscReal *diagonal;
  PetscInt   n;

  PetscFunctionBegin;
  PetscCall(MatGetDiagonal(bottom->matrix, bottom->x));
  PetscCall(VecMin(bottom->x, NULL, &least));
  PetscCall(VecMax(bottom->x, NULL, &greatest));
  if (-least > greatest) greatest = least;
  bottom->scale = PetscAbsReal(greatest) > DBL_MIN ? 1 / greatest : 1;
  PetscCall(MatScale(bottom->matrix, bottom->scale));
  PetscCall(VecGetLocalSize(bottom->x, &n));
  PetscCall(VecGetArray(bottom->x, &diagonal));
  for (PetscInt i = 0; i < n; i++) diagonal[i] = diagonal[i] == 0 ? 1 : diagonal[i] * bottom->scale * (1 + shift);
  PetscCall(VecRestoreArray(bottom->x, &diagonal));
  PetscCall(MatDiagonalSet(bottom->matrix, bottom->x, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BottomSetUp(PC owner, const Sparse *matrix, PetscBool singular, Bottom *bottom, PetscBool *failed)
{
  const PetscBool isFirst = (PetscBool)!bottom->ksp;
  PCFailedReason  reason;
  PC              pc;

  PetscFunctionBegin;
  PetscCall(SparseToMat(matrix, &bottom->matrix));
  if (isFirst) PetscCall(MatCreateVecs(bottom->matrix, &bottom->x, &bottom->b));
  PetscCall(ScaleAndShift(bottom, singular ? SINGULAR_SHIFT : ROUNDING_SHIFT));
  if (isFirst) PetscCall(CreateSolver(owner, matrix, bottom));
  PetscCall(KSPSetUp(bottom->ksp));
  PetscCall(KSPGetPC(bottom->ksp, &pc));
  PetscCall(AmgFinishSetUp(pc, isFirst));
  PetscCall(PCGetFailedReason(pc, &reason));
  *failed = (PetscBool)(reason != PC_NOERROR);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BottomDestroy(Bottom *bottom)
{
  PetscFunctionBegin;
  PetscCall(KSPDestroy(&bottom->ksp));
  PetscCall(MatDestroy(&bottom->matrix));
  PetscCall(VecDestroy(&bottom->b));
  PetscCall(VecDestroy(&bottom->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyScaled(const PetscReal from[], PetscReal scale, Vec to)
{
  PetscReal *array;
  PetscInt   n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(to, &n));
  PetscCall(VecGetArrayWrite(to, &array));
  for (PetscInt i = 0; i < n; i++) array[i] = scale * from[i];
  PetscCall(VecRestoreArrayWrite(to, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BottomSolve(const Bottom *bottom, const PetscReal b[], PetscReal x[])
{
  PetscFunctionBegin;
  PetscCall(CopyScaled(b, bottom->scale, bottom->b));
  PetscCall(VecPlaceArray(bottom->x, x));
  PetscCall(KSPSolve(bottom->ksp, bottom->b, bottom->x));
  PetscCall(VecResetArray(bottom->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
