/* A small heterogeneous problem with its solver, for the tests of the solver. */
#pragma once

#include "common/fixture.h"
#include "paper/variant/paper.h"

typedef struct {
  Rectangle    rectangle;
  PetscOptions options;
  SNES         snes;
  Solver       solver;
  Vec          p;
  PetscRandom  random;
} Sample;

/* options are the solver's and the law's, and -gravity, -upwind and -term; they are private to the sample. */
PetscErrorCode SampleSetUp(Sample *sample, PetscInt nx, PetscInt ny, const char options[]);
/* From zero; returns the reason. */
PetscErrorCode SampleSolve(Sample *sample, SNESConvergedReason *reason);
/* sample->p must solve the problem with the right-hand side b, which may be NULL, to this fraction of the residual at zero. */
PetscErrorCode SampleExpectSolved(Sample *sample, Vec b, PetscReal tolerance);
PetscErrorCode SampleReset(Sample *sample);
