#include "linear/border.h"
#include "base/exchange.h"

PetscErrorCode BorderCreate(const Sparse *matrix, Border *border)
{
  const Rows  rows = matrix->border;
  PetscLayout layout;
  PetscMPIInt size;

  PetscFunctionBegin;
  *border = (Border){.count = RowsEntries(rows, matrix->numRows)};
  PetscCallMPI(MPI_Comm_size(matrix->comm, &size));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLayoutCreateFromSizes(matrix->comm, matrix->numRows, matrix->numGlobalRows, 1, &layout));
  PetscCall(CreateLayoutSF(layout, matrix->numGhosts, matrix->ghostRow, &border->ghosts));
  PetscCall(PetscLayoutDestroy(&layout));
  PetscCall(PetscMalloc4(border->count, &border->row, border->count, &border->ghost, border->count, &border->value, matrix->numGhosts,
                         &border->x));
  for (PetscInt i = 0, k = 0; k < border->count; i++) {
    for (; k < rows.start[i + 1]; k++) border->row[k] = i;
  }
  PetscCall(PetscArraycpy(border->ghost, rows.column, border->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BorderDestroy(Border *border)
{
  PetscFunctionBegin;
  PetscCall(PetscSFDestroy(&border->ghosts));
  PetscCall(PetscFree4(border->row, border->ghost, border->value, border->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BorderSetValues(const Sparse *matrix, Border *border)
{
  PetscFunctionBegin;
  PetscCall(PetscArraycpy(border->value, matrix->border.value, border->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BorderMultAdd(const Border *border, PetscReal factor, const PetscReal x[], const PetscInt target[], PetscReal y[])
{
  PetscFunctionBegin;
  if (!border->ghosts) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFBcastBegin(border->ghosts, MPIU_REAL, x, border->x, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(border->ghosts, MPIU_REAL, x, border->x, MPI_REPLACE));
  for (PetscInt k = 0; k < border->count; k++) {
    y[target ? target[border->row[k]] : border->row[k]] += factor * border->value[k] * border->x[border->ghost[k]];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
