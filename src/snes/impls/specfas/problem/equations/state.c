/* The law and the cell term at a state. */
#include "problem/problemimpl.h"

/* An overflowed kappa is cut to this, which leaves room to multiply it. Infinity would turn an equal pressure into NaN. */
#define MAX_KAPPA (1e-58 * PETSC_MAX_REAL)

static inline PetscErrorCode EvaluateKappa(SpecFASProblem problem, PetscInt cell, PetscReal h, PetscReal *kappa, PetscReal *slope)
{
  SpecFASLaw           law   = ProblemLaw(problem, cell);
  const PetscErrorCode error = LawEvaluate(law, cell, law->formula ? NULL : ProblemCenter(problem, cell), h, kappa, slope);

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

PetscErrorCode ProblemEvaluateCellTerm(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *s, PetscReal *slope)
{
  if (problem->cellTerm.value && problem->discretization.active[cell]) {
    return CellFunctionEvaluate(&problem->cellTerm, cell, ProblemCenter(problem, cell), p, s, slope);
  }
  *s = 0;
  if (slope) *slope = 0;
  return PETSC_SUCCESS;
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
    const PetscReal h = state->gravity && !state->unknownIsHead ? p[c] - state->elevation[c] : p[c];

    state->pressure[c] = PressureOf(state, c, p[c]);
    PetscCall(EvaluateKappa(problem, c, h, &state->kappa[c], withSlope ? &state->kappaSlope[c] : NULL));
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
  PetscCall(EvaluateOwnCells(problem, values, withSlope));
  PetscCall(VecRestoreArrayRead(p, &values));
  PetscCall(EvaluateBoundary(problem));
  PetscCall(GraphUpdateGhostReals(graph, state->pressure));
  PetscCall(GraphUpdateGhostReals(graph, state->kappa));
  if (withSlope) PetscCall(GraphUpdateGhostReals(graph, state->kappaSlope));
  for (PetscInt c = graph->numCells; c < graph->numCells + graph->numGhosts; c++) problem->inverseKappa[c] = Invert(state->kappa[c]);
  problem->hasState = withSlope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProblemTakeHeadsAsUnknowns(SpecFASProblem problem)
{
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
  for (PetscInt c = 0; !differs && c < problem->numCells; c++) differs = (PetscBool)(PressureOf(state, c, values[c]) != state->pressure[c]);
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
