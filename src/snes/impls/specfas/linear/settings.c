/* The PC's setters and getters. */
#include "linear/pcimpl.h"

static PetscErrorCode CheckRange(PC pc, const char what[], PetscInt value, PetscInt least, PetscInt most)
{
  PetscFunctionBegin;
  PetscCheck(value >= least && value <= most, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "%s must be from %" PetscInt_FMT " to %" PetscInt_FMT ", not %" PetscInt_FMT, what, least, most, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next application then builds the levels anew, even if the matrix is the same. */
static void NoteChange(Multigrid multigrid, int changed)
{
  if (changed && multigrid->levels.count) multigrid->stale = PETSC_TRUE;
}

static PetscErrorCode SetList(PC pc, const char what[], PetscInt least, PetscInt n, const PetscInt values[], CountList *list)
{
  const PetscInt most  = 1 << 24; /* more than any aggregate has, and safe to multiply */
  CountList      given = {.count = n};

  PetscFunctionBegin;
  PetscCall(CheckRange(pc, "The length of a list", n, 0, MAX_LINEAR_LEVELS));
  for (PetscInt i = 0; i < n; i++) PetscCall(CheckRange(pc, what, values[i], least, most));
  PetscCall(PetscArraycpy(given.values, values, n));
  NoteChange((Multigrid)pc->data, memcmp(&given, list, sizeof(given)));
  *list = given;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetCoarsening - Sets how aggregates are made

  Logically Collective

  Input Parameters:
+ pc         - the preconditioner
- coarsening - `PC_SPECFAS_COARSENING_AUTO`, `PC_SPECFAS_COARSENING_PAIRS` or `PC_SPECFAS_COARSENING_SPECTRAL`

  Options Database Key:
. -pc_specfas_coarsening <auto,pairs,spectral> - the method

  Level: intermediate

  Note:
  The default takes pairs, and eigenvectors on the small levels where pairs coarsen poorly or modes are asked for. The others use one
  method on every level.

.seealso: `PCSPECFAS`, `PCSpecFASGetCoarsening()`
@*/
PetscErrorCode PCSpecFASSetCoarsening(PC pc, PCSpecFASCoarsening coarsening)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckRange(pc, "The coarsening", coarsening, 0, PC_SPECFAS_COARSENING_SPECTRAL));
  NoteChange(multigrid, coarsening != multigrid->coarsener.method);
  multigrid->coarsener.method = coarsening;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetCoarsening - Gets how aggregates are made

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. coarsening - the setting

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetCoarsening()`
@*/
PetscErrorCode PCSpecFASGetCoarsening(PC pc, PCSpecFASCoarsening *coarsening)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *coarsening = multigrid->coarsener.method;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetCoarseningFactors - Sets the number of rows to an aggregate

  Logically Collective

  Input Parameters:
+ pc      - the preconditioner
. n       - the length of the list, or 0 for the defaults
- factors - by level from the finest, each at least 2; the last repeats

  Options Database Key:
. -pc_specfas_coarsening_factor <a,b,...> - the factors

  Level: intermediate

  Note:
  Pairs reach at most the nearest power of 2. On a spectral level the factor is the size of a group, and at least four times its
  modes.

.seealso: `PCSPECFAS`, `PCSpecFASGetCoarseningFactors()`
@*/
PetscErrorCode PCSpecFASSetCoarseningFactors(PC pc, PetscInt n, const PetscInt factors[])
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetList(pc, "A coarsening factor", 2, n, factors, &multigrid->coarsener.factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetCoarseningFactors - Gets the number of rows to an aggregate

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameters:
+ n       - the length of the list, which is 0 for the defaults
- factors - the list, which belongs to the preconditioner

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetCoarseningFactors()`
@*/
PetscErrorCode PCSpecFASGetCoarseningFactors(PC pc, PetscInt *n, const PetscInt *factors[])
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *n       = multigrid->coarsener.factors.count;
  *factors = multigrid->coarsener.factors.values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetCoarseRows - Sets the size at which coarsening stops

  Logically Collective

  Input Parameters:
+ pc   - the preconditioner
- rows - the most rows that the last level has on all ranks together, or `PETSC_DECIDE`

  Options Database Key:
. -pc_specfas_coarse_rows <n> - the size

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASGetCoarseRows()`
@*/
PetscErrorCode PCSpecFASSetCoarseRows(PC pc, PetscInt rows)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  if (rows != PETSC_DECIDE) PetscCall(CheckRange(pc, "The number of coarse rows", rows, 1, PETSC_MAX_INT));
  NoteChange(multigrid, rows != multigrid->coarsener.coarseRows);
  multigrid->coarsener.coarseRows = rows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetCoarseRows - Gets the size at which coarsening stops

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. rows - the setting

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetCoarseRows()`
@*/
PetscErrorCode PCSpecFASGetCoarseRows(PC pc, PetscInt *rows)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *rows = multigrid->coarsener.coarseRows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetModes - Sets the number of modes that a group keeps

  Logically Collective

  Input Parameters:
+ pc    - the preconditioner
. n     - the length of the list, or 0 for the defaults
- modes - by spectral level from the finest, each at least 1; the last repeats

  Options Database Key:
. -pc_specfas_modes <m,...> - the numbers

  Level: intermediate

  Note:
  A group is cut into one aggregate for each mode. With a threshold the numbers are limits.

.seealso: `PCSPECFAS`, `PCSpecFASGetModes()`
@*/
PetscErrorCode PCSpecFASSetModes(PC pc, PetscInt n, const PetscInt modes[])
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SetList(pc, "A number of modes", 1, n, modes, &multigrid->coarsener.modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetModes - Gets the number of modes that a group keeps

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameters:
+ n     - the length of the list, which is 0 for the defaults
- modes - the list, which belongs to the preconditioner

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetModes()`
@*/
PetscErrorCode PCSpecFASGetModes(PC pc, PetscInt *n, const PetscInt *modes[])
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *n     = multigrid->coarsener.modes.count;
  *modes = multigrid->coarsener.modes.values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetEigThreshold - Sets the eigenvalue below which a group keeps its modes

  Logically Collective

  Input Parameters:
+ pc        - the preconditioner
- threshold - relative to the diagonal, so that eigenvalues lie between 0 and 2; or 0 for the default

  Options Database Key:
. -pc_specfas_eig_threshold <t> - the threshold

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASGetEigThreshold()`
@*/
PetscErrorCode PCSpecFASSetEigThreshold(PC pc, PetscReal threshold)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!PetscIsInfOrNanReal(threshold) && threshold >= 0, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_OUTOFRANGE,
             "The eigenvalue threshold must be finite and not negative, not %g", (double)threshold);
  NoteChange(multigrid, threshold != multigrid->coarsener.threshold);
  multigrid->coarsener.threshold = threshold;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetEigThreshold - Gets the eigenvalue below which a group keeps its modes

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. threshold - the setting

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetEigThreshold()`
@*/
PetscErrorCode PCSpecFASGetEigThreshold(PC pc, PetscReal *threshold)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *threshold = multigrid->coarsener.threshold;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetReuseAggregates - Sets whether the aggregates are kept however the rate of convergence falls

  Logically Collective

  Input Parameters:
+ pc    - the preconditioner
- reuse - whether to keep them for as long as the nonzero pattern stays

  Options Database Key:
. -pc_specfas_reuse_aggregates <bool> - keep them

  Level: intermediate

  Note:
  By default a new matrix gets the old aggregates until the cycles lost on them have cost as much as new ones.

.seealso: `PCSPECFAS`, `PCSpecFASGetReuseAggregates()`
@*/
PetscErrorCode PCSpecFASSetReuseAggregates(PC pc, PetscBool reuse)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  multigrid->reuseAggregates = reuse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetReuseAggregates - Gets whether the aggregates are kept however the rate of convergence falls

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. reuse - the setting

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetReuseAggregates()`
@*/
PetscErrorCode PCSpecFASGetReuseAggregates(PC pc, PetscBool *reuse)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *reuse = multigrid->reuseAggregates;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetCycle - Sets the cycle

  Logically Collective

  Input Parameters:
+ pc    - the preconditioner
- cycle - `PC_SPECFAS_CYCLE_AUTO`, `PC_SPECFAS_CYCLE_K`, `PC_SPECFAS_CYCLE_W` or `PC_SPECFAS_CYCLE_V`

  Options Database Key:
. -pc_specfas_cycle <auto,k,w,v> - the cycle

  Level: intermediate

  Note:
  The K-cycle is not a linear operator. The default takes it under a flexible `KSP`, and otherwise the W-cycle.

.seealso: `PCSPECFAS`, `PCSpecFASGetCycle()`
@*/
PetscErrorCode PCSpecFASSetCycle(PC pc, PCSpecFASCycle cycle)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckRange(pc, "The cycle", cycle, 0, PC_SPECFAS_CYCLE_V));
  multigrid->cycle = cycle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetCycle - Gets the cycle

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. cycle - the setting

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetCycle()`
@*/
PetscErrorCode PCSpecFASGetCycle(PC pc, PCSpecFASCycle *cycle)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *cycle = multigrid->cycle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASSetKernels - Sets the widest instructions that the sweeps may use

  Logically Collective

  Input Parameters:
+ pc      - the preconditioner
- kernels - `PC_SPECFAS_KERNELS_AUTO`, or one that ends in `PORTABLE`, `AVX2` or `AVX512`

  Options Database Key:
. -pc_specfas_kernels <auto,portable,avx2,avx512> - the instructions

  Level: intermediate

  Note:
  Instructions that the processor lacks are never used. Results differ only by rounding.

.seealso: `PCSPECFAS`, `PCSpecFASGetKernels()`
@*/
PetscErrorCode PCSpecFASSetKernels(PC pc, PCSpecFASKernels kernels)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckRange(pc, "The choice of kernels", kernels, 0, PC_SPECFAS_KERNELS_AVX512));
  NoteChange(multigrid, kernels != multigrid->kernels);
  multigrid->kernels = kernels;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  PCSpecFASGetKernels - Gets the widest instructions that the sweeps may use

  Not Collective

  Input Parameter:
. pc - the preconditioner

  Output Parameter:
. kernels - the setting

  Level: intermediate

.seealso: `PCSPECFAS`, `PCSpecFASSetKernels()`
@*/
PetscErrorCode PCSpecFASGetKernels(PC pc, PCSpecFASKernels *kernels)
{
  Multigrid multigrid = NULL;

  PetscFunctionBegin;
  PetscCall(MultigridGet(pc, &multigrid));
  *kernels = multigrid->kernels;
  PetscFunctionReturn(PETSC_SUCCESS);
}
