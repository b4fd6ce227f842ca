/* One rank's rows of a level's matrix, split as PETSc splits them. Columns ascend within a row. */
#pragma once

#include <petscmat.h>
#include "compat.h"

typedef struct {
  const PetscInt  *start, *column;
  const PetscReal *value;
} Rows;

typedef struct {
  MPI_Comm        comm;
  PetscInt        numRows, numGhosts;
  PetscInt        firstRow, numGlobalRows;
  Rows            own;      /* the columns of this rank's rows */
  Rows            border;   /* the columns of ghosts; start is NULL if there are none */
  const PetscInt *ghostRow; /* by ghost, ascending: its global number */
} Sparse;

static inline PetscInt RowsEntries(Rows rows, PetscInt numRows)
{
  return rows.start ? rows.start[numRows] : 0;
}

static inline PetscReal RowsSumSizes(Rows rows, PetscInt row)
{
  PetscReal sum = 0;

  for (PetscInt k = RowsEntries(rows, row); k < RowsEntries(rows, row + 1); k++) sum += PetscAbsReal(rows.value[k]);
  return sum;
}

/* A PETSc matrix whose arrays are on loan. */
typedef struct {
  Sparse sparse;
  Mat    matrix;    /* the given one, or its conversion to AIJ */
  Mat    blocks[2]; /* own and border */
} Loan;

/* Raises an error for a matrix that is not square or has no entries to read. */
PetscErrorCode SparseConvert(Mat matrix, Mat *aij);
PetscErrorCode SparseBorrow(Mat matrix, Loan *loan);
PetscErrorCode SparseReturn(Loan *loan);

/* Puts the entries in an AIJ matrix, which is created if it is NULL. Every row gets a diagonal entry. */
PetscErrorCode SparseToMat(const Sparse *sparse, Mat *matrix);

/* Finds a_ji for entries a_ij that are visited by ascending i. cursor is by row, and begins as a copy of start. */
static inline PetscInt RowsFindMirror(Rows rows, PetscInt cursor[], PetscInt i, PetscInt j)
{
  const PetscInt end = rows.start[j + 1];
  PetscInt       k   = cursor[j];

  while (k < end && rows.column[k] < i) k++;
  if (k == end || rows.column[k] != i) return -1;
  cursor[j] = k + 1;
  return k;
}
