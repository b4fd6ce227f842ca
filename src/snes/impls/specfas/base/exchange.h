/* Patterns of communication that set-up needs. All are collective, and none uses memory of the global size. */
#pragma once

#include <petscsf.h>
#include "compat.h"

/* The layout's entries are the roots, and leaf i is the entry with the number globalNumbers[i]. */
PetscErrorCode CreateLayoutSF(PetscLayout layout, PetscInt numLeaves, const PetscInt globalNumbers[], PetscSF *sf);
/* Gives root parcels[i].index a leaf on rank parcels[i].rank. A rank's leaves are sorted by sender, and then in the sender's order. */
PetscErrorCode CreateDeliverySF(MPI_Comm comm, PetscInt numRoots, PetscInt numParcels, const PetscSFNode parcels[], PetscSF *sf);
/* Copies roots to leaves, each of which is width consecutive values. */
PetscErrorCode BroadcastBlocks(PetscSF sf, MPI_Datatype type, PetscInt width, const void *roots, void *leaves);
PetscErrorCode SumOverRanks(MPI_Comm comm, PetscInt *count);
PetscErrorCode AnyRank(MPI_Comm comm, PetscBool *flag);
