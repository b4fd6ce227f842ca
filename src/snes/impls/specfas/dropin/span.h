/* The range of the unknown in a solve's initial guess, and along Newton's steps from it. */
#pragma once

#include <petscvec.h>
#include "compat.h"

typedef struct {
  PetscInt  numSteps;
  PetscReal startLow, startHigh;
  PetscReal lowest;      /* along the first step */
  PetscReal firstLength; /* the share of that step that was taken */
  PetscReal highest;
} Span;

/* Takes in the step from x to x - newton. */
PetscErrorCode SpanExtend(Span *span, Vec x, Vec newton);

static inline PetscReal SpanStartSize(const Span *span)
{
  return PetscMax(-span->startLow, span->startHigh);
}
