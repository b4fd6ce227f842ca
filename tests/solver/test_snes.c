/* ranks: 1 3 */
/* SNESSPECFAS behaves as PETSc's own types do, and rebuilds only what a change has spoiled. */
#include "solver/sample.h"
#include "tuned/tuned.h"

static PetscErrorCode ExpectConverged(Sample *sample)
{
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;

  PetscFunctionBeginUser;
  PetscCall(SampleSolve(sample, &reason));
  Expect(reason == SNES_CONVERGED_FNORM_RELATIVE, "The solve ended with %s", SNESConvergedReasons[reason]);
  PetscCall(SampleExpectSolved(sample, NULL, sample->solver->tuned ? 1e-8 : 1e-6));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRightHandSide(const char options[])
{
  Sample sample;
  Vec    b;

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 24, 20, options));
  PetscCall(VecDuplicate(sample.p, &b));
  PetscCall(VecSetRandom(b, sample.random));
  PetscCall(VecScale(b, -0.001));
  PetscCall(VecSet(sample.p, 0));
  PetscCall(SNESSolve(sample.snes, b, sample.p));
  PetscCall(SampleExpectSolved(&sample, b, 1e-6));
  PetscCall(ExpectConverged(&sample));
  PetscCall(VecDestroy(&b));
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestResetAndRetype(const char options[])
{
  Sample   sample;
  PetscInt counts[2][2];

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 24, 20, options));
  for (int i = 0; i < 2; i++) {
    PetscCall(ExpectConverged(&sample));
    PetscCall(SNESSpecFASGetCounts(sample.snes, &counts[i][0], &counts[i][1], NULL));
    PetscCall(SNESReset(sample.snes));
    PetscCall(SNESSpecFASSetProblem(sample.snes, sample.rectangle.problem));
  }
  Expect(counts[0][0] == counts[1][0] && counts[0][1] == counts[1][1], "A reset changed the counts");
  PetscCall(SNESSetType(sample.snes, SNESQN));
  PetscCall(SNESSpecFASSetLevels(sample.snes, 2));
  ExpectError(SNESSpecFASGetLevels(sample.snes, &counts[0][0]), "has type qn");
  PetscCall(SNESSetType(sample.snes, SNESSPECFAS));
  PetscCall(SNESGetSolver(sample.snes, &sample.solver));
  PetscCall(ExpectConverged(&sample));
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Wherever a solve is stopped, the norm that it reports is that of the state that it returns. */
static PetscErrorCode TestReportsItsIterate(const char options[])
{
  enum { MOST = 8 };
  Sample              sample;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscReal           history[MOST + 1], norm;
  PetscInt            length;

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 24, 20, options));
  PetscCall(SpecFASProblemSetSource(sample.rectangle.problem, 30));
  for (PetscInt most = 0; most <= MOST && reason <= 0; most++) {
    PetscCall(SNESSetTolerances(sample.snes, PETSC_DEFAULT, 1e-8, 0, most, PETSC_DEFAULT));
    PetscCall(SNESSetConvergenceHistory(sample.snes, history, NULL, MOST + 1, PETSC_TRUE));
    PetscCall(SampleSolve(&sample, &reason));
    PetscCall(SNESGetConvergenceHistory(sample.snes, NULL, NULL, &length));
    Expect(length == most + 1 && (reason > 0 || reason == SNES_DIVERGED_MAX_IT), "%s after %" PetscInt_FMT " norms",
           SNESConvergedReasons[reason], length);
    PetscCall(SpecFASProblemComputeResidual(sample.rectangle.problem, sample.p, sample.snes->vec_sol_update));
    PetscCall(VecNorm(sample.snes->vec_sol_update, NORM_2, &norm));
    Expect(norm == history[most], "The solve reported %g and returned %g", (double)history[most], (double)norm);
  }
  Expect(reason > 0, "No convergence in %d iterations", MOST);
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* NaN above the head that ctx points to. */
static PetscErrorCode Capped(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal h, PetscReal *kappa, void *ctx)
{
  *kappa = h <= *(PetscReal *)ctx ? 1 + 20 * h * h : NAN;
  return PETSC_SUCCESS;
}

