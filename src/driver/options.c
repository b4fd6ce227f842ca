#include "options.h"
#include "read/scanner.h"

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

PetscErrorCode OptionGetIntervals(const char option[], PetscInt fewest, PetscInt most, Numbers *ends)
{
  PetscFunctionBegin;
  PetscCall(OptionGetNumbers(option, 2 * fewest, 2 * most, ends, NULL));
  InputCheck(ends->count % 2 == 0, "%s: expected a lower and an upper end for each axis, found %d values", option, (int)ends->count);
  for (PetscInt i = 0; i < ends->count; i += 2)
    InputCheck(ends->values[i] <= ends->values[i + 1], "%s: expected a,b with a <= b%s, found %.12g,%.12g", option,
               most > 1 ? " for each axis in turn" : "", (double)ends->values[i], (double)ends->values[i + 1]);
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

PetscErrorCode OptionGetSizes(const char option[], PetscInt count, PetscReal sizes[], PetscBool *given)
{
  const char *text  = NULL;
  double      found = 0;
  Scanner     scanner;

  PetscFunctionBegin;
  PetscCall(OptionGetText(option, &text));
  *given = text ? PETSC_TRUE : PETSC_FALSE;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  for (ScannerStart(&scanner, option, text); scanner.token.type != TOKEN_END; ScannerAdvance(&scanner)) {
    const Token *token = &scanner.token;

    InputCheck(token->type == TOKEN_NUMBER && token->value > 0 && isfinite(token->value), "%s: " TOKEN_FORMAT " is not a positive number",
               option, TOKEN_ARGUMENTS(*token));
    for (PetscInt i = (PetscInt)fmin(found, (double)count); i < count && (found == 0 || (double)i < found + token->repeat); i++)
      sizes[i] = token->value;
    found += token->repeat;
  }
  InputCheck(found == 1 || found == (double)count, "%s: expected %" PetscInt_FMT " sizes, one for each cell, found %.15g", option, count,
             found);
  PetscFunctionReturn(PETSC_SUCCESS);
}
