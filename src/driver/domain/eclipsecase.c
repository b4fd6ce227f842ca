/* The domain of -eclipse_case: a corner-point grid, with the transmissibilities of its simulator. Each rank reads the files, and takes
   a run of the active cells. */
#include "domain/domain.h"
#include "read/eclipse.h"

#include <strings.h>
#include <unistd.h>

typedef struct {
  EclipseCase model;
  PetscInt    firstCell, numFaces;
  PetscInt   *faces; /* two positions each */
} Reservoir;

typedef struct {
  double center[3], volume;
  double faceCenter[6][3], normal[6][3]; /* by side of the indices i, j, k; a normal has the face's area as its length */
} Block;

static double Dot(const double a[3], const double b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double Reach(const Block *block, int face)
{
  double toFace[3];

  for (int d = 0; d < 3; d++) toFace[d] = block->faceCenter[face][d] - block->center[d];
  return fabs(Dot(toFace, block->normal[face]));
}

static Block MeasureBlock(const EclipseCase *model, size_t position)
{
  Block  block = {0};
  double corners[8][3];

  EclipseCaseGetCorners(model, position, corners);
  for (int i = 0; i < 24; i++) block.center[i % 3] += corners[i / 3][i % 3] / 8;
  for (int face = 0; face < 6; face++) {
    const int base = (face % 2) << face / 2, u = 1 << (face / 2 + 1) % 3, v = 1 << (face / 2 + 2) % 3;
    double    a[3], b[3];

    for (int d = 0; d < 3; d++) {
      block.faceCenter[face][d] = (corners[base][d] + corners[base + u][d] + corners[base + v][d] + corners[base + u + v][d]) / 4;
      a[d]                      = corners[base + u + v][d] - corners[base][d];
      b[d]                      = corners[base + v][d] - corners[base + u][d];
    }
    for (int d = 0; d < 3; d++) block.normal[face][d] = (a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3]) / 2;
    block.volume += Reach(&block, face) / 3;
  }
  return block;
}

/* k runs down, so the side zmin is its upper end. */
static int FaceOfSide(PetscInt side)
{
  return (int)(side < 4 ? side : side ^ 1);
}

static bool IsOwn(const Domain *domain, long active)
{
  const PetscInt first = ((const Reservoir *)domain->data)->firstCell;

  return active >= first && active < first + domain->numCells;
}

static void AddFace(Domain *domain, size_t from, size_t to, double transmissibility, PetscInt cells[], PetscReal halves[])
{
  Reservoir     *reservoir = domain->data;
  const long    *activeOf  = reservoir->model.activeOf;
  const PetscInt f         = reservoir->numFaces;

  if (!IsOwn(domain, activeOf[from]) || activeOf[to] < 0 || from == to) return;
  reservoir->faces[2 * f]     = (PetscInt)from;
  reservoir->faces[2 * f + 1] = (PetscInt)to;
  cells[2 * f]                = (PetscInt)activeOf[from];
  cells[2 * f + 1]            = (PetscInt)activeOf[to];
  halves[2 * f] = halves[2 * f + 1] = 2 * transmissibility;
  reservoir->numFaces++;
}

static PetscErrorCode SetInteriorFaces(Domain *domain)
{
  Reservoir          *reservoir = domain->data;
  const EclipseCase  *model     = &reservoir->model;
  const EclipseArray *arrays    = model->arrays;
  const size_t        room      = 2 * (3 * (size_t)domain->numCells + arrays[ECL_NNC1].count + 1);
  PetscInt           *cells;
  PetscReal          *halves;
  PetscErrorCode      code;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(room, &reservoir->faces));
  PetscCall(PetscMalloc2(room, &cells, room, &halves));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const size_t position = (size_t)domain->filePosition[cell];

    for (size_t axis = 0, stride = 1; axis < 3; stride *= model->shape[axis++]) {
      if (position / stride % model->shape[axis] + 1 < model->shape[axis])
        AddFace(domain, position, position + stride, arrays[ECL_TRANX + axis].values[reservoir->firstCell + cell], cells, halves);
    }
  }
  for (size_t i = 0; i < arrays[ECL_NNC1].count; i++)
    AddFace(domain, (size_t)arrays[ECL_NNC1].values[i] - 1, (size_t)arrays[ECL_NNC2].values[i] - 1, arrays[ECL_TRANNNC].values[i], cells,
            halves);
  code = SpecFASProblemSetInteriorFaces(domain->problem, reservoir->numFaces, cells, halves);
  PetscCall(PetscFree2(cells, halves));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A closed face conducts nothing, so that a cell which nothing connects is inactive. Every cell has such a face, on no side. */
