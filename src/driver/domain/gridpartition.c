/* Divides a grid into one box a rank by recursive bisection, and links each box to its neighbors. */
#include "domain/grid.h"

/* Visits the file's cells, not the refined ones. */
static double CountActive(const Grid *grid, const char active[], const Box *box)
{
  Box    coarse;
  double count = 0;

  if (!active || !BoxCountPositions(box)) return (double)BoxCountPositions(box);
  for (int axis = 0; axis < 3; axis++) {
    coarse.lower[axis] = box->lower[axis] / grid->refinement[axis];
    coarse.upper[axis] = (box->upper[axis] - 1) / grid->refinement[axis] + 1;
  }
  for (BoxCursor at = BoxStart(&coarse); BoxNext(&coarse, &at);) {
    PetscInt first[3], overlap = 1;

    for (int axis = 0; axis < 3; axis++) {
      first[axis] = at.index[axis] * grid->refinement[axis];
      overlap *= PetscMin(first[axis] + grid->refinement[axis], box->upper[axis]) - PetscMax(first[axis], box->lower[axis]);
    }
    if (active[GridFilePosition(grid, first)]) count += (double)overlap;
  }
  return count;
}

typedef struct {
  PetscInt axis, index;
  double   cost;
} Cut;

/* The plane along one axis that comes closest to leaving the wanted cells below it. It costs the cells that it touches, and the
   cells by which it misses. */
static Cut FindCut(const Grid *grid, const char active[], const Box *box, PetscInt axis, double wanted)
{
  Box    plane = *box;
  double below = 0;

  for (PetscInt index = box->lower[axis]; index < box->upper[axis]; index++) {
    double count;

    plane.lower[axis] = index;
    plane.upper[axis] = index + 1;
    count             = CountActive(grid, active, &plane);
    if (below + count >= wanted) {
      const double shortfall = wanted - below, excess = below + count - wanted;

      return (Cut){axis, shortfall < excess ? index : index + 1, count + PetscMin(shortfall, excess)};
    }
    below += count;
  }
  return (Cut){axis, box->upper[axis], below};
}

PetscErrorCode GridPartition(Grid *grid, const char active[])
{
  PetscMPIInt rank, size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  grid->box = (Box){{0, 0, 0}, {grid->size[0], grid->size[1], grid->size[2]}};
  while (size > 1) {
    const PetscMPIInt lowerRanks = size / 2;
    const double      wanted     = CountActive(grid, active, &grid->box) * lowerRanks / size;
    Cut               best       = {.cost = INFINITY};

    for (PetscInt axis = 0; axis < grid->dim; axis++) {
      const Cut cut = FindCut(grid, active, &grid->box, axis, wanted);

      if (cut.cost < best.cost) best = cut;
    }
    if (rank < lowerRanks) {
      grid->box.upper[best.axis] = best.index;
      size                       = lowerRanks;
    } else {
      grid->box.lower[best.axis] = best.index;
      rank -= lowerRanks;
      size -= lowerRanks;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool BoxContains(const Box *box, const PetscInt index[3])
{
  for (int axis = 0; axis < 3; axis++) {
    if (index[axis] < box->lower[axis] || index[axis] >= box->upper[axis]) return false;
  }
  return true;
}

/* Numbers the ghosts, and gives each its owner and its position in the owner's box. */
static PetscErrorCode ListGhosts(Grid *grid, const char active[], PetscInt numCells, const Box boxes[], PetscSFNode owners[])
{
  PetscMPIInt owner = 0;

  PetscFunctionBegin;
  for (PetscInt axis = 0; axis < grid->dim; axis++) {
    const Box plane = GridPlaneBeyond(grid, axis);

    PetscCall(PetscMalloc1(BoxCountPositions(&plane), &grid->ghostAt[axis]));
    for (BoxCursor at = BoxStart(&plane); BoxNext(&plane, &at);) {
      grid->ghostAt[axis][at.position] = -1;
      if (active && !active[GridFilePosition(grid, at.index)]) continue;
      if (!BoxContains(&boxes[owner], at.index)) owner = 0;
      while (!BoxContains(&boxes[owner], at.index)) owner++;
      owners[grid->numGhosts]          = (PetscSFNode){owner, BoxPosition(&boxes[owner], at.index)};
      grid->ghostAt[axis][at.position] = numCells + grid->numGhosts++;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridConnect(Grid *grid, const char active[], PetscInt numCells)
{
  PetscMPIInt  size;
  PetscInt     room = 1, *ownersCell;
  Box         *boxes;
  PetscSFNode *owners;
  PetscSF      byPosition;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  PetscCallMPI(MPI_Scan(&numCells, &grid->firstCell, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  grid->firstCell -= numCells;
  for (PetscInt axis = 0; axis < grid->dim; axis++) {
    const Box plane = GridPlaneBeyond(grid, axis);

    room += BoxCountPositions(&plane);
  }
  PetscCall(PetscMalloc3(size, &boxes, room, &owners, room, &ownersCell));
  PetscCallMPI(MPI_Allgather(&grid->box, 6, MPIU_INT, boxes, 6, MPIU_INT, PETSC_COMM_WORLD));
  PetscCall(ListGhosts(grid, active, numCells, boxes, owners));

  PetscCall(PetscSFCreate(PETSC_COMM_WORLD, &byPosition));
  PetscCall(
      PetscSFSetGraph(byPosition, BoxCountPositions(&grid->box), grid->numGhosts, NULL, PETSC_COPY_VALUES, owners, PETSC_COPY_VALUES));
  PetscCall(PetscSFBcastBegin(byPosition, MPIU_INT, grid->cellAt, ownersCell, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(byPosition, MPIU_INT, grid->cellAt, ownersCell, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&byPosition));

  for (PetscInt ghost = 0; ghost < grid->numGhosts; ghost++) owners[ghost].index = ownersCell[ghost];
  PetscCall(PetscSFCreate(PETSC_COMM_WORLD, &grid->ghostSF));
  PetscCall(PetscSFSetGraph(grid->ghostSF, numCells, grid->numGhosts, NULL, PETSC_COPY_VALUES, owners, PETSC_COPY_VALUES));
  PetscCall(PetscFree3(boxes, owners, ownersCell));
  PetscFunctionReturn(PETSC_SUCCESS);
}
