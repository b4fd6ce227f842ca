/* The PC's options and its view. */
#include "linear/pcimpl.h"

const char *const PCSpecFASCoarsenings[] = {"auto", "pairs", "spectral", "PCSpecFASCoarsening", "PC_SPECFAS_COARSENING_", NULL};
const char *const PCSpecFASCycles[]      = {"auto", "k", "w", "v", "PCSpecFASCycle", "PC_SPECFAS_CYCLE_", NULL};
const char *const PCSpecFASKernelSets[]  = {"auto", "portable", "avx2", "avx512", "PCSpecFASKernels", "PC_SPECFAS_KERNELS_", NULL};

static PetscErrorCode ReadHierarchyOptions(PC pc, CompatOptionItems PetscOptionsObject)
{
  Multigrid multigrid = (Multigrid)pc->data;
  Coarsener given     = multigrid->coarsener;
  PetscEnum method;
  PetscBool set;

  PetscFunctionBegin;
  PetscCall(PetscOptionsEnum("-pc_specfas_coarsening", "How aggregates are made", "PCSpecFASSetCoarsening", PCSpecFASCoarsenings,
                             (PetscEnum)given.method, &method, &set));
  if (set) PetscCall(PCSpecFASSetCoarsening(pc, (PCSpecFASCoarsening)method));
  given.factors.count = given.modes.count = MAX_LINEAR_LEVELS;
  PetscCall(PetscOptionsIntArray("-pc_specfas_coarsening_factor", "Rows to an aggregate, level by level", "PCSpecFASSetCoarseningFactors",
                                 given.factors.values, &given.factors.count, &set));
  if (set) PetscCall(PCSpecFASSetCoarseningFactors(pc, given.factors.count, given.factors.values));
  PetscCall(PetscOptionsInt("-pc_specfas_coarse_rows", "The size at which coarsening stops", "PCSpecFASSetCoarseRows", given.coarseRows,
                            &given.coarseRows, &set));
  if (set) PetscCall(PCSpecFASSetCoarseRows(pc, given.coarseRows));
  PetscCall(PetscOptionsIntArray("-pc_specfas_modes", "Modes that a group keeps, on each spectral level", "PCSpecFASSetModes",
                                 given.modes.values, &given.modes.count, &set));
  if (set) PetscCall(PCSpecFASSetModes(pc, given.modes.count, given.modes.values));
  PetscCall(PetscOptionsReal("-pc_specfas_eig_threshold", "Keep only the modes below this eigenvalue", "PCSpecFASSetEigThreshold",
                             given.threshold, &given.threshold, &set));
  if (set) PetscCall(PCSpecFASSetEigThreshold(pc, given.threshold));
  PetscCall(PetscOptionsBool("-pc_specfas_reuse_aggregates", "Keep the aggregates however the rate falls", "PCSpecFASSetReuseAggregates",
                             multigrid->reuseAggregates, &multigrid->reuseAggregates, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCSetFromOptions_SpecFAS(PC pc, CompatOptionItems PetscOptionsObject)
{
  Multigrid multigrid = (Multigrid)pc->data;
  PetscEnum choice;
  PetscBool set;

  PetscFunctionBegin;
  PetscOptionsHeadBegin(PetscOptionsObject, "SpecFAS linear cycle options");
  PetscCall(ReadHierarchyOptions(pc, PetscOptionsObject));
  PetscCall(PetscOptionsEnum("-pc_specfas_cycle", "The cycle; auto is k under a flexible KSP and otherwise w", "PCSpecFASSetCycle",
                             PCSpecFASCycles, (PetscEnum)multigrid->cycle, &choice, &set));
  if (set) PetscCall(PCSpecFASSetCycle(pc, (PCSpecFASCycle)choice));
  PetscCall(PetscOptionsEnum("-pc_specfas_kernels", "The widest instructions that the sweeps may use", "PCSpecFASSetKernels",
                             PCSpecFASKernelSets, (PetscEnum)multigrid->kernels, &choice, &set));
  if (set) PetscCall(PCSpecFASSetKernels(pc, (PCSpecFASKernels)choice));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewList(PetscViewer viewer, const char name[], const CountList *list)
{
  char text[16 * MAX_LINEAR_LEVELS] = " default";

  PetscFunctionBegin;
  for (PetscInt i = 0, length = 0; i < list->count; i++) {
    length += snprintf(text + length, sizeof(text) - (size_t)length, " %" PetscInt_FMT, list->values[i]);
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s:%s\n", name, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewSettings(Multigrid multigrid, PetscViewer viewer)
{
  const Coarsener *coarsener = &multigrid->coarsener;
  const CountList  rows      = {coarsener->coarseRows > 0, {coarsener->coarseRows}};

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "cycle: %s\n", PCSpecFASCycles[multigrid->cycle]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "kernels: %s\n", PCSpecFASKernelSets[multigrid->kernels]));
  PetscCall(PetscViewerASCIIPrintf(viewer, "coarsening: %s\n", PCSpecFASCoarsenings[coarsener->method]));
  PetscCall(ViewList(viewer, "coarsening factors", &coarsener->factors));
  PetscCall(ViewList(viewer, "coarse rows", &rows));
  PetscCall(ViewList(viewer, "modes", &coarsener->modes));
  if (coarsener->threshold > 0) PetscCall(PetscViewerASCIIPrintf(viewer, "eigenvalue threshold: %g\n", (double)coarsener->threshold));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "eigenvalue threshold: default\n"));
  PetscCall(PetscViewerASCIIPrintf(viewer, "reuse aggregates: %s\n", multigrid->reuseAggregates ? "always" : "while the rate holds"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewLevels(Multigrid multigrid, PetscViewer viewer)
{
  const Levels  *levels  = &multigrid->levels;
  PetscLogDouble entries = 0;

  PetscFunctionBegin;
  for (PetscInt l = 0; l < levels->count; l++) {
    const LinearLevel *level = &levels->level[l];
    const char        *kind  = !level->aggregation.of ? "coarse solver" : level->aggregation.spectral ? "spectral aggregates" : "pairs";

    PetscCall(PetscViewerASCIIPrintf(viewer, "level %" PetscInt_FMT ": %" PetscInt_FMT " rows, %.0f entries, %s%s\n", l,
                                     level->numGlobalRows, level->numGlobalEntries, kind,
                                     level->aggregation.of && level->steps == 2 ? ", two steps" : ""));
    entries += level->numGlobalEntries;
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "operator complexity %.2f; coarsenings %" PetscInt_FMT ", eigensolves %" PetscInt_FMT "\n",
                                   entries / PetscMax(levels->level[0].numGlobalEntries, 1), multigrid->numCoarsenings,
                                   multigrid->coarsener.numEigensolves));
  if (multigrid->rowScale) PetscCall(PetscViewerASCIIPrintf(viewer, "the rows are scaled so that the columns balance\n"));
  if (levels->bottom.ksp) PetscCall(KSPView(levels->bottom.ksp, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCView_SpecFAS(PC pc, PetscViewer viewer)
{
  Multigrid multigrid = (Multigrid)pc->data;
  PetscBool isAscii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &isAscii));
  if (!isAscii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ViewSettings(multigrid, viewer));
  if (multigrid->levels.count) PetscCall(ViewLevels(multigrid, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
