#include "tuned/fallback.h"

const char *const stepKindNames[NUM_STEP_KINDS] = {"full steps", "backtracking", "steps in pseudo-time"};

/* The strikes that each kind is allowed. Backtracking that is not a fallback is Newton's method as the program would have run it,
   which may crawl for a dozen steps and then converge. */
static PetscInt Patience(const Fallback *fallback)
{
  if (fallback->kind == STEPS_PSEUDO_TIME || fallback->first == STEPS_BACKTRACKING) return 25;
  /* Picard's steps oscillate. */
  return (fallback->settings->linearization == SNES_SPECFAS_PICARD ? 4 : 1) * (fallback->kind ? 4 : 6);
}

static void Choose(Fallback *fallback, StepKind kind, PetscReal norm)
{
  fallback->kind      = kind;
  fallback->strikes   = 0;
  fallback->entryNorm = PetscMin(norm, fallback->lowest);
  fallback->lowest    = PETSC_MAX_REAL;
  fallback->shift     = kind == STEPS_PSEUDO_TIME ? 1 : 0;
}

void FallbackBegin(Fallback *fallback, const Settings *settings, StepKind first, PetscReal norm)
{
  *fallback = (Fallback){.settings = settings, .first = first, .lowest = PETSC_MAX_REAL, .mark = PETSC_MAX_REAL};
  Choose(fallback, fallback->first, norm);
}

PetscBool FallbackAdvance(Fallback *fallback, PetscReal norm)
{
  if (fallback->kind == STEPS_FULL && !fallback->settings->omitsBacktracking) Choose(fallback, STEPS_BACKTRACKING, norm);
  else if (fallback->kind != STEPS_PSEUDO_TIME && !fallback->settings->omitsPseudoTime) Choose(fallback, STEPS_PSEUDO_TIME, norm);
  else return PETSC_FALSE;
  return PETSC_TRUE;
}

void FallbackWatch(Fallback *fallback, PetscReal rate, PetscReal after, const StepOutcome *outcome)
{
  /* Switched evolution relaxation, with a bias toward Newton's method. */
  fallback->shift *= PetscMin(rate, 2) / 2;
  fallback->strikes = after < 0.9 * fallback->lowest ? 0 : fallback->strikes + 1;
  if (!fallback->strikes) fallback->lowest = after;
  fallback->numSinceMark = after < fallback->mark / 2 ? 0 : fallback->numSinceMark + 1;
  if (!fallback->numSinceMark) fallback->mark = after;
  if (fallback->strikes >= Patience(fallback)) {
    if (!FallbackAdvance(fallback, after)) Choose(fallback, fallback->first, after);
  } else if (fallback->kind != fallback->first && after < 0.1 * fallback->entryNorm && outcome->length == 1 && outcome->change < 1.5) {
    Choose(fallback, fallback->first, after);
  }
}

PetscBool FallbackIsExhausted(const Fallback *fallback)
{
  return (PetscBool)(fallback->numSinceMark >= 70);
}
