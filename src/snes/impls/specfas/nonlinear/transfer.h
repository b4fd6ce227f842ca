/* Moves states and loads between a grid and the next coarser one. aggregateOf is by fine cell. */
#pragma once

#include "nonlinear/grid.h"

/* Sums, so that what is conserved stays so. */
void RestrictSums(Grid fine, const PetscInt aggregateOf[], Grid coarse, const PetscReal from[], PetscReal to[]);
/* The mean pressure by volume, which is also the mean head. */
PetscErrorCode RestrictPressure(Grid fine, const PetscInt aggregateOf[], Grid coarse, Vec from, Vec to);
/* Sets to from the coarse grid's state. Within an aggregate the pressure rises with the elevation as it does toward the neighbors. */
PetscErrorCode InterpolateState(Grid fine, const PetscInt aggregateOf[], Grid coarse, Vec to);
/* The same change for all members of an aggregate. */
PetscErrorCode InterpolateChange(Grid fine, const PetscInt aggregateOf[], Vec from, Vec to);
