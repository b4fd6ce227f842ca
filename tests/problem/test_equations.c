/* ranks: 1 2 3 4 */
/* The residual, Jacobian and fluxes of a problem made from lists agree with each other, however the faces are listed. */
#include "common/fixture.h"

static PetscReal Rough(PetscReal x, PetscReal y)
{
  return x < 0.3 && y > 1.4 ? 0 : PetscExpReal(2 * PetscSinReal(7 * x + 3 * y));
}

static PetscErrorCode Wavy(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = 0.9 + PetscSinReal(5.1 * x[0] + 1) * PetscCosReal(3.3 * x[1]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Bell(PETSC_UNUSED PetscInt cell, const PetscReal x[], PetscReal u, PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = (1 + x[0]) / (1 + u * u);
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(Rectangle *rectangle, Listing listing)
{
  PetscFunctionBegin;
  *rectangle = (Rectangle){.nx = 5, .ny = 4, .width = 1, .height = 2, .K0 = Rough, .listing = listing};
  PetscCall(RectangleSetUp(rectangle));
  PetscCall(SpecFASProblemSetDirichletFunction(rectangle->problem, NULL, LEFT, Wavy, NULL));
  PetscCall(SpecFASProblemSetDirichlet(rectangle->problem, NULL, BOTTOM, 1.1));
  PetscCall(SpecFASProblemSetInflow(rectangle->problem, NULL, TOP, 0.2));
  PetscCall(SpecFASProblemSetSourceFunction(rectangle->problem, Wavy, NULL));
  PetscCall(SpecFASProblemSetGravity(rectangle->problem, PETSC_TRUE));
  PetscCall(FixtureSetLaw(rectangle->problem, "-kappa_type exp -kappa_alpha 0.3"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along a rough direction, in which every entry of the matrix shows. An inactive cell's unit row is allowed for. */
static PetscErrorCode CheckJacobian(SpecFASProblem problem, Mat J, const char what[])
{
  const PetscReal  step = 1e-6;
  const PetscBool *active;
  PetscInt         first, end;
  Vec              p, *v;

  PetscFunctionBegin;
  PetscCall(FixtureSample(problem, Wavy, NULL, &p));
  PetscCall(VecDuplicateVecs(p, 4, &v));
  PetscCall(VecSetRandom(v[0], NULL));
  PetscCall(SpecFASProblemComputeJacobian(problem, p, J));
  PetscCall(MatMult(J, v[0], v[1]));
  PetscCall(VecAXPY(p, step, v[0]));
  PetscCall(SpecFASProblemComputeResidual(problem, p, v[2]));
  PetscCall(VecAXPY(p, -2 * step, v[0]));
  PetscCall(SpecFASProblemComputeResidual(problem, p, v[3]));
  PetscCall(VecAXPBY(v[2], -0.5 / step, 0.5 / step, v[3]));
  PetscCall(SpecFASProblemGetActiveCells(problem, &active));
  PetscCall(VecGetOwnershipRange(p, &first, &end));
  for (PetscInt c = first; c < end; c++) PetscCall(VecSetValue(v[3], c, !active[c - first], INSERT_VALUES));
  PetscCall(VecAssemblyBegin(v[3]));
  PetscCall(VecAssemblyEnd(v[3]));
  PetscCall(VecPointwiseMult(v[3], v[3], v[0]));
  PetscCall(VecAXPY(v[2], 1, v[3]));
  PetscCall(ExpectClose(v[1], v[2], 1e-7, what));
  PetscCall(VecDestroyVecs(4, &v));
  PetscCall(VecDestroy(&p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEveryLaw(Rectangle *rectangle, Mat J)
{
  static const char *const laws[]  = {"-kappa_type constant",
                                      "-kappa_type exp -kappa_alpha 1.6",
                                      "-kappa_type power -kappa_beta 2.5",
                                      "-kappa_type haverkamp -kappa_alpha 0.7 -kappa_beta 1.77",
                                      "-kappa_type van_genuchten -kappa_alpha 3.6 -kappa_n 1.56",
                                      "-kappa_type van_genuchten -kappa_alpha 0.8 -kappa_n 1.09 -kappa_air_entry -0.2",
                                      "-kappa_table -1,0.01,-0.3,0.2,0.5,1"};
  SpecFASProblem           problem = rectangle->problem;
  SpecFASLaw               law;
  PetscInt                 regions[20];

  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(laws); i++) {
    PetscCall(FixtureSetLaw(problem, laws[i]));
    PetscCall(CheckJacobian(problem, J, laws[i]));
  }
  for (PetscInt c = 0; c < rectangle->numCells; c++) regions[c] = (rectangle->firstCell + c) % 3;
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetFunction(law, Bell, NULL, NULL));
  PetscCall(SpecFASProblemSetRegions(problem, regions));
  PetscCall(SpecFASProblemSetRegionLaw(problem, 2, law));
  PetscCall(SpecFASProblemSetCellTerm(problem, Bell, NULL, NULL));
  PetscCall(CheckJacobian(problem, J, "functions"));
  PetscCall(SpecFASProblemSetRegionLaw(problem, 2, NULL));
  PetscCall(SpecFASProblemSetCellTerm(problem, NULL, NULL, NULL));
  PetscCall(SpecFASLawDestroy(&law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The state has cells on both sides of each boundary's switch. */
static PetscErrorCode CheckEveryOutlet(SpecFASProblem problem, Mat J)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetLeakage(problem, NULL, RIGHT, 0.7, 0.9));
  PetscCall(CheckJacobian(problem, J, "leakage"));
  PetscCall(SpecFASProblemSetDrain(problem, NULL, RIGHT, 0.7, 0.9));
  PetscCall(CheckJacobian(problem, J, "a drain"));
  PetscCall(SpecFASProblemSetSeepage(problem, NULL, RIGHT, 0.4));
  PetscCall(CheckJacobian(problem, J, "a seepage face"));
  PetscCall(SpecFASProblemSetOutflowFunction(problem, NULL, RIGHT, Bell, NULL, NULL));
  PetscCall(CheckJacobian(problem, J, "an outflow function"));
  PetscCall(SpecFASProblemSetFreeDrainage(problem, NULL, BOTTOM));
  PetscCall(CheckJacobian(problem, J, "free drainage"));
  PetscCall(SpecFASProblemSetRain(problem, NULL, TOP, 4));
  PetscCall(CheckJacobian(problem, J, "rain"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestJacobian(void)
{
  Rectangle rectangle;
  Mat       own, dense;

  PetscFunctionBegin;
  PetscCall(Describe(&rectangle, LIST_SCATTERED));
  PetscCall(SpecFASProblemCreateMatrix(rectangle.problem, &own));
  PetscCall(MatCreateDense(PETSC_COMM_WORLD, rectangle.numCells, rectangle.numCells, 20, 20, NULL, &dense));
  PetscCall(CheckJacobian(rectangle.problem, dense, "a dense matrix"));
  PetscCall(CheckEveryLaw(&rectangle, own));
  PetscCall(SpecFASProblemSetFaceAverage(rectangle.problem, SPECFAS_AVERAGE_UPWIND));
  PetscCall(CheckEveryLaw(&rectangle, own));
  rectangle.K0 = NULL;
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(CheckJacobian(rectangle.problem, dense, "a dense matrix and a new graph"));
  PetscCall(CheckJacobian(rectangle.problem, own, "a new graph"));
  PetscCall(FixtureSetLaw(rectangle.problem, "-kappa_type gardner -kappa_alpha 2"));
  PetscCall(CheckEveryOutlet(rectangle.problem, own));
  PetscCall(FixtureSetLaw(rectangle.problem, "-kappa_type brooks_corey -kappa_air_entry -0.2 -kappa_lambda 0.4"));
  PetscCall(SpecFASProblemSetFaceAverage(rectangle.problem, SPECFAS_AVERAGE_HARMONIC));
  PetscCall(CheckEveryOutlet(rectangle.problem, own));
  PetscCall(MatDestroy(&own));
  PetscCall(MatDestroy(&dense));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each active cell's outflow through the faces as they were listed is its source. */
static PetscErrorCode CheckConservation(Rectangle *rectangle, Vec p)
{
  PetscReal        interior[80], boundary[40];
  const PetscBool *active;
  PetscScalar     *values;
  Vec              outflow, source;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemComputeFluxes(rectangle->problem, p, interior, boundary));
  PetscCall(SpecFASProblemCreateVec(rectangle->problem, &outflow));
  for (PetscInt h = 0; h < 2 * rectangle->numInterior; h++)
    PetscCall(VecSetValue(outflow, rectangle->interiorCells[h], HalfSign(h) * interior[h / 2], ADD_VALUES));
  for (PetscInt f = 0; f < rectangle->numBoundary; f++)
    PetscCall(VecSetValue(outflow, rectangle->firstCell + rectangle->boundaryCells[f], boundary[f], ADD_VALUES));
  PetscCall(VecAssemblyBegin(outflow));
  PetscCall(VecAssemblyEnd(outflow));
  PetscCall(FixtureSample(rectangle->problem, Wavy, NULL, &source));
  PetscCall(SpecFASProblemGetActiveCells(rectangle->problem, &active));
  PetscCall(VecGetArray(source, &values));
  for (PetscInt c = 0; c < rectangle->numCells; c++) values[c] *= active[c] ? 0.1 : 0;
  PetscCall(VecRestoreArray(source, &values));
  PetscCall(ExpectClose(source, outflow, 1e-10, "outflow against source"));
  PetscCall(VecDestroy(&outflow));
  PetscCall(VecDestroy(&source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestListings(SpecFASAverage average)
{
  const Discretization *discretization;
  Rectangle             rectangle;
  Vec                   p[2];

  PetscFunctionBegin;
  for (int i = 0; i < 2; i++) {
    PetscCall(Describe(&rectangle, i ? LIST_SCATTERED : LIST_AT_HOME));
    PetscCall(SpecFASProblemSetFaceAverage(rectangle.problem, average));
    PetscCall(ProblemGetDiscretization(rectangle.problem, &discretization));
    PetscCall(GraphCheck(discretization->graph));
    PetscCall(FixtureSolve(rectangle.problem, &p[i]));
    PetscCall(CheckConservation(&rectangle, p[i]));
    PetscCall(RectangleReset(&rectangle));
  }
  PetscCall(ExpectClose(p[0], p[1], 1e-10, "two listings"));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&p[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two unit cells in a row, with p = 3 on the left. Every half transmissibility is 2, and kappa = p. */
static PetscErrorCode CheckByHand(SpecFASAverage average, const PetscReal state[2], PetscReal inflow, PetscReal between)
{
  const PetscInt  cells[2]    = {0, 1};
  const PetscReal expected[2] = {between - inflow, -between};
  Rectangle       rectangle   = {.nx = 2, .ny = 1, .width = 2, .height = 1};
  Vec             p, *F;

  PetscFunctionBegin;
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(SpecFASProblemSetDirichlet(rectangle.problem, NULL, LEFT, 3));
  PetscCall(FixtureSetLaw(rectangle.problem, "-kappa_type power -kappa_beta 1"));
  PetscCall(SpecFASProblemSetFaceAverage(rectangle.problem, average));
  PetscCall(SpecFASProblemCreateVec(rectangle.problem, &p));
  PetscCall(VecDuplicateVecs(p, 2, &F));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecSetValues(i ? F[0] : p, 2, cells, i ? expected : state, INSERT_VALUES));
    PetscCall(VecAssemblyBegin(i ? F[0] : p));
    PetscCall(VecAssemblyEnd(i ? F[0] : p));
  }
  PetscCall(SpecFASProblemComputeResidual(rectangle.problem, p, F[1]));
  PetscCall(ExpectClose(F[0], F[1], 1e-14, SpecFASAverages[average]));
  PetscCall(VecDestroyVecs(2, &F));
  PetscCall(VecDestroy(&p));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* kappa = exp(1000 p) is 0, a subnormal number, 1 and an overflow in neighboring cells. */
static PetscErrorCode Extreme(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *value, PETSC_UNUSED void *ctx)
{
  static const PetscReal values[] = {-2, -2, -1, -0.73, 0, -0.73, 1, 1, 2, -2};

  *value = values[(int)x[0]];
  return PETSC_SUCCESS;
}

static PetscErrorCode TestExtremeKappa(SpecFASAverage average)
{
  Rectangle rectangle = {.nx = 10, .ny = 1, .width = 10, .height = 1};
  PetscReal sum, norm, least;
  Vec       p, F;
  Mat       J;

  PetscFunctionBegin;
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(SpecFASProblemSetDirichlet(rectangle.problem, NULL, TOP, -2));
  PetscCall(FixtureSetLaw(rectangle.problem, "-kappa_type exp -kappa_alpha 1000"));
  PetscCall(SpecFASProblemSetFaceAverage(rectangle.problem, average));
  PetscCall(FixtureSample(rectangle.problem, Extreme, NULL, &p));
  PetscCall(VecDuplicate(p, &F));
  PetscCall(SpecFASProblemComputeResidual(rectangle.problem, p, F));
  PetscCall(VecSum(F, &sum));
  PetscCall(SpecFASProblemCreateMatrix(rectangle.problem, &J));
  PetscCall(SpecFASProblemComputeJacobian(rectangle.problem, p, J));
  PetscCall(MatGetRowSum(J, F));
  PetscCall(VecSum(F, &norm));
  Expect(!PetscIsInfOrNanReal(sum) && !PetscIsInfOrNanReal(norm), "The residual sums to %g and the Jacobian to %g", (double)sum,
         (double)norm);
  PetscCall(VecSet(p, -3));
  PetscCall(ProblemLinearize(rectangle.problem, p, SLOPES_NONE, 0.5, J));
  PetscCall(MatGetDiagonal(J, F));
  PetscCall(VecMin(F, NULL, &least));
  Expect(least == 1.5, "With a floor of 0.5 the least diagonal entry is %g", (double)least);
  PetscCall(MatDestroy(&J));
  PetscCall(VecDestroy(&F));
  PetscCall(VecDestroy(&p));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(CheckByHand(SPECFAS_AVERAGE_HARMONIC, (PetscReal[]){2, 1}, 4, 4.0 / 3));
  PetscCall(CheckByHand(SPECFAS_AVERAGE_UPWIND, (PetscReal[]){2, 1}, 6, 2));
  PetscCall(CheckByHand(SPECFAS_AVERAGE_UPWIND, (PetscReal[]){4, 5}, -8, -5));
  PetscCall(TestJacobian());
  for (int average = SPECFAS_AVERAGE_HARMONIC; average <= SPECFAS_AVERAGE_UPWIND; average++) {
    PetscCall(TestListings((SpecFASAverage)average));
    PetscCall(TestExtremeKappa((SpecFASAverage)average));
  }
  PetscCall(PetscFinalize());
  return 0;
}
