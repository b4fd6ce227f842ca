#include "common/expect.h"

static char caught[2048];

static PetscErrorCode Catch(PETSC_UNUSED MPI_Comm comm, PETSC_UNUSED int line, PETSC_UNUSED const char *function,
                            PETSC_UNUSED const char *file, PetscErrorCode error, PetscErrorType type, const char *message,
                            PETSC_UNUSED void *ctx)
{
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(caught, sizeof(caught), "%s", message);
  return error;
}

PetscErrorCode CatchErrors(void)
{
  caught[0] = '\0';
  return PetscPushErrorHandler(Catch, NULL);
}

PetscErrorCode ExpectCaught(PetscErrorCode error, const char words[])
{
  PetscFunctionBegin;
  PetscCall(PetscPopErrorHandler());
  Expect(error && strstr(caught, words), "Expected an error with \"%s\", but got \"%s\"", words, caught);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExpectClose(Vec expected, Vec found, PetscReal tolerance, const char what[])
{
  PetscReal size, error;
  Vec       difference;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(expected, &difference));
  PetscCall(VecWAXPY(difference, -1, expected, found));
  PetscCall(VecNorm(difference, NORM_2, &error));
  PetscCall(VecNorm(expected, NORM_2, &size));
  PetscCall(VecDestroy(&difference));
  Expect(size > 0 && error <= tolerance * size, "%s is off by %g of %g", what, (double)error, (double)size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaptureBegin(Capture *capture)
{
  PetscFunctionBeginUser;
  capture->file = tmpfile();
  Expect(capture->file, "No temporary file");
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, capture->file, &capture->viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CaptureExpect(Capture *capture, const char words[])
{
  char text[16384] = "";

  PetscFunctionBeginUser;
  PetscCall(PetscViewerDestroy(&capture->viewer));
  rewind(capture->file);
  text[fread(text, 1, sizeof(text) - 1, capture->file)] = '\0';
  Expect(fclose(capture->file) == 0, "Cannot close the temporary file");
  PetscCallMPI(MPI_Bcast(text, (PetscMPIInt)sizeof(text), MPI_CHAR, 0, PETSC_COMM_WORLD));
  Expect(words ? strstr(text, words) != NULL : !text[0], "Expected \"%s\" to be printed, but got \"%s\"", words ? words : "", text);
  PetscFunctionReturn(PETSC_SUCCESS);
}
