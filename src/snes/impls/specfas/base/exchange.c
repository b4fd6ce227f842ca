#include "base/exchange.h"

PetscErrorCode CreateLayoutSF(PetscLayout layout, PetscInt numLeaves, const PetscInt globalNumbers[], PetscSF *sf)
{
  PetscSFNode *owners;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(numLeaves, &owners));
  for (PetscInt i = 0; i < numLeaves; i++) {
    PetscMPIInt rank;

    PetscCall(PetscLayoutFindOwnerIndex(layout, globalNumbers[i], &rank, &owners[i].index));
    owners[i].rank = rank;
  }
  PetscCall(PetscSFCreate(layout->comm, sf));
  PetscCall(PetscSFSetGraph(*sf, layout->n, numLeaves, NULL, PETSC_OWN_POINTER, owners, PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sorts the parcels' roots by rank, stably; those for rank r are [start[r], start[r + 1]). start is zero, with size + 2 entries. */
static void SortByRank(PetscMPIInt size, PetscInt numParcels, const PetscSFNode parcels[], PetscInt start[], PetscInt sorted[])
{
  for (PetscInt i = 0; i < numParcels; i++) start[parcels[i].rank + 2]++;
  for (PetscMPIInt r = 0; r < size; r++) start[r + 2] += start[r + 1];
  for (PetscInt i = 0; i < numParcels; i++) sorted[start[parcels[i].rank + 1]++] = parcels[i].index;
}

/* Tells each receiver which run of the sorted parcels is its own, and lists this rank's as places in the senders' arrays. */
static PetscErrorCode FindIncoming(MPI_Comm comm, PetscMPIInt size, const PetscInt start[], PetscInt *numLeaves, PetscSFNode *places[])
{
  PetscMPIInt numTo = 0, numFrom, *to, *from, *order;
  PetscInt   *sent, *received;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(size, &to, 2 * size, &sent, size, &order));
  for (PetscMPIInt r = 0; r < size; r++) {
    if (start[r] == start[r + 1]) continue;
    sent[2 * numTo]     = start[r];
    sent[2 * numTo + 1] = start[r + 1];
    to[numTo++]         = r;
  }
  PetscCall(PetscCommBuildTwoSided(comm, 2, MPIU_INT, numTo, to, sent, &numFrom, &from, &received));
  *numLeaves = 0;
  for (PetscMPIInt i = 0; i < numFrom; i++) {
    order[i] = i;
    *numLeaves += received[2 * i + 1] - received[2 * i];
  }
  PetscCall(PetscSortMPIIntWithArray(numFrom, from, order));
  PetscCall(PetscMalloc1(*numLeaves, places));
  for (PetscInt i = 0, leaf = 0; i < numFrom; i++) {
    for (PetscInt k = received[2 * order[i]]; k < received[2 * order[i] + 1]; k++) (*places)[leaf++] = (PetscSFNode){from[i], k};
  }
  PetscCall(PetscFree(from));
  PetscCall(PetscFree(received));
  PetscCall(PetscFree3(to, sent, order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CreateDeliverySF(MPI_Comm comm, PetscInt numRoots, PetscInt numParcels, const PetscSFNode parcels[], PetscSF *sf)
{
  PetscMPIInt  size;
  PetscInt    *start, *sorted, *roots, numLeaves = 0;
  PetscSFNode *remote = NULL;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscCalloc2(size + 2, &start, numParcels, &sorted));
  SortByRank(size, numParcels, parcels, start, sorted);
  PetscCall(FindIncoming(comm, size, start, &numLeaves, &remote));
  PetscCall(PetscSFCreate(comm, sf));
  PetscCall(PetscSFSetGraph(*sf, numParcels, numLeaves, NULL, PETSC_COPY_VALUES, remote, PETSC_COPY_VALUES));
  PetscCall(PetscMalloc1(numLeaves, &roots));
  PetscCall(BroadcastBlocks(*sf, MPIU_INT, 1, sorted, roots));
  for (PetscInt i = 0; i < numLeaves; i++) remote[i].index = roots[i];
  PetscCall(PetscSFSetGraph(*sf, numRoots, numLeaves, NULL, PETSC_OWN_POINTER, remote, PETSC_OWN_POINTER));
  PetscCall(PetscFree(roots));
  PetscCall(PetscFree2(start, sorted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BroadcastBlocks(PetscSF sf, MPI_Datatype type, PetscInt width, const void *roots, void *leaves)
{
  MPI_Datatype block = type;

  PetscFunctionBegin;
  if (width > 1) {
    PetscCallMPI(MPI_Type_contiguous((PetscMPIInt)width, type, &block));
    PetscCallMPI(MPI_Type_commit(&block));
  }
  PetscCall(PetscSFBcastBegin(sf, block, roots, leaves, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, block, roots, leaves, MPI_REPLACE));
  if (width > 1) PetscCallMPI(MPI_Type_free(&block));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SumOverRanks(MPI_Comm comm, PetscInt *count)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, count, 1, MPIU_INT, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AnyRank(MPI_Comm comm, PetscBool *flag)
{
  PetscInt count = *flag ? 1 : 0;

  PetscFunctionBegin;
  PetscCall(SumOverRanks(comm, &count));
  *flag = (PetscBool)(count > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
