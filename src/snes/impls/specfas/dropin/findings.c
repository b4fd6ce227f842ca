#include "dropin/findings.h"

PetscErrorCode FindingsReadCouplings(const Findings *findings, Mat matrix, Couplings *couplings)
{
  PetscFunctionBegin;
  PetscCall(matrix ? ProbeDifferences(findings->probe, matrix) : ProbeJacobian(findings->probe));
  if (!matrix) PetscCall(SNESGetJacobian(findings->probe->snes, NULL, &matrix, NULL, NULL));
  PetscCall(CouplingsRead(matrix, couplings));
  PetscCall(PetscArraycpy(couplings->scale, findings->couplings.scale, couplings->numCells));
  PetscCall(CouplingsShare(couplings, couplings->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FindingsSetLevel(const Findings *findings, PetscReal level)
{
  const Couplings *couplings = &findings->couplings;
  Probe           *probe     = findings->probe;

  ProbeSetLevel(probe, level);
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (couplings->scale[c] != 0) continue;
    probe->state[c] = probe->start[c] - (couplings->diagonal[c] != 0 ? probe->startResidual[c] / couplings->diagonal[c] : 0);
  }
}

PetscErrorCode BoundaryCreate(PetscInt numCells, Boundary *boundary)
{
  boundary->numFaces = 0;
  return PetscCalloc5(numCells, &boundary->cell, numCells, &boundary->set, numCells, &boundary->value, numCells,
                      &boundary->transmissibility, numCells, &boundary->elevation);
}

PetscErrorCode BoundaryDestroy(Boundary *boundary)
{
  return PetscFree5(boundary->cell, boundary->set, boundary->value, boundary->transmissibility, boundary->elevation);
}
