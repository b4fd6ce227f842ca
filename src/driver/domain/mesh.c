/* The domain of -dm_plex_filename. */
#include "domain/mesh.h"

/* The vertices among a point's closure, counted from 0. */
static PetscErrorCode GetVertices(DM dm, PetscInt point, PetscInt *count, PetscInt vertices[8])
{
  PetscInt *closure = NULL, size, start, end;

  PetscFunctionBegin;
  *count = 0;
  PetscCall(DMPlexGetDepthStratum(dm, 0, &start, &end));
  PetscCall(DMPlexGetTransitiveClosure(dm, point, PETSC_TRUE, &size, &closure));
  for (PetscInt i = 0; i < 2 * size && *count < 8; i += 2) {
    if (closure[i] >= start && closure[i] < end) vertices[(*count)++] = closure[i] - start;
  }
  PetscCall(DMPlexRestoreTransitiveClosure(dm, point, PETSC_TRUE, &size, &closure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetCoordinates(DM dm, PetscInt dim, PetscInt numVertices, PetscReal coordinates[])
{
  const PetscScalar *values;
  PetscSection       section;
  PetscInt           start, offset;
  Vec                local;

  PetscFunctionBegin;
  PetscCall(DMPlexGetDepthStratum(dm, 0, &start, NULL));
  PetscCall(DMGetCoordinateSection(dm, &section));
  PetscCall(DMGetCoordinatesLocal(dm, &local));
  PetscCall(VecGetArrayRead(local, &values));
  for (PetscInt v = 0; v < numVertices; v++) {
    PetscInt numValues;

    PetscCall(PetscSectionGetDof(section, start + v, &numValues));
    InputCheck(numValues == dim, "the mesh has curved cells; export it with order 1, or give -dm_plex_gmsh_highorder false");
    PetscCall(PetscSectionGetOffset(section, start + v, &offset));
    PetscCall(PetscArraycpy(coordinates + v * dim, values + offset, dim));
  }
  PetscCall(VecRestoreArrayRead(local, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountVertices(DM dm, PetscInt *count)
{
  PetscInt start, end;

  PetscFunctionBegin;
  PetscCall(DMPlexGetDepthStratum(dm, 0, &start, &end));
  *count = end - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face lies on a side if all its vertices do, to within the digits that mesh files keep. bounds is by side. */
static PetscErrorCode DescribeFace(const Domain *domain, const PetscReal coordinates[], const PetscReal bounds[6], BoundaryFace *face)
{
  const Mesh *mesh = domain->data;
  PetscInt    count, vertices[8];

  PetscFunctionBegin;
  PetscCall(GetVertices(mesh->dm, face->number, &count, vertices));
  PetscCall(DMPlexComputeCellGeometryFVM(mesh->dm, face->number, NULL, face->center, NULL));
  for (PetscInt side = 0; side < 2 * domain->dim; side++) {
    const PetscInt axis     = side / 2;
    PetscReal      farthest = 0;

    for (PetscInt v = 0; v < count; v++)
      farthest = PetscMax(farthest, PetscAbsReal(coordinates[vertices[v] * domain->dim + axis] - bounds[side]));
    if (farthest <= 1e-6 * (bounds[2 * axis + 1] - bounds[2 * axis])) face->side = side;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face between two ranks has one cell on each, and is told from the boundary by the sum. */
static PetscErrorCode CountCellsByPoint(DM dm, PetscInt *total[])
{
  PetscInt    numPoints, *own;
  PetscMPIInt size;
  PetscSF     sf;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(DMPlexGetChart(dm, NULL, &numPoints));
  PetscCall(PetscMalloc1(numPoints, total));
  for (PetscInt point = 0; point < numPoints; point++) PetscCall(DMPlexGetSupportSize(dm, point, &(*total)[point]));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(numPoints, &own));
  PetscCall(PetscArraycpy(own, *total, numPoints));
  PetscCall(DMGetPointSF(dm, &sf));
  PetscCall(PetscSFReduceBegin(sf, MPIU_INT, own, *total, MPI_SUM));
  PetscCall(PetscSFReduceEnd(sf, MPIU_INT, own, *total, MPI_SUM));
  PetscCall(PetscArraycpy(own, *total, numPoints));
  PetscCall(PetscSFBcastBegin(sf, MPIU_INT, own, *total, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, MPIU_INT, own, *total, MPI_REPLACE));
  PetscCall(PetscFree(own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListBoundaryFaces(Domain *domain, DM dm)
{
  PetscInt   start, end, numVertices = 0, *numCells, count = 0;
  PetscReal *coordinates, lower[3] = {0}, upper[3] = {0}, bounds[6];

  PetscFunctionBegin;
  PetscCall(CountVertices(dm, &numVertices));
  PetscCall(PetscMalloc1(numVertices * domain->dim, &coordinates));
  CallTogether(GetCoordinates(dm, domain->dim, numVertices, coordinates));
  PetscCall(DMGetBoundingBox(dm, lower, upper));
  for (int side = 0; side < 6; side++) bounds[side] = side % 2 ? upper[side / 2] : lower[side / 2];
  PetscCall(CountCellsByPoint(dm, &numCells));
  PetscCall(DMPlexGetHeightStratum(dm, 1, &start, &end));
  for (PetscInt point = start; point < end; point++) count += numCells[point] == 1;
  PetscCall(PetscMalloc1(count, &domain->boundaryFaces));
  for (PetscInt point = start; point < end; point++) {
    if (numCells[point] != 1) continue;
    domain->boundaryFaces[domain->numBoundaryFaces] = (BoundaryFace){point, -1, -1, {0}};
    PetscCall(DescribeFace(domain, coordinates, bounds, &domain->boundaryFaces[domain->numBoundaryFaces++]));
  }
  PetscCall(PetscFree(numCells));
  PetscCall(PetscFree(coordinates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetPermeability(Domain *domain)
{
  PetscReal     *byCell;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(domain->numCells * domain->dim, &byCell));
  for (PetscInt i = 0; i < domain->numCells * domain->dim; i++) byCell[i] = DomainPermeability(domain, i / domain->dim, i % domain->dim);
  code = SpecFASProblemSetPermeability(domain->problem, domain->dim, byCell);
  PetscCall(PetscFree(byCell));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetBoundaryFaces(Domain *domain)
{
  const Mesh *mesh = domain->data;
  DMLabel     label;

  PetscFunctionBegin;
  PetscCall(DMCreateLabel(mesh->dm, domain->conditionLabel));
  PetscCall(DMGetLabel(mesh->dm, domain->conditionLabel, &label));
  PetscCall(DMLabelReset(label));
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) {
    const BoundaryFace *face = &domain->boundaryFaces[f];

    if (face->condition >= 0) PetscCall(DMLabelSetValue(label, face->number, face->condition));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sum of outflow times (face center - cell center), over the volume: exact for a uniform flow. */
static PetscErrorCode ComputeVelocity(const Domain *domain, PetscInt firstFace, const PetscReal byFace[], PetscReal velocity[])
{
  const Mesh      *mesh = domain->data;
  const PetscInt   dim  = domain->dim, *points;
  const PetscReal *volumes, *centers;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCellPoints(domain->problem, NULL, &points));
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, &volumes, &centers));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscInt *faces, *support;
    PetscInt        numFaces;

    PetscCall(DMPlexGetConeSize(mesh->dm, points[cell], &numFaces));
    PetscCall(DMPlexGetCone(mesh->dm, points[cell], &faces));
    for (PetscInt f = 0; f < numFaces; f++) {
      PetscReal center[3], outflow = byFace[faces[f] - firstFace];

      PetscCall(DMPlexGetSupport(mesh->dm, faces[f], &support));
      PetscCall(DMPlexComputeCellGeometryFVM(mesh->dm, faces[f], NULL, center, NULL));
      if (support[0] != points[cell]) outflow = -outflow;
      for (PetscInt d = 0; d < dim; d++) velocity[cell * dim + d] += outflow * (center[d] - centers[cell * dim + d]) / volumes[cell];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeFlow(const Domain *domain, Vec p, PetscReal outflow[], PetscReal velocity[])
{
  const Mesh *mesh = domain->data;
  PetscInt    start, end;
  PetscReal  *byFace;

  PetscFunctionBegin;
  PetscCall(DMPlexGetHeightStratum(mesh->dm, 1, &start, &end));
  PetscCall(PetscMalloc1(end - start + 1, &byFace));
  PetscCall(SpecFASProblemComputeDMPlexFluxes(domain->problem, p, byFace));
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) outflow[f] = byFace[domain->boundaryFaces[f].number - start];
  if (velocity) PetscCall(ComputeVelocity(domain, start, byFace, velocity));
  PetscCall(PetscFree(byFace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetShapes(const Domain *domain, Shapes *shapes)
{
  const Mesh     *mesh = domain->data;
  const PetscInt *points;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCellPoints(domain->problem, NULL, &points));
  PetscCall(CountVertices(mesh->dm, &shapes->numVertices));
  PetscCall(ShapesAllocate(domain, shapes));
  PetscCall(GetCoordinates(mesh->dm, domain->dim, shapes->numVertices, shapes->coordinates));
  shapes->numCorners = 0;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    DMPolytopeType type;
    PetscInt       count;

    PetscCall(DMPlexGetCellType(mesh->dm, points[cell], &type));
    PetscCall(GetVertices(mesh->dm, points[cell], &count, shapes->corners + shapes->numCorners));
    shapes->types[cell] = type;
    shapes->numCorners += count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Domain *domain)
{
  Mesh *mesh = domain->data;

  PetscFunctionBegin;
  PetscCall(DMDestroy(&mesh->dm));
  PetscCall(PetscFree(mesh->names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SwitchOffCells(Domain *domain)
{
  char                *active = NULL;
  const PetscErrorCode code   = DomainReadActiveCells(domain, &active);

  PetscFunctionBegin;
  if (!code && active) {
    PetscCall(PetscMalloc1(domain->numCells, &domain->switchedOff));
    for (PetscInt cell = 0; cell < domain->numCells; cell++)
      domain->switchedOff[cell] = active[domain->filePosition[cell]] ? PETSC_FALSE : PETSC_TRUE;
  }
  PetscCall(PetscFree(active));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without overlap the problem's cells are the DMPlex's, in their order. */
PetscErrorCode DomainCreateMesh(const char path[], Domain *domain)
{
  static const DomainOperations operations = {MeshFindRegion, MeshFindFaceSet, SetPermeability, SetBoundaryFaces,
                                              ComputeFlow,    GetShapes,       Destroy};
  Mesh                         *mesh;

  PetscFunctionBegin;
  PetscCall(PetscNew(&mesh));
  domain->data           = mesh;
  domain->operations     = &operations;
  domain->conditionLabel = "Conditions";
  PetscCall(MeshLoad(path, mesh, domain));
  PetscCall(MeshListSets(domain, mesh));
  PetscCall(ListBoundaryFaces(domain, mesh->dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(mesh->dm, &domain->problem));
  PetscCall(SpecFASProblemGetCellPoints(domain->problem, &domain->numCells, NULL));
  PetscCall(SwitchOffCells(domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
