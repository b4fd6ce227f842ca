/* Areas, volumes and centroids of a DMPlex. Each face is measured once from its vertices and each cell from its faces, which
   needs no closures and holds for any polytope. A face that is not flat stands for a plane with its mean normal. */
#include "problem/mesh/plex.h"

#define MAX_FACE_VERTICES 64

typedef struct {
  PetscInt   first, count;
  PetscReal *x; /* three coordinates a vertex */
} Vertices;

/* Coordinates of higher order are ignored, so edges are straight. */
static PetscErrorCode ReadVertices(DM dm, Vertices *vertices, Fault *fault)
{
  PetscSection       section;
  Vec                coordinates;
  const PetscScalar *values;
  PetscInt           end, numCoordinates, offset, size;

  PetscFunctionBegin;
  PetscCall(DMPlexGetDepthStratum(dm, 0, &vertices->first, &end));
  vertices->count = end - vertices->first;
  PetscCall(PetscCalloc1(3 * (size_t)vertices->count, &vertices->x));
  PetscCall(DMGetCoordinateDim(dm, &numCoordinates));
  PetscCall(DMGetCoordinateSection(dm, &section));
  PetscCall(DMGetCoordinatesLocal(dm, &coordinates));
  if (!coordinates && vertices->count) FaultNote(fault, "The mesh has no coordinates at its vertices");
  if (!coordinates) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(coordinates, &values));
  for (PetscInt v = 0; v < vertices->count && !FaultFound(fault); v++) {
    PetscCall(PetscSectionGetDof(section, vertices->first + v, &size));
    PetscCall(PetscSectionGetOffset(section, vertices->first + v, &offset));
    if (size != numCoordinates || size > 3) FaultNote(fault, "The mesh has no coordinates at its vertices");
    else PetscCall(PetscArraycpy(vertices->x + 3 * v, values + offset, size));
    if (!IsFinite(Dot(vertices->x + 3 * v, vertices->x + 3 * v))) {
      FaultNote(fault, "The mesh has a vertex at %s, which is not finite", PhraseOfReals(size, vertices->x + 3 * v).text);
    }
  }
  PetscCall(VecRestoreArrayRead(coordinates, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the dim coordinates that vary. */
static PetscErrorCode Flatten(MPI_Comm comm, PetscInt dim, Vertices *vertices, Fault *fault)
{
  PetscReal bounds[6], extent[3], size = 0; /* the greatest of each coordinate, and of its negative */
  PetscInt  axes[3] = {0, 1, 2}, numAxes = 3;

  PetscFunctionBegin;
  for (int k = 0; k < 6; k++) bounds[k] = -PETSC_MAX_REAL / 2;
  for (PetscInt v = 0; v < vertices->count; v++) {
    for (int d = 0; d < 3; d++) {
      bounds[d]     = PetscMax(bounds[d], vertices->x[3 * v + d]);
      bounds[3 + d] = PetscMax(bounds[3 + d], -vertices->x[3 * v + d]);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bounds, 6, MPIU_REAL, MPIU_MAX, comm));
  for (int d = 0; d < 3; d++) {
    extent[d] = bounds[d] + bounds[3 + d];
    size      = PetscMax(size, extent[d]);
  }
  for (int d = 2; d >= 0 && numAxes > dim; d--) {
    if (extent[d] > 1e-10 * size) continue;
    for (int k = d; k < 2; k++) axes[k] = axes[k + 1];
    numAxes--;
  }
  if (numAxes > dim) {
    FaultNote(fault,
              "The mesh has dimension %" PetscInt_FMT
              " but extends %s along the axes; rotate or project it so that its other coordinates are constant",
              dim, PhraseOfReals(3, extent).text);
  }
  for (PetscInt v = 0; v < vertices->count; v++) {
    for (int d = 0; d < 3; d++) vertices->x[3 * v + d] = d < dim ? vertices->x[3 * v + axes[d]] : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline const PetscReal *Position(const Vertices *vertices, PetscInt point)
{
  return vertices->x + 3 * (size_t)(point - vertices->first);
}

/* The corners of a polygon, in order round it. */
static PetscErrorCode GetCorners(DM dm, PetscInt face, const Vertices *vertices, PetscInt *count, const PetscReal *corners[])
{
  const PetscInt *edges, *orientations, *ends;
  PetscInt        from[MAX_FACE_VERTICES], to[MAX_FACE_VERTICES];

  PetscFunctionBeginHot;
  PetscCall(DMPlexGetConeSize(dm, face, count));
  PetscCheck(*count <= MAX_FACE_VERTICES, PETSC_COMM_SELF, PETSC_ERR_SUP, "A face has %" PetscInt_FMT " edges", *count);
  PetscCall(DMPlexGetCone(dm, face, &edges));
  PetscCall(DMPlexGetConeOrientation(dm, face, &orientations));
  for (PetscInt k = 0; k < *count; k++) {
    PetscCall(DMPlexGetCone(dm, edges[k], &ends));
    from[k] = ends[orientations[k] < 0 ? 1 : 0];
    to[k]   = ends[orientations[k] < 0 ? 0 : 1];
  }
  if (*count == 4 && from[1] != to[0]) { /* a tensor product: its first two edges are opposite and parallel */
    from[2] = to[1];
    from[3] = from[1];
    from[1] = to[0];
  }
  for (PetscInt k = 0; k < *count; k++) corners[k] = Position(vertices, from[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the fan of triangles round the mean of the corners. */
static void MeasurePolygon(PetscInt count, const PetscReal *corners[], PetscReal normal[3], PetscReal center[3])
{
  PetscReal mean[3] = {0, 0, 0}, moment[3][3] = {{0}}, squaredArea;

  for (int d = 0; d < 3; d++) {
    for (PetscInt k = 1; k < count; k++) mean[d] += corners[k][d] - corners[0][d];
    mean[d] = corners[0][d] + mean[d] / (PetscReal)count;
  }
  for (PetscInt k = 0; k < count; k++) {
    const PetscReal *p = corners[k], *q = corners[k + 1 < count ? k + 1 : 0];
    const PetscReal  a[3] = {p[0] - mean[0], p[1] - mean[1], p[2] - mean[2]}, b[3] = {q[0] - mean[0], q[1] - mean[1], q[2] - mean[2]};
    const PetscReal  cross[3] = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};

    for (int d = 0; d < 3; d++) {
      normal[d] += 0.5 * cross[d];
      for (int e = 0; e < 3; e++) moment[d][e] += (a[d] + b[d]) * cross[e];
    }
  }
  squaredArea = Dot(normal, normal);
  for (int d = 0; d < 3; d++) center[d] = mean[d] + (squaredArea > 0 ? Dot(moment[d], normal) / (6 * squaredArea) : 0);
}

/* normal and center start as zero. */
static PetscErrorCode MeasureFace(DM dm, PetscInt dim, PetscInt face, const Vertices *vertices, PetscReal normal[3], PetscReal center[3])
{
  const PetscReal *corners[MAX_FACE_VERTICES];
  const PetscInt  *ends;
  PetscInt         count = 0;

  PetscFunctionBeginHot;
  if (dim == 1) {
    normal[0] = 1;
    center[0] = Position(vertices, face)[0];
  } else if (dim == 2) {
    PetscCall(DMPlexGetCone(dm, face, &ends));
    for (int k = 0; k < 2; k++) corners[k] = Position(vertices, ends[k]);
    normal[0] = corners[1][1] - corners[0][1];
    normal[1] = corners[0][0] - corners[1][0];
    for (int d = 0; d < 2; d++) center[d] = 0.5 * (corners[0][d] + corners[1][d]);
  } else {
    PetscCall(GetCorners(dm, face, vertices, &count, corners));
    if (count > 0) MeasurePolygon(count, corners, normal, center);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The faces that DMPlex lists with an inward normal, as bits. */
static unsigned InwardFaces(DMPolytopeType type)
{
  if (type == DM_POLYTOPE_SEG_PRISM_TENSOR) return 6;
  return type == DM_POLYTOPE_SEGMENT || type == DM_POLYTOPE_POINT_PRISM_TENSOR || type == DM_POLYTOPE_TRI_PRISM_TENSOR ||
         type == DM_POLYTOPE_QUAD_PRISM_TENSOR;
}

PetscErrorCode GetCellFaces(DM dm, PetscInt point, int orientation, CellFaces *faces)
{
  const PetscInt *orientations;
  DMPolytopeType  type;
  unsigned        inward;

  PetscFunctionBeginHot;
  PetscCall(DMPlexGetConeSize(dm, point, &faces->count));
  PetscCheck(faces->count <= MAX_CELL_FACES, PETSC_COMM_SELF, PETSC_ERR_SUP, "A cell has %" PetscInt_FMT " faces", faces->count);
  PetscCall(DMPlexGetCone(dm, point, &faces->points));
  PetscCall(DMPlexGetConeOrientation(dm, point, &orientations));
  PetscCall(DMPlexGetCellType(dm, point, &type));
  inward = InwardFaces(type);
  for (PetscInt k = 0; k < faces->count; k++, inward >>= 1)
    faces->sign[k] = (signed char)((orientations[k] < 0) == (int)(inward & 1) ? orientation : -orientation);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the pyramids that join each face to the mean of the faces' centers. The volume has a sign, and is 0 if it is rounding. */
static void MeasureCell(const Geometry *geometry, PetscInt dim, const CellFaces *faces, PetscReal *volume, PetscReal center[])
{
  PetscReal apex[3] = {0, 0, 0}, moment[3] = {0, 0, 0}, sum = 0, scale = 0;

  for (PetscInt k = 0; k < faces->count; k++) {
    for (int d = 0; d < 3; d++) apex[d] += geometry->faceCenter[3 * (faces->points[k] - geometry->firstFace) + d];
  }
  for (int d = 0; d < 3; d++) apex[d] /= (PetscReal)faces->count;
  for (PetscInt k = 0; k < faces->count; k++) {
    const PetscInt   f = faces->points[k] - geometry->firstFace;
    const PetscReal *x = geometry->faceCenter + 3 * f, *normal = geometry->faceNormal + 3 * f;
    const PetscReal  arm[3] = {x[0] - apex[0], x[1] - apex[1], x[2] - apex[2]}, pyramid = faces->sign[k] * Dot(normal, arm);

    sum += pyramid;
    for (int d = 0; d < 3; d++) {
      moment[d] += pyramid * arm[d];
      scale += PetscAbsReal(normal[d] * x[d]);
    }
  }
  if (PetscAbsReal(sum) <= 4 * PETSC_MACHINE_EPSILON * scale) sum = 0;
  *volume = sum / (PetscReal)dim;
  for (PetscInt d = 0; d < PetscMin(dim, 3); d++)
    center[d] = apex[d] + (sum != 0 ? moment[d] / sum * (PetscReal)dim / (PetscReal)(dim + 1) : 0);
}

static PetscErrorCode MeasureCells(SpecFASProblem problem, Geometry *geometry, Fault *fault)
{
  CellFaces faces;
  PetscReal volume;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells && !FaultFound(fault); c++) {
    PetscCall(GetCellFaces(problem->plex->dm, problem->plex->cellPoints[c], 1, &faces));
    MeasureCell(geometry, problem->dim, &faces, &volume, problem->centers + c * problem->dim);
    problem->volumes[c]      = PetscAbsReal(volume);
    geometry->orientation[c] = volume < 0 ? -1 : 1;
    if (volume == 0)
      FaultNote(fault, "The mesh is degenerate: %s has no volume, so it is flat or partly inverted", PhraseOfOwnCell(problem, c).text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometryCompute(SpecFASProblem problem, Geometry *geometry, Fault *fault)
{
  DM       dm       = problem->plex->dm;
  Vertices vertices = {0, 0, NULL};
  PetscInt end;

  PetscFunctionBegin;
  PetscCall(DMPlexGetDepthStratum(dm, problem->dim - 1, &geometry->firstFace, &end));
  geometry->numFaces = end - geometry->firstFace;
  PetscCall(PetscCalloc3(3 * (size_t)geometry->numFaces, &geometry->faceNormal, 3 * (size_t)geometry->numFaces, &geometry->faceCenter,
                         problem->numCells, &geometry->orientation));
  PetscCall(PetscCalloc1(problem->numCells * problem->dim, &problem->centers));
  problem->hasCenters = PETSC_TRUE;
  PetscCall(ReadVertices(dm, &vertices, fault));
  PetscCall(FaultShare(ProblemComm(problem), fault));
  if (!FaultFound(fault)) PetscCall(Flatten(ProblemComm(problem), problem->dim, &vertices, fault));
  for (PetscInt f = 0; f < geometry->numFaces && !FaultFound(fault); f++) {
    PetscCall(
        MeasureFace(dm, problem->dim, geometry->firstFace + f, &vertices, geometry->faceNormal + 3 * f, geometry->faceCenter + 3 * f));
  }
  PetscCall(PetscFree(vertices.x));
  PetscCall(MeasureCells(problem, geometry, fault));
  PetscCall(FaultShare(ProblemComm(problem), fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GeometryReset(Geometry *geometry)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(geometry->faceNormal, geometry->faceCenter, geometry->orientation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
