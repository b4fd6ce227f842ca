/* Carries the problem's data, which may change from solve to solve, to a coarser level. */
#include "paper/coarsen/transfer.h"

static PetscReal Weight(Level level, PetscInt c, PetscBool byVolume)
{
  if (level->depth) return level->weight[c];
  return byVolume ? level->discretization->volume[c] : 1;
}

static PetscErrorCode RestrictMeans(Transfer transfer, PetscBool byVolume)
{
  const Level fine = transfer->fine, coarse = transfer->coarse;
  PetscReal  *weighted;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(fine->numModes, &weighted));
  PetscCall(PetscArrayzero(coarse->weight, coarse->graph->numCells));
  PetscCall(PetscArrayzero(coarse->elevation, coarse->graph->numCells));
  PetscCall(PetscArrayzero(coarse->average, coarse->numModes));
  for (PetscInt c = 0; c < fine->graph->numCells; c++) {
    const PetscInt  a      = transfer->aggregates->ofCell[c];
    const PetscReal weight = Weight(fine, c, byVolume);

    if (a < 0) continue;
    coarse->weight[a] += weight;
    coarse->elevation[a] += weight * fine->elevation[c];
    for (PetscInt k = LevelModeStart(fine, c); k < LevelModeStart(fine, c + 1); k++)
      weighted[k] = fine->depth ? weight * fine->average[k] : weight;
  }
  BlocksMultTransposeAdd(&transfer->pressure, NULL, weighted, coarse->average);
  for (PetscInt a = 0; a < coarse->graph->numCells; a++) {
    coarse->elevation[a] /= coarse->weight[a];
    for (PetscInt k = coarse->modeStart[a]; k < coarse->modeStart[a + 1]; k++) coarse->average[k] /= coarse->weight[a];
  }
  PetscCall(PetscFree(weighted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RestrictBoundary(Transfer transfer)
{
  const Level      fine = transfer->fine, coarse = transfer->coarse;
  const Aggregates aggregates = transfer->aggregates;
  const PetscInt   fineFirst = fine->graph->firstBoundaryFace, first = coarse->graph->firstBoundaryFace;
  const PetscInt   fineOffset = fine->firstFaceFlux + LevelFaceStart(fine, fineFirst);

  for (PetscInt F = first; F < coarse->graph->numOwnedFaces; F++) {
    const Block trace    = BlocksGet(&transfer->trace, F);
    PetscReal  *pressure = coarse->boundaryPressure + coarse->faceStart[F] - coarse->faceStart[first];

    for (PetscInt j = 0; j < trace.numColumns; j++) {
      pressure[j] = 0;
      for (PetscInt i = 0; i < trace.numRows; i++)
        pressure[j] += trace.values[i * trace.numColumns + j] * fine->boundaryPressure[trace.rows[i] - fineOffset];
    }
    coarse->boundaryElevation[F - first] = 0;
    for (PetscInt k = aggregates->halfStart[F], i = 0; k < aggregates->halfStart[F + 1]; k++) {
      const PetscInt f = aggregates->halves[k] / 2;

      coarse->boundaryElevation[F - first] += trace.values[i * trace.numColumns] * fine->boundaryElevation[f - fineFirst];
      i += LevelNumFaceModes(fine, f);
    }
  }
}

PetscErrorCode TransferRestrictData(Transfer transfer, PetscBool byVolume)
{
  PetscFunctionBegin;
  PetscCall(RestrictMeans(transfer, byVolume));
  PetscCall(PetscArrayzero(transfer->coarse->load, transfer->coarse->numModes));
  BlocksMultTransposeAdd(&transfer->pressure, NULL, transfer->fine->load, transfer->coarse->load);
  RestrictBoundary(transfer);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The aggregate's term takes the shape of that of its steepest cell, so that a single well is not missed. */
static PetscErrorCode FitTerm(Transfer transfer, PetscInt a, const PetscReal fine[], PetscReal coarseMean)
{
  const Aggregates aggregates = transfer->aggregates;
  PetscReal        total = 0, totalSlope = 0, totalWeight = 0, leadValue = 0, leadSlope = 0, ratio;
  CellTerm         lead = {0};

  PetscFunctionBegin;
  for (PetscInt k = aggregates->cellStart[a]; k < aggregates->cellStart[a + 1]; k++) {
    const PetscInt  c     = aggregates->cells[k];
    const PetscReal mean  = LevelMean(transfer->fine, c, fine);
    PetscReal       value = 0, slope = 0;

    PetscCall(LevelEvaluateTerm(transfer->fine, c, mean, &value, &slope));
    total += value;
    totalSlope += slope;
    totalWeight += LevelTerm(transfer->fine, c).weight;
    if (k > aggregates->cellStart[a] && PetscAbsReal(slope) <= PetscAbsReal(leadSlope)) continue;
    lead = LevelTerm(transfer->fine, c);
    lead.shift += mean - coarseMean;
    leadValue = value - lead.offset;
    leadSlope = slope;
  }
  ratio                     = leadSlope != 0 ? totalSlope / leadSlope : (lead.weight != 0 ? totalWeight / lead.weight : 0);
  transfer->coarse->term[a] = (CellTerm){lead.cell, ratio * lead.weight, lead.shift, total - ratio * leadValue, totalSlope};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TransferFitTerms(Transfer transfer, const PetscReal fine[], const PetscReal coarse[])
{
  PetscFunctionBegin;
  for (PetscInt a = 0; a < transfer->aggregates->count; a++) PetscCall(FitTerm(transfer, a, fine, LevelMean(transfer->coarse, a, coarse)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
