/* How well a state balances its water, beside the flows that it has and the rounding that they suffer. */
#pragma once

#include "problem/discretization.h"

/* Sums over all ranks. A cell's floor is the residual that the rounding of its pressures may leave, and its excess is what is left
   above that. */
typedef struct {
  PetscReal exchange;                    /* all that enters and leaves: through the boundary, sources, sinks and storage */
  PetscReal net;                         /* the size of the summed residual, above its own rounding */
  PetscReal excess;                      /* the cells' excesses: their sum, */
  PetscReal excessNorm;                  /* their Euclidean norm, */
  PetscReal worstShare;                  /* and the largest as a share of its cell's throughflow */
  PetscReal lowest, highest;             /* pressures */
  PetscReal leastKappa, wettestBoundary; /* of any cell; and the greatest kappa outside a boundary face */
} Budget;

/* F is the residual at x, whatever its load; scale, if not NULL, turns it into the problem's units. */
PetscErrorCode BudgetDraw(SpecFASProblem problem, Vec x, Vec F, Vec scale, Budget *budget);

/* The cells' imbalances bound the error of any flow. Under a relative tolerance, their sum may be this share of the whole flow. */
static inline PetscReal BudgetTolerance(PetscReal rtol)
{
  return PetscClipInterval(100 * rtol, 1e-6, 0.1);
}
