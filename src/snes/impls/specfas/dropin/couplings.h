/* The entries of a Jacobian off its diagonal, seen from both ends, and the row scaling that makes them conductances. */
#pragma once

#include <petscsf.h>
#include "dropin/probe.h"

/* An entry in another rank's column has a ghost of its own. Ghosts are numbered from numCells. */
typedef struct {
  MPI_Comm   comm;
  PetscInt   numCells, numGhosts, firstCell;
  PetscInt  *start;              /* by own cell, and one more: its run of entries */
  PetscInt  *neighbor;           /* by entry */
  PetscReal *forward, *backward; /* by entry: -J(cell, neighbor) and -J(neighbor, cell); finite, and not both zero */
  PetscReal *diagonal;           /* by own cell */
  PetscReal *scale;              /* by own cell and ghost: the factor of its row; 0 for a fixed cell, whose row has no coupling */
  PetscInt  *ghostCell;          /* by ghost: its global number */
  PetscSF    sf;
  PetscBool  drifts; /* something flows at a constant state, and is conserved; found by CouplingsBalanceRows() */
} Couplings;

/* The scale is the sign of a row until CouplingsBalanceRows(). */
PetscErrorCode CouplingsRead(Mat matrix, Couplings *couplings);
PetscErrorCode CouplingsDestroy(Couplings *couplings);
/* Fills the ghosts' entries of an array over own cells and ghosts. */
PetscErrorCode CouplingsShare(const Couplings *couplings, PetscReal byCell[]);
/* By own cell and ghost: the sum of the entries' steps along some path from the first cell of its piece. NaN is no way through. */
PetscErrorCode CouplingsIntegrate(const Couplings *couplings, const PetscReal steps[], PetscReal sum[]);
/* With the ratio of an entry's two scaled couplings: the mean of |ratio - 1| / (ratio + 1); and the sums of log ratio along paths. */
PetscErrorCode CouplingsMeasureAsymmetry(const Couplings *couplings, PetscReal *asymmetry);
PetscErrorCode CouplingsIntegrateRatios(const Couplings *couplings, PetscReal logarithm[]);
/* Undoes a program's scaling of its rows, such as by cell volume, so that what leaves one cell enters the next. */
PetscErrorCode CouplingsBalanceRows(Couplings *couplings);

/* Gives both couplings of an entry the lesser scaled value, which under upwinding is free of kappa's slope. */
void CouplingsKeepLesser(Couplings *couplings);

/* The mean of an entry's two scaled couplings. */
static inline PetscReal CouplingsConductance(const Couplings *couplings, PetscInt cell, PetscInt entry)
{
  return (couplings->scale[cell] * couplings->forward[entry] + couplings->scale[couplings->neighbor[entry]] * couplings->backward[entry]) /
         2;
}
