#include "failure.h"
#include "printable.h"

#include <errno.h>
#include <stdarg.h>
#include <time.h>

/* How long a rank that failed waits for the others, which may be held in a collective call that it has left. */
enum { PATIENCE_SECONDS = 10 };

static struct {
  MPI_Comm comm; /* of its own, since a rank may come here while the others use any of PETSc's */
  bool     shared;
  char     message[2048];
} failure;

/* PETSc 3.18 reports a failed allocation with a line number as the code and a function's name as the message. */
static bool IsOutOfMemory(PetscErrorCode code, const char *message)
{
  return code == PETSC_ERR_MEM || (errno == ENOMEM && message && !strchr(message, ' '));
}

static PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code, PetscErrorType type,
                                  const char *message, void *context)
{
  PetscBool traceback = PETSC_FALSE;

  if (PetscInitializeCalled && !PetscFinalizeCalled) (void)PetscOptionsHasName(NULL, NULL, "-error_traceback", &traceback);
  if (traceback) (void)PetscTraceBackErrorHandler(comm, line, function, file, code, type, message, context);
  if (type == PETSC_ERROR_REPEAT) return code;
  if (!message || !*message) (void)PetscErrorMessage(code, &message, NULL);
  (void)snprintf(failure.message, sizeof(failure.message), "%s%s", IsOutOfMemory(code, message) ? "out of memory: " : "",
                 message ? message : "");
  failure.shared = false;
  return code;
}

void FailureInitialize(void)
{
  MPI_Comm_dup(MPI_COMM_WORLD, &failure.comm);
  (void)PetscPushErrorHandler(KeepMessage, NULL);
}

/* The handler stays, since it was allocated before PETSc chose the allocator that would free it. */
void FailureFinalize(void)
{
  MPI_Comm_free(&failure.comm);
}

static void PrintMessage(void)
{
  char text[sizeof(failure.message)];

  memcpy(text, failure.message, sizeof(text));
  (void)fflush(stdout);
  (void)fprintf(stderr, "error: %s\n", MakePrintable(text));
}

/* A rank that gives up leaves without MPI_Finalize(), upon which the launcher ends the others. */
static void WaitOrGiveUp(MPI_Request *request, int rank)
{
  const struct timespec pause    = {0, 1000000};
  const double          deadline = MPI_Wtime() + PATIENCE_SECONDS + (rank > 0 ? 1 + PetscLog2Real(rank) : 0);
  int                   done     = 0;

  while (MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done) {
    if (MPI_Wtime() > deadline) {
      PrintMessage();
      _Exit(1);
    }
    nanosleep(&pause, NULL);
  }
}

PetscErrorCode FailureShare(PetscErrorCode code)
{
  MPI_Request request;
  int         rank, size, first;

  if (code && failure.shared) return code;
  MPI_Comm_rank(failure.comm, &rank);
  MPI_Comm_size(failure.comm, &size);
  first = code ? rank : size;
  MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, failure.comm, &request);
  if (code) WaitOrGiveUp(&request, rank);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (first == size) return code;
  MPI_Bcast(failure.message, sizeof(failure.message), MPI_CHAR, first, failure.comm);
  failure.shared = true;
  return code ? code : PETSC_ERR_USER_INPUT;
}

const char *FailureReport(void)
{
  int rank;

  MPI_Comm_rank(failure.comm, &rank);
  if (rank == 0) PrintMessage();
  failure.shared = false;
  return failure.message;
}

PetscErrorCode FailureExplain(PetscErrorCode code, const char *format, ...)
{
  char    text[sizeof(failure.message)];
  va_list arguments;

  if (!code) return code;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  (void)PetscStrlcat(text, ": ", sizeof(text));
  (void)PetscStrlcat(text, failure.message, sizeof(text));
  (void)PetscStrncpy(failure.message, text, sizeof(failure.message));
  return code;
}

PetscErrorCode FailureCheckReader(const Reader *reader, bool succeeded, const char path[])
{
  PetscFunctionBegin;
  InputCheck(succeeded, "%s", reader->error);
  for (const char *line = reader->notice; *line; line += strspn(line, "\n")) {
    const size_t length = strcspn(line, "\n");

    PetscCall(Notice("%s: %.*s", path, (int)length, line));
    line += length;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
