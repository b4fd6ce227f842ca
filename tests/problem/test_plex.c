/* ranks: 1 2 3 4 */
/* Problems on a DMPlex: agreement with lists, overlap and ghost cells, tensors, bad data and sections. */
#include "common/fixture.h"

static PetscReal Rough(PetscReal x, PetscReal y)
{
  return x > 0.8 && y < 0.5 ? 0 : PetscExpReal(2 * PetscSinReal(7 * x + 3 * y));
}

/* Moves every vertex by the linear map whose rows are given. */
static PetscErrorCode Transform(DM dm, const PetscReal map[])
{
  PetscScalar *x;
  PetscInt     dim, size;
  Vec          coordinates;

  PetscFunctionBegin;
  PetscCall(DMGetCoordinateDim(dm, &dim));
  PetscCall(DMGetCoordinatesLocal(dm, &coordinates));
  PetscCall(VecGetLocalSize(coordinates, &size));
  PetscCall(VecGetArray(coordinates, &x));
  for (PetscInt v = 0; v < size; v += dim) {
    PetscReal image[3] = {0, 0, 0};

    for (PetscInt k = 0; k < dim * dim; k++) image[k / dim] += map[k] * x[v + k % dim];
    PetscCall(PetscArraycpy(x + v, image, dim));
  }
  PetscCall(VecRestoreArray(coordinates, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveRichards(SpecFASProblem problem, const char label[], Vec *p, PetscReal moments[2])
{
  Vec weight;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetDirichletFunction(problem, label, LEFT, FixtureLinear, NULL));
  PetscCall(SpecFASProblemSetInflowFunction(problem, label, TOP, FixtureLinear, NULL));
  PetscCall(SpecFASProblemSetSource(problem, 0.5));
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetFaceAverage(problem, SPECFAS_AVERAGE_UPWIND));
  PetscCall(FixtureSetLaw(problem, "-kappa_type exp -kappa_alpha 0.3"));
  PetscCall(FixtureSolve(problem, p));
  PetscCall(FixtureSample(problem, FixtureLinear, NULL, &weight));
  PetscCall(VecDot(*p, weight, &moments[0]));
  PetscCall(VecNorm(*p, NORM_2, &moments[1]));
  PetscCall(VecDestroy(&weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestAgainstLists(const char options[])
{
  Rectangle        rectangle = {.nx = 5, .ny = 4, .width = 1, .height = 2, .K0 = Rough};
  const PetscReal *centers;
  PetscReal        K0[20], expected[2], found[2];
  PetscInt         numCells;
  SpecFASProblem   problem;
  DM               dm;
  Vec              p;

  PetscFunctionBegin;
  PetscCall(RectangleSetUp(&rectangle));
  PetscCall(SolveRichards(rectangle.problem, NULL, &p, expected));
  PetscCall(VecDestroy(&p));
  PetscCall(RectangleReset(&rectangle));
  PetscCall(FixtureCreateMesh(options, &dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(SpecFASProblemGetCells(problem, NULL, &numCells, NULL, &centers));
  for (PetscInt c = 0; c < numCells; c++) K0[c] = Rough(centers[2 * c], centers[2 * c + 1]);
  PetscCall(SpecFASProblemSetPermeability(problem, 1, K0));
  PetscCall(SolveRichards(problem, "Face Sets", &p, found));
  for (int i = 0; i < 2; i++)
    Expect(PetscAbsReal(found[i] / expected[i] - 1) < 1e-10, "%s: %g, but the lists give %g", options, (double)found[i],
           (double)expected[i]);
  PetscCall(FixtureCheckFluxes(dm, problem, p, 0.5));
  PetscCall(VecDestroy(&p));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveMapped(const char options[], const PetscReal map[], PetscInt numComponents, const PetscReal K0[],
                                  const char notice[], PetscReal *norm)
{
  SpecFASProblem problem;
  DM             dm;
  Vec            p;

  PetscFunctionBegin;
  PetscCall(FixtureCreateMesh(options, &dm));
  PetscCall(Transform(dm, map));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(SpecFASProblemSetUniformPermeability(problem, numComponents, K0));
  PetscCall(SpecFASProblemSetDirichlet(problem, "marker", 1, 0));
  PetscCall(SpecFASProblemSetSource(problem, 1));
  PetscCall(FixtureSolve(problem, &p));
  PetscCall(FixtureCheckFluxes(dm, problem, p, 1));
  PetscCall(FixtureExpectReport(problem, NULL, notice));
  PetscCall(VecNorm(p, NORM_2, norm));
  PetscCall(VecDestroy(&p));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turning or mirroring the mesh together with K0 changes nothing, and a diagonal K0 is a stretched mesh. */
static PetscErrorCode TestTensors(void)
{
  const PetscReal identity[] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, diagonal[] = {4, 0.25, 1}, one = 1;
  const PetscReal mirror[] = {0.6, 0.8, 0, 0.8, -0.6, 0, 0, 0, 1}, mirrored[] = {1.6, 1.8, 0, 1.8, 2.65, 0, 0, 0, 1};
  const PetscReal stretch[] = {0.5, 0, 0, 0, 2, 0, 0, 0, 1}, shear[] = {1, 1, 0, 1}, skewed[] = {1, 1.9, 1.9, 4};
  PetscReal       norms[3];

  PetscFunctionBegin;
  PetscCall(SolveMapped(BOX, identity, 3, diagonal, NULL, &norms[0]));
  PetscCall(SolveMapped(BOX, mirror, 9, mirrored, NULL, &norms[1]));
  PetscCall(SolveMapped(BOX, stretch, 1, &one, NULL, &norms[2]));
  for (int i = 1; i < 3; i++)
    Expect(PetscAbsReal(norms[i] / norms[0] - 1) < 1e-11, "Norms %g and %g differ", (double)norms[0], (double)norms[i]);
  /* Across the 16 slanted interior faces n.K0.d is a multiple of 1 - 1.9. */
  PetscCall(SolveMapped(RECTANGLE, shear, 4, skewed, "Notice: 32 negative half transmissibilities", &norms[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestBadData(void)
{
  SpecFASProblem problem;
  DM             dm;

  PetscFunctionBegin;
  PetscCall(FixtureCreateMesh(RECTANGLE, &dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(SpecFASProblemSetDirichlet(problem, "Faces", 1, 0));
  ExpectError(SpecFASProblemSetUp(problem), "\"Face Sets\"");
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  PetscCall(SpecFASProblemSetDirichlet(problem, "Face Sets", 9, 0));
  ExpectError(SpecFASProblemSetUp(problem), "are: 1, 2, 3, 4");
  PetscCall(SpecFASProblemClearBoundaryConditions(problem));
  ExpectError(SpecFASProblemSetUniformPermeability(problem, 3, (PetscReal[]){1, 1, 1}), "3 components");
  PetscCall(SpecFASProblemSetUniformPermeability(problem, 2, (PetscReal[]){1, -2}));
  ExpectError(SpecFASProblemSetUp(problem), "K0 of cell 0 at (0.1, 0.25) is (1, -2)");
  PetscCall(SpecFASProblemSetUniformPermeability(problem, 1, (PetscReal[]){INFINITY}));
  ExpectError(SpecFASProblemSetUp(problem), "must be finite");
  PetscCall(SpecFASProblemSetUniformPermeability(problem, 4, (PetscReal[]){1, 0.5, 0, 1}));
  ExpectError(SpecFASProblemSetUp(problem), "must be symmetric");
  PetscCall(SpecFASProblemSetUniformPermeability(problem, 4, (PetscReal[]){1, 2, 2, 1}));
  ExpectError(SpecFASProblemSetUp(problem), "must be positive semidefinite");
  PetscCall(SpecFASProblemSetUniformPermeability(problem, 2, (PetscReal[]){1, 0}));
  PetscCall(FixtureExpectReport(problem, NULL, "in 4 closed pieces"));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One value a cell, with the points in reverse order. */
static PetscErrorCode SetReversedSection(DM dm)
{
  PetscSection section;
  PetscInt     start, end;
  IS           order;

  PetscFunctionBegin;
  PetscCall(DMPlexGetHeightStratum(dm, 0, &start, &end));
  PetscCall(PetscSectionCreate(PETSC_COMM_WORLD, &section));
  PetscCall(PetscSectionSetChart(section, start, end));
  PetscCall(ISCreateStride(PETSC_COMM_SELF, end - start, end - start - 1, -1, &order));
  PetscCall(PetscSectionSetPermutation(section, order));
  for (PetscInt point = start; point < end; point++) PetscCall(PetscSectionSetDof(section, point, 1));
  PetscCall(PetscSectionSetUp(section));
  PetscCall(DMSetLocalSection(dm, section));
  PetscCall(ISDestroy(&order));
  PetscCall(PetscSectionDestroy(&section));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OtherResidual(PETSC_UNUSED SNES snes, Vec x, Vec F, PETSC_UNUSED void *ctx)
{
  return VecCopy(x, F);
}

static PetscErrorCode CheckThroughDM(DM dm, Vec p)
{
  const PetscScalar *values;
  PetscReal          center[2], exact;
  PetscInt           start, end, offset;
  Vec                local;
  DM                 vectorDM;

  PetscFunctionBegin;
  PetscCall(VecGetDM(p, &vectorDM));
  Expect(vectorDM == dm, "The solution is not a vector of the DM");
  PetscCall(DMCreateLocalVector(dm, &local));
  PetscCall(DMGlobalToLocal(dm, p, INSERT_VALUES, local));
  PetscCall(DMPlexGetHeightStratum(dm, 0, &start, &end));
  PetscCall(VecGetArrayRead(local, &values));
  for (PetscInt point = start; point < end; point++) {
    PetscCall(DMPlexComputeCellGeometryFVM(dm, point, NULL, center, NULL));
    PetscCall(DMPlexGetPointLocal(dm, point, &offset, NULL));
    PetscCall(FixtureLinear(2, center, &exact, NULL));
    Expect(PetscAbsReal(values[offset] - exact) < 1e-11, "Point %" PetscInt_FMT " has %g, not %g", point, (double)values[offset],
           (double)exact);
  }
  PetscCall(VecRestoreArrayRead(local, &values));
  PetscCall(VecDestroy(&local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSharedDM(void)
{
  PetscErrorCode (*function)(SNES, Vec, Vec, void *);
  SpecFASProblem problem;
  SNES           snes[2];
  DM             dm;
  Vec            p;

  PetscFunctionBegin;
  PetscCall(FixtureCreateMesh(RECTANGLE "-dm_distribute_overlap 1", &dm));
  PetscCall(SetReversedSection(dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(SpecFASProblemSetDirichletFunction(problem, "marker", 1, FixtureLinear, NULL));
  for (int i = 0; i < 2; i++) {
    PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes[i]));
    PetscCall(SNESSetDM(snes[i], dm));
  }
  PetscCall(SNESSetFunction(snes[0], NULL, OtherResidual, NULL));
  PetscCall(SNESSpecFASSetProblem(snes[1], problem));
  PetscCall(SNESGetFunction(snes[0], NULL, &function, NULL));
  Expect(function == OtherResidual, "The other solver has lost its residual");
  PetscCall(SNESSetFunction(snes[0], NULL, OtherResidual, NULL));
  PetscCall(SNESSetTolerances(snes[1], 1e-14, 1e-14, 0, 10, 100));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(SNESReset(snes[1]));
  PetscCall(FixtureConverge(snes[1], p));
  PetscCall(CheckThroughDM(dm, p));
  for (int i = 0; i < 2; i++) PetscCall(SNESDestroy(&snes[i]));
  PetscCall(VecDestroy(&p));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestAgainstLists(RECTANGLE));
  PetscCall(TestAgainstLists(RECTANGLE "-dm_distribute 0"));
  PetscCall(TestAgainstLists(RECTANGLE "-dm_distribute_overlap 2"));
  PetscCall(TestAgainstLists(RECTANGLE "-dm_distribute_overlap 1 -dm_plex_create_fv_ghost_cells"));
  PetscCall(TestTensors());
  PetscCall(TestBadData());
  PetscCall(TestSharedDM());
  PetscCall(PetscFinalize());
  return 0;
}
