#include "dropin/upwind/curve.h"

/* The power of suction with which kappa falls beyond the samples. Soils have from 2 to 14. */
static const PetscReal tailPower = 5;
/* Where log kappa has fallen by this much, twice the error is allowed. */
static const PetscReal dryFall = 5;
/* Of the suction. What changes within less is a jump, as where a program shuts a face. */
static const PetscReal finestShare = 0.05;
/* Many soils meet saturation in a cusp, inside which Newton's method needs the law far more exactly than elsewhere. */
static const PetscReal cuspWeight = 10;

PetscErrorCode CurveCreate(PetscReal top, Curve *curve)
{
  return CurveDuplicate(&(Curve){.count = 1, .nodes = &(Node){top, 0}, .failed = -PETSC_MAX_REAL}, curve);
}

PetscErrorCode CurveDuplicate(const Curve *curve, Curve *copy)
{
  PetscFunctionBegin;
  *copy = *curve;
  PetscCall(PetscMalloc1(curve->count, &copy->nodes));
  PetscCall(PetscArraycpy(copy->nodes, curve->nodes, curve->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CurveDestroy(Curve *curve)
{
  return PetscFree(curve->nodes);
}

PetscErrorCode CurveInsert(Curve *curve, PetscInt count, const Node samples[])
{
  PetscFunctionBegin;
  PetscCall(PetscRealloc((size_t)(curve->count + count) * sizeof(Node), &curve->nodes));
  for (PetscInt s = 0; s < count; s++) {
    PetscInt k = curve->count;

    if (!IsFinite(samples[s].value)) continue;
    for (; k > 0 && curve->nodes[k - 1].head > samples[s].head; k--) curve->nodes[k] = curve->nodes[k - 1];
    curve->nodes[k] = samples[s];
    curve->count++;
  }
  if (curve->failed >= curve->nodes[0].head) curve->failed = -PETSC_MAX_REAL;
  for (PetscInt s = 0; s < count; s++) {
    if (samples[s].head < curve->nodes[0].head) curve->failed = PetscMax(curve->failed, samples[s].head);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the interval that ends at node k. */
static inline PetscReal Slope(const Curve *curve, PetscInt k)
{
  return (curve->nodes[k].value - curve->nodes[k - 1].value) / (curve->nodes[k].head - curve->nodes[k - 1].head);
}

/* A monotone law departs from a chord by no more than its rise, and a smooth one as its slope bends at the chord's ends. */
static PetscReal ChordError(const Curve *curve, PetscInt k, PetscReal saturation)
{
  const Node     *left = curve->nodes + k - 1, *right = left + 1;
  const PetscReal slope = Slope(curve, k), before = k > 1 ? Slope(curve, k - 1) : slope,
                  after = k + 1 < curve->count ? Slope(curve, k + 1) : 0;
  const PetscReal rise  = PetscAbsReal(right->value - left->value),
                  bend  = (right->head - left->head) * PetscMax(PetscAbsReal(slope - before), PetscAbsReal(slope - after)) / 8;

  if (right->head >= saturation && PetscAbsReal(after) < PetscAbsReal(slope) / 4) return cuspWeight * rise;
  if (right->head - left->head < finestShare * (saturation - right->head)) return 0;
  return PetscMin(bend, rise) / (1 + PetscAbsReal(right->value) / dryFall);
}

/* Between a failure and the first node the tail will do, once it has less than an e-fold to bridge. */
static PetscReal GapError(const Curve *curve, PetscReal tolerance)
{
  if (curve->failed == -PETSC_MAX_REAL) return 0;
  if (PetscAbsReal(curve->nodes[0].value) <= CURVE_SATURATED) return MAX_WANTS * tolerance;
  return tolerance * PetscAbsReal(Slope(curve, 1)) * (curve->nodes[0].head - curve->failed);
}

static inline PetscReal LeftEnd(const Curve *curve, PetscInt k)
{
  return k ? curve->nodes[k - 1].head : curve->failed;
}

/* Each sample goes to the interval that would still have the largest error. That at a kink falls no faster than its length. */
PetscErrorCode CurveWant(const Curve *curve, PetscReal lowest, PetscReal tolerance, PetscInt most, PetscReal heads[], PetscInt *count)
{
  const PetscReal saturation = CurveHead(curve, -CURVE_SATURATED);
  PetscReal      *error, *pieces;

  PetscFunctionBegin;
  *count = 0;
  if (lowest < curve->nodes[0].head && curve->failed < lowest) heads[(*count)++] = lowest;
  PetscCall(PetscMalloc2(curve->count, &error, curve->count, &pieces));
  for (PetscInt k = 0; k < curve->count; k++) {
    const PetscReal head = curve->nodes[k].head;

    pieces[k] = 1;
    error[k]  = k ? ChordError(curve, k, saturation) : GapError(curve, tolerance);
    if (error[k] <= tolerance || head - LeftEnd(curve, k) < 4 * MAX_WANTS * PETSC_MACHINE_EPSILON * PetscAbsReal(head)) error[k] = 0;
  }
  for (PetscInt spent = *count; spent < most; spent++) {
    PetscInt worst = 0;

    for (PetscInt k = 1; k < curve->count; k++) {
      if (error[k] * pieces[worst] > error[worst] * pieces[k]) worst = k;
    }
    if (error[worst] <= tolerance * pieces[worst]) break;
    pieces[worst]++;
  }
  for (PetscInt k = 0; k < curve->count; k++) {
    for (PetscInt p = 1; (PetscReal)p < pieces[k]; p++)
      heads[(*count)++] = LeftEnd(curve, k) + (curve->nodes[k].head - LeftEnd(curve, k)) * (PetscReal)p / pieces[k];
  }
  PetscCall(PetscFree2(error, pieces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brodlie's mean of the chords' slopes, with which a cubic stays monotone. */
static PetscReal NodeSlope(const Curve *curve, PetscInt k)
{
  if (k == 0 || k == curve->count - 1) return Slope(curve, PetscMax(k, 1));
  const PetscReal left = Slope(curve, k), right = Slope(curve, k + 1);
  const PetscReal share = (curve->nodes[k + 1].head - curve->nodes[k].head) / (curve->nodes[k + 1].head - curve->nodes[k - 1].head);

  return left * right > 0 ? 3 * left * right / ((1 + share) * right + (2 - share) * left) : 0;
}

PetscReal CurveValue(const Curve *curve, PetscReal head, PetscReal *slope)
{
  const Node *nodes = curve->nodes;
  PetscInt    low = 0, high = curve->count - 1;

  *slope = 0;
  if (high == 0 || head >= nodes[high].head) return 0;
  if (head < nodes[0].head) {
    const PetscReal first = PetscMax(Slope(curve, 1), 0), growth = first * (nodes[0].head - head) / tailPower;

    *slope = first / (1 + growth);
    return nodes[0].value - tailPower * log1p(growth);
  }
  while (high - low > 1) {
    const PetscInt middle = low + (high - low) / 2;

    if (head < nodes[middle].head) high = middle;
    else low = middle;
  }
  const PetscReal chord = Slope(curve, high), run = head - nodes[low].head, t = run / (nodes[high].head - nodes[low].head);
  const PetscReal first = NodeSlope(curve, low) - chord, last = NodeSlope(curve, high) - chord;

  *slope = chord + first * (1 - t) * (1 - 3 * t) + last * t * (3 * t - 2);
  return nodes[low].value + run * (chord + (1 - t) * (first * (1 - t) - last * t));
}

const Node *CurveNodeBelow(const Curve *curve, PetscReal value)
{
  const Node *node = curve->nodes + curve->count - 1;

  while (node > curve->nodes && node->value > value) node--;
  return node;
}

PetscReal CurveHead(const Curve *curve, PetscReal value)
{
  const Node    *node = CurveNodeBelow(curve, value);
  const PetscInt k    = (PetscInt)(node - curve->nodes) + 1;

  return node->value < value && k < curve->count ? node->head + (value - node->value) / Slope(curve, k) : node->head;
}
