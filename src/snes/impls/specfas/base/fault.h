/* Bad input that one rank finds and every rank must report. Noting it first lets the finder free its memory and keep in step. */
#pragma once

#include "compat.h"

typedef struct {
  char text[1024]; /* empty until a fault is noted */
} Fault;

static inline PetscBool FaultFound(const Fault *fault)
{
  return (PetscBool)(fault->text[0] != '\0');
}

/* Not collective. Only the first fault is kept. */
void FaultNote(Fault *fault, const char format[], ...) __attribute__((format(printf, 2, 3)));
/* Gives every rank the fault of the lowest rank that has one. */
PetscErrorCode FaultShare(MPI_Comm comm, Fault *fault);
/* Shares the fault and, if there is one, raises it as an error. */
PetscErrorCode FaultRaise(MPI_Comm comm, Fault *fault);

/* Words for a message, returned by value so that a call can stand among the arguments of a format. */
typedef struct {
  char text[256];
} Phrase;

/* Adds to a phrase, and ends it with "..." when it is full. */
void PhraseAppend(Phrase *phrase, const char format[], ...) __attribute__((format(printf, 2, 3)));
/* "(x, y, z)" */
Phrase PhraseOfReals(PetscInt n, const PetscReal values[]);
