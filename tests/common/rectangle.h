/* A rectangular problem on PETSC_COMM_WORLD, described by lists. */
#pragma once

#include "package.h"

/* Sides of a rectangle, numbered as in the "Face Sets" of a DMPlex box. */
enum { BOTTOM = 1, RIGHT, TOP, LEFT };

typedef enum {
  LIST_AT_HOME,  /* each face on the rank of its lower cell */
  LIST_SCATTERED /* on any rank, either way round, and some split in two */
} Listing;

typedef PetscReal Permeability(PetscReal x, PetscReal y);

/* A rectangle of nx by ny cells, x fastest, as lists. K0 may be NULL for 1. */
typedef struct {
  PetscInt       nx, ny;
  PetscReal      width, height;
  Permeability  *K0;
  Listing        listing;
  SpecFASProblem problem;
  PetscInt       firstCell, numCells, numInterior, numBoundary;
  PetscInt      *interiorCells, *boundaryCells;
} Rectangle;

/* Creates the problem, or lists its faces again if it has one. */
PetscErrorCode RectangleSetUp(Rectangle *rectangle);
PetscErrorCode RectangleReset(Rectangle *rectangle);
