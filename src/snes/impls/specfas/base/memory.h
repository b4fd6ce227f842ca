/* Large arrays. The first touch of a page costs more than several passes over it, and less with huge pages. */
#pragma once

#include "compat.h"

/* Asks the system, where it can be asked, to back an array that is not yet touched with huge pages. */
void PreferHugePages(void *array, size_t bytes);

/* PetscMalloc1() for an array with an entry or more for each row. PetscFree() frees it. */
#define MallocLarge(count, array) AllocateLarge((size_t)(count) * sizeof(**(array)), PETSC_FALSE, (void *)(array))
/* The same, filled with zeros. */
#define CallocLarge(count, array) AllocateLarge((size_t)(count) * sizeof(**(array)), PETSC_TRUE, (void *)(array))
PetscErrorCode AllocateLarge(size_t bytes, PetscBool clear, void *array);