/* The first step overshoots the solution, whose highest head is below 1. */
static PetscErrorCode TestLawWithNaN(const char options[])
{
  Sample              sample;
  SpecFASLaw          law;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscReal           cap    = 1, highest;

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 12, 10, options));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetFunction(law, Capped, NULL, &cap));
  PetscCall(SpecFASProblemSetLaw(sample.rectangle.problem, law));
  PetscCall(SpecFASProblemSetSource(sample.rectangle.problem, 3));
  PetscCall(ExpectConverged(&sample));
  cap = 0.35;
  PetscCall(SampleSolve(&sample, &reason));
  PetscCall(VecMax(sample.p, NULL, &highest));
  Expect(reason < 0 && highest <= cap, "%s, with p up to %g", SNESConvergedReasons[reason], (double)highest);
  if (sample.solver->tuned) PetscCall(SampleExpectSolved(&sample, NULL, 1));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Layers(PetscReal x, PetscReal y)
{
  return PetscExpReal(4 * PetscSinReal(11 * y + x));
}

static PetscErrorCode ExpectBuilds(Sample *sample, PetscInt builds, Vec aggregates, PetscBool sameAggregates)
{
  PetscBool same;
  Vec       now;

  PetscFunctionBeginUser;
  PetscCall(ExpectConverged(sample));
  PetscCall(SNESSpecFASCreateAggregateVec(sample->snes, 1, &now));
  PetscCall(VecEqual(now, aggregates, &same));
  Expect(sample->solver->tuned->stepper.hierarchy.numBuilds == builds && same == sameAggregates,
         "%" PetscInt_FMT " builds rather than %" PetscInt_FMT ", on %s aggregates", sample->solver->tuned->stepper.hierarchy.numBuilds,
         builds, same ? "the same" : "other");
  PetscCall(VecDestroy(&now));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestReuse(void)
{
  Sample        sample;
  Permeability *first;
  Vec           aggregates;

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 24, 20, "-snes_specfas_coarsening_factor 12"));
  PetscCall(SNESSpecFASCreateAggregateVec(sample.snes, 1, &aggregates));
  PetscCall(FixtureSetLaw(sample.rectangle.problem, "-kappa_type haverkamp -kappa_alpha 9 -kappa_beta 2"));
  PetscCall(SpecFASProblemSetSource(sample.rectangle.problem, 0.1));
  PetscCall(SpecFASProblemSetDirichlet(sample.rectangle.problem, NULL, BOTTOM, -0.2));
  PetscCall(SNESSpecFASSetCycle(sample.snes, SNES_SPECFAS_CYCLE_W));
  PetscCall(SNESSetFromOptions(sample.snes));
  PetscCall(ExpectBuilds(&sample, 1, aggregates, PETSC_TRUE));
  first               = sample.rectangle.K0;
  sample.rectangle.K0 = Layers;
  PetscCall(RectangleSetUp(&sample.rectangle));
  PetscCall(SNESSpecFASSetReuseAggregates(sample.snes, PETSC_TRUE));
  PetscCall(ExpectBuilds(&sample, 2, aggregates, PETSC_TRUE));
  PetscCall(SNESSpecFASSetReuseAggregates(sample.snes, PETSC_FALSE));
  for (int i = 0; i < 2; i++) {
    sample.rectangle.K0 = i ? Layers : first;
    PetscCall(RectangleSetUp(&sample.rectangle));
    PetscCall(ExpectBuilds(&sample, 3 + i, aggregates, (PetscBool)!i));
  }
  PetscCall(VecDestroy(&aggregates));
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestAggregatesKeepToRegions(void)
{
  Sample      sample;
  PetscInt    region[24 * 20] = {0};
  const Tier *tiers;

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 24, 20, "-snes_specfas_coarsening_factor 30"));
  for (PetscInt c = 0; c < sample.rectangle.numCells; c++) region[c] = (sample.rectangle.firstCell + c) % 24 / 7;
  PetscCall(SpecFASProblemSetRegions(sample.rectangle.problem, region));
  PetscCall(ExpectConverged(&sample));
  PetscCall(SNESSpecFASGetLevelSolvers(sample.snes, 1, NULL, NULL));
  tiers = sample.solver->tuned->stepper.hierarchy.tiers;
  for (PetscInt c = 0; c < sample.rectangle.numCells; c++)
    Expect(region[tiers[1].grid->lawCell[tiers[0].aggregateOf[c]]] == region[c], "Cell %" PetscInt_FMT " is in another region's aggregate",
           c);
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const variants[] = {"", "-snes_specfas_variant paper"};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (int i = 0; i < 2; i++) {
    PetscCall(TestRightHandSide(variants[i]));
    PetscCall(TestResetAndRetype(variants[i]));
    PetscCall(TestLawWithNaN(variants[i]));
  }
  PetscCall(TestReportsItsIterate(""));
  PetscCall(TestReportsItsIterate("-snes_specfas_levels 1"));
  PetscCall(TestReuse());
  PetscCall(TestAggregatesKeepToRegions());
  PetscCall(PetscFinalize());
  return 0;
}
