/* log kappa against the unknown, from samples: a monotone cubic between them, constant above, and below the tail of a power law. */
#pragma once

#include "algebra/scalar.h"

typedef struct {
  PetscReal head, value;
} Node;

typedef struct {
  PetscInt  count;
  Node     *nodes;  /* by rising head; the last has the value 0 */
  PetscReal failed; /* the highest head below the nodes at which kappa could not be measured, or -PETSC_MAX_REAL */
} Curve;

/* Where log kappa is this close to 0, the soil counts as saturated. */
#define CURVE_SATURATED 0.01
/* The most samples that one curve asks for at a time. */
enum { MAX_WANTS = 128 };

PetscErrorCode CurveCreate(PetscReal top, Curve *curve);
PetscErrorCode CurveDuplicate(const Curve *curve, Curve *copy);
PetscErrorCode CurveDestroy(Curve *curve);

/* A value that is not finite is a failure. */
PetscErrorCode CurveInsert(Curve *curve, PetscInt count, const Node samples[]);
/* Up to most heads, none below the lowest, at which samples would do most to bring the error of log kappa below the tolerance. */
PetscErrorCode CurveWant(const Curve *curve, PetscReal lowest, PetscReal tolerance, PetscInt most, PetscReal heads[], PetscInt *count);

PetscReal CurveValue(const Curve *curve, PetscReal head, PetscReal *slope);
/* The highest node, and the highest head, at which the curve has fallen to a value; or its first node, if it does not. */
const Node *CurveNodeBelow(const Curve *curve, PetscReal value);
PetscReal   CurveHead(const Curve *curve, PetscReal value);
