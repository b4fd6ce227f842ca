/* The levels of the linear cycle. Their patterns and aggregates are made once, and then take the values of any number of matrices. */
#pragma once

#include "linear/aggregation.h"
#include "linear/border.h"
#include "linear/bottom.h"
#include "linear/galerkin.h"
#include "linear/smoother.h"

typedef struct {
  PetscInt       numRows, numGlobalRows;
  PetscLogDouble numGlobalEntries;
  PetscInt       steps; /* how often it is cycled on for each visit from above: 1 or 2 */
  Aggregation    aggregation;
  Galerkin       product; /* the next level's matrix */
  Border         border;
  Sweeper        sweeper;
  PetscReal     *b, *x;                    /* below the finest level, each with an entry in front for the rows that are left out */
  PetscReal     *first, *images[2], *pool; /* the first step's result, and the matrix times each step's */
} LinearLevel;

typedef struct {
  MPI_Comm    comm;
  PetscInt    count;                        /* 0 until they are built */
  LinearLevel level[MAX_LINEAR_LEVELS + 1]; /* the last has either the bottom solver, or no rows and is not counted */
  Bottom      bottom;
  PetscInt    shape[3]; /* of the finest matrix on this rank: its own entries, border entries and ghosts */
  PetscBool   failed;   /* an entry is not finite, or the bottom solver failed */
} Levels;

typedef struct {
  Coarsener       *coarsener;
  const Levels    *model; /* if not NULL, its aggregates are copied */
  PCSpecFASKernels kernels;
  PetscBool        singular;
} LevelsRecipe;

/* Collective. Gives the levels the matrix's values, and builds them first if there are none or they do not fit its shape. */
PetscErrorCode LevelsSetUp(Levels *levels, const Sparse *matrix, const LevelsRecipe *recipe, PetscBool *built);
PetscErrorCode LevelsReset(Levels *levels);

/* x = B b, by one cycle of a type other than PC_SPECFAS_CYCLE_AUTO. */
PetscErrorCode LevelsCycle(Levels *levels, PCSpecFASCycle type, const PetscReal b[], PetscReal x[]);
