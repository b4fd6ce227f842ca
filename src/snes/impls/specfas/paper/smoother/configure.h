/* Defaults and options of the solvers on a level. */
#pragma once

#include <petscksp.h>
#include "compat.h"

/* A level answers to specfas_levels_, to specfas_levels_N_ and, if it is the coarsest, to specfas_coarse_, and the later ones win.
   Only the first and those that some option uses are listed, because a solver reads a few options late, with its last prefix. */
enum { PREFIX_LENGTH = 256 };
typedef struct {
  PetscOptions options;
  PetscInt     count;
  char         text[3][PREFIX_LENGTH];
} Prefixes;

PetscErrorCode PrefixesFind(PetscObject owner, PetscInt depth, PetscBool isCoarsest, Prefixes *prefixes);
/* Reads the options once for each prefix, with infix appended to it. */
PetscErrorCode KSPSetFromPrefixes(KSP ksp, const Prefixes *prefixes, const char infix[]);

/* BoomerAMG with aggressive coarsening if twoPoint, else with gentler; GAMG without hypre. */
PetscErrorCode PCSetMultigrid(PC pc, PetscBool twoPoint);
/* The same, but on fewer ranks if each would have few rows. */
PetscErrorCode PCSetCoarseMultigrid(PC pc, PetscInt numGlobalRows);
/* Jacobi on the fluxes and multigrid on the Schur complement of M's diagonal. */
PetscErrorCode PCSetBlockDiagonal(PC pc, const IS fields[2]);
/* Those two have inner solvers only once they are set up. Gives these their defaults, and then their options. */
PetscErrorCode PCSetInnerDefaults(PC pc);
/* Where GAMG stands in for BoomerAMG, sets its cycle and smoothers. Call it after each set-up, which may make them anew. */
PetscErrorCode PCSetFallbackLevels(PC pc);
