/* At a constant state u no interior face carries flux, so a boundary cell's residual is its outflow, and the Dirichlet value g is
   where that vanishes. Programs take kappa from the cell, the boundary or between, so the outflow is about
   T kappa(u)^theta (u - g) with theta from 0 to 1. */
#include "dropin/findings.h"

enum { FIRST_POINTS = 3, MAX_POINTS = 10 };

typedef struct {
  PetscReal level, outflow, kappa;
} Point;

typedef struct {
  PetscInt  count;
  Point     points[MAX_POINTS]; /* by distance from root */
  PetscReal root, doubt;
  PetscBool isBisected;
} Search;

static PetscReal SecantRoot(const Point *a, const Point *b, PetscReal theta)
{
  const PetscReal weight = PetscPowReal(a->kappa / b->kappa, theta);
  const PetscReal slope  = (weight * b->outflow - a->outflow) / (b->level - a->level);

  return slope > 0 ? a->level - a->outflow / slope : NAN;
}

static void SortByDistance(Search *search, PetscReal level)
{
  for (PetscInt i = 1; i < search->count; i++) {
    const Point point = search->points[i];
    PetscInt    j     = i;

    for (; j > 0 && PetscAbsReal(search->points[j - 1].level - level) > PetscAbsReal(point.level - level); j--) {
      search->points[j] = search->points[j - 1];
    }
    search->points[j] = point;
  }
}

/* The theta of an outflow for which two secants meet at one root is the program's. Otherwise theta is taken as 1/2, and the doubt
   covers the other thetas and the reach of the secant. The root is NaN if the outflow falls for some theta. */
static void ExtrapolateRoot(Search *search)
{
  const Point *points = search->points;
  PetscReal    roots[3];

  SortByDistance(search, search->root);
  search->root = NAN;
  if (search->count < 3) return;
  for (int half = 0; half <= 2; half++) {
    PetscReal reach;

    roots[half] = SecantRoot(points, points + 1, 0.5 * half);
    reach       = PetscAbsReal(roots[half] - points[0].level);
    if (!(PetscAbsReal(SecantRoot(points, points + 2, 0.5 * half) - roots[half]) <= 1e-3 * reach)) continue;
    search->root  = roots[half];
    search->doubt = 0.1 * reach;
    return;
  }
  search->doubt = PetscAbsReal(roots[2] - roots[0]) + 0.5 * PetscAbsReal(roots[1] - points[0].level);
  if (IsFinite(search->doubt)) search->root = roots[1];
}

/* Where the secants leave the range in which the outflow changes sign, bisects it: evenly near the survey's level, and
   geometrically far from it. */
static void EstimateRoot(const Survey *survey, Search *search)
{
  PetscReal below = survey->lowest, above = survey->highest, middle;

  ExtrapolateRoot(search);
  for (PetscInt k = 0; k < search->count; k++) {
    if (search->points[k].outflow <= 0) below = PetscMax(below, search->points[k].level);
    if (search->points[k].outflow >= 0) above = PetscMin(above, search->points[k].level);
  }
  search->isBisected = (PetscBool) !(search->root >= below && search->root <= above);
  if (!search->isBisected) return;
  middle        = (PetscAsinhReal((below - survey->level) / survey->width) + PetscAsinhReal((above - survey->level) / survey->width)) / 2;
  search->root  = survey->level + survey->width * PetscSinhReal(middle);
  search->doubt = PetscAbsReal(above - below);
}

/* The scaled residual, less what gravity moves between cells of equal pressure head. */
static PetscReal Imbalance(const Findings *findings, PetscReal relativeKappa, const PetscReal residual[], PetscInt cell)
{
  const Couplings *couplings = &findings->couplings;
  PetscReal        imbalance = couplings->scale[cell] * residual[cell];

  for (PetscInt e = couplings->start[cell]; findings->unknownIsHead && e < couplings->start[cell + 1]; e++) {
    const PetscInt neighbor = couplings->neighbor[e];

    if (couplings->scale[neighbor] == 0) continue;
    imbalance -= relativeKappa * CouplingsConductance(couplings, cell, e) * (findings->elevation[cell] - findings->elevation[neighbor]);
  }
  return imbalance;
}

/* Sources and storage are in a boundary cell's residual too. Its neighbors inside show how much; failing those, the cell term. */
static PetscReal Background(const Findings *findings, const LinearTerm *cellTerm, PetscReal relativeKappa, const PetscReal residual[],
                            PetscInt cell)
{
  const Couplings *couplings = &findings->couplings;
  PetscReal        sum = 0, count = 0;

  for (PetscInt e = couplings->start[cell]; e < couplings->start[cell + 1]; e++) {
    const PetscInt neighbor = couplings->neighbor[e];

    if (neighbor >= couplings->numCells || couplings->scale[neighbor] == 0 || findings->leak[neighbor] > 0) continue;
    sum += Imbalance(findings, relativeKappa, residual, neighbor);
    count++;
  }
  return count > 0 ? sum / count : cellTerm->slope[cell] * (findings->probe->state[cell] - findings->probe->start[cell]);
}

