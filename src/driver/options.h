/* Strict reading of the options database: PETSc's own readers let surplus values, NaN and missing values pass. */
#pragma once

#include "failure.h"

typedef struct {
  PetscInt  count;
  PetscReal values[6]; /* as many as a box has */
} Numbers;

/* The names, without the dash, of the options that the user gave or sweeps. Options such as -dirichlet_NAME are found here. */
typedef struct {
  PetscInt   count;
  char     **names;
  PetscBool *used;
} OptionNames;

/* These leave the result alone if the option is absent. given may be NULL. */
PetscErrorCode OptionGetText(const char option[], const char *text[]);
PetscErrorCode OptionGetNumbers(const char option[], PetscInt fewest, PetscInt most, Numbers *numbers, PetscBool *given);
PetscErrorCode OptionGetReal(const char option[], PetscReal *value);
PetscErrorCode OptionGetCounts(const char option[], PetscInt fewest, PetscInt most, PetscInt counts[], PetscInt *numGiven);
PetscErrorCode OptionGetLayers(const char option[], PetscInt numLayers, PetscInt layers[2], PetscBool *given);
PetscErrorCode OptionGetChoice(const char option[], const char *const choices[], PetscInt *choice);
PetscErrorCode OptionGetBool(const char option[], PetscBool *value);

/* count positive numbers, or one for all; n*v stands for n of them. */
PetscErrorCode OptionGetSizes(const char option[], PetscInt count, PetscReal sizes[], PetscBool *given);
/* a1,b1,a2,b2,... with a <= b in each pair. */
PetscErrorCode OptionGetIntervals(const char option[], PetscInt fewest, PetscInt most, Numbers *ends);

/* Whether a name fits a pattern with at most one *, which stands for the stem. Ignores case, as PETSc does. stem may be NULL. */
PetscBool OptionNameMatches(const char name[], const char pattern[], char stem[PETSC_MAX_OPTION_NAME]);

PetscErrorCode OptionNamesCreate(OptionNames *names);
PetscErrorCode OptionNamesAdd(OptionNames *names, const char name[]);
PetscBool      OptionNamesInclude(const OptionNames *names, const char pattern[]);
PetscErrorCode OptionNamesNoteUse(OptionNames *names);
PetscErrorCode OptionNamesWarnOfUnused(OptionNames *names);
PetscErrorCode OptionNamesDestroy(OptionNames *names);

PetscErrorCode OptionsWarnOfStrayArguments(int argc, char *const argv[]);
/* The screen with which -help opens, and the whole list. */
extern const char helpIntroduction[];
PetscErrorCode    OptionsPrintHelp(void);
