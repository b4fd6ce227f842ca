/* The value and slope of each kind of law. A head that is NaN gives NaN, unless the law is constant. */
#include "law/lawimpl.h"

static LawValue Constant(PETSC_UNUSED SpecFASLaw law, PETSC_UNUSED PetscReal h)
{
  return (LawValue){1, 0};
}

static LawValue Exponential(SpecFASLaw law, PetscReal h)
{
  const PetscReal alpha = law->parameters.alpha, kappa = PetscExpReal(alpha * h);

  return (LawValue){kappa, alpha * kappa};
}

static LawValue Gardner(SpecFASLaw law, PetscReal h)
{
  return h >= 0 ? (LawValue){1, 0} : Exponential(law, h);
}

static LawValue PowerOfSuction(PetscReal airEntry, PetscReal exponent, PetscReal h)
{
  PetscReal value;

  if (h >= airEntry) return (LawValue){1, 0};
  value = PetscPowReal(airEntry / h, exponent);
  return (LawValue){value, -exponent * value / h};
}

static LawValue BrooksCorey(SpecFASLaw law, PetscReal h)
{
  return PowerOfSuction(law->parameters.airEntry, 2 + 3 * law->parameters.lambda, h);
}

static LawValue BrooksCoreySaturation(SpecFASLaw law, PetscReal h)
{
  return PowerOfSuction(law->parameters.airEntry, law->parameters.lambda, h);
}

static LawValue Power(SpecFASLaw law, PetscReal h)
{
  const PetscReal beta = law->parameters.beta;
  PetscReal       kappa;

  if (h <= 0) return (LawValue){beta > 0 ? 0 : 1, 0};
  kappa = PetscPowReal(h, beta);
  return (LawValue){kappa, beta * kappa / PetscMax(h, 1 / PETSC_MAX_REAL)};
}

static LawValue HaverkampCurve(PetscReal alpha, PetscReal beta, PetscReal h)
{
  PetscReal u, inverse, kappa;

  if (h == 0) return (LawValue){1, 0};
  u       = PetscPowReal(PetscAbsReal(h), beta);
  inverse = 1 / (alpha + u);
  kappa   = alpha * inverse;
  return (LawValue){kappa, -beta * kappa * (u < alpha ? u * inverse : 1 - kappa) / h};
}

static LawValue Haverkamp(SpecFASLaw law, PetscReal h)
{
  return HaverkampCurve(law->parameters.alpha, law->parameters.beta, h);
}

static LawValue HaverkampSaturation(SpecFASLaw law, PetscReal h)
{
  if (h >= 0) return (LawValue){1, 0};
  return law->storage.alpha > 0 ? HaverkampCurve(law->storage.alpha, law->storage.beta, h) : Haverkamp(law, h);
}

/* With u = (alpha |h|)^n, kappa = S B^2, where S = (1 + u)^(-m/2), B = 1 - W and W = (u / (1 + u))^m. Working from log u keeps
   u from overflowing, B accurate in dry soil and W accurate near saturation. */
LawValue VanGenuchtenUnscaled(const LawParameters *parameters, PetscReal h)
{
  const PetscReal alpha = parameters->alpha, n = parameters->n, m = 1 - 1 / n, x = -alpha * h;
  PetscReal       logU, small, logSum, logW, S, B, W, wet, dry;

  if (x <= 0) return (LawValue){1, 0};
  logU   = n * PetscLogReal(x);
  small  = PetscExpReal(-PetscAbsReal(logU));
  logSum = log1p(small);
  logW   = -m * (logSum + PetscMax(-logU, 0));
  S      = PetscExpReal(-0.5 * m * (logSum + PetscMax(logU, 0)));
  if (logW < -0.5) {
    W = PetscExpReal(logW);
    B = 1 - W;
  } else {
    B = -expm1(logW);
    W = 1 - B;
  }
  wet = (logU > 0 ? small : 1) / (1 + small); /* 1 / (1 + u) */
  dry = (logU > 0 ? 1 : small) / (1 + small); /* u / (1 + u) */
  /* For n < 2 the true slope has no bound at saturation. */
  return (LawValue){S * B * B, S * B * (0.5 * B * dry + 2 * W * wet) * (n - 1) * alpha / PetscMax(x, PetscSqr(PETSC_MACHINE_EPSILON))};
}

static LawValue VanGenuchten(SpecFASLaw law, PetscReal h)
{
  LawValue value;

  if (h >= law->parameters.airEntry) return (LawValue){1, 0};
  value = VanGenuchtenUnscaled(&law->parameters, h);
  return (LawValue){law->airEntryScale * value.kappa, law->airEntryScale * value.slope};
}

/* (1 + u)^(-m) */
LawValue VanGenuchtenSaturationUnscaled(const LawParameters *parameters, PetscReal h)
{
  const PetscReal n = parameters->n, m = 1 - 1 / n, x = -parameters->alpha * h;
  PetscReal       logU, small, S;

  if (x <= 0) return (LawValue){1, 0};
  logU  = n * PetscLogReal(x);
  small = PetscExpReal(-PetscAbsReal(logU));
  S     = PetscExpReal(-m * (log1p(small) + PetscMax(logU, 0)));
  return (LawValue){S, (1 - n) * S * (logU > 0 ? 1 : small) / (1 + small) / h};
}

