/* The further pressure modes of each aggregate, and candidates for further traces, from its extended aggregate's eigenvectors. */
#include "algebra/dense.h"
#include "paper/coarsen/extended.h"

/* An eigenvector has unit length on the extended aggregate; less than this of it inside the aggregate is noise. */
static const PetscReal independence = 1e-6;

/* The mean diagonal entry of D diag(M)^-1 D^T on aggregate a. */
static PetscReal MeanDiagonal(const Spaces *spaces, PetscInt a)
{
  const Aggregates aggregates = spaces->aggregates;
  const Level      fine       = spaces->fine;

  PetscReal mean = 0;

  for (PetscInt i = aggregates->cellStart[a]; i < aggregates->cellStart[a + 1]; i++) {
    const PetscInt c     = aggregates->cells[i];
    PetscReal      entry = 0;

    for (PetscInt k = fine->graph->cellStart[c]; k < fine->graph->cellStart[c + 1]; k++)
      entry += 1 / LevelResistance(fine, fine->graph->cellHalves[k] / 2);
    entry /= PetscSqr(LevelOne(fine, c));
    mean += entry / (PetscReal)(aggregates->cellStart[a + 1] - aggregates->cellStart[a]);
  }
  return mean;
}

static PetscErrorCode MatMult_Extended(Mat inverse, Vec x, Vec y)
{
  Extended        *extended;
  const PetscReal *in;
  PetscReal       *out;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(inverse, &extended));
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  PetscCall(ExtendedSolve(extended, in, out));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least eigenvalues are the greatest of the inverse, which the patch's factorization applies. Returns the vectors, one a row. */
static PetscErrorCode SolveEigenproblem(Extended *extended, EPS eps, PetscInt basisSize, PetscReal vectors[], PetscInt *count)
{
  const PetscInt n = extended->size, wanted = PetscMin(extended->spaces->numVectors, n - 1);
  PetscInt       converged = 0;
  Mat            inverse;
  Vec            vector;

  PetscFunctionBegin;
  PetscCall(MatCreateShell(PETSC_COMM_SELF, n, n, n, n, extended, &inverse));
  PetscCall(MatShellSetOperation(inverse, MATOP_MULT, (void (*)(void))MatMult_Extended));
  PetscCall(EPSSetOperators(eps, inverse, NULL));
  PetscCall(EPSSetDimensions(eps, wanted, basisSize > wanted ? PetscMin(basisSize, n) : PETSC_DETERMINE, PETSC_DETERMINE));
  EigensolverCall(EPSSolve(eps));
  PetscCall(EPSGetConverged(eps, &converged));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, NULL, &vector));
  for (*count = 0; *count < PetscMin(wanted, converged); ++*count) {
    PetscReal value = 0;

    PetscCall(VecPlaceArray(vector, vectors + *count * n));
    PetscCall(EPSGetEigenpair(eps, *count, &value, NULL, vector, NULL));
    PetscCall(VecResetArray(vector));
    if (!(value > 0) || (extended->spaces->options->threshold > 0 && value * extended->spaces->options->threshold < 1)) break;
  }
  PetscCall(VecDestroy(&vector));
  PetscCall(EPSReset(eps));
  PetscCall(MatDestroy(&inverse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Restricts the vectors to the aggregate, takes out its constant and orthonormalizes them. */
static PetscErrorCode KeepModes(const Extended *extended, PetscInt a, PetscInt count, const PetscReal vectors[])
{
  Spaces         *spaces = extended->spaces;
  const PetscInt *cells = spaces->aggregates->cells, first = spaces->aggregates->cellStart[a], end = spaces->aggregates->cellStart[a + 1];
  PetscInt        n = 0, rank = 0;
  PetscReal      *modes, *constant;

  PetscFunctionBegin;
  for (PetscInt i = first; i < end; i++) n += LevelNumModes(spaces->fine, cells[i]);
  PetscCall(PetscMalloc1((count + 1) * n, &modes));
  for (PetscInt v = 0; v <= count; v++) {
    const PetscReal *vector = v < count ? vectors + v * extended->size : extended->constant;

    for (PetscInt i = first, entry = 0; i < end; i++) {
      for (PetscInt j = 0; j < LevelNumModes(spaces->fine, cells[i]); j++)
        modes[v * n + entry++] = vector[spaces->patch->firstRow[cells[i]] + j];
    }
  }
  constant = modes + count * n;
  for (PetscInt v = 0; v < count; v++)
    DenseAxpy(n, -DenseDot(n, constant, modes + v * n) / DenseDot(n, constant, constant), constant, modes + v * n);
  PetscCall(DenseOrthonormalize(count, n, modes, independence, &spaces->work, &rank));
  /* Normalizing a small remainder magnifies its rounding along the constant. */
  for (PetscInt v = 0; v < rank; v++)
    DenseAxpy(n, -DenseDot(n, constant, modes + v * n) / DenseDot(n, constant, constant), constant, modes + v * n);
  spaces->modes[a]    = modes;
  spaces->numModes[a] = 1 + PetscMin(rank, n - 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An eigenvector's flux is, to a factor, that of the flow with the eigenvector as its source. */
static PetscErrorCode KeepCandidate(Extended *extended, PetscInt a, PetscInt v, const PetscReal vector[])
{
  Spaces          *spaces     = extended->spaces;
  const Aggregates aggregates = spaces->aggregates;
  const PetscReal *stubFlux;
  PetscReal       *pressure = NULL;

  PetscFunctionBegin;
  PetscCall(BufferGetReals(&spaces->pressure, extended->size, 1, &pressure));
  PetscCall(ExtendedSolve(extended, vector, pressure));
  stubFlux = extended->stubFlux;
  for (PetscInt i = aggregates->graph->cellStart[a]; i < aggregates->graph->cellStart[a + 1]; i++) {
    const PetscInt F = aggregates->graph->cellHalves[i] / 2, side = aggregates->graph->cellHalves[i] & 1;
    const PetscInt other     = aggregates->graph->halfCell[aggregates->graph->cellHalves[i] ^ 1];
    PetscReal     *candidate = SpacesGetRecord(spaces, F).vectors + (1 + side * spaces->numVectors + v) * spaces->length[F];

    if (other >= aggregates->count) {
      PetscCall(PetscArraycpy(candidate, stubFlux, spaces->length[F]));
      stubFlux += spaces->length[F];
    }
    for (PetscInt k = aggregates->halfStart[F]; GraphOwnsCell(aggregates->graph, other) && k < aggregates->halfStart[F + 1]; k++) {
      PatchGetOutflow(spaces->patch, aggregates->halves[k] ^ side, candidate);
      candidate += LevelNumFaceModes(spaces->fine, aggregates->halves[k] / 2);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EnrichAggregate(Extended *extended, PetscInt a, EPS eps, PetscInt basisSize)
{
  const CoarsenOptions *options = extended->spaces->options;
  PetscReal            *vectors;
  PetscInt              count = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(PetscMin(extended->spaces->numVectors, extended->size) * extended->size, &vectors));
  PetscCall(SolveEigenproblem(extended, eps, basisSize, vectors, &count));
  PetscCall(KeepModes(extended, a, PetscMin(count, options->pressureModes - 1), vectors));
  for (PetscInt v = 0; options->fluxModes > 1 && v < count; v++) PetscCall(KeepCandidate(extended, a, v, vectors + v * extended->size));
  PetscCall(PetscFree(vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpacesFindModes(Spaces *spaces, EPS eps, PetscInt *eigensolves)
{
  Extended extended  = {0};
  PetscInt basisSize = 0;

  PetscFunctionBegin;
  if (!spaces->numVectors) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EventBegin(EVENT_EIGENSOLVE));
  PetscCall(EPSGetDimensions(eps, NULL, &basisSize, NULL));
  PetscCall(ExtendedCreate(spaces, &extended));
  for (PetscInt i = 0; i < spaces->aggregates->count; i++) {
    PetscCall(ExtendedFactor(&extended, i, MeanDiagonal(spaces, i)));
    if (extended.size < 2) continue;
    PetscCall(EnrichAggregate(&extended, i, eps, basisSize));
    ++*eigensolves;
  }
  PetscCall(ExtendedDestroy(&extended));
  PetscCall(EPSSetDimensions(eps, spaces->numVectors, basisSize > 0 ? basisSize : PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(EventEnd(EVENT_EIGENSOLVE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
