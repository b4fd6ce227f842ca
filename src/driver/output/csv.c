/* The first rank asks each rank in turn for its rows, a block at a time, so that it never holds more than one block. */
#include "output/solution.h"

enum { BLOCK_SIZE = 1 << 20, LONGEST_ROW = 128 };

/* Formats rows from *cell on until the block is full or the cells end. An empty block ends a rank's rows. */
static PetscErrorCode FormatBlock(const Domain *domain, Vec p, const PetscBool active[], PetscInt *cell, char block[BLOCK_SIZE],
                                  int *length)
{
  const PetscScalar *pressure;
  const PetscReal   *centers;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  PetscCall(VecGetArrayRead(p, &pressure));
  for (*length = 0; *cell < domain->numCells && *length < BLOCK_SIZE - LONGEST_ROW; ++*cell) {
    if (!active[*cell]) continue;
    for (PetscInt d = 0; d < domain->dim; d++)
      *length += snprintf(block + *length, LONGEST_ROW / 4, "%.17g,", (double)centers[*cell * domain->dim + d]);
    *length += snprintf(block + *length, LONGEST_ROW / 4, "%.17g\n", (double)pressure[*cell]);
  }
  PetscCall(VecRestoreArrayRead(p, &pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolutionWriteCSV(OutputFile *file, const Domain *domain, Vec p)
{
  MPI_Comm         comm = PetscObjectComm((PetscObject)p);
  MPI_Status       status;
  PetscMPIInt      rank, size, tag;
  PetscInt         cell = 0;
  char            *block;
  int              length = 0;
  const PetscBool *active;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscCommGetNewTag(comm, &tag));
  PetscCall(SpecFASProblemGetActiveCells(domain->problem, &active));
  PetscCall(PetscMalloc1(BLOCK_SIZE, &block));
  if (rank == 0) (void)fputs(domain->dim == 3 ? "x,y,z,p\n" : "x,y,p\n", file->stream);
  do {
    PetscCall(FormatBlock(domain, p, active, &cell, block, &length));
    if (rank == 0) (void)fwrite(block, 1, (size_t)length, file->stream);
    else PetscCallMPI(MPI_Ssend(block, length, MPI_CHAR, 0, tag, comm));
  } while (length);
  for (PetscMPIInt other = 1; rank == 0 && other < size; other += !length) {
    PetscCallMPI(MPI_Recv(block, BLOCK_SIZE, MPI_CHAR, other, tag, comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_CHAR, &length));
    (void)fwrite(block, 1, (size_t)length, file->stream);
  }
  PetscCall(PetscFree(block));
  PetscFunctionReturn(PETSC_SUCCESS);
}
