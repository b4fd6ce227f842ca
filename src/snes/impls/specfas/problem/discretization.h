/* What the solver reads of a problem: the two-point equations that SpecFASProblemSetUp() makes of its description,

     F_c = (sum of fluxes out of c) + volume_c s(c, p_c) - load_c,
     flux = (p_0 - p_1) / (resistance_0 / kappa_0 + resistance_1 / kappa_1).

   With upwinding both kappas are those of the side with the higher p. Closed faces, inflow faces and faces that conduct nothing
   are not in the graph. An inactive cell has no face, F = 0 and a unit row in the Jacobian. A held cell has F = conductance (p - its pressure), and its
   neighbors see that pressure whatever a vector holds.

   An outlet is a way out of the unknowns: a boundary face of the graph, or after those a half face toward a held cell. */
#pragma once

#include "package.h"
#include "base/graph.h"

/* How the flow through a boundary face of the graph depends on its cell. ProblemEvaluateOutflow() knows them all. */
typedef enum {
  BOUNDARY_DIRICHLET, /* also a pin, and a seepage face below its stage */
  BOUNDARY_INFLOW,    /* of a condition only: it is a load */
  BOUNDARY_HELD,      /* toward a held cell; its resistance includes that cell's half */
  BOUNDARY_LEAKAGE,   /* Dirichlet behind a further resistance */
  BOUNDARY_DRAIN,     /* leakage, but only outward */
  BOUNDARY_SEEPAGE,   /* Dirichlet at h = 0, but only outward */
  BOUNDARY_RAIN,      /* Dirichlet at h = 0, but inward no more than the rain */
  BOUNDARY_DRAINAGE,  /* outward, in proportion to kappa */
  BOUNDARY_FUNCTION   /* the user's */
} BoundaryKind;

typedef struct {
  Graph            graph;
  PetscInt         dim;
  PetscReal       *resistance;        /* by half face: 1 / half transmissibility, finite; positive, but 0 on the outside */
  PetscReal       *boundaryPressure;  /* by outlet: outside it; at h = 0 if it has none */
  PetscReal       *boundaryElevation; /* likewise; 0 without gravity */
  BoundaryKind    *boundaryKind;      /* likewise */
  PetscInt         numOutlets;
  PetscInt        *heldHalves; /* by outlet after the boundary faces, ascending by cell and then half */
  PetscBool       *isHeld;     /* by own cell and ghost; NULL if no rank holds a cell */
  const PetscReal *volume;     /* by own cell */
  PetscReal       *elevation;  /* by own cell; 0 without gravity */
  PetscReal       *load;       /* by own cell: source times volume, plus given inflow */
  const PetscInt  *region;     /* by own cell, or NULL on all ranks */
  PetscBool       *active;     /* by own cell */
  SpecFASAverage   average;
  PetscBool        gravity, hasCellTerm;
  PetscBool        unknownIsHead; /* vectors hold p - elevation + headDatum; see PressureOf() */
  PetscReal        headDatum;
  PetscBool        hasConstantLaw; /* in every cell of every rank */
  PetscBool        hasOtherKinds;  /* a boundary face of some rank does not act as a Dirichlet face with boundaryKappa */
  PetscBool        isTimeStep;     /* the cell term includes the change of storage, as a TS last stated it */

  /* By own cell and ghost, at the state last given to ProblemSetState(). */
  PetscReal *pressure, *kappa, *kappaSlope;
  PetscReal *boundaryKappa; /* by outlet: its cell's law at the boundary's head, or the held cell's kappa */

  /* These change on all ranks at once, and only if the contents did: of graph or region; of those or resistance.
     No two problems share a value. */
  PetscObjectState graphState, resistanceState;
} Discretization;

/* What a Jacobian keeps of kappa's slope. */
typedef enum {
  SLOPES_NONE,    /* Picard */
  SLOPES_ALL,     /* Newton */
  SLOPES_MONOTONE /* as much as leaves an M-matrix: a wetter cell downstream must not draw more */
} Slopes;

/* For the model of a program whose unknown is the pressure head plus a datum. Call it before the problem is evaluated. */
void ProblemTakeHeadsAsUnknowns(SpecFASProblem problem, PetscReal datum);

/* The pressure of an own cell whose entry in a vector is u. */
static inline PetscReal PressureOf(const Discretization *discretization, PetscInt cell, PetscReal u)
{
  return discretization->unknownIsHead ? u - discretization->headDatum + discretization->elevation[cell] : u;
}

static inline PetscBool IsHeld(const Discretization *discretization, PetscInt cell)
{
  return (PetscBool)(discretization->isHeld && cell >= 0 && discretization->isHeld[cell]);
}

/* Whether an own cell's pressure is for the flow to decide. */
static inline PetscBool IsFree(const Discretization *discretization, PetscInt cell)
{
  return (PetscBool)(discretization->active[cell] && !IsHeld(discretization, cell));
}

/* Collective. Brings the problem up to date, cheaply if it is. The address lasts as long as the problem, the arrays until its next change. */
PetscErrorCode ProblemGetDiscretization(SpecFASProblem problem, const Discretization **discretization);
/* Collective. The same check as SpecFASProblemSetUp(), for a problem that no user gave and whose faults are no error. */
PetscErrorCode ProblemIsSound(SpecFASProblem problem, PetscBool *isSound);

/* Not collective, and for own cells: kappa at the head h; s per unit volume at the pressure p. slope may be NULL. */
PetscErrorCode ProblemEvaluateKappa(SpecFASProblem problem, PetscInt cell, PetscReal h, PetscReal *kappa, PetscReal *slope);
PetscErrorCode ProblemEvaluateCellTerm(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *s, PetscReal *slope);

/* The size of the terms whose difference is the storage in s. */
PetscReal ProblemStorageRate(SpecFASProblem problem, PetscInt cell);

/* A cell as a boundary face sees it. On the finest level the conductance is the face's half transmissibility; a coarse cell's center
   is farther from the face, and its conductance less. */
typedef struct {
  PetscReal      conductance, pressure, kappa;
  SpecFASAverage average;
} BoundaryCell;

/* What leaves a cell through a boundary face, and its derivatives by the cell's pressure and by its kappa. */
typedef struct {
  PetscReal flux, byPressure, byKappa;
} Outflow;

/* Not collective, and after ProblemSetState(). face is an outlet. */
PetscErrorCode ProblemEvaluateOutflow(SpecFASProblem problem, PetscInt face, const BoundaryCell *cell, Outflow *outflow);
/* The least and the greatest pressure that the maximum principle allows in a solution of F(p) = rhs, or -+PETSC_MAX_REAL.
   rhs may be NULL. */
PetscErrorCode ProblemGetPressureBounds(SpecFASProblem problem, Vec rhs, PetscReal bounds[2]);

/* Evaluates the law at p, unless p holds the same values as last time and nothing else has changed. */
PetscErrorCode ProblemSetState(SpecFASProblem problem, Vec p);
/* The flux through every face of the graph at that state. */
PetscErrorCode ProblemComputeGraphFluxes(SpecFASProblem problem, PetscReal byFace[]);
/* The Jacobian, in which a face whose kappa is exactly zero conducts with kappaFloor instead. */
PetscErrorCode ProblemLinearize(SpecFASProblem problem, Vec p, Slopes slopes, PetscReal kappaFloor, Mat J);

/* The problem or model set on snes, or NULL, and whether it is what gives snes its residual now. */
PetscErrorCode SNESQueryProblem(SNES snes, SpecFASProblem *problem, PetscBool *givesResidual);
