/* The state of a SNESSPECFAS, and what it asks of a variant. */
#pragma once

#include <petsc/private/snesimpl.h>
#include "base/eigensolver.h"
#include "dropin/model.h"
#include "settings.h"

/* What must be built again. Each implies those before it. */
typedef enum { STALE_NOTHING, STALE_SMOOTHERS, STALE_SPACES, STALE_AGGREGATES } Stale;

typedef struct _n_Solver *Solver;
typedef struct _n_Paper  *Paper;
typedef struct _n_Tuned  *Tuned;

typedef struct {
  PetscErrorCode (*create)(Solver);
  PetscErrorCode (*destroy)(Solver);
  /* Discards what is stale, and builds what every solve needs. */
  PetscErrorCode (*update)(Solver);
  /* Iterates from the SNES's solution, whose residual is known. */
  PetscErrorCode (*solve)(Solver);
  PetscErrorCode (*view)(Solver, PetscViewer);
  /* Not collective: how many levels there are now, or 0. */
  PetscErrorCode (*peekLevels)(Solver, PetscInt *);
  /* Builds any levels that were put off, and gives 0 if that cannot be done yet. The last two take only levels that exist. */
  PetscErrorCode (*countLevels)(Solver, PetscInt *);
  PetscErrorCode (*getLevelSolvers)(Solver, PetscInt, SNES *, KSP *);
  PetscErrorCode (*getAggregates)(Solver, PetscInt, PetscReal[]);
} Variant;
extern const Variant tunedVariant, paperVariant;

struct _n_Solver {
  SNES      snes;
  Settings  settings;
  EPS       eps;
  Model     model;
  Stale     stale;
  PetscBool isSolving, hasKrylovDefaults;

  const Variant *variant; /* the one that has state, or NULL */
  Paper          paper;
  Tuned          tuned;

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

/* Brings the variant up to date with the settings and the problem. */
PetscErrorCode SolverUpdate(Solver solver);
/* The first records an iteration and runs the convergence test. A variant may then amend the reason before the second. */
PetscErrorCode SolverBeginIteration(Solver solver, PetscInt iteration, PetscReal stepNorm, PetscReal norm);
PetscErrorCode SolverEndIteration(Solver solver);

static inline SNESSpecFASCycle SolverCycle(Solver solver)
{
  const Settings *settings = &solver->settings;

  return settings->variant == SNES_SPECFAS_PAPER && settings->cycle == SNES_SPECFAS_CYCLE_DEFAULT ? SNES_SPECFAS_CYCLE_V : settings->cycle;
}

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
