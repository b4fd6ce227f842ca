/* ranks: 1 2 3 */
/* The nonlinear levels of the default variant: their equations, their relaxation, and a solve whose law fails. */
#include "common/fixture.h"
#include "nonlinear/coarsen.h"
#include "nonlinear/relax.h"
#include "nonlinear/transfer.h"

static const PetscReal rain = 0.01, unbounded[2] = {-PETSC_MAX_REAL, PETSC_MAX_REAL};

static PetscReal Lenses(PetscReal x, PetscReal y)
{
  return PetscExpReal(PetscSinReal(4 * x) * PetscSinReal(9 * y));
}

static PetscErrorCode Describe(Rectangle *rectangle, PetscInt nx, PetscInt ny)
{
  PetscFunctionBeginUser;
  *rectangle = (Rectangle){.nx = nx, .ny = ny, .width = 2, .height = 3, .K0 = Lenses};
  PetscCall(RectangleSetUp(rectangle));
  PetscCall(SpecFASProblemSetDirichlet(rectangle->problem, NULL, BOTTOM, 0));
  PetscCall(SpecFASProblemSetInflow(rectangle->problem, NULL, TOP, rain));
  PetscCall(SpecFASProblemSetGravity(rectangle->problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetFaceAverage(rectangle->problem, SPECFAS_AVERAGE_UPWIND));
  PetscCall(FixtureSetLaw(rectangle->problem, "-kappa_type van_genuchten -kappa_alpha 14.5 -kappa_n 2.68"));
  PetscCall(SpecFASProblemSetUp(rectangle->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateGrid(SpecFASProblem problem, Grid *grid)
{
  PetscFunctionBeginUser;
  PetscCall(GridCreateFinest(problem, grid));
  PetscCall(GridConnect(*grid));
  PetscCall(PetscArraycpy((*grid)->load, (*grid)->d->load, (*grid)->numCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumResidual(Grid grid, Vec x, PetscReal *sum)
{
  PetscReal *values;
  Vec        F;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(x, &F));
  PetscCall(GridSetState(grid, x));
  PetscCall(VecGetArray(F, &values));
  PetscCall(GridComputeResidual(grid, values));
  PetscCall(VecRestoreArray(F, &values));
  PetscCall(VecSum(F, sum));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whatever the state, fluxes between cells cancel. If the cells at the bottom stand at its pressure, the rain is all that is left. */
static PetscErrorCode ExpectConserves(Grid grid)
{
  PetscReal *p, sum = 0;
  Vec        x;

  PetscFunctionBeginUser;
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, grid->numCells, PETSC_DETERMINE, &x));
  PetscCall(VecGetArray(x, &p));
  for (PetscInt c = 0; c < grid->numCells; c++) {
    p[c] = grid->elevation[c] + 0.1 * PetscSinReal((PetscReal)c);
    for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) p[c] *= grid->neighbor[k] >= 0;
  }
  PetscCall(VecRestoreArray(x, &p));
  PetscCall(SumResidual(grid, x, &sum));
  Expect(PetscAbsReal(sum + 2 * rain) < 1e-10, "Level %" PetscInt_FMT " makes %g of water", grid->depth, (double)(sum + 2 * rain));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestConservation(void)
{
  enum { NUM_GRIDS = 3 };
  Rectangle rectangle;
  Grid      grids[NUM_GRIDS] = {NULL};

  PetscFunctionBeginUser;
  PetscCall(Describe(&rectangle, 30, 40));
  PetscCall(CreateGrid(rectangle.problem, grids));
  for (int l = 1; l < NUM_GRIDS; l++) {
    PetscInt *aggregateOf, count;

    PetscCall(PetscMalloc1(grids[l - 1]->numCells, &aggregateOf));
    PetscCall(GridAggregate(grids[l - 1], 2, aggregateOf, &count));
    Expect(2 * count < grids[l - 1]->numCells, "Level %d keeps %" PetscInt_FMT " cells", l, count);
    PetscCall(GridCoarsen(grids[l - 1], aggregateOf, count, grids + l));
    RestrictSums(grids[l - 1], aggregateOf, grids[l], grids[l - 1]->load, grids[l]->load);
    PetscCall(PetscFree(aggregateOf));
  }
  for (int l = 0; l < NUM_GRIDS; l++) PetscCall(ExpectConserves(grids[l]));
  for (int l = NUM_GRIDS - 1; l >= 0; l--) PetscCall(GridDestroy(grids + l));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Relaxation alone carries the rain down a column of dry sand, whose kappa is 1e-11. The problem's own residual judges it. */
static PetscErrorCode TestRelaxation(void)
{
  Rectangle rectangle;
  Grid      grid = NULL;
  PetscReal imbalance;
  Vec       x, F;

  PetscFunctionBeginUser;
  PetscCall(Describe(&rectangle, 1, 15));
  PetscCall(CreateGrid(rectangle.problem, &grid));
  PetscCall(SpecFASProblemCreateVec(rectangle.problem, &x));
  PetscCall(VecDuplicate(x, &F));
  PetscCall(GridSetState(grid, x));
  PetscCall(GridRelax(grid, unbounded));
  PetscCall(GridGetState(grid, x));
  PetscCall(SpecFASProblemComputeResidual(rectangle.problem, x, F));
  PetscCall(VecNorm(F, NORM_1, &imbalance));
  Expect(imbalance < 0.1 * 2 * rain, "The cells lack %g of the rain", (double)(imbalance / (2 * rain)));
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&F));
  PetscCall(GridDestroy(&grid));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FailingLaw(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal h, PetscReal *kappa, void *calls)
{
  PetscCheck(--*(PetscInt *)calls, PETSC_COMM_SELF, PETSC_ERR_USER, "The law has failed");
  *kappa = 1 / (1 + PetscSqr(5 * PetscMin(h, 0)));
  return PETSC_SUCCESS;
}

/* The law fails at calls spread over a whole solve. The same solver must then solve, and -malloc_dump must find nothing. */
static PetscErrorCode TestFailingLaw(void)
{
  enum { NUM_TRIALS = 40 };
  Rectangle  rectangle;
  SpecFASLaw law;
  PetscInt   calls = 0, total = 0;
  SNES       snes;
  Vec        x, first;

  PetscFunctionBeginUser;
  PetscCall(Describe(&rectangle, 30, 40));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetFunction(law, FailingLaw, NULL, &calls));
  PetscCall(SpecFASProblemSetLaw(rectangle.problem, law));
  PetscCall(SpecFASProblemCreateVec(rectangle.problem, &x));
  PetscCall(VecDuplicate(x, &first));
  for (PetscInt trial = 0; trial < NUM_TRIALS; trial++) {
    PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
    PetscCall(SNESSetType(snes, SNESSPECFAS));
    PetscCall(SNESSpecFASSetProblem(snes, rectangle.problem));
    PetscCall(VecZeroEntries(x));
    calls = trial * (total / NUM_TRIALS);
    if (trial) ExpectError(SNESSolve(snes, NULL, x), "The law has failed");
    PetscCall(VecDestroy(&x));
    PetscCall(SpecFASProblemCreateVec(rectangle.problem, &x));
    PetscCall(FixtureConverge(snes, x));
    if (!trial) total = -calls;
    PetscCall(trial ? ExpectClose(first, x, 1e-6, "the solve after an error") : VecCopy(x, first));
    PetscCall(SNESDestroy(&snes));
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&first));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(RectangleReset(&rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscMPIInt size;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASInitializePackage());
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(TestConservation());
  PetscCall(TestRelaxation());
  if (size == 1) PetscCall(TestFailingLaw()); /* an error on some ranks only would leave the others waiting */
  PetscCall(PetscFinalize());
  return 0;
}
