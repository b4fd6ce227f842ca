#include "nonlinear/transfer.h"

void RestrictSums(Grid fine, const PetscInt aggregateOf[], Grid coarse, const PetscReal from[], PetscReal to[])
{
  for (PetscInt a = 0; a < coarse->numCells; a++) to[a] = 0;
  for (PetscInt c = 0; c < fine->numCells; c++) {
    if (aggregateOf[c] >= 0) to[aggregateOf[c]] += from[c];
  }
}

PetscErrorCode RestrictPressure(Grid fine, const PetscInt aggregateOf[], Grid coarse, Vec from, Vec to)
{
  const PetscReal *values;
  PetscReal       *means;

  PetscFunctionBegin;
  PetscCall(VecSet(to, 0));
  PetscCall(VecGetArrayRead(from, &values));
  PetscCall(VecGetArray(to, &means));
  for (PetscInt c = 0; c < fine->numCells; c++) {
    const PetscInt a = aggregateOf[c];

    if (a >= 0) means[a] += (values[c] + GridDatum(fine, c)) * fine->volume[c] / coarse->volume[a];
  }
  PetscCall(VecRestoreArray(to, &means));
  PetscCall(VecRestoreArrayRead(from, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least-squares fit of dp/dz, kept between water at rest and free drainage. */
static PetscReal VerticalSlope(Grid grid, PetscInt c)
{
  PetscReal product = 0, square = 0;

  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    const PetscInt other = grid->neighbor[k];

    if (other < 0) continue;
    const PetscReal rise = grid->elevation[other] - grid->elevation[c];

    product += grid->conductance[k] * rise * (grid->pressure[other] - grid->pressure[c]);
    square += grid->conductance[k] * rise * rise;
  }
  return product <= 0 ? 0 : (product < square ? product / square : 1);
}

/* The grid's slopes of kappa serve as workspace, since the next state replaces them. */
PetscErrorCode InterpolateState(Grid fine, const PetscInt aggregateOf[], Grid coarse, Vec to)
{
  PetscReal *values, *slope = coarse->slope;

  PetscFunctionBegin;
  for (PetscInt a = 0; a < coarse->numCells; a++) slope[a] = VerticalSlope(coarse, a);
  PetscCall(VecGetArray(to, &values));
  for (PetscInt c = 0; c < fine->numCells; c++) {
    const PetscInt a = aggregateOf[c];

    if (a >= 0) values[c] = coarse->pressure[a] + slope[a] * (fine->elevation[c] - coarse->elevation[a]) - GridDatum(fine, c);
  }
  PetscCall(VecRestoreArray(to, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InterpolateChange(Grid fine, const PetscInt aggregateOf[], Vec from, Vec to)
{
  const PetscReal *changes;
  PetscReal       *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(from, &changes));
  PetscCall(VecGetArrayWrite(to, &values));
  for (PetscInt c = 0; c < fine->numCells; c++) values[c] = aggregateOf[c] < 0 ? 0 : changes[aggregateOf[c]];
  PetscCall(VecRestoreArrayWrite(to, &values));
  PetscCall(VecRestoreArrayRead(from, &changes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
