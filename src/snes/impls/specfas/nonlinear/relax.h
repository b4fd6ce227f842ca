/* Nonlinear Gauss-Seidel: each cell in turn, from the top down, takes the pressure that balances its own equation.

   It resolves dry cells, which no norm sees, and under gravity it carries an inflow down through the whole soil in one sweep. Further
   sweeps visit only the cells around those that still change. Ranks sweep at the same time, and exchange ghosts after each sweep. */
#pragma once

#include "nonlinear/grid.h"

/* Changes the grid's state, and keeps it within the bounds. Afterwards kappa and its slope are only approximate. */
PetscErrorCode GridRelax(Grid grid, const PetscReal bounds[2]);
