#include "paper/smoother/krylov.h"

PetscErrorCode KrylovCreate(PetscObject owner, const Prefixes *prefixes, PetscInt depth, PetscInt numGlobalRows, const IS fields[2],
                            Krylov *krylov)
{
  Krylov k;
  PC     pc;

  PetscFunctionBegin;
  PetscCall(PetscNew(&k));
  *krylov = k;
  PetscCall(KSPCreate(PetscObjectComm(owner), &k->ksp));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)k->ksp, owner, 1));
  PetscCall(KSPSetOptionsPrefix(k->ksp, prefixes->text[0]));
  /* FGMRES needs no further multigrid cycle to form its solution. */
  PetscCall(KSPSetType(k->ksp, KSPFGMRES));
  PetscCall(KSPSetTolerances(k->ksp, 1e-8, 0, PETSC_MAX_REAL, fields ? 2000 : 300));
  PetscCall(KSPGetPC(k->ksp, &pc));
  if (fields) PetscCall(KSPGMRESSetRestart(k->ksp, 100));
  if (fields) PetscCall(BlockDiagonalSetDefaults(pc, fields));
  else PetscCall(depth ? AmgSetCoarseDefaults(pc, numGlobalRows) : AmgSetDefaults(pc, PETSC_TRUE));
  PetscCall(PrefixesApplyToKSP(prefixes, "", k->ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KrylovDestroy(Krylov *krylov)
{
  PetscFunctionBegin;
  if (!*krylov) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPDestroy(&(*krylov)->ksp));
  PetscCall(PetscFree(*krylov));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* hypre does not recover from a matrix with a NaN, an infinity or a zero on the diagonal. */
static PetscErrorCode IsFitForSetUp(Krylov krylov, Mat matrix, Vec work, PetscBool *fit)
{
  PetscReal norm, least = 1;
  PetscBool isMultigrid;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(krylov->ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &isMultigrid, PCHYPRE, PCGAMG, PCTELESCOPE, ""));
  PetscCall(MatGetRowSum(matrix, work));
  PetscCall(VecNorm(work, NORM_1, &norm));
  if (isMultigrid) {
    PetscCall(MatGetDiagonal(matrix, work));
    PetscCall(VecAbs(work));
    PetscCall(VecMin(work, NULL, &least));
  }
  *fit = (PetscBool)(!PetscIsInfOrNanReal(norm) && least > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KrylovSolve(Krylov krylov, Mat matrix, Vec b, Vec x, PetscBool *helped)
{
  PetscReal          before, after;
  PetscInt           iterations;
  KSPConvergedReason reason;
  KSPNormType        normType;
  PC                 pc;

  PetscFunctionBegin;
  PetscCall(VecNorm(b, NORM_2, &before));
  PetscCall(IsFitForSetUp(krylov, matrix, x, helped));
  PetscCall(VecSet(x, 0));
  *helped = (PetscBool)(before == 0 || (*helped && !PetscIsInfOrNanReal(before)));
  if (before == 0 || !*helped) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetPC(krylov->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(KSPSetOperators(krylov->ksp, matrix, matrix));
  PetscCall(KSPSetUp(krylov->ksp));
  if (!krylov->hasInnerDefaults) PetscCall(BlockDiagonalSetInnerDefaults(pc));
  PetscCall(AmgFinishSetUp(pc, (PetscBool)!krylov->hasInnerDefaults));
  krylov->hasInnerDefaults = PETSC_TRUE;
  PetscCall(KSPSolve(krylov->ksp, b, x));
  PetscCall(KSPGetIterationNumber(krylov->ksp, &iterations));
  PetscCall(KSPGetConvergedReason(krylov->ksp, &reason));
  PetscCall(KSPGetNormType(krylov->ksp, &normType));
  PetscCall(KSPGetResidualNorm(krylov->ksp, &after));
  krylov->numIterations += iterations;
  *helped = (PetscBool)(reason != KSP_DIVERGED_PC_FAILED && reason != KSP_DIVERGED_NANORINF &&
                        (normType != KSP_NORM_UNPRECONDITIONED || after < before));
  PetscFunctionReturn(PETSC_SUCCESS);
}
