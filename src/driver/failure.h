/* Errors as one plain message on one rank, in place of PETSc's traceback on each. */
#pragma once

#include "notice.h"
#include "read/text.h"

#define InputCheck(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, __VA_ARGS__)

/* Collective. For a call that may fail on some ranks alone: then it fails on all. */
#define CallTogether(...) PetscCall(FailureShare(__VA_ARGS__))

/* Between MPI_Init() and PetscInitialize(), and between PetscFinalize() and MPI_Finalize(). */
void FailureInitialize(void);
void FailureFinalize(void);

/* Collective. Returns an error on every rank if any was given one. */
PetscErrorCode FailureShare(PetscErrorCode code);

/* Prints the message of a shared error and returns it, valid until the next error. The program may then go on. */
const char *FailureReport(void);

/* Puts "context: " before the message of code, if that is an error, and returns code. */
PetscErrorCode FailureExplain(PetscErrorCode code, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Raises a reader's error, or gives each line of its notice as a notice about the file. */
PetscErrorCode FailureCheckReader(const Reader *reader, bool succeeded, const char path[]);
