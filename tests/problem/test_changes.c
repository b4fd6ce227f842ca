/* ranks: 1 2 3 */
/* A change to a problem outdates no more than it must, and a solver that has the problem follows it. */
#include "common/fixture.h"

typedef enum { CHANGED_NOTHING, CHANGED_RESISTANCE, CHANGED_GRAPH } Change;

typedef struct {
  Rectangle        rectangle;
  SNES             snes;
  PetscObjectState graphState, resistanceState;
} Scene;

static PetscReal OneTighter(PetscReal x, PetscReal y)
{
  return x > 3 && y > 2 ? 0.5 : 1;
}

static PetscReal OneClosed(PetscReal x, PetscReal y)
{
  return x > 3 && y > 2 ? 0 : 1;
}

static PetscReal OtherClosed(PetscReal x, PetscReal y)
{
  return x > 3 && y < 1 ? 0 : 1;
}

/* The solver, which has seen every change, must also agree with a new one. */
static PetscErrorCode ExpectChange(Scene *scene, Change expected, const char what[])
{
  const Discretization *now;
  Change                found = CHANGED_NOTHING;
  PetscReal             difference;
  Vec                   p, fresh;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemCreateVec(scene->rectangle.problem, &p));
  PetscCall(FixtureConverge(scene->snes, p));
  PetscCall(FixtureSolve(scene->rectangle.problem, &fresh));
  PetscCall(VecAXPY(p, -1, fresh));
  PetscCall(VecNorm(p, NORM_INFINITY, &difference));
  Expect(difference < 1e-10, "%s: the solutions differ by %g", what, (double)difference);
  PetscCall(ProblemGetDiscretization(scene->rectangle.problem, &now));
  if (now->resistanceState != scene->resistanceState) found = now->graphState != scene->graphState ? CHANGED_GRAPH : CHANGED_RESISTANCE;
  Expect(found == expected, "%s: the change is of kind %d, not %d", what, (int)found, (int)expected);
  scene->graphState      = now->graphState;
  scene->resistanceState = now->resistanceState;
  PetscCall(VecDestroy(&p));
  PetscCall(VecDestroy(&fresh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestStates(Scene *scene)
{
  SpecFASProblem problem     = scene->rectangle.problem;
  PetscInt       regions[12] = {0};

  PetscFunctionBegin;
  PetscCall(ExpectChange(scene, CHANGED_GRAPH, "the first use"));
  PetscCall(SpecFASProblemSetSource(problem, 0.3));
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(FixtureSetLaw(problem, "-kappa_type exp -kappa_alpha 0.2"));
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(SpecFASProblemSetInflow(problem, NULL, TOP, 0.1));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, LEFT, 2));
  PetscCall(ExpectChange(scene, CHANGED_NOTHING, "values"));
  PetscCall(RectangleSetUp(&scene->rectangle));
  PetscCall(ExpectChange(scene, CHANGED_NOTHING, "the same faces"));
  for (int i = 0; i < 3; i++) {
    scene->rectangle.K0 = (Permeability *[]){OneTighter, OneClosed, OtherClosed}[i];
    PetscCall(RectangleSetUp(&scene->rectangle));
    PetscCall(ExpectChange(scene, i == 0 ? CHANGED_RESISTANCE : CHANGED_GRAPH, "K0"));
  }
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, TOP, 1));
  PetscCall(ExpectChange(scene, CHANGED_GRAPH, "a Dirichlet side"));
  for (int i = 0; i < 3; i++) {
    regions[0] = i == 2 && scene->rectangle.firstCell == 0;
    PetscCall(SpecFASProblemSetRegions(problem, regions));
    PetscCall(ExpectChange(scene, i == 1 ? CHANGED_NOTHING : CHANGED_GRAPH, "regions"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpectKappaSum(SpecFASProblem problem, Vec p, PetscReal expected)
{
  const Discretization *state;
  PetscReal             sum = 0;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(problem, p));
  PetscCall(ProblemGetDiscretization(problem, &state));
  for (PetscInt c = 0; c < state->graph->numCells; c++) sum += state->kappa[c];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  Expect(sum == expected, "kappa sums to %g, not %g", (double)sum, (double)expected);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Scaled(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal h, PetscReal *kappa, void *scale)
{
  *kappa = *(PetscReal *)scale * h;
  return PETSC_SUCCESS;
}

/* Cell 0 is alone in region 1, and only its rank changes that region's law. */
static PetscErrorCode TestLawsInPlace(Rectangle *rectangle)
{
  SpecFASProblem problem = rectangle->problem;
  SpecFASLaw     law;
  PetscReal      scale = 3;
  Vec            p, F;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(VecDuplicate(p, &F));
  PetscCall(VecSet(p, 2));
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_FALSE));
  PetscCall(FixtureSetLaw(problem, "-kappa_type power"));
  PetscCall(SpecFASLawCreate(PETSC_COMM_SELF, &law));
  PetscCall(SpecFASProblemSetRegionLaw(problem, 1, law));
  PetscCall(ExpectKappaSum(problem, p, 22 + 1));
  if (rectangle->firstCell == 0) PetscCall(SpecFASLawSetFunction(law, Scaled, NULL, &scale));
  PetscCall(ExpectKappaSum(problem, p, 22 + 6));
  scale = 5;
  PetscCall(SpecFASProblemComputeResidual(problem, p, F));
  PetscCall(ExpectKappaSum(problem, p, 22 + 10));
  PetscCall(VecScale(p, 2));
  PetscCall(ExpectKappaSum(problem, p, 44 + 20));
  PetscCall(SpecFASProblemSetRegionLaw(problem, 1, NULL));
  PetscCall(ExpectKappaSum(problem, p, 48));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(VecDestroy(&p));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each way of using the Jacobian solves the problem, and does so again after a reset. */
static PetscErrorCode TestSolverOptions(SpecFASProblem problem)
{
  static const char *const options[][2] = {{"a_", "-a_snes_mf_operator"},
                                           {"b_", "-b_snes_mf"},
                                           {"c_", "-c_snes_fd_color"},
                                           {"d_", "-d_snes_type ngmres -d_npc_snes_type newtonls"}};
  SpecFASProblem           found;
  PetscBool                givesResidual;
  SNES                     snes;
  Vec                      p;

  PetscFunctionBegin;
  PetscCall(FixtureSetLaw(problem, "-kappa_type exp -kappa_alpha 0.2"));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(options); i++) {
    PetscCall(PetscOptionsInsertString(NULL, options[i][1]));
    PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
    PetscCall(SNESSetOptionsPrefix(snes, options[i][0]));
    PetscCall(SNESSpecFASSetModel(snes, problem));
    PetscCall(SNESQueryProblem(snes, &found, &givesResidual));
    Expect(found == problem && !givesResidual, "A model must not give the residual");
    PetscCall(SNESSpecFASSetProblem(snes, problem));
    PetscCall(SNESSetFromOptions(snes));
    for (int round = 0; round < 2; round++) {
      PetscCall(VecSet(p, 0));
      PetscCall(FixtureConverge(snes, p));
      PetscCall(SNESReset(snes));
    }
    PetscCall(SNESQueryProblem(snes, &found, &givesResidual));
    Expect(found == problem && givesResidual, "The problem no longer gives the residual");
    PetscCall(SNESDestroy(&snes));
  }
  PetscCall(VecDestroy(&p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Scene scene = {.rectangle = {.nx = 4, .ny = 3, .width = 4, .height = 3}};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(RectangleSetUp(&scene.rectangle));
  /* The solver gets the problem while it still has a fault. */
  PetscCall(SpecFASProblemSetDirichlet(scene.rectangle.problem, NULL, 9, 1));
  PetscCall(FixtureCreateNewton(scene.rectangle.problem, &scene.snes));
  PetscCall(SpecFASProblemClearBoundaryConditions(scene.rectangle.problem));
  PetscCall(SpecFASProblemSetDirichlet(scene.rectangle.problem, NULL, LEFT, 1));
  PetscCall(TestStates(&scene));
  PetscCall(TestLawsInPlace(&scene.rectangle));
  scene.rectangle.K0 = NULL; /* differences would give an inactive cell a zero row */
  PetscCall(RectangleSetUp(&scene.rectangle));
  PetscCall(TestSolverOptions(scene.rectangle.problem));
  PetscCall(SNESDestroy(&scene.snes));
  PetscCall(RectangleReset(&scene.rectangle));
  PetscCall(PetscFinalize());
  return 0;
}
