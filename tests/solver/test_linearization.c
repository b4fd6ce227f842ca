/* ranks: 1 2 3 4 */
/* On every level and in every form, the Jacobian equals finite differences and each linear solver inverts it. */
#include "paper/cycle/cycle.h"
#include "solver/sample.h"

#define HIERARCHY "-snes_specfas_levels 3 -snes_specfas_coarsening_factor 10,4 -snes_specfas_pressure_modes 3 -snes_specfas_flux_modes 2"

static PetscErrorCode CheckLevel(Smoother smoother, PetscRandom random)
{
  const PetscReal step = 1e-7;
  Vec            *v;
  PC              pc;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicateVecs(smoother->x, 4, &v));
  PetscCall(VecSetRandom(v[0], random));
  PetscCall(VecShift(v[0], -0.5));
  for (int side = 0; side < 2; side++) {
    PetscCall(VecWAXPY(v[1], side ? -step : step, v[0], smoother->x));
    PetscCall(MixedResidual(smoother->mixed, v[1], v[2 + side]));
  }
  PetscCall(VecAXPBY(v[2], -0.5 / step, 0.5 / step, v[3]));
  PetscCall(SmootherComputeJacobian(smoother->snes, smoother->x, NULL, NULL, smoother));
  PetscCall(MatMult(smoother->jacobian, v[0], v[1]));
  PetscCall(ExpectClose(v[1], v[2], 1e-6, smoother->level->depth ? "A coarse Jacobian" : "The finest Jacobian"));

  PetscCall(KSPSetTolerances(smoother->krylov->ksp, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(KSPGetPC(smoother->snes->ksp, &pc));
  PetscCall(SmootherSolveLinear(pc, v[1], v[2]));
  PetscCall(ExpectClose(v[0], v[2], 1e-6, SNESSpecFASLinearSolvers[smoother->options.linearSolver]));
  PetscCall(VecDestroyVecs(4, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The states are the solution and its projections, where no flux is so near zero that a difference would turn it round. */
static PetscErrorCode CheckSolver(const char problem[], const char fine[], const char coarse[])
{
  char                options[512];
  Sample              sample;
  SNESConvergedReason reason;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(options, sizeof(options),
                          HIERARCHY " %s -snes_specfas_fine_linear_solver %s -snes_specfas_coarse_linear_solver %s", problem, fine,
                          coarse));
  PetscCall(SampleSetUp(&sample, 17, 14, options));
  PetscCall(SampleSolve(&sample, &reason));
  Expect(reason > 0 && sample.solver->paper->numLevels == 3, "%s: %s", options, SNESConvergedReasons[reason]);
  PetscCall(SampleExpectSolved(&sample, NULL, 1e-6));
  for (PetscInt l = 0; l < 3; l++) {
    if (l) PetscCall(CycleDescend(sample.solver, l - 1));
    PetscCall(CheckLevel(sample.solver->paper->stages[l].smoother, sample.random));
  }
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const problems[] = {"-term -snes_specfas_variant paper", "-term -gravity -upwind -snes_specfas_variant paper"};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (int i = 0; i < 2; i++) {
    PetscCall(CheckSolver(problems[i], "schur", "hybrid"));
    PetscCall(CheckSolver(problems[i], "hybrid", "hybrid"));
    PetscCall(CheckSolver(problems[i], "block", "block"));
  }
  PetscCall(PetscFinalize());
  return 0;
}
