/* The values and slopes of the laws, their options and their refusals. */
#include "common/fixture.h"

static PetscErrorCode ExpectValue(SpecFASLaw law, PetscReal h, PetscReal kappa, PetscReal slope, PetscReal tolerance)
{
  PetscReal foundKappa, foundSlope;

  PetscFunctionBegin;
  PetscCall(SpecFASLawEvaluate(law, 0, NULL, h, &foundKappa, &foundSlope));
  Expect(PetscAbsReal(foundKappa - kappa) <= tolerance * kappa && PetscAbsReal(foundSlope - slope) <= tolerance * PetscAbsReal(slope),
         "At h = %g kappa is %.16g with slope %.16g, not %.16g with slope %.16g", (double)h, (double)foundKappa, (double)foundSlope,
         (double)kappa, (double)slope);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFormulas(SpecFASLaw law)
{
  PetscFunctionBegin;
  PetscCall(ExpectValue(law, 5, 1, 0, 0));
  PetscCall(SpecFASLawSetExp(law, PetscLogReal(2)));
  PetscCall(ExpectValue(law, 3, 8, 8 * PetscLogReal(2), 1e-14));
  PetscCall(SpecFASLawSetPower(law, 3));
  PetscCall(ExpectValue(law, 2, 8, 12, 1e-14));
  PetscCall(ExpectValue(law, -2, 0, 0, 0));
  PetscCall(SpecFASLawSetHaverkamp(law, 4, 2));
  PetscCall(ExpectValue(law, -2, 0.5, 0.25, 1e-14));
  PetscCall(ExpectValue(law, 0, 1, 0, 0));
  PetscCall(ExpectValue(law, -1e200, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values are the textbook formula and its derivative in 200-digit arithmetic. */
static PetscErrorCode TestVanGenuchten(SpecFASLaw law)
{
  static const struct {
    PetscReal alpha, n, airEntry, h, kappa, slope;
  } cases[] = {
      {14.5, 2.68, 0, -1e5, 2.476665540356031e-39, 1.535532635020739e-43},
      {14.5, 2.68, 0, -1e-9, 0.9999999999998644, 0.0002277390594573476},
      {3.6, 1.56, 0, -0.5, 0.01032646523852216, 0.05561630840591298},
      {0.8, 1.09, 0, -1e-14, 0.8951781421874779, 917287211175.4127},
      {0.8, 1.09, -0.02, -0.021, 0.980822559523853, 18.66172493596253},
  };
  PetscReal kappa, slope;

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscCall(SpecFASLawSetVanGenuchten(law, cases[i].alpha, cases[i].n, cases[i].airEntry));
    PetscCall(ExpectValue(law, cases[i].h, cases[i].kappa, cases[i].slope, 1e-12));
    PetscCall(ExpectValue(law, cases[i].airEntry, 1, 0, 0));
    PetscCall(ExpectValue(law, -1e300, 0, 0, 0));
  }
  PetscCall(SpecFASLawSetVanGenuchten(law, 1, 1.001, 0));
  PetscCall(SpecFASLawEvaluate(law, 0, NULL, -1e-320, &kappa, &slope));
  Expect(kappa > 0 && kappa <= 1 && !PetscIsInfOrNanReal(slope), "At saturation kappa is %g with slope %g", (double)kappa, (double)slope);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestTables(SpecFASLaw law)
{
  const PetscReal h[] = {-8, -2, -1, 0}, kappa[] = {1e-60, 0.25, 0.5, 1};

  PetscFunctionBegin;
  PetscCall(SpecFASLawSetTable(law, 4, h, kappa));
  PetscCall(ExpectValue(law, -9, 1e-60, 0, 0));
  PetscCall(ExpectValue(law, -1.5, 0.375, 0.25, 1e-15));
  PetscCall(ExpectValue(law, -0.25, 0.875, 0.5, 1e-15));
  PetscCall(ExpectValue(law, 3, 1, 0, 0));
  PetscCall(SpecFASLawSetLogTable(law, 4, h, kappa));
  PetscCall(ExpectValue(law, -5, 5e-31, 5e-31 * PetscLogReal(2.5e59) / 6, 1e-13));
  PetscCall(ExpectValue(law, 3, 1, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Defined for h <= 0 only. */
static PetscErrorCode Gardner(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal h, PetscReal *kappa, void *alpha)
{
  *kappa = h <= 0 ? PetscExpReal(*(PetscReal *)alpha * h) : (PetscReal)NAN;
  return PETSC_SUCCESS;
}

static PetscErrorCode TestDifferences(SpecFASLaw law)
{
  PetscReal alphas[] = {1e-4, 1, 100};

  PetscFunctionBegin;
  for (int i = 0; i < 3; i++) {
    PetscCall(SpecFASLawSetFunction(law, Gardner, NULL, &alphas[i]));
    PetscCall(ExpectValue(law, -2 / alphas[i], PetscExpReal(-2), alphas[i] * PetscExpReal(-2), 1e-9));
    PetscCall(ExpectValue(law, 0, 1, alphas[i], 1e-4));
  }
  PetscCall(SpecFASLawSetFunction(law, Gardner, Gardner, &alphas[2]));
  PetscCall(ExpectValue(law, 0, 1, 1, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadOptions(SpecFASLaw law, const char options[])
{
  PetscFunctionBegin;
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(SpecFASLawSetFromOptions(law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOptions(SpecFASLaw law)
{
  PetscFunctionBegin;
  PetscCall(SpecFASLawSetHaverkamp(law, 4, 7));
  PetscCall(SpecFASLawSetOptionsPrefix(law, "clay_"));
  PetscCall(ReadOptions(law, "-clay_kappa_beta 2"));
  PetscCall(ExpectValue(law, -2, 0.5, 0.25, 1e-14));
  PetscCall(ReadOptions(law, "-clay_kappa_table 0,1,2,5"));
  PetscCall(ExpectValue(law, 1, 3, 2, 1e-14));
  PetscCall(ReadOptions(law, "-clay_kappa_type power"));
  PetscCall(ExpectValue(law, 3, 9, 6, 1e-14));
  ExpectError(ReadOptions(law, "-clay_kappa_type van_genuchten -clay_kappa_n 0.9"), "(-clay_kappa_n) to be greater than 1, not 0.9");
  ExpectError(ReadOptions(law, "-clay_kappa_table 0,1,2"), "has 3 numbers");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(SpecFASLaw law)
{
  const PetscReal rising[] = {-1, 0, 1}, mixed[] = {1, 3, 2};

  PetscFunctionBegin;
  PetscCall(SpecFASLawSetPower(law, 2));
  ExpectError(SpecFASLawSetExp(law, NAN), "finite, not nan");
  ExpectError(SpecFASLawSetPower(law, -1), "not -1");
  ExpectError(SpecFASLawSetHaverkamp(law, 0, 1), "positive, not 0");
  ExpectError(SpecFASLawSetVanGenuchten(law, 1, 1, 0), "greater than 1");
  ExpectError(SpecFASLawSetVanGenuchten(law, 1, 2, 0.02), "negative head");
  ExpectError(SpecFASLawSetTable(law, 3, mixed, mixed), "Row 3 of the table is out of order");
  ExpectError(SpecFASLawSetTable(law, 3, rising, rising), "kappa = -1");
  ExpectError(SpecFASLawSetLogTable(law, 2, rising, rising + 1), "kappa positive");
  ExpectError(SpecFASLawSetTable(law, 0, NULL, NULL), "at least one row");
  PetscCall(ExpectValue(law, 3, 9, 6, 1e-14));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  SpecFASLaw law;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(TestFormulas(law));
  PetscCall(TestVanGenuchten(law));
  PetscCall(TestTables(law));
  PetscCall(TestDifferences(law));
  PetscCall(TestRefusals(law));
  PetscCall(TestOptions(law));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(PetscFinalize());
  return 0;
}
