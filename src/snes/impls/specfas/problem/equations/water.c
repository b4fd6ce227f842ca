/* Where the water is, and where it comes from and goes. */
#include "problem/equations/flux.h"

static PetscErrorCode CheckWaterContent(SpecFASProblem problem)
{
  Fault fault = {""};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells && !FaultFound(&fault); c++) {
    if (!LawHasWaterContent(ProblemLaw(problem, c)))
      FaultNote(&fault, "The law of %s has no water content; give it one with SpecFASLawSetWaterContent()",
                PhraseOfOwnCell(problem, c).text);
  }
  PetscCall(FaultRaise(ProblemComm(problem), &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemComputeWaterContent - Computes each cell's volumetric water content

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. content - the water contents, without the elastic storage

  Level: intermediate

.seealso: `SpecFASLawSetWaterContent()`, `SpecFASProblemComputeKappa()`
@*/
PetscErrorCode SpecFASProblemComputeWaterContent(SpecFASProblem problem, Vec p, Vec content)
{
  PetscScalar   *values;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(problem, p));
  PetscCall(ProblemCheckVec(problem, content));
  PetscCall(CheckWaterContent(problem));
  PetscCall(VecGetArrayWrite(content, &values));
  for (PetscInt c = 0; c < problem->numCells && !error; c++) {
    const PetscReal h = problem->discretization.pressure[c] - problem->discretization.elevation[c];

    error = SpecFASLawEvaluateWaterContent(ProblemLaw(problem, c), c, ProblemCenter(problem, c), h, &values[c], NULL);
  }
  PetscCall(VecRestoreArrayWrite(content, &values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the free neighbors of a held cell. */
static PetscReal HeldFlow(SpecFASProblem problem, PetscInt c)
{
  const FluxData data  = FluxDataOf(problem);
  const Graph    graph = problem->discretization.graph;
  PetscReal      sum   = 0;

  for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
    const PetscInt half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];

    if (other != GRAPH_OUTSIDE && !IsHeld(&problem->discretization, other))
      sum -= HalfSign(half) * FluxValue(InteriorFlux(&data, half / 2));
  }
  return sum;
}

/*@C
  SpecFASProblemComputeHeldFlows - Computes what each held cell takes from the cells that are not held

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. byHeldCell - the net flows, in the order of `SpecFASProblemSetHeldCells()`

  Level: intermediate

.seealso: `SpecFASProblemSetHeldCells()`, `SpecFASProblemComputeBalance()`
@*/
PetscErrorCode SpecFASProblemComputeHeldFlows(SpecFASProblem problem, Vec p, PetscReal byHeldCell[])
{
  PetscFunctionBegin;
  PetscCall(ProblemRefreshState(problem, p));
  for (PetscInt i = 0; i < problem->held.count; i++) byHeldCell[i] = HeldFlow(problem, problem->held.cells[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline void Enter(PetscReal outflow, PetscReal *in, PetscReal *out)
{
  if (outflow < 0) *in -= outflow;
  else *out += outflow;
}

/* A pin is no way out: it carries only rounding. */
static PetscErrorCode EnterBoundary(SpecFASProblem problem, SpecFASBalance *balance)
{
  const Discretization *d    = &problem->discretization;
  Outflow               flow = {0};

  PetscFunctionBegin;
  for (PetscInt f = 0; f < problem->boundary.count; f++) Enter(-problem->inflow[f], &balance->inflow, &balance->outflow);
  for (PetscInt i = 0; i < problem->numOpen; i++) {
    PetscCall(BoundaryFlux(problem, d->graph->firstBoundaryFace + i, &flow));
    Enter(flow.flux, &balance->inflow, &balance->outflow);
    if (d->boundaryKind[i] == BOUNDARY_RAIN) balance->runoff += PetscMax(problem->boundaryCoefficient[i] + PetscMin(flow.flux, 0), 0);
  }
  for (PetscInt i = 0; i < problem->held.count; i++)
    Enter(HeldFlow(problem, problem->held.cells[i]), &balance->heldInflow, &balance->heldOutflow);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EnterCells(SpecFASProblem problem, SpecFASBalance *balance)
{
  const Discretization *d = &problem->discretization;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    PetscReal source = 0, term = 0, water = 0;

    if (!IsFree(d, c)) continue;
    if (problem->sourceByCell) source = problem->sourceByCell[c];
    else PetscCall(FieldEvaluate(&problem->source, problem->dim, ProblemCenter(problem, c), &source));
    PetscCall(ProblemEvaluateUserTerm(problem, c, d->pressure[c], &term, NULL));
    Enter(-d->volume[c] * source, &balance->source, &balance->sink);
    Enter(d->volume[c] * term, &balance->source, &balance->sink);
    if (!LawMissingStorage(ProblemLaw(problem, c))) PetscCall(ProblemEvaluateWater(problem, c, d->pressure[c], &water, NULL));
    balance->storage += d->volume[c] * water;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemComputeBalance - Computes the flows into and out of the whole problem, and the water in it

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. balance - the sums over all ranks

  Level: intermediate

  Note:
  In a steady state inflow + source + heldInflow = outflow + sink + heldOutflow.

.seealso: `TSSpecFASGetBalance()`, `SpecFASProblemComputeFluxes()`
@*/
PetscErrorCode SpecFASProblemComputeBalance(SpecFASProblem problem, Vec p, SpecFASBalance *balance)
{
  PetscFunctionBegin;
  PetscCall(ProblemRefreshState(problem, p));
  *balance = (SpecFASBalance){0};
  PetscCall(EnterBoundary(problem, balance));
  PetscCall(EnterCells(problem, balance));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, balance, sizeof(*balance) / sizeof(PetscReal), MPIU_REAL, MPI_SUM, ProblemComm(problem)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
