#include "linear/sparse.h"

static PetscErrorCode CheckReadable(Mat matrix)
{
  const MPI_Comm comm = PetscObjectComm((PetscObject)matrix);
  PetscLayout    rows, columns;
  PetscBool      hasRows, isSquare;
  MatType        type;

  PetscFunctionBegin;
  PetscCall(MatGetType(matrix, &type));
  PetscCall(MatHasOperation(matrix, MATOP_GET_ROW, &hasRows));
  PetscCheck(hasRows, comm, PETSC_ERR_SUP,
             "-pc_type specfas needs the entries of the preconditioning matrix, and one of type %s has none to read. Give an assembled "
             "matrix as the second of KSPSetOperators() or SNESSetJacobian()",
             type);
  PetscCall(MatGetLayouts(matrix, &rows, &columns));
  PetscCall(PetscLayoutCompare(rows, columns, &isSquare));
  PetscCheck(isSquare, comm, PETSC_ERR_ARG_SIZ, "-pc_type specfas needs a square matrix whose rows and columns are distributed alike");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SparseConvert(Mat matrix, Mat *aij)
{
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCall(CheckReadable(matrix));
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)matrix), &size));
  PetscCall(MatConvert(matrix, size > 1 ? MATMPIAIJ : MATSEQAIJ, MAT_INITIAL_MATRIX, aij));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the matrix is stored as Sparse is. */
static PetscErrorCode IsLendable(Mat matrix, PetscBool *lendable)
{
  PetscBool isBAIJ;
  PetscInt  blockSize;

  PetscFunctionBegin;
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)matrix, lendable, MATSEQAIJ, MATMPIAIJ, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)matrix, &isBAIJ, MATSEQBAIJ, MATMPIBAIJ, ""));
  PetscCall(MatGetBlockSize(matrix, &blockSize));
  if (isBAIJ && blockSize == 1) *lendable = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BorrowRows(Mat block, Rows *rows)
{
  PetscBool isBAIJ, done;
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)block, MATSEQBAIJ, &isBAIJ));
  PetscCall(MatGetRowIJ(block, 0, PETSC_FALSE, isBAIJ, &n, &rows->start, &rows->column, &done));
  PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "The matrix does not lend its rows");
  if (isBAIJ) PetscCall(MatSeqBAIJGetArray(block, (PetscScalar **)&rows->value));
  else PetscCall(MatSeqAIJGetArrayRead(block, &rows->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReturnRows(Mat block, Rows *rows)
{
  PetscBool isBAIJ, done;
  PetscInt  n;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)block, MATSEQBAIJ, &isBAIJ));
  if (isBAIJ) PetscCall(MatSeqBAIJRestoreArray(block, (PetscScalar **)&rows->value));
  else PetscCall(MatSeqAIJRestoreArrayRead(block, &rows->value));
  PetscCall(MatRestoreRowIJ(block, 0, PETSC_FALSE, isBAIJ, &n, &rows->start, &rows->column, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindBlocks(Loan *loan)
{
  PetscBool isAIJ, isBAIJ;

  PetscFunctionBegin;
  loan->blocks[0] = loan->matrix;
  PetscCall(PetscObjectBaseTypeCompare((PetscObject)loan->matrix, MATMPIAIJ, &isAIJ));
  PetscCall(PetscObjectTypeCompare((PetscObject)loan->matrix, MATMPIBAIJ, &isBAIJ));
  if (isAIJ) PetscCall(MatMPIAIJGetSeqAIJ(loan->matrix, &loan->blocks[0], &loan->blocks[1], &loan->sparse.ghostRow));
  if (isBAIJ) PetscCall(MatMPIBAIJGetSeqBAIJ(loan->matrix, &loan->blocks[0], &loan->blocks[1], &loan->sparse.ghostRow));
  if (loan->blocks[1]) PetscCall(MatGetSize(loan->blocks[1], NULL, &loan->sparse.numGhosts));
  if (!loan->sparse.numGhosts) loan->blocks[1] = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SparseBorrow(Mat matrix, Loan *loan)
{
  Sparse   *sparse = &loan->sparse;
  PetscBool lendable;

  PetscFunctionBegin;
  *loan = (Loan){.sparse.comm = PetscObjectComm((PetscObject)matrix), .matrix = matrix};
  PetscCall(CheckReadable(matrix));
  PetscCall(IsLendable(matrix, &lendable));
  if (lendable) PetscCall(PetscObjectReference((PetscObject)matrix));
  else PetscCall(SparseConvert(matrix, &loan->matrix));
  PetscCall(MatGetLocalSize(matrix, &sparse->numRows, NULL));
  PetscCall(MatGetSize(matrix, &sparse->numGlobalRows, NULL));
  PetscCall(MatGetOwnershipRange(matrix, &sparse->firstRow, NULL));
  PetscCall(FindBlocks(loan));
  PetscCall(BorrowRows(loan->blocks[0], &sparse->own));
  if (loan->blocks[1]) PetscCall(BorrowRows(loan->blocks[1], &sparse->border));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SparseReturn(Loan *loan)
{
  PetscFunctionBegin;
  PetscCall(ReturnRows(loan->blocks[0], &loan->sparse.own));
  if (loan->blocks[1]) PetscCall(ReturnRows(loan->blocks[1], &loan->sparse.border));
  PetscCall(MatDestroy(&loan->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMat(const Sparse *sparse, Mat *matrix)
{
  const PetscInt n = sparse->numRows;
  PetscInt      *own, *border;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n, &own, n, &border));
  for (PetscInt i = 0; i < n; i++) {
    own[i]    = PetscMin(sparse->own.start[i + 1] - sparse->own.start[i] + 1, n);
    border[i] = RowsEntries(sparse->border, i + 1) - RowsEntries(sparse->border, i);
  }
  PetscCall(MatCreate(sparse->comm, matrix));
  PetscCall(MatSetSizes(*matrix, n, n, sparse->numGlobalRows, sparse->numGlobalRows));
  PetscCall(MatSetType(*matrix, MATAIJ));
  PetscCall(MatXAIJSetPreallocation(*matrix, 1, own, border, NULL, NULL));
  PetscCall(MatSetOption(*matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  PetscCall(MatSetOption(*matrix, MAT_USE_INODES, PETSC_FALSE));
  PetscCall(PetscFree2(own, border));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SparseToMat(const Sparse *sparse, Mat *matrix)
{
  const Rows own = sparse->own, border = sparse->border;
  PetscInt  *columns;
  PetscReal *values;

  PetscFunctionBegin;
  if (!*matrix) PetscCall(CreateMat(sparse, matrix));
  PetscCall(PetscMalloc2(sparse->numRows + sparse->numGhosts + 1, &columns, sparse->numRows + sparse->numGhosts + 1, &values));
  for (PetscInt i = 0; i < sparse->numRows; i++) {
    const PetscInt row   = sparse->firstRow + i;
    PetscInt       count = 1;

    columns[0] = row;
    values[0]  = 0;
    for (PetscInt k = own.start[i]; k < own.start[i + 1]; k++, count++) {
      columns[count] = sparse->firstRow + own.column[k];
      values[count]  = own.value[k];
    }
    for (PetscInt k = RowsEntries(border, i); k < RowsEntries(border, i + 1); k++, count++) {
      columns[count] = sparse->ghostRow[border.column[k]];
      values[count]  = border.value[k];
    }
    PetscCall(MatSetValues(*matrix, 1, &row, count, columns, values, INSERT_VALUES));
  }
  PetscCall(PetscFree2(columns, values));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
