/* ranks: 1 2 */
/* What a program may rely on from a SNES. Each habit runs under newtonls and under both ways to use specfas, and must see the same. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#include <fenv.h>
#include <petscts.h>
#include <signal.h>
#include <specfas.h>
#include "program.h"

enum { NUM_FACTS = 4 };

typedef struct {
  Host                host;
  SNES                snes;
  Vec                 last, work;
  SNESConvergedReason reason;
  PetscReal           facts[NUM_FACTS]; /* what the program saw, apart from the path to the answer */
} Run;

typedef struct {
  const char *name;
  PetscErrorCode (*act)(Run *run);
  const char *options;
  Host        host;
} Habit;

static PetscErrorCode Solve(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSolve(run->snes, NULL, run->host.x));
  PetscCall(SNESGetConvergedReason(run->snes, &run->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveForAnswer(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(Solve(run));
  Expect(run->reason > 0, "The solve ended with %s", SNESConvergedReasons[run->reason]);
  PetscCall(VecNorm(run->host.x, NORM_1, &run->facts[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpectTrueNorm(Run *run, PetscReal norm)
{
  PetscReal truth;

  PetscFunctionBeginUser;
  PetscCall(HostAssemble(&run->host, run->host.x, run->work, NULL));
  PetscCall(VecNorm(run->work, NORM_2, &truth));
  Expect(PetscAbsReal(norm - truth) <= 1e-10 * truth, "The norm was given as %g, and is %g", (double)norm, (double)truth);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Converges on the update alone, which must be what moved the solution, or more if the step was cut. */
static PetscErrorCode TestUpdate(SNES snes, PetscInt iteration, PetscReal xNorm, PetscReal stepNorm, PetscReal norm,
                                 SNESConvergedReason *reason, void *context)
{
  Run      *run = context;
  PetscReal moved, updated, size;
  Vec       update;

  PetscFunctionBeginUser;
  PetscCall(ExpectTrueNorm(run, norm));
  PetscCall(SNESGetSolutionUpdate(snes, &update));
  PetscCall(VecAXPY(run->last, -1, run->host.x));
  PetscCall(VecNorm(run->last, NORM_2, &moved));
  PetscCall(VecNorm(update, NORM_2, &updated));
  PetscCall(VecNorm(run->host.x, NORM_2, &size));
  PetscCall(VecCopy(run->host.x, run->last));
  Expect(!iteration || (PetscAbsReal(size - xNorm) <= 1e-10 * size && PetscMin(updated, stepNorm) >= moved - 1e-10 * size),
         "The solution moved by %g, the update is %g and its norm %g", (double)moved, (double)updated, (double)stepNorm);
  *reason = iteration && updated < 1e-7 ? SNES_CONVERGED_SNORM_RELATIVE : SNES_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WatchUpdate(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(VecCopy(run->host.x, run->last));
  PetscCall(SNESSetConvergenceTest(run->snes, TestUpdate, run, NULL));
  PetscCall(SolveForAnswer(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestAsPetscDoes(SNES snes, PetscInt iteration, PetscReal xNorm, PetscReal stepNorm, PetscReal norm,
                                      SNESConvergedReason *reason, void *context)
{
  return SNESConvergedDefault(snes, iteration, xNorm, stepNorm, norm, reason, context);
}

static PetscErrorCode WrapTest(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSetConvergenceTest(run->snes, TestAsPetscDoes, NULL, NULL));
  PetscCall(Solve(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(SNES snes, PetscInt iteration PETSC_UNUSED, PetscReal norm, void *run)
{
  Capture capture;

  PetscFunctionBeginUser;
  PetscCall(ExpectTrueNorm(run, norm));
  PetscCall(CaptureBegin(&capture));
  PetscCall(SNESView(snes, capture.viewer));
  PetscCall(CaptureExpect(&capture, "SNES Object"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WatchIterates(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESMonitorSet(run->snes, Monitor, run, NULL));
  PetscCall(SolveForAnswer(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RaiseSource(SNES snes, PetscInt iteration)
{
  Host *host;
  Vec   F;

  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(snes, &F, NULL, (void **)&host));
  if (iteration == 2) host->source *= 3;
  if (iteration == 2) PetscCall(SNESComputeFunction(snes, host->x, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChangeParameter(Run *run)
{
  PetscReal norm;

  PetscFunctionBeginUser;
  PetscCall(SNESSetUpdate(run->snes, RaiseSource));
  PetscCall(SolveForAnswer(run));
  PetscCall(SNESGetFunctionNorm(run->snes, &norm));
  PetscCall(ExpectTrueNorm(run, norm));
  run->facts[1] = run->host.source;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UseKrylovAfterwards(Run *run)
{
  KSP ksp;

  PetscFunctionBeginUser;
  PetscCall(SolveForAnswer(run));
  PetscCall(SNESComputeJacobian(run->snes, run->host.x, run->host.matrix, run->host.matrix));
  PetscCall(SNESGetKSP(run->snes, &ksp));
  PetscCall(KSPGetTolerances(ksp, &run->facts[1], NULL, NULL, NULL));
  PetscCall(VecSet(run->last, 1));
  PetscCall(KSPSolveTranspose(ksp, run->last, run->work));
  PetscCall(VecDot(run->work, run->host.x, &run->facts[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AskForVectors(SNESLineSearch search, Vec x, Vec y, PetscBool *changed, void *run)
{
  SNESLineSearchType type;
  Vec                solution, F, update;
  PetscReal          norm;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetType(search, &type));
  PetscCall(SNESLineSearchGetVecs(search, &solution, &F, &update, NULL, NULL));
  PetscCall(VecNorm(F, NORM_2, &norm));
  PetscCall(ExpectTrueNorm(run, norm));
  Expect(type && solution == x && update == y, "The line search has no type, or other vectors than the check");
  ((Run *)run)->facts[1] = 1;
  *changed               = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InspectLineSearch(Run *run)
{
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(SNESGetLineSearch(run->snes, &search));
  PetscCall(SNESLineSearchSetPreCheck(search, AskForVectors, run));
  PetscCall(SolveForAnswer(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FailingJacobian(SNES snes, Vec x, Mat J, Mat P, void *host)
{
  PetscFunctionBeginUser;
  PetscCall(HostJacobian(snes, x, J, P, host));
  PetscCall(SNESSetJacobianDomainError(snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LeaveJacobianDomain(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSetJacobian(run->snes, NULL, NULL, FailingJacobian, &run->host));
  PetscCall(Solve(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountResiduals(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(Solve(run));
  Expect(run->host.numResiduals <= 8, "%" PetscInt_FMT " residuals for a limit of 6", run->host.numResiduals);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountJacobians(Run *run)
{
  PetscInt iterations, failures;

  PetscFunctionBeginUser;
  PetscCall(Solve(run));
  PetscCall(SNESGetIterationNumber(run->snes, &iterations));
  PetscCall(SNESGetLinearSolveFailures(run->snes, &failures));
  run->facts[0] = (PetscReal)iterations;
  run->facts[1] = (PetscReal)run->host.numJacobians;
  run->facts[2] = (PetscReal)failures;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadForcingTerm(Run *run)
{
  KSP ksp;

  PetscFunctionBeginUser;
  PetscCall(Solve(run));
  PetscCall(SNESGetKSP(run->snes, &ksp));
  PetscCall(KSPGetTolerances(ksp, &run->facts[0], NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AttachNullSpace(Run *run)
{
  MatNullSpace space;

  PetscFunctionBeginUser;
  PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &space));
  PetscCall(MatSetNullSpace(run->host.matrix, space));
  PetscCall(MatNullSpaceDestroy(&space));
  PetscCall(SolveForAnswer(run));
  PetscCall(VecSum(run->host.x, &run->facts[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void OnSignal(int number PETSC_UNUSED)
{
}

static PetscErrorCode TrappedFunction(SNES snes, Vec x, Vec F, void *context)
{
  Run *run = context;

  PetscFunctionBeginUser;
  run->facts[3] += !(fegetexcept() & FE_DIVBYZERO);
  PetscCall(HostFunction(snes, x, F, &run->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options call for METIS and SLEPc. */
// NOLINTBEGIN(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp)
static PetscErrorCode KeepProcess(Run *run)
{
  struct sigaction action = {.sa_handler = OnSignal, .sa_flags = SA_RESTART}, saved;

  PetscFunctionBeginUser;
  srand(12345);
  Expect(!sigaction(SIGTERM, &action, &saved), "No signal handler");
  PetscCall(SNESSetFunction(run->snes, NULL, TrappedFunction, run));
  feenableexcept(FE_DIVBYZERO);
  PetscCall(SolveForAnswer(run));
  fedisableexcept(FE_DIVBYZERO);
  Expect(!sigaction(SIGTERM, &saved, &action), "No signal handler");
  run->facts[1] = rand() % 1000;
  run->facts[2] = (action.sa_handler == OnSignal) + 2 * !!(action.sa_flags & SA_RESTART) + 4 * !!(action.sa_flags & SA_RESETHAND);
  PetscFunctionReturn(PETSC_SUCCESS);
}
// NOLINTEND(cert-msc30-c,cert-msc32-c,cert-msc50-cpp,cert-msc51-cpp)

static PetscErrorCode CopyingFunction(SNES snes, Vec x, Vec F, void *context)
{
  Run *run = context;

  PetscFunctionBeginUser;
  PetscCall(HostFunction(snes, x, F, &run->host));

  if (x != run->host.x) PetscCall(VecCopy(x, run->host.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyIntoSolution(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSetFunction(run->snes, NULL, CopyingFunction, run));
  PetscCall(SolveForAnswer(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BoundedFunction(SNES snes, Vec x, Vec F, void *context)
{
  Run      *run = context;
  PetscReal least;

  PetscFunctionBeginUser;
  PetscCall(VecMin(x, NULL, &least));
  Expect(least > 0.99 * run->host.bottom, "The program was evaluated at %g", (double)least);
  PetscCall(HostFunction(snes, x, F, &run->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StopOutsideRange(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSetFunction(run->snes, NULL, BoundedFunction, run));
  PetscCall(SolveForAnswer(run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepFunction(TS ts PETSC_UNUSED, PetscReal t PETSC_UNUSED, Vec x, Vec rate, Vec F, void *host)
{
  PetscFunctionBeginUser;
  PetscCall(HostAssemble(host, x, F, NULL));
  PetscCall(VecAXPY(F, 0.01, rate));

  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StepJacobian(TS ts PETSC_UNUSED, PetscReal t PETSC_UNUSED, Vec x, Vec rate PETSC_UNUSED, PetscReal shift,
                                   Mat J PETSC_UNUSED, Mat P, void *context)
{
  Run *run = context;

  PetscFunctionBeginUser;
  PetscCall(SNESComputeJacobianDefaultColor(run->snes, x, P, P, NULL));
  PetscCall(MatShift(P, 0.01 * shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cost is the sum of the unknowns after three steps from a constant start. gradient may be NULL. */
static PetscErrorCode ComputeCost(Run *run, PetscReal start, PetscReal *cost, Vec gradient)
{
  TS ts;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_WORLD, &ts));
  PetscCall(TSSetType(ts, TSBEULER));
  PetscCall(TSSetIFunction(ts, NULL, StepFunction, &run->host));
  PetscCall(TSSetIJacobian(ts, run->host.matrix, run->host.matrix, StepJacobian, run));
  PetscCall(TSSetTimeStep(ts, 0.05));
  PetscCall(TSSetMaxSteps(ts, 3));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  if (gradient) PetscCall(TSSetSaveTrajectory(ts));
  PetscCall(TSSetFromOptions(ts));
  PetscCall(VecSet(run->host.x, start));
  PetscCall(TSSolve(ts, run->host.x));
  PetscCall(VecSum(run->host.x, cost));
  if (gradient) {
    PetscCall(VecSet(gradient, 1));
    PetscCall(TSSetCostGradients(ts, 1, &gradient, NULL));
    PetscCall(TSAdjointSolve(ts));
  }
  PetscCall(TSDestroy(&ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAdjoint(Run *run)
{
  const PetscReal start = 0.3, step = 1e-3;
  PetscReal       above = 0, below = 0;

  PetscFunctionBeginUser;
  PetscCall(SNESSetSolution(run->snes, run->last)); /* this SNES only colors the matrix */
  PetscCall(ComputeCost(run, start, &run->facts[0], run->work));
  PetscCall(VecSum(run->work, &run->facts[1]));
  PetscCall(ComputeCost(run, start + step, &above, NULL));
  PetscCall(ComputeCost(run, start - step, &below, NULL));
  Expect(PetscAbsReal((above - below) / (2 * step) - run->facts[1]) < 1e-4 * PetscAbsReal(run->facts[1]),
         "The adjoint gives %g, and differences %g", (double)run->facts[1], (double)((above - below) / (2 * step)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Pascals(PetscReal p)
{
  return Loam((p - 101325) / 9810);
}

#define PLAIN                                                                                                                              \
  {                                                                                                                                        \
    .law = Exponential, .top = 1, .source = 20                                                                                             \
  }
#define MILD                                                                                                                               \
  {                                                                                                                                        \
    .law = Exponential, .top = 0.2, .source = 1                                                                                            \
  }
#define LINEAR                                                                                                                             \
  {                                                                                                                                        \
    .law = Constant, .top = 0.2, .source = 1, .usesPicard = PETSC_TRUE                                                                     \
  }
#define PICARD                                                                                                                             \
  {                                                                                                                                        \
    .law = Exponential, .top = 0.2, .source = 1, .usesPicard = PETSC_TRUE                                                                  \
  }

static const Habit habits[] = {
    {"a test of the update", WatchUpdate, "", PLAIN},
    {"a step tolerance", SolveForAnswer, "-snes_rtol 0 -snes_stol 1e-7", PLAIN},
    {"a step tolerance and a step that is cut",
     WrapTest,
     "-snes_stol 0.5 -snes_max_it 1",
     {.law = Exponential, .start = -5, .bottom = -5, .top = -5, .source = 1}},
    {"a monitor that views the solver", WatchIterates, "", PLAIN},
    {"a parameter that changes", ChangeParameter, "", PLAIN},
    {"the KSP after a solve", UseKrylovAfterwards, "-ksp_rtol 1e-10", PLAIN},
    {"a pre-check that asks the line search", InspectLineSearch, "", PLAIN},
    {"a Jacobian outside its domain", LeaveJacobianDomain, "-snes_check_jacobian_domain_error", PLAIN},
    {"a limit on residuals", CountResiduals, "-snes_max_funcs 6", PICARD},
    {"a lagged Jacobian and no test", CountJacobians, "-snes_lag_jacobian 3 -snes_convergence_test skip -snes_max_it 7", PICARD},
    {"a linear problem and a direct solver", CountJacobians, "-ksp_type preonly -pc_type redundant", LINEAR},
    {"a linear problem and a tight Krylov method", CountJacobians, "-ksp_type fgmres -ksp_rtol 1e-9 -snes_rtol 1e-8", LINEAR},
    {"a linear problem and one iteration", CountJacobians,
     "-ksp_type gmres -ksp_pc_side left -ksp_rtol 1e-9 -snes_rtol 1e-6 -snes_max_it 1", LINEAR},
    {"a lagged preconditioner", SolveForAnswer, "-snes_lag_preconditioner 3", MILD},
    {"Eisenstat and Walker's tolerances", ReadForcingTerm, "-snes_ksp_ew -snes_ksp_ew_rtol0 0.123 -snes_max_it 1", MILD},
    {"a null space", AttachNullSpace, "", {.law = Constant, .isClosed = PETSC_TRUE, .gravity = PRESSURE_HEAD, .start = 2}},
    {"random numbers, signals and traps", KeepProcess, "-pc_specfas_coarsening spectral", MILD},
    {"a residual that writes the solution", CopyIntoSolution, "", PICARD},
    {"the same, when it is probed", CopyIntoSolution, "-snes_specfas_kappa_type exp -snes_specfas_kappa_alpha 2", PICARD},
    {"a program that stops outside its range", StopOutsideRange, "", {.law = Pascals, .start = 2e5, .bottom = 1.5e5, .top = 3e5}},
    {"pascals with a kink", SolveForAnswer, "", {.law = Pascals, .average = UPWIND, .start = 1.1e5, .bottom = 1.1e5, .top = 0.99e5}},
    {"an adjoint in time", SolveAdjoint, "-ts_trajectory_type memory -ksp_rtol 1e-10", MILD},
};

static PetscErrorCode Act(const Habit *habit, const char solver[], Run *run)
{
  PetscFunctionBeginUser;
  *run = (Run){.host = habit->host};
  PetscCall(PetscOptionsClear(NULL));
  PetscCall(PetscOptionsInsertString(NULL, "-snes_rtol 1e-10 -snes_stol 0"));
  PetscCall(PetscOptionsInsertString(NULL, solver));
  PetscCall(PetscOptionsInsertString(NULL, habit->options));
  PetscCall(HostSetUp(&run->host));
  PetscCall(HostCreateSNES(&run->host, &run->snes));
  PetscCall(SNESSetFromOptions(run->snes));
  PetscCall(VecDuplicate(run->host.x, &run->last));
  PetscCall(VecDuplicate(run->host.x, &run->work));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s: %s\n", habit->name, solver));
  PetscCall(habit->act(run));
  PetscCall(VecDestroy(&run->last));
  PetscCall(VecDestroy(&run->work));
  PetscCall(SNESDestroy(&run->snes));
  PetscCall(HostDestroy(&run->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const Habit *habit)
{
  const char *const solvers[] = {"-snes_type specfas", "-snes_linesearch_type specfas -pc_type specfas -ksp_type fgmres"};
  Run               newton, ours;

  PetscFunctionBeginUser;
  PetscCall(Act(habit, "-snes_type newtonls", &newton));
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(solvers); s++) {
    PetscCall(Act(habit, solvers[s], &ours));
    Expect(ours.reason == newton.reason, "%s, where Newton has %s", SNESConvergedReasons[ours.reason], SNESConvergedReasons[newton.reason]);
    for (int f = 0; f < NUM_FACTS; f++) {
      Expect(PetscAbsReal(ours.facts[f] - newton.facts[f]) <= 1e-5 * PetscAbsReal(newton.facts[f]), "Fact %d is %g, where Newton has %g", f,
             (double)ours.facts[f], (double)newton.facts[f]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASInitializePackage());
  for (size_t h = 0; h < PETSC_STATIC_ARRAY_LENGTH(habits); h++) PetscCall(Compare(habits + h));
  PetscCall(PetscFinalize());
  return 0;
}
