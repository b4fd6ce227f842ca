#include "linear/linear.h"
#include "linear/pcimpl.h"

/* Each direction takes two vectors. A Newton step seldom needs more cycles than this. */
enum { RESTART = 10 };

PetscErrorCode LinearSetDefaults(KSP ksp)
{
  PC pc;

  PetscFunctionBegin;
  PetscCall(KSPSetType(ksp, KSPFGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, RESTART));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSPECFAS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Entry(PetscInt n, const PetscInt list[], PetscInt i)
{
  return n ? list[PetscMin(i, n - 1)] : 1;
}

/* Each piece of a group has faces of its own, so a group cut in m pieces has m pressures and up to m fluxes through a side. */
static PetscErrorCode SetModes(PC pc, const LinearSettings *settings)
{
  const PetscInt n = PetscMin(PetscMax(settings->numPressureModes, settings->numFluxModes), MAX_LINEAR_LEVELS);
  PetscInt       modes[MAX_LINEAR_LEVELS];

  PetscFunctionBegin;
  for (PetscInt i = 0; i < n; i++) {
    modes[i] =
        PetscMax(Entry(settings->numPressureModes, settings->pressureModes, i), Entry(settings->numFluxModes, settings->fluxModes, i));
  }
  if (n) PetscCall(PCSpecFASSetModes(pc, n, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinearSetSettings(PC pc, const LinearSettings *settings)
{
  Multigrid multigrid;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (!multigrid) PetscFunctionReturn(PETSC_SUCCESS);
  if (settings->numFactors)
    PetscCall(PCSpecFASSetCoarseningFactors(pc, PetscMin(settings->numFactors, MAX_LINEAR_LEVELS), settings->factors));
  PetscCall(SetModes(pc, settings));
  if (settings->threshold > 0) PetscCall(PCSpecFASSetEigThreshold(pc, settings->threshold));
  if (settings->reuseAggregates) PetscCall(PCSpecFASSetReuseAggregates(pc, PETSC_TRUE));
  if (settings->eps) {
    PetscCall(PetscObjectReference((PetscObject)settings->eps));
    PetscCall(EPSDestroy(&multigrid->coarsener.eps));
    multigrid->coarsener.eps = settings->eps;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinearGetCounts(PC pc, PetscInt *levels, PetscInt *eigensolves)
{
  Multigrid multigrid;

  PetscFunctionBegin;
  PetscCall(MultigridQuery(pc, &multigrid));
  if (levels) *levels = multigrid ? multigrid->levels.count : 0;
  if (eigensolves) *eigensolves = multigrid ? multigrid->coarsener.numEigensolves : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
