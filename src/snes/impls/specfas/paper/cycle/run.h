/* One solve of the tuned variant.

   The finest level works in the SNES's own vectors, and its residual may rise for a few steps. The best iterate so far is kept
   aside: it is what monitors and convergence tests see, what each new tactic starts from, and what the solve returns. */
#pragma once

#include "paper/cycle/cycle.h"

typedef struct {
  Vec       x;
  PetscReal norm;
} Iterate;

typedef struct {
  Solver    solver;
  Smoother  fine;
  Iterate   first, best, saved;
  PetscReal height; /* of the domain, under gravity */
  PetscReal firstNorm, targetNorm;
  PetscReal kappaFloor; /* the greatest kappa at the start, if some cell had none; else 0 */
  PetscReal rate;       /* by which the last step cut the residual */
  PetscBool hasCoarseData, mayCorrect;

  PetscInt  tactic, furthestTactic, strikes;
  PetscReal lowestNorm; /* under this tactic */
  PetscReal roundNorm;  /* the best when the first tactic was last taken up */
  PetscBool improved, gaveUp;
} Run;

/* Surveys the initial guess, and replaces a poor one by a solution from the coarse levels. */
PetscErrorCode RunStart(Run *run);
/* Makes sure that the coarse levels have the problem's data. */
PetscErrorCode RunRestrictData(Run *run);
/* One step on the finest level, after which the tactic may change. */
PetscErrorCode RunStep(Run *run);

/* Whether the pressure drop over some face is worth more than so many e-folds of the downstream cell's kappa. From one or two on, the
   Jacobian of a central average is not monotone, and its step may go the wrong way. */
PetscErrorCode RunIsRough(Run *run, PetscReal folds, PetscBool *isRough);

PetscErrorCode RunKeep(Run *run, Iterate *iterate);
PetscErrorCode RunReturnTo(Run *run, const Iterate *iterate);
