#include "smoother/krylov.h"

/* A multigrid set-up costs about this many iterations. */
static const PetscReal setUpCost = 15;

PetscErrorCode KrylovCreate(PetscObject owner, const Prefixes *prefixes, PetscInt depth, PetscInt numGlobalRows, const IS fields[2],
                            PetscBool mayReuse, Krylov *krylov)
{
  Krylov k;
  PC     pc;

  PetscFunctionBegin;
  PetscCall(PetscNew(&k));
  *krylov      = k;
  k->tolerance = 0.0625; /* a value that no user would type, until a solve sets its own */
  PetscCall(KSPCreate(PetscObjectComm(owner), &k->ksp));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)k->ksp, owner, 1));
  PetscCall(KSPSetOptionsPrefix(k->ksp, prefixes->text[0]));
  /* FGMRES needs no further multigrid cycle to form its solution. */
  PetscCall(KSPSetType(k->ksp, KSPFGMRES));
  PetscCall(KSPSetTolerances(k->ksp, k->tolerance, 0, PETSC_MAX_REAL, fields ? 2000 : (mayReuse ? (depth ? 30 : 60) : 300)));
  PetscCall(KSPGetPC(k->ksp, &pc));
  if (fields) PetscCall(KSPGMRESSetRestart(k->ksp, 100));
  if (fields) PetscCall(PCSetBlockDiagonal(pc, fields));
  else PetscCall(depth ? PCSetCoarseMultigrid(pc, numGlobalRows) : PCSetMultigrid(pc, PETSC_TRUE));
  PetscCall(KSPSetFromPrefixes(k->ksp, prefixes, ""));
  /* Other preconditioners go on reading the matrix that they were made for, and so cannot outlive its values. */
  if (mayReuse) PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCHYPRE, &k->mayReuse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KrylovDestroy(Krylov *krylov)
{
  PetscFunctionBegin;
  if (!*krylov) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPDestroy(&(*krylov)->ksp));
  PetscCall(MatDestroy(&(*krylov)->scaled));
  PetscCall(VecDestroy(&(*krylov)->scale));
  PetscCall(VecDestroy(&(*krylov)->reference));
  PetscCall(VecDestroy(&(*krylov)->work));
  PetscCall(PetscFree(*krylov));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Scaled(Mat scaled, Vec x, Vec y)
{
  Krylov krylov;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(scaled, &krylov));
  PetscCall(VecPointwiseMult(krylov->work, krylov->scale, x));
  PetscCall(MatMult(krylov->matrix, krylov->work, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without gravity J diag(1 / kappa) hardly changes, so J diag(reference kappa / kappa) stays near the matrix of the set-up. */
static PetscErrorCode UpdateScale(Krylov krylov, Vec kappa, PetscBool isNew)
{
  const PetscReal *now, *reference;
  PetscReal       *scale;
  PetscInt         n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(krylov->work, &n));
  if (!krylov->scaled) {
    PetscCall(VecDuplicate(krylov->work, &krylov->scale));
    PetscCall(VecDuplicate(krylov->work, &krylov->reference));
    PetscCall(MatCreateShell(PetscObjectComm((PetscObject)krylov->ksp), n, n, PETSC_DETERMINE, PETSC_DETERMINE, krylov, &krylov->scaled));
    PetscCall(MatShellSetOperation(krylov->scaled, MATOP_MULT, (void (*)(void))MatMult_Scaled));
  }
  if (isNew) PetscFunctionReturn(VecCopy(kappa, krylov->reference));
  PetscCall(VecGetArrayRead(kappa, &now));
  PetscCall(VecGetArrayRead(krylov->reference, &reference));
  PetscCall(VecGetArrayWrite(krylov->scale, &scale));
  for (PetscInt i = 0; i < n; i++) scale[i] = now[i] > 0 && reference[i] > 0 ? reference[i] / now[i] : 1;
  PetscCall(VecRestoreArrayWrite(krylov->scale, &scale));
  PetscCall(VecRestoreArrayRead(krylov->reference, &reference));
  PetscCall(VecRestoreArrayRead(kappa, &now));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* hypre does not recover from a matrix with a NaN, an infinity or a zero on the diagonal. */
static PetscErrorCode IsFitForSetUp(Krylov krylov, Vec ones, PetscBool *fit)
{
  PetscReal norm, least = 1;
  PetscBool isMultigrid;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(krylov->ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &isMultigrid, PCHYPRE, PCGAMG, PCTELESCOPE, ""));
  PetscCall(VecSet(ones, 1));
  PetscCall(MatMult(krylov->preconditioned, ones, krylov->work));
  PetscCall(VecNorm(krylov->work, NORM_1, &norm));
  if (isMultigrid) {
    PetscCall(MatGetDiagonal(krylov->preconditioned, krylov->work));
    PetscCall(VecAbs(krylov->work));
    PetscCall(VecMin(krylov->work, NULL, &least));
  }
  *fit = (PetscBool)(!PetscIsInfOrNanReal(norm) && least > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(Krylov krylov, Vec b, PetscReal norm, Vec x, PetscInt *iterations, PetscReal *reduction)
{
  KSPConvergedReason reason;
  KSPNormType        normType;

  PetscFunctionBegin;
  PetscCall(KSPSolve(krylov->ksp, b, x));
  PetscCall(KSPGetIterationNumber(krylov->ksp, iterations));
  PetscCall(KSPGetConvergedReason(krylov->ksp, &reason));
  PetscCall(KSPGetNormType(krylov->ksp, &normType));
  PetscCall(KSPGetResidualNorm(krylov->ksp, reduction));
  krylov->numIterations += *iterations;
  if (normType == KSP_NORM_UNPRECONDITIONED) *reduction /= norm;
  else *reduction = reason > 0 ? krylov->tolerance : 0.5;
  if (reason == KSP_DIVERGED_PC_FAILED || reason == KSP_DIVERGED_NANORINF) *reduction = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* GAMG takes only AIJ matrices, and a program may have another kind. */
static PetscErrorCode SetOperators(Krylov krylov, PC pc)
{
  PetscBool isGAMG, isAIJ;
  Mat       copy = NULL;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCGAMG, &isGAMG));
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)krylov->preconditioned, &isAIJ, MATSEQAIJ, MATMPIAIJ, ""));
  if (isGAMG && !isAIJ) PetscCall(MatConvert(krylov->preconditioned, MATAIJ, MAT_INITIAL_MATRIX, &copy));
  PetscCall(KSPSetOperators(krylov->ksp, krylov->matrix, copy ? copy : krylov->preconditioned));
  PetscCall(MatDestroy(&copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveWithNewSetUp(Krylov krylov, Vec kappa, Vec b, PetscReal norm, Vec x, PetscReal *reduction)
{
  PetscInt iterations = 0;
  PC       pc;

  PetscFunctionBegin;
  *reduction = 1;
  PetscCall(IsFitForSetUp(krylov, x, &krylov->isSetUp));
  if (!krylov->isSetUp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetPC(krylov->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(KSPSetReusePreconditioner(krylov->ksp, PETSC_FALSE));
  PetscCall(SetOperators(krylov, pc));
  PetscCall(KSPSetUp(krylov->ksp));
  if (!krylov->hasInnerDefaults) PetscCall(PCSetInnerDefaults(pc));
  krylov->hasInnerDefaults = PETSC_TRUE;
  if (kappa) PetscCall(UpdateScale(krylov, kappa, PETSC_TRUE));
  PetscCall(Run(krylov, b, norm, x, &iterations, reduction));
  krylov->numSetUps++;
  krylov->waste   = 0;
  krylov->rate    = PetscMin(1, -PetscLog10Real(*reduction + PETSC_MACHINE_EPSILON) / (PetscReal)PetscMax(iterations, 1));
  krylov->isSetUp = (PetscBool)(krylov->rate > 0.02);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The old set-up gets as many iterations as a new one would cost in all. */
static PetscErrorCode SolveWithOldSetUp(Krylov krylov, Vec kappa, PetscReal tolerance, Vec b, PetscReal norm, Vec x, PetscReal *reduction)
{
  const PetscReal expected = -PetscLog10Real(PetscMax(tolerance, PETSC_MACHINE_EPSILON)) / krylov->rate;
  PetscInt        limit, iterations = 0;

  PetscFunctionBegin;
  if (kappa) PetscCall(UpdateScale(krylov, kappa, PETSC_FALSE));
  PetscCall(KSPSetReusePreconditioner(krylov->ksp, PETSC_TRUE));
  PetscCall(KSPSetOperators(krylov->ksp, kappa ? krylov->scaled : krylov->matrix, krylov->preconditioned));
  PetscCall(KSPGetTolerances(krylov->ksp, NULL, NULL, NULL, &limit));
  PetscCall(
      KSPSetTolerances(krylov->ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, PetscMin(limit, (PetscInt)(1.5 * expected + setUpCost))));
  PetscCall(Run(krylov, b, norm, x, &iterations, reduction));
  PetscCall(KSPSetTolerances(krylov->ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, limit));
  if (kappa) PetscCall(VecPointwiseMult(x, x, krylov->scale));
  krylov->waste = (PetscReal)iterations + PetscLog10Real(*reduction + PETSC_MACHINE_EPSILON) / krylov->rate;
  if (!(krylov->waste < setUpCost)) krylov->isSetUp = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KrylovSolve(Krylov krylov, Mat matrix, Mat preconditioned, Vec kappa, PetscReal tolerance, Vec b, Vec x,
                           PetscReal *reduction)
{
  PetscReal    current, norm;
  MatNullSpace nullSpace;

  PetscFunctionBegin;
  PetscCall(VecNorm(b, NORM_2, &norm));
  *reduction = norm == 0 ? 0 : 1;
  if (norm == 0 || PetscIsInfOrNanReal(norm)) PetscFunctionReturn(VecSet(x, 0));
  if (!krylov->work) PetscCall(VecDuplicate(b, &krylov->work));
  PetscCall(MatGetNullSpace(matrix, &nullSpace));
  if (nullSpace || !krylov->mayReuse) kappa = NULL;
  if (kappa && !krylov->scaled) krylov->isSetUp = PETSC_FALSE;
  krylov->matrix         = matrix;
  krylov->preconditioned = preconditioned;
  PetscCall(KSPGetTolerances(krylov->ksp, &current, NULL, NULL, NULL));
  if (current == krylov->tolerance) {
    PetscCall(KSPSetTolerances(krylov->ksp, tolerance, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    krylov->tolerance = tolerance;
  } else tolerance = current;
  if (krylov->mayReuse && krylov->isSetUp) {
    PetscCall(SolveWithOldSetUp(krylov, kappa, tolerance, b, norm, x, reduction));
    if (*reduction <= PetscMax(tolerance, 0.03)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SolveWithNewSetUp(krylov, kappa, b, norm, x, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
