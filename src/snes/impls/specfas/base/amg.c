#include "base/amg.h"

/* A coarse system moves to fewer ranks until each has this many rows. */
enum { ROWS_PER_RANK = 500 };

/* PETSc has no setters for BoomerAMG, so its defaults pass through a private options database. */
static PetscErrorCode SetFromString(PC pc, const char settings[])
{
  PetscOptions own, usual;
  const char  *prefix;

  PetscFunctionBegin;
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsCreate(&own));
  if (prefix) PetscCall(PetscOptionsPrefixPush(own, prefix));
  PetscCall(PetscOptionsInsertString(own, settings));
  if (prefix) PetscCall(PetscOptionsPrefixPop(own));
  PetscCall(PetscObjectGetOptions((PetscObject)pc, &usual));
  PetscCall(PetscObjectSetOptions((PetscObject)pc, own));
  PetscCall(PCSetFromOptions(pc));
  PetscCall(PetscObjectSetOptions((PetscObject)pc, usual));
  PetscCall(PetscOptionsDestroy(&own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Coarsening goes on to a single row, because Gaussian elimination on the last grid raises an error at a zero pivot. */
#define BOOMERAMG                                                                                                                          \
  "-pc_type hypre -pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i -pc_hypre_boomeramg_P_max 4 "                \
  "-pc_hypre_boomeramg_no_CF -pc_hypre_boomeramg_relax_type_down SOR/Jacobi -pc_hypre_boomeramg_relax_type_up backward-SOR/Jacobi "        \
  "-pc_hypre_boomeramg_max_coarse_size 1 -pc_hypre_boomeramg_relax_type_coarse symmetric-SOR/Jacobi "

/* Smoothed aggregation fails where gravity makes the Jacobian far from symmetric. Plain aggregation keeps it an M-matrix. */
#define GAMG "-pc_type gamg -pc_gamg_agg_nsmooths 0 -pc_gamg_threshold 0.05"

PetscErrorCode AmgHasHypre(PetscBool *has)
{
  PetscErrorCode (*create)(PC) = NULL;

  PetscFunctionBegin;
  PetscCall(PCInitializePackage());
  PetscCall(PetscFunctionListFind(PCList, PCHYPRE, &create));
  *has = (PetscBool)(create != NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AmgSetDefaults(PC pc, PetscBool aggressive)
{
  PetscBool hasHypre = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(AmgHasHypre(&hasHypre));
  if (!hasHypre) PetscCall(SetFromString(pc, GAMG));
  else PetscCall(SetFromString(pc, aggressive ? BOOMERAMG "-pc_hypre_boomeramg_agg_nl 1" : BOOMERAMG));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AmgSetCoarseDefaults(PC pc, PetscInt numGlobalRows)
{
  PetscMPIInt size;
  PetscInt    numRanks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &size));
  numRanks = PetscMax(1, numGlobalRows / ROWS_PER_RANK);
  if (numRanks >= size) PetscCall(AmgSetDefaults(pc, PETSC_FALSE));
  else {
    PetscCall(PCSetType(pc, PCTELESCOPE));
    PetscCall(PCTelescopeSetReductionFactor(pc, (size + numRanks - 1) / numRanks));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Plain aggregation needs W-cycles, and Chebyshev's smoother needs a real spectrum. */
static PetscErrorCode SetFallbackLevels(PC pc)
{
  PetscBool    isGAMG, hasCycle, hasHypre = PETSC_FALSE;
  PetscInt     numLevels;
  PetscOptions options;
  const char  *prefix;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCGAMG, &isGAMG));
  PetscCall(AmgHasHypre(&hasHypre));
  if (!isGAMG || hasHypre) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectGetOptions((PetscObject)pc, &options));
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsHasName(options, prefix, "-pc_mg_cycle_type", &hasCycle));
  if (!hasCycle) PetscCall(PCMGSetCycleType(pc, PC_MG_CYCLE_W));
  PetscCall(PCMGGetLevels(pc, &numLevels));
  for (PetscInt l = 1; l < numLevels; l++) {
    KSP smoother;
    PC  relaxation;

    PetscCall(PCMGGetSmoother(pc, l, &smoother));
    PetscCall(KSPSetType(smoother, KSPRICHARDSON));
    PetscCall(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
    PetscCall(KSPGetPC(smoother, &relaxation));
    PetscCall(PCSetType(relaxation, PCSOR));
    PetscCall(KSPSetFromOptions(smoother));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AmgFinishSetUp(PC pc, PetscBool isFirst)
{
  PetscBool isTelescope;
  KSP       inner = NULL;
  PC        innerPC;

  PetscFunctionBegin;
  PetscCall(SetFallbackLevels(pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCTELESCOPE, &isTelescope));
  if (isTelescope && isFirst) PetscCall(PCTelescopeGetKSP(pc, &inner));
  if (!inner) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetType(inner, KSPPREONLY));
  PetscCall(KSPGetPC(inner, &innerPC));
  PetscCall(AmgSetDefaults(innerPC, PETSC_FALSE));
  PetscCall(KSPSetFromOptions(inner));
  PetscFunctionReturn(PETSC_SUCCESS);
}
