#include "sweep.h"

#include <ctype.h>

enum { MAX_POINTS = 1000000, MAX_LABEL_LENGTH = 120 };

static char *Trim(char *text)
{
  size_t length;

  text += strspn(text, " \t\n");
  length = strlen(text);
  while (length && strchr(" \t\n", text[length - 1])) text[--length] = '\0';
  return text;
}

/* Cuts one value off the text and tells which of , ; and the end followed it. Brackets protect a value, and may nest within it. */
static PetscErrorCode CutValue(const char name[], char **rest, char **value, char *ending)
{
  char *start = *rest + strspn(*rest, " \t\n"), *end = start;

  PetscFunctionBegin;
  if (*start == '[') {
    for (int depth = 1; depth;) {
      end++;
      InputCheck(*end, "-sweep: a value of %s lacks its closing bracket", name);
      depth += (*end == '[') - (*end == ']');
    }
    *end++ = '\0';
    end += strspn(end, " \t\n");
    InputCheck(!*end || *end == ',' || *end == ';', "-sweep: expected a comma or a semicolon after %s=%s], found '%s'", name, start, end);
  } else end += strcspn(start, ",;");
  *ending = *end;
  *rest   = *end ? end + 1 : end;
  *end    = '\0';
  *value  = *start == '[' ? start + 1 : Trim(start);
  InputCheck(**value, "-sweep: %s has an empty value", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckName(const Sweep *sweep, const char name[])
{
  static const char *const fixed[] = {"sweep", "sweep_*", "report_file", "solution_unconverged", "options_file", "options_file_*", "help"};

  PetscFunctionBegin;
  InputCheck(isalpha((unsigned char)name[0]) && !strpbrk(name, " \t\n,") && strlen(name) < PETSC_MAX_OPTION_NAME - 16,
             "-sweep: '%s' is not the name of an option", name);
  for (size_t f = 0; f < PETSC_STATIC_ARRAY_LENGTH(fixed); f++)
    InputCheck(!OptionNameMatches(name, fixed[f], NULL), "-sweep: -%s cannot be swept", name);
  for (PetscInt a = 0; a < sweep->numAxes; a++)
    InputCheck(!OptionNameMatches(name, sweep->axes[a].name, NULL), "-sweep names %s twice", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutAxis(Sweep *sweep, char **rest, char **values)
{
  SweepAxis *axis   = &sweep->axes[sweep->numAxes];
  char      *equals = *rest + strcspn(*rest, "=;"), ending = ',';

  PetscFunctionBegin;
  InputCheck(*equals == '=', "-sweep: expected name=value,value,... but found '%.*s'", (int)(equals - *rest), *rest);
  *equals      = '\0';
  axis->name   = Trim(*rest);
  axis->values = values;
  *rest        = equals + 1;
  if (axis->name[0] == '-') axis->name++;
  PetscCall(CheckName(sweep, axis->name));
  while (ending == ',') PetscCall(CutValue(axis->name, rest, &values[axis->numValues++], &ending));
  InputCheck(axis->numValues <= MAX_POINTS / sweep->numPoints, "-sweep has more than %d points", MAX_POINTS);
  for (PetscInt a = 0; a < sweep->numAxes; a++) sweep->axes[a].stride *= axis->numValues;
  axis->stride = 1;
  sweep->numPoints *= axis->numValues;
  sweep->numAxes++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweepFromOptions(Sweep *sweep, OptionNames *names)
{
  const char *text      = NULL;
  PetscInt    numValues = 0;

  PetscFunctionBegin;
  sweep->numPoints = 1;
  PetscCall(OptionGetText("-sweep", &text));
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrallocpy(text, &sweep->text));
  PetscCall(PetscCalloc2(strlen(text), &sweep->axes, strlen(text), &sweep->values));
  for (char *rest = sweep->text; *(rest += strspn(rest, "; \t\n"));) {
    PetscCall(CutAxis(sweep, &rest, sweep->values + numValues));
    numValues += sweep->axes[sweep->numAxes - 1].numValues;
    PetscCall(OptionNamesAdd(names, sweep->axes[sweep->numAxes - 1].name));
  }
  InputCheck(sweep->numAxes, "-sweep names no option");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweepDestroy(Sweep *sweep)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(sweep->text));
  PetscCall(PetscFree2(sweep->axes, sweep->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *SweepValue(const Sweep *sweep, PetscInt axis, PetscInt point)
{
  const SweepAxis *swept = &sweep->axes[axis];

  return swept->values[point / swept->stride % swept->numValues];
}

PetscErrorCode SweepSetOptions(const Sweep *sweep, PetscInt point)
{
  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < sweep->numAxes; axis++) {
    char option[PETSC_MAX_OPTION_NAME];

    PetscCall(PetscSNPrintf(option, sizeof(option), "-%s", sweep->axes[axis].name));
    PetscCall(PetscOptionsSetValue(NULL, option, SweepValue(sweep, axis, point)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The number keeps the names apart where the cleaned values would not. */
static void NamePoint(const Sweep *sweep, PetscInt point, char label[MAX_LABEL_LENGTH])
{
  int used = snprintf(label, MAX_LABEL_LENGTH, "-%0*d", snprintf(NULL, 0, "%d", (int)sweep->numPoints), (int)point + 1);

  for (PetscInt axis = 0; axis < sweep->numAxes && used < MAX_LABEL_LENGTH; axis++)
    used += snprintf(label + used, (size_t)(MAX_LABEL_LENGTH - used), "-%s=%s", sweep->axes[axis].name, SweepValue(sweep, axis, point));
  for (char *c = label; *c; c++) {
    if (!isalnum((unsigned char)*c) && !strchr("+-.=", *c)) *c = '_';
  }
}

PetscErrorCode SweepNameFile(const Sweep *sweep, PetscInt point, const char path[], const char suffix[], char name[PETSC_MAX_PATH_LEN])
{
  const char *extension               = strrchr(path, '.');
  char        label[MAX_LABEL_LENGTH] = "";

  PetscFunctionBegin;
  if (sweep->numAxes) NamePoint(sweep, point, label);
  if (!extension) extension = path + strlen(path);
  InputCheck(snprintf(name, PETSC_MAX_PATH_LEN, "%.*s%s%s%s", (int)(extension - path), path, label, suffix, extension) < PETSC_MAX_PATH_LEN,
             "the name of the solution file is too long");
  PetscFunctionReturn(PETSC_SUCCESS);
}
