#include "base/prefixes.h"

/* PETSc can list its options only as one string, in which a name follows a space. Names are matched without regard to case. */
static PetscErrorCode HasOptionBeginning(PetscOptions options, const char prefix[], const char stem[], PetscBool *found)
{
  char   pattern[2 * PREFIX_LENGTH], *all, *inside;
  size_t length;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(pattern, sizeof(pattern), " -%s%s", prefix, stem));
  PetscCall(PetscStrtolower(pattern));
  PetscCall(PetscStrlen(pattern + 1, &length));
  PetscCall(PetscOptionsGetAll(options, &all));
  PetscCall(PetscStrtolower(all));
  PetscCall(PetscStrncmp(all, pattern + 1, length, found));
  PetscCall(PetscStrstr(all, pattern, &inside));
  if (inside) *found = PETSC_TRUE;
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next prefix has been written; it is counted if an option uses it. */
static PetscErrorCode KeepIfUsed(Prefixes *prefixes)
{
  PetscBool used = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(HasOptionBeginning(prefixes->options, prefixes->text[prefixes->count], "", &used));
  if (used) prefixes->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PrefixesFind(PetscObject owner, PetscInt depth, PetscBool isCoarsest, Prefixes *prefixes)
{
  const char *outer;

  PetscFunctionBegin;
  PetscCall(PetscObjectGetOptionsPrefix(owner, &outer));
  PetscCall(PetscObjectGetOptions(owner, &prefixes->options));
  if (!outer) outer = "";
  PetscCall(PetscSNPrintf(prefixes->text[0], PREFIX_LENGTH, "%sspecfas_levels_", outer));
  prefixes->count = 1;
  PetscCall(PetscSNPrintf(prefixes->text[1], PREFIX_LENGTH, "%sspecfas_levels_%" PetscInt_FMT "_", outer, depth));
  PetscCall(KeepIfUsed(prefixes));
  if (!isCoarsest) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSNPrintf(prefixes->text[prefixes->count], PREFIX_LENGTH, "%sspecfas_coarse_", outer));
  PetscCall(KeepIfUsed(prefixes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PrefixesHaveOption(const Prefixes *prefixes, const char stem[], PetscBool *found)
{
  PetscFunctionBegin;
  *found = PETSC_FALSE;
  for (PetscInt i = 0; i < prefixes->count && !*found; i++)
    PetscCall(HasOptionBeginning(prefixes->options, prefixes->text[i], stem, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PrefixesApplyToKSP(const Prefixes *prefixes, const char infix[], KSP ksp)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectSetOptions((PetscObject)ksp, prefixes->options));
  PetscCall(PetscObjectSetOptions((PetscObject)pc, prefixes->options));
  for (PetscInt i = 0; i < prefixes->count; i++) {
    PetscCall(KSPSetOptionsPrefix(ksp, prefixes->text[i]));
    PetscCall(KSPAppendOptionsPrefix(ksp, infix));
    PetscCall(KSPSetFromOptions(ksp));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
