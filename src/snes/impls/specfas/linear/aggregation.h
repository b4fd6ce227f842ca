/* Chooses the aggregates of each level from its matrix: pairs, or spectral ones, or none if the level is to be the last. */
#pragma once

#include <slepceps.h>
#include <specfas/pc.h>
#include "linear/sparse.h"

#define MAX_LINEAR_LEVELS 32

typedef struct {
  PetscInt count; /* 0 for the defaults */
  PetscInt values[MAX_LINEAR_LEVELS];
} CountList;

typedef struct {
  PC                  owner;
  PCSpecFASCoarsening method;
  CountList           factors;    /* by level */
  CountList           modes;      /* by spectral level */
  PetscReal           threshold;  /* 0 if not given */
  PetscInt            coarseRows; /* or PETSC_DECIDE */
  EPS                 eps;        /* created when first needed */
  PetscInt            numEigensolves;
} Coarsener;

/* Where a level stands in its hierarchy. */
typedef struct {
  PetscInt       depth, numSpectralAbove, numFinestRows;
  PetscLogDouble numFinestEntries;
} Position;

typedef struct {
  PetscInt *of; /* by row: its aggregate, or -1; NULL on a level that is not coarsened */
  PetscInt  count;
  PetscBool spectral;
} Aggregation;

/* Collective. */
PetscErrorCode AggregationCreate(Coarsener *coarsener, const Sparse *matrix, Position position, Aggregation *aggregation);
