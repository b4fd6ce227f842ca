/* Turns the options -KIND_SIDE, with their ranges and boxes, into one condition for each boundary face. */
#include "domain/domain.h"

#include <strings.h>

typedef enum { DIRICHLET, INFLOW, LEAKAGE, DRAIN, SEEPAGE, DRAINAGE, RAIN, NUM_KINDS } Kind;

static const struct {
  const char *pattern;
  PetscInt    numValues;
  bool        hasPressure, needsGravity; /* the pressure is the last value */
} kinds[NUM_KINDS] = {
    [DIRICHLET] = {"dirichlet_*", 1, true, false}, [INFLOW] = {"inflow_*", 1, false, false}, [LEAKAGE] = {"leakage_*", 2, true, false},
    [DRAIN] = {"drain_*", 2, true, false},         [SEEPAGE] = {"seepage_*", 1, true, true}, [DRAINAGE] = {"drainage_*", 0, false, true},
    [RAIN] = {"rain_*", 1, false, false}};

typedef struct {
  char    option[PETSC_MAX_OPTION_NAME]; /* with the dash */
  Kind    kind;
  bool    isDefault; /* the preset's, which yields to the user's face by face */
  bool    closes;    /* the value "none" */
  Numbers values, range, box;
} Condition;

static Kind KindOf(const char name[])
{
  int kind = 0;

  while (kind < NUM_KINDS && !OptionNameMatches(name, kinds[kind].pattern, NULL)) kind++;
  return (Kind)kind;
}

PetscBool IsBoundaryOption(const char name[])
{
  return KindOf(name) < NUM_KINDS ? PETSC_TRUE : PETSC_FALSE;
}

static const char *SideOf(const char option[])
{
  return strchr(option, '_') + 1;
}

