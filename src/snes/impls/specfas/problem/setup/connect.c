/* From the lists of faces to the graph. A face that conducts goes to the rank of its lower cell, and from there to the rank of the
   other. Only faces between ranks are searched or sorted. */
#include "problem/problemimpl.h"

/* The graph's faces while they are gathered, with global numbers for cells. */
typedef struct {
  PetscInt   count;
  PetscInt  *cells;
  PetscReal *resistance;
} Draft;

typedef enum { FACE_DROPPED, FACE_KEPT, FACE_SENT } Fate;

static inline Fate FateOf(SpecFASProblem problem, PetscInt f)
{
  const PetscInt  *cells  = problem->interior.cells + 2 * f;
  const PetscReal *halves = problem->interior.halves + 2 * f;

  if (!Conducts(halves[0]) || !Conducts(halves[1])) return FACE_DROPPED;
  return ProblemOwnsCell(problem, PetscMin(cells[0], cells[1])) ? FACE_KEPT : FACE_SENT;
}

static PetscErrorCode CreateArrivalSF(SpecFASProblem problem, PetscSF *sf)
{
  const InteriorFaces *faces   = &problem->interior;
  const PetscBool      ownsAll = (PetscBool)(problem->numCells == problem->layout->N);
  PetscInt             numSent = 0;
  PetscSFNode         *parcels;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < faces->count && !ownsAll; f++) numSent += FateOf(problem, f) == FACE_SENT;
  PetscCall(PetscMalloc1(numSent, &parcels));
  for (PetscInt f = 0, i = 0; i < numSent; f++) {
    PetscMPIInt rank;

    if (FateOf(problem, f) != FACE_SENT) continue;
    PetscCall(PetscLayoutFindOwner(problem->layout, PetscMin(faces->cells[2 * f], faces->cells[2 * f + 1]), &rank));
    parcels[i++] = (PetscSFNode){rank, f};
  }
  PetscCall(CreateDeliverySF(ProblemComm(problem), faces->count, numSent, parcels, sf));
  PetscCall(PetscFree(parcels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Side 0 must be on this rank, so the listed sides are swapped if the first is not. */
static inline void AddInteriorFace(SpecFASProblem problem, const PetscInt cells[2], const PetscReal halves[2], Draft *draft)
{
  const PetscInt first = ProblemOwnsCell(problem, cells[0]) ? 0 : 1, h = 2 * draft->count++;

  draft->cells[h]          = cells[first];
  draft->cells[h + 1]      = cells[1 - first];
  draft->resistance[h]     = 1 / halves[first];
  draft->resistance[h + 1] = 1 / halves[1 - first];
}

static void AddDirichletFace(SpecFASProblem problem, PetscInt cell, PetscReal resistance, Draft *draft)
{
  const PetscInt h = 2 * draft->count++;

  draft->cells[h]          = problem->layout->rstart + cell;
  draft->cells[h + 1]      = GRAPH_OUTSIDE;
  draft->resistance[h]     = resistance;
  draft->resistance[h + 1] = 0;
}

/* Leaves room for numSpare more faces. */
static PetscErrorCode DraftInteriorFaces(SpecFASProblem problem, PetscInt numSpare, Draft *draft)
{
  const InteriorFaces *faces    = &problem->interior;
  Arrivals            *arrivals = &problem->arrivals;
  PetscInt             numArrived, *cells;
  PetscReal           *halves;

  PetscFunctionBegin;
  PetscCall(PetscSFDestroy(&arrivals->sf));
  PetscCall(CreateArrivalSF(problem, &arrivals->sf));
  PetscCall(PetscSFGetGraph(arrivals->sf, NULL, &numArrived, NULL, NULL));
  /* Never empty, since an empty array cannot be reallocated. */
  PetscCall(PetscMalloc1(2 * (faces->count + numArrived + numSpare + 1), &draft->cells));
  PetscCall(PetscMalloc1(2 * (faces->count + numArrived + numSpare + 1), &draft->resistance));
  for (PetscInt f = 0; f < faces->count; f++) {
    if (FateOf(problem, f) == FACE_KEPT) AddInteriorFace(problem, faces->cells + 2 * f, faces->halves + 2 * f, draft);
  }
  arrivals->numKept = draft->count;
  PetscCall(PetscMalloc2(2 * numArrived, &cells, 2 * numArrived, &halves));
  PetscCall(BroadcastBlocks(arrivals->sf, MPIU_INT, 2, faces->cells, cells));
  PetscCall(BroadcastBlocks(arrivals->sf, MPIU_REAL, 2, faces->halves, halves));
  for (PetscInt f = 0; f < numArrived; f++) AddInteriorFace(problem, cells + 2 * f, halves + 2 * f, draft);
  PetscCall(PetscFree2(cells, halves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSharingSF(SpecFASProblem problem, const Draft *draft, PetscSF *sf)
{
  const PetscInt end       = problem->layout->rend;
  PetscInt       numShared = 0;
  PetscSFNode   *parcels;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < draft->count && end < problem->layout->N; f++) numShared += draft->cells[2 * f + 1] >= end;
  PetscCall(PetscMalloc1(numShared, &parcels));
  for (PetscInt f = 0, i = 0; i < numShared; f++) {
    PetscMPIInt rank;

    if (draft->cells[2 * f + 1] < end) continue;
    PetscCall(PetscLayoutFindOwner(problem->layout, draft->cells[2 * f + 1], &rank));
    parcels[i++] = (PetscSFNode){rank, f};
  }
  PetscCall(CreateDeliverySF(ProblemComm(problem), draft->count, numShared, parcels, sf));
  PetscCall(PetscFree(parcels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Hands over the roots of sf's leaves, and destroys it. */
static PetscErrorCode TakeOwners(PetscSF *sf, PetscSFNode *owners[])
{
  const PetscSFNode *remote;
  PetscInt           numLeaves;

  PetscFunctionBegin;
  PetscCall(PetscSFGetGraph(*sf, NULL, &numLeaves, NULL, &remote));
  PetscCall(PetscMalloc1(numLeaves, owners));
  PetscCall(PetscArraycpy(*owners, remote, numLeaves));
  PetscCall(PetscSFDestroy(sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DraftFacesOfLowerRanks(SpecFASProblem problem, Draft *draft, PetscSFNode *faceOwner[])
{
  const PetscInt end = 2 * draft->count;
  PetscInt       numReceived;
  PetscSF        sf;

  PetscFunctionBegin;
  PetscCall(CreateSharingSF(problem, draft, &sf));
  PetscCall(PetscSFGetGraph(sf, NULL, &numReceived, NULL, NULL));
  draft->count += numReceived;
  if (numReceived) {
    PetscCall(PetscRealloc(2 * (size_t)draft->count * sizeof(PetscInt), &draft->cells));
    PetscCall(PetscRealloc(2 * (size_t)draft->count * sizeof(PetscReal), &draft->resistance));
  }
  PetscCall(BroadcastBlocks(sf, MPIU_INT, 2, draft->cells, draft->cells + end));
  PetscCall(BroadcastBlocks(sf, MPIU_REAL, 2, draft->resistance, draft->resistance + end));
  PetscCall(TakeOwners(&sf, faceOwner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscBool IsGhost(SpecFASProblem problem, PetscInt globalCell)
{
  return (PetscBool)(globalCell != GRAPH_OUTSIDE && !ProblemOwnsCell(problem, globalCell));
}

/* Ghosts are numbered in the order of their global numbers, which is that of a matrix's columns. */
static PetscErrorCode NumberLocally(SpecFASProblem problem, Draft *draft, PetscInt *numGhosts, PetscSFNode *ghostOwner[])
{
  const PetscInt numHalves = problem->numCells < problem->layout->N ? 2 * draft->count : 0;
  PetscInt      *cells = draft->cells, *ghosts, count = 0;
  PetscSF        sf;

  PetscFunctionBegin;
  for (PetscInt h = 0; h < numHalves; h++) count += IsGhost(problem, cells[h]);
  PetscCall(PetscMalloc1(count, &ghosts));
  for (PetscInt h = 0, i = 0; i < count; h++) {
    if (IsGhost(problem, cells[h])) ghosts[i++] = cells[h];
  }
  PetscCall(PetscSortRemoveDupsInt(&count, ghosts));
  for (PetscInt h = 0; h < numHalves; h++) {
    if (IsGhost(problem, cells[h])) {
      PetscCall(PetscFindInt(cells[h], count, ghosts, &cells[h]));
      cells[h] += problem->numCells;
    } else if (cells[h] != GRAPH_OUTSIDE) cells[h] -= problem->layout->rstart;
  }
  PetscCall(CreateLayoutSF(problem->layout, count, ghosts, &sf));
  PetscCall(TakeOwners(&sf, ghostOwner));
  PetscCall(PetscFree(ghosts));
  *numGhosts = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pin conducts like the best of its cell's other faces, so that it leaves the scale of the row alone. */
static void ScalePins(Graph graph, PetscInt numPins, PetscReal resistance[])
{
  for (PetscInt f = graph->numOwnedFaces - numPins; f < graph->numOwnedFaces; f++) {
    const PetscInt cell  = graph->halfCell[2 * f];
    PetscReal      least = PETSC_MAX_REAL;

    for (PetscInt k = graph->cellStart[cell]; k < graph->cellStart[cell + 1]; k++) {
      const PetscInt h = graph->cellHalves[k];

      if (h != 2 * f) least = PetscMin(least, resistance[h] + resistance[h ^ 1]);
    }
    if (least < PETSC_MAX_REAL) resistance[2 * f] = least;
  }
}

PetscErrorCode ProblemConnect(SpecFASProblem problem, PetscInt numPins, const PetscInt pins[], Graph *graph, PetscReal *resistance[])
{
  Draft        draft      = {0, NULL, NULL};
  PetscInt     numGhosts  = 0;
  PetscSFNode *ghostOwner = NULL, *faceOwner = NULL;

  PetscFunctionBegin;
  PetscCall(DraftInteriorFaces(problem, problem->numOpen + numPins, &draft));
  for (PetscInt i = 0; i < problem->numOpen; i++) {
    const PetscInt f = problem->openFaces[i];

    AddDirichletFace(problem, problem->boundary.cells[f], 1 / problem->boundary.halves[f], &draft);
  }
  for (PetscInt i = 0; i < numPins; i++) AddDirichletFace(problem, pins[i], 1, &draft);
  PetscCall(DraftFacesOfLowerRanks(problem, &draft, &faceOwner));
  PetscCall(NumberLocally(problem, &draft, &numGhosts, &ghostOwner));
  PetscCall(GraphCreate(ProblemComm(problem), problem->numCells, numGhosts, ghostOwner, draft.count, draft.cells, faceOwner, graph));
  ScalePins(*graph, numPins, draft.resistance);
  *resistance = draft.resistance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemReturnFluxes(SpecFASProblem problem, const PetscReal byGraphFace[], PetscReal byListedFace[])
{
  const Arrivals  *arrivals = &problem->arrivals;
  const PetscInt  *cells    = problem->interior.cells;
  const PetscReal *arrived  = byGraphFace + arrivals->numKept;

  PetscFunctionBegin;
  for (PetscInt f = 0, kept = 0; f < problem->interior.count; f++)
    byListedFace[f] = FateOf(problem, f) == FACE_KEPT ? byGraphFace[kept++] : 0;
  PetscCall(PetscSFReduceBegin(arrivals->sf, MPIU_REAL, arrived, byListedFace, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(arrivals->sf, MPIU_REAL, arrived, byListedFace, MPI_REPLACE));
  for (PetscInt f = 0; f < problem->interior.count; f++) {
    PetscMPIInt ranks[2];

    if (cells[2 * f] < cells[2 * f + 1]) continue;
    for (int side = 0; side < 2; side++) PetscCall(PetscLayoutFindOwner(problem->layout, cells[2 * f + side], &ranks[side]));
    if (ranks[0] != ranks[1]) byListedFace[f] = -byListedFace[f];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
