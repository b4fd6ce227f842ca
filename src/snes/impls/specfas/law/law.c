/* Creating a law, and choosing its kind. */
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
  PetscCall(LawSet(created, SPECFAS_LAW_CONSTANT, (LawParameters){.alpha = 1, .beta = 1, .n = 2, .airEntry = 0}));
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
  if (type == SPECFAS_LAW_HAVERKAMP || type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PetscCall(CheckParameter(law, type, "alpha", alpha, alpha > 0, "positive"));
  }
  if (type == SPECFAS_LAW_HAVERKAMP) PetscCall(CheckParameter(law, type, "beta", beta, beta > 0, "positive"));
  if (type == SPECFAS_LAW_VAN_GENUCHTEN) {
    PetscReal atAirEntry;

    PetscCall(CheckParameter(law, type, "n", parameters.n, parameters.n > 1, "greater than 1"));
    PetscCall(CheckParameter(law, type, "air_entry", airEntry, airEntry <= 0, "a negative head or zero"));
    atAirEntry = VanGenuchtenUnscaled(&parameters, airEntry).kappa;
    PetscCall(CheckParameter(law, type, "air_entry", airEntry, atAirEntry > 1 / PETSC_MAX_REAL, "a head at which the soil conducts"));
    law->airEntryScale = 1 / atAirEntry;
  }
  law->type       = type;
  law->formula    = LawFormulaOf(law);
  law->parameters = parameters;
  PetscCall(PetscObjectStateIncrease((PetscObject)law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetConstant - Makes kappa = 1

  Logically Collective

  Input Parameter:
. law - the law

  Level: beginner

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawSetConstant(SpecFASLaw law)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(LawSet(law, SPECFAS_LAW_CONSTANT, law->parameters));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetExp - Makes kappa = exp(alpha h), which is Gardner's law

  Logically Collective

  Input Parameters:
+ law   - the law
- alpha - the rate, per unit of head

  Level: beginner

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawSetExp(SpecFASLaw law, PetscReal alpha)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(LawSet(law, SPECFAS_LAW_EXP, (LawParameters){alpha, law->parameters.beta, law->parameters.n, law->parameters.airEntry}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetPower - Makes kappa = max(h, 0)^beta

  Logically Collective

  Input Parameters:
+ law  - the law
- beta - the exponent, not negative

  Level: beginner

.seealso: `SpecFASLawCreate()`, `SpecFASProblemSetFaceAverage()`
@*/
PetscErrorCode SpecFASLawSetPower(SpecFASLaw law, PetscReal beta)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(LawSet(law, SPECFAS_LAW_POWER, (LawParameters){law->parameters.alpha, beta, law->parameters.n, law->parameters.airEntry}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetHaverkamp - Makes kappa = alpha / (alpha + abs(h)^beta)

  Logically Collective

  Input Parameters:
+ law   - the law
. alpha - positive, in units of head to the power `beta`
- beta  - the exponent, positive

  Level: beginner

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawSetHaverkamp(SpecFASLaw law, PetscReal alpha, PetscReal beta)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(LawSet(law, SPECFAS_LAW_HAVERKAMP, (LawParameters){alpha, beta, law->parameters.n, law->parameters.airEntry}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetVanGenuchten - Makes kappa the relative conductivity of van Genuchten and Mualem

  Logically Collective

  Input Parameters:
+ law      - the law
. alpha    - positive, per unit of head
. n        - greater than 1
- airEntry - the negative head above which the soil is saturated, or 0

  Level: beginner

  Note:
  With m = 1 - 1/n and u = (alpha |h|)^n, let k(h) = (1 + u)^(-m/2) (1 - (u / (1 + u))^m)^2. Then kappa = k(h) / k(airEntry) below
  the air entry, and 1 above it.

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawSetVanGenuchten(SpecFASLaw law, PetscReal alpha, PetscReal n, PetscReal airEntry)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCall(LawSet(law, SPECFAS_LAW_VAN_GENUCHTEN, (LawParameters){alpha, law->parameters.beta, n, airEntry}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[], PetscBool isLog)
{
  MPI_Comm comm;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  comm = PetscObjectComm((PetscObject)law);
  PetscCheck(n > 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "A table of kappa needs at least one row, not %" PetscInt_FMT, n);
  for (PetscInt i = 0; i < n; i++) {
    PetscCheck(IsFinite(h[i]) && IsFinite(kappa[i]) && (kappa[i] > 0 || (kappa[i] == 0 && !isLog)), comm, PETSC_ERR_ARG_OUTOFRANGE,
               "Row %" PetscInt_FMT " of the table has h = %g and kappa = %g; both must be finite, and kappa %s", i + 1, (double)h[i],
               (double)kappa[i], isLog ? "positive" : "not negative");
    PetscCheck(i == 0 || h[i] > h[i - 1], comm, PETSC_ERR_ARG_OUTOFRANGE,
               "Row %" PetscInt_FMT " of the table is out of order: h = %g follows %g, but h must increase", i + 1, (double)h[i],
               (double)h[i - 1]);
  }
  PetscCall(PetscFree2(law->tableHead, law->tableKappa));
  PetscCall(PetscMalloc2(n, &law->tableHead, n, &law->tableKappa));
  PetscCall(PetscArraycpy(law->tableHead, h, n));
  for (PetscInt i = 0; i < n; i++) law->tableKappa[i] = isLog ? PetscLogReal(kappa[i]) : kappa[i];
  law->tableIsLog = isLog;
  law->numRows    = n;
  law->lastRow    = 0;
  PetscCall(LawSet(law, SPECFAS_LAW_TABLE, law->parameters));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetTable - Makes kappa linear between the rows of a table, and constant beyond its ends

  Logically Collective

  Input Parameters:
+ law   - the law
. n     - the number of rows
. h     - the heads, strictly increasing
- kappa - the values, not negative

  Level: beginner

.seealso: `SpecFASLawSetLogTable()`
@*/
PetscErrorCode SpecFASLawSetTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[])
{
  return SetTable(law, n, h, kappa, PETSC_FALSE);
}

/*@C
  SpecFASLawSetLogTable - Makes log(kappa) linear between the rows of a table, and constant beyond its ends

  Logically Collective

  Input Parameters:
+ law   - the law
. n     - the number of rows
. h     - the heads, strictly increasing
- kappa - the values, positive; not their logarithms

  Level: beginner

  Note:
  This suits values that span many decades.

.seealso: `SpecFASLawSetTable()`
@*/
PetscErrorCode SpecFASLawSetLogTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[])
{
  return SetTable(law, n, h, kappa, PETSC_TRUE);
}

/*@C
  SpecFASLawSetFunction - Makes kappa a function of the head and the cell

  Logically Collective

  Input Parameters:
+ law        - the law
. kappa      - the function
. derivative - its derivative with respect to the head, or `NULL` for finite differences
- ctx        - passed to both

  Level: beginner

  Note:
  They are called only for this rank's cells, in any order and at any head. Outside its domain the function should give NaN rather
  than raise an error, so that the solver can back away.

.seealso: `SpecFASLawCreate()`, `SpecFASProblemSetLaw()`
@*/
PetscErrorCode SpecFASLawSetFunction(SpecFASLaw law, SpecFASCellFn *kappa, SpecFASCellFn *derivative, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(kappa, PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_NULL, "The function for kappa is NULL");
  law->function = (CellFunction){kappa, derivative, ctx};
  PetscCall(LawSet(law, SPECFAS_LAW_FUNCTION, law->parameters));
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
