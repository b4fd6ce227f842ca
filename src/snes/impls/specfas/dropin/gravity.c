/* If the unknown is a pressure head, gravity drives a flux T kappa (z_i - z_j) at a constant state. Its slope makes the Jacobian
   unsymmetric: J(i, j) / J(j, i) is about exp((z_j - z_i) kappa' / kappa), from which z follows. */
#include "dropin/findings.h"

static const PetscReal leastAsymmetry = 1e-5; /* above the error of a differenced Jacobian */

/* Other causes of asymmetry remain at the hydrostatic state, where gravity drives nothing. */
static PetscErrorCode MeasureAtRest(const Findings *findings, PetscReal level, const PetscReal z[], PetscReal *asymmetry)
{
  Probe    *probe = findings->probe;
  Couplings atRest;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) probe->state[c] = level - z[c];
  for (PetscInt c = 0; findings->survey.lowest > 0 && c < probe->numCells; c++)
    probe->state[c] = PetscMax(probe->state[c], findings->survey.lowest);
  PetscCall(FindingsReadCouplings(findings, NULL, &atRest));
  PetscCall(CouplingsMeasureAsymmetry(&atRest, asymmetry));
  PetscCall(CouplingsDestroy(&atRest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives z the mean 0. rate is kappa' / kappa. */
static PetscErrorCode ComputeElevation(const Findings *findings, const Couplings *couplings, PetscReal rate, PetscReal z[])
{
  PetscReal sums[2] = {(PetscReal)couplings->numCells, 0};

  PetscFunctionBegin;
  PetscCall(CouplingsIntegrateRatios(couplings, z));
  for (PetscInt c = 0; c < couplings->numCells; c++) sums[1] += z[c];
  PetscCall(ProbeReduce(findings->probe, MPI_SUM, 2, sums));
  for (PetscInt c = 0; c < couplings->numCells; c++) z[c] = (z[c] - sums[1] / sums[0]) / rate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Upwinding shrinks z where kappa changes much from cell to cell. A start that mirrors z but for that is at rest, and gives it exactly. */
static PetscErrorCode SnapToStart(Findings *findings, PetscReal z[])
{
  enum { HEIGHTS, DEPTHS, PRODUCTS, NUM_SUMS };
  const Probe *probe          = findings->probe;
  PetscReal    sums[NUM_SUMS] = {0}, mean;
  PetscInt     size;

  PetscFunctionBegin;
  PetscCall(VecGetSize(probe->x, &size));
  PetscCall(VecSum(probe->x, &mean));
  mean /= (PetscReal)size;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (findings->couplings.scale[c] == 0) continue;
    sums[HEIGHTS] += PetscSqr(z[c]);
    sums[DEPTHS] += PetscSqr(probe->start[c] - mean);
    sums[PRODUCTS] += z[c] * (mean - probe->start[c]);
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_SUMS, sums));
  findings->startIsAtRest = (PetscBool)(sums[PRODUCTS] > 0.995 * PetscSqrtReal(sums[HEIGHTS]) * PetscSqrtReal(sums[DEPTHS]) &&
                                        sums[DEPTHS] > 0.8 * sums[HEIGHTS] && sums[DEPTHS] < 16 * sums[HEIGHTS]);
  for (PetscInt c = 0; findings->startIsAtRest && c < probe->numCells; c++) z[c] = mean - probe->start[c];
  PetscCall(CouplingsShare(&findings->couplings, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindRate(const Findings *findings, PetscReal level, PetscReal *rate)
{
  const PetscReal step = 0.2 * findings->survey.width;
  PetscReal       below, above;

  PetscFunctionBegin;
  PetscCall(FindingsKappa(findings, 0, level - step / 2, &below));
  PetscCall(FindingsKappa(findings, 0, level + step / 2, &above));
  *rate = PetscLogReal(above / below) / step;
  if (!IsFinite(*rate) || PetscAbsReal(*rate) * step < 0.01) *rate = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Saturated cells show no gravity. This finds the level below at which kappa has fallen to a tenth, or else the lowest. */
static PetscErrorCode Desaturate(const Findings *findings, PetscReal *level)
{
  PetscReal wet = findings->survey.level, saturated, kappa;

  PetscFunctionBegin;
  *level = findings->survey.lowest;
  PetscCall(FindingsKappa(findings, 0, wet, &saturated));
  for (int i = 0; i < 30; i++) {
    PetscCall(FindingsKappa(findings, 0, (*level + wet) / 2, &kappa));
    *(kappa < 0.1 * saturated ? level : &wet) = (*level + wet) / 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The couplings are those at the level. */
static PetscErrorCode TryLevel(Findings *findings, const Couplings *couplings, PetscReal level, PetscReal rate)
{
  PetscReal asymmetry = 0, atRest = 1;

  PetscFunctionBegin;
  PetscCall(CouplingsMeasureAsymmetry(couplings, &asymmetry));
  if (asymmetry < leastAsymmetry) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(couplings->numCells + PetscMax(couplings->numGhosts, findings->couplings.numGhosts) + 1, &findings->elevation));
  PetscCall(ComputeElevation(findings, couplings, rate, findings->elevation));
  PetscCall(SnapToStart(findings, findings->elevation));
  PetscCall(MeasureAtRest(findings, level, findings->elevation, &atRest));
  PetscCall(PetscInfo(findings->probe->snes, "The Jacobian's asymmetry is %g, and %g at rest\n", (double)asymmetry, (double)atRest));
  findings->unknownIsHead = (PetscBool)(atRest < 0.5 * asymmetry);
  if (!findings->unknownIsHead) PetscCall(PetscFree(findings->elevation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoverGravity(Findings *findings)
{
  PetscReal level = findings->survey.level, rate = 0;
  Couplings drier;

  PetscFunctionBegin;
  PetscCall(FindRate(findings, level, &rate));
  if (rate != 0) PetscFunctionReturn(TryLevel(findings, &findings->couplings, level, rate));
  PetscCall(Desaturate(findings, &level));
  PetscCall(FindRate(findings, level, &rate));
  if (rate == 0) PetscFunctionReturn(PETSC_SUCCESS);
  ProbeSetLevel(findings->probe, level);
  PetscCall(FindingsReadCouplings(findings, NULL, &drier));
  PetscCall(TryLevel(findings, &drier, level, rate));
  PetscCall(CouplingsDestroy(&drier));
  PetscFunctionReturn(PETSC_SUCCESS);
}
