/* A law's options and view. */
#include "law/lawimpl.h"

#define MAX_INLINE_ROWS 512

const char *const SpecFASLawTypes[] = {"constant", "exp",      "power",          "haverkamp",    "van_genuchten",
                                       "table",    "function", "SpecFASLawType", "SPECFAS_LAW_", NULL};

/*@C
  SpecFASLawSetOptionsPrefix - Sets the prefix of a law's options

  Logically Collective

  Input Parameters:
+ law    - the law
- prefix - the prefix, such as "clay_" for `-clay_kappa_n`

  Level: intermediate

.seealso: `SpecFASLawSetFromOptions()`
@*/
PetscErrorCode SpecFASLawSetOptionsPrefix(SpecFASLaw law, const char prefix[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)law, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadInlineTable(SpecFASLaw law)
{
  PetscObject object = (PetscObject)law;
  PetscReal   values[2 * MAX_INLINE_ROWS + 1], h[MAX_INLINE_ROWS], kappa[MAX_INLINE_ROWS];
  PetscInt    count = 2 * MAX_INLINE_ROWS + 1;

  PetscFunctionBegin;
  PetscCall(PetscOptionsGetRealArray(object->options, object->prefix, "-kappa_table", values, &count, NULL));
  PetscCheck(count <= 2 * MAX_INLINE_ROWS, object->comm, PETSC_ERR_ARG_SIZ, "-kappa_table takes at most %d rows", MAX_INLINE_ROWS);
  PetscCheck(count % 2 == 0, object->comm, PETSC_ERR_ARG_SIZ, "-kappa_table takes pairs h,kappa, but has %" PetscInt_FMT " numbers", count);
  for (PetscInt i = 0; i < count / 2; i++) {
    h[i]     = values[2 * i];
    kappa[i] = values[2 * i + 1];
  }
  PetscCall(SpecFASLawSetTable(law, count / 2, h, kappa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetFromOptions - Changes a law by the options that are given

  Collective

  Input Parameter:
. law - the law

  Options Database Keys:
+ -kappa_type <type>         - constant, exp, power, haverkamp, van_genuchten or table
. -kappa_alpha <alpha>       - of exp, haverkamp and van_genuchten
. -kappa_beta <beta>         - of power and haverkamp
. -kappa_n <n>               - of van_genuchten
. -kappa_air_entry <h>       - of van_genuchten
- -kappa_table <h,kappa,...> - the rows of a table; implies that type unless another is given

  Level: beginner

  Note:
  What no option gives keeps its value. A new law has alpha = beta = 1, n = 2 and no air entry.

.seealso: `SpecFASLawCreate()`, `SpecFASLawSetOptionsPrefix()`
@*/
PetscErrorCode SpecFASLawSetFromOptions(SpecFASLaw law)
{
  LawParameters given;
  PetscEnum     type;
  PetscBool     hasType = PETSC_FALSE, hasTable = PETSC_FALSE;
  char          unused[2];

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  given = law->parameters;
  type  = (PetscEnum)law->type;
  PetscObjectOptionsBegin((PetscObject)law);
  PetscCall(PetscOptionsEnum("-kappa_type", "The law kappa(h)", "SpecFASLawSetFromOptions", SpecFASLawTypes, type, &type, &hasType));
  PetscCall(
      PetscOptionsReal("-kappa_alpha", "alpha of exp, haverkamp and van_genuchten", "SpecFASLawSetExp", given.alpha, &given.alpha, NULL));
  PetscCall(PetscOptionsReal("-kappa_beta", "The exponent of power and haverkamp", "SpecFASLawSetPower", given.beta, &given.beta, NULL));
  PetscCall(PetscOptionsReal("-kappa_n", "n of van_genuchten, above 1", "SpecFASLawSetVanGenuchten", given.n, &given.n, NULL));
  PetscCall(PetscOptionsReal("-kappa_air_entry", "The negative head above which van_genuchten is saturated", "SpecFASLawSetVanGenuchten",
                             given.airEntry, &given.airEntry, NULL));
  /* As an array of reals, its help line would print the whole buffer. */
  PetscCall(PetscOptionsString("-kappa_table", "The rows h,kappa,h,kappa,... of a table", "SpecFASLawSetTable", "", unused, sizeof(unused),
                               &hasTable));
  PetscOptionsEnd();
  if (hasTable) PetscCall(ReadInlineTable(law));
  PetscCall(LawSet(law, hasType ? (SpecFASLawType)type : law->type, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Phrase PhraseOfLaw(SpecFASLaw law)
{
  const SpecFASLawType type   = law->type;
  Phrase               phrase = {""};

  PhraseAppend(&phrase, "%s", SpecFASLawTypes[type]);
  if (type == SPECFAS_LAW_EXP || type == SPECFAS_LAW_HAVERKAMP || type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PhraseAppend(&phrase, ", alpha = %g", (double)law->parameters.alpha);
  }
  if (type == SPECFAS_LAW_POWER || type == SPECFAS_LAW_HAVERKAMP) PhraseAppend(&phrase, ", beta = %g", (double)law->parameters.beta);
  if (type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PhraseAppend(&phrase, ", n = %g, air entry = %g", (double)law->parameters.n, (double)law->parameters.airEntry);
  }
  if (type == SPECFAS_LAW_TABLE) PhraseAppend(&phrase, ", %" PetscInt_FMT " rows%s", law->numRows, law->tableIsLog ? ", logarithmic" : "");
  if (type == SPECFAS_LAW_FUNCTION) PhraseAppend(&phrase, ", derivative %s", law->function.derivative ? "given" : "by differences");
  return phrase;
}

PetscErrorCode ViewerForText(PetscObject object, PetscViewer *viewer)
{
  PetscBool isText;

  PetscFunctionBegin;
  if (!*viewer) PetscCall(PetscViewerASCIIGetStdout(PetscObjectComm(object), viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)*viewer, PETSCVIEWERASCII, &isText));
  if (!isText) *viewer = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawView - Prints the kind of a law and its parameters

  Collective

  Input Parameters:
+ law    - the law
- viewer - an ASCII viewer, or `NULL` for standard output

  Level: beginner

.seealso: `SpecFASLawCreate()`, `SpecFASProblemView()`
@*/
PetscErrorCode SpecFASLawView(SpecFASLaw law, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(ViewerForText((PetscObject)law, &viewer));
  if (viewer) PetscCall(PetscViewerASCIIPrintf(viewer, "kappa: %s\n", PhraseOfLaw(law).text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
