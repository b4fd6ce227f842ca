static const char help[] = "Transient infiltration into a sand column: Richards' equation through TS on a DMPlex.\n\
The program knows nothing of specfas. To take its time steps with specfas, run it with\n\
  -dll_append /path/to/libspecfas.so -snes_type specfas\n\n";

/* d theta(h) / dt = div(K(h) grad(h + z)), in centimeters and seconds, on the first test problem of Celia, Bouloutas and Zarba,
   Water Resources Research 26 (1990), 1483-1496. The unknown is the pressure head h, but TS differences the water content theta, so
   the scheme conserves mass. PETSc finds the Jacobian by coloring. */
#include <petscdmplex.h>
#include <petscts.h>

static const PetscReal height = 40, dryHead = -61.5, wetHead = -20.7;

/* Between two cells, numbered as in a local vector; or between cell[0] and the top or bottom, where cell[1] is negative. */
typedef struct {
  PetscInt  cell[2];
  PetscReal shape; /* area over distance */
  PetscReal drop;  /* z on side 0 less z on side 1 */
  PetscReal boundaryHead;
} Face;

typedef struct {
  PetscInt  numFaces;
  Face     *faces;
  Vec       volume;
  PetscReal infiltrated; /* the net inflow so far */
} Column;

static PetscReal WaterContent(PetscReal h)
{
  return 0.075 + (0.287 - 0.075) / (1 + PetscPowReal(PetscMax(-h, 0), 3.96) / 1.611e6);
}

static PetscReal Conductivity(PetscReal h)
{
  return 0.00944 / (1 + PetscPowReal(PetscMax(-h, 0), 4.74) / 1.175e6);
}

/* From side 0 to side 1. */
static PetscReal Flux(const Face *face, const PetscScalar h[])
{
  const PetscReal h0 = h[face->cell[0]], h1 = face->cell[1] < 0 ? face->boundaryHead : h[face->cell[1]];

  return face->shape * (Conductivity(h0) + Conductivity(h1)) / 2 * (h0 - h1 + face->drop);
}

/* A column 4 cm wide with one unknown a cell, and one layer of the neighboring ranks' cells. */
static PetscErrorCode CreateMesh(DM *dm)
{
  const PetscInt numComponents = 1, byDimension[] = {0, 0, 1};
  PetscSection   section;

  PetscFunctionBeginUser;
  PetscCall(DMCreate(PETSC_COMM_WORLD, dm));
  PetscCall(DMSetType(*dm, DMPLEX));
  PetscCall(DMSetFromOptions(*dm));
  PetscCall(DMSetNumFields(*dm, 1));
  PetscCall(DMSetAdjacency(*dm, 0, PETSC_TRUE, PETSC_FALSE));
  PetscCall(DMPlexCreateSection(*dm, NULL, &numComponents, byDimension, 0, NULL, NULL, NULL, NULL, &section));
  PetscCall(DMSetLocalSection(*dm, section));
  PetscCall(DMCreateDS(*dm));
  PetscCall(PetscSectionDestroy(&section));
  PetscFunctionReturn(0);
}

/* Appends the face, unless it is on a side of the column. */
static PetscErrorCode AddFace(DM dm, PetscInt point, Column *column)
{
  Face           *face = column->faces + column->numFaces;
  const PetscInt *support;
  PetscInt        numCells;
  PetscReal       area, ends[2][3], volume;

  PetscFunctionBeginUser;
  PetscCall(DMPlexGetSupportSize(dm, point, &numCells));
  PetscCall(DMPlexGetSupport(dm, point, &support));
  PetscCall(DMPlexComputeCellGeometryFVM(dm, point, &area, ends[1], NULL));
  if (numCells == 1 && ends[1][1] > PETSC_SMALL && ends[1][1] < height - PETSC_SMALL) PetscFunctionReturn(0);
  face->cell[1] = -1;
  for (PetscInt side = 0; side < numCells; side++) {
    PetscCall(DMPlexGetPointLocal(dm, support[side], &face->cell[side], NULL));
    PetscCall(DMPlexComputeCellGeometryFVM(dm, support[side], &volume, ends[side], NULL));
  }
  face->drop         = ends[0][1] - ends[1][1];
  face->shape        = area / PetscHypotReal(ends[0][0] - ends[1][0], face->drop);
  face->boundaryHead = face->drop < 0 ? wetHead : dryHead;
  column->numFaces++;
  PetscFunctionReturn(0);
}

static PetscErrorCode CreateColumn(DM dm, Column *column)
{
  PetscInt first, end;

  PetscFunctionBeginUser;
  PetscCall(DMGetCoordinatesLocalSetUp(dm));
  PetscCall(DMPlexGetHeightStratum(dm, 1, &first, &end));
  PetscCall(PetscMalloc1(end - first, &column->faces));
  for (PetscInt point = first; point < end; point++) PetscCall(AddFace(dm, point, column));
  PetscCall(DMPlexGetHeightStratum(dm, 0, &first, &end));
  PetscCall(DMCreateGlobalVector(dm, &column->volume));
  for (PetscInt point = first; point < end; point++) {
    PetscInt  cell;
    PetscReal volume;

    PetscCall(DMPlexGetPointGlobal(dm, point, &cell, NULL));
    PetscCall(DMPlexComputeCellGeometryFVM(dm, point, &volume, NULL, NULL));
    if (cell >= 0) PetscCall(VecSetValue(column->volume, cell, volume, INSERT_VALUES));
  }
  PetscCall(VecAssemblyBegin(column->volume));
  PetscCall(VecAssemblyEnd(column->volume));
  PetscFunctionReturn(0);
}

