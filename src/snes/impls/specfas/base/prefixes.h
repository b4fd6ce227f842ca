/* The options prefixes of the solvers on a level. */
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

/* Each begins with the owner's own prefix. */
PetscErrorCode PrefixesFind(PetscObject owner, PetscInt depth, PetscBool isCoarsest, Prefixes *prefixes);
/* Whether, under any of them, some option's name begins with stem, such as "pc_hypre_". Marks no option as used. */
PetscErrorCode PrefixesHaveOption(const Prefixes *prefixes, const char stem[], PetscBool *found);
/* Has the KSP read its options once for each prefix, with infix appended to it. */
PetscErrorCode PrefixesApplyToKSP(const Prefixes *prefixes, const char infix[], KSP ksp);
