/* The state of the paper's variant. */
#pragma once

#include "paper/coarsen/coarsen.h"
#include "paper/smoother/smoother.h"
#include "solver.h"

/* A level, with its solver and its way to the next coarser one. */
typedef struct {
  Level      level;
  Smoother   smoother;
  Aggregates aggregates;
  Transfer   transfer;
  PetscReal *local; /* workspace: a local array */
  PetscInt   numEigensolves;
} Stage;

struct _n_Paper {
  SpecFASProblem   problem; /* the one that the levels were built for */
  PetscObjectState graphState, resistanceState;
  PetscInt         numLevels;
  Stage            stages[MAX_LEVELS];
  PetscInt         numBuilds;
};

PetscErrorCode PaperView(Solver solver, PetscViewer viewer);
PetscErrorCode PaperSolve(Solver solver);

/* The settings with their defaults filled in. */
PetscInt        PaperFactor(Solver solver, PetscInt depth);
PetscBool       PaperWantsLevel(Solver solver, PetscInt depth);
CoarsenOptions  PaperCoarsenOptions(Solver solver, PetscInt depth);
SmootherOptions PaperSmootherOptions(Solver solver, PetscInt depth);
