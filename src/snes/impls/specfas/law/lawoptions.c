/* A law's options and view. */
#include "law/lawimpl.h"

#define MAX_INLINE_ROWS 512

const char *const SpecFASLawTypes[] = {"constant", "exp",     "power",        "haverkamp",      "van_genuchten", "table",
                                       "function", "gardner", "brooks_corey", "SpecFASLawType", "SPECFAS_LAW_",  NULL};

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

typedef PetscErrorCode TableSetter(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal values[]);

/* The option is -NAME_table. */
static PetscErrorCode ReadInlineTable(SpecFASLaw law, const char name[], TableSetter *set)
{
  PetscObject object = (PetscObject)law;
  PetscReal   pairs[2 * MAX_INLINE_ROWS + 1], h[MAX_INLINE_ROWS], values[MAX_INLINE_ROWS];
  PetscInt    count = 2 * MAX_INLINE_ROWS + 1;
  char        option[PETSC_MAX_OPTION_NAME];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(option, sizeof(option), "-%s_table", name));
  PetscCall(PetscOptionsGetRealArray(object->options, object->prefix, option, pairs, &count, NULL));
  PetscCheck(count <= 2 * MAX_INLINE_ROWS, object->comm, PETSC_ERR_ARG_SIZ, "%s takes at most %d rows", option, MAX_INLINE_ROWS);
  PetscCheck(count % 2 == 0, object->comm, PETSC_ERR_ARG_SIZ, "%s takes pairs h,%s, but has %" PetscInt_FMT " numbers", option, name,
             count);
  for (PetscInt i = 0; i < count / 2; i++) {
    h[i]      = pairs[2 * i];
    values[i] = pairs[2 * i + 1];
  }
  PetscCall(set(law, count / 2, h, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetStorageFromOptions(SpecFASLaw law)
{
  Storage   given        = law->storage;
  PetscBool hasSaturated = PETSC_FALSE, hasResidual = PETSC_FALSE, hasAlpha = PETSC_FALSE, hasBeta = PETSC_FALSE, hasTable = PETSC_FALSE;
  char      unused[2];

  PetscFunctionBegin;
  PetscObjectOptionsBegin((PetscObject)law);
  PetscCall(PetscOptionsReal("-theta_s", "The water content at saturation", "SpecFASLawSetWaterContent", given.saturated, &given.saturated,
                             &hasSaturated));
  PetscCall(PetscOptionsReal("-theta_r", "The residual water content", "SpecFASLawSetWaterContent", given.residual, &given.residual,
                             &hasResidual));
  PetscCall(PetscOptionsReal("-theta_alpha", "alpha of haverkamp's water content, if not kappa's", "SpecFASLawSetHaverkampRetention",
                             given.alpha, &given.alpha, &hasAlpha));
  PetscCall(PetscOptionsReal("-theta_beta", "The exponent of haverkamp's water content, if not kappa's", "SpecFASLawSetHaverkampRetention",
                             given.beta, &given.beta, &hasBeta));
  PetscCall(PetscOptionsString("-theta_table", "The rows h,theta,h,theta,... of the water content", "SpecFASLawSetWaterContentTable", "",
                               unused, sizeof(unused), &hasTable));
  PetscCall(PetscOptionsReal("-specific_storage", "The elastic storage per unit of volume and head", "SpecFASLawSetSpecificStorage",
                             given.specific, &given.specific, NULL));
  PetscOptionsEnd();
  if (hasSaturated || hasResidual) PetscCall(SpecFASLawSetWaterContent(law, given.saturated, given.residual));
  if (hasAlpha || hasBeta) PetscCall(SpecFASLawSetHaverkampRetention(law, given.alpha, given.beta));
  if (hasTable) PetscCall(ReadInlineTable(law, "theta", SpecFASLawSetWaterContentTable));
  PetscCall(SpecFASLawSetSpecificStorage(law, given.specific));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetFromOptions - Changes a law by the options that are given

  Collective

  Input Parameter:
. law - the law

  Options Database Keys:
+ -kappa_type <type>         - constant, exp, power, haverkamp, van_genuchten, gardner, brooks_corey or table
. -kappa_alpha <alpha>       - of exp, gardner, haverkamp and van_genuchten
. -kappa_beta <beta>         - of power and haverkamp
. -kappa_n <n>               - of van_genuchten
. -kappa_air_entry <h>       - of van_genuchten and brooks_corey
. -kappa_lambda <lambda>     - of brooks_corey
. -kappa_table <h,kappa,...> - the rows of a table; implies that type unless another is given
. -theta_s <theta>           - the water content at saturation
. -theta_r <theta>           - the residual water content
. -theta_alpha <alpha>       - of haverkamp's water content
. -theta_beta <beta>         - likewise
. -theta_table <h,theta,...> - the rows of a table of the water content
- -specific_storage <Ss>     - the elastic storage

  Level: beginner

  Note:
  What no option gives keeps its value. A new law has alpha = beta = lambda = 1, n = 2, no air entry and no storage.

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
  PetscCall(PetscOptionsReal("-kappa_alpha", "alpha of exp, gardner, haverkamp and van_genuchten", "SpecFASLawSetExp", given.alpha,
                             &given.alpha, NULL));
  PetscCall(PetscOptionsReal("-kappa_beta", "The exponent of power and haverkamp", "SpecFASLawSetPower", given.beta, &given.beta, NULL));
  PetscCall(PetscOptionsReal("-kappa_n", "n of van_genuchten, above 1", "SpecFASLawSetVanGenuchten", given.n, &given.n, NULL));
  PetscCall(PetscOptionsReal("-kappa_air_entry", "The negative head above which van_genuchten and brooks_corey are saturated",
                             "SpecFASLawSetVanGenuchten", given.airEntry, &given.airEntry, NULL));
  PetscCall(PetscOptionsReal("-kappa_lambda", "The pore-size index of brooks_corey", "SpecFASLawSetBrooksCorey", given.lambda,
                             &given.lambda, NULL));
  /* As an array of reals, its help line would print the whole buffer. */
  PetscCall(PetscOptionsString("-kappa_table", "The rows h,kappa,h,kappa,... of a table", "SpecFASLawSetTable", "", unused, sizeof(unused),
                               &hasTable));
  PetscOptionsEnd();
  if (hasTable) PetscCall(ReadInlineTable(law, "kappa", SpecFASLawSetTable));
  PetscCall(LawSet(law, hasType ? (SpecFASLawType)type : law->type, given));
  PetscCall(SetStorageFromOptions(law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AppendStorage(SpecFASLaw law, Phrase *phrase)
{
  const Storage *storage = &law->storage;

  if (storage->curve) PhraseAppend(phrase, "; water content from a %s", SpecFASLawTypes[storage->curve->type]);
  else if (storage->saturated > 0) {
    PhraseAppend(phrase, "; theta_s = %g, theta_r = %g", (double)storage->saturated, (double)storage->residual);
    if (law->type == SPECFAS_LAW_HAVERKAMP && storage->alpha > 0) {
      PhraseAppend(phrase, ", alpha = %g, beta = %g", (double)storage->alpha, (double)storage->beta);
    }
  }
  if (storage->specific > 0) PhraseAppend(phrase, "; specific storage = %g", (double)storage->specific);
}

Phrase PhraseOfLaw(SpecFASLaw law)
{
  const SpecFASLawType type   = law->type;
  Phrase               phrase = {""};

  PhraseAppend(&phrase, "%s", SpecFASLawTypes[type]);
  if (type == SPECFAS_LAW_EXP || type == SPECFAS_LAW_GARDNER || type == SPECFAS_LAW_HAVERKAMP || type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PhraseAppend(&phrase, ", alpha = %g", (double)law->parameters.alpha);
  }
  if (type == SPECFAS_LAW_POWER || type == SPECFAS_LAW_HAVERKAMP) PhraseAppend(&phrase, ", beta = %g", (double)law->parameters.beta);
  if (type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PhraseAppend(&phrase, ", n = %g, air entry = %g", (double)law->parameters.n, (double)law->parameters.airEntry);
  }
  if (type == SPECFAS_LAW_BROOKS_COREY) {
    PhraseAppend(&phrase, ", lambda = %g, air entry = %g", (double)law->parameters.lambda, (double)law->parameters.airEntry);
  }
  if (type == SPECFAS_LAW_TABLE) PhraseAppend(&phrase, ", %" PetscInt_FMT " rows%s", law->numRows, law->tableIsLog ? ", logarithmic" : "");
  if (type == SPECFAS_LAW_FUNCTION) PhraseAppend(&phrase, ", derivative %s", law->function.derivative ? "given" : "by differences");
  AppendStorage(law, &phrase);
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
