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
  InputCheck(file->shape[0] || !file->isMesh, "%s cannot go with -dm_refine, or with a mesh that is read in parallel", option);
  InputCheck(file->shape[0] * file->shape[1] * file->shape[2] <= INT_MAX, "%s: a cell file can describe at most %d cells", option, INT_MAX);
  if (rank == 0) PetscCall(FailureExplain(FailureCheckReader(&reader, CellFileRead(&reader, path, file), path), "%s", option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Eclipse's 2 and 3 mark cells that are active in one porosity of two. */
static PetscErrorCode ConvertActive(const Domain *domain, const char option[], const char path[], const double values[], char *active[])
{
  size_t numActive = 0;
  char   name[80];

  PetscFunctionBegin;
  if (!*active) {
    PetscCall(PetscMalloc1(CountPositions(domain), active));
    memset(*active, 1, CountPositions(domain));
  }
  if (!values) PetscFunctionReturn(PETSC_SUCCESS);
  for (size_t position = 0; position < CountPositions(domain); position++) {
    const double value = values[position];

    InputCheck(value == 0 || value == 1 || value == 2 || value == 3, "%s: %s: ACTNUM of cell %s is %.12g; expected 0 or 1", option, path,
               NameCell(domain, position, name), value);
    if (value == 0) (*active)[position] = 0;
    numActive += (size_t)(*active)[position];
  }
  InputCheck(numActive, "%s: %s leaves no cell active", option, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell is active if neither -active_file nor -perm_file says otherwise. Gives NULL if neither says anything. The caller frees the result, after a failure too. */
PetscErrorCode DomainReadActiveCells(const Domain *domain, char *activeByPosition[])
{
  const double  *own    = domain->permeabilityFile.arrays[ARRAY_ACTNUM];
  int            hasOwn = own != NULL;
  CellFile       file   = domain->fileLayout;
  const char    *path   = NULL;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(OptionGetText("-perm_file", &path));
  PetscCallMPI(MPI_Bcast(&hasOwn, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (hasOwn) CallTogether(ConvertActive(domain, "-perm_file", path, own, activeByPosition));
  path = NULL;
  PetscCall(OptionGetText("-active_file", &path));
  if (path) {
    file.kind = CELL_FILE_ACTIVE;
    code      = FailureShare(ReadOnFirstRank("-active_file", path, &file));
    if (!code) code = ConvertActive(domain, "-active_file", path, file.arrays[0], activeByPosition);
    CellFileFree(&file);
    CallTogether(code);
  }
  if (*activeByPosition) PetscCallMPI(MPI_Bcast(*activeByPosition, (int)CountPositions(domain), MPI_CHAR, 0, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies every stride-th number of byCell by the array's value, shift positions on. One array at a time, so that the other ranks
   never hold the whole file. A number of byCell that does not exist yet starts as 1. */
static PetscErrorCode Distribute(const Domain *domain, const double array[], PetscInt shift, PetscInt stride, PetscInt offset,
                                 PetscReal *byCell[])
{
  double *copy   = NULL;
  int     exists = array != NULL;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&exists, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (!exists) PetscFunctionReturn(PETSC_SUCCESS);
  if (!*byCell) {
    PetscCall(PetscMalloc1((size_t)domain->numCells * (size_t)stride + 1, byCell));
    for (PetscInt i = 0; i < domain->numCells * stride; i++) (*byCell)[i] = 1;
  }
  if (!array) PetscCall(PetscMalloc1(CountPositions(domain), &copy));
  PetscCallMPI(MPI_Bcast(array ? (void *)array : copy, (int)CountPositions(domain), MPI_DOUBLE, 0, PETSC_COMM_WORLD));
  if (!array) array = copy;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscInt position = domain->filePosition[cell] + shift;

    if (position >= 0 && (size_t)position < CountPositions(domain)) (*byCell)[cell * stride + offset] *= array[position];
  }
  PetscCall(PetscFree(copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The face toward larger z is the one toward k - 1. */
static PetscErrorCode DistributeFile(Domain *domain)
{
  double *const *arrays = domain->permeabilityFile.arrays;
  const PetscInt dim = domain->dim, nx = (PetscInt)domain->fileLayout.shape[0],
                 shifts[] = {1, nx, -nx * (PetscInt)domain->fileLayout.shape[1]};

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < dim; axis++) {
    PetscCall(Distribute(domain, arrays[arrays[axis] ? axis : 0], 0, dim, axis, &domain->filePermeability));
    if (domain->fileLayout.isMesh) PetscCall(Distribute(domain, arrays[ARRAY_ACTNUM], 0, dim, axis, &domain->filePermeability));
    PetscCall(Distribute(domain, arrays[(axis < 2 ? ARRAY_MULTX : ARRAY_MULTX_BACK) + axis], 0, dim, axis, &domain->multipliers));
    PetscCall(
        Distribute(domain, arrays[(axis < 2 ? ARRAY_MULTX_BACK : ARRAY_MULTX) + axis], shifts[axis], dim, axis, &domain->multipliers));
  }
  PetscCall(Distribute(domain, arrays[ARRAY_NTG], 0, 1, 0, &domain->netToGross));
  InputCheck(!domain->fileLayout.isMesh || (!domain->multipliers && !domain->netToGross),
             "-perm_file: NTG and the MULT arrays need a grid, not a mesh");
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
      const double value      = domain->filePermeability[cell * domain->dim + axis];
      const double factor     = (domain->netToGross ? domain->netToGross[cell] : 1),
                   multiplier = domain->multipliers ? domain->multipliers[cell * domain->dim + axis] : 1;

      InputCheck(factor >= 0 && multiplier >= 0 && isfinite(factor * multiplier),
                 "-perm_file: %s: NTG or a multiplier of cell %s is negative or not finite", path,
                 NameCell(domain, (size_t)domain->filePosition[cell], name));

      InputCheck(value >= 0 && isfinite(value), "-perm_file: %s: k%c of cell %s is %.12g%s, but K0 must be finite and not negative", path,
                 "xyz"[axis], NameCell(domain, (size_t)domain->filePosition[cell], name), value, isnan(value) ? " or is not given" : "");
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainLoadPermeabilityFile(Domain *domain)
{
  CellFile   *file = &domain->permeabilityFile;
  const char *path = NULL;
  struct {
    size_t shape[3];
    int    dim, isShaping;
  } found = {{0}, 0, 0};

  PetscFunctionBegin;
  PetscCall(OptionGetText("-perm_file", &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  CellFileFree(file);
  *file      = domain->fileLayout;
  file->kind = CELL_FILE_PERMEABILITY;
  CallTogether(ReadOnFirstRank("-perm_file", path, file));
  memcpy(found.shape, file->shape, sizeof(found.shape));
  found.dim       = file->dim;
  found.isShaping = !domain->fileLayout.shape[0] || file->hasCorners || file->arrays[ARRAY_ACTNUM];
  for (int array = ARRAY_DX; array < NUM_ARRAYS; array++) found.isShaping |= file->arrays[array] != NULL;
  PetscCallMPI(MPI_Bcast(&found, sizeof(found), MPI_BYTE, 0, PETSC_COMM_WORLD));
  memcpy(domain->fileLayout.shape, found.shape, sizeof(found.shape));
  domain->fileLayout.dim = found.dim;
  domain->isShapedByFile = found.isShaping && !file->isMesh ? PETSC_TRUE : PETSC_FALSE;
  domain->holdsFile      = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainReadPermeability(Domain *domain, PetscBool *needsCells)
{
  const PetscBool isOther = domain->holdsFile ? PETSC_FALSE : PETSC_TRUE;
  const char     *path    = NULL;
  PetscErrorCode  code;

  PetscFunctionBegin;
  *needsCells = PETSC_FALSE;
  PetscCall(OptionGetText("-perm_file", &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  if (isOther && !domain->isShapedByFile) PetscCall(DomainLoadPermeabilityFile(domain));
  if (isOther) *needsCells = domain->isShapedByFile;
  if (*needsCells) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree(domain->filePermeability));
  PetscCall(PetscFree(domain->netToGross));
  PetscCall(PetscFree(domain->multipliers));
  code = DistributeFile(domain);
  CellFileFree(&domain->permeabilityFile);
  domain->holdsFile = PETSC_FALSE;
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
