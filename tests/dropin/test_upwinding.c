/* ranks: 1 3 */
/* Hard steady solves of an upwinded program with two soils, under both ways to use specfas. The program's own flows judge them. */
#include <specfas.h>
#include "program.h"

static const char *const solvers[] = {"-snes_type specfas",
                                      "-snes_linesearch_type specfas -pc_type specfas -ksp_type fgmres -ksp_rtol 1e-3 -ksp_max_it 30 "
                                      "-ksp_converged_maxits"};

static PetscReal Mualem(PetscReal alpha, PetscReal n, PetscReal h)
{
  const PetscReal m = 1 - 1 / n, u = h < 0 ? PetscPowReal(-alpha * h, n) : 0;

  return u > 0 ? PetscPowReal(1 + u, -m / 2) * PetscSqr(expm1(-m * log1p(1 / u))) : 1;
}

static PetscReal Sand(PetscReal h)
{
  return Mualem(100, 2.7, h);
}

static PetscReal Silt(PetscReal h)
{
  return Mualem(6, 1.4, h);
}

typedef struct {
  Host      host;
  SNES      snes;
  PetscReal absurd; /* a value beyond which the residual vanishes, as if the fluid's density did */
  PetscReal lowest; /* of the states that the program was given */
} Run;

static PetscErrorCode WatchedFunction(SNES snes, Vec x, Vec F, void *context)
{
  Run      *run = context;
  PetscReal least, greatest;

  PetscFunctionBeginUser;
  PetscCall(VecMin(x, NULL, &least));
  run->lowest = PetscMin(run->lowest, least);
  PetscCall(HostFunction(snes, x, F, &run->host));
  PetscCall(VecMax(x, NULL, &greatest));
  if (greatest > run->absurd) PetscCall(VecSet(F, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(Run *run, const char name[], Host host, const char solver[])
{
  PetscFunctionBeginUser;
  *run = (Run){.host = host, .absurd = PETSC_MAX_REAL, .lowest = PETSC_MAX_REAL};
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s: %s\n", name, solver));
  PetscCall(PetscOptionsClear(NULL));
  PetscCall(PetscOptionsInsertString(NULL, solver));
  PetscCall(HostSetUp(&run->host));
  PetscCall(HostCreateSNES(&run->host, &run->snes));
  PetscCall(SNESSetFunction(run->snes, NULL, WatchedFunction, run));
  PetscCall(SNESSetFromOptions(run->snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode End(Run *run)
{
  PetscFunctionBeginUser;
  PetscCall(SNESDestroy(&run->snes));
  PetscCall(HostDestroy(&run->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cells' imbalances must be nothing beside the rain. */
static PetscErrorCode Solve(Run *run, PetscInt mostIterations)
{
  const Host         *host = &run->host;
  SNESConvergedReason reason;
  PetscInt            iterations;
  PetscReal           imbalance;

  PetscFunctionBeginUser;
  PetscCall(SNESSolve(run->snes, NULL, run->host.x));
  PetscCall(SNESGetConvergedReason(run->snes, &reason));
  PetscCall(SNESGetIterationNumber(run->snes, &iterations));
  PetscCall(HostAssemble(host, host->x, host->lastState, NULL));
  PetscCall(VecNorm(host->lastState, NORM_1, &imbalance));
  Expect(reason > 0 && iterations <= mostIterations && imbalance < 1e-5 * host->rain,
         "%s after %" PetscInt_FMT " iterations, with an imbalance of %g", SNESConvergedReasons[reason], iterations, (double)imbalance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Test(const char name[], Host host, const char solver[])
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(Begin(&run, name, host, solver));
  PetscCall(Solve(&run, 20));
  PetscCall(ExpectView(run.snes, host.gravity == TOTAL_HEAD
                                     ? "recovered (upwind fluxes in the total head with a sampled law for each material"
                                     : "recovered (upwind fluxes in the pressure head with a sampled law for each material"));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestFalseRoot(Host host, const char solver[])
{
  Run run;

  PetscFunctionBeginUser;
  host.start = 10;
  PetscCall(Begin(&run, "a false root", host, solver));
  run.absurd = 1e6;
  PetscCall(Solve(&run, 20));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's first step only wets this soil, and the solution is no drier than the start, so no probe has a reason to be drier. */
static PetscErrorCode TestRange(Host host, const char solver[])
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(Begin(&run, "the range of the probes", host, solver));
  PetscCall(Solve(&run, 20));
  PetscCall(ExpectView(run.snes, "recovered (upwind"));
  Expect(run.lowest > host.start - 1e-3, "The program was evaluated at %g", (double)run.lowest);
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The model of the first solve serves for more rain, and gives way when the soils change places or the equations get storage. */
static PetscErrorCode TestLaterSolves(Host host, const char solver[])
{
  Run run;

  PetscFunctionBeginUser;
  PetscCall(Begin(&run, "later solves", host, solver));
  PetscCall(Solve(&run, 20));
  run.host.numJacobians = 0;
  run.host.rain *= 3;
  PetscCall(VecSet(run.host.x, host.start));
  PetscCall(Solve(&run, 8));
  Expect(run.host.numJacobians <= 8, "The second solve took %" PetscInt_FMT " Jacobians", run.host.numJacobians);
  run.host.law      = host.upperLaw;
  run.host.upperLaw = host.law;
  PetscCall(VecSet(run.host.x, host.start));
  PetscCall(Solve(&run, 25));
  run.host.storage = 10;
  PetscCall(Solve(&run, 45));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whole steps find the top of a seepage face, with no probes. */
static PetscErrorCode TestOpening(const char solver[])
{
  const Host host = {
      .law = Loam, .size = 80, .average = UPWIND, .gravity = TOTAL_HEAD, .outlet = BANK, .start = 0.3, .bottom = 0.3, .rain = 0.4};
  Run run;

  PetscFunctionBeginUser;
  PetscCall(Begin(&run, "a seepage face that opens", host, solver));
  PetscCall(Solve(&run, 10));
  PetscCall(ExpectView(run.snes, "no solve has been hard enough"));
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solve must fail, and leave the program running. */
static PetscErrorCode TestNoSolution(const char name[], Host host, const char solver[])
{
  SNESConvergedReason reason;
  Run                 run;

  PetscFunctionBeginUser;
  PetscCall(Begin(&run, name, host, solver));
  PetscCall(SNESSolve(run.snes, NULL, run.host.x));
  PetscCall(SNESGetConvergedReason(run.snes, &reason));
  Expect(reason < 0, "The solve ended with %s", SNESConvergedReasons[reason]);
  PetscCall(End(&run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestHabits(const char solver[])
{
  const Host total    = {.law = Silt, .upperLaw = Sand, .size = 40, .average = UPWIND, .gravity = TOTAL_HEAD, .rain = 0.2};
  Host       pressure = total, host = total;

  PetscFunctionBeginUser;
  pressure.gravity    = PRESSURE_HEAD;
  pressure.atmosphere = pressure.bottom = 10.3;
  pressure.start                        = 9.3;
  PetscCall(Test("sand on silt", total, solver));
  host.law      = Sand;
  host.upperLaw = Silt;
  PetscCall(Test("a capillary barrier", host, solver));
  PetscCall(Test("an absolute pressure", pressure, solver));
  host       = pressure;
  host.start = 11;
  PetscCall(Test("a saturated start", host, solver));
  host        = pressure;
  host.outlet = SEEPING;
  PetscCall(Test("a seepage face", host, solver));
  host.outlet = DRAINING;
  PetscCall(Test("free drainage", host, solver));
  host               = pressure;
  host.hasScaledRows = host.isNegated = PETSC_TRUE;
  PetscCall(Test("scaled rows", host, solver));
  host           = pressure;
  host.shutKappa = 1e-12;
  host.start     = 7;
  PetscCall(Test("faces that are shut at the start", host, solver));
  host                 = pressure;
  host.hasIdentityRows = PETSC_TRUE;
  host.top             = 10.29;
  PetscCall(Test("identity rows", host, solver));
  host                 = total;
  host.hasIdentityRows = PETSC_TRUE;
  host.top             = 1;
  PetscCall(Test("identity rows and a total head", host, solver));
  host            = pressure;
  host.usesPicard = PETSC_TRUE;
  PetscCall(Test("Picard's matrix", host, solver));
  PetscCall(TestOpening(solver));
  PetscCall(TestFalseRoot(pressure, solver));
  PetscCall(TestRange(pressure, solver));
  PetscCall(TestLaterSolves(pressure, solver));
  host           = pressure;
  host.shutKappa = 2;
  PetscCall(TestNoSolution("no face opens, so Newton's step is zero", host, solver));
  host          = pressure;
  host.isClosed = PETSC_TRUE;
  host.source   = 1;
  PetscCall(TestNoSolution("a source in a closed soil, whose model is ill-posed too", host, solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASInitializePackage());
  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(solvers); s++) PetscCall(TestHabits(solvers[s]));
  PetscCall(PetscFinalize());
  return 0;
}
