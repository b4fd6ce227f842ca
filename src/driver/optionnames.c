/* Which options the user gave, and which of them nothing has read. */
#include "options.h"

#include <strings.h>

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

PetscBool OptionNamesInclude(const OptionNames *names, const char pattern[])
{
  for (PetscInt n = 0; n < names->count; n++) {
    if (OptionNameMatches(names->names[n], pattern, NULL)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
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
