/* Brings the values of -active_file and -perm_file to the cells. Rank 0 alone reads, so a file may be a pipe. */
#include "domain/domain.h"

static size_t CountPositions(const Domain *domain)
{
  return domain->fileLayout.shape[0] * domain->fileLayout.shape[1] * domain->fileLayout.shape[2];
}

static const char *NameCell(const Domain *domain, size_t position, char name[80])
{
  const size_t nx = domain->fileLayout.shape[0], ny = domain->fileLayout.shape[1];

  if (domain->conditionLabel) (void)snprintf(name, 80, "%zu", position + 1);
  else (void)snprintf(name, 80, "(%zu, %zu, %zu)", position % nx + 1, position / nx % ny + 1, position / (nx * ny) + 1);
  return name;
}

static PetscErrorCode ReadOnFirstRank(const char option[], const char path[], CellFile *file)
{
  Reader      reader = {0};
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  InputCheck(file->shape[0], "%s cannot go with -dm_refine, or with a mesh that is read in parallel", option);
  InputCheck(file->shape[0] * file->shape[1] * file->shape[2] <= INT_MAX, "%s: a cell file can describe at most %d cells", option, INT_MAX);
  if (rank == 0) PetscCall(FailureExplain(FailureCheckReader(&reader, CellFileRead(&reader, path, file), path), "%s", option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Eclipse's 2 and 3 mark cells that are active in one porosity of two. */
static PetscErrorCode ConvertActive(const Domain *domain, const char path[], const double values[], char *active[])
{
  size_t numActive = 0;
  char   name[80];

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(CountPositions(domain), active));
  if (!values) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t position = 0; position < CountPositions(domain); position++) {
    const double value = values[position];

    InputCheck(value == 0 || value == 1 || value == 2 || value == 3, "-active_file: %s: ACTNUM of cell %s is %.12g; expected 0 or 1", path,
               NameCell(domain, position, name), value);
    (*active)[position] = (char)(value != 0);
    numActive += value != 0;
  }
  InputCheck(numActive, "-active_file: %s leaves no cell active", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives NULL without -active_file. The caller frees the result, after a failure too. */
PetscErrorCode DomainReadActiveCells(const Domain *domain, char *activeByPosition[])
{
  CellFile       file = domain->fileLayout;
  const char    *path = NULL;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(OptionGetText("-active_file", &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  file.kind = CELL_FILE_ACTIVE;
  code      = FailureShare(ReadOnFirstRank("-active_file", path, &file));
  if (!code) code = ConvertActive(domain, path, file.arrays[0], activeByPosition);
  CellFileFree(&file);
  CallTogether(code);
  PetscCallMPI(MPI_Bcast(*activeByPosition, (int)CountPositions(domain), MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One array at a time, so that the other ranks never hold the whole file. */
static PetscErrorCode Distribute(Domain *domain, const CellFile *file, PetscInt axis)
{
  const double *array = file->arrays[axis] ? file->arrays[axis] : file->arrays[0];
  double       *copy  = NULL;

  PetscFunctionBegin;
  if (!array) PetscCall(PetscMalloc1(CountPositions(domain), &copy));
  PetscCallMPI(MPI_Bcast(array ? (void *)array : copy, (int)CountPositions(domain), MPI_DOUBLE, 0, PETSC_COMM_WORLD));
  if (!array) array = copy;
  for (PetscInt cell = 0; cell < domain->numCells; cell++)
    domain->filePermeability[cell * domain->dim + axis] = array[domain->filePosition[cell]];
  PetscCall(PetscFree(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Inactive cells often hold a mark such as -999, so only the cells in use are checked. */
static PetscErrorCode CheckPermeability(const Domain *domain, const char path[])
{
  char name[80];

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    if (domain->switchedOff && domain->switchedOff[cell]) continue;
    for (PetscInt axis = 0; axis < domain->dim; axis++) {
      const double value = domain->filePermeability[cell * domain->dim + axis];

      InputCheck(value >= 0 && isfinite(value), "-perm_file: %s: k%c of cell %s is %.12g%s, but K0 must be finite and not negative", path,
                 "xyz"[axis], NameCell(domain, (size_t)domain->filePosition[cell], name), value, isnan(value) ? " or is not given" : "");
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainReadPermeability(Domain *domain)
{
  CellFile       file = domain->fileLayout;
  const char    *path = NULL;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscFree(domain->filePermeability));
  PetscCall(OptionGetText("-perm_file", &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1((size_t)domain->numCells * (size_t)domain->dim, &domain->filePermeability));
  file.kind = CELL_FILE_PERMEABILITY;
  code      = FailureShare(ReadOnFirstRank("-perm_file", path, &file));
  for (PetscInt axis = 0; !code && axis < domain->dim; axis++) code = Distribute(domain, &file, axis);
  CellFileFree(&file);
  PetscCall(code);
  CallTogether(CheckPermeability(domain, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PickNumbers(const Domain *domain, const char option[], const char path[], const double values[], PetscInt byCell[])
{
  char name[80];

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const double value = values[domain->filePosition[cell]];

    InputCheck(value == floor(value) && fabs(value) <= INT_MAX, "%s: %s: cell %s has the value %.12g; expected a whole number", option,
               path, NameCell(domain, (size_t)domain->filePosition[cell], name), value);
    byCell[cell] = (PetscInt)value;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainReadCellNumbers(const Domain *domain, const char option[], PetscInt *byCell[])
{
  CellFile       file = domain->fileLayout;
  const char    *path = NULL;
  PetscErrorCode code;

  PetscFunctionBegin;
  *byCell = NULL;
  PetscCall(OptionGetText(option, &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(domain->numCells + 1, byCell));
  file.kind = CELL_FILE_NUMBERS;
  code      = FailureShare(ReadOnFirstRank(option, path, &file));
  if (!code) {
    if (!file.arrays[0]) file.arrays[0] = calloc(CountPositions(domain), sizeof(double));
    PetscCallMPI(MPI_Bcast(file.arrays[0], (int)CountPositions(domain), MPI_DOUBLE, 0, PETSC_COMM_WORLD));
    code = PickNumbers(domain, option, path, file.arrays[0], *byCell);
  }
  CellFileFree(&file);
  CallTogether(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
