#include "aggregate/modes.h"
#include "base/eigensolver.h"
#include "base/partition.h"

/* The eigenvalues lie in [0, 2], so the lowest modes are the highest of this multiple of the identity less the operator. */
static const PetscReal SPECTRUM_END = 2;
/* Inclusions give a cluster of eigenvalues near 0, all of which a Krylov space finds only if it is nearly the whole space. */
enum { KRYLOV_VECTORS = 64 };

/* The symmetric graph of the positive weights between cells that are not left out. */
typedef struct {
  WeightedGraph edges;
  PetscInt     *start, *neighbor;
  PetscReal    *weight;
} Network;

typedef struct {
  const PairGraph     *graph;
  const WeightedGraph *edges;
  PetscInt             size;
  const PetscInt      *cells;
  const PetscInt      *groupOf, *placeOf; /* by cell: its group, and its place there */
} Group;

static PetscBool IsLeftOut(const PairGraph *graph, PetscInt i)
{
  return (PetscBool)(graph->label && graph->label[i] < 0);
}

/* An edge is taken from the row of its lower cell. */
static PetscBool IsEdge(const PairGraph *graph, PetscInt i, PetscInt k)
{
  const PetscInt j = graph->neighbor[k];

  return (PetscBool)(j > i && j < graph->numCells && graph->weight[k] > 0 && !IsLeftOut(graph, i) && !IsLeftOut(graph, j));
}

static PetscErrorCode NetworkCreate(const PairGraph *graph, Network *network)
{
  const PetscInt n = graph->numCells, most = 2 * graph->start[n];
  PetscInt      *start;

  PetscFunctionBegin;
  PetscCall(PetscCalloc3(n + 2, &network->start, most, &network->neighbor, most, &network->weight));
  start = network->start;
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt k = graph->start[i]; k < graph->start[i + 1]; k++) {
      if (!IsEdge(graph, i, k)) continue;
      start[i + 2]++;
      start[graph->neighbor[k] + 2]++;
    }
  }
  for (PetscInt i = 0; i < n; i++) start[i + 2] += start[i + 1];
  for (PetscInt i = 0; i < n; i++) {
    for (PetscInt k = graph->start[i]; k < graph->start[i + 1]; k++) {
      if (!IsEdge(graph, i, k)) continue;
      const PetscInt j = graph->neighbor[k], out = start[i + 1]++, back = start[j + 1]++;

      network->neighbor[out]  = j;
      network->neighbor[back] = i;
      network->weight[out] = network->weight[back] = graph->weight[k];
    }
  }
  network->edges = (WeightedGraph){n, start, network->neighbor, network->weight, NULL};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Positive in a group of several cells, since that is connected. */
static PetscReal Diagonal(const Group *group, PetscInt i)
{
  PetscReal sum = 0;

  for (PetscInt k = group->edges->start[i]; k < group->edges->start[i + 1]; k++) sum += group->edges->weight[k];
  return PetscMax(group->graph->diagonal[i], sum);
}

