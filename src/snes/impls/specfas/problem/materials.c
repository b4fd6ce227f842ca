/* Which law holds in each cell, and how a face averages it. */
#include "problem/problemimpl.h"

static PetscErrorCode ReplaceLaw(SpecFASProblem problem, PetscInt place, SpecFASLaw law)
{
  PetscFunctionBegin;
  PetscCall(PetscObjectReference((PetscObject)law));
  PetscCall(SpecFASLawDestroy(&problem->laws[place]));
  problem->laws[place] = law;
  problem->stale |= STAGE_LAWS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetLaw - Sets the law of every cell whose region has none of its own

  Logically Collective

  Input Parameters:
+ problem - the problem
- law     - the law, to which the problem keeps a reference

  Level: beginner

.seealso: `SpecFASLawCreate()`, `SpecFASProblemSetRegionLaw()`
@*/
PetscErrorCode SpecFASProblemSetLaw(SpecFASProblem problem, SpecFASLaw law)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(law, ProblemComm(problem), PETSC_ERR_ARG_NULL, "The law is NULL");
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 2);
  PetscCall(ReplaceLaw(problem, 0, law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetRegions - Divides the cells among materials

  Logically Collective

  Input Parameters:
+ problem - the problem
- byCell  - any number for the region of each of this rank's cells, or `NULL` for no regions

  Level: intermediate

.seealso: `SpecFASProblemSetRegionLaw()`, `SpecFASProblemGetCells()`
@*/
PetscErrorCode SpecFASProblemSetRegions(SpecFASProblem problem, const PetscInt byCell[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCall(ReplaceArray(problem->numCells, byCell, &problem->regions));
  problem->stale |= STAGE_LAWS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetRegionLaw - Sets the law of one region

  Logically Collective

  Input Parameters:
+ problem - the problem
. region  - the region's number
- law     - the law, to which the problem keeps a reference, or `NULL` to follow the problem's law again

  Level: intermediate

.seealso: `SpecFASProblemSetRegions()`, `SpecFASProblemSetLaw()`
@*/
PetscErrorCode SpecFASProblemSetRegionLaw(SpecFASProblem problem, PetscInt region, SpecFASLaw law)
{
  PetscInt place;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  if (law) PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 3);
  PetscCall(PetscHMapIGet(problem->lawOfRegion, region, &place));
  if (place < 0) {
    place = problem->numLaws++;
    PetscCall(PetscRealloc((size_t)problem->numLaws * sizeof(SpecFASLaw), &problem->laws));
    PetscCall(PetscHMapISet(problem->lawOfRegion, region, place));
    problem->laws[place] = NULL;
  }
  PetscCall(ReplaceLaw(problem, place, law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetFaceAverage - Chooses the kappa of a face

  Logically Collective

  Input Parameters:
+ problem - the problem
- average - `SPECFAS_AVERAGE_HARMONIC`, the default, or `SPECFAS_AVERAGE_UPWIND`

  Level: beginner

  Note:
  The harmonic average puts the two half cells in series, each with its own kappa. Upwinding gives both the kappa of the side with
  the higher pressure, which at a Dirichlet face with inflow is the cell's law at the boundary's head.

.seealso: `SpecFASProblemSetLaw()`
@*/
PetscErrorCode SpecFASProblemSetFaceAverage(SpecFASProblem problem, SpecFASAverage average)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(average == SPECFAS_AVERAGE_HARMONIC || average == SPECFAS_AVERAGE_UPWIND, ProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE,
             "There is no face average %d", (int)average);
  problem->discretization.average = average;
  problem->stale |= STAGE_LAWS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscObjectState ProblemSumLawStates(SpecFASProblem problem)
{
  PetscObjectState sum = 0;

  for (PetscInt i = 0; i < problem->numLaws; i++) sum += problem->laws[i] ? ((PetscObject)problem->laws[i])->state : 0;
  return sum;
}

static inline PetscInt RegionOf(const PetscInt regions[], PetscInt cell)
{
  return regions ? regions[cell] : 0;
}

static PetscErrorCode PublishRegions(SpecFASProblem problem)
{
  const PetscInt *old        = problem->discretization.region;
  PetscBool       hasRegions = (PetscBool)(problem->regions != NULL), changed;
  PetscInt       *regions    = NULL;

  PetscFunctionBegin;
  PetscCall(AnyRank(ProblemComm(problem), &hasRegions));
  changed = (PetscBool)(!hasRegions != !old);
  for (PetscInt c = 0; old && !changed && c < problem->numCells; c++) changed = (PetscBool)(old[c] != RegionOf(problem->regions, c));
  PetscCall(AnyRank(ProblemComm(problem), &changed));
  if (!changed) PetscFunctionReturn(PETSC_SUCCESS);
  if (hasRegions) {
    PetscCall(PetscMalloc1(problem->numCells + 1, &regions)); /* not NULL even on an empty rank */
    for (PetscInt c = 0; c < problem->numCells; c++) regions[c] = RegionOf(problem->regions, c);
  }
  PetscCall(PetscFree(problem->discretization.region));
  problem->discretization.region = regions;
  ProblemAdvanceStates(problem, PETSC_TRUE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindLawOfCells(SpecFASProblem problem)
{
  const PetscInt *regions = problem->discretization.region;
  PetscInt        place   = 0;

  PetscFunctionBegin;
  PetscCall(PetscFree(problem->lawOf));
  if (!regions || problem->numLaws == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(problem->numCells, &problem->lawOf));
  for (PetscInt c = 0; c < problem->numCells; c++) {
    if (c == 0 || regions[c] != regions[c - 1]) PetscCall(PetscHMapIGet(problem->lawOfRegion, regions[c], &place));
    problem->lawOf[c] = PetscMax(place, 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsTableOfSuction(SpecFASLaw law)
{
  return (PetscBool)(law->type == SPECFAS_LAW_TABLE && law->numRows > 1 && law->tableHead[0] >= 0 &&
                     law->tableKappa[law->numRows - 1] < law->tableKappa[0]);
}

PetscErrorCode ProblemAssignLaws(SpecFASProblem problem, Fault *fault)
{
  PetscBool varies = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(PublishRegions(problem));
  PetscCall(FindLawOfCells(problem));
  problem->hasFunctionLaw = PETSC_FALSE;
  for (PetscInt c = 0; c < (problem->lawOf ? problem->numCells : PetscMin(problem->numCells, 1)); c++) {
    SpecFASLaw law = ProblemLaw(problem, c);

    if (law->type != SPECFAS_LAW_CONSTANT) varies = PETSC_TRUE;
    if (law->type == SPECFAS_LAW_FUNCTION) problem->hasFunctionLaw = PETSC_TRUE;
    if (LawMissingData(law)) FaultNote(fault, "%s", LawMissingData(law));
    if (problem->discretization.isTimeStep && LawMissingStorage(law)) FaultNote(fault, "%s", LawMissingStorage(law));
    if (problem->discretization.gravity && IsTableOfSuction(law))
      FaultNote(fault, "The table of kappa falls as h rises from 0, so it seems to be against suction. Under gravity h is negative in "
                       "unsaturated soil: negate h");
  }
  PetscCall(AnyRank(ProblemComm(problem), &varies));
  PetscCall(AnyRank(ProblemComm(problem), &problem->hasFunctionLaw));
  problem->discretization.hasConstantLaw = (PetscBool)!varies;
  problem->lawStates                     = ProblemSumLawStates(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}
