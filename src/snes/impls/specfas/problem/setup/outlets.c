/* The stages of set-up that list the outlets, and turn their conditions into numbers. */
#include "problem/problemimpl.h"

PetscErrorCode ProblemFreeOutlets(SpecFASProblem problem)
{
  Discretization *d = &problem->discretization;

  PetscFunctionBegin;
  PetscCall(PetscFree6(d->boundaryPressure, d->boundaryElevation, d->boundaryKappa, d->boundaryKind, problem->boundaryCoefficient,
                       d->heldHalves));
  PetscCall(PetscFree(d->isHeld));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the half faces of free cells toward held ones, and lists them if there is a list. */
static PetscInt ListHeldHalves(const Discretization *d, PetscInt list[])
{
  const Graph graph = d->graph;
  PetscInt    count = 0;

  for (PetscInt c = 0; d->isHeld && c < graph->numCells; c++) {
    for (PetscInt k = graph->cellStart[c]; !d->isHeld[c] && k < graph->cellStart[c + 1]; k++) {
      if (!IsHeld(d, graph->halfCell[graph->cellHalves[k] ^ 1])) continue;
      if (list) list[count] = graph->cellHalves[k];
      count++;
    }
  }
  return count;
}

PetscErrorCode ProblemListOutlets(SpecFASProblem problem)
{
  Discretization *d       = &problem->discretization;
  const Graph     graph   = d->graph;
  PetscBool       anyHeld = (PetscBool)(problem->held.count > 0);

  PetscFunctionBegin;
  PetscCall(ProblemFreeOutlets(problem));
  PetscCall(AnyRank(graph->comm, &anyHeld));
  if (anyHeld) {
    PetscCall(PetscCalloc1(graph->numCells + graph->numGhosts + 1, &d->isHeld));
    for (PetscInt i = 0; i < problem->held.count; i++) d->isHeld[problem->held.cells[i]] = PETSC_TRUE;
    PetscCall(BroadcastBlocks(graph->cellSF, MPI_BYTE, sizeof(PetscBool), d->isHeld, d->isHeld + graph->numCells));
  }
  const PetscInt numHeld = ListHeldHalves(d, NULL), m = graph->numOwnedFaces - graph->firstBoundaryFace + numHeld;

  PetscCall(PetscCalloc6(m, &d->boundaryPressure, m, &d->boundaryElevation, m, &d->boundaryKappa, m, &d->boundaryKind, m,
                         &problem->boundaryCoefficient, numHeld, &d->heldHalves));
  (void)ListHeldHalves(d, d->heldHalves);
  d->numOutlets = m;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateCondition(SpecFASProblem problem, PetscInt i, Fault *fault)
{
  Discretization      *d     = &problem->discretization;
  const BoundaryFaces *faces = &problem->boundary;
  const PetscInt       f = problem->openFaces[i], cell = faces->cells[f];
  const Condition     *condition = &problem->conditions[problem->conditionOf[f]];
  const PetscReal     *x         = ProblemBoundaryCenter(problem, f);
  const PetscReal      area = faces->areas ? faces->areas[f] : 1, z = d->gravity && x ? x[problem->dim - 1] : 0;
  BoundaryKind         kind  = condition->kind;
  PetscReal            value = 0, coefficient = condition->leakance * area;

  PetscFunctionBegin;
  if (condition->byFace) value = condition->byFace[f];
  else PetscCall(FieldEvaluate(&condition->field, problem->dim, x, &value));
  if (!IsFinite(value))
    FaultNote(fault, "The %s on a face of %s is %g; it must be finite",
              kind == BOUNDARY_DIRICHLET ? "Dirichlet pressure" : "boundary value", PhraseOfOwnCell(problem, cell).text, (double)value);
  if ((kind == BOUNDARY_SEEPAGE || kind == BOUNDARY_DRAINAGE) && !(d->gravity && faces->centers))
    FaultNote(fault, "%s needs gravity, and the centers of the boundary faces",
              kind == BOUNDARY_SEEPAGE ? "A seepage face" : "Free drainage");
  if (kind == BOUNDARY_SEEPAGE && z < value) kind = BOUNDARY_DIRICHLET;
  if (kind == BOUNDARY_RAIN) coefficient = value * area;
  if (kind == BOUNDARY_DRAINAGE) coefficient = faces->halves[f] * PetscMax(d->elevation[cell] - z, 0);
  if (kind == BOUNDARY_FUNCTION) coefficient = area;
  d->boundaryKind[i]              = kind;
  d->boundaryPressure[i]          = kind == BOUNDARY_DIRICHLET || kind == BOUNDARY_LEAKAGE || kind == BOUNDARY_DRAIN ? value : z;
  d->boundaryElevation[i]         = z;
  problem->boundaryCoefficient[i] = coefficient;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A held row has the scale that the cell's faces would give it at kappa = 1. The state's pressures serve as workspace. */
static PetscErrorCode EvaluateHeldCells(SpecFASProblem problem)
{
  Discretization *d     = &problem->discretization;
  const Graph     graph = d->graph;
  const PetscInt  first = graph->numOwnedFaces - graph->firstBoundaryFace;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(d->pressure, graph->numCells));
  for (PetscInt i = 0; i < problem->held.count; i++) {
    const PetscInt c   = problem->held.cells[i];
    PetscReal      sum = 0;

    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++)
      sum += 1 / (d->resistance[graph->cellHalves[k]] + d->resistance[graph->cellHalves[k] ^ 1]);
    problem->held.conductances[i] = sum > 0 ? sum : 1;
    d->pressure[c]                = problem->held.pressures[i];
  }
  PetscCall(GraphUpdateGhostReals(graph, d->pressure));
  for (PetscInt i = first; i < d->numOutlets; i++) {
    const PetscInt half = d->heldHalves[i - first];

    d->boundaryKind[i]              = BOUNDARY_HELD;
    d->boundaryPressure[i]          = d->pressure[graph->halfCell[half ^ 1]];
    problem->boundaryCoefficient[i] = d->resistance[half] / (d->resistance[half] + d->resistance[half ^ 1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemEvaluateOutlets(SpecFASProblem problem, Fault *fault)
{
  Discretization *d     = &problem->discretization;
  const Graph     graph = d->graph;

  PetscFunctionBegin;
  d->hasOtherKinds = PETSC_FALSE;
  for (PetscInt i = 0; i < problem->numOpen; i++) {
    PetscCall(EvaluateCondition(problem, i, fault));
    if (d->boundaryKind[i] != BOUNDARY_DIRICHLET) d->hasOtherKinds = PETSC_TRUE;
  }
  for (PetscInt i = problem->numOpen; i < graph->numOwnedFaces - graph->firstBoundaryFace; i++) {
    d->boundaryKind[i]      = BOUNDARY_DIRICHLET;
    d->boundaryPressure[i]  = problem->referencePressure;
    d->boundaryElevation[i] = d->elevation[graph->halfCell[2 * (graph->firstBoundaryFace + i)]];
  }
  PetscCall(AnyRank(graph->comm, &d->hasOtherKinds));
  if (d->isHeld) PetscCall(EvaluateHeldCells(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
