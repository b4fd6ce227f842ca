/* The matrices of a step. */
#include "base/exchange.h"
#include "tuned/tuned.h"

/* Under the harmonic average a cell that grows wetter draws more from upstream. Where that outweighs its rise in pressure, the
   Jacobian is no M-matrix, and Newton's step heads for a state in which a dry cell shuts the flow off. */
static PetscErrorCode IsRough(const Discretization *d, PetscReal folds, PetscBool *isRough)
{
  const Graph graph = d->graph;

  PetscFunctionBegin;
  *isRough = PETSC_FALSE;
  for (PetscInt f = 0; f < graph->numOwnedFaces && !*isRough; f++) {
    const PetscInt  a = graph->halfCell[2 * f], b = graph->halfCell[2 * f + 1];
    const PetscReal drop = d->pressure[a] - (b == GRAPH_OUTSIDE ? d->boundaryPressure[f - graph->firstBoundaryFace] : d->pressure[b]);

    *isRough = (PetscBool)(-drop * d->kappaSlope[a] > folds * d->kappa[a] ||
                           (b != GRAPH_OUTSIDE && drop * d->kappaSlope[b] > folds * d->kappa[b]));
  }
  PetscCall(AnyRank(graph->comm, isRough));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solution may be rough itself, so the whole Jacobian comes back once the steps are small. Without gravity, a state that
   Kirchhoff's transform has reached bears steeper drops than others. */
static PetscErrorCode ChooseSlopes(Solver solver, Vec x, Slopes *slopes)
{
  const Tuned           tuned   = solver->tuned;
  const Discretization *d       = tuned->stepper.hierarchy.tiers[0].grid->d;
  const PetscReal       change  = tuned->stepper.outcome.change;
  PetscBool             isRough = PETSC_FALSE;

  PetscFunctionBegin;
  *slopes = solver->settings.linearization == SNES_SPECFAS_PICARD ? SLOPES_NONE : SLOPES_ALL;
  if (*slopes == SLOPES_NONE || !StepperIsDescribed(&tuned->stepper) || d->average != SPECFAS_AVERAGE_HARMONIC || change < 2 ||
      tuned->fallback.kind == STEPS_BACKTRACKING)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProblemSetState(solver->model->problem, x));
  PetscCall(IsRough(d, d->gravity || change == PETSC_MAX_REAL ? 1 : 4, &isRough));
  if (isRough) *slopes = SLOPES_MONOTONE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face whose kappa is exactly zero conducts with this in the Jacobian. It fades with the residual. */
static PetscErrorCode FindKappaFloor(Solver solver, Vec x, PetscReal *floor)
{
  const Tuned           tuned     = solver->tuned;
  const Discretization *d         = tuned->stepper.hierarchy.tiers[0].grid->d;
  PetscReal             maxima[2] = {0, 0}; /* kappa, and whether any is zero */

  PetscFunctionBegin;
  PetscCall(ProblemSetState(solver->model->problem, x));
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    maxima[0] = PetscMax(maxima[0], d->kappa[c]);
    if (d->kappa[c] == 0 && d->active[c]) maxima[1] = 1;
  }
  for (PetscInt f = 0; f < d->numOutlets; f++) maxima[0] = PetscMax(maxima[0], d->boundaryKappa[f]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, 2, MPIU_REAL, MPI_MAX, d->graph->comm));
  *floor = maxima[1] * (maxima[0] > 0 ? maxima[0] : 1) * PetscMin(1, tuned->norm / tuned->firstNorm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Shift(Tuned tuned, Mat P)
{
  PetscFunctionBegin;
  if (!tuned->diagonal) PetscCall(VecDuplicate(tuned->stepper.newton, &tuned->diagonal));
  PetscCall(MatGetDiagonal(P, tuned->diagonal));
  PetscCall(VecScale(tuned->diagonal, tuned->fallback.shift));
  PetscCall(MatDiagonalSet(P, tuned->diagonal, ADD_VALUES));
  tuned->isShifted = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedRestoreMatrix(Solver solver, Mat P)
{
  const Tuned tuned = solver->tuned;

  PetscFunctionBegin;
  if (!tuned->isShifted) PetscFunctionReturn(PETSC_SUCCESS);
  tuned->isShifted = PETSC_FALSE;
  PetscCall(VecScale(tuned->diagonal, -1));
  PetscCall(MatDiagonalSet(P, tuned->diagonal, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a step that should be the last. Once the norm has passed its test, only the steps show whether dry cells have settled. */
static PetscBool KeepsJacobian(const struct _n_Tuned *tuned)
{
  if (tuned->keptJacobian || tuned->isApproximation || tuned->fine.snes) return PETSC_FALSE;
  if (tuned->isOverruled) return (PetscBool)(tuned->contraction < 0.1 && StepperCanKeepJacobian(&tuned->stepper));
  return StepperCanFinish(&tuned->stepper);
}

/* PETSc decides whether a lagged Jacobian is due, unless the solve has begun again from another state. Only a matrix that has changed
   counts. */
static PetscErrorCode LinearizeProgram(Solver solver, Vec x)
{
  const SNES       snes = solver->snes;
  const PetscInt   lag  = snes->lagjacobian;
  PetscObjectState before, after;
  PetscErrorCode   error;

  PetscFunctionBegin;
  solver->tuned->keptJacobian = KeepsJacobian(solver->tuned);
  if (solver->tuned->keptJacobian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectStateGet((PetscObject)snes->jacobian_pre, &before));
  if (lag > 1 && solver->tuned->hasRestarted) snes->lagjacobian = 1;
  error = SNESComputeJacobian(snes, x, snes->jacobian, snes->jacobian_pre);
  if (lag > 1 && solver->tuned->hasRestarted) snes->lagjacobian = lag;
  solver->tuned->hasRestarted = PETSC_FALSE;
  PetscCall(error);
  PetscCall(PetscObjectStateGet((PetscObject)snes->jacobian_pre, &after));
  if (after == before) PetscFunctionReturn(PETSC_SUCCESS);
  solver->numLinearizations++;
  PetscCall(StepperObserve(&solver->tuned->stepper, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A program cannot be asked to leave out kappa's slope, or to put a floor under kappa, but its model can. */
PetscErrorCode TunedLinearize(Solver solver, Vec x, Mat *A, Mat *P)
{
  const Tuned tuned  = solver->tuned;
  Slopes      slopes = SLOPES_ALL;
  PetscReal   floor  = 0;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_LINEARIZE));
  if (StepperTrustsLaw(&tuned->stepper)) PetscCall(ChooseSlopes(solver, x, &slopes));
  if (tuned->stepper.hasDryCells) PetscCall(FindKappaFloor(solver, x, &floor));
  *P = solver->snes->jacobian_pre;
  if (slopes == SLOPES_ALL && floor == 0) PetscCall(LinearizeProgram(solver, x));
  else {
    PetscCall(StepperIsDescribed(&tuned->stepper) ? ProblemLinearize(solver->model->problem, x, slopes, floor, *P)
                                                  : ModelLinearize(solver->model, x, slopes, floor, P));
    solver->numLinearizations++;
  }
  if (tuned->fallback.shift > 0) PetscCall(Shift(tuned, *P));
  tuned->isApproximation = (PetscBool)(slopes != SLOPES_ALL || floor > 0 || tuned->isShifted);
  *A                     = tuned->isApproximation ? *P : solver->snes->jacobian;
  PetscCall(EventEnd(EVENT_LINEARIZE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
