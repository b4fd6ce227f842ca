#include <metis.h>
#include "algebra/groups.h"
#include "paper/coarsen/network.h"

PetscErrorCode NetworkCreate(PetscInt numVertices, PetscInt maxEdges, Network *network)
{
  PetscFunctionBegin;
  network->numVertices = numVertices;
  PetscCall(PetscMalloc5(numVertices, &network->slot, numVertices + 1, &network->start, maxEdges, &network->neighbor, maxEdges,
                         &network->weight, numVertices, &network->size));
  network->start[0] = 0;
  for (PetscInt v = 0; v < numVertices; v++) network->slot[v] = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkDestroy(Network *network)
{
  PetscFunctionBegin;
  PetscCall(PetscFree5(network->slot, network->start, network->neighbor, network->weight, network->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* METIS sums its integer weights, so they are scaled to a typical 16 and capped. */
static void ConvertWeights(const Network *network, idx_t weight[])
{
  const PetscInt numEdges = network->start[network->numVertices];
  const double   cap      = PetscMin(4096.0, 1e9 / (double)numEdges);
  double         logSum   = 0, scale;

  for (PetscInt e = 0; e < numEdges; e++) logSum += PetscLogReal(network->weight[e]);
  scale = 16 / exp(logSum / (double)numEdges);
  for (PetscInt e = 0; e < numEdges; e++) weight[e] = (idx_t)PetscMax(1, PetscMin(cap, scale * network->weight[e] + 0.5));
}

static PetscErrorCode CallMetis(const Network *network, PetscInt numParts, idx_t part[])
{
  const PetscInt numEdges = network->start[network->numVertices];
  idx_t          n = (idx_t)network->numVertices, parts = (idx_t)numParts, constraints = 1, cut, options[METIS_NOPTIONS];
  idx_t         *start, *neighbor, *weight, *size;
  int            status;

  PetscFunctionBegin;
  PetscCheck((idx_t)numEdges == numEdges, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "%" PetscInt_FMT " edges on one rank are too many for METIS; use more ranks", numEdges);
  PetscCall(PetscMalloc4(n + 1, &start, numEdges, &neighbor, numEdges, &weight, n, &size));
  for (PetscInt v = 0; v <= n; v++) start[v] = (idx_t)network->start[v];
  for (PetscInt v = 0; v < n; v++) size[v] = (idx_t)network->size[v];
  for (PetscInt e = 0; e < numEdges; e++) neighbor[e] = (idx_t)network->neighbor[e];
  ConvertWeights(network, weight);
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = 100; /* compact aggregates matter more than equal ones */
  options[METIS_OPTION_NITER]   = 2;
  status = METIS_PartGraphRecursive(&n, &constraints, start, neighbor, size, NULL, weight, &parts, NULL, NULL, options, &cut, part);
  PetscCall(PetscFree4(start, neighbor, weight, size));
  PetscCheck(status == METIS_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "METIS failed with status %d", status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkPartition(const Network *network, PetscInt numParts, PetscInt group[], PetscInt *numGroups)
{
  const PetscInt n = network->numVertices;
  idx_t         *part;
  PetscInt      *stack;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(n, &part, n, &stack));
  if (numParts > 1 && network->start[n]) PetscCall(CallMetis(network, numParts, part));
  *numGroups = 0;
  for (PetscInt v = 0; v < n; v++) group[v] = -1;
  for (PetscInt seed = 0; seed < n; seed++) {
    PetscInt height = 0;

    if (group[seed] >= 0) continue;
    group[seed]     = (*numGroups)++;
    stack[height++] = seed;
    while (height) {
      const PetscInt v = stack[--height];

      for (PetscInt e = network->start[v]; e < network->start[v + 1]; e++) {
        const PetscInt w = network->neighbor[e];

        if (group[w] >= 0 || part[w] != part[v]) continue;
        group[w]        = group[v];
        stack[height++] = w;
      }
    }
  }
  PetscCall(PetscFree2(part, stack));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkAbsorb(const Network *network, PetscInt minSize, PetscInt group[], PetscInt *numGroups)
{
  PetscFunctionBegin;
  *numGroups = 0;
  for (PetscInt v = 0; v < network->numVertices; v++) {
    if (network->size[v] >= minSize) group[v] = (*numGroups)++;
  }
  for (PetscInt v = 0; v < network->numVertices; v++) {
    PetscReal strongest = 0;

    if (network->size[v] >= minSize) continue;
    for (PetscInt e = network->start[v]; e < network->start[v + 1]; e++) {
      if (network->size[network->neighbor[e]] < minSize || network->weight[e] <= strongest) continue;
      strongest = network->weight[e];
      group[v]  = group[network->neighbor[e]];
    }
    if (strongest == 0) group[v] = (*numGroups)++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NetworkContract(Network *network, const PetscInt group[], PetscInt numGroups)
{
  Network   coarse = {0};
  PetscInt *start = NULL, *members = NULL;

  PetscFunctionBegin;
  PetscCall(ListGroups(network->numVertices, group, numGroups, &start, &members));
  PetscCall(NetworkCreate(numGroups, network->start[network->numVertices], &coarse));
  for (PetscInt g = 0; g < numGroups; g++) {
    NetworkBeginVertex(&coarse, g);
    for (PetscInt k = start[g]; k < start[g + 1]; k++) {
      const PetscInt v = members[k];

      coarse.size[g] += network->size[v];
      for (PetscInt e = network->start[v]; e < network->start[v + 1]; e++)
        NetworkAddEdge(&coarse, g, group[network->neighbor[e]], network->weight[e]);
    }
  }
  PetscCall(PetscFree2(start, members));
  PetscCall(NetworkDestroy(network));
  *network = coarse;
  PetscFunctionReturn(PETSC_SUCCESS);
}
