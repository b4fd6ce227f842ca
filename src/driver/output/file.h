/* An output that takes the place of an older file only when it is committed. Not collective: for the first rank. */
#pragma once

#include "options.h"

typedef struct {
  const char *option;
  char        path[PETSC_MAX_PATH_LEN];      /* with links resolved */
  char        temporary[PETSC_MAX_PATH_LEN]; /* empty once committed, and for a device or a pipe, which is written directly */
  bool        replaces;
  FILE       *stream;
} OutputFile;

/* Fails if the file could not be written, or is one that another option names. Changes nothing. */
PetscErrorCode OutputCheck(const char option[], const char path[], const OptionNames *names);

PetscErrorCode OutputOpen(const char option[], const char path[], OutputFile *file);
PetscErrorCode OutputFlush(OutputFile *file);
/* The stream stays open, and further writes reach the file under its own name. */
PetscErrorCode OutputCommit(OutputFile *file);
/* Drops a file that was not committed. Does nothing to one that is zeroed or closed. */
void OutputClose(OutputFile *file);
