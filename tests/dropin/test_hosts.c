/* ranks: 1 2 */
/* The solver inside programs that describe nothing, with the habits and hooks that such programs have. */
#include <specfas.h>
#include "program.h"

static const Host plain     = {.law = Exponential, .top = 1, .source = 20};
static const Host radiative = {.law = Radiative, .start = 1, .bottom = 0.05, .top = 1};

typedef struct {
  const char *name;
  Host        host;
  SNES        snes;
  Vec         rhs;
} Run;

/* Options reach the solver only through its prefix. */
static PetscErrorCode Begin(Run *run, const char name[], Host host, const char options[])
{
  PetscFunctionBegin;
  *run = (Run){.name = name, .host = host};
  PetscCall(PetscOptionsClear(NULL));
  PetscCall(PetscOptionsInsertString(NULL, "-snes_type ksponly -flow_snes_type specfas -flow_snes_rtol 1e-9 -flow_snes_stol 0"));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(HostSetUp(&run->host));
  PetscCall(HostCreateSNES(&run->host, &run->snes));
  PetscCall(SNESSetOptionsPrefix(run->snes, "flow_"));
  PetscCall(SNESSetFromOptions(run->snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode End(Run *run)
{
  PetscFunctionBegin;
  PetscCall(SNESDestroy(&run->snes));
  PetscCall(VecDestroy(&run->rhs));
  PetscCall(HostDestroy(&run->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ResidualNorm(Run *run, PetscReal *norm)
{
  Vec F;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(run->host.x, &F));
  PetscCall(HostAssemble(&run->host, run->host.x, F, NULL));
  if (run->rhs) PetscCall(VecAXPY(F, -1, run->rhs));
  PetscCall(VecNorm(F, NORM_2, norm));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveFor(Run *run, SNESConvergedReason expected)
{
  SNESConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(SNESSolve(run->snes, run->rhs, run->host.x));
  PetscCall(SNESGetConvergedReason(run->snes, &reason));
  Expect(reason == expected, "%s ended with %s", run->name, SNESConvergedReasons[reason]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Judges the answer by the program's own equations. specfas is run's SNES or its preconditioner. */
static PetscErrorCode Solve(Run *run, SNES specfas, PetscInt mostIterations)
{
  PetscReal before, after;
  PetscInt  levels, iterations;

  PetscFunctionBegin;
  PetscCall(ResidualNorm(run, &before));
  PetscCall(SolveFor(run, SNES_CONVERGED_FNORM_RELATIVE));
  PetscCall(ResidualNorm(run, &after));
  PetscCall(SNESGetIterationNumber(run->snes, &iterations));
  PetscCall(SNESSpecFASGetLevels(specfas, &levels));
  Expect(after < 1e-7 * before, "%s left %g of the residual", run->name, (double)(after / before));
  Expect(levels >= 1 + (run->host.size > 20) && iterations <= mostIterations,
         "%s took %" PetscInt_FMT " iterations on %" PetscInt_FMT " levels", run->name, iterations, levels);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Test(const char name[], Host host, const char options[], PetscInt mostIterations)
{
  Run run;

  PetscFunctionBegin;
  PetscCall(Begin(&run, name, host, options));
  PetscCall(Solve(&run, run.snes, mostIterations));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestEquations(void)
{
  Host host = plain;

  PetscFunctionBegin;
  PetscCall(Test("coloring", host, "", 10));
  host.hasIdentityRows = PETSC_TRUE;
  PetscCall(Test("identity rows", host, "", 10));
  host.isNegated = PETSC_TRUE;
  PetscCall(Test("identity rows of the other sign", host, "", 10));
  host.hasScaledRows = PETSC_TRUE;
  PetscCall(Test("scaled rows", host, "", 10));
  PetscCall(Test("NaN at trial states", radiative, "", 15));
  PetscCall(Test("no conductance at the start", (Host){.law = Cube, .average = UPWIND, .top = 1}, "", 30));
  PetscCall(Test("total head", (Host){.law = Loam, .gravity = TOTAL_HEAD, .average = UPWIND, .top = 0.9}, "", 12));
  PetscCall(Test("pressure head", (Host){.law = Loam, .gravity = PRESSURE_HEAD, .average = UPWIND, .start = -1, .top = -0.1}, "", 12));
  PetscCall(Test("two soils", (Host){.law = Loam, .upperLaw = Gardner, .gravity = TOTAL_HEAD, .average = UPWIND, .top = 0.9}, "", 15));
  PetscCall(Test("closed", (Host){.law = Exponential, .isClosed = PETSC_TRUE, .gravity = PRESSURE_HEAD}, "", 12));
  PetscCall(Test("conductance of the gradient", (Host){.law = Constant, .gradientFactor = 1, .source = 20}, "", 15));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestJacobians(void)
{
  Host host = plain;

  PetscFunctionBegin;
  PetscCall(Test("a lagged Jacobian", host, "-flow_snes_lag_jacobian 2", 25));
  host.usesPicard = PETSC_TRUE;
  PetscCall(Test("a matrix-free operator", host, "-flow_snes_mf_operator", 10));
  PetscCall(Test("an approximate Jacobian", host, "", 45));
  host.matrixType = MATSBAIJ;
  PetscCall(Test("a symmetric matrix", host, "-flow_snes_mf_operator", 10));
  host.matrixType = MATBAIJ;
  PetscCall(Test("a block matrix", host, "-flow_snes_mf_operator", 10));
  host.matrixType = MATDENSE;
  host.size       = 8;
  PetscCall(Test("a dense matrix", host, "-flow_snes_mf_operator", 10));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRightHandSide(void)
{
  Run run;

  PetscFunctionBegin;
  PetscCall(Begin(&run, "a right-hand side", plain, ""));
  PetscCall(VecDuplicate(run.host.x, &run.rhs));
  PetscCall(VecSet(run.rhs, 0.1));
  PetscCall(Solve(&run, run.snes, 10));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Conductance rises toward zero, so that Newton's steps overshoot. */
static PetscReal Reciprocal(PetscReal u)
{
  return 1 / u;
}

static PetscErrorCode TestDomainErrors(void)
{
  Host host = radiative;
  Run  run;

  PetscFunctionBegin;
  host.needsPositive = PETSC_TRUE;
  host.law           = Reciprocal;
  host.bottom        = 2e-3;
  PetscCall(Begin(&run, "domain errors", host, ""));
  PetscCall(Solve(&run, run.snes, 30));
  Expect(run.host.numDomainErrors > 0, "No state left the domain");
  PetscCall(VecSet(run.host.x, -1));
  PetscCall(SolveFor(&run, SNES_DIVERGED_FUNCTION_DOMAIN));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StopAtTwo(SNES snes PETSC_UNUSED, PetscInt iteration, PetscReal xnorm PETSC_UNUSED, PetscReal stepNorm PETSC_UNUSED,
                                PetscReal norm PETSC_UNUSED, SNESConvergedReason *reason, void *calls)
{
  ++*(PetscInt *)calls;
  *reason = iteration == 2 ? SNES_CONVERGED_ITS : SNES_CONVERGED_ITERATING;
  return PETSC_SUCCESS;
}

static PetscErrorCode TestConvergenceTest(void)
{
  PetscInt calls = 0;
  Run      run;

  PetscFunctionBegin;
  PetscCall(Begin(&run, "a convergence test", plain, "-flow_snes_rtol 0.9"));
  PetscCall(SNESSetConvergenceTest(run.snes, StopAtTwo, &calls, NULL));
  PetscCall(SolveFor(&run, SNES_CONVERGED_ITS));
  Expect(calls == 3, "The test was called %" PetscInt_FMT " times", calls);
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscReal largestStep = 0.05;

static PetscErrorCode ShortenStep(SNESLineSearch search PETSC_UNUSED, Vec x PETSC_UNUSED, Vec step, PetscBool *changed,
                                  void *ctx PETSC_UNUSED)
{
  PetscReal length;

  PetscFunctionBegin;
  PetscCall(VecNorm(step, NORM_INFINITY, &length));
  *changed = (PetscBool)(length > largestStep);
  if (*changed) PetscCall(VecScale(step, largestStep / length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShortenTrial(SNESLineSearch search, Vec x, Vec step PETSC_UNUSED, Vec trial, PetscBool *changedStep,
                                   PetscBool *changedTrial, void *ctx)
{
  PetscFunctionBegin;
  *changedStep = PETSC_FALSE;
  PetscCall(VecAXPY(trial, -1, x));
  PetscCall(ShortenStep(search, x, trial, changedTrial, ctx));
  PetscCall(VecAXPY(trial, 1, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No residual is accepted farther than the checks allow, so the far solution takes many steps. */
static PetscErrorCode TestChecks(PetscBool before)
{
  SNESLineSearch search;
  PetscReal      distance;
  PetscInt       steps;
  Run            run;

  PetscFunctionBegin;
  PetscCall(Begin(&run, before ? "a pre-check" : "a post-check", plain, ""));
  PetscCall(SNESGetLineSearch(run.snes, &search));
  if (before) PetscCall(SNESLineSearchSetPreCheck(search, ShortenStep, NULL));
  else PetscCall(SNESLineSearchSetPostCheck(search, ShortenTrial, NULL));
  PetscCall(Solve(&run, run.snes, 45));
  PetscCall(SNESGetIterationNumber(run.snes, &steps));
  PetscCall(VecNorm(run.host.x, NORM_INFINITY, &distance));
  /* An iteration may hold a coarse correction and two smoothing steps. */
  Expect(3 * (PetscReal)steps * largestStep >= distance, "%s let %" PetscInt_FMT " iterations go %g", run.name, steps, (double)distance);
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestPreconditioner(const char options[])
{
  SNES inner;
  Run  run;

  PetscFunctionBegin;
  PetscCall(Begin(&run, options, plain, options));
  PetscCall(SNESGetNPC(run.snes, &inner));
  PetscCall(Solve(&run, inner, 15));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountSolve(KSP ksp PETSC_UNUSED, PetscInt iteration, PetscReal norm PETSC_UNUSED, void *count)
{
  *(PetscInt *)count += !iteration;
  return PETSC_SUCCESS;
}

/* Whether the last step can keep the Jacobian depends on where the tolerance falls. */
static PetscErrorCode TestLastStep(const char options[])
{
  PetscInt saved = 0;

  PetscFunctionBegin;
  for (int digits = 4; digits <= 10; digits++) {
    PetscInt solves = 0;
    KSP      ksp;
    Run      run;

    PetscCall(Begin(&run, options, (Host){.law = Exponential, .top = 0.2, .source = 1}, options));
    PetscCall(SNESSetTolerances(run.snes, 0, PetscPowRealInt(0.1, digits), 0, 10, 1000));
    PetscCall(SNESGetKSP(run.snes, &ksp));
    PetscCall(KSPMonitorSet(ksp, CountSolve, &solves, NULL));
    PetscCall(SolveFor(&run, SNES_CONVERGED_FNORM_RELATIVE));
    Expect(solves <= run.host.numJacobians + 1, "%s: %" PetscInt_FMT " linear solves", options, solves);
    saved += solves - run.host.numJacobians;
    PetscCall(End(&run));
  }
  Expect(saved >= 2, "%s saved %" PetscInt_FMT " Jacobians", options, saved);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNamedLaw(const char options[], const char view[])
{
  Run run;

  PetscFunctionBegin;
  PetscCall(Begin(&run, options, plain, options));
  PetscCall(Solve(&run, run.snes, 15));
  PetscCall(ExpectView(run.snes, view));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The model leaves out the program's source and its variation of K0. */
static PetscErrorCode TestModel(void)
{
  Rectangle rectangle = {.nx = 24, .ny = 24, .width = 1, .height = 1};
  Run       run;

  PetscFunctionBegin;
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(FixtureSetLaw(rectangle.problem, "-kappa_type exp -kappa_alpha 2"));
  PetscCall(SpecFASProblemSetDirichlet(rectangle.problem, NULL, BOTTOM, plain.bottom));
  PetscCall(SpecFASProblemSetDirichlet(rectangle.problem, NULL, TOP, plain.top));
  PetscCall(Begin(&run, "a model", plain, ""));
  PetscCall(SNESSpecFASSetModel(run.snes, rectangle.problem));
  PetscCall(Solve(&run, run.snes, 8));
  PetscCall(ExpectView(run.snes, "route: modeled"));
  PetscCall(End(&run));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With neither a DM nor a Jacobian there is no pattern to color, but PETSc can still difference every column. */
static PetscErrorCode TestResidualAlone(const char options[], PetscBool isRefused)
{
  Host host = plain;
  Run  run;

  PetscFunctionBegin;
  host.size = 6;
  PetscCall(Begin(&run, "a residual alone", host, options));
  PetscCall(SNESDestroy(&run.snes));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &run.snes));
  PetscCall(SNESSetFunction(run.snes, NULL, HostFunction, &run.host));
  PetscCall(SNESSetOptionsPrefix(run.snes, "flow_"));
  PetscCall(SNESSetFromOptions(run.snes));
  if (isRefused) ExpectError(SNESSolve(run.snes, NULL, run.host.x), "needs an assembled matrix");
  else PetscCall(Solve(&run, run.snes, 10));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASInitializePackage());
  PetscCall(TestEquations());
  PetscCall(TestJacobians());
  PetscCall(TestRightHandSide());
  PetscCall(TestDomainErrors());
  PetscCall(TestConvergenceTest());
  PetscCall(TestChecks(PETSC_TRUE));
  PetscCall(TestChecks(PETSC_FALSE));
  PetscCall(TestPreconditioner("-flow_snes_type nrichardson -flow_npc_snes_type specfas"));
  PetscCall(TestPreconditioner("-flow_snes_type ngmres -flow_npc_snes_type specfas"));
  PetscCall(TestPreconditioner("-flow_snes_type newtonls -flow_npc_snes_type specfas"));
  PetscCall(
      TestNamedLaw("-flow_snes_specfas_kappa_type exp -flow_snes_specfas_kappa_alpha 2", "recovered (two-point fluxes with the named law"));
  PetscCall(TestNamedLaw("-flow_snes_specfas_kappa_type exp -flow_snes_specfas_kappa_alpha -2", "the named law does not fit"));
  PetscCall(TestNamedLaw("-flow_snes_specfas_kappa_type constant", "choose it: residual 0, Jacobian 1"));
  PetscCall(TestLastStep("-flow_snes_type specfas"));
  PetscCall(TestLastStep("-flow_snes_type newtonls -flow_snes_linesearch_type specfas -flow_pc_type specfas -flow_ksp_rtol 1e-3"));
  PetscCall(TestModel());
  PetscCall(TestResidualAlone("-flow_snes_fd", PETSC_FALSE));
  PetscCall(TestResidualAlone("", PETSC_TRUE));
  PetscCall(PetscFinalize());
  return 0;
}
