#include "soils/solve.h"

/* This rank's cells. */
typedef struct {
  int first, end;
} Range;

static void Center(const Site *site, int cell, PetscReal x[3])
{
  for (int axis = 0; axis < UP; axis++) x[axis] = site->perMeter * site->spacing[axis] * (SiteIndex(site, cell, axis) + 0.5);
  x[UP] = SiteElevation(site, cell, 0);
}

static PetscErrorCode CreateCells(const Site *site, Range own, SpecFASProblem *problem)
{
  const PetscInt n = own.end - own.first;
  PetscReal     *volumes, *centers;
  PetscInt      *regions;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(n, &volumes, 3 * n, &centers, n, &regions));
  for (int c = 0; c < n; c++) {
    volumes[c] = SiteArea(site, UP) * site->spacing[UP];
    regions[c] = site->soil[own.first + c];
    Center(site, own.first + c, &centers[3 * c]);
  }
  PetscCall(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 3, n, volumes, centers, problem));
  if (site->numSoils > 1) PetscCall(SpecFASProblemSetRegions(*problem, regions));
  PetscCall(PetscFree3(volumes, centers, regions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetInterior(const Site *site, Range own, SpecFASProblem problem)
{
  PetscInt   n = 0, *cells;
  PetscReal *halves;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(6 * (own.end - own.first), &cells, 6 * (own.end - own.first), &halves));
  for (int c = own.first; c < own.end; c++)
    for (int axis = 0; axis < 3; axis++)
      for (int side = 0; side < 2 && SiteIndex(site, c, axis) + 1 < site->size[axis]; side++) {
        cells[n]    = c + side * site->stride[axis];
        halves[n++] = SiteHalfTransmissibility(site, c + side * site->stride[axis], axis);
      }
  PetscCall(SpecFASProblemSetInteriorFaces(problem, n / 2, cells, halves));
  PetscCall(PetscFree2(cells, halves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A side has one condition. */
static PetscInt SetOf(const Face *face)
{
  return 1 + 2 * face->axis + (face->side > 0);
}

static PetscErrorCode SetCondition(const Face *face, SpecFASProblem problem)
{
  PetscFunctionBeginUser;
  if (face->kind == FACE_HEAD) PetscCall(SpecFASProblemSetDirichlet(problem, NULL, SetOf(face), face->value));
  else PetscCall(SpecFASProblemSetInflow(problem, NULL, SetOf(face), face->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetBoundary(const Site *site, Range own, SpecFASProblem problem)
{
  const PetscInt most = site->numFaces;
  PetscInt       n    = 0, *cells, *sets;
  PetscReal     *halves, *areas, *centers;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc5(most, &cells, most, &sets, most, &halves, most, &areas, 3 * most, &centers));
  for (const Face *face = site->faces; face < site->faces + most; face++) {
    if (face->cell < own.first || face->cell >= own.end) continue;
    Center(site, face->cell, &centers[3 * n]);
    centers[3 * n + face->axis] += 0.5 * face->side * site->perMeter * site->spacing[face->axis];
    centers[3 * n + UP] = SiteFaceElevation(site, face);
    cells[n]            = face->cell - own.first;
    sets[n]             = SetOf(face);
    halves[n]           = SiteHalfTransmissibility(site, face->cell, face->axis);
    areas[n++]          = SiteArea(site, face->axis);
  }
  PetscCall(SpecFASProblemSetBoundaryFaces(problem, n, cells, halves, areas, centers, sets));
  PetscCall(PetscFree5(cells, sets, halves, areas, centers));
  for (int f = 0; f < most; f++)
    if (f == 0 || SetOf(&site->faces[f]) != SetOf(&site->faces[f - 1])) PetscCall(SetCondition(&site->faces[f], problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetPhysics(const Site *site, SpecFASProblem problem)
{
  PetscFunctionBeginUser;
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetFaceAverage(problem, site->upwind ? SPECFAS_AVERAGE_UPWIND : SPECFAS_AVERAGE_HARMONIC));
  for (int s = 0; s < site->numSoils; s++) {
    const Soil *soil = &site->soils[s];
    SpecFASLaw  law;

    PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
    PetscCall(SpecFASLawSetVanGenuchten(law, soil->alpha, soil->n, soil->airEntry));
    PetscCall(s ? SpecFASProblemSetRegionLaw(problem, s, law) : SpecFASProblemSetLaw(problem, law));
    PetscCall(SpecFASLawDestroy(&law));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A program that describes nothing. Its unknown is the total head less the offset. */
typedef struct {
  SpecFASProblem problem;
  Vec            offset, p;
} BlackBox;

static PetscErrorCode ComputeResidual(PETSC_UNUSED SNES snes, Vec x, Vec F, void *ctx)
{
  const BlackBox *box = ctx;

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(box->p, 1, x, box->offset));
  PetscCall(SpecFASProblemComputeResidual(box->problem, box->p, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeJacobian(PETSC_UNUSED SNES snes, Vec x, PETSC_UNUSED Mat J, Mat P, void *ctx)
{
  const BlackBox *box = ctx;

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(box->p, 1, x, box->offset));
  PetscCall(SpecFASProblemComputeJacobian(box->problem, box->p, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pose(BlackBox *box, Form form, SNES snes)
{
  Mat J;

  PetscFunctionBeginUser;
  if (form == DESCRIBED) PetscFunctionReturn(SNESSpecFASSetProblem(snes, box->problem));
  PetscCall(SpecFASProblemCreateMatrix(box->problem, &J));
  PetscCall(SNESSetFunction(snes, NULL, ComputeResidual, box));
  PetscCall(SNESSetJacobian(snes, J, J, ComputeJacobian, box));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pressure in pascals is absolute. */
static PetscErrorCode CreateBox(const Site *site, Range own, Form form, SpecFASProblem problem, BlackBox *box)
{
  PetscReal *offset;

  PetscFunctionBeginUser;
  box->problem = problem;
  PetscCall(SpecFASProblemCreateVec(problem, &box->offset));
  PetscCall(VecDuplicate(box->offset, &box->p));
  PetscCall(VecGetArray(box->offset, &offset));
  for (int c = own.first; c < own.end; c++)
    offset[c - own.first] = form == PRESSURE_HEAD ? SiteElevation(site, c, 0) - (site->perMeter > 1 ? 101325 : 0) : 0;
  PetscCall(VecRestoreArray(box->offset, &offset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tolerances are those of specfas-solve. */
static PetscErrorCode Solve(BlackBox *box, Form form, Vec x, Outcome *outcome)
{
  const double start = MPI_Wtime();
  PetscBool    ours;
  SNES         snes;

  PetscFunctionBeginUser;
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(Pose(box, form, snes));
  PetscCall(SNESSetType(snes, SNESSPECFAS));
  PetscCall(SNESSetTolerances(snes, PETSC_DEFAULT, 1e-8, 0, 200, PETSC_DEFAULT));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(VecAXPY(x, -1, box->offset));
  PetscCall(SNESSolve(snes, NULL, x));
  PetscCall(VecAXPY(x, 1, box->offset));
  outcome->seconds = MPI_Wtime() - start;
  PetscCall(SNESGetConvergedReason(snes, &outcome->reason));
  PetscCall(SNESGetIterationNumber(snes, &outcome->linearizations));
  PetscCall(SNESGetLinearSolveIterations(snes, &outcome->linearIterations));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESSPECFAS, &ours));
  if (ours) PetscCall(SNESSpecFASGetCounts(snes, &outcome->linearizations, &outcome->linearIterations, NULL));
  PetscCall(SNESDestroy(&snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SiteSolve(const Site *site, Form form, double p[], Outcome *outcome)
{
  SpecFASProblem problem = NULL;
  PetscMPIInt    rank, size;
  Range          own;
  BlackBox       box;
  Vec            x;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  own = (Range){site->numCells * rank / size, site->numCells * (rank + 1) / size};
  PetscCall(CreateCells(site, own, &problem));
  PetscCall(SetInterior(site, own, problem));
  PetscCall(SetBoundary(site, own, problem));
  PetscCall(SetPhysics(site, problem));
  for (int c = 0; c < site->numCells; c++) p[c] = c >= own.first && c < own.end ? site->start[c] : 0;
  PetscCall(SpecFASProblemCreateVec(problem, &x));
  PetscCall(VecPlaceArray(x, p + own.first));
  PetscCall(CreateBox(site, own, form, problem, &box));
  PetscCall(Solve(&box, form, x, outcome));
  PetscCall(VecDestroy(&box.offset));
  PetscCall(VecDestroy(&box.p));
  PetscCall(VecResetArray(x));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, p, site->numCells, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscCall(VecDestroy(&x));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
