/* Finds the cell on each side of each face of a DMPlex, and lists the faces. Every cell claims the side on which it lies, so the
   overlap does not matter, and two cells that claim one side show that the mesh folds over itself. */
#include "problem/mesh/plex.h"

#define NOBODY (-1)

/* A cell's orientation is usual if most cells have it. A usual cell wins a claim, so that the fault is laid on the other. */
enum { UNUSUAL, USUAL };

/* All by point. */
typedef struct {
  PetscInt *standing[2]; /* of the cell on each side of a face, or NOBODY */
  PetscInt *cell[2];     /* its global number, or NOBODY; on a cell's own point cell[0] has its number */
} Sides;

static PetscErrorCode FindUsualOrientation(SpecFASProblem problem, const Geometry *geometry, int *usual)
{
  PetscInt sum = 0;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) sum += geometry->orientation[c];
  PetscCall(SumOverRanks(ProblemComm(problem), &sum));
  *usual = sum < 0 ? -1 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell's claims. It makes none on a face without area, such as a pinched layer has. */
typedef struct {
  PetscInt count, standing;
  PetscInt point[MAX_CELL_FACES];
  int      side[MAX_CELL_FACES];
} Claims;

static PetscErrorCode GetClaims(SpecFASProblem problem, const Geometry *geometry, int usual, PetscInt cell, Claims *claims)
{
  CellFaces faces;

  PetscFunctionBeginHot;
  PetscCall(GetCellFaces(problem->plex->dm, problem->plex->cellPoints[cell], geometry->orientation[cell], &faces));
  claims->count    = 0;
  claims->standing = geometry->orientation[cell] == usual ? USUAL : UNUSUAL;
  for (PetscInt k = 0; k < faces.count; k++) {
    const PetscReal *normal = geometry->faceNormal + 3 * (faces.points[k] - geometry->firstFace);

    if (Dot(normal, normal) == 0) continue;
    claims->point[claims->count]  = faces.points[k];
    claims->side[claims->count++] = faces.sign[k] > 0 ? SideOf(normal) : 1 - SideOf(normal);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A whole patch of unusual cells is a surface that was meshed clockwise, but a lone one is inverted. */
static void CheckClaims(SpecFASProblem problem, PetscInt cell, const Claims *claims, const Sides *sides, Fault *fault)
{
  PetscInt numNeighbors[2] = {0, 0}; /* by standing */

  for (PetscInt k = 0; k < claims->count; k++) {
    const PetscInt holder   = sides->cell[claims->side[k]][claims->point[k]],
                   opposite = sides->standing[1 - claims->side[k]][claims->point[k]];

    if (opposite != NOBODY) numNeighbors[opposite]++;
    if (holder == problem->layout->rstart + cell) continue;
    FaultNote(fault, "The mesh is tangled: %s is inverted, and overlaps its neighbor, %s", PhraseOfOwnCell(problem, cell).text,
              PhraseOfCell(problem, holder).text);
  }
  if (claims->standing == UNUSUAL && numNeighbors[USUAL] && !numNeighbors[UNUSUAL]) {
    FaultNote(fault,
              "The mesh has an inverted cell: %s has volume %g, since its vertices run the other way from those of all its neighbors",
              PhraseOfOwnCell(problem, cell).text, (double)-problem->volumes[cell]);
  }
}

typedef enum { CLAIM_STANDING, CLAIM_NUMBER, CLAIM_CHECK } ClaimRound;

static PetscErrorCode RunClaims(SpecFASProblem problem, const Geometry *geometry, int usual, ClaimRound round, Sides *sides, Fault *fault)
{
  Claims claims = {0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells && !FaultFound(fault); c++) {
    PetscCall(GetClaims(problem, geometry, usual, c, &claims));
    if (round == CLAIM_CHECK) CheckClaims(problem, c, &claims, sides, fault);
    for (PetscInt k = 0; k < claims.count; k++) {
      PetscInt *standing = &sides->standing[claims.side[k]][claims.point[k]];

      if (round == CLAIM_STANDING) *standing = PetscMax(*standing, claims.standing);
      if (round == CLAIM_NUMBER && *standing == claims.standing) sides->cell[claims.side[k]][claims.point[k]] = problem->layout->rstart + c;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSides(SpecFASProblem problem, const Geometry *geometry, Sides *sides, Fault *fault)
{
  DM       dm = problem->plex->dm;
  PetscInt numPoints;
  int      usual = 1;

  PetscFunctionBegin;
  PetscCall(DMPlexGetChart(dm, NULL, &numPoints));
  PetscCall(
      PetscMalloc4(numPoints, &sides->standing[0], numPoints, &sides->standing[1], numPoints, &sides->cell[0], numPoints, &sides->cell[1]));
  for (int side = 0; side < 2; side++) {
    for (PetscInt point = 0; point < numPoints; point++) sides->standing[side][point] = sides->cell[side][point] = NOBODY;
  }
  for (PetscInt c = 0; c < problem->numCells; c++) sides->cell[0][problem->plex->cellPoints[c]] = problem->layout->rstart + c;
  PetscCall(FindUsualOrientation(problem, geometry, &usual));
  PetscCall(RunClaims(problem, geometry, usual, CLAIM_STANDING, sides, fault));
  for (int side = 0; side < 2; side++) PetscCall(PlexShare(dm, MPIU_INT, MPI_MAX, sides->standing[side]));
  PetscCall(RunClaims(problem, geometry, usual, CLAIM_NUMBER, sides, fault));
  for (int side = 0; side < 2; side++) PetscCall(PlexShare(dm, MPIU_INT, MPI_MAX, sides->cell[side]));
  PetscCall(RunClaims(problem, geometry, usual, CLAIM_CHECK, sides, fault));
  PetscCall(FaultShare(ProblemComm(problem), fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum { FACE_ELSEWHERE, FACE_INTERIOR, FACE_BOUNDARY } FaceKind;

/* An interior face is listed by the rank of its side 0. */
static FaceKind KindOf(SpecFASProblem problem, const Sides *sides, PetscInt point)
{
  const PetscInt first = sides->cell[0][point], second = sides->cell[1][point];

  if (first == NOBODY || second == NOBODY) return ProblemOwnsCell(problem, PetscMax(first, second)) ? FACE_BOUNDARY : FACE_ELSEWHERE;
  return ProblemOwnsCell(problem, first) ? FACE_INTERIOR : FACE_ELSEWHERE;
}

static PetscErrorCode AllocateLists(SpecFASProblem problem, const Geometry *geometry, const Sides *sides)
{
  PetscInt counts[3] = {0, 0, 0}, numInterior, numBoundary;
  Plex     plex      = problem->plex;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < geometry->numFaces; f++) counts[KindOf(problem, sides, geometry->firstFace + f)]++;
  numInterior = counts[FACE_INTERIOR];
  numBoundary = counts[FACE_BOUNDARY];
  PetscCall(PetscCalloc3(numInterior, &plex->interior, numBoundary, &plex->boundary, geometry->numFaces, &plex->reversed));
  PetscCall(PetscMalloc1(2 * numInterior, &problem->interior.cells));
  PetscCall(PetscMalloc1(2 * numInterior, &problem->interior.halves));
  PetscCall(PetscMalloc1(numBoundary, &problem->boundary.cells));
  PetscCall(PetscMalloc1(numBoundary, &problem->boundary.halves));
  PetscCall(PetscMalloc1(numBoundary, &problem->boundary.areas));
  PetscCall(PetscMalloc1(numBoundary * problem->dim, &problem->boundary.centers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stand-in for a center that is not behind the face is exact for a box. */
static PetscReal DistanceToPlane(PetscInt dim, const PetscReal normal[3], const PetscReal onPlane[3], int side, const PetscReal center[],
                                 PetscReal volume)
{
  PetscReal distance = 0;

  for (PetscInt d = 0; d < dim; d++) distance += HalfSign(side) * normal[d] * (onPlane[d] - center[d]);
  return (distance > 0 ? distance : -0.5 * volume) / PetscSqrtReal(Dot(normal, normal));
}

/* Fills in all that the first cell, which is on the given side, determines. */
static void BeginFace(SpecFASProblem problem, const Geometry *geometry, PetscInt f, PetscInt cell, int side, PlexFace *face)
{
  const PetscReal *normal = geometry->faceNormal + 3 * f;

  face->point = geometry->firstFace + f;
  for (int d = 0; d < 3; d++) face->normal[d] = SideOf(normal) == side ? normal[d] : -normal[d];
  face->distance[0] =
      DistanceToPlane(problem->dim, face->normal, geometry->faceCenter + 3 * f, 0, ProblemCenter(problem, cell), problem->volumes[cell]);
}

static void AddBoundaryFace(SpecFASProblem problem, const Geometry *geometry, const Sides *sides, PetscInt f)
{
  BoundaryFaces *list = &problem->boundary;
  const int      side = sides->cell[0][geometry->firstFace + f] == NOBODY ? 1 : 0;
  const PetscInt i    = list->count++;
  PlexFace      *face = &problem->plex->boundary[i];

  list->cells[i] = sides->cell[side][geometry->firstFace + f] - problem->layout->rstart;
  BeginFace(problem, geometry, f, list->cells[i], side, face);
  list->areas[i] = PetscSqrtReal(Dot(face->normal, face->normal));
  for (PetscInt d = 0; d < problem->dim; d++) {
    face->step[d]                       = face->normal[d] / list->areas[i];
    list->centers[i * problem->dim + d] = geometry->faceCenter[3 * f + d];
  }
}

static void AddInteriorFace(SpecFASProblem problem, const Geometry *geometry, const Sides *sides, PetscInt f)
{
  const PetscInt i = problem->interior.count++;

  for (int side = 0; side < 2; side++) problem->interior.cells[2 * i + side] = sides->cell[side][geometry->firstFace + f];
  BeginFace(problem, geometry, f, problem->interior.cells[2 * i] - problem->layout->rstart, 0, &problem->plex->interior[i]);
}

static PetscErrorCode CreateHalo(SpecFASProblem problem, PetscInt *numHalo)
{
  const InteriorFaces *list = &problem->interior;
  PetscInt            *halo;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(list->count, &halo));
  *numHalo = 0;
  for (PetscInt i = 0; i < list->count; i++) {
    const PetscInt  second = list->cells[2 * i + 1];
    const PetscBool isOwn  = ProblemOwnsCell(problem, second);

    problem->plex->interior[i].second = isOwn ? second - problem->layout->rstart : problem->numCells + *numHalo;
    if (!isOwn) halo[(*numHalo)++] = second;
  }
  PetscCall(CreateLayoutSF(problem->layout, *numHalo, halo, &problem->plex->haloSF));
  PetscCall(PetscFree(halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureSecondCells(SpecFASProblem problem, const Geometry *geometry)
{
  const PetscInt dim = problem->dim, n = problem->numCells;
  PetscInt       numHalo = 0;
  PetscReal     *haloCenters, *haloVolumes;

  PetscFunctionBegin;
  PetscCall(CreateHalo(problem, &numHalo));
  PetscCall(PetscMalloc2(numHalo * dim, &haloCenters, numHalo, &haloVolumes));
  PetscCall(BroadcastBlocks(problem->plex->haloSF, MPIU_REAL, dim, problem->centers, haloCenters));
  PetscCall(BroadcastBlocks(problem->plex->haloSF, MPIU_REAL, 1, problem->volumes, haloVolumes));
  for (PetscInt i = 0; i < problem->interior.count; i++) {
    PlexFace        *face   = &problem->plex->interior[i];
    const PetscInt   second = face->second;
    const PetscReal *from   = ProblemCenter(problem, problem->interior.cells[2 * i] - problem->layout->rstart);
    const PetscReal *to     = second < n ? ProblemCenter(problem, second) : haloCenters + (second - n) * dim;

    for (PetscInt d = 0; d < dim; d++) face->step[d] = to[d] - from[d];
    face->distance[1] = DistanceToPlane(dim, face->normal, geometry->faceCenter + 3 * (face->point - geometry->firstFace), 1, to,
                                        second < n ? problem->volumes[second] : haloVolumes[second - n]);
  }
  PetscCall(PetscFree2(haloCenters, haloVolumes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillLists(SpecFASProblem problem, const Geometry *geometry, const Sides *sides)
{
  PetscFunctionBegin;
  PetscCall(AllocateLists(problem, geometry, sides));
  for (PetscInt f = 0; f < geometry->numFaces; f++) {
    const PetscInt  point = geometry->firstFace + f;
    const FaceKind  kind  = KindOf(problem, sides, point);
    const PetscInt *support;
    PetscInt        size;

    if (kind == FACE_INTERIOR) AddInteriorFace(problem, geometry, sides, f);
    if (kind == FACE_BOUNDARY) AddBoundaryFace(problem, geometry, sides, f);
    PetscCall(DMPlexGetSupportSize(problem->plex->dm, point, &size));
    PetscCall(DMPlexGetSupport(problem->plex->dm, point, &support));
    problem->plex->reversed[f] = (PetscBool)(size > 0 && sides->cell[0][support[0]] != sides->cell[0][point]);
  }
  PetscCall(MeasureSecondCells(problem, geometry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlexListFaces(SpecFASProblem problem, const Geometry *geometry, Fault *fault)
{
  Sides sides = {{NULL, NULL}, {NULL, NULL}};

  PetscFunctionBegin;
  PetscCall(FindSides(problem, geometry, &sides, fault));
  if (!FaultFound(fault)) PetscCall(FillLists(problem, geometry, &sides));
  PetscCall(PetscFree4(sides.standing[0], sides.standing[1], sides.cell[0], sides.cell[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
