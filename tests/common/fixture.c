#include "problem/fixture.h"

static char caught[2048];

static PetscErrorCode Catch(PETSC_UNUSED MPI_Comm comm, PETSC_UNUSED int line, PETSC_UNUSED const char *function,
                            PETSC_UNUSED const char *file, PetscErrorCode error, PetscErrorType type, const char *message,
                            PETSC_UNUSED void *ctx)
{
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(caught, sizeof(caught), "%s", message);
  return error;
}

PetscErrorCode FixtureCatchErrors(void)
{
  caught[0] = '\0';
  return PetscPushErrorHandler(Catch, NULL);
}

PetscErrorCode FixtureCheckCaught(PetscErrorCode error, const char words[])
{
  PetscFunctionBegin;
  PetscCall(PetscPopErrorHandler());
  Expect(error && strstr(caught, words), "Expected an error with \"%s\", but got \"%s\"", words, caught);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void GetCenter(const Rectangle *r, PetscInt cell, PetscReal x[2])
{
  const PetscInt i = cell % r->nx, j = cell / r->nx;

  x[0] = ((PetscReal)i + 0.5) * r->width / (PetscReal)r->nx;
  x[1] = ((PetscReal)j + 0.5) * r->height / (PetscReal)r->ny;
}

static PetscReal Spacing(const Rectangle *r, int axis)
{
  return axis == 0 ? r->width / (PetscReal)r->nx : r->height / (PetscReal)r->ny;
}

static PetscReal Half(const Rectangle *r, PetscInt cell, int axis)
{
  PetscReal x[2];

  GetCenter(r, cell, x);
  return (r->K0 ? r->K0(x[0], x[1]) : 1) * 2 * Spacing(r, 1 - axis) / Spacing(r, axis);
}

static PetscErrorCode CreateCells(Rectangle *r)
{
  PetscInt   total = r->nx * r->ny;
  PetscReal *volumes, *centers;

  PetscFunctionBegin;
  r->numCells = PETSC_DECIDE;
  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &r->numCells, &total));
  PetscCallMPI(MPI_Scan(&r->numCells, &r->firstCell, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  r->firstCell -= r->numCells;
  PetscCall(PetscMalloc2(r->numCells, &volumes, 2 * r->numCells, &centers));
  for (PetscInt c = 0; c < r->numCells; c++) {
    volumes[c] = Spacing(r, 0) * Spacing(r, 1);
    GetCenter(r, r->firstCell + c, centers + 2 * c);
  }
  PetscCall(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 2, r->numCells, volumes, centers, &r->problem));
  PetscCall(PetscFree2(volumes, centers));
  PetscCall(PetscMalloc2(8 * total, &r->interiorCells, 4 * r->numCells, &r->boundaryCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListInterior(Rectangle *r)
{
  const PetscBool scattered = (PetscBool)(r->listing == LIST_SCATTERED);
  PetscMPIInt     rank, size;
  PetscReal      *halves;
  PetscInt        h = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCall(PetscMalloc1(8 * r->nx * r->ny, &halves));
  for (PetscInt face = 0; face < 2 * r->nx * r->ny; face++) {
    const int      axis = (int)(face % 2), numPieces = scattered && face % 5 == 0 ? 2 : 1, swap = scattered && face % 3 == 0;
    const PetscInt cell = face / 2, pair[2] = {cell, cell + (axis ? r->nx : 1)};

    if (axis ? cell / r->nx == r->ny - 1 : cell % r->nx == r->nx - 1) continue;
    for (int piece = 0; piece < numPieces; piece++) {
      if (scattered ? (face / 4 + piece) % size != rank : cell < r->firstCell || cell >= r->firstCell + r->numCells) continue;
      for (int side = 0; side < 2; side++, h++) {
        r->interiorCells[h] = pair[side ^ swap];
        halves[h]           = Half(r, pair[side ^ swap], axis) / numPieces;
      }
    }
  }
  r->numInterior = h / 2;
  PetscCall(SpecFASProblemSetInteriorFaces(r->problem, r->numInterior, r->interiorCells, halves));
  PetscCall(PetscFree(halves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListBoundary(Rectangle *r)
{
  PetscReal *halves, *areas, *centers;
  PetscInt  *sets, f = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(4 * r->numCells, &halves, 4 * r->numCells, &areas, 8 * r->numCells, &centers, 4 * r->numCells, &sets));
  for (PetscInt c = 0; c < r->numCells; c++) {
    const PetscInt cell = r->firstCell + c, i = cell % r->nx, j = cell / r->nx;
    const int      touches[] = {j == 0, i == r->nx - 1, j == r->ny - 1, i == 0};

    for (int side = BOTTOM; side <= LEFT; side++) {
      const int axis = side % 2;

      if (!touches[side - BOTTOM]) continue;
      GetCenter(r, cell, centers + 2 * f);
      centers[2 * f + axis] += (side == RIGHT || side == TOP ? 0.5 : -0.5) * Spacing(r, axis);
      r->boundaryCells[f] = c;
      halves[f]           = Half(r, cell, axis);
      areas[f]            = Spacing(r, 1 - axis);
      sets[f++]           = side;
    }
  }
  r->numBoundary = f;
  PetscCall(SpecFASProblemSetBoundaryFaces(r->problem, f, r->boundaryCells, halves, areas, centers, sets));
  PetscCall(PetscFree4(halves, areas, centers, sets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RectangleSetUp(Rectangle *rectangle)
{
  PetscFunctionBegin;
  if (!rectangle->problem) PetscCall(CreateCells(rectangle));
  PetscCall(ListInterior(rectangle));
  PetscCall(ListBoundary(rectangle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RectangleReset(Rectangle *rectangle)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemDestroy(&rectangle->problem));
  PetscCall(PetscFree2(rectangle->interiorCells, rectangle->boundaryCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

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
  char        text[4096] = "";
  FILE       *file       = tmpfile();
  PetscViewer viewer;

  PetscFunctionBegin;
  Expect(file, "No temporary file");
  PetscCall(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, file, &viewer));
  PetscCall(SpecFASProblemViewNotices(problem, viewer));
  if (p) PetscCall(SpecFASProblemViewDiagnosis(problem, p, viewer));
  PetscCall(PetscViewerDestroy(&viewer));
  rewind(file);
  text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
  Expect(fclose(file) == 0, "Cannot close the temporary file");
  PetscCallMPI(MPI_Bcast(text, (PetscMPIInt)sizeof(text), MPI_CHAR, 0, PETSC_COMM_WORLD));
  Expect(words ? strstr(text, words) != NULL : !text[0], "Expected a report with \"%s\", but got \"%s\"", words ? words : "", text);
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
