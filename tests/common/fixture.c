#include "common/fixture.h"

static PetscErrorCode PushOptions(const char text[], PetscOptions *options)
{
  PetscFunctionBegin;
  PetscCall(PetscOptionsCreate(options));
  PetscCall(PetscOptionsInsertString(*options, text));
  PetscCall(PetscOptionsPush(*options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PopOptions(PetscOptions *options)
{
  PetscFunctionBegin;
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureCreateMesh(const char options[], DM *dm)
{
  PetscOptions database;

  PetscFunctionBegin;
  PetscCall(PushOptions(options, &database));
  PetscCall(PetscOptionsInsertString(database, "-dm_plex_simplex 0 -petscpartitioner_type simple"));
  PetscCall(DMCreate(PETSC_COMM_WORLD, dm));
  PetscCall(DMSetType(*dm, DMPLEX));
  PetscCall(DMSetFromOptions(*dm));
  PetscCall(PopOptions(&database));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureSetLaw(SpecFASProblem problem, const char options[])
{
  PetscOptions database;
  SpecFASLaw   law;

  PetscFunctionBegin;
  PetscCall(PushOptions(options, &database));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetFromOptions(law));
  PetscCall(SpecFASProblemSetLaw(problem, law));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(PopOptions(&database));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureSample(SpecFASProblem problem, SpecFASPointFn *f, void *ctx, Vec *values)
{
  const PetscReal *centers;
  PetscScalar     *array;
  PetscInt         dim, numCells;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(problem, &dim, &numCells, NULL, &centers));
  PetscCall(SpecFASProblemCreateVec(problem, values));
  PetscCall(VecGetArray(*values, &array));
  for (PetscInt c = 0; c < numCells; c++) PetscCall(f(dim, centers + c * dim, &array[c], ctx));
  PetscCall(VecRestoreArray(*values, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureMaxError(SpecFASProblem problem, Vec p, SpecFASPointFn *f, void *ctx, PetscReal *error)
{
  Vec exact;

  PetscFunctionBegin;
  PetscCall(FixtureSample(problem, f, ctx, &exact));
  PetscCall(VecAXPY(exact, -1, p));
  PetscCall(VecNorm(exact, NORM_INFINITY, error));
  PetscCall(VecDestroy(&exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureCreateNewton(SpecFASProblem problem, SNES *snes)
{
  KSP ksp;
  PC  pc;

  PetscFunctionBegin;
  PetscCall(SNESCreate(PETSC_COMM_WORLD, snes));
  PetscCall(SNESSetType(*snes, SNESNEWTONLS));
  PetscCall(SNESSpecFASSetProblem(*snes, problem));
  PetscCall(SNESSetTolerances(*snes, 1e-13, 1e-12, 1e-14, 100, 10000));
  PetscCall(SNESGetKSP(*snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCREDUNDANT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureConverge(SNES snes, Vec p)
{
  SNESConvergedReason reason;

  PetscFunctionBegin;
  PetscCall(SNESSolve(snes, NULL, p));
  PetscCall(SNESGetConvergedReason(snes, &reason));
  Expect(reason > 0, "The solve ended with %s", SNESConvergedReasons[reason]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureSolve(SpecFASProblem problem, Vec *p)
{
  SNES snes;

  PetscFunctionBegin;
  PetscCall(FixtureCreateNewton(problem, &snes));
  PetscCall(SpecFASProblemCreateVec(problem, p));
  PetscCall(FixtureConverge(snes, *p));
  PetscCall(SNESDestroy(&snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureExpectReport(SpecFASProblem problem, Vec p, const char words[])
{
  Capture capture;

  PetscFunctionBeginUser;
  PetscCall(CaptureBegin(&capture));
  PetscCall(SpecFASProblemViewNotices(problem, capture.viewer));
  if (p) PetscCall(SpecFASProblemViewDiagnosis(problem, p, capture.viewer));
  PetscCall(CaptureExpect(&capture, words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FixtureLinear(PetscInt dim, const PetscReal x[], PetscReal *value, PETSC_UNUSED void *ctx)
{
  *value = 1;
  for (PetscInt d = 0; d < dim; d++) *value += 0.1 * (PetscReal)(d + 1) * x[d];
  return PETSC_SUCCESS;
}

PetscErrorCode FixtureCheckFluxes(DM dm, SpecFASProblem problem, Vec p, PetscReal source)
{
  const PetscReal *volumes;
  const PetscInt  *points, *faces, *support;
  const PetscBool *active;
  PetscReal       *fluxes;
  PetscInt         numCells, numFaces, start, end;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(problem, NULL, NULL, &volumes, NULL));
  PetscCall(SpecFASProblemGetCellPoints(problem, &numCells, &points));
  PetscCall(SpecFASProblemGetActiveCells(problem, &active));
  PetscCall(DMPlexGetHeightStratum(dm, 1, &start, &end));
  PetscCall(PetscMalloc1(end - start, &fluxes));
  PetscCall(SpecFASProblemComputeDMPlexFluxes(problem, p, fluxes));
  for (PetscInt c = 0; c < numCells; c++) {
    PetscReal excess = active[c] ? -source * volumes[c] : 0;

    PetscCall(DMPlexGetConeSize(dm, points[c], &numFaces));
    PetscCall(DMPlexGetCone(dm, points[c], &faces));
    for (PetscInt k = 0; k < numFaces; k++) {
      PetscCall(DMPlexGetSupport(dm, faces[k], &support));
      excess += (support[0] == points[c] ? 1 : -1) * fluxes[faces[k] - start];
    }
    Expect(PetscAbsReal(excess) < 1e-10, "Cell %" PetscInt_FMT " loses %g", points[c], (double)excess);
  }
  PetscCall(PetscFree(fluxes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
