/* Phi is never tabulated: the step marches along the law, which it takes as exponential between the points that it visits.
   That is exact for an exponential law and of second order for a short step, and both cost one evaluation. */
#include "smoother/kirchhoff.h"
#include "tune.h"

enum { MAX_EVALUATIONS = 60 };
/* The error allowed in the change of W. */
#define tolerance TUNE(KTOL, 0.02)

/* Distances and rates count along the step, so that all of them are positive but the rate of a falling kappa. */
typedef struct {
  PetscReal distance, kappa;
  PetscReal rate; /* of log(kappa) */
} Point;

static PetscReal Derivative(const KirchhoffCell *at, Point point)
{
  return point.kappa * (1 + at->length * PetscAbsReal(point.rate)) + at->inflow;
}

/* How far an exponential law would go for a linear step, if kappa must stay between low and high. */
static PetscReal Predict(Point from, PetscReal linear, PetscReal low, PetscReal high)
{
  const PetscReal growth = from.rate * linear;

  if (PetscAbsReal(growth) < 1e-4) return linear * (1 - growth / 2);
  if (from.kappa * (1 + growth) > high) return PetscLogReal(high / from.kappa) / from.rate;
  if (from.kappa * (1 + growth) < low) return PetscLogReal(low / from.kappa) / from.rate;
  return log1p(growth) / from.rate;
}

/* The growth of W between two points, and by how much the exponential through the first misses log(kappa) at the second. */
static PetscReal Gain(const KirchhoffCell *at, Point from, Point to, PetscReal *miss)
{
  const PetscReal width = to.distance - from.distance, rise = to.kappa - from.kappa;
  PetscReal       mean = (from.kappa + to.kappa) / 2;

  *miss = 0;
  if (from.kappa > 0 && to.kappa > 0) {
    const PetscReal exponent = PetscLogReal(to.kappa / from.kappa), bend = (from.rate - to.rate) * width / 12;

    if (PetscAbsReal(exponent) > 1e-4) mean = rise / exponent;
    if (PetscAbsReal(bend) < 0.3) mean *= 1 + bend;
    *miss = PetscAbsReal(exponent - from.rate * width);
  }
  return (mean + at->inflow) * width + at->length * PetscAbsReal(rise);
}

/* A step may cross a peak of kappa only from close by: from afar, W beyond the peak says nothing about the solution. */
static PetscBool IsPastPeak(const KirchhoffCell *at, Point from, Point to)
{
  return (PetscBool)(from.rate > 0 && to.rate < 0 &&
                     (PetscMax(from.kappa, to.kappa) > 1.5 * at->kappa || from.rate * (to.distance - from.distance) > 1));
}

static PetscErrorCode Visit(SpecFASProblem problem, const KirchhoffCell *at, PetscReal direction, PetscReal distance, Point *point)
{
  PetscReal slope = 0;

  PetscFunctionBeginHot;
  point->distance = distance;
  PetscCall(ProblemEvaluateKappa(problem, at->cell, at->head + direction * distance, &point->kappa, &slope));
  point->rate = point->kappa > 0 ? direction * slope / point->kappa : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* trial is the first point to consider; *here ends as the last one that was accepted. */
static PetscErrorCode March(SpecFASProblem problem, const KirchhoffCell *at, PetscReal direction, PetscReal goal, PetscReal low,
                            PetscReal high, Point trial, Point *here)
{
  PetscReal remaining = goal, beyond = PETSC_MAX_REAL; /* a distance known to be too far */

  PetscFunctionBeginHot;
  for (int i = 0; i < MAX_EVALUATIONS; i++) {
    PetscReal       miss = 0, width = trial.distance - here->distance;
    const PetscReal gain     = Gain(at, *here, trial, &miss);
    const PetscBool pastPeak = IsPastPeak(at, *here, trial);

    if (!(trial.kappa >= 0.95 * low && trial.kappa <= 1.05 * high) || pastPeak || (miss <= 1 && gain > remaining + tolerance * goal)) {
      beyond = trial.distance;
      width /= 2;
    } else if (!(miss <= 1)) width /= 2;
    else {
      *here = trial;
      remaining -= gain;
      if (remaining <= tolerance * goal) {
        if (miss < 0.1) here->distance += remaining / Derivative(at, *here);
        break;
      }
      if (here->kappa > at->kappa &&
          here->distance * Derivative(at, (Point){0, at->kappa, at->kappa > 0 ? at->slope / at->kappa : 0}) >= goal)
        break;
      if (here->kappa <= 1.05 * low || here->kappa >= 0.95 * high || Derivative(at, *here) == 0) break;
      if (beyond < PETSC_MAX_REAL && (beyond - here->distance) * Derivative(at, *here) < 1e-3 * (goal - remaining) && at->length == 0)
        break;
      width = PetscMin(Predict(*here, remaining / Derivative(at, *here), low, high),
                       PetscMin(8 * here->distance, (beyond - here->distance) / 2));
    }
    if (here->distance + width == here->distance) break;
    PetscCall(Visit(problem, at, direction, here->distance + width, &trial));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KirchhoffStep(SpecFASProblem problem, KirchhoffCell at, PetscReal maxRise, PetscReal maxFall, PetscReal delta,
                             PetscReal *step, PetscReal *change)
{
  const PetscReal direction = delta < 0 ? -1 : 1, linear = PetscAbsReal(delta);
  const PetscReal low = at.kappa / maxFall, high = at.kappa > 0 ? PetscMin(at.kappa * maxRise, PETSC_MAX_REAL / 2) : PETSC_MAX_REAL / 2;
  Point           here = {0, at.kappa, at.kappa > 0 ? direction * at.slope / at.kappa : 0}, trial = here;
  const PetscReal goal = Derivative(&at, here) * linear;
  PetscReal       error;

  PetscFunctionBeginHot;
  *step   = delta;
  *change = 1;
  if (!(goal > 0) || goal > PETSC_MAX_REAL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Visit(problem, &at, direction, Predict(here, linear, low, high), &trial));
  error = PetscAbsReal(trial.kappa - here.kappa * (1 + here.rate * linear)) * (trial.distance / 2 + at.length) +
          at.inflow * PetscAbsReal(linear - trial.distance);
  if (error <= tolerance * goal && trial.kappa >= low && trial.kappa <= high && !IsPastPeak(&at, here, trial)) here = trial;
  else PetscCall(March(problem, &at, direction, goal, low, high, trial, &here));
  *step = direction * (here.kappa > at.kappa ? PetscMin(here.distance, linear) : here.distance);
  if (here.kappa != at.kappa) *change = here.kappa > at.kappa ? here.kappa / at.kappa : at.kappa / here.kappa;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal KirchhoffLinearStep(KirchhoffCell at, PetscReal step, PetscReal kappa)
{
  const Point from = {0, at.kappa, at.kappa > 0 ? at.slope / at.kappa : 0}, to = {PetscAbsReal(step), kappa, from.rate};
  PetscReal   miss = 0;

  return at.kappa > 0 ? PetscSign(step) * Gain(&at, from, to, &miss) / Derivative(&at, from) : step;
}
