/* Watches the residual, and falls back on safer steps when it stops falling: first on backtracking, and then on pseudo-time. */
#pragma once

#include "nonlinear/step.h"
#include "settings.h"

typedef enum { STEPS_FULL, STEPS_BACKTRACKING, STEPS_PSEUDO_TIME, NUM_STEP_KINDS } StepKind;
extern const char *const stepKindNames[NUM_STEP_KINDS];

typedef struct {
  const Settings *settings;
  StepKind        first, kind;
  PetscInt        strikes;           /* steps since the residual last fell by a tenth */
  PetscReal       lowest, entryNorm; /* the norm to which it then fell, under this kind of step and under the one before */
  PetscReal       mark;              /* the last norm that halved the one before it */
  PetscInt        numSinceMark;
  PetscReal       shift; /* the share by which the Jacobian's diagonal grows */
} Fallback;

void FallbackBegin(Fallback *fallback, const Settings *settings, StepKind first, PetscReal norm);
/* After a step that was taken, and cut the norm by rate. */
void FallbackWatch(Fallback *fallback, PetscReal rate, PetscReal after, const StepOutcome *outcome);
/* After one that failed: returns whether there is a safer kind to try. */
PetscBool FallbackAdvance(Fallback *fallback, PetscReal norm);
/* Whether every kind of step has had its turn, twice over, without halving the residual. */
PetscBool FallbackIsExhausted(const Fallback *fallback);
