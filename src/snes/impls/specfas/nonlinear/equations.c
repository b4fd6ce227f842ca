/* A grid's residual and Jacobian. */
#include "nonlinear/grid.h"

/* The residual without the load. */
static inline PetscErrorCode SumOutflows(Grid grid, PetscInt c, PetscReal *sum)
{
  PetscReal slope = 0;
  Outflow   flow  = {0};

  PetscFunctionBeginHot;
  *sum = 0;
  if (grid->d->hasCellTerm) PetscCall(GridEvaluateTerm(grid, c, grid->pressure[c], sum, &slope));
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    PetscCall(GridEvaluateLink(grid, k, grid->pressure[c], grid->kappa[c], &flow));
    *sum += flow.flux;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridComputeResidual(Grid grid, PetscReal F[])
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < grid->numCells; c++) {
    PetscReal sum = 0;

    PetscCall(SumOutflows(grid, c, &sum));
    F[c] = sum - grid->load[c];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridMatchResidual(Grid grid, Vec F, Vec scale)
{
  const PetscReal *values, *factors = NULL;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < grid->numCells; c++) PetscCall(SumOutflows(grid, c, &grid->load[c]));
  PetscCall(VecGetArrayRead(F, &values));
  if (scale) PetscCall(VecGetArrayRead(scale, &factors));
  for (PetscInt c = 0; c < grid->numCells; c++) grid->load[c] -= factors ? factors[c] * values[c] : values[c];
  if (scale) PetscCall(VecRestoreArrayRead(scale, &factors));
  PetscCall(VecRestoreArrayRead(F, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscInt GlobalNumber(Grid grid, PetscInt cell)
{
  return cell < grid->numCells ? grid->layout->rstart + cell : grid->ghostNumbers[cell - grid->numCells];
}

PetscErrorCode GridCreateMatrix(Grid grid, Mat *J)
{
  const PetscInt n = grid->numCells;
  PetscInt      *numOwn, *numOthers;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(n, &numOwn, n, &numOthers));
  for (PetscInt c = 0; c < n; c++) {
    numOwn[c] = 1;
    for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
      if (grid->neighbor[k] >= 0) (grid->neighbor[k] < n ? numOwn : numOthers)[c]++;
    }
  }
  PetscCall(MatCreateAIJ(GridComm(grid), n, n, grid->layout->N, grid->layout->N, 0, numOwn, 0, numOthers, J));
  PetscCall(MatSetOption(*J, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  PetscCall(PetscFree2(numOwn, numOthers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A slope that has no influence must not matter even if it is infinite. */
static inline PetscReal Derivative(PetscReal byPressure, PetscReal byKappa, PetscReal slope)
{
  return byKappa == 0 ? byPressure : byPressure + byKappa * slope;
}

/* Rows go to the matrix in pieces of this many entries. */
enum { PIECE = 32 };

static PetscErrorCode InsertRow(Grid grid, PetscInt c, PetscBool picard, Mat J)
{
  const PetscInt row   = GlobalNumber(grid, c);
  PetscInt       count = 0, columns[PIECE];
  PetscReal      values[PIECE], term = 0, diagonal = 0;
  Outflow        flow = {0};

  PetscFunctionBeginHot;
  if (grid->d->hasCellTerm) PetscCall(GridEvaluateTerm(grid, c, grid->pressure[c], &term, &diagonal));
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    const PetscInt other = grid->neighbor[k];

    PetscCall(GridEvaluateLink(grid, k, grid->pressure[c], grid->kappa[c], &flow));
    diagonal += Derivative(flow.byPressure, picard ? 0 : flow.byKappa, grid->slope[c]);
    if (other < 0) continue;
    const PetscReal rise = PetscMax(grid->pressure[other] - grid->pressure[c], 0);

    columns[count]  = GlobalNumber(grid, other);
    values[count++] = -Derivative(flow.byPressure, picard ? 0 : grid->conductance[k] * rise, grid->slope[other]);
    if (count < PIECE) continue;
    PetscCall(MatSetValues(J, 1, &row, count, columns, values, INSERT_VALUES));
    count = 0;
  }
  columns[count]  = row;
  values[count++] = diagonal;
  PetscCall(MatSetValues(J, 1, &row, count, columns, values, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridComputeJacobian(Grid grid, PetscBool picard, Mat J)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < grid->numCells; c++) PetscCall(InsertRow(grid, c, picard, J));
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
