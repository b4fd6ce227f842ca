/* Row scaling. A coarse equation is the sum of its aggregate's equations, which is right if they balance one conserved quantity, so
   that the columns sum to about zero. Rows that were scaled or negated one by one are scaled back first. */
#pragma once

#include "linear/sparse.h"

/* Collective. */
PetscErrorCode BalanceIsNeeded(const Sparse *matrix, PetscBool *needed);
/* Finds scale such that the columns of diag(scale) A sum to about zero. */
PetscErrorCode BalanceFindScale(Mat matrix, Vec scale);
