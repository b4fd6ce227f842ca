#include "common/rectangle.h"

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
