/* Assembles a sparse matrix again and again from one routine, which must add the same entries in the same order each time. */
#pragma once

#include <petscmat.h>
#include "compat.h"

typedef struct {
  Mat        matrix;
  PetscCount count;
  PetscInt  *rows, *columns; /* only while the pattern is being recorded */
  PetscReal *values;
} Assembly;

typedef PetscErrorCode AssemblyFn(Assembly *assembly, void *ctx);

/* The matrix is square, with numRows rows on this rank. */
PetscErrorCode AssemblyCreate(MPI_Comm comm, PetscInt numRows, Assembly *assembly);
PetscErrorCode AssemblyRun(Assembly *assembly, AssemblyFn *addEntries, void *ctx);
PetscErrorCode AssemblyDestroy(Assembly *assembly);

/* Global numbers; an entry with a negative one is left out. */
static inline void AssemblyAdd(Assembly *assembly, PetscInt row, PetscInt column, PetscReal value)
{
  if (row < 0 || column < 0) return;
  if (assembly->rows) {
    assembly->rows[assembly->count]    = row;
    assembly->columns[assembly->count] = column;
  }
  if (assembly->values) assembly->values[assembly->count] = value;
  assembly->count++;
}
