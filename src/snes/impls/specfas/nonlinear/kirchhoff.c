/* Phi is never tabulated: the step marches along the law, which it takes as exponential between the points that it visits.
   That is exact for an exponential law and of second order for a short step, and both cost one evaluation. */
#include "nonlinear/kirchhoff.h"

enum { MAX_EVALUATIONS = 60 };
/* The error allowed in the change of W. */
static const PetscReal tolerance = 0.02;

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

/* What a step aims at, and where it must stop. */
typedef struct {
  PetscReal direction, goal;
  PetscReal low, high; /* of kappa */
  PetscReal farthest;  /* distance */
  PetscReal linear;    /* the distance of the plain Newton step, which a step to a higher kappa does not exceed */
} Course;

static PetscBool HasArrived(const KirchhoffCell *at, const Course *course, Point here)
{
  if (here.kappa <= 1.05 * course->low || here.kappa >= 0.95 * course->high || Derivative(at, here) == 0) return PETSC_TRUE;
  return (PetscBool)(here.distance >= course->farthest || (here.kappa > at->kappa && here.distance >= course->linear));
}

/* trial is the first point to consider; *here ends as the last one that was accepted. */
static PetscErrorCode March(SpecFASProblem problem, const KirchhoffCell *at, const Course *course, Point trial, Point *here)
{
  const PetscReal slack     = tolerance * course->goal;
  PetscReal       remaining = course->goal, beyond = PETSC_MAX_REAL; /* a distance known to be too far */

  PetscFunctionBeginHot;
  for (int i = 0; i < MAX_EVALUATIONS; i++) {
    PetscReal       miss = 0, width = (trial.distance - here->distance) / 2;
    const PetscReal gain = Gain(at, *here, trial, &miss);
    const PetscBool allowed =
        (PetscBool)(trial.kappa >= 0.95 * course->low && trial.kappa <= 1.05 * course->high && !IsPastPeak(at, *here, trial));

    if (!allowed || (miss <= 1 && gain > remaining + slack)) beyond = trial.distance;
    else if (miss <= 1) {
      *here = trial;
      remaining -= gain;
      if (remaining <= slack && miss < 0.1) here->distance = PetscMin(here->distance + remaining / Derivative(at, *here), course->farthest);
      if (remaining <= slack || HasArrived(at, course, *here)) break;
      width = PetscMin(Predict(*here, remaining / Derivative(at, *here), course->low, course->high), 8 * here->distance);
      width = PetscMin(width, PetscMin((beyond - here->distance) / 2, course->farthest - here->distance));
    }
    if (width <= 1e-12 * here->distance) break;
    PetscCall(Visit(problem, at, course->direction, here->distance + width, &trial));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KirchhoffStep(SpecFASProblem problem, KirchhoffCell at, KirchhoffLimits limits, PetscReal delta, PetscReal *step,
                             PetscReal *change)
{
  const PetscReal direction = delta < 0 ? -1 : 1, linear = PetscAbsReal(delta);
  const PetscReal high = at.kappa > 0 ? PetscMin(at.kappa * limits.rise, PETSC_MAX_REAL / 2) : PETSC_MAX_REAL / 2;
  Point           here = {0, at.kappa, at.kappa > 0 ? direction * at.slope / at.kappa : 0}, trial = here;
  const Course    course = {direction, Derivative(&at, here) * linear, at.kappa / limits.fall, high, limits.distance, linear};
  PetscReal       error;

  PetscFunctionBeginHot;
  *step   = direction * PetscMin(linear, limits.distance);
  *change = 1;
  if (!(course.goal > 0) || course.goal > PETSC_MAX_REAL || *step == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Visit(problem, &at, direction, PetscMin(Predict(here, linear, course.low, high), limits.distance), &trial));
  error = PetscAbsReal(trial.kappa - here.kappa * (1 + here.rate * linear)) * (trial.distance / 2 + at.length) +
          at.inflow * PetscAbsReal(linear - trial.distance);
  error -= 8 * PETSC_MACHINE_EPSILON * Derivative(&at, here) * PetscAbsReal(at.head) +
           8 * PETSC_MACHINE_EPSILON * at.kappa * at.length; /* rounding */
  if (error <= tolerance * course.goal && trial.kappa >= course.low && trial.kappa <= high && !IsPastPeak(&at, here, trial)) here = trial;
  else PetscCall(March(problem, &at, &course, trial, &here));
  *step = direction * (here.kappa > at.kappa ? PetscMin(here.distance, linear) : here.distance);
  if (here.kappa != at.kappa) *change = here.kappa > at.kappa ? here.kappa / at.kappa : at.kappa / here.kappa;
  PetscFunctionReturn(PETSC_SUCCESS);
}
