/* The nonlinear equations of a level in its fluxes u and pressures p. g holds the Dirichlet values, s the cell term, f the load.
   The forms differ in where they put kappa; K is diagonal, with one kappa for each face.

     cell     sum over cells of M_c u / kappa_c - D^T p + g = 0     D u + s - f = 0
     upwind   M u - D^T p + g = 0                                   D K u + s - f = 0

   The cell form is the paper's. Its averages are harmonic, which chokes the flow into a dry cell, so on large cells it has
   spurious solutions. In the upwind form K is the upstream cell's kappa, so no flow can drain a dry cell. */
#pragma once

#include "paper/level/level.h"

typedef enum { FORM_CELL, FORM_UPWIND } Form;

/* A face's entry of K. Slopes are with respect to a cell's mean pressure. */
typedef struct {
  PetscReal kappa, slope[2];
} FaceKappa;

typedef struct {
  PetscReal *x;                /* a local array */
  PetscReal *kappa, *slope;    /* by own cell and ghost */
  PetscReal *term, *termSlope; /* by own cell */
  FaceKappa *faces;
} MixedState;

/* One cell's part of the Jacobian [scale M, E; G, S]. G is the cell's part of D times conductance. */
typedef struct {
  const Cell *cell;
  PetscReal   scale;
  PetscReal  *E, *S;       /* numFluxes x numModes, numModes x numModes */
  PetscReal  *conductance; /* by flux */
  PetscReal  *across;      /* by face flux: the derivative of the first mode's equation by the mean pressure across that face */
} CellJacobian;

typedef struct _n_Mixed *Mixed;
struct _n_Mixed {
  Level        level;
  Form         form;
  PetscBool    hasTerm;
  PetscReal    newtonWeight; /* times kappa's slope in the Jacobian: 1 for Newton and 0 for Picard */
  MixedState   state;        /* of the last evaluation */
  MixedState   linear;       /* of the last linearization */
  CellJacobian jacobian;     /* what MixedGetCellJacobian() returned last */
  PetscSF      tripleSF;     /* for three numbers to a face */
  PetscReal   *in, *out;     /* local arrays, for anyone's use between calls */
  PetscReal   *means;        /* by own cell and ghost, likewise */
};

PetscErrorCode MixedCreate(Level level, Form form, PetscBool hasTerm, Mixed *mixed);
PetscErrorCode MixedEvaluate(Mixed mixed, Vec x, MixedState *state);
PetscErrorCode MixedResidual(Mixed mixed, Vec x, Vec r);
PetscErrorCode MixedDestroy(Mixed *mixed);

/* Fills a local array of the finest level with the pressures p and the fluxes that they drive. */
PetscErrorCode MixedStateOfPressure(Level finest, Form form, Vec p, PetscReal local[]);

/* These use the state mixed->linear. */
const CellJacobian *MixedGetCellJacobian(Mixed mixed, PetscInt c);
PetscErrorCode      MixedCreateJacobian(Mixed mixed, Mat *J);

/* For a cell's flux: its entry of K in the upwind form, and else 1. */
static inline PetscReal MixedKappa(Mixed mixed, const MixedState *state, PetscInt c, const Cell *cell, PetscInt i)
{
  if (mixed->form != FORM_UPWIND) return 1;
  return i < cell->numFaceFluxes ? state->faces[cell->half[i] / 2].kappa : state->kappa[c];
}
