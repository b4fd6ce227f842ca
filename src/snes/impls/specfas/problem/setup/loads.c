/* The stage of set-up that turns sources and boundary data into numbers, and checks that closed pieces balance. */
#include "problem/problemimpl.h"

static inline PetscReal Elevation(SpecFASProblem problem, const PetscReal x[])
{
  return problem->discretization.gravity && x ? x[problem->dim - 1] : 0;
}

static void CheckCentersAreKnown(SpecFASProblem problem, Fault *fault)
{
  PetscBool needed = (PetscBool)(problem->discretization.gravity || problem->source.function);

  for (PetscInt i = 0; i < problem->numConditions; i++) {
    if (problem->conditions[i].field.function && problem->boundary.count && !problem->boundary.centers) needed = PETSC_TRUE;
  }
  if (needed && !problem->hasCenters)
    FaultNote(fault, "Gravity and functions of position need the centers of the cells, but none were given");
}

/* By part of a piece: the sum of the loads, the sum of the sizes of their terms, and the number of cells. */
typedef struct {
  PetscReal *net, *gross, *numCells;
} Balance;

static inline void AddLoad(SpecFASProblem problem, PetscInt cell, PetscReal load, const char kind[], Balance *balance, Fault *fault)
{
  const PetscInt part = problem->pieces.partOf[cell];

  if (IsHeld(&problem->discretization, cell)) return;
  if (part < 0) {
    problem->numIgnoredLoads += load != 0;
    return;
  }
  if (!IsFinite(load) && !FaultFound(fault))
    FaultNote(fault, "The %s of %s is %g; it must be finite", kind, PhraseOfOwnCell(problem, cell).text, (double)load);
  problem->discretization.load[cell] += load;
  if (!problem->pieces.floating[part]) return;
  balance->net[part] += load;
  balance->gross[part] += PetscAbsReal(load);
}

static PetscErrorCode EvaluateLoads(SpecFASProblem problem, Balance *balance, Fault *fault)
{
  const BoundaryFaces *faces = &problem->boundary;
  PetscReal            value;

  PetscFunctionBegin;
  problem->numIgnoredLoads = 0;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    problem->discretization.elevation[c] = Elevation(problem, ProblemCenter(problem, c));
    problem->discretization.load[c]      = 0;
    if (problem->sourceByCell) value = problem->sourceByCell[c];
    else PetscCall(FieldEvaluate(&problem->source, problem->dim, ProblemCenter(problem, c), &value));
    AddLoad(problem, c, value * problem->volumes[c], "source", balance, fault);
  }
  PetscCall(PetscFree(problem->inflow));
  PetscCall(PetscCalloc1(faces->count, &problem->inflow));
  for (PetscInt f = 0; f < faces->count; f++) {
    const PetscInt index = problem->conditionOf[f];

    if (index < 0 || problem->conditions[index].kind != BOUNDARY_INFLOW) continue;
    PetscCall(FieldEvaluate(&problem->conditions[index].field, problem->dim, ProblemBoundaryCenter(problem, f), &value));
    if (faces->areas) value *= faces->areas[f];
    AddLoad(problem, faces->cells[f], value, "inflow", balance, fault);
    if (IsFree(&problem->discretization, faces->cells[f])) problem->inflow[f] = value;
  }
  PetscCall(SumOverRanks(ProblemComm(problem), &problem->numIgnoredLoads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteImbalance(SpecFASProblem problem, PetscInt cell, PetscReal net, PetscReal numCells, Fault *fault)
{
  if (problem->pieces.numGlobalPieces == 1) {
    FaultNote(fault,
              "The closed domain that holds %s has a net source of %g, so there is no steady state; give it a Dirichlet face, or balance "
              "its sources and inflows",
              PhraseOfOwnCell(problem, cell).text, (double)net);
  } else {
    FaultNote(fault,
              "The island of %.0f cell%s that holds %s has a net source of %g and no Dirichlet face, so there is no steady state; give it "
              "such a face, take its source away, or make it inactive with K0 = 0",
              (double)numCells, numCells == 1 ? "" : "s", PhraseOfOwnCell(problem, cell).text, (double)net);
  }
}

/* A pin carries its piece's net load, which may be no more than rounding in the mesh and the data explains. */
static PetscErrorCode CheckBalance(SpecFASProblem problem, Balance *balance, Fault *fault)
{
  Graph graph = problem->discretization.graph;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    if (problem->pieces.partOf[c] >= 0) balance->numCells[problem->pieces.partOf[c]]++;
  }
  PetscCall(PiecesReduce(&problem->pieces, MPIU_SUM, balance->numCells));
  PetscCall(PiecesReduce(&problem->pieces, MPIU_SUM, balance->net));
  PetscCall(PiecesReduce(&problem->pieces, MPIU_SUM, balance->gross));
  for (PetscInt f = graph->firstBoundaryFace + problem->numOpen; f < graph->numOwnedFaces && !FaultFound(fault); f++) {
    const PetscInt cell = graph->halfCell[2 * f], part = problem->pieces.partOf[cell];

    if (PetscAbsReal(balance->net[part]) > 1e-9 * balance->gross[part])
      NoteImbalance(problem, cell, balance->net[part], balance->numCells[part], fault);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemEvaluateData(SpecFASProblem problem, Fault *fault)
{
  const PetscInt numParts = problem->pieces.numParts;
  Balance        balance;

  PetscFunctionBegin;
  CheckCentersAreKnown(problem, fault);
  PetscCall(FaultShare(ProblemComm(problem), fault));
  if (FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc3(numParts, &balance.net, numParts, &balance.gross, numParts, &balance.numCells));
  PetscCall(EvaluateLoads(problem, &balance, fault));
  PetscCall(ProblemEvaluateOutlets(problem, fault));
  PetscCall(FaultShare(ProblemComm(problem), fault));
  if (!FaultFound(fault) && problem->pieces.numGlobalPins) PetscCall(CheckBalance(problem, &balance, fault));
  PetscCall(PetscFree3(balance.net, balance.gross, balance.numCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}
