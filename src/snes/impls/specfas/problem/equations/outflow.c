/* The flow through a boundary face, on any level, and the bounds that the boundary sets on the pressure. */
#include "problem/equations/flux.h"

static inline Outflow ToPressure(const BoundaryCell *cell, SpecFASAverage average, PetscReal drop, PetscReal beyond)
{
  const PetscBool upwind = (PetscBool)(average == SPECFAS_AVERAGE_UPWIND);
  const PetscReal kappa  = upwind ? UpwindKappa(drop, cell->kappa, beyond) : cell->kappa;

  return (Outflow){cell->conductance * kappa * drop, cell->conductance * kappa, upwind && drop < 0 ? 0 : cell->conductance * drop};
}

/* Puts a fixed conductance behind a flow. */
static inline Outflow InSeries(Outflow flow, PetscReal conductance)
{
  const PetscReal share = conductance > 0 ? conductance / (conductance + flow.byPressure) : 0;

  return (Outflow){share * flow.flux, share * flow.byPressure, share * share * flow.byKappa};
}

static PetscErrorCode CallFunction(SpecFASProblem problem, PetscInt face, PetscReal p, Outflow *outflow)
{
  const PetscInt  listed = problem->openFaces[face];
  const PetscReal area   = problem->boundaryCoefficient[face];

  PetscFunctionBeginHot;
  *outflow = (Outflow){0};
  PetscCall(CellFunctionEvaluate(&problem->conditions[problem->conditionOf[listed]].outflow, problem->boundary.cells[listed],
                                 ProblemBoundaryCenter(problem, listed), p, &outflow->flux, &outflow->byPressure));
  outflow->flux *= area;
  outflow->byPressure *= area;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face that is about to open counts as open, so that a state on the threshold has a regular Jacobian. */
PetscErrorCode ProblemEvaluateOutflow(SpecFASProblem problem, PetscInt face, const BoundaryCell *cell, Outflow *outflow)
{
  const Discretization *d    = &problem->discretization;
  const PetscReal       drop = cell->pressure - d->boundaryPressure[face], beyond = d->boundaryKappa[face];
  const PetscReal       coefficient = problem->boundaryCoefficient[face];

  *outflow = ToPressure(cell, cell->average, drop, beyond);
  switch (d->boundaryKind[face]) {
  case BOUNDARY_HELD:
    if (cell->average == SPECFAS_AVERAGE_HARMONIC) {
      *outflow = InSeries((Outflow){outflow->flux / coefficient, outflow->byPressure / coefficient, outflow->byKappa / coefficient},
                          cell->conductance * beyond / (1 - coefficient));
    }
    break;
  case BOUNDARY_LEAKAGE:
  case BOUNDARY_DRAIN:
    *outflow = InSeries(*outflow, drop < 0 && d->boundaryKind[face] == BOUNDARY_DRAIN ? 0 : coefficient);
    break;
  case BOUNDARY_SEEPAGE:
    if (drop < 0) *outflow = (Outflow){0};
    break;
  case BOUNDARY_RAIN:
    *outflow = ToPressure(cell, SPECFAS_AVERAGE_UPWIND, drop, beyond);
    if (outflow->flux < -coefficient) *outflow = (Outflow){-coefficient, 0, 0};
    break;
  case BOUNDARY_DRAINAGE:
    *outflow = (Outflow){coefficient * cell->kappa, 0, coefficient};
    break;
  case BOUNDARY_FUNCTION:
    return CallFunction(problem, face, cell->pressure, outflow);
  default:
    break;
  }
  return PETSC_SUCCESS;
}

/* Without sinks no pressure is below the least on the boundary, and without sources none is above the greatest. */
PetscErrorCode ProblemGetPressureBounds(SpecFASProblem problem, Vec rhs, PetscReal bounds[2])
{
  const Discretization *d        = &problem->discretization;
  const PetscReal      *extra    = NULL;
  PetscReal             reach[2] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL}; /* down and up */

  PetscFunctionBegin;
  if (d->hasCellTerm) reach[0] = reach[1] = PETSC_MAX_REAL;
  for (PetscInt f = 0; f < d->numOutlets; f++) {
    const BoundaryKind kind   = d->boundaryKind[f];
    const PetscBool    isSink = (PetscBool)(kind == BOUNDARY_DRAINAGE || (kind == BOUNDARY_RAIN && problem->boundaryCoefficient[f] < 0));

    reach[0] = PetscMax(reach[0], isSink || kind == BOUNDARY_FUNCTION ? PETSC_MAX_REAL : -d->boundaryPressure[f]);
    reach[1] = PetscMax(reach[1], kind == BOUNDARY_FUNCTION ? PETSC_MAX_REAL : d->boundaryPressure[f]);
  }
  if (rhs) PetscCall(VecGetArrayRead(rhs, &extra));
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    const PetscReal load = d->load[c] + (rhs ? extra[c] : 0);

    if (load != 0) reach[load > 0] = PETSC_MAX_REAL;
  }
  if (rhs) PetscCall(VecRestoreArrayRead(rhs, &extra));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, reach, 2, MPIU_REAL, MPI_MAX, d->graph->comm));
  bounds[0] = -reach[0];
  bounds[1] = reach[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}
