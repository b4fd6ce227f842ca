/* A Cartesian grid, of which each rank holds a box. Indices count refined cells, and z points up; a 2D grid is one cell thick. */
#pragma once

#include "domain/domain.h"

/* The upper end is excluded. */
typedef struct {
  PetscInt lower[3], upper[3];
} Box;

typedef struct {
  PetscInt   dim;
  PetscInt   size[3];
  PetscReal *edges[3], *widths[3]; /* by index */
  PetscInt   refinement[3];
  PetscInt   fileShape[3];
  PetscInt   bottomLayer; /* of the file, counted from 0 at its top */

  Box       box;
  PetscInt  firstCell;  /* global number */
  PetscInt *cellAt;     /* by position in the box, x fastest: the local cell, or -1 if it is inactive */
  PetscInt *positionOf; /* by local cell */
  PetscInt  numGhosts;  /* active cells beyond the box's upper sides; as cells they follow the local ones */
  PetscSF   ghostSF;    /* from local cells to ghosts */
  PetscInt *ghostAt[3]; /* like cellAt, for the plane beyond each upper side */
} Grid;

/* A step of the walk over a box, from BoxStart() while BoxNext(). */
typedef struct {
  PetscInt index[3], position;
} BoxCursor;

static inline PetscInt BoxExtent(const Box *box, PetscInt axis)
{
  return box->upper[axis] - box->lower[axis];
}

static inline PetscInt BoxCountPositions(const Box *box)
{
  return BoxExtent(box, 0) * BoxExtent(box, 1) * BoxExtent(box, 2);
}

static inline PetscInt BoxPosition(const Box *box, const PetscInt index[3])
{
  return index[0] - box->lower[0] + BoxExtent(box, 0) * (index[1] - box->lower[1] + BoxExtent(box, 1) * (index[2] - box->lower[2]));
}

static inline BoxCursor BoxStart(const Box *box)
{
  return (BoxCursor){{box->lower[0] - 1, box->lower[1], box->lower[2]}, -1};
}

static inline bool BoxNext(const Box *box, BoxCursor *at)
{
  for (int axis = 0; axis < 3 && ++at->index[axis] == box->upper[axis]; axis++) at->index[axis] = box->lower[axis];
  return ++at->position < BoxCountPositions(box);
}

static inline PetscInt GridFilePosition(const Grid *grid, const PetscInt index[3])
{
  const PetscInt layer = grid->bottomLayer - index[2] / grid->refinement[2];

  return index[0] / grid->refinement[0] + grid->fileShape[0] * (index[1] / grid->refinement[1] + grid->fileShape[1] * layer);
}

static inline PetscReal GridCoordinate(const Grid *grid, PetscInt axis, PetscInt index, PetscReal fraction)
{
  return fraction == 0.5 ? grid->edges[axis][index] + grid->widths[axis][index] / 2 : grid->edges[axis][index + (fraction > 0)];
}

/* The plane beyond the box's upper side, which is empty at the end of the grid. */
static inline Box GridPlaneBeyond(const Grid *grid, PetscInt axis)
{
  Box plane = grid->box;

  plane.lower[axis] = plane.upper[axis];
  if (BoxCountPositions(&grid->box) && plane.upper[axis] < grid->size[axis]) plane.upper[axis]++;
  return plane;
}

/* gridaxes.c */
PetscErrorCode GridSetAxes(const Domain *domain, const Preset *preset, Grid *grid);

/* gridpartition.c. active is by position in the file, or NULL if every cell is. */
PetscErrorCode GridPartition(Grid *grid, const char active[]);
PetscErrorCode GridConnect(Grid *grid, const char active[], PetscInt numCells);

/* gridfaces.c */
PetscErrorCode GridListBoundaryFaces(Domain *domain);
PetscErrorCode GridSetInteriorFaces(Domain *domain);
PetscErrorCode GridSetBoundaryFaces(Domain *domain);
PetscErrorCode GridComputeFlow(const Domain *domain, Vec p, PetscReal outflow[], PetscReal velocity[]);
