#include "paper/level/reduction.h"

PetscErrorCode ReductionCreate(Mixed mixed, SNESSpecFASLinearSolver type, Reduction *reduction)
{
  const MPI_Comm comm    = mixed->level->graph->comm;
  PetscInt       numRows = 0;

  PetscFunctionBegin;
  PetscCall(PetscNew(reduction));
  (*reduction)->mixed = mixed;
  if (type == SNES_SPECFAS_LINEAR_SCHUR) PetscCall(ReductionSetUpSchur(*reduction, &numRows));
  else if (type == SNES_SPECFAS_LINEAR_HYBRID) PetscCall(ReductionSetUpHybrid(*reduction, &numRows));
  else PetscCall(ReductionSetUpBlock(*reduction, &numRows));
  PetscCall(AssemblyCreate(comm, numRows, &(*reduction)->assembly));
  PetscCall(VecCreate(comm, &(*reduction)->rhs));
  PetscCall(VecSetSizes((*reduction)->rhs, numRows, PETSC_DETERMINE));
  PetscCall(VecSetType((*reduction)->rhs, VECSTANDARD));
  PetscCall(VecDuplicate((*reduction)->rhs, &(*reduction)->solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionDestroy(Reduction *reduction)
{
  Reduction r = *reduction;

  PetscFunctionBegin;
  if (!r) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(r->destroy(r));
  PetscCall(AssemblyDestroy(&r->assembly));
  PetscCall(VecDestroy(&r->rhs));
  PetscCall(VecDestroy(&r->solution));
  PetscCall(ISDestroy(&r->fields[0]));
  PetscCall(ISDestroy(&r->fields[1]));
  PetscCall(PetscFree(*reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
