/* Setters of the conditions whose flow depends on the head, and of the held cells. */
#include "problem/problemimpl.h"

static PetscErrorCode AddLeak(SpecFASProblem problem, const char label[], PetscInt set, BoundaryKind kind, PetscReal c, PetscReal p)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(c > 0 && IsFinite(c), ProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE, "The leakance is %g; it must be positive and finite",
             (double)c);
  PetscCall(ProblemAddCondition(problem, label, set, kind, (Field){p, NULL, NULL}));
  problem->conditions[problem->numConditions - 1].leakance = c;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetLeakage - Gives faces the outflow c (p_face - p) per unit area: a general head, or a river bed

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
. set     - the faces' value in it
. c       - the leakance, which is positive
- p       - the pressure outside

  Level: intermediate

  Note:
  The face's own pressure is eliminated, so c acts in series with the half transmissibility of the cell.

.seealso: `SpecFASProblemSetDrain()`, `SpecFASProblemSetDirichlet()`
@*/
PetscErrorCode SpecFASProblemSetLeakage(SpecFASProblem problem, const char label[], PetscInt set, PetscReal c, PetscReal p)
{
  return AddLeak(problem, label, set, BOUNDARY_LEAKAGE, c, p);
}

/*@C
  SpecFASProblemSetDrain - Gives faces a leakage that only flows out

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
. set     - the faces' value in it
. c       - the leakance, which is positive
- p       - the pressure outside

  Level: intermediate

.seealso: `SpecFASProblemSetLeakage()`, `SpecFASProblemSetSeepage()`
@*/
PetscErrorCode SpecFASProblemSetDrain(SpecFASProblem problem, const char label[], PetscInt set, PetscReal c, PetscReal p)
{
  return AddLeak(problem, label, set, BOUNDARY_DRAIN, c, p);
}

/*@C
  SpecFASProblemSetSeepage - Makes faces a seepage face above open water

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
. set     - the faces' value in it
- stage   - the elevation of the water's surface

  Level: intermediate

  Note:
  A face whose center is below the stage has p = stage. Above it water only leaves, at h = 0. The problem must have gravity.

.seealso: `SpecFASProblemSetRain()`, `SpecFASProblemSetGravity()`
@*/
PetscErrorCode SpecFASProblemSetSeepage(SpecFASProblem problem, const char label[], PetscInt set, PetscReal stage)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_SEEPAGE, (Field){stage, NULL, NULL});
}

/*@C
  SpecFASProblemSetFreeDrainage - Lets water leave faces under a unit gradient

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
- set     - the faces' value in it

  Level: intermediate

  Note:
  The outflow is the cell's conductivity times the face's area, seen from above. Faces that do not look down stay closed. The problem
  must have gravity.

.seealso: `SpecFASProblemSetSeepage()`, `SpecFASProblemSetGravity()`
@*/
PetscErrorCode SpecFASProblemSetFreeDrainage(SpecFASProblem problem, const char label[], PetscInt set)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_DRAINAGE, (Field){0, NULL, NULL});
}

/*@C
  SpecFASProblemSetRain - Gives faces an inflow that runs off when they pond

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
. set     - the faces' value in it
- q       - the rain, per unit area of a face

  Level: intermediate

  Note:
  A face takes all of q until it reaches h = 0, and then stays there; water may seep out through it. `SpecFASProblemComputeBalance()`
  gives the runoff.

.seealso: `SpecFASProblemSetRainFunction()`, `SpecFASProblemSetInflow()`
@*/
PetscErrorCode SpecFASProblemSetRain(SpecFASProblem problem, const char label[], PetscInt set, PetscReal q)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_RAIN, (Field){q, NULL, NULL});
}

/*@C
  SpecFASProblemSetRainFunction - Gives faces a rain that depends on the place

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
. set     - the faces' value in it
. q       - the rain at a face's center
- ctx     - its context

  Level: intermediate

.seealso: `SpecFASProblemSetRain()`
@*/
PetscErrorCode SpecFASProblemSetRainFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASPointFn *q, void *ctx)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_RAIN, (Field){0, q, ctx});
}

/*@C
  SpecFASProblemSetOutflowFunction - Gives faces any outflow that depends on their cell's pressure

  Logically Collective

  Input Parameters:
+ problem    - the problem
. label      - the name of a `DMPlex`'s label, or `NULL` for the sets of a list
. set        - the faces' value in it
. outflow    - the outflow per unit area, given the cell, the face's center and the cell's p
. derivative - its derivative by p, or `NULL` for differences
- ctx        - their context

  Level: intermediate

  Note:
  The outflow should not fall as p rises. Coarse levels call it with the pressure of an aggregate.

.seealso: `SpecFASProblemSetLeakage()`, `SpecFASProblemSetCellTerm()`
@*/
PetscErrorCode SpecFASProblemSetOutflowFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASCellFn *outflow,
                                                SpecFASCellFn *derivative, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(outflow, ProblemComm(problem), PETSC_ERR_ARG_NULL, "The outflow function is NULL");
  PetscCall(ProblemAddCondition(problem, label, set, BOUNDARY_FUNCTION, (Field){0, NULL, NULL}));
  problem->conditions[problem->numConditions - 1].outflow = (CellFunction){outflow, derivative, ctx};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetHeldCells - Holds cells at given pressures, as wells or lakes do

  Collective

  Input Parameters:
+ problem   - the problem
. numHeld   - how many this rank holds, which replace those that it held
. cells     - their local numbers
- pressures - their pressures

  Level: intermediate

  Note:
  A held cell's sources and boundary faces have no effect.

.seealso: `SpecFASProblemComputeHeldFlows()`, `SpecFASProblemSetDirichlet()`
@*/
PetscErrorCode SpecFASProblemSetHeldCells(SpecFASProblem problem, PetscInt numHeld, const PetscInt cells[], const PetscReal pressures[])
{
  HeldCells *held;
  PetscBool *seen, isSame;
  Fault      fault = {""};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  held = &problem->held;
  if (numHeld < 0) FaultNote(&fault, "The number of held cells is %" PetscInt_FMT, numHeld);
  PetscCall(PetscCalloc1(numHeld > 0 ? problem->numCells : 0, &seen));
  for (PetscInt i = 0; i < numHeld && !FaultFound(&fault); i++) {
    if (cells[i] < 0 || cells[i] >= problem->numCells)
      FaultNote(&fault, "The held cell %" PetscInt_FMT " is not among this rank's %" PetscInt_FMT " cells", cells[i], problem->numCells);
    else if (seen[cells[i]]) FaultNote(&fault, "The list holds %s twice", PhraseOfOwnCell(problem, cells[i]).text);
    else if (!IsFinite(pressures[i]))
      FaultNote(&fault, "The pressure at which %s is held is %g; it must be finite", PhraseOfOwnCell(problem, cells[i]).text,
                (double)pressures[i]);
    else seen[cells[i]] = PETSC_TRUE;
  }
  PetscCall(PetscFree(seen));
  PetscCall(FaultRaise(ProblemComm(problem), &fault));
  isSame = (PetscBool)(numHeld == held->count);
  if (isSame && numHeld) PetscCall(PetscArraycmp(cells, held->cells, numHeld, &isSame));
  problem->stale |= isSame ? STAGE_VALUES : STAGE_GRAPH | STAGE_HELD;
  held->count = numHeld;
  PetscCall(ReplaceArray(numHeld, cells, &held->cells));
  PetscCall(ReplaceArray(numHeld, pressures, &held->pressures));
  PetscCall(ReplaceArray(numHeld, pressures, &held->conductances));
  PetscFunctionReturn(PETSC_SUCCESS);
}
