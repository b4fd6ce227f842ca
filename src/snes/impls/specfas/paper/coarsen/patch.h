/* The linear flow problem of a level, M u = D^T p and D u = source, on a connected set of its cells on one rank.

   Flux leaves through given ports, which are half faces of the patch's cells on its surface; the rest of the surface is closed.
   Arrays over ports have a row for each mode of each port in turn, and count flux outward. Arrays over pressures have a row for
   each mode of each cell, from firstRow on. Both have a column for each right-hand side. */
#pragma once

#include "algebra/skyline.h"
#include "paper/level/level.h"

typedef struct {
  PetscInt        count, numRows;
  const PetscInt *halves;
} Ports;

typedef struct _n_Patch *Patch;
struct _n_Patch {
  Level     level;
  PetscInt  numCells, numRows;
  PetscInt *cells;    /* in breadth-first order, which keeps the band narrow */
  PetscInt *firstRow; /* by own cell of the level, or -1 outside the patch */
  PetscReal size;     /* the squared norm of the constant 1 */

  Skyline          skyline;
  PetscInt         numColumns; /* of the last solve */
  const PetscReal *pressure;   /* its result */

  /* On coarse levels, each cell's condensed equations and unknowns, and each face's multipliers. */
  size_t   *matrixStart;
  PetscInt *unknownStart, *firstMultiplier;
  Buffer    matrices, unknowns, multipliers, numbers, sums;
};

PetscErrorCode PatchCreate(Level level, Patch *patch);
PetscErrorCode PatchFactor(Patch patch, PetscInt numCells, const PetscInt cells[]);
/* pressure holds the sources, to which a uniform one is added to balance the outflow, and returns pressures of mean zero. */
PetscErrorCode PatchSolve(Patch patch, PetscInt numColumns, Ports ports, const PetscReal outflow[], PetscReal pressure[],
                          PetscReal portPressure[]);
/* The flux of the last solve out through a half face inside the patch. Its pressures must still be in place. */
void           PatchGetOutflow(Patch patch, PetscInt half, PetscReal outflow[]);
PetscErrorCode PatchDestroy(Patch *patch);

static inline PetscBool PatchHasCell(Patch patch, PetscInt cell)
{
  return (PetscBool)(GraphOwnsCell(patch->level->graph, cell) && patch->firstRow[cell] >= 0);
}

/* The finest level solves for the cells' pressures, and a coarse level for multipliers on the faces. Sources must be balanced. */
PetscErrorCode PatchFactorTwoPoint(Patch patch);
PetscErrorCode PatchSolveTwoPoint(Patch patch, Ports ports, const PetscReal outflow[], PetscReal pressure[], PetscReal portPressure[]);
void           PatchGetOutflowTwoPoint(Patch patch, PetscInt half, PetscReal outflow[]);
PetscErrorCode PatchFactorHybrid(Patch patch);
PetscErrorCode PatchSolveHybrid(Patch patch, Ports ports, const PetscReal outflow[], PetscReal pressure[], PetscReal portPressure[]);
void           PatchGetOutflowHybrid(Patch patch, PetscInt half, PetscReal outflow[]);
