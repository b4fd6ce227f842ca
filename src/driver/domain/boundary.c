/* Turns -dirichlet_SIDE, -inflow_SIDE and their ranges into one condition for each boundary face. */
#include "domain/domain.h"

#include <strings.h>

typedef struct {
  char      option[PETSC_MAX_OPTION_NAME]; /* with the dash */
  PetscBool isInflow;
  PetscBool isDefault; /* the preset's, which yields to the user's face by face */
  PetscBool closes;    /* the value "none" */
  PetscReal value;
  Numbers   range;
} Condition;

static const char *SideOf(const Condition *condition)
{
  return strchr(condition->option, '_') + 1;
}

static PetscErrorCode ReadCondition(Condition *condition)
{
  char        range[PETSC_MAX_OPTION_NAME];
  const char *text = NULL;

  PetscFunctionBegin;
  PetscCall(OptionGetText(condition->option, &text));
  condition->isDefault = text ? PETSC_FALSE : PETSC_TRUE;
  condition->closes    = text && !strcasecmp(text, "none") ? PETSC_TRUE : PETSC_FALSE;
  if (!condition->closes) PetscCall(OptionGetReal(condition->option, &condition->value));
  PetscCall(PetscSNPrintf(range, sizeof(range), "%s_range", condition->option));
  PetscCall(OptionGetNumbers(range, 2, 2, &condition->range, NULL));
  InputCheck(condition->range.values[0] <= condition->range.values[1], "%s %.12g,%.12g: expected a,b with a <= b", range,
             (double)condition->range.values[0], (double)condition->range.values[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListPreset(const Domain *domain, const PresetCondition *preset, PetscBool isInflow, Condition list[], PetscInt *count)
{
  Condition *condition = &list[*count];

  PetscFunctionBegin;
  if (!preset->side) PetscFunctionReturn(PETSC_SUCCESS);
  *condition = (Condition){.isInflow = isInflow, .value = preset->value, .range = preset->range};
  PetscCall(PetscSNPrintf(condition->option, sizeof(condition->option), "-%s_%c%s", isInflow ? "inflow" : "dirichlet",
                          preset->side[0] == '?' ? "xyz"[domain->dim - 1] : preset->side[0], preset->side + 1));
  ++*count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListConditions(const Domain *domain, const Preset *preset, const OptionNames *names, Condition list[],
                                     PetscInt *count)
{
  PetscFunctionBegin;
  PetscCall(ListPreset(domain, &preset->dirichlet, PETSC_FALSE, list, count));
  PetscCall(ListPreset(domain, &preset->inflow, PETSC_TRUE, list, count));
  for (PetscInt n = 0; n < names->count; n++) {
    const char *name     = names->names[n];
    PetscBool   isInflow = OptionNameMatches(name, "inflow_*", NULL);
    PetscInt    same     = 0;

    if (!(isInflow || OptionNameMatches(name, "dirichlet_*", NULL)) || OptionNameMatches(name, "*_range", NULL)) continue;
    while (same < *count && strcasecmp(list[same].option + 1, name) != 0) same++;
    if (same < *count) continue;
    list[same].isInflow = isInflow;
    PetscCall(PetscSNPrintf(list[same].option, sizeof(list[same].option), "-%s", name));
    ++*count;
  }
  for (PetscInt c = 0; c < *count; c++) PetscCall(ReadCondition(&list[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFaces(const Domain *domain, const Condition *condition, PetscBool marks[])
{
  static const char *const sides[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

  PetscFunctionBegin;
  for (PetscInt side = 0; side < 2 * domain->dim; side++) {
    if (strcasecmp(SideOf(condition), sides[side]) != 0) continue;
    for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) marks[f] = domain->boundaryFaces[f].side == side ? PETSC_TRUE : PETSC_FALSE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscArrayzero(marks, domain->numBoundaryFaces));
  PetscCall(FailureExplain(domain->operations->findFaceSet(domain, SideOf(condition), marks), "%s", condition->option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An end of the range that is typed as a face's center includes that face, whatever the rounding. */
static PetscBool IsInRange(const Numbers *range, PetscReal x)
{
  const PetscReal slack = 16 * PETSC_MACHINE_EPSILON * PetscAbsReal(x);

  return !range->count || (x + slack >= range->values[0] && x - slack <= range->values[1]) ? PETSC_TRUE : PETSC_FALSE;
}

static PetscErrorCode AssignFaces(Domain *domain, const Condition list[], PetscInt c, PetscBool marks[], int *found)
{
  PetscFunctionBegin;
  PetscCall(FindFaces(domain, &list[c], marks));
  for (PetscInt f = 0; f < domain->numBoundaryFaces && !list[c].closes; f++) {
    BoundaryFace *face = &domain->boundaryFaces[f];

    if (!marks[f] || !IsInRange(&list[c].range, face->center[0])) continue;
    *found = 1;
    if (face->condition >= 0 && list[c].isDefault) continue;
    InputCheck(face->condition < 0 || list[face->condition].isDefault, "%s and %s both apply to the face at x = %.12g",
               list[face->condition].option, list[c].option, (double)face->center[0]);
    face->condition = c;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetConditions(Domain *domain, const Condition list[], PetscInt count, PetscBool marks[])
{
  PetscFunctionBegin;
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) domain->boundaryFaces[f].condition = -1;
  for (PetscInt c = 0; c < count; c++) {
    int found = list[c].closes;

    CallTogether(AssignFaces(domain, list, c, marks, &found));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
    InputCheck(found, "%s applies to no face: %s has no boundary face of an active cell%s", list[c].option, SideOf(&list[c]),
               list[c].range.count ? " within the range" : "");
  }
  PetscCall(SpecFASProblemClearBoundaryConditions(domain->problem));
  PetscCall(domain->operations->setBoundaryFaces(domain));
  for (PetscInt c = 0; c < count; c++) {
    int inUse = 0;

    for (PetscInt f = 0; f < domain->numBoundaryFaces && !inUse; f++) inUse = domain->boundaryFaces[f].condition == c;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &inUse, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
    if (inUse)
      PetscCall((list[c].isInflow ? SpecFASProblemSetInflow : SpecFASProblemSetDirichlet)(domain->problem, domain->conditionLabel, c,
                                                                                          list[c].value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSetBoundary(Domain *domain, const Preset *preset, const OptionNames *names)
{
  Condition     *list;
  PetscBool     *marks;
  PetscInt       count = 0;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(names->count + 2, &list, domain->numBoundaryFaces + 1, &marks));
  code = ListConditions(domain, preset, names, list, &count);
  if (!code) code = SetConditions(domain, list, count, marks);
  PetscCall(PetscFree2(list, marks));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
