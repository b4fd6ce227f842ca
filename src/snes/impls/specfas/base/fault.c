#include "base/fault.h"

void FaultNote(Fault *fault, const char format[], ...)
{
  va_list arguments;

  if (FaultFound(fault)) return;
  va_start(arguments, format);
  (void)vsnprintf(fault->text, sizeof(fault->text), format, arguments);
  va_end(arguments);
}

PetscErrorCode FaultShare(MPI_Comm comm, Fault *fault)
{
  PetscMPIInt rank, size, finder;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  finder = FaultFound(fault) ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &finder, 1, MPI_INT, MPI_MIN, comm));
  if (finder < size) PetscCallMPI(MPI_Bcast(fault->text, (PetscMPIInt)sizeof(fault->text), MPI_CHAR, finder, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FaultRaise(MPI_Comm comm, Fault *fault)
{
  PetscFunctionBegin;
  PetscCall(FaultShare(comm, fault));
  PetscCheck(!FaultFound(fault), comm, PETSC_ERR_USER_INPUT, "%s", fault->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void PhraseAppend(Phrase *phrase, const char format[], ...)
{
  const size_t size = sizeof(phrase->text), used = strlen(phrase->text);
  va_list      arguments;
  int          length;

  va_start(arguments, format);
  length = vsnprintf(phrase->text + used, size - used, format, arguments);
  va_end(arguments);
  if (used + (size_t)length >= size) memset(phrase->text + size - 4, '.', 3);
}

Phrase PhraseOfReals(PetscInt n, const PetscReal values[])
{
  Phrase phrase = {"("};

  for (PetscInt i = 0; i < n; i++) PhraseAppend(&phrase, "%s%.9g", i ? ", " : "", (double)values[i]);
  PhraseAppend(&phrase, ")");
  return phrase;
}