static PetscErrorCode SetBoundaryFaces(Domain *domain)
{
  const Reservoir *reservoir  = domain->data;
  const double    *netToGross = reservoir->model.arrays[ECL_NTG].values;
  const PetscInt   count      = domain->numBoundaryFaces;
  PetscInt        *cells, *sets;
  PetscReal       *halves, *areas, *centers;
  PetscErrorCode   code;

  PetscFunctionBegin;
  PetscCall(PetscCalloc5(count, &cells, count, &sets, count, &halves, count, &areas, 3 * count, &centers));
  for (PetscInt f = 0; f < count; f++) {
    const BoundaryFace *face = &domain->boundaryFaces[f];

    cells[f] = face->number;
    sets[f]  = face->condition;
    areas[f] = 1;
    PetscCall(PetscArraycpy(centers + 3 * f, face->center, 3));
    if (face->condition < 0) continue;
    const Block block = MeasureBlock(&reservoir->model, (size_t)domain->filePosition[face->number]);
    const int   side  = FaceOfSide(face->side);
    double      toFace[3];

    for (int d = 0; d < 3; d++) toFace[d] = face->center[d] - block.center[d];
    areas[f] = sqrt(Dot(block.normal[side], block.normal[side]));
    if (Dot(toFace, toFace) > 0)
      halves[f] = reservoir->model.darcy * DomainPermeability(domain, face->number, side / 2) * Reach(&block, side) / Dot(toFace, toFace);
    if (netToGross && side < 4) halves[f] *= netToGross[reservoir->firstCell + face->number];
  }
  code = SpecFASProblemSetBoundaryFaces(domain->problem, count, cells, halves, areas, centers, sets);
  PetscCall(PetscFree5(cells, sets, halves, areas, centers));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListBoundaryFaces(Domain *domain)
{
  const EclipseCase *model = &((Reservoir *)domain->data)->model;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(7 * (size_t)domain->numCells, &domain->boundaryFaces));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const Block block = MeasureBlock(model, (size_t)domain->filePosition[cell]);
    PetscInt    indices[3];

    DomainGetCellIndices(domain, cell, indices);
    for (PetscInt side = -1; side < 6; side++) {
      const int     face   = FaceOfSide(PetscMax(side, 0));
      const double *center = block.faceCenter[face];

      if (side >= 0 && (size_t)indices[side / 2] != (face % 2 ? model->shape[side / 2] : 1)) continue;
      domain->boundaryFaces[domain->numBoundaryFaces++] = (BoundaryFace){cell, side, -1, {center[0], center[1], center[2]}};
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mean velocity is the sum of each outflow times the way to its face, over the volume. A connection lies midway. */
static PetscErrorCode ComputeFlow(const Domain *domain, Vec p, PetscReal outflow[], PetscReal velocity[])
{
  const Reservoir   *reservoir = domain->data;
  const PetscReal   *volumes, *centers;
  const PetscScalar *moments;
  PetscReal         *interior;
  Vec                sums;

  PetscFunctionBegin;
  if (!velocity) PetscFunctionReturn(SpecFASProblemComputeFluxes(domain->problem, p, NULL, outflow));
  PetscCall(PetscMalloc1(reservoir->numFaces + 1, &interior));
  PetscCall(SpecFASProblemComputeFluxes(domain->problem, p, interior, outflow));
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, &volumes, &centers));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 3 * domain->numCells, PETSC_DETERMINE, &sums));
  for (PetscInt f = 0; f < reservoir->numFaces; f++) {
    const PetscInt *ends = reservoir->faces + 2 * f;
    const Block     from = MeasureBlock(&reservoir->model, (size_t)ends[0]), to = MeasureBlock(&reservoir->model, (size_t)ends[1]);

    for (PetscInt i = 0; i < 6; i++)
      PetscCall(VecSetValue(sums, 3 * (PetscInt)reservoir->model.activeOf[ends[i / 3]] + i % 3,
                            interior[f] * (to.center[i % 3] - from.center[i % 3]) / 2, ADD_VALUES));
  }
  PetscCall(VecAssemblyBegin(sums));
  PetscCall(VecAssemblyEnd(sums));
  PetscCall(VecGetArrayRead(sums, &moments));
  for (PetscInt i = 0; i < 3 * domain->numCells; i++) velocity[i] = moments[i] / volumes[i / 3];
  PetscCall(VecRestoreArrayRead(sums, &moments));
  for (PetscInt i = 0; i < 3 * domain->numBoundaryFaces; i++) {
    const BoundaryFace *face = &domain->boundaryFaces[i / 3];

    velocity[3 * face->number + i % 3] +=
        outflow[i / 3] * (face->center[i % 3] - centers[3 * face->number + i % 3]) / volumes[face->number];
  }
  PetscCall(VecDestroy(&sums));
  PetscCall(PetscFree(interior));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells share no vertices, since faults part them. */
