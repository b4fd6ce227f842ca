#include "options.h"

#include <strings.h>

PetscErrorCode OptionGetText(const char option[], const char *text[])
{
  const char *value;
  PetscBool   given;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(NULL, NULL, option, &value, &given));
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  InputCheck(value && *value, "%s needs a value", option);
  *text = value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A number or a quotient a/b. Returns its end, or NULL. */
static const char *ParseItem(const char *text, double *value)
{
  const char *start = text + strspn(text, " "), *end = TextParseNumber(start, value);
  double      divisor = 1;

  if (end != start && *end == '/') {
    start = end + 1;
    end   = TextParseNumber(start, &divisor);
  }
  if (end == start) return NULL;
  *value /= divisor;
  end += strspn(end, " ");
  return isfinite(*value) && (!*end || *end == ',') ? end : NULL;
}

PetscErrorCode OptionGetNumbers(const char option[], PetscInt fewest, PetscInt most, Numbers *numbers, PetscBool *given)
{
  const char *text = NULL, *next;
  Numbers     read = {0};

  PetscFunctionBegin;
  PetscCall(OptionGetText(option, &text));
  if (given) *given = text ? PETSC_TRUE : PETSC_FALSE;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  next = text;
  do {
    double      value;
    const char *end = ParseItem(next, &value);

    InputCheck(end, "%s %s: '%.*s' is not a finite number", option, text, (int)strcspn(next, ","), next);
    if (read.count < most) read.values[read.count] = value;
    read.count++;
    next = *end ? end + 1 : NULL;
  } while (next);
  InputCheck(fewest < most || read.count == most, "%s %s: expected %d value%s, found %d", option, text, (int)most, most > 1 ? "s" : "",
             (int)read.count);
  InputCheck(read.count >= fewest && read.count <= most, "%s %s: expected %d to %d values, found %d", option, text, (int)fewest, (int)most,
             (int)read.count);
  *numbers = read;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionGetReal(const char option[], PetscReal *value)
{
  Numbers numbers = {1, {*value}};

  PetscFunctionBegin;
  PetscCall(OptionGetNumbers(option, 1, 1, &numbers, NULL));
  *value = numbers.values[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionGetCounts(const char option[], PetscInt fewest, PetscInt most, PetscInt counts[], PetscInt *numGiven)
{
  Numbers numbers = {0};

  PetscFunctionBegin;
  PetscCall(OptionGetNumbers(option, fewest, most, &numbers, NULL));
  for (PetscInt i = 0; i < numbers.count; i++) {
    const double value = numbers.values[i];

    InputCheck(value >= 1 && value == floor(value), "%s: %.15g is not a positive whole number", option, value);
    InputCheck(value < (double)PETSC_MAX_INT, "%s: %.15g is past the index range of this PETSc, which ends at %" PetscInt_FMT, option,
               value, (PetscInt)PETSC_MAX_INT);
    counts[i] = (PetscInt)value;
  }
  if (numGiven && numbers.count) *numGiven = numbers.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* a,b or a alone, counted from 1. */
PetscErrorCode OptionGetLayers(const char option[], PetscInt numLayers, PetscInt layers[2], PetscBool *given)
{
  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(OptionGetCounts(option, 1, 2, layers, &count));
  *given = count ? PETSC_TRUE : PETSC_FALSE;
  if (count == 1) layers[1] = layers[0];
  InputCheck(!count || (layers[0] <= layers[1] && layers[1] <= numLayers),
             "%s %" PetscInt_FMT ",%" PetscInt_FMT ": expected a,b with 1 <= a <= b <= %" PetscInt_FMT ", the grid's number of layers",
             option, layers[0], layers[1], numLayers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* choices ends with NULL. */
PetscErrorCode OptionGetChoice(const char option[], const char *const choices[], PetscInt *choice)
{
  const char *text     = NULL;
  char        all[256] = "";

  PetscFunctionBegin;
  PetscCall(OptionGetText(option, &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt c = 0; choices[c]; c++) {
    if (!strcasecmp(text, choices[c])) {
      *choice = c;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    if (c) PetscCall(PetscStrlcat(all, ", ", sizeof(all)));
    PetscCall(PetscStrlcat(all, choices[c], sizeof(all)));
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s %s: expected one of %s", option, text, all);
}

PetscErrorCode OptionGetBool(const char option[], PetscBool *value)
{
  return FailureExplain(PetscOptionsGetBool(NULL, NULL, option, value, NULL), "%s takes true or false", option);
}

PetscBool OptionNameMatches(const char name[], const char pattern[], char stem[PETSC_MAX_OPTION_NAME])
{
  const size_t before = strcspn(pattern, "*"), length = strlen(name);
  size_t       after;

  if (!pattern[before]) return strcasecmp(name, pattern) ? PETSC_FALSE : PETSC_TRUE;
  after = strlen(pattern) - before - 1;
  if (length <= before + after || strncasecmp(name, pattern, before) != 0 || strcasecmp(name + length - after, pattern + before + 1) != 0)
    return PETSC_FALSE;
  if (stem) (void)snprintf(stem, PETSC_MAX_OPTION_NAME, "%.*s", (int)(length - before - after), name + before);
  return PETSC_TRUE;
}

/* Before the program reads any option, while PETSc still lists them all as unused. */
PetscErrorCode OptionNamesCreate(OptionNames *names)
{
  PetscInt count;
  char   **left, **values;

  PetscFunctionBegin;
  PetscCall(PetscOptionsLeftGet(NULL, &count, &left, &values));
  for (PetscInt n = 0; n < count; n++) PetscCall(OptionNamesAdd(names, left[n]));
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &left, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionNamesAdd(OptionNames *names, const char name[])
{
  const size_t count = (size_t)names->count + 1;

  PetscFunctionBegin;
  for (PetscInt n = 0; n < names->count; n++) {
    if (!strcasecmp(names->names[n], name)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscRealloc(count * sizeof(char *), &names->names));
  PetscCall(PetscRealloc(count * sizeof(PetscBool), &names->used));
  names->used[names->count] = PETSC_FALSE;
  PetscCall(PetscStrallocpy(name, &names->names[names->count++]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc forgets that an option was used when a sweep sets it again. */
PetscErrorCode OptionNamesNoteUse(OptionNames *names)
{
  PetscFunctionBegin;
  for (PetscInt n = 0; n < names->count; n++) {
    if (!names->used[n]) PetscCall(PetscOptionsUsed(NULL, names->names[n], &names->used[n]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsReadAtExit(const char name[])
{
  static const char *const patterns[] = {"log_view*",    "log_view", "malloc_*",  "memory_view",     "options_left", "options_view",
                                         "objects_dump", "mpidump",  "citations", "get_total_flops", "nox",          "error_traceback"};

  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(patterns); p++) {
    if (OptionNameMatches(name, patterns[p], NULL)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* A rank with no cells, or without a share of a coarse level, reads fewer options than the others. */
PetscErrorCode OptionNamesWarnOfUnused(OptionNames *names)
{
  PetscFunctionBegin;
  PetscCall(OptionNamesNoteUse(names));
  for (PetscInt n = 0; n < names->count; n++) {
    int used = names->used[n] || IsReadAtExit(names->names[n]);

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &used, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
    if (!used)
      PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "warning: the option -%s was not used; is it misspelt?\n", names->names[n]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OptionNamesDestroy(OptionNames *names)
{
  PetscFunctionBegin;
  for (PetscInt n = 0; n < names->count; n++) PetscCall(PetscFree(names->names[n]));
  PetscCall(PetscFree(names->names));
  PetscCall(PetscFree(names->used));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc drops them silently, as the 2 of "-perm 1 2". */
PetscErrorCode OptionsWarnOfStrayArguments(int argc, char *const argv[])
{
  PetscBool followsOption = PETSC_FALSE, isOption;

  PetscFunctionBegin;
  for (int a = 1; a < argc; a++, followsOption = isOption) {
    PetscCall(PetscOptionsValidKey(argv[a], &isOption));
    if (!isOption && !followsOption)
      PetscCall(
          PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "warning: the argument '%s' belongs to no option and was not used\n", argv[a]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
