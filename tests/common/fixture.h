/* Steps that the C tests share. Everything lives on PETSC_COMM_WORLD. */
#pragma once

#include "common/expect.h"
#include "common/rectangle.h"
#include "problem/discretization.h"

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
