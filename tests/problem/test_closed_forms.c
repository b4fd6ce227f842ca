/* ranks: 1 2 */
/* The error against closed forms falls at second order. In all of them kappa = exp(alpha h). */
#include "common/fixture.h"

#define GARDNER_ALPHA   2.0
#define GARDNER_RAIN    0.2
#define KIRCHHOFF_ALPHA 1.6
#define TRACY_ALPHA     0.328
#define TRACY_SIDE      15.24

static PetscErrorCode Gardner(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *p, PETSC_UNUSED void *ctx)
{
  *p = x[1] + PetscLogReal(GARDNER_RAIN + (1 - GARDNER_RAIN) * PetscExpReal(-GARDNER_ALPHA * x[1])) / GARDNER_ALPHA;
  return PETSC_SUCCESS;
}

static PetscErrorCode DescribeGardner(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetDirichlet(problem, "Face Sets", BOTTOM, 0));
  PetscCall(SpecFASProblemSetInflow(problem, "Face Sets", TOP, GARDNER_RAIN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Bump(const PetscReal x[])
{
  return PetscSinReal(PETSC_PI * x[0]) * PetscSinReal(PETSC_PI * x[1]);
}

/* exp(alpha p) / alpha = 1 / alpha + Bump solves the linear problem of K0 = diag(1, 3). */
static PetscErrorCode Kirchhoff(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *p, PETSC_UNUSED void *ctx)
{
  *p = PetscLogReal(1 + KIRCHHOFF_ALPHA * Bump(x)) / KIRCHHOFF_ALPHA;
  return PETSC_SUCCESS;
}

static PetscErrorCode KirchhoffSource(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *f, PETSC_UNUSED void *ctx)
{
  *f = 4 * PETSC_PI * PETSC_PI * Bump(x);
  return PETSC_SUCCESS;
}

static PetscErrorCode DescribeKirchhoff(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetUniformPermeability(problem, 2, (PetscReal[]){1, 3}));
  PetscCall(SpecFASProblemSetSourceFunction(problem, KirchhoffSource, NULL));
  PetscCall(SpecFASProblemSetDirichlet(problem, "marker", 1, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F. T. Tracy, Water Resources Research 42 (2006): a square whose sides and bottom are dry. */
static PetscErrorCode Tracy(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *p, PETSC_UNUSED void *ctx)
{
  const PetscReal alpha = TRACY_ALPHA, L = TRACY_SIDE, z = x[1], dry = PetscExpReal(-alpha * L);
  const PetscReal b = PetscSqrtReal(alpha * alpha / 4 + PetscSqr(PETSC_PI / L));
  const PetscReal shape =
      PetscSinReal(PETSC_PI * x[0] / L) * PetscExpReal(alpha * (L - z) / 2) * PetscSinhReal(b * z) / PetscSinhReal(b * L);

  *p = z + PetscLogReal(dry + (1 - dry) * shape) / alpha;
  return PETSC_SUCCESS;
}

static PetscErrorCode DescribeTracy(SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetDirichletFunction(problem, "marker", 1, Tracy, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *name;
  PetscReal   alpha, side, start;
  int         coarsest; /* cells along a side */
  PetscErrorCode (*describe)(SpecFASProblem);
  SpecFASPointFn *exact;
} Case;

/* The mean over the cells. */
static PetscErrorCode MeasureError(const Case *test, int n, PetscReal *error)
{
  char           options[128];
  SpecFASProblem problem;
  SNES           snes;
  DM             dm;
  Vec            p, exact;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(options, sizeof(options), "-dm_plex_box_faces %d,%d -dm_plex_box_upper %g,%g", n, n, (double)test->side,
                          (double)test->side));
  PetscCall(FixtureCreateMesh(options, &dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(PetscSNPrintf(options, sizeof(options), "-kappa_type exp -kappa_alpha %g", (double)test->alpha));
  PetscCall(FixtureSetLaw(problem, options));
  PetscCall(test->describe(problem));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetType(snes, SNESSPECFAS));
  PetscCall(SNESSpecFASSetProblem(snes, problem));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(VecSet(p, test->start));
  PetscCall(FixtureConverge(snes, p));
  PetscCall(FixtureSample(problem, test->exact, NULL, &exact));
  PetscCall(VecAXPY(p, -1, exact));
  PetscCall(VecNorm(p, NORM_1, error));
  *error /= n * n;
  PetscCall(VecDestroy(&p));
  PetscCall(VecDestroy(&exact));
  PetscCall(SNESDestroy(&snes));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  /* Tracy's starts wet: the harmonic average has other solutions, in which dry top cells shut the water out. */
  static const Case cases[] = {{"Gardner", GARDNER_ALPHA, 1, 0, 8, DescribeGardner, Gardner},
                               {"Kirchhoff", KIRCHHOFF_ALPHA, 1, 0, 16, DescribeKirchhoff, Kirchhoff},
                               {"Tracy", TRACY_ALPHA, TRACY_SIDE, TRACY_SIDE, 32, DescribeTracy, Tracy}};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    PetscReal errors[3], order;

    for (int level = 0; level < 3; level++) PetscCall(MeasureError(&cases[i], cases[i].coarsest << level, &errors[level]));
    order = PetscLog2Real(errors[1] / errors[2]);
    Expect(order > 1.8 && order < 2.2 && errors[1] < errors[0] / 3, "%s: the errors %g, %g and %g do not fall at second order",
           cases[i].name, (double)errors[0], (double)errors[1], (double)errors[2]);
  }
  PetscCall(PetscFinalize());
  return 0;
}
