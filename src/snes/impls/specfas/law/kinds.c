/* Choosing the kind of a law. */
#include "law/lawimpl.h"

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
  SpecFASLawSetExp - Makes kappa = exp(alpha h), at positive heads too

  Logically Collective

  Input Parameters:
+ law   - the law
- alpha - the rate, per unit of head

  Level: beginner

.seealso: `SpecFASLawCreate()`, `SpecFASLawSetGardner()`
@*/
PetscErrorCode SpecFASLawSetExp(SpecFASLaw law, PetscReal alpha)
{
  LawParameters parameters;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  parameters       = law->parameters;
  parameters.alpha = alpha;
  PetscCall(LawSet(law, SPECFAS_LAW_EXP, parameters));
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
  LawParameters parameters;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  parameters      = law->parameters;
  parameters.beta = beta;
  PetscCall(LawSet(law, SPECFAS_LAW_POWER, parameters));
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

  Note:
  A problem with gravity takes kappa = 1 for h >= 0, where the soil is saturated.

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawSetHaverkamp(SpecFASLaw law, PetscReal alpha, PetscReal beta)
{
  LawParameters parameters;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  parameters       = law->parameters;
  parameters.alpha = alpha;
  parameters.beta  = beta;
  PetscCall(LawSet(law, SPECFAS_LAW_HAVERKAMP, parameters));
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
  LawParameters parameters;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  parameters          = law->parameters;
  parameters.alpha    = alpha;
  parameters.n        = n;
  parameters.airEntry = airEntry;
  PetscCall(LawSet(law, SPECFAS_LAW_VAN_GENUCHTEN, parameters));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetGardner - Makes kappa = min(exp(alpha h), 1), which is Gardner's soil

  Logically Collective

  Input Parameters:
+ law   - the law
- alpha - positive, per unit of head

  Level: beginner

.seealso: `SpecFASLawCreate()`, `SpecFASLawSetExp()`
@*/
PetscErrorCode SpecFASLawSetGardner(SpecFASLaw law, PetscReal alpha)
{
  LawParameters parameters;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  parameters       = law->parameters;
  parameters.alpha = alpha;
  PetscCall(LawSet(law, SPECFAS_LAW_GARDNER, parameters));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetBrooksCorey - Makes kappa the relative conductivity of Brooks and Corey

  Logically Collective

  Input Parameters:
+ law      - the law
. airEntry - the negative head above which the soil is saturated
- lambda   - the pore-size index, positive

  Level: beginner

  Note:
  kappa = (airEntry / h)^(2 + 3 lambda) below the air entry, and 1 above it.

.seealso: `SpecFASLawCreate()`
@*/
PetscErrorCode SpecFASLawSetBrooksCorey(SpecFASLaw law, PetscReal airEntry, PetscReal lambda)
{
  LawParameters parameters;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  parameters          = law->parameters;
  parameters.airEntry = airEntry;
  parameters.lambda   = lambda;
  PetscCall(LawSet(law, SPECFAS_LAW_BROOKS_COREY, parameters));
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
