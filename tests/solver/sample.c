#include "solver/sample.h"

static PetscReal Channels(PetscReal x, PetscReal y)
{
  return PetscExpReal(3 * PetscSinReal(7 * x + 3 * PetscSinReal(5 * y)) * PetscCosReal(9 * y));
}

static PetscErrorCode Slope(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = 0.2 * x[0];
  return PETSC_SUCCESS;
}

static PetscErrorCode Reaction(PETSC_UNUSED PetscInt cell, const PetscReal x[], PetscReal p, PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = (1 + x[0]) * (p + p * p * p);
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(Sample *sample, const char options[])
{
  const SpecFASProblem problem = sample->rectangle.problem;
  char                 law[1024];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(law, sizeof(law), "-kappa_type exp -kappa_alpha 1.5 %s", options));
  PetscCall(FixtureSetLaw(problem, law));
  PetscCall(SpecFASProblemSetGravity(problem, (PetscBool)(strstr(options, "-gravity") != NULL)));
  if (strstr(options, "-upwind")) PetscCall(SpecFASProblemSetFaceAverage(problem, SPECFAS_AVERAGE_UPWIND));
  if (strstr(options, "-term")) PetscCall(SpecFASProblemSetCellTerm(problem, Reaction, NULL, NULL));
  PetscCall(SpecFASProblemSetDirichletFunction(problem, NULL, BOTTOM, Slope, NULL));
  PetscCall(SpecFASProblemSetInflow(problem, NULL, TOP, 0.1));
  PetscCall(SpecFASProblemSetSource(problem, 0.5));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleSetUp(Sample *sample, PetscInt nx, PetscInt ny, const char options[])
{
  PetscFunctionBeginUser;
  *sample = (Sample){.rectangle = {.nx = nx, .ny = ny, .width = 1.5, .height = 1, .K0 = Channels}};
  PetscCall(RectangleSetUp(&sample->rectangle));
  PetscCall(Describe(sample, options));
  PetscCall(PetscOptionsCreate(&sample->options));
  PetscCall(PetscOptionsInsertString(sample->options, options));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &sample->snes));
  PetscCall(PetscObjectSetOptions((PetscObject)sample->snes, sample->options));
  PetscCall(SNESSetType(sample->snes, SNESSPECFAS));
  PetscCall(SNESSetTolerances(sample->snes, PETSC_DEFAULT, 1e-8, 0, 100, PETSC_DEFAULT));
  PetscCall(SNESSpecFASSetProblem(sample->snes, sample->rectangle.problem));
  PetscCall(SNESSetFromOptions(sample->snes));
  PetscCall(SNESSetUp(sample->snes));
  PetscCall(SNESGetSolver(sample->snes, &sample->solver));
  PetscCall(SpecFASProblemCreateVec(sample->rectangle.problem, &sample->p));
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &sample->random));
  PetscCall(PetscRandomSetType(sample->random, PETSCRANDER48));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleSolve(Sample *sample, SNESConvergedReason *reason)
{
  PetscFunctionBeginUser;
  PetscCall(VecSet(sample->p, 0));
  PetscCall(SNESSolve(sample->snes, NULL, sample->p));
  PetscCall(SNESGetConvergedReason(sample->snes, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleExpectSolved(Sample *sample, Vec b, PetscReal tolerance)
{
  PetscReal norms[2];
  Vec       zero, F;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(sample->p, &zero));
  PetscCall(VecDuplicate(sample->p, &F));
  PetscCall(VecSet(zero, 0));
  for (int i = 0; i < 2; i++) {
    PetscCall(SpecFASProblemComputeResidual(sample->rectangle.problem, i ? sample->p : zero, F));
    if (b) PetscCall(VecAXPY(F, -1, b));
    PetscCall(VecNorm(F, NORM_2, &norms[i]));
  }
  Expect(norms[1] <= tolerance * norms[0], "The residual fell only from %g to %g", (double)norms[0], (double)norms[1]);
  PetscCall(VecDestroy(&zero));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleReset(Sample *sample)
{
  PetscFunctionBeginUser;
  PetscCall(SNESDestroy(&sample->snes));
  PetscCall(VecDestroy(&sample->p));
  PetscCall(PetscRandomDestroy(&sample->random));
  PetscCall(PetscOptionsDestroy(&sample->options));
  PetscCall(RectangleReset(&sample->rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}
