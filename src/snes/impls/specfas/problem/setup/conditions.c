/* The stage of set-up that finds which condition holds on each boundary face. */
#include "problem/mesh/plex.h"

#define NO_SET         PETSC_MIN_INT
#define MAX_SETS_SHOWN 32

static PetscErrorCode NoteUnknownLabel(DM dm, const char label[], Fault *fault)
{
  Phrase   known = {""};
  PetscInt numLabels;

  PetscFunctionBegin;
  PetscCall(DMGetNumLabels(dm, &numLabels));
  for (PetscInt i = 0; i < numLabels; i++) {
    const char *name;

    PetscCall(DMGetLabelName(dm, i, &name));
    if (strcmp(name, "depth") != 0 && strcmp(name, "celltype") != 0) PhraseAppend(&known, "%s\"%s\"", known.text[0] ? ", " : "", name);
  }
  FaultNote(fault, "The mesh has no label \"%s\"; its labels are: %s", label ? label : "(NULL)", known.text[0] ? known.text : "none");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives each boundary face its value in a label, which is wanted if it has that among others, or NO_SET. */
static PetscErrorCode FindSetsInLabel(SpecFASProblem problem, const char label[], PetscInt wanted, PetscInt sets[], Fault *fault)
{
  DMLabel   found  = NULL;
  PetscInt  absent = 0;
  PetscBool exists, isWanted = PETSC_FALSE;

  PetscFunctionBegin;
  if (label) PetscCall(DMGetLabel(problem->plex->dm, label, &found));
  exists = (PetscBool)(found != NULL);
  PetscCall(AnyRank(ProblemComm(problem), &exists));
  if (!exists) PetscCall(NoteUnknownLabel(problem->plex->dm, label, fault));
  if (found) PetscCall(DMLabelGetDefaultValue(found, &absent));
  for (PetscInt f = 0; f < problem->boundary.count; f++) {
    const PetscInt point = problem->plex->boundary[f].point;

    sets[f] = absent;
    if (found) PetscCall(DMLabelStratumHasPoint(found, wanted, point, &isWanted));
    if (found && !isWanted) PetscCall(DMLabelGetValue(found, point, &sets[f]));
    if (isWanted) sets[f] = wanted;
    else if (sets[f] == absent) sets[f] = NO_SET;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The set of each boundary face, or NO_SET. */
static PetscErrorCode FindSets(SpecFASProblem problem, const Condition *wanted, PetscInt sets[], Fault *fault)
{
  const BoundaryFaces *faces = &problem->boundary;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < faces->count; f++) sets[f] = faces->sets ? faces->sets[f] : 0;
  if (problem->plex) PetscCall(FindSetsInLabel(problem, wanted->label, wanted->set, sets, fault));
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

static PetscErrorCode ListOpenFaces(SpecFASProblem problem, PetscInt work[])
{
  PetscInt  count = 0;
  PetscBool changed;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < problem->boundary.count; f++) {
    const PetscInt index = problem->conditionOf[f];

    if (index >= 0 && problem->conditions[index].kind != BOUNDARY_INFLOW && Conducts(problem->boundary.halves[f])) work[count++] = f;
  }
  changed = (PetscBool)(count != problem->numOpen);
  for (PetscInt i = 0; i < count && !changed; i++) changed = (PetscBool)(work[i] != problem->openFaces[i]);
  PetscCall(AnyRank(ProblemComm(problem), &changed));
  if (changed) problem->stale |= STAGE_GRAPH;
  problem->numOpen = count;
  PetscCall(ReplaceArray(count, work, &problem->openFaces));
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
  if (!FaultFound(fault)) PetscCall(ListOpenFaces(problem, work));
  PetscCall(PetscFree(work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
