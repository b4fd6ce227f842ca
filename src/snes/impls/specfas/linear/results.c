/* What the PC has built. */
#include "linear/pcimpl.h"

/*@C
  PCSpecFASGetLevels - Gets the number of levels

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. levels - the number, the finest included; 0 before the first set-up

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASGetAggregates()`
@*/
PetscErrorCode PCSpecFASGetLevels(PC pc, PetscInt *levels)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *levels = multigrid->levels.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetCounts - Gets how much work all set-ups so far have done

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameters:
+ coarsenings - how often aggregates were made, or `NULL`
- eigensolves - the local eigenproblems solved on all ranks, or `NULL`

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetReuseAggregates()`
@*/
PetscErrorCode PCSpecFASGetCounts(PC pc, PetscInt *coarsenings, PetscInt *eigensolves)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  if (coarsenings) *coarsenings = multigrid->numCoarsenings;
  if (eigensolves) *eigensolves = multigrid->coarsener.numEigensolves;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetAggregates - Gets the aggregate on a level that each row of the matrix belongs to

  Not Collective

  Input Parameters:
+ pc    - the preconditioner
- level - from 0, where each row is its own aggregate, to one less than the number of levels

  Output Parameter:
. aggregateOf - by row of this rank: the global number of its aggregate, or -1 if smoothing alone solves the row

  Level: advanced

.seealso: `PCSPECFAS`, `PCSpecFASGetLevels()`
@*/
PetscErrorCode PCSpecFASGetAggregates(PC pc, PetscInt level, PetscInt aggregateOf[])
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  const Levels *levels = &multigrid->levels;
  PetscInt      firstRow;

  PetscCheck(level >= 0 && level < levels->count, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
             "There is no level %" PetscInt_FMT ": the PC has set up %" PetscInt_FMT " levels", level, levels->count);
  if (level) firstRow = levels->level[level - 1].product.coarse.firstRow;
  else PetscCall(MatGetOwnershipRange(pc->pmat, &firstRow, NULL));
  for (PetscInt i = 0; i < levels->level[0].numRows; i++) {
    PetscInt row = i;

    for (PetscInt l = 0; l < level && row >= 0; l++) row = levels->level[l].aggregation.of[row];
    aggregateOf[i] = row < 0 ? -1 : firstRow + row;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetCoarseKSP - Gets the solver of the last level

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. ksp - the solver, or `NULL` before the set-up and where smoothing alone solves the last level

  Level: advanced

  Note:
  New aggregates bring a new solver. Settings that are to last are given as options, with the prefix -pc_specfas_coarse_.

.seealso: `PCSPECFAS`, `PCSpecFASSetCoarseRows()`
@*/
PetscErrorCode PCSpecFASGetCoarseKSP(PC pc, KSP *ksp)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *ksp = multigrid->levels.bottom.ksp;
  PetscFunctionReturn(PETSC_SUCCESS);
}
