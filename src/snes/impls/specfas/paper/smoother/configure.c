#include "paper/smoother/configure.h"

/* A coarse system moves to fewer ranks until each has this many rows. */
enum { ROWS_PER_RANK = 500 };

PetscErrorCode PrefixesFind(PetscObject owner, PetscInt depth, PetscBool isCoarsest, Prefixes *prefixes)
{
  const char *outer;
  char       *all, *found, pattern[PREFIX_LENGTH + 1];

  PetscFunctionBegin;
  PetscCall(PetscObjectGetOptionsPrefix(owner, &outer));
  PetscCall(PetscObjectGetOptions(owner, &prefixes->options));
  PetscCall(PetscOptionsGetAll(prefixes->options, &all));
  PetscCall(PetscStrtolower(all));
  PetscCall(PetscSNPrintf(prefixes->text[0], PREFIX_LENGTH, "%sspecfas_levels_", outer ? outer : ""));
  prefixes->count = 1;
  for (int i = 0; i < (isCoarsest ? 2 : 1); i++) {
    char *prefix = prefixes->text[prefixes->count];

    if (i) PetscCall(PetscSNPrintf(prefix, PREFIX_LENGTH, "%sspecfas_coarse_", outer ? outer : ""));
    else PetscCall(PetscSNPrintf(prefix, PREFIX_LENGTH, "%s%" PetscInt_FMT "_", prefixes->text[0], depth));
    PetscCall(PetscSNPrintf(pattern, sizeof(pattern), "-%s", prefix));
    PetscCall(PetscStrtolower(pattern));
    PetscCall(PetscStrstr(all, pattern, &found));
    if (found) prefixes->count++;
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode KSPSetFromPrefixes(KSP ksp, const Prefixes *prefixes, const char infix[])
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectSetOptions((PetscObject)ksp, prefixes->options));
  PetscCall(PetscObjectSetOptions((PetscObject)pc, prefixes->options));
  for (PetscInt i = 0; i < prefixes->count; i++) {
    PetscCall(KSPSetOptionsPrefix(ksp, prefixes->text[i]));
    PetscCall(KSPAppendOptionsPrefix(ksp, infix));
    PetscCall(KSPSetFromOptions(ksp));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc has no setters for BoomerAMG, so its defaults pass through a private options database. */
static PetscErrorCode PCSetFromString(PC pc, const char settings[])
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

PetscErrorCode PCSetMultigrid(PC pc, PetscBool twoPoint)
{
  PetscFunctionBegin;
  if (!PetscDefined(HAVE_HYPRE)) PetscCall(PCSetFromString(pc, GAMG));
  else PetscCall(PCSetFromString(pc, twoPoint ? BOOMERAMG "-pc_hypre_boomeramg_agg_nl 1" : BOOMERAMG));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCSetCoarseMultigrid(PC pc, PetscInt numGlobalRows)
{
  PetscMPIInt size;
  PetscInt    numRanks;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)pc), &size));
  numRanks = PetscMax(1, numGlobalRows / ROWS_PER_RANK);
  if (numRanks >= size) PetscCall(PCSetMultigrid(pc, PETSC_FALSE));
  else {
    PetscCall(PCSetType(pc, PCTELESCOPE));
    PetscCall(PCTelescopeSetReductionFactor(pc, (size + numRanks - 1) / numRanks));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCSetBlockDiagonal(PC pc, const IS fields[2])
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

static PetscErrorCode KSPSetInnerDefault(KSP ksp, PetscBool multigrid)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(multigrid ? PCSetMultigrid(pc, PETSC_FALSE) : PCSetType(pc, PCJACOBI));
  PetscCall(KSPSetFromOptions(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Plain aggregation needs W-cycles, and Chebyshev's smoother needs a real spectrum. */
PetscErrorCode PCSetFallbackLevels(PC pc)
{
  PetscBool    isGAMG, hasCycle;
  PetscInt     numLevels;
  PetscOptions options;
  const char  *prefix;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCGAMG, &isGAMG));
  if (!isGAMG || PetscDefined(HAVE_HYPRE)) PetscFunctionReturn(PETSC_SUCCESS);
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

PetscErrorCode PCSetInnerDefaults(PC pc)
{
  PetscBool isTelescope, isSplit;
  KSP       inner = NULL, *splits;
  PetscInt  numSplits;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCTELESCOPE, &isTelescope));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &isSplit));
  if (isTelescope) PetscCall(PCTelescopeGetKSP(pc, &inner));
  if (inner) PetscCall(KSPSetInnerDefault(inner, PETSC_TRUE));
  if (!isSplit) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCFieldSplitGetSubKSP(pc, &numSplits, &splits));
  for (PetscInt i = 0; i < numSplits; i++) PetscCall(KSPSetInnerDefault(splits[i], (PetscBool)(i > 0)));
  PetscCall(PetscFree(splits));
  PetscFunctionReturn(PETSC_SUCCESS);
}
