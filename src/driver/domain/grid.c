/* The grid that the -grid_ options describe, and its cells. */
#include "domain/grid.h"

#include <unistd.h>

/* Well under what any solver needs, so that only hopeless grids are refused. */
enum { LEAST_BYTES_PER_CELL = 250 };

static double PhysicalMemory(void)
{
  return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

/* A rank indexes the nonzeros of its rows of the Jacobian. */
static PetscErrorCode CheckSize(PetscInt dim, double numCells)
{
  const double memory = PhysicalMemory();
  PetscMPIInt  size;
  double       limit;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  limit = floor((double)PETSC_MAX_INT * PetscMin(1.0, size / (2.0 * (double)dim + 2)));
  InputCheck(numCells < limit,
             "-grid_cells and -grid_refine give %.15g cells, past the index range: this PETSc can number %.15g on %d rank%s", numCells,
             limit, size, size == 1 ? "" : "s");
  InputCheck(memory <= 0 || numCells / size * LEAST_BYTES_PER_CELL < memory,
             "-grid_cells and -grid_refine give %.15g cells, %.15g a rank, too many for %.3g GB of memory", numCells, ceil(numCells / size),
             memory / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadShape(Domain *domain, const Preset *preset, Grid *grid)
{
  PetscInt *shape = grid->fileShape, numAxes = preset->numAxes, refinement = 1, layers[2], kept[3];
  PetscBool cut;
  double    numCells = 1;

  PetscFunctionBegin;
  PetscCall(PetscArraycpy(shape, preset->cells, 3));
  PetscCall(OptionGetCounts("-grid_cells", 2, 3, shape, &numAxes));
  if (numAxes == 2) shape[2] = 1;
  domain->fileLayout = (CellFile){
      .dim = (int)numAxes, .maxCells = (size_t)fmin(INT_MAX, PhysicalMemory() > 0 ? PhysicalMemory() / LEAST_BYTES_PER_CELL : INT_MAX)};
  for (PetscInt axis = 0; numAxes && axis < 3; axis++) domain->fileLayout.shape[axis] = (size_t)shape[axis];
  if (!numAxes) PetscCall(DomainLoadPermeabilityFile(domain));
  numAxes = domain->fileLayout.dim;
  InputCheck(numAxes, "no problem is described: give -problem, -grid_cells, -dm_plex_filename, -eclipse_case or a deck as -perm_file; "
                      "-help lists the options");
  for (PetscInt axis = 0; axis < 3; axis++) shape[axis] = (PetscInt)domain->fileLayout.shape[axis];
  layers[0] = 1;
  layers[1] = shape[2];
  PetscCall(OptionGetLayers("-grid_layers", shape[2], layers, &cut));
  PetscCall(OptionGetCounts("-grid_refine", 1, 1, &refinement, NULL));
  domain->dim = grid->dim = cut && layers[0] == layers[1] ? 2 : numAxes;
  grid->bottomLayer       = layers[1] - 1;
  for (PetscInt axis = 0; axis < 3; axis++) {
    kept[axis]             = axis < 2 ? shape[axis] : layers[1] - layers[0] + 1;
    grid->refinement[axis] = axis < grid->dim ? refinement : 1;
    numCells *= (double)kept[axis] * (double)grid->refinement[axis];
  }
  PetscCall(CheckSize(grid->dim, numCells));
  InputCheck((double)shape[0] * (double)shape[1] * (double)shape[2] < (double)PETSC_MAX_INT,
             "-grid_cells: the whole grid is past the index range of this PETSc, which ends at %" PetscInt_FMT, (PetscInt)PETSC_MAX_INT);
  for (PetscInt axis = 0; axis < 3; axis++) grid->size[axis] = kept[axis] * grid->refinement[axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NumberCells(Domain *domain, Grid *grid, const char active[])
{
  const PetscInt numPositions = BoxCountPositions(&grid->box);

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(numPositions, &grid->cellAt));
  PetscCall(PetscMalloc1(numPositions, &grid->positionOf));
  PetscCall(PetscMalloc1(numPositions, &domain->filePosition));
  for (BoxCursor at = BoxStart(&grid->box); BoxNext(&grid->box, &at);) {
    const PetscInt position = GridFilePosition(grid, at.index);

    grid->cellAt[at.position] = !active || active[position] ? domain->numCells : -1;
    if (grid->cellAt[at.position] < 0) continue;
    grid->positionOf[domain->numCells]       = at.position;
    domain->filePosition[domain->numCells++] = position;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProblem(Domain *domain, const Grid *grid)
{
  PetscReal *volumes, *centers;
  PetscInt   total;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(&domain->numCells, &total, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  InputCheck(total, "-active_file leaves no cell active within -grid_layers");
  PetscCall(PetscMalloc2(domain->numCells, &volumes, domain->numCells * grid->dim, &centers));
  for (BoxCursor at = BoxStart(&grid->box); BoxNext(&grid->box, &at);) {
    const PetscInt cell = grid->cellAt[at.position];

    if (cell < 0) continue;
    volumes[cell] = 1;
    for (PetscInt axis = 0; axis < grid->dim; axis++) {
      volumes[cell] *= grid->widths[axis][at.index[axis]];
      centers[cell * grid->dim + axis] = GridCoordinate(grid, axis, at.index[axis], 0.5);
    }
  }
  PetscCall(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, grid->dim, domain->numCells, volumes, centers, &domain->problem));
  PetscCall(PetscFree2(volumes, centers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetShapes(const Domain *domain, Shapes *shapes)
{
  /* Counterclockwise in 2D. A hexahedron lists its bottom clockwise from above, and then its top counterclockwise. */
  static const PetscInt offsets[][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
  const Grid           *grid         = domain->data;
  const PetscInt        dim = grid->dim, numCorners = 1 << dim;
  Box                   vertices = grid->box;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < dim; axis++) vertices.upper[axis]++;
  shapes->numVertices = BoxCountPositions(&vertices);
  shapes->numCorners  = numCorners * domain->numCells;
  PetscCall(ShapesAllocate(domain, shapes));
  for (BoxCursor at = BoxStart(&vertices); BoxNext(&vertices, &at);) {
    for (PetscInt axis = 0; axis < dim; axis++)
      shapes->coordinates[at.position * dim + axis] = GridCoordinate(grid, axis, at.index[axis], 0);
  }
  for (BoxCursor at = BoxStart(&grid->box); BoxNext(&grid->box, &at);) {
    const PetscInt cell = grid->cellAt[at.position];

    if (cell < 0) continue;
    shapes->types[cell] = dim == 2 ? DM_POLYTOPE_QUADRILATERAL : DM_POLYTOPE_HEXAHEDRON;
    for (PetscInt c = 0; c < numCorners; c++) {
      const PetscInt *offset   = offsets[dim == 3 && c < 4 ? (4 - c) % 4 : c];
      const PetscInt  corner[] = {at.index[0] + offset[0], at.index[1] + offset[1], at.index[2] + offset[2]};

      shapes->corners[cell * numCorners + c] = BoxPosition(&vertices, corner);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Domain *domain)
{
  Grid *grid = domain->data;

  PetscFunctionBegin;
  PetscCall(PetscFree(grid->cellAt));
  PetscCall(PetscFree(grid->positionOf));
  for (int axis = 0; axis < 3; axis++) PetscCall(PetscFree2(grid->edges[axis], grid->widths[axis]));
  for (int axis = 0; axis < 3; axis++) PetscCall(PetscFree(grid->ghostAt[axis]));
  PetscCall(PetscSFDestroy(&grid->ghostSF));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Distribute(Domain *domain, const Preset *preset, char *active[])
{
  Grid *grid = domain->data;

  PetscFunctionBegin;
  PetscCall(DomainReadActiveCells(domain, active));
  if (!*active && preset->hasInactiveCells) PetscCall(Notice("-problem %s has no -active_file, so every cell is active", preset->name));
  PetscCall(GridPartition(grid, *active));
  CallTogether(NumberCells(domain, grid, *active));
  PetscCall(GridConnect(grid, *active, domain->numCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCreateGrid(const Preset *preset, Domain *domain)
{
  static const DomainOperations operations = {
      NULL, DomainRefuseFaceSet, GridSetInteriorFaces, GridSetBoundaryFaces, GridComputeFlow, GetShapes, Destroy};
  Grid          *grid;
  char          *active = NULL;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscNew(&grid));
  domain->data       = grid;
  domain->operations = &operations;
  CallTogether(ReadShape(domain, preset, grid));
  if (!domain->holdsFile) PetscCall(DomainLoadPermeabilityFile(domain));
  PetscCall(GridSetAxes(domain, preset, grid));
  code = Distribute(domain, preset, &active);
  PetscCall(PetscFree(active));
  PetscCall(code);
  PetscCall(GridListBoundaryFaces(domain));
  PetscCall(CreateProblem(domain, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}
