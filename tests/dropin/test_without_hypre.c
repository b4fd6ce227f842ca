/* ranks: 1 2 */
/* GAMG stands in wherever BoomerAMG would be used, in a PETSc from which hypre's preconditioner has been taken. */
#include <specfas.h>
#include "program.h"

static PetscErrorCode (*createGAMG)(PC);
static PetscInt numGAMG;

static PetscErrorCode CreateAndCount(PC pc)
{
  numGAMG++;
  return createGAMG(pc);
}

static PetscErrorCode Solve(Host *host, const char options[])
{
  SNES snes;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsClear(NULL));
  PetscCall(PetscOptionsInsertString(NULL, "-snes_rtol 1e-10 -snes_stol 0"));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(HostSetUp(host));
  PetscCall(HostCreateSNES(host, &snes));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(FixtureConverge(snes, host->x));
  PetscCall(SNESDestroy(&snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Test(const char options[])
{
  Host ours = {.law = Exponential, .size = 96, .top = 1, .source = 5}, newton = ours;

  PetscFunctionBeginUser;
  numGAMG = 0;
  PetscCall(Solve(&ours, options));
  Expect(numGAMG > 0, "Options %s made no GAMG", options);
  PetscCall(Solve(&newton, "-snes_type newtonls -pc_type redundant"));
  PetscCall(ExpectClose(newton.x, ours.x, 1e-6, options));
  PetscCall(HostDestroy(&ours));
  PetscCall(HostDestroy(&newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestPaperVariant(void)
{
  Rectangle rectangle = {.nx = 48, .ny = 48, .width = 1, .height = 1};
  SNES      snes;
  Vec       p, expected = NULL;

  PetscFunctionBeginUser;
  numGAMG = 0;
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(FixtureSetLaw(rectangle.problem, "-kappa_type exp -kappa_alpha 1"));
  PetscCall(SpecFASProblemSetDirichlet(rectangle.problem, NULL, BOTTOM, 0));
  PetscCall(SpecFASProblemSetDirichlet(rectangle.problem, NULL, TOP, 1));
  PetscCall(FixtureSolve(rectangle.problem, &expected));
  PetscCall(PetscOptionsClear(NULL));
  PetscCall(PetscOptionsInsertString(NULL, "-snes_type specfas -snes_specfas_variant paper -snes_rtol 1e-10"));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSpecFASSetProblem(snes, rectangle.problem));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SpecFASProblemCreateVec(rectangle.problem, &p));
  PetscCall(FixtureConverge(snes, p));
  Expect(numGAMG > 0, "The paper variant made no GAMG");
  PetscCall(ExpectClose(expected, p, 1e-6, "the paper variant"));
  PetscCall(VecDestroy(&p));
  PetscCall(VecDestroy(&expected));
  PetscCall(SNESDestroy(&snes));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PCInitializePackage());
  PetscCall(PetscFunctionListFind(PCList, PCGAMG, &createGAMG));
  PetscCall(PCRegister(PCGAMG, CreateAndCount));
  PetscCall(PCRegister(PCHYPRE, NULL));
  PetscCall(SpecFASInitializePackage());
  PetscCall(Test("-snes_type specfas -pc_specfas_coarse_rows 4000"));
  PetscCall(Test("-snes_type specfas -pc_hypre_type boomeramg"));
  PetscCall(TestPaperVariant());
  PetscCall(PetscFinalize());
  return 0;
}
