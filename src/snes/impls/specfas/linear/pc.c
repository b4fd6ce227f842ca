/* The PC type: its set-up and its application. */
#include <fenv.h>
#include "linear/balance.h"
#include "linear/linear.h"
#include "linear/pcimpl.h"

/* PetscCall() with floating-point traps held, for code that meets whatever values the matrix has and reports them as a failure. */
#define CallUntrapped(call)                                                                                                                \
  do {                                                                                                                                     \
    fenv_t         environment_;                                                                                                           \
    PetscErrorCode error_;                                                                                                                 \
    (void)feholdexcept(&environment_);                                                                                                     \
    error_ = (call);                                                                                                                       \
    (void)fesetenv(&environment_);                                                                                                         \
    PetscCall(error_);                                                                                                                     \
  } while (0)

PetscErrorCode MultigridQuery(PC pc, Multigrid *multigrid)
{
  PetscBool isOurs;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(pc, PC_CLASSID, 1);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSPECFAS, &isOurs));
  *multigrid = isOurs ? (Multigrid)pc->data : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultigridGet(PC pc, Multigrid *multigrid)
{
  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, multigrid));
  PetscCheck(*multigrid, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG, "The PC is not of type specfas");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCReset_SpecFAS(PC pc)
{
  Multigrid multigrid = (Multigrid)pc->data;

  PetscFunctionBegin;
  PetscCall(LevelsReset(&multigrid->levels));
  PetscCall(LevelsReset(&multigrid->transposed));
  PetscCall(VecDestroy(&multigrid->rowScale));
  PetscCall(VecDestroy(&multigrid->scaled));
  multigrid->stale = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The PC's matrix with its rows scaled if they need it, and transposed if asked. */
static PetscErrorCode CreateLevelsMatrix(PC pc, PetscBool transpose, Mat *matrix)
{
  Multigrid multigrid = (Multigrid)pc->data;
  Mat       copy;

  PetscFunctionBegin;
  if (!multigrid->rowScale && !transpose) {
    PetscCall(PetscObjectReference((PetscObject)pc->pmat));
    *matrix = pc->pmat;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SparseConvert(pc->pmat, &copy));
  if (!transpose) PetscCall(BalanceFindScale(copy, multigrid->rowScale));
  if (multigrid->rowScale) PetscCall(MatDiagonalScale(copy, multigrid->rowScale, NULL));
  if (transpose) {
    PetscCall(MatTranspose(copy, MAT_INITIAL_MATRIX, matrix));
    PetscCall(MatDestroy(&copy));
  } else *matrix = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpLevels(PC pc, PetscBool transpose, PetscBool *built)
{
  Multigrid    multigrid = (Multigrid)pc->data;
  LevelsRecipe recipe    = {&multigrid->coarsener, transpose ? &multigrid->levels : NULL, multigrid->kernels, PETSC_FALSE};
  MatNullSpace nullSpaces[2];
  Mat          matrix;
  Loan         loan;

  PetscFunctionBegin;
  PetscCall(MatGetNullSpace(pc->mat, &nullSpaces[0]));
  PetscCall(MatGetNullSpace(pc->pmat, &nullSpaces[1]));
  recipe.singular = (PetscBool)(nullSpaces[0] || nullSpaces[1]);
  PetscCall(CreateLevelsMatrix(pc, transpose, &matrix));
  PetscCall(SparseBorrow(matrix, &loan));
  PetscCall(LevelsSetUp(transpose ? &multigrid->transposed : &multigrid->levels, &loan.sparse, &recipe, built));
  PetscCall(SparseReturn(&loan));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseScaling(PC pc)
{
  Multigrid multigrid = (Multigrid)pc->data;
  PetscBool needed;
  Loan      loan;

  PetscFunctionBegin;
  PetscCall(SparseBorrow(pc->pmat, &loan));
  PetscCall(BalanceIsNeeded(&loan.sparse, &needed));
  PetscCall(SparseReturn(&loan));
  if (needed) PetscCall(MatCreateVecs(pc->pmat, &multigrid->rowScale, &multigrid->scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(PC pc, PetscBool anew)
{
  Multigrid multigrid = (Multigrid)pc->data;
  PetscBool built;

  PetscFunctionBegin;
  if (anew || multigrid->stale || !multigrid->levels.count) {
    PetscCall(PCReset_SpecFAS(pc));
    PetscCall(ChooseScaling(pc));
  }
  PetscCall(SetUpLevels(pc, PETSC_FALSE, &built));
  multigrid->transposedIsCurrent = PETSC_FALSE;
  multigrid->ageing.old          = PETSC_TRUE;
  if (built) {
    PetscCall(LevelsReset(&multigrid->transposed));
    multigrid->ageing = (Ageing){0};
    multigrid->numCoarsenings++;
  }
  PetscCheck(!multigrid->levels.failed || !pc->erroriffailure, PetscObjectComm((PetscObject)pc), PETSC_ERR_NOT_CONVERGED,
             "-pc_type specfas failed: the matrix has an entry that is not finite, or the coarse solver could not be set up");
  PetscCall(PCSetFailedReason(pc, multigrid->levels.failed ? PC_FACTOR_OTHER : PC_NOERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCSetUp_SpecFAS(PC pc)
{
  Multigrid       multigrid = (Multigrid)pc->data;
  const PetscBool worn      = (PetscBool)(!multigrid->reuseAggregates && AgeingIsWorn(&multigrid->ageing, 0, 0, 0));

  PetscFunctionBegin;
  multigrid->progress.ksp = NULL;
  CallUntrapped(SetUp(pc, (PetscBool)(worn || pc->flag != SAME_NONZERO_PATTERN)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCPreSolve_SpecFAS(PC pc, KSP ksp, PETSC_UNUSED Vec b, PETSC_UNUSED Vec x)
{
  Progress *progress = &((Multigrid)pc->data)->progress;

  PetscFunctionBegin;
  *progress = (Progress){.ksp = ksp};
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &progress->flexible, KSPFGMRES, KSPFCG, KSPGCR, KSPPIPEFGMRES, KSPRICHARDSON, ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cycles since the present aggregates took over, and the residual's norm. Before its first iteration not every KSP knows that. */
static PetscErrorCode GetProgress(Progress *progress, PetscInt *cycles, PetscReal *norm)
{
  PetscInt iteration;

  PetscFunctionBegin;
  PetscCall(KSPGetIterationNumber(progress->ksp, &iteration));
  PetscCall(KSPGetResidualNorm(progress->ksp, norm));
  if (progress->firstNorm == 0 && iteration) {
    progress->firstIteration = iteration;
    progress->firstNorm      = *norm;
  }
  *cycles = iteration - progress->firstIteration;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinishSolve(Multigrid multigrid)
{
  PetscInt  cycles = 0;
  PetscReal norm;

  PetscFunctionBegin;
  if (!multigrid->progress.ksp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetProgress(&multigrid->progress, &cycles, &norm));
  AgeingAddSolve(&multigrid->ageing, cycles, multigrid->progress.firstNorm, norm);
  multigrid->progress = (Progress){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCPostSolve_SpecFAS(PC pc, PETSC_UNUSED KSP ksp, PETSC_UNUSED Vec b, PETSC_UNUSED Vec x)
{
  PetscFunctionBegin;
  CallUntrapped(FinishSolve((Multigrid)pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A flexible method lets worn aggregates be replaced in mid-solve. */
static PetscErrorCode KeepFit(PC pc)
{
  Multigrid multigrid = (Multigrid)pc->data;
  Progress *progress  = &multigrid->progress;
  PetscInt  cycles    = 0;
  PetscReal norm;

  PetscFunctionBegin;
  if (multigrid->stale) PetscCall(SetUp(pc, PETSC_TRUE));
  if (!progress->ksp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetProgress(progress, &cycles, &norm));
  if (progress->flexible && !multigrid->reuseAggregates && AgeingIsWorn(&multigrid->ageing, cycles, progress->firstNorm, norm)) {
    PetscCall(SetUp(pc, PETSC_TRUE));
    progress->firstNorm = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a failure the result is infinite, which is how PETSc's Krylov methods learn of it. */
static PetscErrorCode Cycle(Multigrid multigrid, Levels *levels, Vec b, Vec x)
{
  PCSpecFASCycle   type = multigrid->cycle;
  const PetscReal *bArray;
  PetscReal       *xArray;
  PetscInt         n;

  PetscFunctionBegin;
  if (type == PC_SPECFAS_CYCLE_AUTO)
    type = multigrid->progress.ksp && multigrid->progress.flexible ? PC_SPECFAS_CYCLE_K : PC_SPECFAS_CYCLE_W;
  PetscCall(VecGetLocalSize(x, &n));
  PetscCall(VecGetArrayRead(b, &bArray));
  PetscCall(VecGetArrayWrite(x, &xArray));
  if (!levels->failed) PetscCall(LevelsCycle(levels, type, bArray, xArray));
  for (PetscInt i = 0; levels->failed && i < n; i++) xArray[i] = INFINITY;
  PetscCall(VecRestoreArrayWrite(x, &xArray));
  PetscCall(VecRestoreArrayRead(b, &bArray));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(PC pc, Vec b, Vec x)
{
  Multigrid multigrid = (Multigrid)pc->data;

  PetscFunctionBegin;
  PetscCall(KeepFit(pc));
  if (multigrid->rowScale) PetscCall(VecPointwiseMult(multigrid->scaled, multigrid->rowScale, b));
  PetscCall(Cycle(multigrid, &multigrid->levels, multigrid->rowScale ? multigrid->scaled : b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cycle on the transposed matrix and the same aggregates is the transpose of the cycle. */
static PetscErrorCode ApplyTranspose(PC pc, Vec b, Vec x)
{
  Multigrid multigrid = (Multigrid)pc->data;
  PetscBool built;

  PetscFunctionBegin;
  PetscCall(KeepFit(pc));
  if (!multigrid->transposedIsCurrent && !multigrid->levels.failed) PetscCall(SetUpLevels(pc, PETSC_TRUE, &built));
  multigrid->transposedIsCurrent = PETSC_TRUE;
  PetscCall(Cycle(multigrid, multigrid->levels.failed ? &multigrid->levels : &multigrid->transposed, b, x));
  if (multigrid->rowScale) PetscCall(VecPointwiseMult(x, multigrid->rowScale, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_SpecFAS(PC pc, Vec b, Vec x)
{
  PetscFunctionBegin;
  CallUntrapped(Apply(pc, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApplyTranspose_SpecFAS(PC pc, Vec b, Vec x)
{
  PetscFunctionBegin;
  CallUntrapped(ApplyTranspose(pc, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_SpecFAS(PC pc)
{
  PetscFunctionBegin;
  PetscCall(PCReset_SpecFAS(pc));
  PetscCall(EPSDestroy(&((Multigrid)pc->data)->coarsener.eps));
  PetscCall(PetscFree(pc->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*MC
  PCSPECFAS - Aggregation multigrid for the matrices of diffusion problems, symmetric or not

  Options Database Keys:
+ -pc_specfas_coarsening <auto,pairs,spectral>    - how aggregates are made
. -pc_specfas_coarsening_factor <a,b,...>         - rows to an aggregate, level by level
. -pc_specfas_coarse_rows <n>                     - the size at which coarsening stops
. -pc_specfas_modes <m,...>                       - modes that a group keeps on each spectral level
. -pc_specfas_eig_threshold <t>                   - keep only the modes below this eigenvalue
. -pc_specfas_reuse_aggregates <bool>             - keep the aggregates however the rate falls
. -pc_specfas_cycle <auto,k,w,v>                  - the cycle
- -pc_specfas_kernels <auto,portable,avx2,avx512> - the instructions that the sweeps use

  Level: beginner

  Notes:
  The matrix needs one unknown to a node. It may be of any type whose entries can be read.

  The last level's solver has the prefix -pc_specfas_coarse_, and the local eigensolver -specfas_eps_.

.seealso: `SNESSPECFAS`, `PCSpecFASSetCoarsening()`, `PCSpecFASSetCycle()`, `PCGAMG`, `PCHYPRE`
M*/
PetscErrorCode PCCreate_SpecFAS(PC pc)
{
  Multigrid multigrid;

  PetscFunctionBegin;
  PetscCall(PetscNew(&multigrid));
  multigrid->coarsener    = (Coarsener){.owner = pc, .coarseRows = PETSC_DECIDE};
  pc->data                = multigrid;
  pc->ops->setup          = PCSetUp_SpecFAS;
  pc->ops->apply          = PCApply_SpecFAS;
  pc->ops->applytranspose = PCApplyTranspose_SpecFAS;
  pc->ops->presolve       = PCPreSolve_SpecFAS;
  pc->ops->postsolve      = PCPostSolve_SpecFAS;
  pc->ops->setfromoptions = PCSetFromOptions_SpecFAS;
  pc->ops->view           = PCView_SpecFAS;
  pc->ops->reset          = PCReset_SpecFAS;
  pc->ops->destroy        = PCDestroy_SpecFAS;
  PetscFunctionReturn(PETSC_SUCCESS);
}
