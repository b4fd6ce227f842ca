/* Builds a coarser level on given aggregates. */
#pragma once

#include "base/eigensolver.h"
#include "paper/coarsen/transfer.h"

typedef struct {
  PetscInt  pressureModes, fluxModes; /* the most for an aggregate and for a coarse face, the first included */
  PetscReal threshold;                /* if positive, keep only eigenvalues below this times the aggregate's mean diagonal */
} CoarsenOptions;

/* Adds this rank's eigenproblems to *eigensolves. */
PetscErrorCode LevelCoarsen(Level fine, Aggregates aggregates, const CoarsenOptions *options, EPS eps, PetscInt *eigensolves, Level *coarse,
                            Transfer *transfer);
