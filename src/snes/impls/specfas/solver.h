/* The state of a SNESSPECFAS. */
#pragma once

#include <petsc/private/snesimpl.h>
#include "paper/coarsen/coarsen.h"
#include "dropin/model.h"
#include "paper/smoother/smoother.h"

enum { MAX_LEVELS = 16 };

/* A setting for each coarsening, of which the last repeats. Empty means the default. */
typedef struct {
  PetscInt count, values[MAX_LEVELS];
} LevelList;

/* Zero means the default throughout, but for maxBacktracks, where -1 does. */
typedef struct {
  SNESSpecFASVariant       variant;
  PetscInt                 levels;
  LevelList                factors, pressureModes, fluxModes;
  PetscReal                threshold;
  PetscBool                reuseAggregates;
  SNESSpecFASCycle         cycle;
  SNESSpecFASLinearization linearization;
  SNESSpecFASLinearSolver  fineSolver, coarseSolver;
  PetscReal                maxKappaChange;
  PetscInt                 maxBacktracks;
} Settings;

/* What must be built again. Each implies those before it. */
typedef enum { STALE_NOTHING, STALE_SMOOTHERS, STALE_SPACES, STALE_AGGREGATES } Stale;

/* A level, with its solver and its way to the next coarser one. */
typedef struct {
  Level      level;
  Smoother   smoother;
  Aggregates aggregates;
  Transfer   transfer;
  PetscReal *local;  /* workspace: a local array */
  PetscReal *byCell; /* on a coarse level, by own cell and ghost */
  PetscInt   numEigensolves;
} Stage;

typedef struct _n_Solver *Solver;
struct _n_Solver {
  SNES        snes;
  Settings    settings;
  PetscViewer monitor;
  EPS         eps;
  Model       model;

  SpecFASProblem   problem; /* the one that the hierarchy was built for */
  PetscObjectState graphState, resistanceState;
  Stale            stale;
  PetscBool        isThreeDimensional;
  PetscInt         numLevels;
  Stage            stages[MAX_LEVELS];
  PetscInt         numBuilds;
  PetscBool        hasUsedCoarseLevels; /* since they were built, or since the last cold start */

  PetscInt numLinearizations, numLinearIterations; /* on the finest level, in the last solve */
  PetscInt numLoggedIterations;                    /* those of them that the SNES has counted */
  PetscInt numEigensolves, numNewEigensolves;      /* made for the last solve, and since */
};

PetscErrorCode SNESCreate_SpecFAS(SNES snes);
PetscErrorCode SNESSetFromOptions_SpecFAS(SNES snes, CompatOptionItems PetscOptionsObject);
PetscErrorCode SNESView_SpecFAS(SNES snes, PetscViewer viewer);

/* The solver of snes: NULL if it is of another type, or an error. */
PetscErrorCode SNESQuerySolver(SNES snes, Solver *solver);
PetscErrorCode SNESGetSolver(SNES snes, Solver *solver);

/* Builds what is missing or out of date for the model's problem. */
PetscErrorCode HierarchyUpdate(Solver solver);
PetscErrorCode HierarchyDiscard(Solver solver, Stale what);

/* The settings with their defaults filled in. */
PetscBool        SolverIsTuned(Solver solver);
SNESSpecFASCycle SolverCycle(Solver solver);
PetscInt         SolverMaxBacktracks(Solver solver);
PetscInt         SolverFactor(Solver solver, PetscInt depth);
PetscInt         SolverClusterSize(Solver solver, PetscInt depth);
PetscBool        SolverWantsLevel(Solver solver, PetscInt depth);
CoarsenOptions   SolverCoarsenOptions(Solver solver, PetscInt depth);
SmootherOptions  SolverSmootherOptions(Solver solver, PetscInt depth);

static inline void SolverMarkStale(Solver solver, Stale what)
{
  if (what > solver->stale) solver->stale = what;
}

static inline PetscErrorCode SolverCheckChoice(Solver solver, const char what[], int choice, int last)
{
  PetscFunctionBegin;
  PetscCheck(choice >= 0 && choice <= last, PetscObjectComm((PetscObject)solver->snes), PETSC_ERR_ARG_OUTOFRANGE, "There is no %s %d", what,
             choice);
  PetscFunctionReturn(PETSC_SUCCESS);
}
