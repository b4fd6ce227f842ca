#include "output/solution.h"

static const char option[] = "-solution_file";

static bool HasExtension(const char path[], const char extension[])
{
  const char *dot = strrchr(path, '.');

  return dot && OptionNameMatches(dot + 1, extension, NULL);
}

PetscErrorCode SolutionCheckFile(const char path[], const OptionNames *names)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  InputCheck(HasExtension(path, "csv") || HasExtension(path, "vtu"), "%s %s: expected the extension .csv or .vtu", option, path);
  CallTogether(rank == 0 ? OutputCheck(option, path, names) : PETSC_SUCCESS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(const char path[], const Domain *domain, const Solver *solver, OutputFile *file)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  CallTogether(rank == 0 ? OutputOpen(option, path, file) : PETSC_SUCCESS);
  CallTogether(HasExtension(path, "csv") ? SolutionWriteCSV(file, domain, solver->solution) : SolutionWriteVTU(file, domain, solver));
  CallTogether(rank == 0 ? OutputCommit(file) : PETSC_SUCCESS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolutionWrite(const char path[], const Domain *domain, const Solver *solver)
{
  OutputFile           file = {0};
  const PetscErrorCode code = Write(path, domain, solver, &file);

  OutputClose(&file);
  return code;
}
