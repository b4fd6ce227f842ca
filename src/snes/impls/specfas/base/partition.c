#if !defined(_XOPEN_SOURCE)
  #define _XOPEN_SOURCE 700 /* NOLINT(bugprone-reserved-identifier): for sigaction() and setstate() */
#endif
#include "base/partition.h"

#include <metis.h>
#include <signal.h>
#include <stdlib.h>

/* METIS sums its integer weights, so they are scaled to a typical value and capped, each and in total. */
static const double typicalWeight = 16, greatestWeight = 4096, greatestTotal = 1e9;
/* Compact parts matter more than equal ones, so they may differ by this many thousandths. Further passes of refinement gain little. */
enum { IMBALANCE = 100, REFINEMENT_PASSES = 2 };

/* METIS seeds and draws from rand(). It also catches two signals, and puts their handlers back without their flags. */
typedef struct {
  struct sigaction onAbort, onTerminate;
  sigset_t         mask;
  char            *generator;
  unsigned         seed;
  int32_t          ownGenerator[32]; /* the size of the default one, so that METIS draws the same numbers */
} ProcessState;

/* A request to terminate waits until the program's own handler is back. In the GNU library rand() uses the state of random(), which
   can be set aside. Elsewhere it cannot be saved, and the sequence goes on from a seed drawn from it. */
static void ProcessStateSave(ProcessState *state)
{
  sigset_t terminate;

  (void)sigemptyset(&terminate);
  (void)sigaddset(&terminate, SIGTERM);
  (void)sigprocmask(SIG_BLOCK, &terminate, &state->mask);
  (void)sigaction(SIGABRT, NULL, &state->onAbort);
  (void)sigaction(SIGTERM, NULL, &state->onTerminate);
  state->generator = initstate(1, (char *)state->ownGenerator, sizeof(state->ownGenerator));
#if !defined(__GLIBC__)
  state->seed = (unsigned)rand();
#endif
}

static void ProcessStateRestore(const ProcessState *state)
{
#if !defined(__GLIBC__)
  srand(state->seed);
#endif
  (void)setstate(state->generator);
  (void)sigaction(SIGABRT, &state->onAbort, NULL);
  (void)sigaction(SIGTERM, &state->onTerminate, NULL);
  (void)sigprocmask(SIG_SETMASK, &state->mask, NULL);
}

static void ConvertWeights(const WeightedGraph *graph, idx_t weight[])
{
  const PetscInt numEdges = graph->start[graph->numVertices];
  const double   cap      = PetscMin(greatestWeight, greatestTotal / (double)numEdges);
  double         logSum   = 0, scale;

  for (PetscInt e = 0; e < numEdges; e++) logSum += PetscLogReal(graph->weight[e]);
  scale = typicalWeight / exp(logSum / (double)numEdges);
  for (PetscInt e = 0; e < numEdges; e++) weight[e] = (idx_t)PetscMax(1, PetscMin(cap, scale * graph->weight[e] + 0.5));
}

static PetscErrorCode CallMetis(const WeightedGraph *graph, PetscInt numParts, idx_t part[])
{
  const PetscInt numEdges = graph->start[graph->numVertices];
  idx_t          n = (idx_t)graph->numVertices, parts = (idx_t)numParts, constraints = 1, cut, options[METIS_NOPTIONS];
  idx_t         *start, *neighbor, *weight, *size;
  ProcessState   state;
  int            status;

  PetscFunctionBegin;
  PetscCheck((idx_t)numEdges == numEdges, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%" PetscInt_FMT " edges on one rank are too many for METIS; use more ranks", numEdges);
  PetscCall(PetscMalloc4(n + 1, &start, numEdges, &neighbor, numEdges, &weight, n, &size));
  for (PetscInt v = 0; v <= n; v++) start[v] = (idx_t)graph->start[v];
  for (PetscInt v = 0; v < n; v++) size[v] = graph->size ? (idx_t)graph->size[v] : 1;
  for (PetscInt e = 0; e < numEdges; e++) neighbor[e] = (idx_t)graph->neighbor[e];
  ConvertWeights(graph, weight);
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = IMBALANCE;
  options[METIS_OPTION_NITER]   = REFINEMENT_PASSES;
  ProcessStateSave(&state);
  status = METIS_PartGraphRecursive(&n, &constraints, start, neighbor, size, NULL, weight, &parts, NULL, NULL, options, &cut, part);
  ProcessStateRestore(&state);
  PetscCall(PetscFree4(start, neighbor, weight, size));
  PetscCheck(status == METIS_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "METIS failed with status %d", status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the seed's group to all that it reaches within its part. */
static void Flood(const WeightedGraph *graph, const idx_t part[], PetscInt seed, PetscInt stack[], PetscInt group[])
{
  PetscInt height = 0;

  stack[height++] = seed;
  while (height) {
    const PetscInt v = stack[--height];

    for (PetscInt e = graph->start[v]; e < graph->start[v + 1]; e++) {
      const PetscInt w = graph->neighbor[e];

      if (group[w] >= 0 || part[w] != part[v]) continue;
      group[w]        = group[v];
      stack[height++] = w;
    }
  }
}

PetscErrorCode PartitionConnected(const WeightedGraph *graph, PetscInt numParts, PetscInt group[], PetscInt *numGroups)
{
  const PetscInt n = graph->numVertices;
  idx_t         *part;
  PetscInt      *stack;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(n, &part, n, &stack));
  if (numParts > 1 && graph->start[n]) PetscCall(CallMetis(graph, numParts, part));
  *numGroups = 0;
  for (PetscInt v = 0; v < n; v++) group[v] = -1;
  for (PetscInt seed = 0; seed < n; seed++) {
    if (group[seed] >= 0) continue;
    group[seed] = (*numGroups)++;
    Flood(graph, part, seed, stack, group);
  }
  PetscCall(PetscFree2(part, stack));
  PetscFunctionReturn(PETSC_SUCCESS);
}
