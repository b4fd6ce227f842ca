#include "dropin/couplings.h"
#include "base/exchange.h"
#include "base/graph.h"

typedef struct {
  PetscInt           length;
  const PetscInt    *columns;
  const PetscScalar *values;
} Row;

/* Consumes the row's next entry if it is in this column. */
static PetscReal TakeCoupling(const Row *row, PetscInt column, PetscInt *position)
{
  PetscReal value;

  if (*position == row->length || row->columns[*position] != column) return 0;
  value = row->values[(*position)++];
  return IsFinite(value) ? -value : 0;
}

static void MergeRows(Couplings *couplings, PetscInt cell, const Row *row, const Row *transposed)
{
  PetscInt  entry = couplings->start[cell], i = 0, j = 0;
  PetscReal sum = 0, size = 0;

  while (i < row->length || j < transposed->length) {
    const PetscInt column =
        PetscMin(i < row->length ? row->columns[i] : PETSC_MAX_INT, j < transposed->length ? transposed->columns[j] : PETSC_MAX_INT);
    const PetscReal forward  = TakeCoupling(row, column, &i);
    const PetscReal backward = TakeCoupling(transposed, column, &j);
    PetscInt        neighbor = column - couplings->firstCell;

    if (neighbor == cell) couplings->diagonal[cell] = -forward;
    if (neighbor == cell || (forward == 0 && backward == 0)) continue;
    if (neighbor < 0 || neighbor >= couplings->numCells) {
      couplings->ghostCell[couplings->numGhosts] = column;
      neighbor                                   = couplings->numCells + couplings->numGhosts++;
    }
    couplings->neighbor[entry]   = neighbor;
    couplings->forward[entry]    = forward;
    couplings->backward[entry++] = backward;
    sum += forward;
    size += PetscAbsReal(forward);
  }
  couplings->start[cell + 1] = entry;
  /* Finite elements have couplings of both signs, whose sum is no guide beside a boundary. */
  couplings->scale[cell] = PetscSign(PetscAbsReal(sum) < size && couplings->diagonal[cell] != 0 ? couplings->diagonal[cell] : sum);
}

/* Allocates for two patterns that share nothing; what is not filled is never touched. */
static PetscErrorCode Allocate(Mat matrix, Mat transpose, Couplings *couplings)
{
  const PetscInt n = couplings->numCells;
  MatInfo        info, transposeInfo;
  size_t         size;

  PetscFunctionBegin;
  PetscCall(MatGetInfo(matrix, MAT_LOCAL, &info));
  PetscCall(MatGetInfo(transpose, MAT_LOCAL, &transposeInfo));
  size = (size_t)(info.nz_used + transposeInfo.nz_used);
  PetscCall(PetscMalloc5(size, &couplings->neighbor, size, &couplings->forward, size, &couplings->backward, size, &couplings->ghostCell,
                         n + size, &couplings->scale));
  PetscCall(PetscCalloc2(n + 1, &couplings->start, n, &couplings->diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(Mat matrix, Couplings *couplings)
{
  Mat transpose;

  PetscFunctionBegin;
  PetscCall(MatTranspose(matrix, MAT_INITIAL_MATRIX, &transpose));
  PetscCall(Allocate(matrix, transpose, couplings));
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    const PetscInt global = couplings->firstCell + c;
    Row            row, transposed;

    PetscCall(MatGetRow(matrix, global, &row.length, &row.columns, &row.values));
    PetscCall(MatGetRow(transpose, global, &transposed.length, &transposed.columns, &transposed.values));
    MergeRows(couplings, c, &row, &transposed);
    PetscCall(MatRestoreRow(transpose, global, &transposed.length, &transposed.columns, &transposed.values));
    PetscCall(MatRestoreRow(matrix, global, &row.length, &row.columns, &row.values));
  }
  PetscCall(MatDestroy(&transpose));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CouplingsRead(Mat matrix, Couplings *couplings)
{
  PetscLayout layout;
  PetscBool   isAIJ;
  Mat         converted = NULL;

  PetscFunctionBegin;
  *couplings = (Couplings){.comm = PetscObjectComm((PetscObject)matrix)};
  PetscCall(MatGetLayouts(matrix, &layout, NULL));
  PetscCall(MatGetLocalSize(matrix, &couplings->numCells, NULL));
  PetscCall(MatGetOwnershipRange(matrix, &couplings->firstCell, NULL));
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)matrix, &isAIJ, MATSEQAIJ, MATMPIAIJ, ""));
  if (!isAIJ) PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &converted));
  PetscCall(ReadRows(isAIJ ? matrix : converted, couplings));
  PetscCall(MatDestroy(&converted));
  PetscCall(CreateLayoutSF(layout, couplings->numGhosts, couplings->ghostCell, &couplings->sf));
  PetscCall(CouplingsShare(couplings, couplings->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CouplingsDestroy(Couplings *couplings)
{
  PetscFunctionBegin;
  PetscCall(PetscFree5(couplings->neighbor, couplings->forward, couplings->backward, couplings->ghostCell, couplings->scale));
  PetscCall(PetscFree2(couplings->start, couplings->diagonal));
  PetscCall(PetscSFDestroy(&couplings->sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CouplingsShare(const Couplings *couplings, PetscReal byCell[])
{
  return FaceSFShareReals(couplings->sf, byCell);
}
