/* A law for each cell, learnt from the Jacobians that a solve computes anyway.

   A cell's diagonal entry D is the slope of its outflow, whatever its soil, face average and storage. Secants between successive
   Jacobians give the rate a at which log D grows with the cell's unknown. In a variable with slope D exp(a d) the outflow is nearly
   linear, so Newton's step delta becomes d = log(1 + a delta) / a. */
#pragma once

#include "package.h"

typedef struct {
  Vec      *vecs;
  PetscReal longest;  /* secant of the current solve, in the maximum norm */
  PetscBool hasState; /* of the current solve */
  PetscBool hasRates;
} Secants;

/* The next Jacobian belongs to other equations, such as those of a new time step. The rates are kept. */
void           SecantsBeginSolve(Secants *secants);
PetscErrorCode SecantsObserve(Secants *secants, Vec x, Mat J);
/* Replaces the linear step -y. *change is the largest factor by which a diagonal entry is expected to change. */
PetscErrorCode SecantsTransform(const Secants *secants, Vec y, PetscReal *change);
PetscErrorCode SecantsReset(Secants *secants);