static PetscErrorCode GetShapes(const Domain *domain, Shapes *shapes)
{
  static const int order[8] = {4, 6, 7, 5, 0, 1, 3, 2};
  double           corners[8][3];

  PetscFunctionBegin;
  shapes->numVertices = shapes->numCorners = 8 * domain->numCells;
  PetscCall(ShapesAllocate(domain, shapes));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    EclipseCaseGetCorners(&((const Reservoir *)domain->data)->model, (size_t)domain->filePosition[cell], corners);
    shapes->types[cell] = DM_POLYTOPE_HEXAHEDRON;
    for (int c = 0; c < 8; c++) shapes->corners[8 * cell + c] = 8 * cell + order[c];
    for (int i = 0; i < 24; i++) shapes->coordinates[24 * cell + i] = corners[i / 3][i % 3];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Domain *domain)
{
  Reservoir *reservoir = domain->data;

  PetscFunctionBegin;
  EclipseCaseFree(&reservoir->model);
  PetscCall(PetscFree(reservoir->faces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The name may end in the extension of any of the case's files. */
static PetscErrorCode Read(const char name[], EclipseCase *model)
{
  const char *dot    = strrchr(name, '.');
  const bool  isFile = dot && (!strcasecmp(dot, ".egrid") || !strcasecmp(dot, ".init") || !strcasecmp(dot, ".data"));
  const int   length = (int)(isFile ? (size_t)(dot - name) : strlen(name));
  char        paths[2][PETSC_MAX_PATH_LEN];
  Reader      reader = {0};

  PetscFunctionBegin;
  for (int f = 0; f < 2; f++) {
    (void)snprintf(paths[f], sizeof(paths[f]), "%.*s.%s", length, name, f ? "init" : "egrid");
    if (access(paths[f], F_OK)) (void)snprintf(paths[f], sizeof(paths[f]), "%.*s.%s", length, name, f ? "INIT" : "EGRID");
  }
  PetscCall(FailureExplain(FailureCheckReader(&reader, EclipseCaseRead(&reader, paths[0], paths[1], model), name), "-eclipse_case"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateCells(Domain *domain)
{
  const Reservoir   *reservoir = domain->data;
  const EclipseCase *model     = &reservoir->model;
  PetscReal         *volumes, *centers;
  PetscErrorCode     code;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(domain->numCells + 1, &domain->filePosition));
  PetscCall(PetscMalloc1(3 * domain->numCells + 1, &domain->filePermeability));
  PetscCall(PetscMalloc2(domain->numCells, &volumes, 3 * domain->numCells, &centers));
  for (size_t position = 0; position < model->shape[0] * model->shape[1] * model->shape[2]; position++) {
    if (!IsOwn(domain, model->activeOf[position])) continue;
    const PetscInt cell         = (PetscInt)model->activeOf[position] - reservoir->firstCell;
    const Block    block        = MeasureBlock(model, position);
    double         permeability = 0; /* an axis without its own takes that of the one before */

    domain->filePosition[cell] = (PetscInt)position;
    volumes[cell]              = block.volume;
    for (int d = 0; d < 3; d++) {
      if (model->arrays[ECL_PERMX + d].values) permeability = model->arrays[ECL_PERMX + d].values[model->activeOf[position]];
      centers[3 * cell + d]                  = block.center[d];
      domain->filePermeability[3 * cell + d] = permeability;
    }
  }
  code = SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 3, domain->numCells, volumes, centers, &domain->problem);
  PetscCall(PetscFree2(volumes, centers));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCreateEclipseCase(const char name[], Domain *domain)
{
  static const DomainOperations operations = {NULL, DomainRefuseFaceSet, NULL, SetBoundaryFaces, ComputeFlow, GetShapes, Destroy};
  Reservoir                    *reservoir;
  PetscInt                      total;

  PetscFunctionBegin;
  PetscCall(PetscNew(&reservoir));
  domain->data       = reservoir;
  domain->operations = &operations;
  domain->dim        = 3;
  domain->scale      = (Numbers){3, {1, 1, 1}};
  CallTogether(Read(name, &reservoir->model));
  domain->fileLayout = (CellFile){.dim = 3, .shape = {reservoir->model.shape[0], reservoir->model.shape[1], reservoir->model.shape[2]}};
  domain->numCells   = PETSC_DECIDE;
  total              = (PetscInt)reservoir->model.numActive;
  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &domain->numCells, &total));
  PetscCallMPI(MPI_Scan(&domain->numCells, &reservoir->firstCell, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  reservoir->firstCell -= domain->numCells;
  PetscCall(CreateCells(domain));
  PetscCall(SetInteriorFaces(domain));
  PetscCall(ListBoundaryFaces(domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
