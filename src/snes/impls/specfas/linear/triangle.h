/* The part of a matrix on one side of its diagonal, stored for vector instructions.

   The entries next to the diagonal form a chain, which a solve runs along in a register. The others lie in slices: a slice has one
   entry, or a zero, for each row of a group of LANES rows. On a regular grid its columns are consecutive, and are not stored. */
#pragma once

#include <stdint.h>
#include "linear/sparse.h"

enum { LANES = 8 };

typedef struct {
  PetscInt   numRows, side; /* -1 below the diagonal, and 1 above it */
  PetscReal *chain;         /* by row, and padded to whole groups: the entry in the column row + side */
  int32_t   *firstSlice;    /* by group, and one more */
  char      *isCoupled;     /* by group: whether a slice refers to the group's own rows */
  int32_t   *where;         /* by slice: its first column if they are consecutive; else -1 - its number in columns */
  int32_t (*columns)[LANES];
  PetscReal (*values)[LANES]; /* by slice */
} Triangle;

PetscErrorCode TriangleCreate(Rows rows, PetscInt numRows, PetscInt side, Triangle *triangle);
PetscErrorCode TriangleDestroy(Triangle *triangle);

/* Stores scale times a row's entries from begin to end, which must be all of those on the triangle's side. */
static inline void TriangleSetRow(Triangle *triangle, Rows rows, PetscInt row, PetscInt begin, PetscInt end, PetscReal scale)
{
  const PetscInt nearest    = triangle->side < 0 ? end - 1 : begin;
  PetscReal(*values)[LANES] = triangle->values + triangle->firstSlice[row / LANES];

  if (begin < end && rows.column[nearest] == row + triangle->side) {
    triangle->chain[row] = scale * rows.value[nearest];
    if (triangle->side < 0) end--;
    else begin++;
  }
  for (PetscInt k = begin; k < end; k++) values[k - begin][row % LANES] = scale * rows.value[k];
}
