#include "algebra/groups.h"
#include "base/partition.h"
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

PetscErrorCode NetworkPartition(const Network *network, PetscInt numParts, PetscInt group[], PetscInt *numGroups)
{
  const WeightedGraph graph = {network->numVertices, network->start, network->neighbor, network->weight, network->size};

  return PartitionConnected(&graph, numParts, group, numGroups);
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
