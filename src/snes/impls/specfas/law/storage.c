/* The water that goes with a law: its water content and its specific storage. */
#include "law/lawimpl.h"

static const char *Prefix(SpecFASLaw law)
{
  return ((PetscObject)law)->prefix ? ((PetscObject)law)->prefix : "";
}

/*@C
  SpecFASLawSetWaterContent - Gives a soil the water content that goes with its law

  Logically Collective

  Input Parameters:
+ law       - the law
. saturated - theta_s, the water content at saturation, at most 1
- residual  - theta_r, that of dry soil, from 0 to theta_s

  Level: beginner

  Note:
  theta = theta_r + (theta_s - theta_r) S(h), with the saturation S of van Genuchten, Brooks and Corey, Haverkamp or Gardner; the exp
  law has Gardner's. Other laws have no S, and need a table or a function, which this call takes away.

.seealso: `SpecFASLawSetWaterContentTable()`, `SpecFASLawSetWaterContentFunction()`, `SpecFASLawSetHaverkampRetention()`, `SpecFASLawSetSpecificStorage()`
@*/
PetscErrorCode SpecFASLawSetWaterContent(SpecFASLaw law, PetscReal saturated, PetscReal residual)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(saturated > 0 && saturated <= 1, PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_OUTOFRANGE,
             "The saturated water content (-%stheta_s) is a fraction of the volume, above 0 and at most 1, not %g", Prefix(law),
             (double)saturated);
  PetscCheck(residual >= 0 && residual <= saturated, PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_OUTOFRANGE,
             "The residual water content (-%stheta_r) must lie between 0 and theta_s = %g, not %g", Prefix(law), (double)saturated,
             (double)residual);
  PetscCall(SpecFASLawDestroy(&law->storage.curve));
  law->storage.saturated = saturated;
  law->storage.residual  = residual;
  PetscCall(PetscObjectStateIncrease((PetscObject)law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawGetWaterContent - Gets the water contents of saturated and of dry soil

  Not Collective

  Input Parameter:
. law - the law

  Output Parameters:
+ saturated - theta_s, or 0 if it was not given; may be `NULL`
- residual  - theta_r; may be `NULL`

  Level: intermediate

.seealso: `SpecFASLawSetWaterContent()`
@*/
PetscErrorCode SpecFASLawGetWaterContent(SpecFASLaw law, PetscReal *saturated, PetscReal *residual)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  if (saturated) *saturated = law->storage.saturated;
  if (residual) *residual = law->storage.residual;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetHaverkampRetention - Makes the saturation of Haverkamp's law S = alpha / (alpha + abs(h)^beta)

  Logically Collective

  Input Parameters:
+ law   - the law
. alpha - positive, in units of head to the power `beta`
- beta  - the exponent, positive

  Level: intermediate

  Note:
  Until this is called, S has the parameters of kappa. Published soils have a pair for each.

.seealso: `SpecFASLawSetHaverkamp()`, `SpecFASLawSetWaterContent()`
@*/
PetscErrorCode SpecFASLawSetHaverkampRetention(SpecFASLaw law, PetscReal alpha, PetscReal beta)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(IsPositive(alpha) && IsPositive(beta), PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_OUTOFRANGE,
             "Haverkamp's water content needs both -%stheta_alpha and -%stheta_beta to be positive, not %g and %g", Prefix(law),
             Prefix(law), (double)alpha, (double)beta);
  law->storage.alpha = alpha;
  law->storage.beta  = beta;
  PetscCall(PetscObjectStateIncrease((PetscObject)law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawGetHaverkampRetention - Gets the parameters of the saturation of Haverkamp's law

  Not Collective

  Input Parameter:
. law - the law

  Output Parameters:
+ alpha - may be `NULL`
- beta  - the exponent; may be `NULL`

  Level: intermediate

.seealso: `SpecFASLawSetHaverkampRetention()`
@*/
PetscErrorCode SpecFASLawGetHaverkampRetention(SpecFASLaw law, PetscReal *alpha, PetscReal *beta)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  if (alpha) *alpha = law->storage.alpha > 0 ? law->storage.alpha : law->parameters.alpha;
  if (beta) *beta = law->storage.alpha > 0 ? law->storage.beta : law->parameters.beta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeCurve(SpecFASLaw law)
{
  PetscFunctionBegin;
  if (!law->storage.curve) PetscCall(SpecFASLawCreate(PetscObjectComm((PetscObject)law), &law->storage.curve));
  PetscCall(PetscObjectStateIncrease((PetscObject)law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetWaterContentTable - Makes the water content linear between the rows of a table, and constant beyond its ends

  Logically Collective

  Input Parameters:
+ law   - the law
. n     - the number of rows
. h     - the heads, strictly increasing
- theta - the water contents, from 0 to 1, which must not fall

  Level: beginner

  Note:
  It goes with any law, and replaces theta_s and theta_r.

.seealso: `SpecFASLawSetWaterContent()`, `SpecFASLawSetTable()`
@*/
PetscErrorCode SpecFASLawSetWaterContentTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal theta[])
{
  MPI_Comm comm;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  comm = PetscObjectComm((PetscObject)law);
  PetscCheck(n > 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "A table of the water content needs at least one row, not %" PetscInt_FMT, n);
  for (PetscInt i = 0; i < n; i++) {
    PetscCheck(IsFinite(h[i]) && theta[i] >= 0 && theta[i] <= 1, comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The table has theta = %g at h = %g; h must be finite, and theta a fraction of the volume, from 0 to 1", (double)theta[i],
               (double)h[i]);
    PetscCheck(
        i == 0 || (h[i] > h[i - 1] && theta[i] >= theta[i - 1]), comm, PETSC_ERR_ARG_OUTOFRANGE,
        "The table has theta = %g at h = %g and then %g at h = %g, but h must rise and theta must not fall. If h is a suction, negate it",
        (double)theta[i - 1], (double)h[i - 1], (double)theta[i], (double)h[i]);
  }
  PetscCall(MakeCurve(law));
  PetscCall(SpecFASLawSetTable(law->storage.curve, n, h, theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetWaterContentFunction - Makes the water content a function of the head and the cell

  Logically Collective

  Input Parameters:
+ law        - the law
. theta      - the function, which must not fall as the head rises
. derivative - its derivative with respect to the head, or `NULL` for finite differences
- ctx        - passed to both

  Level: intermediate

  Note:
  It goes with any law, and replaces theta_s and theta_r.

.seealso: `SpecFASLawSetWaterContent()`, `SpecFASLawSetFunction()`
@*/
PetscErrorCode SpecFASLawSetWaterContentFunction(SpecFASLaw law, SpecFASCellFn *theta, SpecFASCellFn *derivative, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(theta, PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_NULL, "The function for the water content is NULL");
  PetscCall(MakeCurve(law));
  PetscCall(SpecFASLawSetFunction(law->storage.curve, theta, derivative, ctx));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawHasWaterContent - Tells whether a law has a water content

  Not Collective

  Input Parameter:
. law - the law

  Output Parameter:
. has - whether `SpecFASLawEvaluateWaterContent()` may be called

  Level: intermediate

.seealso: `SpecFASLawSetWaterContent()`
@*/
PetscErrorCode SpecFASLawHasWaterContent(SpecFASLaw law, PetscBool *has)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  *has = LawHasWaterContent(law);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawSetSpecificStorage - Sets the water that a unit volume takes up elastically for a unit rise in head

  Logically Collective

  Input Parameters:
+ law             - the law
- specificStorage - Ss, not negative; 0 by default

  Level: beginner

  Note:
  A law without a water content stores Ss h. A soil stores theta(h) + Ss max(h - a, 0), where a is its air entry or 0.

.seealso: `SpecFASLawSetWaterContent()`, `SpecFASLawEvaluateStorage()`
@*/
PetscErrorCode SpecFASLawSetSpecificStorage(SpecFASLaw law, PetscReal specificStorage)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(specificStorage >= 0 && IsFinite(specificStorage), PetscObjectComm((PetscObject)law), PETSC_ERR_ARG_OUTOFRANGE,
             "The specific storage (-%sspecific_storage) must be zero or positive, not %g", Prefix(law), (double)specificStorage);
  law->storage.specific = specificStorage;
  PetscCall(PetscObjectStateIncrease((PetscObject)law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawGetSpecificStorage - Gets the specific storage

  Not Collective

  Input Parameter:
. law - the law

  Output Parameter:
. specificStorage - Ss

  Level: intermediate

.seealso: `SpecFASLawSetSpecificStorage()`
@*/
PetscErrorCode SpecFASLawGetSpecificStorage(SpecFASLaw law, PetscReal *specificStorage)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  *specificStorage = law->storage.specific;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *LawMissingStorage(SpecFASLaw law)
{
  const Storage *storage = &law->storage;

  if (LawHasWaterContent(law)) return NULL;
  /* The constant law is saturated throughout, so that theta_s adds nothing that changes. */
  if (storage->saturated > 0 && law->type != SPECFAS_LAW_CONSTANT) {
    return "-theta_s needs a soil's law: van_genuchten, brooks_corey, haverkamp, gardner, or exp with a positive alpha. Give any other law "
           "a table or a function of the water content, or -specific_storage alone";
  }
  if (storage->specific > 0) return NULL;
  if (storage->saturation) return "A run in time needs storage: give -theta_s and -theta_r, or -specific_storage";
  return "A run in time needs storage, and this law has no water content of its own: give -specific_storage, or a table of the water "
         "content";
}

static inline PetscErrorCode EvaluateWaterContent(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *theta,
                                                  PetscReal *slope)
{
  const Storage  *storage = &law->storage;
  const PetscReal range   = storage->saturated - storage->residual;
  LawValue        saturation;

  if (storage->curve) return LawEvaluate(storage->curve, cell, x, h, theta, slope);
  saturation = storage->saturation(law, h);
  *theta     = storage->residual + range * saturation.kappa;
  if (slope) *slope = range * saturation.slope;
  return PETSC_SUCCESS;
}

PetscErrorCode LawEvaluateStorage(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *water, PetscReal *capacity)
{
  const PetscReal specific    = law->storage.specific;
  const int       hasAirEntry = law->type == SPECFAS_LAW_VAN_GENUCHTEN || law->type == SPECFAS_LAW_BROOKS_COREY;
  const PetscReal excess      = hasAirEntry ? h - law->parameters.airEntry : h;

  PetscFunctionBeginHot;
  if (!LawHasWaterContent(law)) {
    *water = specific * h;
    if (capacity) *capacity = specific;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(EvaluateWaterContent(law, cell, x, h, water, capacity));
  if (excess >= 0) {
    *water += specific * excess;
    if (capacity) *capacity += specific;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawEvaluateWaterContent - Evaluates the water content

  Not Collective

  Input Parameters:
+ law  - the law
. cell - passed to a user's function
. x    - likewise; may be `NULL`
- h    - the head

  Output Parameters:
+ theta      - the value
- derivative - its derivative with respect to `h`; may be `NULL`

  Level: intermediate

.seealso: `SpecFASLawSetWaterContent()`, `SpecFASLawHasWaterContent()`, `SpecFASLawEvaluateStorage()`
@*/
PetscErrorCode SpecFASLawEvaluateWaterContent(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *theta,
                                              PetscReal *derivative)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(LawHasWaterContent(law), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "This %s law has no water content; give it %s",
             SpecFASLawTypes[law->type], law->storage.saturation ? "-theta_s and -theta_r" : "a table or a function of one");
  PetscCall(EvaluateWaterContent(law, cell, x, h, theta, derivative));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASLawEvaluateStorage - Evaluates the water in a unit volume, which a run in time conserves

  Not Collective

  Input Parameters:
+ law  - the law
. cell - passed to a user's function
. x    - likewise; may be `NULL`
- h    - the head

  Output Parameters:
+ water    - the water content and the elastic storage
- capacity - its derivative with respect to `h`; may be `NULL`

  Level: intermediate

.seealso: `SpecFASLawSetWaterContent()`, `SpecFASLawSetSpecificStorage()`
@*/
PetscErrorCode SpecFASLawEvaluateStorage(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *water,
                                         PetscReal *capacity)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(law, SPECFAS_LAW_CLASSID, 1);
  PetscCheck(!LawMissingStorage(law), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "%s", LawMissingStorage(law));
  PetscCall(LawEvaluateStorage(law, cell, x, h, water, capacity));
  PetscFunctionReturn(PETSC_SUCCESS);
}
