/* The Jacobian, written straight into a matrix's values. */
#include "problem/equations/flux.h"

typedef struct {
  Slopes       slopes;
  PetscReal    kappaFloor;
  PetscBool    isSteady;  /* without the storage of a time step */
  PetscScalar *values[2]; /* of the two blocks, in the order of the pattern's slots */
} Linearization;

static inline PetscReal FlooredConductance(const FluxData *data, PetscInt f, Flux flux, PetscReal kappaFloor)
{
  return PetscUnlikely(flux.conductance == 0) ? kappaFloor / (data->resistance[2 * f] + data->resistance[2 * f + 1]) : flux.conductance;
}

/* The derivative of a cell's outflow through a face by its own pressure. A slope that has no influence must not matter even if it
   is infinite. */
static inline PetscReal OutflowSlope(Slopes slopes, PetscReal conductance, PetscReal influence, PetscReal slope)
{
  const PetscReal full = influence == 0 || slopes == SLOPES_NONE ? conductance : conductance + influence * slope;

  return slopes == SLOPES_MONOTONE ? PetscMax(full, conductance / 3) : full;
}

static void AddInteriorFaces(SpecFASProblem problem, PetscInt begin, PetscInt end, const Linearization *linearization)
{
  const FluxData              data = FluxDataOf(problem);
  const PetscInt              n = problem->numCells, *diagonalSlot = problem->pattern.diagonalSlot, *halfSlot = problem->pattern.halfSlot;
  const Slopes                slopes     = linearization->slopes;
  const PetscReal             kappaFloor = linearization->kappaFloor;
  PetscScalar *PETSC_RESTRICT own = linearization->values[0], *PETSC_RESTRICT ghost = linearization->values[1];

  for (PetscInt f = begin; f < end; f++) {
    const PetscInt  a = data.halfCell[2 * f], b = data.halfCell[2 * f + 1];
    const Flux      flux        = InteriorFlux(&data, f);
    const PetscReal conductance = FlooredConductance(&data, f, flux, kappaFloor);
    const PetscReal byA         = OutflowSlope(slopes, conductance, flux.drop * InteriorSensitivity(&data, 2 * f, flux), data.slope[a]);
    const PetscReal byB = -OutflowSlope(slopes, conductance, -flux.drop * InteriorSensitivity(&data, 2 * f + 1, flux), data.slope[b]);

    if (a < n) {
      own[diagonalSlot[a]] += byA;
      (b < n ? own : ghost)[halfSlot[2 * f]] += byB;
    }
    if (b < n) {
      own[diagonalSlot[b]] -= byB;
      (a < n ? own : ghost)[halfSlot[2 * f + 1]] -= byA;
    }
  }
}