/* SPECTRUM_END - D^-1/2 L D^-1/2 */
static PetscErrorCode CreateOperator(const Group *group, const PetscReal root[], Mat *matrix)
{
  const PairGraph     *graph = group->graph;
  const WeightedGraph *edges = group->edges;
  PetscInt             width = 0;

  PetscFunctionBegin;
  for (PetscInt p = 0; p < group->size; p++) width = PetscMax(width, edges->start[group->cells[p] + 1] - edges->start[group->cells[p]]);
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, group->size, group->size, PetscMin(width + 1, group->size), NULL, matrix));
  for (PetscInt p = 0; p < group->size; p++) {
    const PetscInt i   = group->cells[p];
    PetscReal      own = PetscMax(0, graph->diagonal[i] - PairGraphSumWeights(graph, i));

    for (PetscInt k = edges->start[i]; k < edges->start[i + 1]; k++) {
      const PetscInt j = edges->neighbor[k];

      if (group->groupOf[j] != group->groupOf[i]) continue;
      own += edges->weight[k];
      PetscCall(MatSetValue(*matrix, p, group->placeOf[j], edges->weight[k] / root[p] / root[group->placeOf[j]], ADD_VALUES));
    }
    PetscCall(MatSetValue(*matrix, p, p, SPECTRUM_END - own / root[p] / root[p], ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The columns of modes are D^1/2 v. */
static PetscErrorCode FindModes(const Group *group, const PetscReal root[], ModeRule rule, EPS eps, PetscReal modes[], PetscInt *count)
{
  const PetscInt n = group->size, wanted = PetscMin(rule.modes, n);
  PetscInt       found;
  Mat            matrix;
  Vec            mode;

  PetscFunctionBegin;
  PetscCall(CreateOperator(group, root, &matrix));
  PetscCall(EPSReset(eps));
  PetscCall(EPSSetOperators(eps, matrix, NULL));
  PetscCall(EPSSetDimensions(eps, wanted, PetscMin(n, PetscMax(KRYLOV_VECTORS, 2 * wanted)), PETSC_DEFAULT));
  EigensolverCall(EPSSolve(eps));
  PetscCall(EPSGetConverged(eps, &found));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, NULL, &mode));
  for (*count = 0; *count < PetscMin(found, wanted); ++*count) {
    PetscReal value;

    PetscCall(VecPlaceArray(mode, modes + *count * n));
    PetscCall(EPSGetEigenpair(eps, *count, &value, NULL, mode, NULL));
    PetscCall(VecResetArray(mode));
    if (*count && rule.threshold > 0 && SPECTRUM_END - value >= rule.threshold) break;
  }
  PetscCall(VecDestroy(&mode));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gauss-Jordan elimination on the columns, with the pivot at each one's peak. Then each v is 1 in its own pivot cell and 0 in the
   others', and so resembles the indicator of an aggregate. */
static void Localize(PetscInt n, PetscInt count, const PetscReal root[], PetscReal modes[])
{
  for (PetscReal *v = modes; v < modes + count * n; v += n) {
    PetscInt pivot = 0;

    for (PetscInt p = 1; p < n; p++) {
      if (PetscAbsReal(v[p]) > PetscAbsReal(v[pivot])) pivot = p;
    }
    const PetscReal scale = root[pivot] / v[pivot];

    for (PetscInt p = 0; p < n; p++) v[p] *= scale;
    for (PetscReal *u = modes; u < modes + count * n; u += n) {
      const PetscReal share = u[pivot] / v[pivot];

      for (PetscInt p = 0; u != v && p < n; p++) u[p] -= share * v[p];
    }
  }
}

/* Each cell joins the mode that is greatest in it. */
static PetscErrorCode CutGroup(const Group *group, ModeRule rule, EPS eps, PetscInt aggregateOf[], PetscInt *numAggregates)
{
  const PetscInt n = group->size;
  PetscReal     *root, *modes;
  PetscInt       count = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n, &root, n * PetscMin(rule.modes, n), &modes));
  for (PetscInt p = 0; p < n; p++) root[p] = PetscSqrtReal(Diagonal(group, group->cells[p]));
  PetscCall(FindModes(group, root, rule, eps, modes, &count));
  Localize(n, count, root, modes);
  for (PetscInt p = 0; p < n; p++) {
    PetscInt best = 0;

    for (PetscInt m = 1; m < count; m++) {
      if (modes[m * n + p] > modes[best * n + p]) best = m;
    }
    aggregateOf[group->cells[p]] = *numAggregates + best;
  }
  *numAggregates += PetscMax(count, 1);
  PetscCall(PetscFree2(root, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Numbers the aggregates in the order of their first cells, and drops any that are empty. */
static PetscErrorCode Renumber(PetscInt numCells, PetscInt aggregateOf[], PetscInt *numAggregates)
{
  PetscInt *successor; /* by old number: the new one plus 1 */

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(*numAggregates, &successor));
  *numAggregates = 0;
  for (PetscInt i = 0; i < numCells; i++) {
    if (aggregateOf[i] == PAIRS_LEFT_OUT) continue;
    if (!successor[aggregateOf[i]]) successor[aggregateOf[i]] = ++*numAggregates;
    aggregateOf[i] = successor[aggregateOf[i]] - 1;
  }
  PetscCall(PetscFree(successor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CutCellsByModes(const PairGraph *graph, ModeRule rule, EPS eps, PetscInt aggregateOf[], PetscInt *numAggregates,
                               PetscInt *eigensolves)
{
  const PetscInt n = graph->numCells;
  Network        network;
  PetscInt       numGroups, *groupOf, *placeOf, *cells, *start;

  PetscFunctionBegin;
  *numAggregates = 0;
  if (!n) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NetworkCreate(graph, &network));
  PetscCall(PetscCalloc4(n, &groupOf, n, &placeOf, n, &cells, n + 1, &start));
  PetscCall(PartitionConnected(&network.edges, (n - 1) / rule.groupSize + 1, groupOf, &numGroups));
  for (PetscInt i = 0; i < n; i++) placeOf[i] = start[groupOf[i] + 1]++;
  for (PetscInt g = 0; g < numGroups; g++) start[g + 1] += start[g];
  for (PetscInt i = 0; i < n; i++) cells[start[groupOf[i]] + placeOf[i]] = i;
  for (PetscInt g = 0; g < numGroups; g++) {
    const Group group = {graph, &network.edges, start[g + 1] - start[g], cells + start[g], groupOf, placeOf};

    if (group.size > 1 && rule.modes > 1) {
      PetscCall(CutGroup(&group, rule, eps, aggregateOf, numAggregates));
      ++*eigensolves;
    } else {
      for (PetscInt p = 0; p < group.size; p++)
        aggregateOf[group.cells[p]] = IsLeftOut(graph, group.cells[p]) ? PAIRS_LEFT_OUT : *numAggregates;
      ++*numAggregates;
    }
  }
  PetscCall(Renumber(n, aggregateOf, numAggregates));
  PetscCall(PetscFree4(groupOf, placeOf, cells, start));
  PetscCall(PetscFree3(network.start, network.neighbor, network.weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}
