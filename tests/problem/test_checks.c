/* ranks: 1 2 3 4 */
/* Bad input is refused on every rank and can be corrected; odd input follows the documented rules; failures are explained. */
#include "common/fixture.h"

static PetscReal Negative(PetscReal x, PetscReal y)
{
  return x > 5 && y > 2 ? -1 : 1;
}

static PetscReal NotANumber(PetscReal x, PetscReal y)
{
  return Negative(x, y) < 0 ? (PetscReal)NAN : 1;
}

/* Cuts a rectangle of 6 by 3 unit cells into two that do not touch. */
static PetscReal Wall(PetscReal x, PETSC_UNUSED PetscReal y)
{
  return x > 2 && x < 3 ? 0 : 1;
}

static PetscErrorCode InfiniteOnTop(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = x[1] > 2 ? (PetscReal)INFINITY : 0;
  return PETSC_SUCCESS;
}

static PetscErrorCode Relist(Rectangle *rectangle, Permeability *K0)
{
  rectangle->K0 = K0;
  return RectangleSetUp(rectangle);
}

static PetscErrorCode TestBadFaces(Rectangle *rectangle)
{
  SpecFASProblem  problem  = rectangle->problem;
  const PetscInt  onLast   = rectangle->firstCell + rectangle->numCells == 18;
  const PetscReal halves[] = {1, 1};

  PetscFunctionBegin;
  PetscCall(Relist(rectangle, Negative));
  ExpectError(SpecFASProblemSetUp(problem), "half transmissibility of cell 17");
  PetscCall(Relist(rectangle, NotANumber));
  ExpectError(SpecFASProblemSetUp(problem), "is nan");
  PetscCall(SpecFASProblemSetInteriorFaces(problem, onLast, (PetscInt[]){3, 18}, halves));
  ExpectError(SpecFASProblemSetUp(problem), "names cell 18, but there are 18");
  PetscCall(SpecFASProblemSetInteriorFaces(problem, onLast, (PetscInt[]){17, 17}, halves));
  ExpectError(SpecFASProblemSetUp(problem), "joins cell 17 at (5.5, 2.5) to itself");
  PetscCall(Relist(rectangle, NULL));
  PetscCall(SpecFASProblemSetBoundaryFaces(problem, onLast, (PetscInt[]){-1}, halves, NULL, NULL, NULL));
  ExpectError(SpecFASProblemSetUp(problem), "names local cell -1");
  PetscCall(Relist(rectangle, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestBadData(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, 7, 0));
  ExpectError(SpecFASProblemSetUp(problem), "set 7; the sets with boundary faces are: 1, 2, 3, 4");
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(SpecFASProblemSetInflow(problem, "marker", LEFT, 0));
  ExpectError(SpecFASProblemSetUp(problem), "no label \"marker\"");
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(SpecFASProblemSetInflowFunction(problem, NULL, LEFT, InfiniteOnTop, NULL));
  ExpectError(SpecFASProblemSetUp(problem), "inflow of cell 12 at (0.5, 2.5) is inf");
  PetscCall(SpecFASProblemSetDirichletFunction(problem, NULL, LEFT, InfiniteOnTop, NULL));
  ExpectError(SpecFASProblemSetUp(problem), "Dirichlet pressure on a face of cell 12");
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(SpecFASProblemSetSourceFunction(problem, InfiniteOnTop, NULL));
  ExpectError(SpecFASProblemSetUp(problem), "source of cell 12");
  PetscCall(SpecFASProblemSetSource(problem, 0));
  PetscCall(FixtureSetLaw(problem, "-kappa_type table"));
  ExpectError(SpecFASProblemSetUp(problem), "has no table");
  PetscCall(FixtureSetLaw(problem, "-kappa_type constant"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestBadCells(void)
{
  SpecFASProblem problem;
  Vec            p;

  PetscFunctionBegin;
  ExpectError(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 4, 1, NULL, NULL, &problem), "not 4");
  PetscCall(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 0, 1, (PetscReal[]){-2}, NULL, &problem));
  ExpectError(SpecFASProblemSetUp(problem), "volume of cell 0 is -2");
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 2, 1, NULL, NULL, &problem));
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, 2, PETSC_DECIDE, &p));
  ExpectError(SpecFASProblemComputeKappa(problem, p, p), "2 entries on a rank with 1 cells");
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  ExpectError(SpecFASProblemSetUp(problem), "need the centers");
  PetscCall(VecDestroy(&p));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpectSolution(SpecFASProblem problem, SpecFASPointFn *exact)
{
  PetscReal error;
  Vec       p;

  PetscFunctionBegin;
  PetscCall(FixtureSolve(problem, &p));
  PetscCall(FixtureMaxError(problem, p, exact, NULL, &error));
  Expect(error < 1e-10, "The error is %g", (double)error);
  PetscCall(VecDestroy(&p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sloping(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *p, PETSC_UNUSED void *ctx)
{
  *p = 10 + 0.1 * (x[1] - 0.5);
  return PETSC_SUCCESS;
}

static PetscErrorCode SlopingAroundWall(PetscInt dim, const PetscReal x[], PetscReal *p, void *ctx)
{
  *p = 0;
  return Wall(x[0], x[1]) == 0 ? PETSC_SUCCESS : Sloping(dim, x, p, ctx);
}

static PetscErrorCode Storage(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal p, PetscReal *s,
                              PETSC_UNUSED void *ctx)
{
  *s = p;
  return PETSC_SUCCESS;
}

static PetscErrorCode Two(PETSC_UNUSED PetscInt dim, PETSC_UNUSED const PetscReal x[], PetscReal *p, PETSC_UNUSED void *ctx)
{
  *p = 2;
  return PETSC_SUCCESS;
}

static PetscErrorCode TestPieces(Rectangle *rectangle)
{
  SpecFASProblem problem = rectangle->problem;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetSource(problem, 2));
  ExpectError(SpecFASProblemSetUp(problem), "closed domain that holds cell 0 at (0.5, 0.5) has a net source of 36");
  PetscCall(SpecFASProblemSetCellTerm(problem, Storage, NULL, NULL));
  PetscCall(FixtureExpectReport(problem, NULL, NULL));
  PetscCall(ExpectSolution(problem, Two));
  PetscCall(SpecFASProblemSetCellTerm(problem, NULL, NULL, NULL));
  PetscCall(SpecFASProblemSetSource(problem, 0));
  PetscCall(SpecFASProblemSetInflow(problem, NULL, TOP, 0.1));
  PetscCall(SpecFASProblemSetInflow(problem, NULL, BOTTOM, -0.1));
  PetscCall(SpecFASProblemSetReferencePressure(problem, 10));
  PetscCall(ExpectSolution(problem, Sloping));
  PetscCall(Relist(rectangle, Wall));
  PetscCall(ExpectSolution(problem, SlopingAroundWall));
  PetscCall(FixtureExpectReport(problem, NULL, "3 cells with K0 = 0 treated as inactive, ignoring 2 sources"));
  PetscCall(FixtureExpectReport(problem, NULL, "in 2 closed pieces; it is set to 10"));
  PetscCall(SpecFASProblemSetDirichletFunction(problem, NULL, BOTTOM, Sloping, NULL));
  PetscCall(ExpectSolution(problem, SlopingAroundWall));
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, LEFT, 0));
  PetscCall(SpecFASProblemSetSource(problem, -1));
  ExpectError(SpecFASProblemSetUp(problem), "island of 9 cells that holds cell 3 at (3.5, 0.5) has a net source of -9");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Walls open at alternate ends make one corridor, which crosses every rank many times. */
static PetscReal Maze(PetscReal x, PetscReal y)
{
  const int column = (int)x;

  return column % 2 == 0 || (column % 4 == 1 ? y > 7 : y < 1);
}

static PetscErrorCode TestLongAndTiny(void)
{
  Rectangle rectangles[] = {{.nx = 21, .ny = 8, .width = 21, .height = 8, .K0 = Maze}, {.nx = 1, .ny = 1, .width = 1, .height = 1}};
  PetscReal pressures[256], sum;
  Vec       p;

  PetscFunctionBegin;
  for (int f = 0; f < 256; f++) pressures[f] = 2;
  for (int i = 0; i < 2; i++) {
    PetscCall(RectangleSetUp(&rectangles[i]));
    PetscCall(FixtureExpectReport(rectangles[i].problem, NULL, "in 1 closed piece;"));
    PetscCall(SpecFASProblemSetDirichletByFace(rectangles[i].problem, RIGHT, pressures));
    PetscCall(FixtureSolve(rectangles[i].problem, &p));
    PetscCall(VecSum(p, &sum));
    Expect(PetscAbsReal(sum - 2 * (i ? 1 : 98)) < 1e-9, "The pressures sum to %g", (double)sum);
    PetscCall(VecDestroy(&p));
    PetscCall(RectangleReset(&rectangles[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpectDiagnosis(SpecFASProblem problem, const char law[], PetscReal state, const char words[])
{
  Vec p;

  PetscFunctionBegin;
  if (law) PetscCall(FixtureSetLaw(problem, law));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(VecSet(p, state));
  PetscCall(FixtureExpectReport(problem, p, words));
  PetscCall(VecDestroy(&p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestDiagnosis(void)
{
  Rectangle      column = {.nx = 1, .ny = 4, .width = 1, .height = 4};
  SpecFASProblem problem;
  SpecFASLaw     law;

  PetscFunctionBegin;
  PetscCall(RectangleSetUp(&column));
  problem = column.problem;
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, BOTTOM, 0));
  PetscCall(SpecFASProblemSetInflow(problem, NULL, TOP, -5));
  PetscCall(ExpectDiagnosis(problem, NULL, 0, "largest residual is 5, in cell 3 at (0.5, 3.5), where h = -3.5 and kappa = 1\n"));
  PetscCall(ExpectDiagnosis(problem, "-kappa_type exp", 0, "cell 3 at (0.5, 3.5) is drying"));
  PetscCall(ExpectDiagnosis(problem, "-kappa_type van_genuchten -kappa_n 1.09", 3.5, "-kappa_air_entry"));
  PetscCall(ExpectDiagnosis(problem, "-kappa_type power", 0, "-face_average upwind"));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetFunction(law, Storage, NULL, NULL));
  PetscCall(SpecFASProblemSetLaw(problem, law));
  PetscCall(SpecFASProblemSetFaceAverage(problem, SPECFAS_AVERAGE_UPWIND));
  PetscCall(ExpectDiagnosis(problem, NULL, 3, "negative kappa at h = -0.5 in cell 3"));
  PetscCall(ExpectDiagnosis(problem, NULL, 3, "nan, in cell"));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(RectangleReset(&column));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  Rectangle rectangle = {.nx = 6, .ny = 3, .width = 6, .height = 3, .listing = LIST_SCATTERED};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(TestBadFaces(&rectangle));
  PetscCall(TestBadData(rectangle.problem));
  PetscCall(TestPieces(&rectangle));
  PetscCall(RectangleReset(&rectangle));
  PetscCall(TestBadCells());
  PetscCall(TestLongAndTiny());
  PetscCall(TestDiagnosis());
  PetscCall(PetscFinalize());
  return 0;
}
