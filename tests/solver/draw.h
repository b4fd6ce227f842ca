/* Random problems. Every rank draws the whole of one from its seed, and lists its own part. */
#pragma once

#include <specfas.h>
#include "compat.h"

typedef struct {
  uint64_t  state;
  PetscInt  numCells;
  PetscReal contrast; /* of K0, at most */
  char      summary[256];
} Draw;

/* Uniform on [low, high), and on 0 ... n - 1. */
PetscReal DrawReal(Draw *draw, PetscReal low, PetscReal high);
PetscInt  DrawInt(Draw *draw, PetscInt n);

/* A connected graph with a random partition, law, average, boundary values and sources. */
PetscErrorCode DrawProblem(Draw *draw, MPI_Comm comm, SpecFASProblem *problem);
