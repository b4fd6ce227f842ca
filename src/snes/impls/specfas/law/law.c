/* Creating a law, checking its parameters and evaluating it. */
#include "law/lawimpl.h"

/*@C
  SpecFASLawCreate - Creates a law kappa(h), which is constant until it is set

  Collective

  Input Parameter:
. comm - the communicator

  Output Parameter:
. law - the law

  Level: beginner

  Note:
  A problem keeps a reference to its laws, and follows later changes to them.

.seealso: `SpecFASLawSetFromOptions()`, `SpecFASProblemSetLaw()`, `SpecFASLawDestroy()`
@*/
PetscErrorCode SpecFASLawCreate(MPI_Comm comm, SpecFASLaw *law)
{
  SpecFASLaw created;

  PetscFunctionBegin;
  PetscCall(SpecFASInitializePackage());
  PetscCall(PetscHeaderCreate(created, SPECFAS_LAW_CLASSID, "SpecFASLaw", "Law kappa(h)", "SNES", comm, SpecFASLawDestroy, SpecFASLawView));
  PetscCall(LawSet(created, SPECFAS_LAW_CONSTANT, (LawParameters){.alpha = 1, .beta = 1, .n = 2, .airEntry = 0, .lambda = 1}));
  *law = created;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawDestroy - Gives up a reference to a law, and frees it with the last

  Collective

  Input Parameter:
. law - the law, which is set to `NULL`

  Level: beginner

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawDestroy(SpecFASLaw *law)
{
  PetscFunctionBegin;
  if (!*law) PetscFunctionReturn(PETSC_SUCCESS);
  PetscValidHeaderSpecific(*law, SPECFAS_LAW_CLASSID, 1);
  if (--((PetscObject)*law)->refct == 0) {
    PetscCall(PetscFree2((*law)->tableHead, (*law)->tableKappa));
    PetscCall(SpecFASLawDestroy(&(*law)->storage.curve));
    PetscCall(PetscHeaderDestroy(law));
  }
  *law = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckParameter(SpecFASLaw law, SpecFASLawType type, const char name[], PetscReal value, int inRange,
                                     const char range[])
{
  const char *prefix = ((PetscObject)law)->prefix;

  PetscFunctionBegin;
  PetscCheck(IsFinite(value) && inRange, PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_OUTOFRANGE,
             "The %s law needs %s (-%skappa_%s) to be %s, not %g", SpecFASLawTypes[type], name, prefix ? prefix : "", name, range,
             (double)value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LawSet(SpecFASLaw law, SpecFASLawType type, LawParameters parameters)
{
  const PetscReal alpha = parameters.alpha, beta = parameters.beta, airEntry = parameters.airEntry;

  PetscFunctionBegin;
  if (type == SPECFAS_LAW_EXP) PetscCall(CheckParameter(law, type, "alpha", alpha, PETSC_TRUE, "finite"));
  if (type == SPECFAS_LAW_POWER) PetscCall(CheckParameter(law, type, "beta", beta, beta >= 0, "zero or positive"));
  if (type == SPECFAS_LAW_HAVERKAMP || type == SPECFAS_LAW_VAN_GENUCHTEN || type == SPECFAS_LAW_GARDNER) {
    PetscCall(CheckParameter(law, type, "alpha", alpha, alpha > 0, "positive"));
  }
  if (type == SPECFAS_LAW_HAVERKAMP) PetscCall(CheckParameter(law, type, "beta", beta, beta > 0, "positive"));
  if (type == SPECFAS_LAW_BROOKS_COREY) {
    PetscCall(CheckParameter(law, type, "air_entry", airEntry, airEntry < 0, "a negative head"));
    PetscCall(CheckParameter(law, type, "lambda", parameters.lambda, parameters.lambda > 0, "positive"));
  }
  if (type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PetscReal atAirEntry;

    PetscCall(CheckParameter(law, type, "n", parameters.n, parameters.n > 1, "greater than 1"));
    PetscCall(CheckParameter(law, type, "air_entry", airEntry, airEntry <= 0, "a negative head or zero"));
    atAirEntry = VanGenuchtenUnscaled(&parameters, airEntry).kappa;
    PetscCall(CheckParameter(law, type, "air_entry", airEntry, atAirEntry > 1 / PETSC_MAX_REAL, "a head at which the soil conducts"));
    law->airEntryScale         = 1 / atAirEntry;
    law->storage.airEntryScale = 1 / VanGenuchtenSaturationUnscaled(&parameters, airEntry).kappa;
  }
  law->type               = type;
  law->formula            = LawFormulaOf(law);
  law->parameters         = parameters;
  law->storage.saturation = LawSaturationOf(law);
  PetscCall(PetscObjectStateIncrease((PetscObject)law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawGetType - Gets the kind of a law

  Not Collective

  Input Parameter:
. law - the law

  Output Parameter:
. type - its kind

  Level: intermediate

.seealso: `SpecFASLawSetFromOptions()`
@*/
PetscErrorCode SpecFASLawGetType(SpecFASLaw law, SpecFASLawType *type)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  *type = law->type;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawGetParameters - Gets the parameters of a law's formula

  Not Collective

  Input Parameter:
. law - the law

  Output Parameters:
+ alpha    - of exp, gardner, haverkamp and van_genuchten
. beta     - of power and haverkamp
. n        - of van_genuchten
. airEntry - of van_genuchten and brooks_corey
- lambda   - of brooks_corey

  Level: intermediate

  Note:
  Any may be `NULL`. Those that the law's type does not use have the values that they were last given.

.seealso: `SpecFASLawGetType()`
@*/
PetscErrorCode SpecFASLawGetParameters(SpecFASLaw law, PetscReal *alpha, PetscReal *beta, PetscReal *n, PetscReal *airEntry,
                                       PetscReal *lambda)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  if (alpha) *alpha = law->parameters.alpha;
  if (beta) *beta = law->parameters.beta;
  if (n) *n = law->parameters.n;
  if (airEntry) *airEntry = law->parameters.airEntry;
  if (lambda) *lambda = law->parameters.lambda;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *LawMissingData(SpecFASLaw law)
{
  if (law->type == SPECFAS_LAW_TABLE && !law->numRows) return "The table law has no table; give -kappa_table h,kappa,h,kappa,...";
  if (law->type == SPECFAS_LAW_FUNCTION && !law->function.value) return "The function law has no function; call SpecFASLawSetFunction()";
  return NULL;
}

/*@C
  SpecFASLawEvaluate - Evaluates a law

  Not Collective

  Input Parameters:
+ law  - the law
. cell - passed to a user's function
. x    - likewise; may be `NULL`
- h    - the head

  Output Parameters:
+ kappa      - the value
- derivative - its derivative with respect to `h`; may be `NULL`

  Level: intermediate

.seealso: `SpecFASLawCreate()`, `SpecFASProblemComputeKappa()`
@*/
PetscErrorCode SpecFASLawEvaluate(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *kappa, PetscReal *derivative)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(!LawMissingData(law), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "%s", LawMissingData(law));
  PetscCall(LawEvaluate(law, cell, x, h, kappa, derivative));
  PetscFunctionReturn(PETSC_SUCCESS);
}
