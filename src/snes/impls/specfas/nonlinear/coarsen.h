/* Makes the next coarser grid. */
#pragma once

#include "nonlinear/grid.h"

/* Not collective. Pairs the cells, so many times over, along their strong links and within their regions. aggregateOf is by own
   cell, and negative for a cell without links. */
PetscErrorCode GridAggregate(Grid grid, PetscInt passes, PetscInt aggregateOf[], PetscInt *numAggregates);
PetscErrorCode GridCoarsen(Grid fine, const PetscInt aggregateOf[], PetscInt numAggregates, Grid *coarse);
