/* A problem on a DMPlex: its creation, its cells and its vectors. */
#include <petsc/private/dmimpl.h>
#include "problem/mesh/plex.h"

static PetscErrorCode CheckMesh(DM dm, Fault *fault)
{
  PetscInt         dim, depth, start, end;
  PetscBool        isPlex, localized;
  PetscSection     parents;
  const PetscReal *periods;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMPLEX, &isPlex));
  if (!isPlex) {
    FaultNote(fault, "The DM is not a DMPlex; convert it with DMConvert(), or use SpecFASProblemCreateFromCells()");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(DMGetDimension(dm, &dim));
  PetscCall(DMPlexGetChart(dm, &start, &end));
  PetscCall(DMPlexGetDepth(dm, &depth));
  PetscCall(DMPlexGetTree(dm, &parents, NULL, NULL, NULL, NULL));
  PetscCall(DMGetPeriodicity(dm, NULL, NULL, &periods));
  PetscCall(DMGetCoordinatesLocalizedLocal(dm, &localized));
  if (dim < 1 || dim > 3) FaultNote(fault, "The mesh has dimension %" PetscInt_FMT "; it must be 1, 2 or 3", dim);
  if (end > start && depth != dim)
    FaultNote(fault, "The mesh is not interpolated, so it has no faces; call DMPlexInterpolate(), or give -dm_plex_interpolate");
  if (parents) FaultNote(fault, "The mesh has hanging nodes; list its faces for SpecFASProblemCreateFromCells() instead");
  if (periods || localized)
    FaultNote(fault, "The mesh is periodic; list its faces for SpecFASProblemCreateFromCells() instead, or for a Gmsh file give "
                     "-dm_plex_gmsh_periodic 0 to leave its sides apart");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells of the overlap are leaves of the point SF, and ghost cells outside the boundary have a type of their own. */
static PetscErrorCode ListOwnCells(DM dm, PetscInt *numCells, PetscInt *points[])
{
  PetscInt        start, end, numLeaves;
  const PetscInt *leaves;
  PetscSF         sf;

  PetscFunctionBegin;
  PetscCall(DMPlexGetHeightStratum(dm, 0, &start, &end));
  PetscCall(DMGetPointSF(dm, &sf));
  PetscCall(PetscSFGetGraph(sf, NULL, &numLeaves, &leaves, NULL));
  PetscCall(PetscMalloc1(end - start, points));
  for (PetscInt point = start; point < end; point++) (*points)[point - start] = point;
  for (PetscInt i = 0; i < numLeaves; i++) {
    const PetscInt point = leaves ? leaves[i] : i;

    if (point >= start && point < end) (*points)[point - start] = -1;
  }
  *numCells = 0;
  for (PetscInt point = start; point < end; point++) {
    DMPolytopeType type;

    if ((*points)[point - start] < 0) continue;
    PetscCall(DMPlexGetCellType(dm, point, &type));
    if (type != DM_POLYTOPE_FV_GHOST) (*points)[(*numCells)++] = point;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The place of each cell in this rank's part of the DM's global vector, or NULL unless that has just one value on each. */
static PetscErrorCode GetOffsets(DM dm, PetscInt numCells, const PetscInt points[], PetscBool *fits, PetscInt *offsets[])
{
  PetscSection section;
  PetscInt     numFields, size, start, end, least = PETSC_MAX_INT;
  PetscBool    misfit;

  PetscFunctionBegin;
  *offsets = NULL;
  PetscCall(DMGetNumFields(dm, &numFields));
  *fits = (PetscBool)(dm->localSection || numFields > 0); /* or asking for the section would make one */
  if (!*fits) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMGetGlobalSection(dm, &section));
  PetscCall(PetscSectionGetConstrainedStorageSize(section, &size));
  PetscCall(PetscSectionGetChart(section, &start, &end));
  PetscCall(PetscMalloc1(numCells, offsets));
  misfit = (PetscBool)(size != numCells);
  for (PetscInt c = 0; c < numCells && !misfit; c++) {
    size = 0;
    if (points[c] >= start && points[c] < end) PetscCall(PetscSectionGetDof(section, points[c], &size));
    misfit = (PetscBool)(size != 1);
    if (misfit) break;
    PetscCall(PetscSectionGetOffset(section, points[c], &(*offsets)[c]));
    least = PetscMin(least, (*offsets)[c]);
  }
  PetscCall(AnyRank(PetscObjectComm((PetscObject)dm), &misfit));
  *fits = (PetscBool)!misfit;
  if (misfit) PetscCall(PetscFree(*offsets));
  for (PetscInt c = 0; c < numCells && !misfit; c++) (*offsets)[c] -= least;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OrderLikeSection(DM dm, PetscInt numCells, PetscInt points[])
{
  PetscInt *offsets;
  PetscBool fits, sorted = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(GetOffsets(dm, numCells, points, &fits, &offsets));
  if (fits) PetscCall(PetscSortedInt(numCells, offsets, &sorted));
  if (!sorted) PetscCall(PetscSortIntWithArray(numCells, offsets, points));
  PetscCall(PetscFree(offsets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlexCreateVec(SpecFASProblem problem, Vec *p)
{
  PetscInt *offsets;
  PetscBool fits, differs = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(GetOffsets(problem->plex->dm, problem->numCells, problem->plex->cellPoints, &fits, &offsets));
  for (PetscInt c = 0; fits && c < problem->numCells && !differs; c++) differs = (PetscBool)(offsets[c] != c);
  PetscCall(PetscFree(offsets));
  PetscCall(AnyRank(ProblemComm(problem), &differs));
  if (fits && !differs) PetscCall(DMCreateGlobalVector(problem->plex->dm, p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemCreateFromDMPlex - Creates a problem with one pressure in each cell of a `DMPLEX`

  Collective

  Input Parameter:
. dm - an interpolated mesh, to which the problem keeps a reference

  Output Parameter:
. problem - the problem, with K0 = 1, kappa = 1, no source and a closed boundary

  Level: beginner

  Note:
  The mesh may have any overlap, and finite-volume ghost cells; neither carries unknowns. Its coordinates are read now, and its
  labels when boundary conditions are set up. A flat mesh stored with more coordinates than dimensions loses the constant ones. If
  the `DM` has a section with one value a cell, the unknowns are in its order.

.seealso: `SpecFASProblemSetPermeability()`, `SpecFASProblemSetDirichlet()`, `SpecFASProblemSetLaw()`, `SNESSpecFASSetProblem()`, `SpecFASProblemCreateFromCells()`
@*/
PetscErrorCode SpecFASProblemCreateFromDMPlex(DM dm, SpecFASProblem *problem)
{
  const PetscReal one      = 1;
  Geometry        geometry = {0};
  Fault           fault    = {""};
  PetscInt        dim, numCells = 0;
  Plex            plex;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(dm, DM_CLASSID, 1);
  *problem = NULL;
  PetscCall(CheckMesh(dm, &fault));
  PetscCall(FaultRaise(PetscObjectComm((PetscObject)dm), &fault));
  PetscCall(PetscNew(&plex));
  PetscCall(PetscObjectReference((PetscObject)dm));
  plex->dm = dm;
  PetscCall(DMGetDimension(dm, &dim));
  PetscCall(ListOwnCells(dm, &numCells, &plex->cellPoints));
  PetscCall(OrderLikeSection(dm, numCells, plex->cellPoints));
  PetscCall(ProblemCreate(PetscObjectComm((PetscObject)dm), dim, numCells, problem));
  (*problem)->plex = plex;
  PetscCall(EventBegin(EVENT_PROBLEM_SETUP));
  PetscCall(SpecFASProblemSetUniformPermeability(*problem, 1, &one));
  PetscCall(GeometryCompute(*problem, &geometry, &fault));
  if (!FaultFound(&fault)) PetscCall(PlexListFaces(*problem, &geometry, &fault));
  PetscCall(GeometryReset(&geometry));
  PetscCall(EventEnd(EVENT_PROBLEM_SETUP));
  if (FaultFound(&fault)) PetscCall(SpecFASProblemDestroy(problem));
  PetscCall(FaultRaise(PetscObjectComm((PetscObject)dm), &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlexDestroy(Plex *plex)
{
  PetscFunctionBegin;
  if (!*plex) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMDestroy(&(*plex)->dm));
  PetscCall(PetscFree((*plex)->cellPoints));
  PetscCall(PetscFree3((*plex)->interior, (*plex)->boundary, (*plex)->reversed));
  PetscCall(PetscSFDestroy(&(*plex)->haloSF));
  PetscCall(PetscFree((*plex)->K0));
  PetscCall(PetscFree(*plex));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemRequirePlex(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(problem->plex, ProblemComm(problem), PETSC_ERR_ARG_WRONGSTATE, "This problem was made from lists, not from a DMPlex");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemGetCellPoints - Gets the `DMPLEX` point of each of this rank's cells, in the order of the solution

  Not Collective

  Input Parameter:
. problem - the problem

  Output Parameters:
+ numCells - the number of cells; may be `NULL`
- points   - the points, in an array that belongs to the problem; may be `NULL`

  Level: beginner

.seealso: `SpecFASProblemCreateFromDMPlex()`, `SpecFASProblemGetCells()`
@*/
PetscErrorCode SpecFASProblemGetCellPoints(SpecFASProblem problem, PetscInt *numCells, const PetscInt *points[])
{
  PetscFunctionBegin;
  PetscCall(ProblemRequirePlex(problem));
  if (numCells) *numCells = problem->numCells;
  if (points) *points = problem->plex->cellPoints;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PlexShare(DM dm, MPI_Datatype type, MPI_Op op, void *byPoint)
{
  PetscSF   sf;
  PetscInt  numLeaves;
  PetscBool isShared;

  PetscFunctionBegin;
  PetscCall(DMGetPointSF(dm, &sf));
  PetscCall(PetscSFGetGraph(sf, NULL, &numLeaves, NULL, NULL));
  isShared = (PetscBool)(numLeaves > 0);
  PetscCall(AnyRank(PetscObjectComm((PetscObject)dm), &isShared));
  if (!isShared) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFReduceBegin(sf, type, byPoint, byPoint, op));
  PetscCall(PetscSFReduceEnd(sf, type, byPoint, byPoint, op));
  PetscCall(BroadcastBlocks(sf, type, 1, byPoint, byPoint));
  PetscFunctionReturn(PETSC_SUCCESS);
}
