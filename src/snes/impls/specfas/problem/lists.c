/* Cells and faces given as lists. */
#include "problem/problemimpl.h"

static void CheckCells(SpecFASProblem problem, Fault *fault)
{
  for (PetscInt c = 0; c < problem->numCells && !FaultFound(fault); c++) {
    const PetscReal volume = problem->volumes[c], *center = ProblemCenter(problem, c);

    if (!(volume > 0 && IsFinite(volume))) {
      FaultNote(fault, "The volume of %s is %g; it must be positive and finite", PhraseOfOwnCell(problem, c).text, (double)volume);
    }
    for (PetscInt d = 0; center && d < problem->dim; d++) {
      if (!IsFinite(center[d])) FaultNote(fault, "The center of %s is not finite", PhraseOfOwnCell(problem, c).text);
    }
  }
}

/*@C
  SpecFASProblemCreateFromCells - Creates a problem on a program's own mesh

  Collective

  Input Parameters:
+ comm     - the communicator
. dim      - the number of coordinates, at most 3
. numCells - the number of cells on this rank, which may be 0
. volumes  - their volumes, or `NULL` for 1
- centers  - `dim` coordinates a cell, or `NULL` if there is neither gravity nor a function of position

  Output Parameter:
. problem - the problem

  Level: beginner

  Note:
  Cells are numbered globally from 0, rank after rank, like the entries of a `Vec`.

.seealso: `SpecFASProblemSetInteriorFaces()`, `SpecFASProblemSetBoundaryFaces()`, `SpecFASProblemCreateFromDMPlex()`, `SNESSpecFASSetProblem()`
@*/
PetscErrorCode SpecFASProblemCreateFromCells(MPI_Comm comm, PetscInt dim, PetscInt numCells, const PetscReal volumes[],
                                             const PetscReal centers[], SpecFASProblem *problem)
{
  Fault       fault      = {""};
  PetscMPIInt hasCenters = dim > 0 && (centers || !numCells);

  PetscFunctionBegin;
  *problem = NULL;
  if (dim < 0 || dim > 3) FaultNote(&fault, "The number of coordinates must be from 0 to 3, not %" PetscInt_FMT, dim);
  if (numCells < 0) FaultNote(&fault, "The number of cells must not be negative, but is %" PetscInt_FMT, numCells);
  PetscCall(FaultRaise(comm, &fault));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &hasCenters, 1, MPI_INT, MPI_LAND, comm));
  PetscCall(ProblemCreate(comm, dim, numCells, problem));
  (*problem)->hasCenters = (PetscBool)hasCenters;
  for (PetscInt c = 0; c < numCells; c++) (*problem)->volumes[c] = volumes ? volumes[c] : 1;
  if (hasCenters) PetscCall(ReplaceArray((size_t)numCells * (size_t)dim, centers, &(*problem)->centers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemRequireLists(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(!problem->plex, ProblemComm(problem), PETSC_ERR_ARG_WRONGSTATE, "The faces of this problem come from its DMPlex");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginList(SpecFASProblem problem, PetscInt numFaces, const PetscInt cells[], const PetscReal halves[])
{
  PetscFunctionBegin;
  PetscCall(ProblemRequireLists(problem));
  PetscCheck(numFaces >= 0 && numFaces < PETSC_MAX_INT / 2, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "A rank cannot list %" PetscInt_FMT " faces", numFaces);
  PetscCheck(!numFaces || (cells && halves), PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "Faces need cells and half transmissibilities");
  problem->stale |= STAGE_FACES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetInteriorFaces - Lists the faces between cells, in place of any earlier list

  Logically Collective

  Input Parameters:
+ problem                - the problem
. numFaces               - the number of faces that this rank lists
. cells                  - the global numbers of the two cells of each face
- halfTransmissibilities - for each of those, K0 times the face's area over its distance from the cell's center

  Level: beginner

  Note:
  Each face is listed once, on any rank. Two cells may share several faces. A face with a zero half conducts nothing.

.seealso: `SpecFASProblemCreateFromCells()`, `SpecFASProblemSetBoundaryFaces()`, `SpecFASProblemComputeFluxes()`
@*/
PetscErrorCode SpecFASProblemSetInteriorFaces(SpecFASProblem problem, PetscInt numFaces, const PetscInt cells[],
                                              const PetscReal halfTransmissibilities[])
{
  PetscFunctionBegin;
  PetscCall(BeginList(problem, numFaces, cells, halfTransmissibilities));
  problem->interior.count = numFaces;
  PetscCall(ReplaceArray(2 * (size_t)numFaces, cells, &problem->interior.cells));
  PetscCall(ReplaceArray(2 * (size_t)numFaces, halfTransmissibilities, &problem->interior.halves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetBoundaryFaces - Lists the boundary faces of this rank's cells, in place of any earlier list

  Logically Collective

  Input Parameters:
+ problem                - the problem
. numFaces               - the number of faces
. cells                  - the local number of each face's cell
. halfTransmissibilities - K0 times the face's area over its distance from the cell's center
. areas                  - their areas, or `NULL` for 1
. centers                - `dim` coordinates a face, or `NULL` for the centers of their cells
- sets                   - the number by which a boundary condition names each face, or `NULL` for 0

  Level: beginner

  Note:
  Closed faces need not be listed.

.seealso: `SpecFASProblemCreateFromCells()`, `SpecFASProblemSetDirichlet()`, `SpecFASProblemSetInflow()`
@*/
PetscErrorCode SpecFASProblemSetBoundaryFaces(SpecFASProblem problem, PetscInt numFaces, const PetscInt cells[],
                                              const PetscReal halfTransmissibilities[], const PetscReal areas[], const PetscReal centers[],
                                              const PetscInt sets[])
{
  const size_t count = (size_t)numFaces;

  PetscFunctionBegin;
  PetscCall(BeginList(problem, numFaces, cells, halfTransmissibilities));
  problem->boundary.count = numFaces;
  PetscCall(ReplaceArray(count, cells, &problem->boundary.cells));
  PetscCall(ReplaceArray(count, halfTransmissibilities, &problem->boundary.halves));
  PetscCall(ReplaceArray(count, areas, &problem->boundary.areas));
  PetscCall(ReplaceArray(count * (size_t)problem->dim, centers, &problem->boundary.centers));
  PetscCall(ReplaceArray(count, sets, &problem->boundary.sets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscBool IsMeasure(PetscReal value)
{
  return (PetscBool)(value >= 0 && value <= PETSC_MAX_REAL);
}

static void CheckInteriorFaces(SpecFASProblem problem, Fault *fault)
{
  const PetscInt  *cells = problem->interior.cells, numHalves = 2 * problem->interior.count, numGlobalCells = problem->layout->N;
  const PetscReal *halves = problem->interior.halves;
  PetscInt         h      = 0;

  while (h < numHalves && cells[h] >= 0 && cells[h] < numGlobalCells && cells[h] != cells[h ^ 1] && IsMeasure(halves[h])) h++;
  if (h == numHalves) return;
  if (cells[h] < 0 || cells[h] >= numGlobalCells) {
    FaultNote(fault, "Interior face %" PetscInt_FMT " names cell %" PetscInt_FMT ", but there are %" PetscInt_FMT " cells, numbered from 0",
              h / 2, cells[h], numGlobalCells);
  } else if (cells[h] == cells[h ^ 1]) {
    FaultNote(fault, "Interior face %" PetscInt_FMT " joins %s to itself", h / 2, PhraseOfCell(problem, cells[h]).text);
  } else {
    FaultNote(fault, "The half transmissibility of %s toward cell %" PetscInt_FMT " is %g; it must be finite and not negative",
              PhraseOfCell(problem, cells[h]).text, cells[h ^ 1], (double)halves[h]);
  }
}

static void CheckBoundaryFace(SpecFASProblem problem, PetscInt f, Fault *fault)
{
  const BoundaryFaces *faces = &problem->boundary;
  const PetscInt       cell  = faces->cells[f];

  if (cell < 0 || cell >= problem->numCells) {
    FaultNote(fault,
              "Boundary face %" PetscInt_FMT " names local cell %" PetscInt_FMT ", but its rank has %" PetscInt_FMT
              " cells, numbered from 0",
              f, cell, problem->numCells);
    return;
  }
  if (!IsMeasure(faces->halves[f])) {
    FaultNote(fault, "The half transmissibility of %s toward the boundary is %g; it must be finite and not negative",
              PhraseOfOwnCell(problem, cell).text, (double)faces->halves[f]);
  }
  if (faces->areas && !IsMeasure(faces->areas[f])) {
    FaultNote(fault, "The area of a boundary face of %s is %g; it must be finite and not negative", PhraseOfOwnCell(problem, cell).text,
              (double)faces->areas[f]);
  }
  for (PetscInt d = 0; faces->centers && d < problem->dim; d++) {
    if (!IsFinite(faces->centers[f * problem->dim + d])) {
      FaultNote(fault, "The center of a boundary face of %s is not finite", PhraseOfOwnCell(problem, cell).text);
    }
  }
}

PetscErrorCode ProblemCheckLists(SpecFASProblem problem, Fault *fault)
{
  PetscFunctionBegin;
  CheckCells(problem, fault);
  CheckInteriorFaces(problem, fault);
  for (PetscInt f = 0; f < problem->boundary.count && !FaultFound(fault); f++) CheckBoundaryFace(problem, f, fault);
  PetscCall(FaultShare(ProblemComm(problem), fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
