#include <petsc/private/kspimpl.h>

#include "paper/smoother/krylov.h"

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
  if (fields) PetscCall(BlockDiagonalSetDefaults(pc, fields));
  else PetscCall(depth ? AmgSetCoarseDefaults(pc, numGlobalRows) : AmgSetDefaults(pc, PETSC_TRUE));
  PetscCall(PrefixesApplyToKSP(prefixes, "", k->ksp));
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
static PetscErrorCode IsFitForSetUp(Krylov krylov, PetscBool *fit)
{
  PetscReal norm, least = 1;
  PetscBool isMultigrid;
  PC        pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(krylov->ksp, &pc));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &isMultigrid, PCHYPRE, PCGAMG, PCTELESCOPE, ""));
  PetscCall(MatGetRowSum(krylov->preconditioned, krylov->work));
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

/* Goes on from x if that has already made a *reduction. */
static PetscErrorCode SolveWithNewSetUp(Krylov krylov, Vec kappa, Vec b, PetscReal norm, Vec x, PetscReal *reduction)
{
  const PetscReal reached    = *reduction < 1 ? *reduction : 1;
  PetscInt        iterations = 0;
  PC              pc;

  PetscFunctionBegin;
  *reduction = 1;
  PetscCall(IsFitForSetUp(krylov, &krylov->isSetUp));
  if (!krylov->isSetUp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetPC(krylov->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  PetscCall(KSPSetReusePreconditioner(krylov->ksp, PETSC_FALSE));
  PetscCall(SetOperators(krylov, pc));
  PetscCall(KSPSetUp(krylov->ksp));
  if (!krylov->hasInnerDefaults) PetscCall(BlockDiagonalSetInnerDefaults(pc));
  PetscCall(AmgFinishSetUp(pc, (PetscBool)!krylov->hasInnerDefaults));
  krylov->hasInnerDefaults = PETSC_TRUE;
  if (kappa) PetscCall(UpdateScale(krylov, kappa, PETSC_TRUE));
  if (reached < 1) PetscCall(KSPSetInitialGuessNonzero(krylov->ksp, PETSC_TRUE));
  PetscCall(Run(krylov, b, norm, x, &iterations, reduction));
  if (reached < 1) PetscCall(KSPSetInitialGuessNonzero(krylov->ksp, PETSC_FALSE));
  krylov->numSetUps++;
  krylov->rate    = PetscMin(1, -PetscLog10Real(*reduction / reached + PETSC_MACHINE_EPSILON) / (PetscReal)PetscMax(iterations, 1));
  krylov->isSetUp = (PetscBool)(krylov->rate > 0.02);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The KSP's own convergence test, and what is needed to judge its progress. */
typedef struct {
  PetscErrorCode (*converged)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *);
  void     *ctx;
  PetscReal freshRate, firstNorm, lastNorms[2];
} Watch;

/* Also stops if, at the rate of the last two iterations, a new set-up would reach the tolerance sooner. The first few say nothing:
   on a smooth right-hand side the residual stalls at first, whatever the set-up. */
static PetscErrorCode WatchProgress(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason, void *ctx)
{
  Watch          *watch   = (Watch *)ctx;
  const PetscReal earlier = watch->lastNorms[iteration % 2];
  PetscReal       remaining;

  PetscFunctionBegin;
  PetscCall(watch->converged(ksp, iteration, norm, reason, watch->ctx));
  if (!iteration) watch->firstNorm = norm;
  watch->lastNorms[iteration % 2] = norm;
  if (*reason || 2 * (PetscReal)iteration < setUpCost || norm == 0) PetscFunctionReturn(PETSC_SUCCESS);
  remaining = PetscLog10Real(norm / watch->firstNorm / PetscMax(ksp->rtol, PETSC_MACHINE_EPSILON));
  if (2 * remaining > PetscLog10Real(earlier / norm) * (setUpCost + remaining / watch->freshRate)) *reason = KSP_DIVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveWithOldSetUp(Krylov krylov, Vec kappa, Vec b, PetscReal norm, Vec x, PetscReal *reduction)
{
  const KSP ksp        = krylov->ksp;
  Watch     watch      = {.converged = ksp->converged, .ctx = ksp->cnvP, .freshRate = krylov->rate};
  PetscInt  iterations = 0;

  PetscFunctionBegin;
  if (kappa) PetscCall(UpdateScale(krylov, kappa, PETSC_FALSE));
  PetscCall(KSPSetReusePreconditioner(ksp, PETSC_TRUE));
  PetscCall(KSPSetOperators(ksp, kappa ? krylov->scaled : krylov->matrix, krylov->preconditioned));
  /* KSPSetConvergenceTest() would destroy the old test's context. */
  ksp->converged = WatchProgress;
  ksp->cnvP      = &watch;
  PetscCall(Run(krylov, b, norm, x, &iterations, reduction));
  ksp->converged = watch.converged;
  ksp->cnvP      = watch.ctx;
  if (kappa) PetscCall(VecPointwiseMult(x, x, krylov->scale));
  krylov->isSetUp = (PetscBool)((PetscReal)iterations + PetscLog10Real(*reduction + PETSC_MACHINE_EPSILON) / krylov->rate < setUpCost);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KrylovSolve(Krylov krylov, Mat matrix, Mat preconditioned, Vec kappa, PetscReal tolerance, Vec b, Vec x,
                           PetscReal *reduction)
{
  PetscReal    current, norm;
  PetscBool    sufficed = PETSC_FALSE;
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
  if (krylov->mayReuse && krylov->isSetUp && ++krylov->numSinceTry > krylov->wait) {
    PetscCall(SolveWithOldSetUp(krylov, kappa, b, norm, x, reduction));
    sufficed = (PetscBool)(*reduction <= PetscMax(tolerance, 0.03));
    /* While the matrix changes so fast that no set-up serves twice, old ones are tried ever more seldom. */
    krylov->wait        = sufficed ? 0 : PetscMin(2 * krylov->wait + krylov->hasMissed, 8);
    krylov->hasMissed   = (PetscBool)!sufficed;
    krylov->numSinceTry = 0;
  }
  if (!sufficed) PetscCall(SolveWithNewSetUp(krylov, kappa, b, norm, x, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
