/* The nonlinear levels of a problem. The coarse ones are built when they are first asked for. */
#pragma once

#include "nonlinear/levelsolver.h"
#include "settings.h"

typedef struct {
  Grid      grid;
  PetscInt *aggregateOf, numAggregates; /* by own cell: its cell on the next coarser level */

  /* On a coarse level. */
  LevelSolver solver;
  Vec         x, F, start;
  PetscBool   isPicard;
} Tier;

typedef struct {
  SNES             snes; /* whose options and tabs the levels take */
  const Settings  *settings;
  SpecFASProblem   problem;
  PetscObjectState graphState, resistanceState;
  SpecFASAverage   average;
  PetscBool        gravity;
  PetscInt         count;      /* of levels; 0 without a problem */
  PetscBool        isComplete; /* all that the settings ask for exist */
  PetscInt         numBuilds;
  Tier             tiers[MAX_LEVELS];
} Hierarchy;

/* Follows the problem, which may be NULL, and discards what its changes have spoiled. */
PetscErrorCode HierarchyUpdate(Hierarchy *hierarchy, SpecFASProblem problem);
/* Builds the coarse levels and their solvers, unless they exist. */
PetscErrorCode HierarchyComplete(Hierarchy *hierarchy);
/* Each of these also does what the one before it does. */
PetscErrorCode HierarchyDiscardSolvers(Hierarchy *hierarchy);
PetscErrorCode HierarchyDiscardCoarse(Hierarchy *hierarchy, PetscBool keepAggregates);
PetscErrorCode HierarchyReset(Hierarchy *hierarchy);
