/* Finds the cells that take part in the flow. */
#include "problem/problemimpl.h"

/* In ascending order, so that a cell takes the greatest over its halves. */
enum { HAS_NO_FACE, HAS_ZERO_HALF, HAS_POSITIVE_HALF };

static inline PetscInt MarkOf(PetscReal half)
{
  return Conducts(half) ? HAS_POSITIVE_HALF : HAS_ZERO_HALF;
}

static PetscErrorCode MarkCellsOfInteriorFaces(SpecFASProblem problem, PetscInt marks[])
{
  const InteriorFaces *faces     = &problem->interior;
  PetscInt             numRemote = 0, *remoteCells, *remoteMarks;
  PetscSF              sf;

  PetscFunctionBegin;
  for (PetscInt h = 0; h < 2 * faces->count; h++) numRemote += !ProblemOwnsCell(problem, faces->cells[h]);
  PetscCall(PetscMalloc2(numRemote, &remoteCells, numRemote, &remoteMarks));
  for (PetscInt h = 0, i = 0; h < 2 * faces->count; h++) {
    const PetscInt mark = MarkOf(faces->halves[h]), cell = faces->cells[h] - problem->layout->rstart;

    if (ProblemOwnsCell(problem, faces->cells[h])) marks[cell] = PetscMax(marks[cell], mark);
    else {
      remoteCells[i]   = faces->cells[h];
      remoteMarks[i++] = mark;
    }
  }
  PetscCall(CreateLayoutSF(problem->layout, numRemote, remoteCells, &sf));
  PetscCall(PetscSFReduceBegin(sf, MPIU_INT, remoteMarks, marks, MPI_MAX));
  PetscCall(PetscSFReduceEnd(sf, MPIU_INT, remoteMarks, marks, MPI_MAX));
  PetscCall(PetscSFDestroy(&sf));
  PetscCall(PetscFree2(remoteCells, remoteMarks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AllConduct(PetscInt count, const PetscReal halves[])
{
  for (PetscInt h = 0; h < count; h++) {
    if (!Conducts(halves[h])) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscErrorCode ProblemFindActiveCells(SpecFASProblem problem)
{
  const BoundaryFaces *boundary = &problem->boundary;
  PetscBool           *active   = problem->discretization.active;
  PetscMPIInt          allConduct =
      AllConduct(2 * problem->interior.count, problem->interior.halves) && AllConduct(boundary->count, boundary->halves);
  PetscInt *marks;

  PetscFunctionBegin;
  problem->numInactive = 0;
  for (PetscInt c = 0; c < problem->numCells; c++) active[c] = PETSC_TRUE;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &allConduct, 1, MPI_INT, MPI_LAND, ProblemComm(problem)));
  if (allConduct) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(problem->numCells, &marks));
  PetscCall(MarkCellsOfInteriorFaces(problem, marks));
  for (PetscInt f = 0; f < boundary->count; f++)
    marks[boundary->cells[f]] = PetscMax(marks[boundary->cells[f]], MarkOf(boundary->halves[f]));
  for (PetscInt c = 0; c < problem->numCells; c++) {
    active[c] = (PetscBool)(marks[c] != HAS_ZERO_HALF);
    problem->numInactive += !active[c];
  }
  PetscCall(PetscFree(marks));
  PetscCall(SumOverRanks(ProblemComm(problem), &problem->numInactive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemGetActiveCells - Tells which of this rank's cells take part in the flow

  Collective

  Input Parameter:
. problem - the problem

  Output Parameter:
. byCell - a flag for each cell, in an array that belongs to the problem

  Level: intermediate

  Note:
  A cell is inactive if its K0 is zero; with lists, if it has listed faces and its half transmissibility is zero on them all. It
  keeps its initial pressure, and its source, inflow and cell term are ignored.

.seealso: `SpecFASProblemGetCells()`, `SpecFASProblemViewNotices()`
@*/
PetscErrorCode SpecFASProblemGetActiveCells(SpecFASProblem problem, const PetscBool *byCell[])
{
  Fault fault = {""};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCall(ProblemRunStages(problem, STAGE_FACES, &fault));
  PetscCall(FaultRaise(ProblemComm(problem), &fault));
  *byCell = problem->discretization.active;
  PetscFunctionReturn(PETSC_SUCCESS);
}
