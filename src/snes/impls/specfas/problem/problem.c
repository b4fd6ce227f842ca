/* A problem's life, its cells and its vectors. */
#include "problem/mesh/plex.h"

const char *const SpecFASAverages[] = {"harmonic", "upwind", "SpecFASAverage", "SPECFAS_AVERAGE_", NULL};

PetscErrorCode ProblemCreate(MPI_Comm comm, PetscInt dim, PetscInt numCells, SpecFASProblem *problem)
{
  SpecFASProblem  created;
  Discretization *discretization;

  PetscFunctionBegin;
  PetscCall(SpecFASInitializePackage());
  PetscCall(PetscHeaderCreate(created, SPECFAS_PROBLEM_CLASSID, "SpecFASProblem", "Nonlinear diffusion problem", "SNES", comm,
                              SpecFASProblemDestroy, SpecFASProblemView));
  created->dim      = dim;
  created->numCells = numCells;
  created->stale    = STAGES_ALL;
  created->numLaws  = 1;
  PetscCall(PetscLayoutCreateFromSizes(ProblemComm(created), numCells, PETSC_DECIDE, 1, &created->layout));
  PetscCall(PetscMalloc1(numCells, &created->volumes));
  PetscCall(PetscMalloc1(1, &created->laws));
  PetscCall(SpecFASLawCreate(comm, &created->laws[0]));
  PetscCall(PetscHMapICreate(&created->lawOfRegion));
  discretization         = &created->discretization;
  discretization->dim    = dim;
  discretization->volume = created->volumes;
  PetscCall(PetscMalloc3(numCells, &discretization->elevation, numCells, &discretization->load, numCells, &discretization->active));
  *problem = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeDescription(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscCall(PetscLayoutDestroy(&problem->layout));
  PetscCall(PetscFree(problem->volumes));
  PetscCall(PetscFree(problem->centers));
  PetscCall(PlexDestroy(&problem->plex));
  PetscCall(SpecFASProblemSetInteriorFaces(problem, 0, NULL, NULL));
  PetscCall(SpecFASProblemSetBoundaryFaces(problem, 0, NULL, NULL, NULL, NULL, NULL));
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(PetscFree(problem->sourceByCell));
  PetscCall(PetscFree(problem->held.cells));
  PetscCall(PetscFree(problem->held.pressures));
  PetscCall(PetscFree(problem->held.conductances));
  PetscCall(PetscFree(problem->step.oldWater));
  for (PetscInt i = 0; i < problem->numLaws; i++) PetscCall(SpecFASLawDestroy(&problem->laws[i]));
  PetscCall(PetscFree(problem->laws));
  PetscCall(PetscHMapIDestroy(&problem->lawOfRegion));
  PetscCall(PetscFree(problem->regions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeSetUp(SpecFASProblem problem)
{
  Discretization *discretization = &problem->discretization;

  PetscFunctionBegin;
  PetscCall(GraphDestroy(&discretization->graph));
  PetscCall(PetscFree(discretization->resistance));
  PetscCall(PetscFree3(discretization->elevation, discretization->load, discretization->active));
  PetscCall(PetscFree(discretization->region));
  PetscCall(ProblemFreeOutlets(problem));
  PetscCall(PetscFree4(discretization->pressure, discretization->kappa, discretization->kappaSlope, problem->inverseKappa));
  PetscCall(PetscFree(problem->conditionOf));
  PetscCall(PetscFree(problem->inflow));
  PetscCall(PetscFree(problem->openFaces));
  PetscCall(PetscSFDestroy(&problem->arrivals.sf));
  PetscCall(PiecesReset(&problem->pieces));
  PetscCall(PatternReset(&problem->pattern));
  PetscCall(PetscFree(problem->lawOf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemDestroy - Gives up a reference to a problem, and frees it with the last

  Collective

  Input Parameter:
. problem - the problem, which is set to `NULL`

  Level: beginner

.seealso: `SpecFASProblemCreateFromDMPlex()`, `SpecFASProblemCreateFromCells()`
@*/
PetscErrorCode SpecFASProblemDestroy(SpecFASProblem *problem)
{
  PetscFunctionBegin;
  if (!*problem) PetscFunctionReturn(PETSC_SUCCESS);
  PetscValidHeaderSpecific(*problem, SPECFAS_PROBLEM_CLASSID, 1);
  if (--((PetscObject)*problem)->refct == 0) {
    PetscCall(FreeDescription(*problem));
    PetscCall(FreeSetUp(*problem));
    PetscCall(PetscHeaderDestroy(problem));
  }
  *problem = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReplaceBytes(size_t size, const void *source, void **copy)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(*copy));
  if (!source || !size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc(size, copy));
  PetscCall(PetscMemcpy(*copy, source, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Phrase PhraseOfCell(SpecFASProblem problem, PetscInt globalCell)
{
  Phrase phrase = {""};

  PhraseAppend(&phrase, "cell %" PetscInt_FMT, globalCell);
  if (problem->centers && ProblemOwnsCell(problem, globalCell)) {
    PhraseAppend(&phrase, " at %s", PhraseOfReals(problem->dim, ProblemCenter(problem, globalCell - problem->layout->rstart)).text);
  }
  return phrase;
}

Phrase PhraseOfOwnCell(SpecFASProblem problem, PetscInt cell)
{
  return PhraseOfCell(problem, problem->layout->rstart + cell);
}

/*@C
  SpecFASProblemGetCells - Gets this rank's cells, in the order of the solution

  Not Collective

  Input Parameter:
. problem - the problem

  Output Parameters:
+ dim      - the number of coordinates
. numCells - the number of cells
. volumes  - their volumes
- centers  - `dim` coordinates a cell, or `NULL` if none were given

  Level: beginner

  Note:
  Any output may be `NULL`. The arrays belong to the problem and last as long as it does.

.seealso: `SpecFASProblemGetCellPoints()`, `SpecFASProblemGetActiveCells()`
@*/
PetscErrorCode SpecFASProblemGetCells(SpecFASProblem problem, PetscInt *dim, PetscInt *numCells, const PetscReal *volumes[],
                                      const PetscReal *centers[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  if (dim) *dim = problem->dim;
  if (numCells) *numCells = problem->numCells;
  if (volumes) *volumes = problem->volumes;
  if (centers) *centers = problem->centers;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemCreateVec - Creates a vector of zeros, with one entry a cell

  Collective

  Input Parameter:
. problem - the problem

  Output Parameter:
. p - the vector

  Level: beginner

  Note:
  If the problem's `DMPLEX` has a section with one value on each cell and none elsewhere, this is a global vector of that `DM`.

.seealso: `SpecFASProblemCreateMatrix()`, `SpecFASProblemGetCells()`
@*/
PetscErrorCode SpecFASProblemCreateVec(SpecFASProblem problem, Vec *p)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  *p = NULL;
  if (problem->plex) PetscCall(PlexCreateVec(problem, p));
  if (*p) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecCreate(ProblemComm(problem), p));
  PetscCall(VecSetSizes(*p, problem->numCells, problem->layout->N));
  PetscCall(VecSetType(*p, VECSTANDARD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemCheckVec(SpecFASProblem problem, Vec vector)
{
  Fault    fault = {""};
  PetscInt size;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vector, &size));
  if (size != problem->numCells) {
    FaultNote(&fault,
              "A vector has %" PetscInt_FMT " entries on a rank with %" PetscInt_FMT " cells; make it with SpecFASProblemCreateVec()", size,
              problem->numCells);
  }
  PetscCall(FaultRaise(ProblemComm(problem), &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
