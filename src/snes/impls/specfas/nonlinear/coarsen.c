/* A coarse face has the summed conductance of its fine faces, each reduced as the distance between the centers grows along it. */
#include "nonlinear/coarsen.h"
#include "aggregate/pairs.h"
#include "algebra/groups.h"
#include "base/exchange.h"

PetscErrorCode GridAggregate(Grid grid, PetscInt passes, PetscInt aggregateOf[], PetscInt *numAggregates)
{
  const PetscInt n = grid->numCells, *region = grid->d->region;
  PetscReal     *diagonal;
  PetscInt      *label;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n, &diagonal, n, &label));
  for (PetscInt c = 0; c < n; c++) {
    diagonal[c] = 0;
    for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) diagonal[c] += grid->conductance[k];
    /* Regions may have any numbers, and labels must not be negative. */
    label[c] = diagonal[c] > 0 ? (region ? region[GridLawCell(grid, c)] & PETSC_MAX_INT : 0) : -1;
  }
  const PairGraph graph = {
      .numCells = n, .start = grid->start, .neighbor = grid->neighbor, .weight = grid->conductance, .diagonal = diagonal, .label = label};

  PetscCall(PairCells(&graph, (PairRule){.passes = passes, .bound = PAIRS_DEFAULT_BOUND}, aggregateOf, numAggregates));
  PetscCall(PetscFree2(diagonal, label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Grid       fine, coarse;
  PetscInt  *coarseCell;      /* by fine cell and ghost */
  PetscInt  *first, *members; /* of each aggregate */
  PetscReal *ghostCenter;     /* of the fine ghosts */
  PetscReal *size;            /* by coarse cell and ghost: its fine cells */
  PetscInt  *linkTo;          /* by coarse cell and ghost: the last link that was made to it */
} Contraction;

/* The coarse ghosts are the aggregates of the fine ghosts. */
static PetscErrorCode FindGhosts(Contraction *c, const PetscInt aggregateOf[])
{
  const Grid     fine = c->fine, coarse = c->coarse;
  const PetscInt n = fine->numCells;

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) c->coarseCell[i] = coarse->layout->rstart + aggregateOf[i];
  PetscCall(GridUpdateGhosts(fine, MPIU_INT, 1, c->coarseCell));
  PetscCall(PetscArraycpy(c->coarseCell, aggregateOf, n));
  coarse->numGhosts = fine->numGhosts;
  PetscCall(PetscMalloc1(fine->numGhosts, &coarse->ghostNumbers));
  for (PetscInt i = 0; i < fine->numGhosts; i++) coarse->ghostNumbers[i] = PetscMax(c->coarseCell[n + i], 0);
  PetscCall(PetscSortRemoveDupsInt(&coarse->numGhosts, coarse->ghostNumbers));
  for (PetscInt i = n; i < n + fine->numGhosts; i++) {
    PetscCall(PetscFindInt(c->coarseCell[i], coarse->numGhosts, coarse->ghostNumbers, &c->coarseCell[i]));
    c->coarseCell[i] += coarse->numCells;
  }
  PetscCall(CreateLayoutSF(coarse->layout, coarse->numGhosts, coarse->ghostNumbers, &coarse->ghosts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The member nearest to the aggregate's elevation. */
static PetscInt ChooseLawCell(const Contraction *c, PetscInt aggregate, PetscReal z)
{
  const PetscReal *elevation = c->fine->d->elevation;
  PetscInt         best      = GridLawCell(c->fine, c->members[c->first[aggregate]]);

  for (PetscInt m = c->first[aggregate] + 1; m < c->first[aggregate + 1]; m++) {
    const PetscInt cell = GridLawCell(c->fine, c->members[m]);

    if (PetscAbsReal(elevation[cell] - z) < PetscAbsReal(elevation[best] - z)) best = cell;
  }
  return best;
}

static PetscErrorCode MergeCells(Contraction *c)
{
  const Grid     fine = c->fine, coarse = c->coarse;
  const PetscInt n = coarse->numCells, all = n + coarse->numGhosts, dim = fine->dim;
  PetscReal     *volume, *elevation, *center;

  PetscFunctionBegin;
  PetscCall(PetscCalloc4(n, &volume, all, &elevation, dim * all, &center, n, &coarse->lawCell));
  coarse->volume    = volume;
  coarse->elevation = elevation;
  coarse->center    = center;
  for (PetscInt a = 0; a < n; a++) {
    for (PetscInt m = c->first[a]; m < c->first[a + 1]; m++) volume[a] += fine->volume[c->members[m]];
    for (PetscInt m = c->first[a]; m < c->first[a + 1]; m++) {
      const PetscInt  i      = c->members[m];
      const PetscReal weight = fine->volume[i] / volume[a];

      elevation[a] += weight * fine->elevation[i];
      for (PetscInt j = 0; j < dim; j++) center[dim * a + j] += weight * fine->center[dim * i + j];
    }
    c->size[a]         = (PetscReal)(c->first[a + 1] - c->first[a]);
    coarse->lawCell[a] = ChooseLawCell(c, a, elevation[a]);
  }
  PetscCall(GridUpdateGhosts(coarse, MPIU_REAL, 1, c->size));
  PetscCall(GridUpdateGhosts(coarse, MPIU_REAL, 1, elevation));
  if (dim) PetscCall(GridUpdateGhosts(coarse, MPIU_REAL, dim, center));
  if (dim) PetscCall(BroadcastBlocks(fine->ghosts, MPIU_REAL, dim, fine->center, c->ghostCenter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By how much the path from cell i to cell j grows on the coarse grid. Cells that have no distance are taken for squares. */
static inline PetscReal Stretch(const Contraction *c, PetscInt i, PetscInt j)
{
  const PetscInt  dim = c->fine->dim, n = c->fine->numCells, a = c->coarseCell[i], b = c->coarseCell[j];
  const PetscReal size   = (c->size[a] + c->size[b]) / 2;
  PetscReal       square = 0, along = 0;

  for (PetscInt k = 0; k < dim; k++) {
    const PetscReal edge = (j < n ? c->fine->center[dim * j + k] : c->ghostCenter[dim * (j - n) + k]) - c->fine->center[dim * i + k];

    square += edge * edge;
    along += edge * (c->coarse->center[dim * b + k] - c->coarse->center[dim * a + k]);
  }
  return square > 0 ? PetscClipInterval(along / square, 1, size) : PetscSqrtReal(size);
}

/* An aggregate is as many cells deep as it has members for each one on the boundary. */
static void LinkAggregate(Contraction *c, PetscInt a)
{
  const Grid     fine = c->fine, coarse = c->coarse;
  const PetscInt begin = coarse->start[a];
  PetscInt       end = begin, numOnBoundary = 0;

  for (PetscInt m = c->first[a]; m < c->first[a + 1]; m++) {
    const PetscInt i            = c->members[m];
    PetscBool      isOnBoundary = PETSC_FALSE;

    for (PetscInt k = fine->start[i]; k < fine->start[i + 1]; k++) {
      const PetscInt j = fine->neighbor[k], b = j < 0 ? j : c->coarseCell[j];

      if (b == a) continue;
      if (j < 0 || c->linkTo[b] < begin) {
        if (j >= 0) c->linkTo[b] = end;
        coarse->neighbor[end]      = b;
        coarse->conductance[end++] = j < 0 ? fine->conductance[k] : 0;
      }
      if (j < 0) isOnBoundary = PETSC_TRUE;
      else coarse->conductance[c->linkTo[b]] += fine->conductance[k] / Stretch(c, i, j);
    }
    numOnBoundary += isOnBoundary;
  }
  for (PetscInt k = begin; numOnBoundary && k < end; k++) {
    if (coarse->neighbor[k] < 0) coarse->conductance[k] *= (PetscReal)numOnBoundary / c->size[a];
  }
  coarse->start[a + 1] = end;
}

/* The links are allocated for the worst case; pages that stay untouched cost nothing. */
static PetscErrorCode MergeLinks(Contraction *c)
{
  const Grid     coarse = c->coarse;
  const PetscInt most   = c->fine->start[c->fine->numCells];

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(coarse->numCells + 1, &coarse->start, most, &coarse->neighbor, most, &coarse->conductance));
  for (PetscInt b = 0; b < coarse->numCells + coarse->numGhosts; b++) c->linkTo[b] = -1;
  coarse->start[0] = 0;
  for (PetscInt a = 0; a < coarse->numCells; a++) LinkAggregate(c, a);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridCoarsen(Grid fine, const PetscInt aggregateOf[], PetscInt numAggregates, Grid *coarse)
{
  const PetscInt most = numAggregates + fine->numGhosts;
  Contraction    c    = {.fine = fine};

  PetscFunctionBegin;
  PetscCall(PetscNew(coarse));
  c.coarse = *coarse;
  *c.coarse =
      (struct _n_Grid){.problem = fine->problem, .d = fine->d, .depth = fine->depth + 1, .numCells = numAggregates, .dim = fine->dim};
  PetscCall(PetscLayoutCreateFromSizes(GridComm(fine), numAggregates, PETSC_DECIDE, 1, &c.coarse->layout));
  PetscCall(PetscMalloc4(fine->numCells + fine->numGhosts, &c.coarseCell, fine->dim * fine->numGhosts, &c.ghostCenter, most, &c.size, most,
                         &c.linkTo));
  PetscCall(ListGroups(fine->numCells, aggregateOf, numAggregates, &c.first, &c.members));
  PetscCall(FindGhosts(&c, aggregateOf));
  PetscCall(MergeCells(&c));
  PetscCall(MergeLinks(&c));
  PetscCall(GridFinishSetUp(c.coarse));
  PetscCall(PetscFree2(c.first, c.members));
  PetscCall(PetscFree4(c.coarseCell, c.ghostCenter, c.size, c.linkTo));
  PetscFunctionReturn(PETSC_SUCCESS);
}
