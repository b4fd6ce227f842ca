#include "solver/identities.h"

/* A random local array, with the same values on both ranks of a face. */
static PetscErrorCode CreateRandom(Level level, PetscRandom random, PetscReal *local[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(level->numLocal + 1, local));
  for (PetscInt i = 0; i < level->numLocal; i++) {
    PetscCall(PetscRandomGetValueReal(random, &(*local)[i]));
    (*local)[i] -= 0.5;
  }
  PetscCall(FaceSFShareReals(level->fluxSF, *local + level->firstFaceFlux));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpectEqual(const char what[], Level level, PetscInt n, const PetscReal a[], const PetscReal b[], PetscReal tolerance)
{
  PetscReal size = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n; i++) size = PetscMax(size, PetscAbsReal(b[i]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &size, 1, MPIU_REAL, MPI_MAX, level->graph->comm));
  for (PetscInt i = 0; i < n; i++) {
    Expect(PetscAbsReal(a[i] - b[i]) <= tolerance * size, "%s fails on level %" PetscInt_FMT ": %.15g against %.15g, of at most %g", what,
           level->depth, (double)a[i], (double)b[i], (double)size);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* y = [D u | M u - D^T p], still to be summed over the ranks. */
static void ApplySaddle(Level level, const PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < level->numLocal; i++) y[i] = 0;
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const Cell *cell = LevelGetCell(level, c);

    for (PetscInt i = 0; i < cell->numFluxes; i++) {
      for (PetscInt j = 0; j < cell->numFluxes; j++) y[cell->index[i]] += cell->mass[i * cell->numFluxes + j] * x[cell->index[j]];
      y[cell->index[i]] -= cell->divergence[i] * x[cell->firstMode + cell->mode[i]];
      y[cell->firstMode + cell->mode[i]] += cell->divergence[i] * x[cell->index[i]];
    }
  }
}

static PetscErrorCode CheckProjection(Transfer transfer, PetscRandom random, PetscReal tolerance)
{
  const Level fine = transfer->fine, coarse = transfer->coarse;
  PetscReal  *x = NULL, *y = NULL, *fineWork, *left, *right;

  PetscFunctionBeginUser;
  PetscCall(CreateRandom(coarse, random, &x));
  PetscCall(CreateRandom(fine, random, &y));
  PetscCall(PetscCalloc3(fine->numLocal + 1, &fineWork, coarse->numLocal + 1, &left, coarse->numLocal + 1, &right));
  TransferInterpolate(transfer, x, fineWork);
  TransferProject(transfer, fineWork, left);
  for (PetscInt i = coarse->numModes; !transfer->interior.numBlocks && i < coarse->firstFaceFlux; i++) left[i] = x[i];
  PetscCall(ExpectEqual("Q P = I", coarse, coarse->numLocal, left, x, tolerance));

  ApplySaddle(fine, y, fineWork);
  TransferProject(transfer, y, x);
  ApplySaddle(coarse, x, left);
  BlocksMultTransposeAdd(&transfer->pressure, NULL, fineWork, right);
  /* On a single closed aggregate both sides are rounding alone. */
  left[coarse->numModes] = right[coarse->numModes] = 1;
  PetscCall(ExpectEqual("D_c Q_sigma = Q_p D", coarse, coarse->numModes + 1, left, right, tolerance));
  PetscCall(PetscFree3(fineWork, left, right));
  PetscCall(PetscFree(x));
  PetscCall(PetscFree(y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The blocks have different units, so each is compared alone: with random fluxes, and then with random pressures. */
static PetscErrorCode CheckGalerkin(Transfer transfer, PetscRandom random, PetscBool pressures, PetscReal tolerance)
{
  const Level fine = transfer->fine, coarse = transfer->coarse;
  PetscReal  *x = NULL, *interpolated, *image, *local, *product;

  PetscFunctionBeginUser;
  PetscCall(CreateRandom(coarse, random, &x));
  for (PetscInt i = 0; i < coarse->numLocal; i++) x[i] *= (i < coarse->numModes) == pressures;
  PetscCall(PetscCalloc4(fine->numLocal + 1, &interpolated, fine->numLocal + 1, &image, coarse->numLocal + 1, &local, coarse->numLocal + 1,
                         &product));
  TransferInterpolate(transfer, x, interpolated);
  ApplySaddle(fine, interpolated, image);
  PetscCall(FaceSFSumReals(fine->fluxSF, image + fine->firstFaceFlux));
  PetscCall(PetscArrayzero(image + fine->numOwned, fine->numLocal - fine->numOwned));
  TransferRestrict(transfer, image, product);
  PetscCall(FaceSFSumReals(coarse->fluxSF, product + coarse->firstFaceFlux));
  ApplySaddle(coarse, x, local);
  PetscCall(FaceSFSumReals(coarse->fluxSF, local + coarse->firstFaceFlux));
  PetscCall(ExpectEqual("D_c = P^T D P", coarse, coarse->numModes, product, local, tolerance));
  PetscCall(ExpectEqual("The Galerkin product", coarse, coarse->numOwned - coarse->numModes, product + coarse->numModes,
                        local + coarse->numModes, tolerance));
  PetscCall(PetscFree4(interpolated, image, local, product));
  PetscCall(PetscFree(x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each coarse face lies between its two aggregates, and every fine face between aggregates is in one. */
static PetscErrorCode CheckFaces(Aggregates aggregates, Graph fine)
{
  PetscInt between = 0;

  PetscFunctionBeginUser;
  PetscCall(GraphCheck(aggregates->graph));
  for (PetscInt F = 0; F < aggregates->graph->numFaces; F++) {
    for (PetscInt k = 2 * aggregates->halfStart[F]; k < 2 * aggregates->halfStart[F + 1]; k++) {
      const PetscInt side = k % 2, cell = fine->halfCell[aggregates->halves[k / 2] ^ side];

      Expect((cell == GRAPH_OUTSIDE ? cell : aggregates->ofCell[cell]) == aggregates->graph->halfCell[2 * F + side],
             "Coarse face %" PetscInt_FMT " has a stray fine face", F);
    }
  }
  for (PetscInt f = 0; f < fine->numFaces; f++) {
    between += fine->halfCell[2 * f + 1] == GRAPH_OUTSIDE ||
               aggregates->ofCell[fine->halfCell[2 * f]] != aggregates->ofCell[fine->halfCell[2 * f + 1]];
  }
  Expect(between == aggregates->halfStart[aggregates->graph->numFaces], "The coarse faces miss some fine ones");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckHierarchy(SNES snes, PetscRandom random, PetscReal tolerance)
{
  Solver solver = NULL;

  PetscFunctionBeginUser;
  PetscCall(SNESGetSolver(snes, &solver));
  for (PetscInt l = 0; l + 1 < solver->paper->numLevels; l++) {
    const Stage *stage = &solver->paper->stages[l];

    PetscCall(CheckFaces(stage->aggregates, stage->level->graph));
    PetscCall(CheckProjection(stage->transfer, random, tolerance));
    for (int block = 0; block < 2; block++) PetscCall(CheckGalerkin(stage->transfer, random, (PetscBool)block, tolerance));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
