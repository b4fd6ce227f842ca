/* The operators between a level and the next coarser one. They act on local arrays. */
#pragma once

#include "algebra/blocks.h"
#include "paper/coarsen/aggregates.h"

typedef struct _n_Transfer *Transfer;
struct _n_Transfer {
  Level      fine, coarse;
  Aggregates aggregates; /* borrowed */
  Blocks     pressure;   /* P_p, by aggregate; Q_p is its transpose */
  Blocks     trace;      /* P_sigma on the coarse faces, by coarse face */
  Blocks     dual;       /* likewise, the transpose of Q_sigma */
  Blocks     interior;   /* P_sigma inside each aggregate */
  Blocks     potential;  /* U, by aggregate: the pressures of mean zero that drive those fluxes where kappa = 1 */
};

/* fine += P coarse. */
void TransferInterpolate(Transfer transfer, const PetscReal coarse[], PetscReal fine[]);
/* coarse += P^T fine. The fine array must be zero on other ranks' faces, and the coarse one is still to be summed. */
void TransferRestrict(Transfer transfer, const PetscReal fine[], PetscReal coarse[]);
/* coarse = Q fine. The fine pressures are spoiled. */
void TransferProject(Transfer transfer, PetscReal fine[], PetscReal coarse[]);

/* Gives the coarse level its elevations, load, boundary values and piecewise-constant projector. Means are weighted by volume, or
   else count the finest cells alike, and are then the first modes alone. */
PetscErrorCode TransferRestrictData(Transfer transfer, PetscBool byVolume);
/* Fits the coarse cell terms to the sums of the fine ones, in value and slope, at a fine state and its projection. */
PetscErrorCode TransferFitTerms(Transfer transfer, const PetscReal fine[], const PetscReal coarse[]);

PetscErrorCode TransferDestroy(Transfer *transfer);
