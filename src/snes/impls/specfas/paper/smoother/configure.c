#include "paper/smoother/configure.h"

PetscErrorCode BlockDiagonalSetDefaults(PC pc, const IS fields[2])
{
  PetscFunctionBegin;
  PetscCall(PCSetType(pc, PCFIELDSPLIT));
  PetscCall(PCFieldSplitSetIS(pc, "flux", fields[0]));
  PetscCall(PCFieldSplitSetIS(pc, "pressure", fields[1]));
  PetscCall(PCFieldSplitSetType(pc, PC_COMPOSITE_SCHUR));
  PetscCall(PCFieldSplitSetSchurFactType(pc, PC_FIELDSPLIT_SCHUR_FACT_DIAG));
  PetscCall(PCFieldSplitSetSchurPre(pc, PC_FIELDSPLIT_SCHUR_PRE_SELFP, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BlockDiagonalSetInnerDefaults(PC pc)
{
  PetscBool isSplit;
  KSP      *splits;
  PetscInt  numSplits;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &isSplit));
  if (!isSplit) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCFieldSplitGetSubKSP(pc, &numSplits, &splits));
  for (PetscInt i = 0; i < numSplits; i++) {
    PC inner;

    PetscCall(KSPSetType(splits[i], KSPPREONLY));
    PetscCall(KSPGetPC(splits[i], &inner));
    PetscCall(i ? AmgSetDefaults(inner, PETSC_FALSE) : PCSetType(inner, PCJACOBI));
    PetscCall(KSPSetFromOptions(splits[i]));
  }
  PetscCall(PetscFree(splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}
