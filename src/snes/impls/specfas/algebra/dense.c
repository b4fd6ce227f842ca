#include "algebra/dense.h"
#include <petscblaslapack.h>

/* The multipliers replace the eliminated entries, and the inverse pivots the pivots. A zero pivot's unknown comes out as zero. */
VECTORIZED void DenseCondense(PetscInt n, PetscInt k, PetscReal A[])
{
  for (PetscInt j = 0; j < k; j++) {
    PetscReal *pivotRow = A + j * n;

    pivotRow[j] = pivotRow[j] != 0 ? 1 / pivotRow[j] : 0;
    for (PetscInt i = j + 1; i < n; i++) {
      PetscReal *row = A + i * n;

      if (row[j] == 0) continue;
      row[j] *= pivotRow[j];
      DenseAxpy(n - j - 1, -row[j], pivotRow + j + 1, row + j + 1);
    }
  }
}

/* Row i of x loses row[j] times row j, for j in [first, end). */
static inline void SubtractRows(const PetscReal row[], PetscInt first, PetscInt end, PetscInt i, PetscInt m, PetscReal x[])
{
  if (m == 1) x[i] -= DenseDot(end - first, row + first, x + first);
  else {
    for (PetscInt j = first; j < end; j++) DenseAxpy(m, -row[j], x + j * m, x + i * m);
  }
}

VECTORIZED void DenseCondenseRHS(PetscInt n, PetscInt k, const PetscReal A[], PetscInt m, PetscReal x[])
{
  for (PetscInt i = 1; i < n; i++) SubtractRows(A + i * n, 0, PetscMin(i, k), i, m, x);
}

VECTORIZED void DenseExpand(PetscInt n, PetscInt k, const PetscReal A[], PetscInt m, PetscReal x[])
{
  for (PetscInt i = k - 1; i >= 0; i--) {
    SubtractRows(A + i * n, i + 1, n, i, m, x);
    for (PetscInt r = 0; r < m; r++) x[i * m + r] *= A[i * n + i];
  }
}

static PetscErrorCode Cholesky(PetscBLASInt n, PetscReal A[], PetscBool *definite)
{
  PetscBLASInt info = 0;

  PetscFunctionBegin;
  if (n) PetscCallBLAS("LAPACKpotrf", LAPACKpotrf_("L", &n, A, &n, &info));
  *definite = (PetscBool)(info == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DenseSolveDefinite(PetscInt n, PetscReal A[], PetscReal x[], PetscBool *definite)
{
  PetscBLASInt size = 0, one = 1, info = 0;

  PetscFunctionBegin;
  PetscCall(PetscBLASIntCast(n, &size));
  PetscCall(Cholesky(size, A, definite));
  if (*definite) PetscCallBLAS("LAPACKpotrs", LAPACKpotrs_("L", &size, &one, A, &size, x, &size, &info));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DenseMakeDefinite(PetscInt n, PetscReal A[], Buffer *work)
{
  PetscReal   *copy = NULL, largest = 0, shift = PETSC_MACHINE_EPSILON;
  PetscBLASInt size     = 0;
  PetscBool    definite = PETSC_FALSE;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt j = 0; j < i; j++) A[i * n + j] = A[j * n + i] = (A[i * n + j] + A[j * n + i]) / 2;
    largest = PetscMax(largest, PetscAbsReal(A[i * n + i]));
  }
  PetscCall(PetscBLASIntCast(n, &size));
  PetscCall(BufferGetReals(work, n, n, &copy));
  while (shift < n) {
    PetscCall(PetscArraycpy(copy, A, n * n));
    PetscCall(Cholesky(size, copy, &definite));
    if (definite) break;
    shift *= 16;
    for (PetscInt i = 0; i < n; i++) A[i * n + i] += shift * largest;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DenseOrthonormalize(PetscInt m, PetscInt n, PetscReal vectors[], PetscReal tolerance, Buffer *work, PetscInt *rank)
{
  PetscBLASInt rows = 0, columns = 0, workSize = 0, one = 1, info = 0;
  PetscReal   *values = NULL, unused = 0;

  PetscFunctionBegin;
  *rank = 0;
  if (!m || !n || PetscIsInfOrNanReal(DenseDot(m * n, vectors, vectors))) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscBLASIntCast(n, &rows));
  PetscCall(PetscBLASIntCast(m, &columns));
  PetscCall(PetscBLASIntCast(5 * (m + n), &workSize));
  PetscCall(BufferGetReals(work, 1, m + workSize, &values));
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  PetscCallBLAS("LAPACKgesvd", LAPACKgesvd_("O", "N", &rows, &columns, vectors, &rows, values, &unused, &one, &unused, &one, values + m,
                                            &workSize, &info));
  PetscCall(PetscFPTrapPop());
  while (!info && *rank < PetscMin(m, n) && values[*rank] > tolerance) ++*rank;
  PetscFunctionReturn(PETSC_SUCCESS);
}
