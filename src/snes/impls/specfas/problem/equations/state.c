/* The law and the cell term at a state. */
#include "problem/problemimpl.h"

/* An overflowed kappa is cut to this, which leaves room to multiply it. Infinity would turn an equal pressure into NaN. */
#define MAX_KAPPA (1e-58 * PETSC_MAX_REAL)

static inline PetscErrorCode EvaluateKappa(SpecFASProblem problem, PetscInt cell, PetscReal h, PetscReal *kappa, PetscReal *slope)
{
  SpecFASLaw           law   = ProblemLaw(problem, cell);
  const PetscErrorCode error = LawEvaluate(law, cell, law->formula ? NULL : ProblemCenter(problem, cell),
                                           LawHead(law, problem->discretization.gravity, h), kappa, slope);

  if (PetscUnlikely(error || !(*kappa >= 0 && *kappa <= MAX_KAPPA))) {
    if (error) return error;
    *kappa = *kappa > 0 ? MAX_KAPPA : (PetscReal)NAN;
    if (slope) *slope = 0;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode ProblemEvaluateKappa(SpecFASProblem problem, PetscInt cell, PetscReal h, PetscReal *kappa, PetscReal *slope)
{
  return EvaluateKappa(problem, cell, h, kappa, slope);
}

PetscErrorCode ProblemEvaluateUserTerm(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *s, PetscReal *slope)
{
  if (problem->cellTerm.value && IsFree(&problem->discretization, cell)) {
    return CellFunctionEvaluate(&problem->cellTerm, cell, ProblemCenter(problem, cell), p, s, slope);
  }
  *s = 0;
  if (slope) *slope = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode ProblemEvaluateWater(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *water, PetscReal *slope)
{
  return LawEvaluateStorage(ProblemLaw(problem, cell), cell, ProblemCenter(problem, cell), p - problem->discretization.elevation[cell],
                            water, slope);
}

PetscErrorCode ProblemEvaluateCellTerm(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *s, PetscReal *slope)
{
  PetscReal water = 0, capacity = 0;

  PetscFunctionBeginHot;
  PetscCall(ProblemEvaluateUserTerm(problem, cell, p, s, slope));
  if (!problem->discretization.isTimeStep || !IsFree(&problem->discretization, cell)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProblemEvaluateWater(problem, cell, p, &water, &capacity));
  *s += problem->step.shift * (water - problem->step.oldWater[cell]);
  if (slope) *slope += problem->step.shift * capacity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal ProblemStorageRate(SpecFASProblem problem, PetscInt cell)
{
  return problem->discretization.isTimeStep ? PetscAbsReal(problem->step.shift * problem->step.oldWater[cell]) : 0;
}

static inline PetscReal Invert(PetscReal kappa)
{
  return kappa == 0 ? (PetscReal)INFINITY : 1 / kappa;
}

static PetscErrorCode EvaluateOwnCells(SpecFASProblem problem, const PetscScalar p[], PetscBool withSlope)
{
  const Discretization *state = &problem->discretization;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    const PetscReal h = state->gravity && !state->unknownIsHead ? p[c] - state->elevation[c] : p[c] - state->headDatum;

    state->pressure[c] = PressureOf(state, c, p[c]);
    PetscCall(EvaluateKappa(problem, c, h, &state->kappa[c], withSlope ? &state->kappaSlope[c] : NULL));
    problem->inverseKappa[c] = Invert(state->kappa[c]);
  }
  for (PetscInt i = 0; i < problem->held.count; i++) {
    const PetscInt c = problem->held.cells[i];

    state->pressure[c] = problem->held.pressures[i];
    PetscCall(EvaluateKappa(problem, c, state->pressure[c] - state->elevation[c], &state->kappa[c], NULL));
    problem->inverseKappa[c] = Invert(state->kappa[c]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBoundary(SpecFASProblem problem)
{
  const Discretization *state = &problem->discretization;
  Graph                 graph = state->graph;

  PetscFunctionBegin;
  for (PetscInt f = graph->firstBoundaryFace, i = 0; f < graph->numOwnedFaces; f++, i++) {
    const PetscReal h = state->boundaryPressure[i] - state->boundaryElevation[i];

    PetscCall(EvaluateKappa(problem, graph->halfCell[2 * f], h, &state->boundaryKappa[i], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateState(SpecFASProblem problem, Vec p, PetscBool needsSlope)
{
  /* A formula's slope comes almost free with its value, and saves evaluating the law again for the Jacobian. */
  const PetscBool       withSlope = (PetscBool)(needsSlope || !problem->hasFunctionLaw);
  const Discretization *state     = &problem->discretization;
  Graph                 graph     = state->graph;
  const PetscScalar    *values;

  PetscFunctionBegin;
  problem->hasState = PETSC_FALSE;
  PetscCall(VecGetArrayRead(p, &values));
  const PetscErrorCode error = EvaluateOwnCells(problem, values, withSlope);

  PetscCall(VecRestoreArrayRead(p, &values));
  PetscCall(error);
  PetscCall(EvaluateBoundary(problem));
  PetscCall(GraphUpdateGhostReals(graph, state->pressure));
  PetscCall(GraphUpdateGhostReals(graph, state->kappa));
  if (withSlope) PetscCall(GraphUpdateGhostReals(graph, state->kappaSlope));
  for (PetscInt c = graph->numCells; c < graph->numCells + graph->numGhosts; c++) problem->inverseKappa[c] = Invert(state->kappa[c]);
  for (PetscInt first = graph->numOwnedFaces - graph->firstBoundaryFace, i = first; i < state->numOutlets; i++)
    state->boundaryKappa[i] = state->kappa[graph->halfCell[state->heldHalves[i - first] ^ 1]];
  problem->hasState = withSlope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProblemTakeHeadsAsUnknowns(SpecFASProblem problem, PetscReal datum)
{
  problem->discretization.headDatum     = datum;
  problem->discretization.unknownIsHead = PETSC_TRUE;
}

PetscErrorCode ProblemSetState(SpecFASProblem problem, Vec p)
{
  const PetscScalar    *values;
  const Discretization *state = &problem->discretization;
  PetscBool             differs;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetUp(problem));
  PetscCall(ProblemCheckVec(problem, p));
  PetscCall(VecGetArrayRead(p, &values));
  differs = (PetscBool)!problem->hasState;
  for (PetscInt c = 0; !differs && c < problem->numCells; c++)
    differs = (PetscBool)(PressureOf(state, c, values[c]) != state->pressure[c] && !IsHeld(state, c));
  PetscCall(VecRestoreArrayRead(p, &values));
  PetscCall(AnyRank(ProblemComm(problem), &differs));
  if (differs) PetscCall(EvaluateState(problem, p, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemRefreshState(SpecFASProblem problem, Vec p)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetUp(problem));
  PetscCall(ProblemCheckVec(problem, p));
  PetscCall(EvaluateState(problem, p, PETSC_FALSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemComputeKappa - Evaluates the law in every cell

  Collective

  Input Parameters:
+ problem - the problem
- p       - the pressures

  Output Parameter:
. kappa - the law's value at each cell's head; NaN where that is negative

  Level: intermediate

.seealso: `SpecFASProblemCreateVec()`, `SpecFASLawEvaluate()`
@*/
PetscErrorCode SpecFASProblemComputeKappa(SpecFASProblem problem, Vec p, Vec kappa)
{
  PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(ProblemRefreshState(problem, p));
  PetscCall(ProblemCheckVec(problem, kappa));
  PetscCall(VecGetArrayWrite(kappa, &values));
  PetscCall(PetscArraycpy(values, problem->discretization.kappa, problem->numCells));
  PetscCall(VecRestoreArrayWrite(kappa, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
