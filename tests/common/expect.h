/* The checks of the C tests. */
#pragma once

#include <petscvec.h>

#include "compat.h"

/* Not PETSC_ERR_PLIB, whose value is the exit status of a skipped test. */
#define Expect(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_USER, __VA_ARGS__)

/* The call must fail on this rank, with the words in its message. */
#define ExpectError(call, words)                                                                                                           \
  do {                                                                                                                                     \
    PetscCall(CatchErrors());                                                                                                              \
    PetscCall(ExpectCaught((call), words));                                                                                                \
  } while (0)

PetscErrorCode CatchErrors(void);
PetscErrorCode ExpectCaught(PetscErrorCode error, const char words[]);

/* In the 2-norm, relative to that of expected. */
PetscErrorCode ExpectClose(Vec expected, Vec found, PetscReal tolerance, const char what[]);

/* What is printed to the viewer between the two calls must have the words or, if those are NULL, be empty. */
typedef struct {
  FILE       *file;
  PetscViewer viewer;
} Capture;

PetscErrorCode CaptureBegin(Capture *capture);
PetscErrorCode CaptureExpect(Capture *capture, const char words[]);
