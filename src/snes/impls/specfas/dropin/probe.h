/* Evaluates a program at states of our choosing, and leaves no trace of it in the SNES.

   States and results are arrays by own cell. A result may be NaN or infinite, since a state may be outside the program's domain. */
#pragma once

#include "algebra/scalar.h"
#include "package.h"

typedef struct {
  SNES       snes;
  MPI_Comm   comm;
  PetscInt   numCells, firstCell;
  Vec        x;                     /* where the solve starts */
  PetscReal *start, *startResidual; /* x and F(x) */
  PetscReal *state, *nudge;         /* the arguments of the functions below */
  PetscReal *nudgedResidual;        /* work */
  Vec        stateVec, residualVec; /* work */
  PetscBool  isAtStart;             /* the program's last residual was at x */
  PetscBool  jacobianIsAtStart;     /* the SNES's matrices hold J(x) */
  PetscInt   numResiduals, numJacobians, savedFunctionCount;
} Probe;

PetscErrorCode ProbeBegin(SNES snes, Vec x, Vec F, Probe *probe);
/* Returns the program to x. Frees the arrays; the counts and flags stay readable. */
PetscErrorCode ProbeEnd(Probe *probe);

/* Makes the state constant. */
void ProbeSetLevel(Probe *probe, PetscReal level);
/* Nudges about half the cells, the same ones on any number of ranks. */
void ProbeNudgeHalf(Probe *probe, PetscReal size);

PetscErrorCode ProbeResidual(Probe *probe, PetscReal residual[]);
/* |F(state + nudge) - F(state)| in the cells that are not nudged: size times the conductance to their nudged neighbors, free of
   sources, storage and boundary terms. It is 0 in nudged cells and where rounding hides it. F is standIn's if that is not NULL. */
PetscErrorCode ProbeResponse(Probe *probe, SpecFASProblem standIn, PetscReal response[]);
/* Its two halves: the first fills nudgedResidual, and the second uses it. */
PetscErrorCode ProbeBeginResponse(Probe *probe, SpecFASProblem standIn);
PetscErrorCode ProbeEndResponse(Probe *probe, SpecFASProblem standIn, PetscReal response[]);

/* Fill the SNES's matrices, whatever its lag: at the state, and at x. */
PetscErrorCode ProbeJacobian(Probe *probe);
PetscErrorCode ProbeJacobianAtStart(Probe *probe);

/* Differences the residual at the state, by coloring a matrix that has the pattern of the SNES's. */
PetscErrorCode ProbeDifferences(Probe *probe, Mat matrix);

/* Reduces values over the ranks, in place. */
PetscErrorCode ProbeReduce(const Probe *probe, MPI_Op operation, PetscInt count, PetscReal values[]);