static PetscErrorCode AddBoundaryFaces(SpecFASProblem problem, const Linearization *linearization)
{
  const Discretization *d    = &problem->discretization;
  Outflow               flow = {0};

  PetscFunctionBegin;
  for (PetscInt f = d->graph->firstBoundaryFace; f < d->graph->numOwnedFaces; f++) {
    const PetscInt cell = d->graph->halfCell[2 * f];

    PetscCall(BoundaryFlux(problem, f, &flow));
    if (flow.byPressure == 0 && d->kappa[cell] == 0) flow.byPressure = linearization->kappaFloor / d->resistance[2 * f];
    linearization->values[0][problem->pattern.diagonalSlot[cell]] +=
        OutflowSlope(linearization->slopes, flow.byPressure, flow.byKappa, d->kappaSlope[cell]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A held cell's entry enters no equation but its own. */
static void HoldCells(SpecFASProblem problem, const Linearization *linearization)
{
  const Discretization *d     = &problem->discretization;
  const Graph           graph = d->graph;

  for (PetscInt i = 0; i < d->numOutlets - (graph->numOwnedFaces - graph->firstBoundaryFace); i++)
    linearization->values[graph->halfCell[d->heldHalves[i] ^ 1] >= graph->numCells][problem->pattern.halfSlot[d->heldHalves[i]]] = 0;
  for (PetscInt i = 0; i < problem->held.count; i++) {
    const PetscInt c = problem->held.cells[i];

    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

      if (other != GRAPH_OUTSIDE) linearization->values[other >= graph->numCells][problem->pattern.halfSlot[half]] = 0;
    }
    linearization->values[0][problem->pattern.diagonalSlot[c]] = problem->held.conductances[i];
  }
}

static PetscErrorCode FillValues(SpecFASProblem problem, const Linearization *linearization)
{
  const Discretization *state = &problem->discretization;
  Graph                 graph = state->graph;

  PetscFunctionBegin;
  for (int b = 0; b < 2; b++) PetscCall(PetscArrayzero(linearization->values[b], problem->pattern.numEntries[b]));
  AddInteriorFaces(problem, 0, graph->firstBoundaryFace, linearization);
  PetscCall(AddBoundaryFaces(problem, linearization));
  AddInteriorFaces(problem, graph->numOwnedFaces, graph->numFaces, linearization);
  for (PetscInt c = 0; (state->hasCellTerm || problem->numInactive) && c < graph->numCells; c++) {
    PetscReal s, slope;

    PetscCall((linearization->isSteady ? ProblemEvaluateUserTerm : ProblemEvaluateCellTerm)(problem, c, state->pressure[c], &s, &slope));
    linearization->values[0][problem->pattern.diagonalSlot[c]] += state->active[c] ? state->volume[c] * slope : 1;
  }
  HoldCells(problem, linearization);
  PetscCall(PetscLogFlops(23.0 * graph->numFaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillBlocks(SpecFASProblem problem, Mat blocks[2], Linearization *linearization)
{
  PetscFunctionBegin;
  for (int b = 0; b < 2 && blocks[b]; b++) PetscCall(MatSeqAIJGetArray(blocks[b], &linearization->values[b]));
  const PetscErrorCode error = FillValues(problem, linearization);

  for (int b = 0; b < 2 && blocks[b]; b++) PetscCall(MatSeqAIJRestoreArray(blocks[b], &linearization->values[b]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Faces between the same two cells share a slot, whose sum is inserted once for each. */
static PetscErrorCode InsertRow(SpecFASProblem problem, PetscInt cell, PetscScalar *const values[2], Mat J)
{
  Graph          graph = problem->discretization.graph;
  const PetscInt row   = ProblemGlobalCell(problem, cell);

  PetscFunctionBegin;
  PetscCall(MatSetValue(J, row, row, values[0][problem->pattern.diagonalSlot[cell]], INSERT_VALUES));
  for (PetscInt k = graph->cellStart[cell]; k < graph->cellStart[cell + 1]; k++) {
    const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

    if (other == GRAPH_OUTSIDE) continue;
    PetscCall(MatSetValue(J, row, ProblemGlobalCell(problem, other), values[other >= graph->numCells][problem->pattern.halfSlot[half]],
                          INSERT_VALUES));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillOtherMatrix(SpecFASProblem problem, Mat J, Linearization *linearization)
{
  const PetscInt *numEntries = problem->pattern.numEntries;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(numEntries[0], &linearization->values[0], numEntries[1], &linearization->values[1]));
  PetscCall(FillValues(problem, linearization));
  PetscCall(MatZeroEntries(J));
  for (PetscInt c = 0; c < problem->numCells; c++) PetscCall(InsertRow(problem, c, linearization->values, J));
  PetscCall(PetscFree2(linearization->values[0], linearization->values[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSize(SpecFASProblem problem, Mat J)
{
  Fault    fault = {""};
  PetscInt numRows, numColumns;

  PetscFunctionBegin;
  PetscCall(MatGetLocalSize(J, &numRows, &numColumns));
  if (numRows != problem->numCells || numColumns != problem->numCells) {
    FaultNote(&fault,
              "A matrix is %" PetscInt_FMT " by %" PetscInt_FMT " on a rank with %" PetscInt_FMT
              " cells; make it with SpecFASProblemCreateMatrix()",
              numRows, numColumns, problem->numCells);
  }
  PetscCall(FaultRaise(ProblemComm(problem), &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Linearize(SpecFASProblem problem, Vec p, Linearization linearization, Mat J)
{
  Mat       blocks[2];
  PetscBool isMatrixFree;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(problem, p));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)J, &isMatrixFree, MATMFFD, MATSHELL, ""));
  if (!isMatrixFree) {
    PetscCall(CheckSize(problem, J));
    PetscCall(ProblemPrepareMatrix(problem, J, blocks));
    if (blocks[0]) PetscCall(FillBlocks(problem, blocks, &linearization));
    else PetscCall(FillOtherMatrix(problem, J, &linearization));
  }
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemLinearize(SpecFASProblem problem, Vec p, Slopes slopes, PetscReal kappaFloor, Mat J)
{
  return Linearize(problem, p, (Linearization){.slopes = slopes, .kappaFloor = kappaFloor}, J);
}

/*@C
  SpecFASProblemComputeJacobian - Computes the derivative of the residual

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. J - a matrix from `SpecFASProblemCreateMatrix()`, or any other that takes `MatSetValues()`

  Level: intermediate

  Note:
  An inactive cell has a row of the identity.

.seealso: `SpecFASProblemComputeResidual()`, `SpecFASProblemCreateMatrix()`
@*/
PetscErrorCode SpecFASProblemComputeJacobian(SpecFASProblem problem, Vec p, Mat J)
{
  return Linearize(problem, p, (Linearization){.slopes = SLOPES_ALL, .isSteady = PETSC_TRUE}, J);
}
