/* The active cells go to the first rank, which writes them through a DMPlex of its own. The file then has one piece: meshio reads
   only the last of several, and PETSc's writer cannot handle a rank without cells. */
#include "output/solution.h"

#include <petscfv.h>

/* Replaces an array by those of all ranks on the first, and by nothing on the others. */
static PetscErrorCode Gather(MPI_Datatype unit, size_t unitSize, PetscInt *count, void *array)
{
  PetscMPIInt rank, size, own, *counts, *starts;
  PetscInt64  total = *count;
  void       *all   = NULL;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPIU_INT64, MPI_SUM, PETSC_COMM_WORLD));
  InputCheck(total * (PetscInt64)unitSize < INT_MAX / 2, "-solution_file: the cells are too many for a VTU file; write a CSV file");
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  own = (PetscMPIInt)*count;
  PetscCall(PetscCalloc2(size, &counts, size, &starts));
  PetscCallMPI(MPI_Gather(&own, 1, MPI_INT, counts, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  for (PetscMPIInt r = 1; r < size; r++) starts[r] = starts[r - 1] + counts[r - 1];
  *count = rank == 0 ? (PetscInt)total : 0;
  PetscCall(PetscMalloc((size_t)*count * unitSize, &all));
  PetscCallMPI(MPI_Gatherv(*(void **)array, own, unit, all, counts, starts, unit, 0, PETSC_COMM_WORLD));
  PetscCall(PetscFree2(counts, starts));
  PetscCall(PetscFree(*(void **)array));
  *(void **)array = all;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt CountCorners(PetscInt type)
{
  return DMPolytopeTypeGetNumVertices((DMPolytopeType)type);
}

static PetscErrorCode GatherShapes(const Domain *domain, const PetscBool active[], Shapes *shapes, PetscInt *numCells)
{
  PetscInt firstVertex, numCoordinates, from = 0;

  PetscFunctionBegin;
  PetscCall(domain->operations->getShapes(domain, shapes));
  PetscCallMPI(MPI_Scan(&shapes->numVertices, &firstVertex, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  firstVertex -= shapes->numVertices;
  *numCells = shapes->numCorners = 0;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscInt count = CountCorners(shapes->types[cell]);

    for (PetscInt c = 0; c < count && active[cell]; c++) shapes->corners[shapes->numCorners++] = firstVertex + shapes->corners[from + c];
    if (active[cell]) shapes->types[(*numCells)++] = shapes->types[cell];
    from += count;
  }
  numCoordinates = shapes->numVertices * domain->dim;
  PetscCall(Gather(MPIU_REAL, sizeof(PetscReal), &numCoordinates, &shapes->coordinates));
  PetscCall(Gather(MPIU_INT, sizeof(PetscInt), numCells, &shapes->types));
  PetscCall(Gather(MPIU_INT, sizeof(PetscInt), &shapes->numCorners, &shapes->corners));
  shapes->numVertices = numCoordinates / domain->dim;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GatherField(const Domain *domain, const PetscBool active[], Field *field)
{
  PetscInt count = 0;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < domain->numCells * field->numComponents; i++) {
    if (active[i / field->numComponents]) field->values[count++] = field->values[i];
  }
  PetscCall(Gather(MPIU_REAL, sizeof(PetscReal), &count, &field->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* DMPlex would take a vertex of no cell for a cell. Vertices keep their order. */
static PetscErrorCode DropUnusedVertices(PetscInt dim, Shapes *shapes)
{
  PetscInt *number, kept = 0;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(shapes->numVertices, &number));
  for (PetscInt c = 0; c < shapes->numCorners; c++) number[shapes->corners[c]] = 1;
  for (PetscInt v = 0; v < shapes->numVertices; v++) {
    if (!number[v]) continue;
    for (PetscInt d = 0; d < dim; d++) shapes->coordinates[kept * dim + d] = shapes->coordinates[v * dim + d];
    number[v] = kept++;
  }
  for (PetscInt c = 0; c < shapes->numCorners; c++) shapes->corners[c] = number[shapes->corners[c]];
  shapes->numVertices = kept;
  PetscCall(PetscFree(number));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells and vertices alone. Shifts the corners to the numbers of their points. */
static PetscErrorCode CreatePlex(PetscInt dim, PetscInt numCells, Shapes *shapes, DM *dm)
{
  const PetscInt numPoints[2] = {shapes->numVertices, numCells};
  PetscInt      *sizes, *orientations;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(numCells + shapes->numVertices, &sizes, shapes->numCorners, &orientations));
  for (PetscInt cell = 0; cell < numCells; cell++) sizes[cell] = CountCorners(shapes->types[cell]);
  for (PetscInt c = 0; c < shapes->numCorners; c++) shapes->corners[c] += numCells;
  PetscCall(DMPlexCreate(PETSC_COMM_SELF, dm));
  PetscCall(DMSetDimension(*dm, dim));
  PetscCall(DMPlexCreateFromDAG(*dm, 1, numPoints, sizes, shapes->corners, orientations, shapes->coordinates));
  PetscCall(PetscFree2(sizes, orientations));
  PetscCall(DMCreateLabel(*dm, "celltype"));
  for (PetscInt point = 0; point < numCells + shapes->numVertices; point++)
    PetscCall(DMPlexSetCellType(*dm, point, point < numCells ? (DMPolytopeType)shapes->types[point] : DM_POLYTOPE_POINT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The writer joins the names of a vector and its field, and keeps the vector until the viewer is destroyed. */
static PetscErrorCode ViewField(DM dm, const Field *field, PetscViewer viewer)
{
  DM           layout;
  PetscFV      volume;
  Vec          vec;
  PetscScalar *values;
  PetscInt     count;

  PetscFunctionBegin;
  PetscCall(DMClone(dm, &layout));
  PetscCall(PetscFVCreate(PETSC_COMM_SELF, &volume));
  PetscCall(PetscFVSetNumComponents(volume, field->numComponents));
  PetscCall(PetscObjectSetName((PetscObject)volume, field->name));
  PetscCall(DMAddField(layout, NULL, (PetscObject)volume));
  PetscCall(DMCreateLocalVector(layout, &vec));
  PetscCall(PetscObjectSetName((PetscObject)vec, ""));
  PetscCall(VecGetLocalSize(vec, &count));
  PetscCall(VecGetArrayWrite(vec, &values));
  PetscCall(PetscArraycpy(values, field->values, count));
  PetscCall(VecRestoreArrayWrite(vec, &values));
  PetscCall(PetscViewerVTKAddField(viewer, (PetscObject)dm, DMPlexVTKWriteAll, PETSC_DEFAULT,
                                   field->numComponents > 1 ? PETSC_VTK_CELL_VECTOR_FIELD : PETSC_VTK_CELL_FIELD, PETSC_FALSE,
                                   (PetscObject)vec));
  PetscCall(PetscFVDestroy(&volume));
  PetscCall(DMDestroy(&layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const OutputFile *file, DM dm, PetscInt numFields, Field fields[])
{
  PetscViewer viewer;

  PetscFunctionBegin;
  PetscCall(PetscViewerVTKOpen(PETSC_COMM_SELF, file->temporary[0] ? file->temporary : file->path, FILE_MODE_WRITE, &viewer));
  for (PetscInt f = 0; f < numFields; f++) {
    PetscCall(ViewField(dm, &fields[f], viewer));
    PetscCall(PetscFree(fields[f].values));
  }
  PetscCall(FailureExplain(PetscViewerDestroy(&viewer), "%s: cannot write %s", file->option, file->path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With 64-bit indices PETSc 3.18 writes the cells' corners and starts, its second and third arrays, as 32-bit numbers, but counts 64
   bits for them in the offsets of the arrays that follow. The right offsets are no longer, and take their place. */
static void MendOffsets(char header[], long long numCorners, long long numCells)
{
  const long long excess[] = {0, 0, 4 * numCorners, 4 * (numCorners + numCells)};
  long long       previous = 0;
  char           *digits   = header;

  for (int array = 0; (digits = strstr(digits, " offset=\"")); array++) {
    char           *end, right[32];
    const long long offset = strtoll(digits += strlen(" offset=\""), &end, 10);

    if (array == 2 && offset - previous < 8 * numCorners) return;
    previous = offset;
    memset(digits, ' ', (size_t)(end - digits) + 1);
    memcpy(digits, right, (size_t)snprintf(right, sizeof(right), "%lld\"", offset - excess[PetscMin(array, 3)]));
  }
}

static PetscErrorCode MendHeader(const OutputFile *file, PetscInt numCorners, PetscInt numCells)
{
  char  header[256 * MAX_FIELDS] = "", *end;
  FILE *stream                   = fopen(file->temporary, "rb");

  PetscFunctionBegin;
  end = stream && fread(header, 1, sizeof(header) - 1, stream) ? strstr(header, "<AppendedData") : NULL;
  if (stream) (void)fclose(stream);
  InputCheck(end, "%s: cannot read back what was written for %s", file->option, file->path);
  *end = '\0';
  MendOffsets(header, numCorners, numCells);
  (void)fputs(header, file->stream);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolutionWriteVTU(OutputFile *file, const Domain *domain, const Solver *solver)
{
  Field            fields[MAX_FIELDS] = {0};
  Shapes           shapes;
  PetscInt         numFields, numCells;
  const PetscBool *active;
  DM               dm = NULL;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetActiveCells(domain->problem, &active));
  PetscCall(FieldsCompute(domain, solver, &numFields, fields));
  PetscCall(GatherShapes(domain, active, &shapes, &numCells));
  for (PetscInt f = 0; f < numFields; f++) PetscCall(GatherField(domain, active, &fields[f]));
  if (file->stream) {
    PetscCall(DropUnusedVertices(domain->dim, &shapes));
    PetscCall(CreatePlex(domain->dim, numCells, &shapes, &dm));
  }
  PetscCall(PetscFree(shapes.coordinates));
  PetscCall(PetscFree(shapes.types));
  PetscCall(PetscFree(shapes.corners));
  if (dm) PetscCall(View(file, dm, numFields, fields));
  if (PetscDefined(USE_64BIT_INDICES) && file->temporary[0]) PetscCall(MendHeader(file, shapes.numCorners, numCells));
  for (PetscInt f = 0; f < numFields; f++) PetscCall(PetscFree(fields[f].values));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