/* The volume of water in each cell. */
static PetscErrorCode FormWater(TS ts PETSC_UNUSED, Vec head, Vec water, void *ctx)
{
  PetscScalar *entries;
  PetscInt     numCells;

  PetscFunctionBeginUser;
  PetscCall(VecCopy(head, water));
  PetscCall(VecGetLocalSize(water, &numCells));
  PetscCall(VecGetArray(water, &entries));
  for (PetscInt c = 0; c < numCells; c++) entries[c] = WaterContent(entries[c]);
  PetscCall(VecRestoreArray(water, &entries));
  PetscCall(VecPointwiseMult(water, water, ((Column *)ctx)->volume));
  PetscFunctionReturn(0);
}

/* Each cell's net outflow, or with boundaryOnly the part of it that leaves the column. */
static PetscErrorCode FormOutflow(TS ts, const Column *column, Vec head, PetscBool boundaryOnly, Vec outflow)
{
  DM                 dm;
  Vec                localHead, localOutflow;
  const PetscScalar *h;
  PetscScalar       *out;

  PetscFunctionBeginUser;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMGetLocalVector(dm, &localHead));
  PetscCall(DMGetLocalVector(dm, &localOutflow));
  PetscCall(DMGlobalToLocal(dm, head, INSERT_VALUES, localHead));
  PetscCall(VecZeroEntries(localOutflow));
  PetscCall(VecGetArrayRead(localHead, &h));
  PetscCall(VecGetArray(localOutflow, &out));
  for (const Face *face = column->faces; face < column->faces + column->numFaces; face++) {
    const PetscReal flux = boundaryOnly && face->cell[1] >= 0 ? 0 : Flux(face, h);

    out[face->cell[0]] += flux;
    if (face->cell[1] >= 0) out[face->cell[1]] -= flux;
  }
  PetscCall(VecRestoreArray(localOutflow, &out));
  PetscCall(VecRestoreArrayRead(localHead, &h));
  PetscCall(DMLocalToGlobal(dm, localOutflow, INSERT_VALUES, outflow));
  PetscCall(DMRestoreLocalVector(dm, &localOutflow));
  PetscCall(DMRestoreLocalVector(dm, &localHead));
  PetscFunctionReturn(0);
}

static PetscErrorCode FormResidual(TS ts, PetscReal time PETSC_UNUSED, Vec head, Vec waterRate, Vec F, void *ctx)
{
  PetscFunctionBeginUser;
  PetscCall(FormOutflow(ts, ctx, head, PETSC_FALSE, F));
  PetscCall(VecAXPY(F, 1, waterRate));
  PetscFunctionReturn(0);
}

/* Backward Euler takes a step's fluxes at its end. */
static PetscErrorCode CountInflow(TS ts, PetscInt step, PetscReal time, Vec head, void *ctx)
{
  Column     *column = ctx;
  Vec         outflow;
  PetscReal   previousTime;
  PetscScalar rate;

  PetscFunctionBeginUser;
  if (step <= 0) PetscFunctionReturn(0);
  PetscCall(TSGetPrevTime(ts, &previousTime));
  PetscCall(VecDuplicate(head, &outflow));
  PetscCall(FormOutflow(ts, column, head, PETSC_TRUE, outflow));
  PetscCall(VecSum(outflow, &rate));
  column->infiltrated -= (time - previousTime) * rate;
  PetscCall(VecDestroy(&outflow));
  PetscFunctionReturn(0);
}

static PetscErrorCode SumWater(Column *column, Vec head, PetscScalar *total)
{
  Vec water;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(head, &water));
  PetscCall(FormWater(NULL, head, water, column));
  PetscCall(VecSum(water, total));
  PetscCall(VecDestroy(&water));
  PetscFunctionReturn(0);
}

static PetscErrorCode CreateStepper(DM dm, Column *column, TS *ts)
{
  TSAdapt adapt;

  PetscFunctionBeginUser;
  PetscCall(TSCreate(PETSC_COMM_WORLD, ts));
  PetscCall(TSSetDM(*ts, dm));
  PetscCall(TSSetIFunction(*ts, NULL, FormResidual, column));
  PetscCall(TSSetTransientVariable(*ts, FormWater, column));
  PetscCall(TSMonitorSet(*ts, CountInflow, column, NULL));
  PetscCall(TSSetType(*ts, TSBDF));
  PetscCall(TSBDFSetOrder(*ts, 1));
  PetscCall(TSGetAdapt(*ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(TSSetTimeStep(*ts, 10));
  PetscCall(TSSetMaxTime(*ts, 360));
  PetscCall(TSSetExactFinalTime(*ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetFromOptions(*ts));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  Column      column = {0};
  DM          dm;
  TS          ts;
  Vec         head;
  PetscScalar before, after;

  /* Options set before PetscInitialize() are defaults, which the command line overrides. */
  PetscCall(PetscOptionsInsertString(NULL, "-dm_plex_simplex 0 -dm_plex_box_faces 4,40 -dm_plex_box_upper 4,40 -dm_distribute_overlap 1"));
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(CreateMesh(&dm));
  PetscCall(CreateColumn(dm, &column));
  PetscCall(CreateStepper(dm, &column, &ts));
  PetscCall(DMCreateGlobalVector(dm, &head));
  PetscCall(VecSet(head, dryHead));

  PetscCall(SumWater(&column, head, &before));
  PetscCall(TSSolve(ts, head));
  PetscCall(SumWater(&column, head, &after));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Infiltrated: %.9f cm^2\nStored:      %.9f cm^2\n", (double)column.infiltrated,
                        (double)(after - before)));

  PetscCall(VecDestroy(&head));
  PetscCall(TSDestroy(&ts));
  PetscCall(VecDestroy(&column.volume));
  PetscCall(PetscFree(column.faces));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}
