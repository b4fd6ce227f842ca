#include "linear/aggregation.h"
#include "aggregate/modes.h"
#include "base/eigensolver.h"
#include "base/exchange.h"
#include "base/memory.h"
#include "package.h"

enum {
  FINE_FACTOR   = 4, /* rows to an aggregate */
  COARSE_FACTOR = 8,
  GROUP_SIZE    = 32,
  MOST_MODES    = 8,
  COARSE_ROWS   = 400, /* a factorization of this size costs less than a further level */
  ROWS_PER_RANK = 50,  /* with fewer, a level is all communication, and its aggregates are hemmed in */
};
/* A sweep reduces fivefold the error of a row whose couplings sum to this share of its diagonal. It needs no coarse level. */
static const PetscReal DOMINATED_SHARE = 0.2;
/* The least local eigenvalue that an aggregate of pairs may have. */
static const PetscReal PAIR_BOUND = 0.2;
/* Pairs coarsen well if they keep at most this share of the rows. A level that keeps more than the second share is not worth having. */
static const PetscReal GOOD_SHARE = 0.3, USELESS_SHARE = 0.8;
/* Eigensolves cost some thousand times as much for a row as a cycle does. They are used unasked on levels with at most the first share
   of the finest level's rows, and from the second share on if modes are asked for. */
static const PetscReal CHEAP_SHARE = 0.005, ASKED_SHARE = 0.04;

typedef struct {
  PairGraph  graph;
  PetscReal *weight, *diagonal, *remote;
  PetscInt  *label;
} Conductances;

static PetscInt ListEntry(const CountList *list, PetscInt i, PetscInt usual)
{
  return list->count ? list->values[PetscMin(i, list->count - 1)] : usual;
}

/* Keeps the signed diagonals, and leaves out the rows that they dominate. Returns whether there is such a row. */
static PetscBool FindDiagonals(const Sparse *matrix, Conductances *conductances)
{
  const Rows own = matrix->own;
  PetscBool  any = PETSC_FALSE;

  for (PetscInt i = 0; i < matrix->numRows; i++) {
    PetscReal diagonal = 0, sum = 0;

    for (PetscInt k = own.start[i]; k < own.start[i + 1]; k++) {
      if (own.column[k] == i) diagonal = own.value[k];
      else sum += PetscAbsReal(own.value[k]);
    }
    if (conductances->remote) sum += conductances->remote[i] = RowsSumSizes(matrix->border, i);
    conductances->diagonal[i] = diagonal;
    conductances->label[i]    = sum <= DOMINATED_SHARE * PetscAbsReal(diagonal) ? -1 : 0;
    if (conductances->label[i]) any = PETSC_TRUE;
  }
  return any;
}

/* The weights are those of the symmetric part, with the sign that makes the diagonal positive. A coupling to a row that is left out
   gets none, and so counts as excess. */
static PetscErrorCode ConductancesCreate(const Sparse *matrix, Conductances *conductances)
{
  const PetscInt n   = matrix->numRows;
  const Rows     own = matrix->own;
  PetscInt      *cursor;

  PetscFunctionBegin;
  PetscCall(MallocLarge(own.start[n], &conductances->weight));
  PetscCall(MallocLarge(n, &conductances->diagonal));
  PetscCall(MallocLarge(n, &conductances->label));
  PetscCall(MallocLarge(n, &cursor));
  conductances->remote = NULL;
  if (matrix->border.start) PetscCall(MallocLarge(n, &conductances->remote));
  PetscCall(PetscArraycpy(cursor, own.start, n));
  const PetscBool anyLeftOut = FindDiagonals(matrix, conductances);

  for (PetscInt i = 0; i < n; i++) {
    const PetscReal factor = conductances->diagonal[i] < 0 ? 0.5 : -0.5;

    for (PetscInt k = own.start[i]; k < own.start[i + 1]; k++) {
      const PetscInt j = own.column[k], mirror = RowsFindMirror(own, cursor, i, j);

      conductances->weight[k] = conductances->label[j] ? 0 : factor * (own.value[k] + (mirror < 0 ? 0 : own.value[mirror]));
    }
    conductances->diagonal[i] = PetscAbsReal(conductances->diagonal[i]);
  }
  PetscCall(PetscFree(cursor));
  conductances->graph = (PairGraph){n,
                                    own.start,
                                    own.column,
                                    conductances->weight,
                                    conductances->diagonal,
                                    anyLeftOut ? conductances->label : NULL,
                                    conductances->remote};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ConductancesDestroy(Conductances *conductances)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(conductances->weight));
  PetscCall(PetscFree(conductances->remote));
  PetscCall(PetscFree(conductances->diagonal));
  PetscCall(PetscFree(conductances->label));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Below the finest level an aggregate is two cells wide along each axis, and a cell with at most four neighbors has two axes. The
   eigenvalue of a box of m cells falls as 1 / m there, so larger aggregates than usual get a lower bound. */
