/* Setters of the boundary conditions. */
#include "problem/problemimpl.h"

static PetscErrorCode ConditionReset(Condition *condition)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(condition->label));
  PetscCall(PetscFree(condition->byFace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A condition on the same set gives way to the new one, so that setting a value at every time step does not grow the list. */
PetscErrorCode ProblemAddCondition(SpecFASProblem problem, const char label[], PetscInt set, BoundaryKind kind, Field field)
{
  Condition *conditions;
  PetscInt   count = 0;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCall(PetscMalloc1(problem->numConditions + 1, &conditions));
  for (Condition *old = problem->conditions; problem->numConditions > 0; old++, problem->numConditions--) {
    PetscBool sameLabel;

    PetscCall(PetscStrcmp(old->label, label, &sameLabel));
    if (sameLabel && old->set == set) PetscCall(ConditionReset(old));
    else conditions[count++] = *old;
  }
  conditions[count] = (Condition){.set = set, .kind = kind, .field = field};
  PetscCall(PetscStrallocpy(label, &conditions[count].label));
  PetscCall(PetscFree(problem->conditions));
  problem->conditions    = conditions;
  problem->numConditions = count + 1;
  problem->stale |= STAGE_CONDITIONS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetDirichlet - Gives the pressure on a set of boundary faces

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a label of the `DMPLEX`, or `NULL` for a problem made from lists
. set     - the faces' value in the label, or in the list's sets
- p       - the pressure; with gravity, the head plus the elevation

  Level: beginner

  Note:
  Faces without a condition are closed. Where two conditions meet on a face, the later holds.

.seealso: `SpecFASProblemSetDirichletFunction()`, `SpecFASProblemSetInflow()`, `SpecFASProblemClearBoundaryConditions()`
@*/
PetscErrorCode SpecFASProblemSetDirichlet(SpecFASProblem problem, const char label[], PetscInt set, PetscReal p)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_DIRICHLET, (Field){p, NULL, NULL});
}

/*@C
  SpecFASProblemSetDirichletFunction - Gives the pressure on a set of boundary faces as a function of position

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a label of the `DMPLEX`, or `NULL` for a problem made from lists
. set     - the faces' value in the label, or in the list's sets
. p       - the function, which set-up evaluates at the centers of the faces
- ctx     - passed to it

  Level: beginner

  Note:
  Call this again when the function's values have changed.

.seealso: `SpecFASProblemSetDirichlet()`
@*/
PetscErrorCode SpecFASProblemSetDirichletFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASPointFn *p, void *ctx)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_DIRICHLET, (Field){0, p, ctx});
}

/*@C
  SpecFASProblemSetDirichletByFace - Gives a pressure to each face of a set, in a problem made from lists

  Logically Collective

  Input Parameters:
+ problem - the problem
. set     - the faces' value in the list's sets
- byFace  - a value for every face given to `SpecFASProblemSetBoundaryFaces()`; those outside the set are ignored

  Level: intermediate

.seealso: `SpecFASProblemSetDirichlet()`, `SpecFASProblemSetBoundaryFaces()`
@*/
PetscErrorCode SpecFASProblemSetDirichletByFace(SpecFASProblem problem, PetscInt set, const PetscReal byFace[])
{
  Condition *condition;

  PetscFunctionBegin;
  PetscCall(ProblemRequireLists(problem));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, set, 0));
  condition           = &problem->conditions[problem->numConditions - 1];
  condition->numFaces = problem->boundary.count;
  PetscCall(ReplaceArray(condition->numFaces, byFace, &condition->byFace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetInflow - Gives the flow into the domain through a set of boundary faces

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a label of the `DMPLEX`, or `NULL` for a problem made from lists
. set     - the faces' value in the label, or in the list's sets
- q       - the flow per unit area; negative for outflow

  Level: beginner

.seealso: `SpecFASProblemSetInflowFunction()`, `SpecFASProblemSetDirichlet()`
@*/
PetscErrorCode SpecFASProblemSetInflow(SpecFASProblem problem, const char label[], PetscInt set, PetscReal q)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_INFLOW, (Field){q, NULL, NULL});
}

/*@C
  SpecFASProblemSetInflowFunction - Gives the flow into the domain through a set of boundary faces as a function of position

  Logically Collective

  Input Parameters:
+ problem - the problem
. label   - the name of a label of the `DMPLEX`, or `NULL` for a problem made from lists
. set     - the faces' value in the label, or in the list's sets
. q       - the flow per unit area, which set-up evaluates at the centers of the faces
- ctx     - passed to it

  Level: beginner

  Note:
  Call this again when the function's values have changed.

.seealso: `SpecFASProblemSetInflow()`
@*/
PetscErrorCode SpecFASProblemSetInflowFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASPointFn *q, void *ctx)
{
  return ProblemAddCondition(problem, label, set, BOUNDARY_INFLOW, (Field){0, q, ctx});
}

/*@C
  SpecFASProblemClearBoundaryConditions - Closes every boundary face

  Logically Collective

  Input Parameter:
. problem - the problem

  Level: intermediate

.seealso: `SpecFASProblemSetDirichlet()`, `SpecFASProblemSetInflow()`
@*/
PetscErrorCode SpecFASProblemClearBoundaryConditions(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  for (PetscInt i = 0; i < problem->numConditions; i++) PetscCall(ConditionReset(&problem->conditions[i]));
  PetscCall(PetscFree(problem->conditions));
  problem->numConditions = 0;
  problem->stale |= STAGE_CONDITIONS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetReferencePressure - Sets the level of pressure where the equations leave it free

  Logically Collective

  Input Parameters:
+ problem - the problem
- p       - the pressure, 0 by default

  Level: intermediate

  Note:
  A connected piece of the domain with no Dirichlet face and no cell term has this pressure in its cell of least x, then least y,
  then least z, then least number.

.seealso: `SpecFASProblemSetDirichlet()`, `SpecFASProblemViewNotices()`
@*/
PetscErrorCode SpecFASProblemSetReferencePressure(SpecFASProblem problem, PetscReal p)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCheck(IsFinite(p), ProblemComm(problem), PETSC_ERR_ARG_OUTOFRANGE, "The reference pressure is %g; it must be finite", (double)p);
  problem->referencePressure = p;
  problem->stale |= STAGE_VALUES;
  PetscFunctionReturn(PETSC_SUCCESS);
}