static PetscErrorCode AddLevel(const Findings *findings, const LinearTerm *cellTerm, const Boundary *boundary, PetscReal level,
                               Search searches[])
{
  Probe     *probe    = findings->probe;
  PetscReal *residual = probe->nudgedResidual;

  PetscFunctionBegin;
  FindingsSetLevel(findings, level);
  PetscCall(ProbeResidual(probe, residual));
  for (PetscInt f = 0; f < boundary->numFaces; f++) {
    const PetscInt c     = boundary->cell[f];
    Point          point = {.level = level};
    PetscReal      reference;

    PetscCall(FindingsKappa(findings, c, level, &point.kappa));
    PetscCall(FindingsKappa(findings, c, findings->survey.level, &reference));
    point.outflow =
        Imbalance(findings, point.kappa / reference, residual, c) - Background(findings, cellTerm, point.kappa / reference, residual, c);
    if (IsFinite(point.outflow) && IsPositive(point.kappa)) searches[f].points[searches[f].count++] = point;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Below 1 if the root is known to 2% of its distance. */
static PetscReal RelativeDoubt(const Survey *survey, const Search *search)
{
  return search->doubt / (0.02 * (PetscAbsReal(search->root - survey->level) + survey->width));
}

/* The most doubtful root of all ranks, or -PETSC_MAX_REAL if all are known well enough. */
static PetscErrorCode ChooseLevel(const Findings *findings, PetscInt count, Search searches[], PetscReal *level)
{
  const Survey *survey = &findings->survey;
  PetscReal     worst  = 1, globalWorst;

  PetscFunctionBegin;
  *level = -PETSC_MAX_REAL;
  for (PetscInt f = 0; f < count; f++) {
    EstimateRoot(survey, searches + f);
    if (RelativeDoubt(survey, searches + f) <= worst) continue;
    worst  = RelativeDoubt(survey, searches + f);
    *level = searches[f].root;
  }
  globalWorst = worst;
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, &globalWorst));
  if (worst < globalWorst) *level = -PETSC_MAX_REAL;
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Matches the outflow near the start: the coarse levels take what the face misses there for a source. 0 if there is no root. */
static PetscReal FitTransmissibility(const Survey *survey, PetscReal start, Search *search)
{
  PetscBool flowsIn = PETSC_FALSE, flowsOut = PETSC_FALSE;

  for (PetscInt k = 0; k < search->count; k++) {
    if (search->points[k].outflow <= 0) flowsIn = PETSC_TRUE;
    if (search->points[k].outflow >= 0) flowsOut = PETSC_TRUE;
  }
  if (search->isBisected && !(flowsIn && flowsOut)) return 0;
  SortByDistance(search, start);
  for (PetscInt k = 0; k < search->count; k++) {
    const Point    *point = search->points + k;
    const PetscReal drop  = point->level - search->root;

    if (PetscAbsReal(drop) > 0.05 * survey->width) return point->outflow / (point->kappa * drop);
  }
  return 0;
}

static PetscErrorCode FindValues(const Findings *findings, const LinearTerm *cellTerm, Boundary *boundary)
{
  const Survey *survey = &findings->survey;
  PetscReal     level;
  Search       *searches;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(boundary->numFaces, &searches));
  for (PetscInt f = 0; f < boundary->numFaces; f++) searches[f].root = survey->level;
  for (PetscInt k = 0; k < FIRST_POINTS; k++) {
    PetscCall(AddLevel(findings, cellTerm, boundary, PetscMax(survey->level + 0.25 * (PetscReal)(k - 1) * survey->width, survey->lowest),
                       searches));
  }
  PetscCall(ChooseLevel(findings, boundary->numFaces, searches, &level));
  for (PetscInt k = FIRST_POINTS; k < MAX_POINTS && level > -PETSC_MAX_REAL; k++) {
    PetscCall(AddLevel(findings, cellTerm, boundary, level, searches));
    PetscCall(ChooseLevel(findings, boundary->numFaces, searches, &level));
  }
  for (PetscInt f = 0; f < boundary->numFaces; f++) {
    const PetscReal transmissibility = FitTransmissibility(survey, boundary->value[f], searches + f);
    PetscReal       kappa;

    /* An outflow that never vanishes, as in free drainage, stays linear about the start. */
    PetscCall(FindingsKappa(findings, boundary->cell[f], survey->level, &kappa));
    if (IsPositive(boundary->transmissibility[f] / kappa)) boundary->transmissibility[f] /= kappa;
    if (!IsPositive(transmissibility)) continue;
    /* A start at rest is likely to agree with its boundary, and is then more accurate than the search. */
    if (!findings->startIsAtRest || PetscAbsReal(boundary->value[f] - searches[f].root) > 0.02 * survey->width)
      boundary->value[f] = searches[f].root;
    boundary->transmissibility[f] = transmissibility;
  }
  PetscCall(PetscFree(searches));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values of a linear problem cancel in its coarse corrections, so there the start will do. */
PetscErrorCode RecoverBoundary(const Findings *findings, const LinearTerm *cellTerm, Boundary *boundary)
{
  const PetscInt n = findings->probe->numCells;

  PetscFunctionBegin;
  PetscCall(BoundaryCreate(n, boundary));
  for (PetscInt c = 0; c < n; c++) {
    if (!IsPositive(findings->leak[c])) continue;
    boundary->cell[boundary->numFaces]               = c;
    boundary->set[boundary->numFaces]                = DIRICHLET_SET;
    boundary->elevation[boundary->numFaces]          = findings->elevation ? findings->elevation[c] : 0;
    boundary->value[boundary->numFaces]              = findings->probe->start[c];
    boundary->transmissibility[boundary->numFaces++] = findings->leak[c];
  }
  if (findings->law) PetscCall(FindValues(findings, cellTerm, boundary));
  PetscFunctionReturn(PETSC_SUCCESS);
}
