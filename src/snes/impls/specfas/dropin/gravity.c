/* If the unknown is a pressure head, gravity drives a flux T kappa (z_i - z_j) at a constant state. Its slope makes the Jacobian
   unsymmetric: J(i, j) / J(j, i) is about exp((z_j - z_i) kappa' / kappa), from which z follows. */
#include "dropin/findings.h"

static const PetscReal leastAsymmetry = 1e-5; /* above the error of a differenced Jacobian */

/* Other causes of asymmetry remain at the hydrostatic state, where gravity drives nothing. */
static PetscErrorCode MeasureAtRest(const Findings *findings, const PetscReal z[], PetscReal *asymmetry)
{
  const Couplings *first = &findings->couplings;
  Probe           *probe = findings->probe;
  Couplings        atRest;
  Mat              matrix;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) probe->state[c] = findings->survey.level - z[c];
  for (PetscInt c = 0; findings->survey.lowest > 0 && c < probe->numCells; c++)
    probe->state[c] = PetscMax(probe->state[c], findings->survey.lowest);
  PetscCall(ProbeJacobian(probe));
  PetscCall(SNESGetJacobian(probe->snes, NULL, &matrix, NULL, NULL));
  PetscCall(CouplingsRead(matrix, &atRest));
  PetscCall(PetscArraycpy(atRest.scale, first->scale, first->numCells));
  PetscCall(CouplingsShare(&atRest, atRest.scale));
  PetscCall(CouplingsMeasureAsymmetry(&atRest, asymmetry));
  PetscCall(CouplingsDestroy(&atRest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives z the mean 0. rate is kappa' / kappa. */
static PetscErrorCode ComputeElevation(const Findings *findings, PetscReal rate, PetscReal z[])
{
  const Couplings *couplings = &findings->couplings;
  PetscReal        sums[2]   = {(PetscReal)couplings->numCells, 0};

  PetscFunctionBegin;
  PetscCall(CouplingsIntegrateRatios(couplings, z));
  for (PetscInt c = 0; c < couplings->numCells; c++) sums[1] += z[c];
  PetscCall(ProbeReduce(findings->probe, MPI_SUM, 2, sums));
  for (PetscInt c = 0; c < couplings->numCells + couplings->numGhosts; c++) z[c] = (z[c] - sums[1] / sums[0]) / rate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z is good to a few percent. A start that is at rest as far as z can tell gives it exactly. */
static PetscErrorCode SnapToStart(Findings *findings, PetscReal z[])
{
  enum { HEIGHT, MISFIT };
  const Probe *probe   = findings->probe;
  PetscReal    sums[2] = {0, 0}, mean;
  PetscInt     size;

  PetscFunctionBegin;
  PetscCall(VecGetSize(probe->x, &size));
  PetscCall(VecSum(probe->x, &mean));
  mean /= (PetscReal)size;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (findings->couplings.scale[c] == 0) continue;
    sums[HEIGHT] += PetscAbsReal(z[c]);
    sums[MISFIT] += PetscAbsReal(probe->start[c] - mean + z[c]);
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, 2, sums));
  findings->startIsAtRest = (PetscBool)(sums[MISFIT] < 0.1 * sums[HEIGHT]);
  for (PetscInt c = 0; findings->startIsAtRest && c < probe->numCells; c++) z[c] = mean - probe->start[c];
  PetscCall(CouplingsShare(&findings->couplings, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoverGravity(Findings *findings)
{
  const PetscReal step      = 0.2 * findings->survey.width;
  PetscReal       asymmetry = 0, atRest = 1, below, above, change;

  PetscFunctionBegin;
  PetscCall(CouplingsMeasureAsymmetry(&findings->couplings, &asymmetry));
  PetscCall(FindingsKappa(findings, 0, findings->survey.level - step / 2, &below));
  PetscCall(FindingsKappa(findings, 0, findings->survey.level + step / 2, &above));
  change = PetscLogReal(above / below);
  if (asymmetry < leastAsymmetry || !IsFinite(change) || PetscAbsReal(change) < 0.01) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(findings->couplings.numCells + findings->couplings.numGhosts + 1, &findings->elevation));
  PetscCall(ComputeElevation(findings, change / step, findings->elevation));
  PetscCall(SnapToStart(findings, findings->elevation));
  PetscCall(MeasureAtRest(findings, findings->elevation, &atRest));
  PetscCall(PetscInfo(findings->probe->snes, "The Jacobian's asymmetry is %g, and %g at rest\n", (double)asymmetry, (double)atRest));
  findings->unknownIsHead = (PetscBool)(atRest < 0.5 * asymmetry);
  if (!findings->unknownIsHead) PetscCall(PetscFree(findings->elevation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
