/* P_sigma inside an aggregate, where the fine level takes fluxes, and the coarse matrix as the product P^T M P.

   A local solve on a coarse level loses as many digits as the square of the contrast has. Any extension with the right divergence
   makes a valid coarse space, so the divergence is mended exactly and the matrix is taken from the mended fluxes. */
#include "algebra/dense.h"
#include "paper/coarsen/spaces.h"

/* The fluxes of the patch's faces: a row for each mode, and a column for each coarse flux. */
typedef struct {
  Level            fine;
  Patch            patch;
  Block            interior;
  const PetscReal *outflow;
  PetscInt        *faceRow; /* by fine face: its first row of interior, or -1 - that of outflow */
} Fluxes;

/* The first row of a half face of the patch, and the sign that turns it outward. */
static const PetscReal *OutwardRow(const Fluxes *fluxes, PetscInt half, PetscReal *sign)
{
  const PetscInt row = fluxes->faceRow[half / 2], n = fluxes->interior.numColumns;

  *sign = row >= 0 ? HalfSign(half) : 1;
  return row >= 0 ? fluxes->interior.values + row * n : fluxes->outflow + (-1 - row) * n;
}

/* The faces' rows come first. Each fine bubble carries its mode's share of the source, which only the coarse bubbles have. */
static void FillRows(Fluxes *fluxes, const Cell *coarse, Block modes)
{
  const Level    fine     = fluxes->fine;
  const Patch    patch    = fluxes->patch;
  const Block    interior = fluxes->interior;
  const PetscInt n        = coarse->numFluxes;
  PetscInt       row      = 0;

  for (PetscInt j = 0; j < n; j++) interior.columns[j] = coarse->index[j];
  for (PetscInt i = 0; i < patch->numCells; i++) {
    for (PetscInt k = fine->graph->cellStart[patch->cells[i]]; k < fine->graph->cellStart[patch->cells[i] + 1]; k++) {
      const PetscInt half = fine->graph->cellHalves[k], f = half / 2;

      if ((half & 1) || !PatchHasCell(patch, fine->graph->halfCell[half ^ 1])) continue;
      PatchGetOutflow(patch, half, interior.values + row * n);
      fluxes->faceRow[f] = row;
      for (PetscInt j = 0; j < LevelNumFaceModes(fine, f); j++) interior.rows[row++] = fine->firstFaceFlux + LevelFaceStart(fine, f) + j;
    }
  }
  for (PetscInt i = 0; i < patch->numCells; i++) {
    for (PetscInt k = 1; k < LevelNumModes(fine, patch->cells[i]); k++, row++) {
      const PetscReal *source = modes.values + (patch->firstRow[patch->cells[i]] + k) * modes.numColumns;

      interior.rows[row] = LevelBubble(fine, patch->cells[i], k);
      for (PetscInt j = 0; j < n; j++) interior.values[row * n + j] = j < coarse->numFaceFluxes ? 0 : source[coarse->mode[j]];
    }
  }
}

/* From the last cell to the second, each passes its excess outflow to the best-connected cell that comes before it. */
static void MendDivergence(const Fluxes *fluxes, const Cell *coarse, Block modes, PetscReal excess[])
{
  const Level    fine  = fluxes->fine;
  const Patch    patch = fluxes->patch;
  const PetscInt n     = coarse->numFluxes;

  for (PetscInt i = patch->numCells - 1; i > 0; i--) {
    const PetscInt   c      = patch->cells[i];
    const PetscReal *source = modes.values + patch->firstRow[c] * modes.numColumns;
    PetscInt         way    = -1;

    for (PetscInt j = 0; j < n; j++) excess[j] = -LevelOne(fine, c) * source[coarse->mode[j]] * coarse->divergence[j];
    for (PetscInt k = fine->graph->cellStart[c]; k < fine->graph->cellStart[c + 1]; k++) {
      const PetscInt   half = fine->graph->cellHalves[k], other = fine->graph->halfCell[half ^ 1];
      PetscReal        sign = 0;
      const PetscReal *row  = OutwardRow(fluxes, half, &sign);

      DenseAxpy(n, sign, row, excess);
      if (!PatchHasCell(patch, other) || patch->firstRow[other] > patch->firstRow[c]) continue;
      if (way < 0 || LevelResistance(fine, half / 2) < LevelResistance(fine, way / 2)) way = half;
    }
    DenseAxpy(n, -HalfSign(way), excess, fluxes->interior.values + fluxes->faceRow[way / 2] * n);
  }
}

/* local has room for the largest cell's fluxes and one more row. */
static void AddCellProducts(const Fluxes *fluxes, PetscReal local[], PetscReal mass[])
{
  const PetscInt   n       = fluxes->interior.numColumns;
  const PetscReal *bubbles = fluxes->interior.values + (fluxes->interior.numRows - (fluxes->patch->numRows - fluxes->patch->numCells)) * n;

  for (PetscInt k = 0; k < fluxes->patch->numCells; k++) {
    const Cell *cell    = LevelGetCell(fluxes->fine, fluxes->patch->cells[k]);
    PetscReal  *product = local + cell->numFluxes * n;

    for (PetscInt i = 0, mode = 0; i < cell->numFaceFluxes; i++) {
      PetscReal        sign = 0;
      const PetscReal *row  = OutwardRow(fluxes, cell->half[i], &sign);

      mode = i && cell->half[i] == cell->half[i - 1] ? mode + 1 : 0;
      for (PetscInt j = 0; j < n; j++) local[i * n + j] = sign * HalfSign(cell->half[i]) * row[mode * n + j];
    }
    for (PetscInt j = cell->numFaceFluxes * n; j < cell->numFluxes * n; j++) local[j] = *bubbles++;
    for (PetscInt i = 0; i < cell->numFluxes; i++) {
      for (PetscInt j = 0; j < n; j++) product[j] = 0;
      for (PetscInt l = 0; l < cell->numFluxes; l++) {
        if (cell->mass[i * cell->numFluxes + l] != 0) DenseAxpy(n, cell->mass[i * cell->numFluxes + l], local + l * n, product);
      }
      for (PetscInt j = 0; j < n; j++) DenseAxpy(n, local[i * n + j], product, mass + j * n);
    }
  }
}

PetscErrorCode SpacesKeepInterior(Spaces *spaces, Transfer transfer, PetscInt a, Ports ports, const PetscReal outflow[], PetscReal mass[])
{
  const Cell *coarse = LevelGetCell(transfer->coarse, a);
  const Block modes  = BlocksGet(&transfer->pressure, a);
  Fluxes      fluxes = {spaces->fine, spaces->patch, BlocksGet(&transfer->interior, a), outflow, NULL};
  PetscReal  *work   = NULL;

  PetscFunctionBegin;
  PetscCall(BufferGetInts(&spaces->faceRows, spaces->fine->graph->numFaces, &fluxes.faceRow));
  PetscCall(BufferGetReals(&spaces->work, spaces->fine->maxFluxes + 1, coarse->numFluxes, &work));
  for (PetscInt i = 0, row = 0; i < ports.count; row += LevelNumFaceModes(spaces->fine, ports.halves[i++] / 2))
    fluxes.faceRow[ports.halves[i] / 2] = -1 - row;
  FillRows(&fluxes, coarse, modes);
  MendDivergence(&fluxes, coarse, modes, work);
  AddCellProducts(&fluxes, work, mass);
  PetscFunctionReturn(PETSC_SUCCESS);
}
