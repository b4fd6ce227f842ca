/* The smoother's factorization. */
#include "linear/smoother.h"
#include "base/memory.h"

/* A pivot below this share of its diagonal is rounding, or has the wrong sign; the diagonal takes its place. */
static const PetscReal LEAST_PIVOT = 1e-10;

PetscErrorCode SweeperCreate(const Sparse *matrix, PCSpecFASKernels kernels, Sweeper *sweeper)
{
  const PetscInt n = matrix->numRows;

  PetscFunctionBegin;
  sweeper->numRows = n;
  sweeper->kernels = KernelsChoose(kernels);
  PetscCall(TriangleCreate(matrix->own, n, -1, &sweeper->lower));
  PetscCall(TriangleCreate(matrix->own, n, 1, &sweeper->upper));
  PetscCall(MallocLarge(n, &sweeper->pivot));
  PetscCall(MallocLarge(n, &sweeper->excess));
  PetscCall(MallocLarge(n, &sweeper->middle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweeperDestroy(Sweeper *sweeper)
{
  PetscFunctionBegin;
  PetscCall(TriangleDestroy(&sweeper->lower));
  PetscCall(TriangleDestroy(&sweeper->upper));
  PetscCall(PetscFree(sweeper->pivot));
  PetscCall(PetscFree(sweeper->excess));
  PetscCall(PetscFree(sweeper->middle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweeperSetValues(const Sparse *matrix, Sweeper *sweeper)
{
  const Rows own     = matrix->own;
  PetscReal *inverse = sweeper->middle;
  PetscInt  *cursor;

  PetscFunctionBegin;
  PetscCall(MallocLarge(matrix->numRows, &cursor));
  for (PetscInt i = 0; i < matrix->numRows; i++) {
    const PetscInt end = own.start[i + 1];
    PetscInt       k   = own.start[i];
    PetscReal      cut = 0, diagonal = 0;

    for (; k < end && own.column[k] < i; k++) {
      const PetscInt j = own.column[k], mirror = RowsFindMirror(own, cursor, i, j);

      if (mirror >= 0) cut += own.value[k] * (own.value[mirror] * inverse[j]);
    }
    cursor[i] = k;
    if (k < end && own.column[k] == i) diagonal = own.value[cursor[i]++];
    /* Ranks smooth at the same time, and would each undo the whole error across a strong coupling between them. */
    cut -= (diagonal < 0 ? -1 : 1) * RowsSumSizes(matrix->border, i) / 2;
    PetscReal pivot = PetscAbsReal(diagonal - cut) > LEAST_PIVOT * PetscAbsReal(diagonal) && (diagonal > cut) == (diagonal > 0)
                          ? diagonal - cut
                          : diagonal;

    if (PetscAbsReal(pivot) < 1 / PETSC_MAX_REAL) pivot = 1;
    inverse[i]         = 1 / pivot;
    sweeper->pivot[i]  = pivot;
    sweeper->excess[i] = (diagonal - pivot) * inverse[i];
    TriangleSetRow(&sweeper->lower, own, i, own.start[i], k, inverse[i]);
    TriangleSetRow(&sweeper->upper, own, i, cursor[i], end, inverse[i]);
  }
  PetscCall(PetscFree(cursor));
  PetscFunctionReturn(PETSC_SUCCESS);
}
