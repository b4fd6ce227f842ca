/* Boundary conditions, and the faces on which each holds. */
#include "problem/plex.h"

#define MAX_SETS_SHOWN 32

static PetscErrorCode ConditionReset(Condition *condition)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(condition->label));
  PetscCall(PetscFree(condition->byFace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A condition on the same set gives way to the new one, so that setting a value at every time step does not grow the list. */
static PetscErrorCode AddCondition(SpecFASProblem problem, const char label[], PetscInt set, PetscBool isDirichlet, Field field)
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
  conditions[count] = (Condition){NULL, set, isDirichlet, field, NULL, 0};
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
  return AddCondition(problem, label, set, PETSC_TRUE, (Field){p, NULL, NULL});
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
  return AddCondition(problem, label, set, PETSC_TRUE, (Field){0, p, ctx});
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
  return AddCondition(problem, label, set, PETSC_FALSE, (Field){q, NULL, NULL});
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
  return AddCondition(problem, label, set, PETSC_FALSE, (Field){0, q, ctx});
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

/* The set of each boundary face, or NO_SET. A face in several sets of a label is given the wanted one if it can be. */
static PetscErrorCode FindSets(SpecFASProblem problem, const Condition *wanted, PetscInt sets[], Fault *fault)
{
  const BoundaryFaces *faces = &problem->boundary;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < faces->count; f++) sets[f] = faces->sets ? faces->sets[f] : 0;
  if (problem->plex) PetscCall(PlexFindSets(problem, wanted->label, wanted->set, sets, fault));
  else if (wanted->label) FaultNote(fault, "A problem made from lists has no label \"%s\"; pass NULL", wanted->label);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteUnknownSet(SpecFASProblem problem, const Condition *condition, const PetscInt sets[], Fault *fault)
{
  Phrase   known = {""}, label = {""};
  PetscInt last = NO_SET;

  PetscFunctionBegin;
  for (int shown = 0; shown <= MAX_SETS_SHOWN; shown++) {
    PetscInt next = PETSC_MAX_INT;

    for (PetscInt f = 0; f < problem->boundary.count; f++) {
      if (sets[f] > last) next = PetscMin(next, sets[f]);
    }
    PetscCallMPI(MPI_Allreduce(&next, &last, 1, MPIU_INT, MPI_MIN, ProblemComm(problem)));
    if (last == PETSC_MAX_INT) break;
    if (shown == MAX_SETS_SHOWN) PhraseAppend(&known, ", ...");
    else PhraseAppend(&known, "%s%" PetscInt_FMT, shown ? ", " : "", last);
  }
  if (condition->label) PhraseAppend(&label, " of the label \"%s\"", condition->label);
  FaultNote(fault, "No boundary face is in set %" PetscInt_FMT "%s; the sets with boundary faces are: %s", condition->set, label.text,
            known.text[0] ? known.text : "none");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssignCondition(SpecFASProblem problem, PetscInt index, PetscInt sets[], Fault *fault)
{
  const Condition *condition = &problem->conditions[index];
  PetscBool        found     = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(FindSets(problem, condition, sets, fault));
  if (condition->byFace && condition->numFaces != problem->boundary.count) {
    FaultNote(fault, "Set %" PetscInt_FMT " has pressures for %" PetscInt_FMT " faces, but the list now has %" PetscInt_FMT, condition->set,
              condition->numFaces, problem->boundary.count);
  }
  PetscCall(FaultShare(ProblemComm(problem), fault));
  if (FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt f = 0; f < problem->boundary.count; f++) {
    if (sets[f] != condition->set) continue;
    problem->conditionOf[f] = index;
    found                   = PETSC_TRUE;
  }
  PetscCall(AnyRank(ProblemComm(problem), &found));
  if (!found) PetscCall(NoteUnknownSet(problem, condition, sets, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListDirichletFaces(SpecFASProblem problem, PetscInt work[])
{
  PetscInt  count = 0;
  PetscBool changed;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < problem->boundary.count; f++) {
    const PetscInt index = problem->conditionOf[f];

    if (index >= 0 && problem->conditions[index].isDirichlet && Conducts(problem->boundary.halves[f])) work[count++] = f;
  }
  changed = (PetscBool)(count != problem->numDirichlet);
  for (PetscInt i = 0; i < count && !changed; i++) changed = (PetscBool)(work[i] != problem->dirichletFaces[i]);
  PetscCall(AnyRank(ProblemComm(problem), &changed));
  if (changed) problem->stale |= STAGE_GRAPH;
  problem->numDirichlet = count;
  PetscCall(ReplaceArray(count, work, &problem->dirichletFaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemAssignConditions(SpecFASProblem problem, Fault *fault)
{
  const PetscInt numFaces = problem->boundary.count;
  PetscInt      *work, counts[2] = {problem->numConditions, -problem->numConditions};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, counts, 2, MPIU_INT, MPI_MAX, ProblemComm(problem)));
  if (counts[0] != -counts[1]) {
    FaultNote(fault, "Ranks have from %" PetscInt_FMT " to %" PetscInt_FMT " boundary conditions; set each on every rank", -counts[1],
              counts[0]);
  }
  PetscCall(PetscFree(problem->conditionOf));
  PetscCall(PetscMalloc1(numFaces, &problem->conditionOf));
  PetscCall(PetscMalloc1(numFaces, &work));
  for (PetscInt f = 0; f < numFaces; f++) problem->conditionOf[f] = -1;
  for (PetscInt i = 0; i < problem->numConditions && !FaultFound(fault); i++) PetscCall(AssignCondition(problem, i, work, fault));
  if (!FaultFound(fault)) PetscCall(ListDirichletFaces(problem, work));
  PetscCall(PetscFree(work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