static PetscErrorCode Pair(const Coarsener *coarsener, const PairGraph *graph, Position position, Aggregation *aggregation)
{
  const PetscBool isSolid = (PetscBool)(position.numFinestEntries > 5.0 * (PetscLogDouble)position.numFinestRows);
  const PetscInt  factor  = ListEntry(&coarsener->factors, position.depth, position.depth && isSolid ? COARSE_FACTOR : FINE_FACTOR);
  const PairRule  rule = {PetscMax(1, (PetscInt)lround(log2((double)factor))), PAIR_BOUND * PetscMin(1, (PetscReal)COARSE_FACTOR / factor),
                          PETSC_FALSE};

  PetscFunctionBegin;
  PetscCall(PairCells(graph, rule, aggregation->of, &aggregation->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CutByModes(Coarsener *coarsener, const PairGraph *graph, Position position, Aggregation *aggregation)
{
  ModeRule rule        = {.modes = ListEntry(&coarsener->modes, position.numSpectralAbove, MOST_MODES), .threshold = coarsener->threshold};
  PetscInt eigensolves = 0;

  PetscFunctionBegin;
  if (!coarsener->modes.count && rule.threshold == 0) rule.threshold = PAIRS_DEFAULT_BOUND;
  rule.groupSize = PetscMax(ListEntry(&coarsener->factors, position.depth, GROUP_SIZE), FINE_FACTOR * rule.modes);
  if (!coarsener->eps) {
    PetscCall(EigensolverCreate((PetscObject)coarsener->owner, &coarsener->eps));
    PetscCall(EigensolverSetFromOptions((PetscObject)coarsener->owner, coarsener->eps));
  }
  PetscCall(EventBegin(EVENT_EIGENSOLVE));
  PetscCall(CutCellsByModes(graph, rule, coarsener->eps, aggregation->of, &aggregation->count, &eigensolves));
  PetscCall(EventEnd(EVENT_EIGENSOLVE));
  PetscCall(SumOverRanks(PetscObjectComm((PetscObject)coarsener->owner), &eigensolves));
  coarsener->numEigensolves += eigensolves;
  aggregation->spectral = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeptShare(const Sparse *matrix, const Aggregation *aggregation, PetscReal *share)
{
  PetscInt count = aggregation->count;

  PetscFunctionBegin;
  PetscCall(SumOverRanks(matrix->comm, &count));
  *share = (PetscReal)count / (PetscReal)matrix->numGlobalRows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AggregationCreate(Coarsener *coarsener, const Sparse *matrix, Position position, Aggregation *aggregation)
{
  const PetscBool isAuto = (PetscBool)(coarsener->method == PC_SPECFAS_COARSENING_AUTO);
  const PetscBool isAsked =
      (PetscBool)(isAuto ? coarsener->modes.count || coarsener->threshold > 0 : coarsener->method == PC_SPECFAS_COARSENING_SPECTRAL);
  const PetscReal size = (PetscReal)matrix->numGlobalRows / (PetscReal)PetscMax(position.numFinestRows, 1);
  PetscReal       kept = 1;
  Conductances    conductances;
  PetscMPIInt     numRanks;

  PetscFunctionBegin;
  *aggregation = (Aggregation){0};
  PetscCallMPI(MPI_Comm_size(matrix->comm, &numRanks));
  const PetscBool isSmall =
      (PetscBool)(matrix->numGlobalRows <=
                  (coarsener->coarseRows > 0 ? coarsener->coarseRows : PetscMax(COARSE_ROWS, ROWS_PER_RANK * numRanks)));

  if (position.depth == MAX_LINEAR_LEVELS - 1 || !matrix->numGlobalRows) PetscFunctionReturn(PETSC_SUCCESS);
  if (isSmall && (!isAsked || position.numSpectralAbove)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MallocLarge(matrix->numRows, &aggregation->of));
  PetscCall(ConductancesCreate(matrix, &conductances));
  if (isAsked && (!isAuto || isSmall || size <= ASKED_SHARE)) PetscCall(CutByModes(coarsener, &conductances.graph, position, aggregation));
  else {
    PetscCall(Pair(coarsener, &conductances.graph, position, aggregation));
    PetscCall(KeptShare(matrix, aggregation, &kept));
    if (isAuto && kept > GOOD_SHARE && size <= CHEAP_SHARE) PetscCall(CutByModes(coarsener, &conductances.graph, position, aggregation));
  }
  if (aggregation->spectral) PetscCall(KeptShare(matrix, aggregation, &kept));
  PetscCall(ConductancesDestroy(&conductances));
  if (kept > USELESS_SHARE) PetscCall(PetscFree(aggregation->of));
  PetscFunctionReturn(PETSC_SUCCESS);
}
