#include "algebra/assembly.h"

PetscErrorCode AssemblyCreate(MPI_Comm comm, PetscInt numRows, Assembly *assembly)
{
  PetscFunctionBegin;
  *assembly = (Assembly){0};
  PetscCall(MatCreate(comm, &assembly->matrix));
  PetscCall(MatSetSizes(assembly->matrix, numRows, numRows, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetType(assembly->matrix, MATAIJ));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first time, one pass counts the entries and the next records where they go. */
PetscErrorCode AssemblyRun(Assembly *assembly, AssemblyFn *addEntries, void *ctx)
{
  PetscFunctionBegin;
  if (!assembly->values) {
    PetscCall(addEntries(assembly, ctx));
    PetscCall(PetscMalloc2(assembly->count + 1, &assembly->rows, assembly->count + 1, &assembly->columns));
    PetscCall(PetscMalloc1(assembly->count + 1, &assembly->values));
  }
  assembly->count = 0;
  PetscCall(addEntries(assembly, ctx));
  if (assembly->rows) PetscCall(MatSetPreallocationCOO(assembly->matrix, assembly->count, assembly->rows, assembly->columns));
  PetscCall(PetscFree2(assembly->rows, assembly->columns));
  PetscCall(MatSetValuesCOO(assembly->matrix, assembly->values, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AssemblyDestroy(Assembly *assembly)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&assembly->matrix));
  PetscCall(PetscFree(assembly->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
