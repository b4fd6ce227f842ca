/* Small problems, and checks, that the tests of the problem module share. Everything lives on PETSC_COMM_WORLD. */
#pragma once

#include "problem/discretization.h"

/* Not PETSC_ERR_PLIB, whose value is the exit status of a skipped test. */
#define Expect(condition, ...) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_USER, __VA_ARGS__)

/* The call must fail on this rank, with the words in its message. */
#define ExpectError(call, words)                                                                                                           \
  do {                                                                                                                                     \
    PetscCall(FixtureCatchErrors());                                                                                                       \
    PetscCall(FixtureCheckCaught((call), words));                                                                                          \
  } while (0)

PetscErrorCode FixtureCatchErrors(void);
PetscErrorCode FixtureCheckCaught(PetscErrorCode error, const char words[]);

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

/* Options for the meshes of [0, 1] x [0, 2] and of that times [0, 3]. */
#define RECTANGLE "-dm_plex_box_faces 5,4 -dm_plex_box_upper 1,2 "
#define BOX       "-dm_plex_dim 3 -dm_plex_box_faces 3,2,2 -dm_plex_box_upper 1,2,3 "

/* A DMPlex from options. */
PetscErrorCode FixtureCreateMesh(const char options[], DM *dm);
/* Sets the problem's law from options. */
PetscErrorCode FixtureSetLaw(SpecFASProblem problem, const char options[]);
/* A new vector with f at the centers. */
PetscErrorCode FixtureSample(SpecFASProblem problem, SpecFASPointFn *f, void *ctx, Vec *values);
/* The largest difference between p and f at the centers. */
PetscErrorCode FixtureMaxError(SpecFASProblem problem, Vec p, SpecFASPointFn *f, void *ctx, PetscReal *error);
/* Newton with direct solves. */
PetscErrorCode FixtureCreateNewton(SpecFASProblem problem, SNES *snes);
/* From p as it is; it is an error not to converge. */
PetscErrorCode FixtureConverge(SNES snes, Vec p);
/* Into a new vector, from zero. */
PetscErrorCode FixtureSolve(SpecFASProblem problem, Vec *p);
/* The notices, and then the diagnosis at p unless that is NULL, must have the words or, if those are NULL, be empty. */
PetscErrorCode FixtureExpectReport(SpecFASProblem problem, Vec p, const char words[]);
/* 1 + 0.1 x + 0.2 y + 0.3 z */
SpecFASPointFn FixtureLinear;
/* The flow out of each active cell of the DMPlex must be its uniform source. */
PetscErrorCode FixtureCheckFluxes(DM dm, SpecFASProblem problem, Vec p, PetscReal source);
