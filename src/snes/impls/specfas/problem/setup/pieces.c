/* The connected pieces of a problem, and a cell to pin in each piece whose level of pressure is free. */
#include "algebra/groups.h"
#include "problem/problemimpl.h"

static PetscErrorCode FindParts(Graph graph, const PetscBool active[], Pieces *pieces)
{
  PetscInt *parent;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(graph->numCells, &parent));
  for (PetscInt c = 0; c < graph->numCells; c++) parent[c] = active[c] ? c : -1;
  for (PetscInt f = 0; f < graph->firstBoundaryFace; f++) {
    const PetscInt first = graph->halfCell[2 * f], second = graph->halfCell[2 * f + 1];

    if (second < graph->numCells && parent[first] != parent[second]) ForestJoin(parent, first, second);
  }
  pieces->numParts = ForestNumberTrees(graph->numCells, parent);
  pieces->partOf   = parent;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each face between ranks, the part on this rank is a root and the part across it a leaf; near[i] is the root beside leaf i. */
static PetscErrorCode CreateContactSF(Graph graph, const Pieces *pieces, PetscInt *near[], PetscSF *sf)
{
  const PetscInt n = graph->numCells, numHalves = graph->numGhosts ? 2 * graph->numFaces : 0;
  PetscInt       numContacts = 0, *ghostPart;
  PetscSFNode   *far;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(graph->numGhosts, &ghostPart));
  PetscCall(BroadcastBlocks(graph->cellSF, MPIU_INT, 1, pieces->partOf, ghostPart));
  for (PetscInt h = 0; h < numHalves; h++) numContacts += graph->halfCell[h] >= n;
  PetscCall(PetscMalloc1(numContacts, near));
  PetscCall(PetscMalloc1(numContacts, &far));
  for (PetscInt h = 0, i = 0; i < numContacts; h++) {
    const PetscInt ghost = graph->halfCell[h] - n;

    if (ghost < 0) continue;
    (*near)[i] = pieces->partOf[graph->halfCell[h ^ 1]];
    far[i++]   = (PetscSFNode){graph->ghostOwner[ghost].rank, ghostPart[ghost]};
  }
  PetscCall(PetscSFCreate(graph->comm, sf));
  PetscCall(PetscSFSetGraph(*sf, pieces->numParts, numContacts, NULL, PETSC_OWN_POINTER, far, PETSC_OWN_POINTER));
  PetscCall(PetscFree(ghostPart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives each part the least label in its piece, in as many rounds as the longest way through a piece changes rank. */
static PetscErrorCode SpreadLeastLabels(Graph graph, const Pieces *pieces, PetscInt labels[])
{
  PetscInt *near = NULL, *farLabels, numContacts;
  PetscBool changed;
  PetscSF   sf = NULL;

  PetscFunctionBegin;
  PetscCall(CreateContactSF(graph, pieces, &near, &sf));
  PetscCall(PetscSFGetGraph(sf, NULL, &numContacts, NULL, NULL));
  PetscCall(PetscMalloc1(numContacts, &farLabels));
  do {
    changed = PETSC_FALSE;
    PetscCall(BroadcastBlocks(sf, MPIU_INT, 1, labels, farLabels));
    for (PetscInt i = 0; i < numContacts; i++) {
      if (farLabels[i] >= labels[near[i]]) continue;
      labels[near[i]] = farLabels[i];
      changed         = PETSC_TRUE;
    }
    PetscCall(AnyRank(graph->comm, &changed));
  } while (changed);
  PetscCall(PetscFree(farLabels));
  PetscCall(PetscFree(near));
  PetscCall(PetscSFDestroy(&sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JoinParts(Graph graph, Pieces *pieces)
{
  PetscLayout layout;
  PetscInt   *labels;

  PetscFunctionBegin;
  PetscCall(PetscLayoutCreateFromSizes(graph->comm, pieces->numParts, PETSC_DECIDE, 1, &layout));
  PetscCall(PetscMalloc1(pieces->numParts, &labels));
  for (PetscInt i = 0; i < pieces->numParts; i++) labels[i] = layout->rstart + i;
  PetscCall(SpreadLeastLabels(graph, pieces, labels));
  PetscCall(CreateLayoutSF(layout, pieces->numParts, labels, &pieces->sf));
  for (PetscInt i = 0; i < pieces->numParts; i++) pieces->numGlobalPieces += labels[i] == layout->rstart + i;
  PetscCall(SumOverRanks(graph->comm, &pieces->numGlobalPieces));
  PetscCall(PetscFree(labels));
  PetscCall(PetscLayoutDestroy(&layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PiecesReduce(const Pieces *pieces, MPI_Op op, PetscReal byPart[])
{
  PetscReal *byPiece;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(pieces->numParts, &byPiece));
  if (op != MPIU_SUM) PetscCall(PetscArraycpy(byPiece, byPart, pieces->numParts));
  PetscCall(PetscSFReduceBegin(pieces->sf, MPIU_REAL, byPart, byPiece, op));
  PetscCall(PetscSFReduceEnd(pieces->sf, MPIU_REAL, byPart, byPiece, op));
  PetscCall(BroadcastBlocks(pieces->sf, MPIU_REAL, 1, byPiece, byPart));
  PetscCall(PetscFree(byPiece));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFloatingParts(Graph graph, const HeldCells *held, PetscBool hasCellTerm, Pieces *pieces, PetscBool *anyFloats)
{
  PetscReal *numDirichlet;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(pieces->numParts, &pieces->floating));
  PetscCall(PetscCalloc1(pieces->numParts, &numDirichlet));
  for (PetscInt f = graph->firstBoundaryFace; f < graph->numOwnedFaces; f++) numDirichlet[pieces->partOf[graph->halfCell[2 * f]]]++;
  for (PetscInt i = 0; i < held->count; i++) {
    if (pieces->partOf[held->cells[i]] >= 0) numDirichlet[pieces->partOf[held->cells[i]]]++;
  }
  PetscCall(PiecesReduce(pieces, MPIU_SUM, numDirichlet));
  *anyFloats = PETSC_FALSE;
  for (PetscInt i = 0; i < pieces->numParts; i++) {
    pieces->floating[i] = (PetscBool)(!hasCellTerm && numDirichlet[i] == 0);
    if (pieces->floating[i]) *anyFloats = PETSC_TRUE;
  }
  PetscCall(AnyRank(graph->comm, anyFloats));
  PetscCall(PetscFree(numDirichlet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A coordinate of the cell or, for the axis dim, its global number. */
static PetscReal KeyOf(SpecFASProblem problem, PetscInt cell, PetscInt axis)
{
  return axis < problem->dim ? ProblemCenter(problem, cell)[axis] : (PetscReal)(problem->layout->rstart + cell);
}

/* Keeps the candidates with the least key in their piece. Coordinates that differ only by rounding count as equal. */
static PetscErrorCode KeepLeast(SpecFASProblem problem, PetscInt axis, PetscInt *numCandidates, PetscInt candidates[])
{
  const Pieces   *pieces    = &problem->pieces;
  const PetscReal tolerance = axis < problem->dim ? 1e4 * PETSC_MACHINE_EPSILON : 0;
  PetscReal      *least, *largest;
  PetscInt        numKept = 0;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(pieces->numParts, &least, pieces->numParts, &largest));
  for (PetscInt i = 0; i < pieces->numParts; i++) least[i] = PETSC_MAX_REAL;
  for (PetscInt i = 0; i < *numCandidates; i++) {
    const PetscInt  part = pieces->partOf[candidates[i]];
    const PetscReal key  = KeyOf(problem, candidates[i], axis);

    least[part]   = PetscMin(least[part], key);
    largest[part] = PetscMax(largest[part], PetscAbsReal(key));
  }
  PetscCall(PiecesReduce(pieces, MPIU_MIN, least));
  PetscCall(PiecesReduce(pieces, MPIU_MAX, largest));
  for (PetscInt i = 0; i < *numCandidates; i++) {
    const PetscInt part = pieces->partOf[candidates[i]];

    if (KeyOf(problem, candidates[i], axis) <= least[part] + tolerance * largest[part]) candidates[numKept++] = candidates[i];
  }
  *numCandidates = numKept;
  PetscCall(PetscFree2(least, largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemFindPieces(SpecFASProblem problem, Graph graph, PetscInt *numPins, PetscInt *pins[])
{
  Pieces   *pieces    = &problem->pieces;
  PetscBool anyFloats = PETSC_FALSE;

  PetscFunctionBegin;
  *numPins = 0;
  *pins    = NULL;
  PetscCall(PiecesReset(pieces));
  PetscCall(FindParts(graph, problem->discretization.active, pieces));
  PetscCall(JoinParts(graph, pieces));
  PetscCall(FindFloatingParts(graph, &problem->held, problem->discretization.hasCellTerm, pieces, &anyFloats));
  if (!anyFloats) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(graph->numCells, pins));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    if (pieces->partOf[c] >= 0 && pieces->floating[pieces->partOf[c]]) (*pins)[(*numPins)++] = c;
  }
  for (PetscInt axis = problem->hasCenters ? 0 : problem->dim; axis <= problem->dim; axis++)
    PetscCall(KeepLeast(problem, axis, numPins, *pins));
  pieces->numGlobalPins = *numPins;
  PetscCall(SumOverRanks(graph->comm, &pieces->numGlobalPins));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PiecesReset(Pieces *pieces)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(pieces->partOf));
  PetscCall(PetscFree(pieces->floating));
  PetscCall(PetscSFDestroy(&pieces->sf));
  PetscCall(PetscMemzero(pieces, sizeof(*pieces)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
