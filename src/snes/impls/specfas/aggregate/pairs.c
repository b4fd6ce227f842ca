/* Pairing. Every pass reads the given graph, so no contracted graph is ever stored. */
#include "aggregate/pairs.h"

/* A sweep reduces the error of a cell with this share of excess fivefold. */
static const PetscReal DOMINANT_SHARE = 0.8;
/* A later neighbor must be this much better than an earlier one, so that rounding does not decide. If their weights are alike, the
   second figure keeps a boundary from deciding, and a regular grid gives boxes. */
static const PetscReal PREFERENCE = 1.05, PREFERENCE_AMONG_EQUALS = 1.5;

enum { END = -1, FREE = -1 };

typedef struct {
  PetscReal diagonal, excess;
  PetscReal link;        /* the weight to the aggregate that is choosing; otherwise 0 */
  PetscInt  first, last; /* its cells, chained by Pairing.next */
} Aggregate;

typedef struct {
  const PairGraph *graph;
  PetscInt         count;
  Aggregate       *aggregates;
  PetscInt        *aggregateOf, *next; /* by cell */
  PetscInt        *pairOf;             /* by aggregate: its number after this pass, or FREE */
  PetscInt        *candidates;
} Pairing;

static void StartFromCells(Pairing *pairing, PetscBool omitDominant)
{
  const PairGraph *graph = pairing->graph;

  for (PetscInt i = 0; i < graph->numCells; i++) {
    const PetscReal sum = PairGraphSumWeights(graph, i), diagonal = PetscMax(graph->diagonal[i], sum), excess = diagonal - sum;

    pairing->next[i] = END;
    if ((graph->label && graph->label[i] < 0) || (omitDominant && excess >= DOMINANT_SHARE * diagonal)) {
      pairing->aggregateOf[i] = PAIRS_LEFT_OUT;
    } else {
      pairing->aggregateOf[i]               = pairing->count;
      pairing->aggregates[pairing->count++] = (Aggregate){diagonal, excess, 0, i, i};
    }
  }
}

/* Lists the free neighbors of an aggregate, some of them more than once, and sums their links. */
static PetscInt ListCandidates(Pairing *pairing, PetscInt chooser)
{
  const PairGraph *graph = pairing->graph;
  PetscInt         count = 0;

  for (PetscInt i = pairing->aggregates[chooser].first; i != END; i = pairing->next[i]) {
    for (PetscInt k = graph->start[i]; k < graph->start[i + 1]; k++) {
      const PetscInt j = graph->neighbor[k];

      if (j < 0 || j >= graph->numCells) continue;
      const PetscInt other = pairing->aggregateOf[j];

      if (other <= chooser || pairing->pairOf[other] != FREE || (graph->label && graph->label[j] != graph->label[i])) continue;
      pairing->aggregates[other].link += graph->weight[k];
      pairing->candidates[count++] = other;
    }
  }
  return count;
}

static PetscReal PairEigenvalue(const Aggregate *a, const Aggregate *b)
{
  const PetscReal excess = a->excess + b->excess;
  const PetscReal weight = b->link + (excess > 0 ? a->excess * (b->excess / excess) : 0);

  return a->diagonal > 0 && b->diagonal > 0 ? weight / a->diagonal + weight / b->diagonal : 0;
}

static PetscInt ChoosePartner(Pairing *pairing, PetscInt chooser, PetscReal bound)
{
  const PetscInt count   = ListCandidates(pairing, chooser);
  PetscInt       partner = FREE;
  PetscReal      best = 0, bestLink = 0;

  for (PetscInt c = 0; c < count; c++) {
    Aggregate *other = &pairing->aggregates[pairing->candidates[c]];

    if (other->link == 0) continue;
    const PetscReal lambda = PairEigenvalue(&pairing->aggregates[chooser], other), link = other->link;
    const PetscBool isEqual = (PetscBool)(link < PREFERENCE * bestLink && bestLink < PREFERENCE * link);

    other->link = 0;
    if (lambda < bound || lambda < (isEqual ? PREFERENCE_AMONG_EQUALS : PREFERENCE) * best) continue;
    partner  = pairing->candidates[c];
    best     = lambda;
    bestLink = link;
  }
  return partner;
}

/* A pair's number is at most that of its first half, so the pairs overwrite only aggregates that are done with. */
static void PairOnce(Pairing *pairing, PetscReal bound)
{
  PetscInt numPairs = 0;

  for (PetscInt a = 0; a < pairing->count; a++) pairing->pairOf[a] = FREE;
  for (PetscInt a = 0; a < pairing->count; a++) {
    if (pairing->pairOf[a] != FREE) continue;
    const PetscInt partner = ChoosePartner(pairing, a, bound);
    Aggregate      pair    = pairing->aggregates[a];

    if (partner != FREE) {
      const Aggregate *other = &pairing->aggregates[partner];

      pairing->next[pair.last] = other->first;
      pairing->pairOf[partner] = numPairs;
      pair                     = (Aggregate){pair.diagonal + other->diagonal, pair.excess + other->excess, 0, pair.first, other->last};
    }
    pairing->pairOf[a]              = numPairs;
    pairing->aggregates[numPairs++] = pair;
  }
  pairing->count = numPairs;
  for (PetscInt i = 0; i < pairing->graph->numCells; i++) {
    if (pairing->aggregateOf[i] != PAIRS_LEFT_OUT) pairing->aggregateOf[i] = pairing->pairOf[pairing->aggregateOf[i]];
  }
}

PetscErrorCode PairCells(const PairGraph *graph, PairRule rule, PetscInt aggregateOf[], PetscInt *numAggregates)
{
  const PetscInt n       = graph->numCells;
  Pairing        pairing = {.graph = graph, .aggregateOf = aggregateOf};

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(n, &pairing.aggregates, n, &pairing.next, n, &pairing.pairOf, n ? graph->start[n] : 0, &pairing.candidates));
  StartFromCells(&pairing, rule.omitDominant);
  for (PetscInt pass = 0; pass < rule.passes; pass++) PairOnce(&pairing, rule.bound);
  *numAggregates = pairing.count;
  PetscCall(PetscFree4(pairing.aggregates, pairing.next, pairing.pairOf, pairing.candidates));
  PetscFunctionReturn(PETSC_SUCCESS);
}
