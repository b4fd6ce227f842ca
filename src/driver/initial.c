/* The state from which a solve starts: -initial_value, -initial_head or -initial_file. */
#include "read/columns.h"
#include "solver.h"

/* A row of a solution, with its center in steps that are far above rounding and far below a cell. */
typedef struct {
  double place[3], value;
} Row;

static int CompareRows(const void *a, const void *b)
{
  const double *first = ((const Row *)a)->place, *second = ((const Row *)b)->place;
  int           axis = 0;

  while (axis < 2 && first[axis] == second[axis]) axis++;
  return (first[axis] > second[axis]) - (first[axis] < second[axis]);
}

/* The offset keeps round coordinates away from where a step ends. */
static double Quantize(double coordinate, double step)
{
  return floor(coordinate / step + 0.381966);
}

static PetscErrorCode ReadColumns(const Columns *columns, PetscInt dim, double step, Row rows[])
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c <= dim; c++) {
    const char name[]   = {(char)(c < dim ? "xyz"[c] : 'p'), '\0'};
    const int  column   = ColumnsFind(columns, (const char *const[]){name, NULL});
    Reader     reader   = {0};
    bool       isFinite = true;

    InputCheck(column >= 0, "%s has no column %s", columns->path, name);
    double *values = ColumnsRead(&reader, columns, column);

    PetscCall(FailureCheckReader(&reader, values != NULL, columns->path));
    for (size_t r = 0; values && r < columns->numRows; r++) {
      isFinite = isFinite && isfinite(values[r]);
      if (c < dim) rows[r].place[c] = Quantize(values[r], step);
      else rows[r].value = values[r];
    }
    free(values);
    InputCheck(isFinite, "%s: the column %s has a value that is not finite", columns->path, name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(const char path[], PetscInt dim, double step, int *count, Row *rows[])
{
  Reader         reader = {0};
  char          *text   = TextLoad(&reader, path);
  Columns        columns;
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(FailureCheckReader(&reader, text != NULL, path));
  const bool isTable = ColumnsRecognize(path, text, &columns) && columns.numRows < INT_MAX / 4;

  *count = isTable ? (int)columns.numRows : 0;
  if (isTable) code = PetscCalloc1(*count, rows);
  if (isTable && !code) code = ReadColumns(&columns, dim, step, *rows);
  free(text);
  InputCheck(isTable, "%s is not a solution in CSV, with the header %s", path, dim == 3 ? "x,y,z,p" : "x,y,p");
  PetscCall(code);
  qsort(*rows, (size_t)*count, sizeof(Row), CompareRows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PickRows(const Domain *domain, const PetscBool active[], double step, int count, const Row rows[], PetscScalar p[])
{
  const PetscReal *centers;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscReal *x      = centers + cell * domain->dim;
    Row              wanted = {0};

    for (PetscInt d = 0; d < domain->dim; d++) wanted.place[d] = Quantize(x[d], step);
    const Row *found = rows ? bsearch(&wanted, rows, (size_t)count, sizeof(Row), CompareRows) : NULL;

    InputCheck(found || !active[cell], "it has no row for the cell at x = %.12g, y = %.12g; it must be a solution on the same cells",
               (double)x[0], (double)x[1]);
    p[cell] = found ? found->value : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetFromFile(const Domain *domain, const char path[], PetscScalar p[], Row *rows[])
{
  const PetscBool *active;
  PetscReal        step;
  PetscMPIInt      rank;
  int              count = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(SpecFASProblemGetActiveCells(domain->problem, &active));
  PetscCall(DomainGetSlack(domain, &step));
  step = step > 0 ? 1e3 * step : 1;
  CallTogether(rank == 0 ? ReadRows(path, domain->dim, step, &count, rows) : PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&count, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (rank > 0) PetscCall(PetscMalloc1(count, rows));
  PetscCallMPI(MPI_Bcast(*rows, 4 * count, MPI_DOUBLE, 0, PETSC_COMM_WORLD));
  CallTogether(PickRows(domain, active, step, count, *rows, p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode InitialStateSet(const Domain *domain, Vec *p)
{
  const PetscReal *centers;
  const char      *path  = NULL;
  Numbers          value = {1, {0}};
  PetscBool        hasValue, hasHead;
  PetscScalar     *values;
  Row             *rows = NULL;
  PetscErrorCode   code = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(OptionGetNumbers("-initial_value", 1, 1, &value, &hasValue));
  PetscCall(OptionGetNumbers("-initial_head", 1, 1, &value, &hasHead));
  PetscCall(OptionGetText("-initial_file", &path));
  InputCheck(hasValue + hasHead + (path != NULL) <= 1, "give only one of -initial_value, -initial_head and -initial_file");
  PetscCall(SpecFASProblemSetReferencePressure(domain->problem, value.values[0]));
  PetscCall(SpecFASProblemSetUp(domain->problem));
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  if (!*p) PetscCall(SpecFASProblemCreateVec(domain->problem, p));
  PetscCall(VecGetArrayWrite(*p, &values));
  for (PetscInt cell = 0; cell < domain->numCells; cell++)
    values[cell] = value.values[0] + (hasHead && domain->gravity ? centers[(cell + 1) * domain->dim - 1] : 0);
  if (path) code = FailureExplain(SetFromFile(domain, path, values, &rows), "-initial_file");
  PetscCall(VecRestoreArrayWrite(*p, &values));
  PetscCall(PetscFree(rows));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