static LawValue VanGenuchtenSaturation(SpecFASLaw law, PetscReal h)
{
  LawValue value;

  if (h >= law->parameters.airEntry) return (LawValue){1, 0};
  value = VanGenuchtenSaturationUnscaled(&law->parameters, h);
  return (LawValue){law->storage.airEntryScale * value.kappa, law->storage.airEntryScale * value.slope};
}

static LawValue Table(SpecFASLaw law, PetscReal h)
{
  const PetscReal *head = law->tableHead, *kappa = law->tableKappa;
  PetscInt         low = 0, high = law->numRows - 1;
  PetscReal        inverseWidth;

  if (h < head[low]) return (LawValue){kappa[low], 0};
  if (h >= head[high]) return (LawValue){kappa[high], 0};
  if (h >= head[law->lastRow] && h < head[law->lastRow + 1]) {
    low  = law->lastRow;
    high = low + 1;
  }
  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;

    if (h < head[middle]) high = middle;
    else low = middle;
  }
  law->lastRow = low;
  /* As a sum of two terms that are not negative, kappa cannot be rounded below zero. */
  inverseWidth = 1 / (head[high] - head[low]);
  return (LawValue){(kappa[low] * (head[high] - h) + kappa[high] * (h - head[low])) * inverseWidth,
                    (kappa[high] - kappa[low]) * inverseWidth};
}

static LawValue LogTable(SpecFASLaw law, PetscReal h)
{
  const LawValue  logarithm = Table(law, h);
  const PetscReal kappa     = PetscExpReal(logarithm.kappa);

  return (LawValue){kappa, kappa * logarithm.slope};
}

LawFormula *LawFormulaOf(SpecFASLaw law)
{
  static LawFormula *const formulas[] = {Constant, Exponential, Power, Haverkamp, VanGenuchten, Table, NULL, Gardner, BrooksCorey};

  return law->type == SPECFAS_LAW_TABLE && law->tableIsLog ? LogTable : formulas[law->type];
}

LawFormula *LawSaturationOf(SpecFASLaw law)
{
  static LawFormula *const formulas[] = {[SPECFAS_LAW_EXP]           = Gardner,
                                         [SPECFAS_LAW_HAVERKAMP]     = HaverkampSaturation,
                                         [SPECFAS_LAW_VAN_GENUCHTEN] = VanGenuchtenSaturation,
                                         [SPECFAS_LAW_GARDNER]       = Gardner,
                                         [SPECFAS_LAW_BROOKS_COREY]  = BrooksCoreySaturation};

  return law->type == SPECFAS_LAW_EXP && law->parameters.alpha <= 0 ? NULL : formulas[law->type];
}

PetscReal LawSaturationHead(SpecFASLaw law, PetscBool gravity)
{
  PetscInt row = law->numRows - 1;

  switch (law->type) {
  case SPECFAS_LAW_CONSTANT:
    return -PETSC_MAX_REAL;
  case SPECFAS_LAW_HAVERKAMP:
    return gravity ? 0 : PETSC_MAX_REAL;
  case SPECFAS_LAW_GARDNER:
    return 0;
  case SPECFAS_LAW_VAN_GENUCHTEN:
  case SPECFAS_LAW_BROOKS_COREY:
    return law->parameters.airEntry;
  case SPECFAS_LAW_TABLE:
    while (row > 0 && law->tableKappa[row - 1] == law->tableKappa[row]) row--;
    return row > 0 ? law->tableHead[row] : -PETSC_MAX_REAL;
  default:
    return PETSC_MAX_REAL;
  }
}

/* A central difference, or a one-sided one at the edge of the function's domain. The relative step, about the cube root of the
   rounding unit, balances truncation and rounding; the offset keeps it useful as u passes through zero. */
static PetscErrorCode Differentiate(const CellFunction *function, PetscInt cell, const PetscReal x[], PetscReal u, PetscReal value,
                                    PetscReal *slope)
{
  const PetscReal step  = 6e-6 * (PetscAbsReal(u) + 1e-2);
  PetscReal       at[2] = {u - step, u + step}, values[2];

  PetscFunctionBeginHot;
  for (int side = 0; side < 2; side++) {
    PetscCall(function->value(cell, x, at[side], &values[side], function->ctx));
    if (IsFinite(values[side])) continue;
    at[side]     = u;
    values[side] = value;
  }
  *slope = at[1] > at[0] ? (values[1] - values[0]) / (at[1] - at[0]) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CellFunctionEvaluate(const CellFunction *function, PetscInt cell, const PetscReal x[], PetscReal u, PetscReal *value,
                                    PetscReal *slope)
{
  PetscFunctionBeginHot;
  PetscCall(function->value(cell, x, u, value, function->ctx));
  if (slope && function->derivative) PetscCall(function->derivative(cell, x, u, slope, function->ctx));
  else if (slope) PetscCall(Differentiate(function, cell, x, u, *value, slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}
