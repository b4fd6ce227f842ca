/* Applies Kirchhoff's transform to a step, on every cell of a grid. */
#include "nonlinear/kirchhoff.h"
#include "nonlinear/step.h"

/* Phi is often bounded below, so a drying step may have no end. It stops when kappa has fallen by this factor. */
static const PetscReal maxFall = 30;
/* A Newton step is smooth, and so feels about this share of a cell's conductance against its storage. */
static const PetscReal smoothShare = 0.1;

/* By own cell and ghost. */
typedef struct {
  const PetscReal *pressure, *kappa, *slope;
} State;

/* Finds the terms that upwinding and storage add to the cell's variable. */
static inline PetscErrorCode AddTransport(Grid grid, State state, PetscInt c, KirchhoffCell *at)
{
  PetscReal conductance = 0, outflow = 0, inflow = 0;

  PetscFunctionBeginHot;
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    const PetscInt  other = grid->neighbor[k];
    const PetscReal drop  = state.pressure[c] - (other < 0 ? grid->d->boundaryPressure[BoundaryLink(other)] : state.pressure[other]);

    conductance += grid->conductance[k];
    outflow += grid->conductance[k] * PetscMax(drop, 0);
  }
  if (grid->share) outflow = 0;
  if (grid->d->hasCellTerm) {
    PetscReal term = 0, slope = 0;

    PetscCall(GridEvaluateTerm(grid, c, state.pressure[c], &term, &slope));
    inflow += PetscMax(slope, 0) / smoothShare;
  }
  if (conductance == 0) PetscFunctionReturn(PETSC_SUCCESS);
  at->length += outflow / conductance;
  at->inflow = inflow / conductance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TransformCells(const StepRule *rule, State state, PetscReal y[], PetscReal *greatest)
{
  const Grid      grid   = rule->grid;
  KirchhoffLimits limits = {.rise = rule->maxKappaChange, .fall = PetscMin(rule->maxKappaChange, maxFall)};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < grid->numCells; c++) {
    const PetscReal p    = state.pressure[c];
    KirchhoffCell   at   = {GridLawCell(grid, c), p - grid->elevation[c], state.kappa[c], state.slope[c], 0, 0};
    PetscReal       step = 0, change = 1;

    if (!grid->depth && !IsFree(grid->d, c)) continue;
    if (grid->start) PetscCall(AddTransport(grid, state, c, &at));
    /* A step from saturation knows nothing of the law. Counting its own length as gravity's stops it before kappa is gone. */
    if (grid->d->gravity && y[c] > 0 && at.slope == 0) at.length += y[c];
    limits.distance = PetscMax(y[c] > 0 ? p - rule->bounds[0] : rule->bounds[1] - p, 0);
    PetscCall(KirchhoffStep(grid->problem, at, limits, -y[c], &step, &change));
    y[c]      = p + step < rule->bounds[0] ? p - rule->bounds[0] : (p + step > rule->bounds[1] ? p - rule->bounds[1] : -step);
    *greatest = PetscMax(*greatest, change);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The finest grid reads the problem's state, which the residual has left there. */
PetscErrorCode StepTransform(const StepRule *rule, Vec x, Vec y, PetscReal *change)
{
  const Grid     grid = rule->grid;
  PetscReal     *values;
  PetscErrorCode error;

  PetscFunctionBegin;
  PetscCall(grid->depth ? GridSetState(grid, x) : ProblemSetState(grid->problem, x));
  PetscCall(EventBegin(EVENT_LIMIT));
  const State state =
      grid->depth ? (State){grid->pressure, grid->kappa, grid->slope} : (State){grid->d->pressure, grid->d->kappa, grid->d->kappaSlope};

  *change = 1;
  PetscCall(VecGetArray(y, &values));
  error = TransformCells(rule, state, values, change);
  PetscCall(VecRestoreArray(y, &values));
  PetscCall(error);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, change, 1, MPIU_REAL, MPI_MAX, GridComm(grid)));
  PetscCall(EventEnd(EVENT_LIMIT));
  PetscFunctionReturn(PETSC_SUCCESS);
}