/* The number of a side of the bounding box, or -1. A grid has no face sets, so xmin_2 can stand for a second condition on xmin. */
static PetscInt FindSide(const Domain *domain, const char name[])
{
  static const char *const sides[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

  for (PetscInt side = 0; side < 2 * domain->dim; side++) {
    const size_t length = strlen(sides[side]);

    if (strncasecmp(name, sides[side], length) != 0) continue;
    if (!name[length]) return side;
    if (!domain->conditionLabel && name[length] == '_' && !name[length + 1 + strspn(name + length + 1, "0123456789")]) return side;
  }
  return -1;
}

/* A mesh may have a face set whose own name ends in _box. */
static bool Selects(const Domain *domain, const OptionNames *names, const char name[])
{
  char stem[PETSC_MAX_OPTION_NAME];

  if (OptionNameMatches(name, "*_range", NULL)) return true;
  if (!OptionNameMatches(name, "*_box", stem) || KindOf(stem) == NUM_KINDS) return false;
  return FindSide(domain, SideOf(stem)) >= 0 || OptionNamesInclude(names, stem);
}

static PetscErrorCode ReadValues(Condition *condition)
{
  const PetscInt count = kinds[condition->kind].numValues;
  const char    *text;
  PetscBool      given, isOn = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(NULL, NULL, condition->option, &text, &given));
  condition->isDefault = !given;
  if (given && text && !strcasecmp(text, "none")) isOn = PETSC_FALSE;
  else if (count) PetscCall(OptionGetNumbers(condition->option, count, count, &condition->values, NULL));
  else PetscCall(OptionGetBool(condition->option, &isOn));
  condition->closes = !isOn;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCondition(const Domain *domain, Condition *condition)
{
  char option[PETSC_MAX_OPTION_NAME];

  PetscFunctionBegin;
  PetscCall(ReadValues(condition));
  InputCheck(condition->closes || domain->gravity || !kinds[condition->kind].needsGravity, "%s needs -gravity", condition->option);
  PetscCall(PetscSNPrintf(option, sizeof(option), "%s_box", condition->option));
  PetscCall(OptionGetIntervals(option, 2, domain->dim, &condition->box));
  if (condition->box.count) condition->range = (Numbers){0}; /* the preset's */
  PetscCall(PetscSNPrintf(option, sizeof(option), "%s_range", condition->option));
  PetscCall(OptionGetIntervals(option, 1, 1, &condition->range));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListPreset(const Domain *domain, const PresetCondition *preset, Kind kind, Condition list[], PetscInt *count)
{
  Condition *condition = &list[*count];

  PetscFunctionBegin;
  if (!preset->side) PetscFunctionReturn(PETSC_SUCCESS);
  *condition = (Condition){.kind = kind, .values = {1, {preset->value}}, .range = preset->range};
  PetscCall(PetscSNPrintf(condition->option, sizeof(condition->option), "-%s_%c%s", kind == INFLOW ? "inflow" : "dirichlet",
                          preset->side[0] == '?' ? "xyz"[domain->dim - 1] : preset->side[0], preset->side + 1));
  ++*count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListConditions(const Domain *domain, const Preset *preset, const OptionNames *names, Condition list[],
                                     PetscInt *count)
{
  PetscFunctionBegin;
  PetscCall(ListPreset(domain, &preset->dirichlet, DIRICHLET, list, count));
  PetscCall(ListPreset(domain, &preset->inflow, INFLOW, list, count));
  for (PetscInt n = 0; n < names->count; n++) {
    const char *name = names->names[n];
    PetscInt    same = 0;

    if (!IsBoundaryOption(name) || Selects(domain, names, name)) continue;
    while (same < *count && strcasecmp(list[same].option + 1, name) != 0) same++;
    if (same < *count) continue;
    list[same].kind = KindOf(name);
    PetscCall(PetscSNPrintf(list[same].option, sizeof(list[same].option), "-%s", name));
    ++*count;
  }
  for (PetscInt c = 0; c < *count; c++) PetscCall(ReadCondition(domain, &list[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFaces(const Domain *domain, const Condition *condition, PetscBool marks[])
{
  const PetscInt side = FindSide(domain, SideOf(condition->option));

  PetscFunctionBegin;
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++)
    marks[f] = side >= 0 && domain->boundaryFaces[f].side == side ? PETSC_TRUE : PETSC_FALSE;
  if (side < 0)
    PetscCall(FailureExplain(domain->operations->findFaceSet(domain, SideOf(condition->option), marks), "%s", condition->option));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether there are several faces, all at one x, so that a range takes all of them or none. */
static PetscErrorCode CheckForOneX(const Domain *domain, const PetscBool marks[], PetscReal slack, bool *isAtOneX)
{
  PetscReal extremes[3][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}};
  bool      spreads[3];

  PetscFunctionBegin;
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) {
    for (int axis = 0; axis < 3 && marks[f]; axis++) {
      extremes[axis][0] = PetscMax(extremes[axis][0], -domain->boundaryFaces[f].center[axis]);
      extremes[axis][1] = PetscMax(extremes[axis][1], domain->boundaryFaces[f].center[axis]);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 6, MPIU_REAL, MPIU_MAX, PETSC_COMM_WORLD));
  for (int axis = 0; axis < 3; axis++) spreads[axis] = extremes[axis][0] + extremes[axis][1] > slack;
  *isAtOneX = !spreads[0] && (spreads[1] || spreads[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AssignFaces(Domain *domain, const Condition list[], PetscInt c, const PetscBool marks[], PetscReal slack, int *found)
{
  PetscFunctionBegin;
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) {
    BoundaryFace *face = &domain->boundaryFaces[f];

    if (!marks[f] || !IsWithin(&list[c].range, face->center, slack) || !IsWithin(&list[c].box, face->center, slack)) continue;
    *found = 1;
    if (face->condition >= 0 && list[c].isDefault) continue;
    InputCheck(face->condition < 0 || list[face->condition].isDefault,
               "%s and %s both apply to the face at x = %.12g, y = %.12g; give each a _box of its own", list[face->condition].option,
               list[c].option, (double)face->center[0], (double)face->center[1]);
    face->condition = c;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceCondition(Domain *domain, const Condition list[], PetscInt c, PetscBool marks[], PetscReal slack)
{
  const char *option   = list[c].option;
  bool        isAtOneX = false;
  int         found    = 0;

  PetscFunctionBegin;
  CallTogether(FindFaces(domain, &list[c], marks));
  if (list[c].closes) PetscFunctionReturn(PETSC_SUCCESS);
  if (list[c].range.count) PetscCall(CheckForOneX(domain, marks, slack, &isAtOneX));
  if (isAtOneX)
    PetscCall(Notice("%s_range tests x, which is the same all over %s, so it takes the whole side or nothing; %s_box selects a part",
                     option, SideOf(option), option));
  CallTogether(AssignFaces(domain, list, c, marks, slack, &found));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
  InputCheck(found, "%s applies to no face: %s has no boundary face of an active cell%s", option, SideOf(option),
             list[c].box.count     ? " with its center in the box"
             : list[c].range.count ? " within the range"
                                   : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Impose(const Domain *domain, const Condition *condition, PetscInt set)
{
  SpecFASProblem   problem = domain->problem;
  const char      *label   = domain->conditionLabel;
  const PetscReal *values  = condition->values.values;

  switch (condition->kind) {
  case DIRICHLET:
    return SpecFASProblemSetDirichlet(problem, label, set, values[0]);
  case INFLOW:
    return SpecFASProblemSetInflow(problem, label, set, values[0]);
  case LEAKAGE:
    return SpecFASProblemSetLeakage(problem, label, set, values[0], values[1]);
  case DRAIN:
    return SpecFASProblemSetDrain(problem, label, set, values[0], values[1]);
  case SEEPAGE:
    return SpecFASProblemSetSeepage(problem, label, set, values[0]);
  case DRAINAGE:
    return SpecFASProblemSetFreeDrainage(problem, label, set);
  default:
    return SpecFASProblemSetRain(problem, label, set, values[0]);
  }
}

static PetscErrorCode SetConditions(Domain *domain, const Condition list[], PetscInt count, PetscBool marks[])
{
  PetscReal slack;

  PetscFunctionBegin;
  PetscCall(DomainGetSlack(domain, &slack));
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) domain->boundaryFaces[f].condition = -1;
  for (PetscInt c = 0; c < count; c++) PetscCall(PlaceCondition(domain, list, c, marks, slack));
  PetscCall(SpecFASProblemClearBoundaryConditions(domain->problem));
  PetscCall(domain->operations->setBoundaryFaces(domain));
  PetscCall(PetscFree(domain->conditions));
  PetscCall(PetscCalloc1(count, &domain->conditions));
  domain->numConditions = count;
  for (PetscInt c = 0; c < count; c++) {
    Exchange *exchange = &domain->conditions[c];
    int       inUse    = 0;

    for (PetscInt f = 0; f < domain->numBoundaryFaces && !inUse; f++) inUse = domain->boundaryFaces[f].condition == c;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &inUse, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
    if (inUse) PetscCall(FailureExplain(Impose(domain, &list[c], c), "%s", list[c].option));
    PetscCall(PetscStrncpy(exchange->name, list[c].option + 1, sizeof(exchange->name)));
    exchange->pressure = inUse && kinds[list[c].kind].hasPressure ? list[c].values.values[list[c].values.count - 1] : NAN;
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
