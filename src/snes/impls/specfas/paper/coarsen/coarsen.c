#include "paper/coarsen/spaces.h"

static PetscErrorCode SpacesCreate(Level fine, Aggregates aggregates, const CoarsenOptions *options, Spaces *spaces)
{
  const PetscInt numFaces = aggregates->graph->numFaces;
  PetscInt64     total    = 0;

  PetscFunctionBegin;
  *spaces            = (Spaces){.fine = fine, .aggregates = aggregates, .options = options};
  spaces->numVectors = PetscMax(options->pressureModes, options->fluxModes) - 1;
  PetscCall(PatchCreate(fine, &spaces->patch));

  PetscCall(PetscCalloc4(aggregates->count, &spaces->numModes, aggregates->count, &spaces->modes, numFaces, &spaces->length, numFaces + 1,
                         &spaces->recordStart));
  for (PetscInt a = 0; a < aggregates->count; a++) spaces->numModes[a] = 1;
  for (PetscInt F = 0; F < numFaces; F++) {
    PetscInt64 numVectors = options->fluxModes > 1 ? 1 + 2 * spaces->numVectors : 1;

    for (PetscInt k = aggregates->halfStart[F]; k < aggregates->halfStart[F + 1]; k++)
      spaces->length[F] += LevelNumFaceModes(fine, aggregates->halves[k] / 2);
    numVectors += spaces->length[F];
    total += 1 + numVectors * spaces->length[F];
    PetscCall(PetscIntCast(total, &spaces->recordStart[F + 1]));
  }
  PetscCall(PetscCalloc1(total, &spaces->records));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SpacesDestroy(Spaces *spaces)
{
  PetscFunctionBegin;
  for (PetscInt a = 0; a < spaces->aggregates->count; a++) PetscCall(PetscFree(spaces->modes[a]));
  PetscCall(PetscFree4(spaces->numModes, spaces->modes, spaces->length, spaces->recordStart));
  PetscCall(PetscFree(spaces->records));

  PetscCall(PatchDestroy(&spaces->patch));
  PetscCall(BufferDestroy(&spaces->portHalves));
  PetscCall(BufferDestroy(&spaces->outflow));
  PetscCall(BufferDestroy(&spaces->pressure));
  PetscCall(BufferDestroy(&spaces->portPressure));
  PetscCall(BufferDestroy(&spaces->faceRows));
  PetscCall(BufferDestroy(&spaces->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FaceRecord SpacesGetRecord(const Spaces *spaces, PetscInt F)
{
  const PetscInt length = spaces->length[F];
  PetscReal     *record = spaces->records + spaces->recordStart[F];

  return (FaceRecord){length, record, record + 1, spaces->records + spaces->recordStart[F + 1] - length * length};
}

PetscErrorCode SpacesGetSurface(Spaces *spaces, PetscInt a, Ports *ports)
{
  const Aggregates aggregates = spaces->aggregates;
  const Graph      graph      = aggregates->graph;
  PetscInt        *halves     = NULL;

  PetscFunctionBegin;
  *ports = (Ports){0};
  for (PetscInt i = graph->cellStart[a]; i < graph->cellStart[a + 1]; i++) ports->numRows += spaces->length[graph->cellHalves[i] / 2];
  PetscCall(BufferGetInts(&spaces->portHalves, ports->numRows, &halves));
  for (PetscInt i = graph->cellStart[a]; i < graph->cellStart[a + 1]; i++) {
    const PetscInt F = graph->cellHalves[i] / 2, side = graph->cellHalves[i] & 1;

    for (PetscInt k = aggregates->halfStart[F]; k < aggregates->halfStart[F + 1]; k++)
      halves[ports->count++] = aggregates->halves[k] ^ side;
  }
  ports->halves = halves;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpacesFactorAggregate(Spaces *spaces, PetscInt a)
{
  const PetscInt *start = spaces->aggregates->cellStart;

  PetscFunctionBegin;
  PetscCall(PatchFactor(spaces->patch, start[a + 1] - start[a], spaces->aggregates->cells + start[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LevelCreateOfSpaces(const Spaces *spaces, Level *coarse)
{
  const Graph graph = spaces->aggregates->graph;
  PetscInt   *modeStart, *faceStart;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(graph->numCells + 1, &modeStart));
  PetscCall(PetscCalloc1(graph->numFaces + 1, &faceStart));
  for (PetscInt a = 0; a < graph->numCells; a++) modeStart[a + 1] = modeStart[a] + spaces->numModes[a];
  for (PetscInt F = 0; F < graph->numFaces; F++) faceStart[F + 1] = faceStart[F] + (PetscInt)*SpacesGetRecord(spaces, F).numModes;
  PetscCall(LevelCreateCoarse(spaces->fine, graph, modeStart, faceStart, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every step but the exchange of traces is local to an aggregate. */
PetscErrorCode LevelCoarsen(Level fine, Aggregates aggregates, const CoarsenOptions *options, EPS eps, PetscInt *eigensolves, Level *coarse,
                            Transfer *transfer)
{
  Spaces spaces;

  PetscFunctionBegin;
  PetscCall(SpacesCreate(fine, aggregates, options, &spaces));
  PetscCall(SpacesFindModes(&spaces, eps, eigensolves));
  PetscCall(SpacesFindTraces(&spaces));
  PetscCall(LevelCreateOfSpaces(&spaces, coarse));
  PetscCall(PetscNew(transfer));
  **transfer = (struct _n_Transfer){.fine = fine, .coarse = *coarse, .aggregates = aggregates};
  PetscCall(SpacesFillTraces(&spaces, *transfer));
  PetscCall(SpacesExtend(&spaces, *transfer));
  PetscCall(LevelSumDiagonal(*coarse));
  PetscCall(SpacesDestroy(&spaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}
