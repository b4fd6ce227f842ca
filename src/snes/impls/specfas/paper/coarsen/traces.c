/* The modes of each coarse face: the PV trace, and further traces from the eigenvectors on both sides. */
#include "algebra/dense.h"
#include "paper/coarsen/spaces.h"

/* Candidates have unit length; directions in which they differ by less than this are noise. */
static const PetscReal independence = 1e-6;

/* Adds aggregate a's share of the energies of its faces: a unit of outflow through each fine mode in turn, from a uniform source. */
static PetscErrorCode AddEnergies(Spaces *spaces, PetscInt a)
{
  const Aggregates aggregates = spaces->aggregates;
  Ports            surface    = {0};

  PetscFunctionBegin;
  PetscCall(SpacesFactorAggregate(spaces, a));
  PetscCall(SpacesGetSurface(spaces, a, &surface));
  for (PetscInt k = aggregates->graph->cellStart[a]; k < aggregates->graph->cellStart[a + 1]; k++) {
    const PetscInt   F = aggregates->graph->cellHalves[k] / 2, n = spaces->length[F];
    const FaceRecord record  = SpacesGetRecord(spaces, F);
    const Ports      ports   = {aggregates->halfStart[F + 1] - aggregates->halfStart[F], n, surface.halves};
    PetscReal       *outflow = NULL, *pressure = NULL, *portPressure = NULL;

    PetscCall(BufferGetZeros(&spaces->outflow, n, n, &outflow));
    PetscCall(BufferGetZeros(&spaces->pressure, spaces->patch->numRows, n, &pressure));
    PetscCall(BufferGetReals(&spaces->portPressure, n, n, &portPressure));
    for (PetscInt i = 0; i < n; i++) outflow[i * n + i] = 1;
    PetscCall(PatchSolve(spaces->patch, n, ports, outflow, pressure, portPressure));
    DenseAxpy(n * n, -1, portPressure, record.energy);
    surface.halves += ports.count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* s, whose product with a trace is its flux through the coarse face; and s over M's diagonal, if conductance is not NULL. */
static void SumFunctional(const Spaces *spaces, PetscInt F, PetscReal s[], PetscReal conductance[])
{
  for (PetscInt k = spaces->aggregates->halfStart[F], i = 0; k < spaces->aggregates->halfStart[F + 1]; k++) {
    const PetscInt f = spaces->aggregates->halves[k] / 2;

    for (PetscInt j = 0; j < LevelNumFaceModes(spaces->fine, f); j++, i++) {
      s[i] = j ? 0 : 1;
      if (conductance) conductance[i] = s[i] / LevelResistance(spaces->fine, f);
    }
  }
}

/* The paper solves for a unit of flow from one aggregate to the other. That flow has the least energy of all with s.t = 1, so
   its trace is a multiple of energy^-1 s, and each side can do its part alone. */
static PetscErrorCode FindTraces(Spaces *spaces, PetscInt F)
{
  const FaceRecord record = SpacesGetRecord(spaces, F);
  const PetscInt   n      = record.length;
  PetscReal       *trace = record.vectors, *s = NULL, *exact = NULL, flux;
  PetscInt         numCandidates = 0, rank = 0;
  PetscBool        definite = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(BufferGetReals(&spaces->outflow, 2, n, &s));
  SumFunctional(spaces, F, s, trace);
  if (record.energy) {
    exact = s + n;
    PetscCall(PetscArraycpy(exact, s, n));
    PetscCall(DenseSolveDefinite(n, record.energy, exact, &definite));
    if (definite && DenseDot(n, s, exact) > 0) PetscCall(PetscArraycpy(trace, exact, n));
  }
  flux = DenseDot(n, s, trace);
  for (PetscInt i = 0; i < n; i++) trace[i] /= flux;
  for (PetscInt v = 1; spaces->options->fluxModes > 1 && v <= 2 * spaces->numVectors; v++) {
    const PetscReal norm = PetscSqrtReal(DenseDot(n, trace + v * n, trace + v * n));
    PetscReal      *candidate;

    if (norm == 0) continue;
    candidate = trace + ++numCandidates * n;
    for (PetscInt i = 0; i < n; i++) candidate[i] = trace[v * n + i] / norm;
    DenseAxpy(n, -DenseDot(n, s, candidate), trace, candidate);
  }
  PetscCall(DenseOrthonormalize(numCandidates, n, trace + n, independence, &spaces->work, &rank));
  rank = PetscMin(rank, PetscMin(spaces->options->fluxModes, n) - 1);
  for (PetscInt v = 1; v <= rank; v++) DenseAxpy(n, -DenseDot(n, s, trace + v * n), trace, trace + v * n); /* rounding's share */
  *record.numModes = (PetscReal)(1 + rank);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpacesFindTraces(Spaces *spaces)
{
  const Graph graph = spaces->aggregates->graph;
  PetscSF     sf;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_TRACES));
  for (PetscInt a = 0; a < graph->numCells; a++) PetscCall(AddEnergies(spaces, a));
  PetscCall(GraphCreateFaceSF(graph, spaces->recordStart, &sf));
  PetscCall(FaceSFSumReals(sf, spaces->records));
  for (PetscInt F = 0; F < graph->numOwnedFaces; F++) PetscCall(FindTraces(spaces, F));
  PetscCall(FaceSFShareReals(sf, spaces->records));
  PetscCall(PetscSFDestroy(&sf));
  PetscCall(EventEnd(EVENT_TRACES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the PV trace t and the further traces U, Q's rows for the face are s and U^T (I - t s). */
static void FillFace(const Spaces *spaces, Transfer transfer, PetscInt F)
{
  const FaceRecord record = SpacesGetRecord(spaces, F);
  const Block      trace = BlocksGet(&transfer->trace, F), dual = BlocksGet(&transfer->dual, F);
  const PetscInt   n = record.length, m = trace.numColumns;

  for (PetscInt v = 0; v < m; v++) {
    const PetscReal *vector = record.vectors + v * n, overlap = DenseDot(n, vector, record.vectors);

    trace.columns[v] = dual.columns[v] = transfer->coarse->firstFaceFlux + transfer->coarse->faceStart[F] + v;
    for (PetscInt k = spaces->aggregates->halfStart[F], i = 0; k < spaces->aggregates->halfStart[F + 1]; k++) {
      const PetscInt half = spaces->aggregates->halves[k];

      for (PetscInt j = 0; j < LevelNumFaceModes(spaces->fine, half / 2); j++, i++) {
        const PetscReal s = j ? 0 : 1;

        trace.rows[i] = dual.rows[i] = spaces->fine->firstFaceFlux + LevelFaceStart(spaces->fine, half / 2) + j;
        trace.values[i * m + v]      = HalfSign(half) * vector[i];
        dual.values[i * m + v]       = HalfSign(half) * (v ? vector[i] - overlap * s : s);
      }
    }
  }
}

PetscErrorCode SpacesFillTraces(Spaces *spaces, Transfer transfer)
{
  const PetscInt numFaces = spaces->aggregates->graph->numFaces;
  Blocks        *both[]   = {&transfer->trace, &transfer->dual};

  PetscFunctionBegin;
  for (int i = 0; i < 2; i++) {
    PetscCall(BlocksCreate(numFaces, both[i]));
    for (PetscInt F = 0; F < numFaces; F++) BlocksSetShape(both[i], F, spaces->length[F], LevelNumFaceModes(transfer->coarse, F));
    PetscCall(BlocksAllocate(both[i]));
  }
  for (PetscInt F = 0; F < numFaces; F++) FillFace(spaces, transfer, F);
  PetscFunctionReturn(PETSC_SUCCESS);
}
