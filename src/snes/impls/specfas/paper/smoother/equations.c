/* The residual, linearization and linear solve behind a level's SNES. */
#include <petsc/private/snesimpl.h>
#include "algebra/dense.h"
#include "paper/smoother/smoother.h"

PetscErrorCode SmootherComputeFunction(PETSC_UNUSED SNES snes, Vec x, Vec r, void *smoother)
{
  const Smoother s = (Smoother)smoother;

  PetscFunctionBegin;
  if (!s->mixed) PetscFunctionReturn(SNESComputeFunction(s->outer, x, r));
  s->mixed->kappaFloor = s->kappaFloor;
  PetscCall(MixedResidual(s->mixed, x, r));
  PetscCall(VecAXPY(r, -1, s->b));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A program cannot be asked to leave out kappa's slope, or to put a floor under kappa, but its model can. */
static PetscBool NeedsProblem(Smoother s)
{
  return (PetscBool)(!s->level->discretization->hasConstantLaw && (s->slopes != SLOPES_ALL || s->kappaFloor > 0));
}

static PetscErrorCode LinearizeOuter(Smoother s, Vec x, Mat A, Mat P)
{
  PetscFunctionBegin;
  if (!NeedsProblem(s)) PetscFunctionReturn(SNESComputeJacobian(s->outer, x, A, P));
  if (s->model->route == ROUTE_DESCRIBED) PetscCall(ProblemLinearize(s->level->problem, x, s->slopes, s->kappaFloor, P));
  else PetscCall(ModelLinearize(s->model, x, s->slopes, s->kappaFloor, &P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherComputeJacobian(SNES snes, Vec x, Mat A, Mat P, void *smoother)
{
  const Smoother  s         = (Smoother)smoother;
  const PetscBool isCurrent = (PetscBool)(s->hasJacobian && !NeedsProblem(s));
  PC              pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(snes->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  s->hasJacobian = PETSC_FALSE;
  if (isCurrent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EventBegin(EVENT_LINEARIZE));
  s->numLinearizations++;
  if (s->mixed) {
    s->mixed->newtonWeight = s->slopes != SLOPES_NONE;
    PetscCall(MixedEvaluate(s->mixed, x, &s->mixed->linear));
    PetscCall(s->reduction->assemble(s->reduction));
  } else PetscCall(LinearizeOuter(s, x, A, P));
  PetscCall(EventEnd(EVENT_LINEARIZE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At high contrast the reduced right-hand side can dwarf the fluxes, and so can what a relative tolerance leaves of it. */
static PetscErrorCode TightenToFluxes(Smoother s, PetscReal *tolerance)
{
  const Level      level = s->level;
  const PetscReal *flux  = s->mixed->linear.x + level->numModes;
  PetscReal        size  = DenseDot(level->numOwned - level->numModes, flux, flux), norm;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &size, 1, MPIU_REAL, MPI_SUM, level->graph->comm));
  PetscCall(VecNorm(s->reduction->rhs, NORM_2, &norm));
  size = 0.1 * PetscSqrtReal(size);
  if (size > 0 && size < norm) *tolerance *= PetscMax(size / norm, 1e-6);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveMixed(Smoother s, Vec r, Vec y)
{
  const Reduction reduction = s->reduction;
  const Mat       matrix    = reduction->assembly.matrix;
  PetscReal       tolerance = s->tolerance;

  PetscFunctionBegin;
  /* The face form's system hardly depends on kappa. For the other, an old set-up is worth trying only after a small change. */
  if (s->options.form != FORM_FACE && s->change > 4 && s->change < PETSC_MAX_REAL) s->krylov->isSetUp = PETSC_FALSE;
  PetscCall(reduction->reduce(reduction, r));
  if (s->options.form == FORM_FACE) PetscCall(TightenToFluxes(s, &tolerance));
  PetscCall(KrylovSolve(s->krylov, matrix, matrix, NULL, tolerance, reduction->rhs, reduction->solution, &s->linearReduction));
  PetscCall(reduction->expand(reduction, r, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds sign times the shift to P's diagonal. It comes out again, since a program may keep its matrix for later steps. */
static PetscErrorCode Shift(Smoother s, Mat P, PetscReal sign)
{
  PetscFunctionBegin;
  if (s->shift == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (sign > 0) PetscCall(MatGetDiagonal(P, s->before));
  PetscCall(VecScale(s->before, sign > 0 ? s->shift : -1));
  PetscCall(MatDiagonalSet(P, s->before, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns work from the right-hand side into the guess's residual, from which the tolerance counts. That residual is rough, and can be
   so much larger that what the tolerance leaves of it would spoil the step in cells that conduct little. */
static PetscErrorCode SubtractGuess(Smoother s, Mat A, Vec scratch)
{
  PetscReal before, after;

  PetscFunctionBegin;
  PetscCall(VecNorm(s->work, NORM_2, &before));
  PetscCall(MatMult(A, s->before, scratch));
  PetscCall(VecAXPY(s->work, -1, scratch));
  PetscCall(VecNorm(s->work, NORM_2, &after));
  if (s->tolerance * after > before) s->tolerance = PetscMax(before / after, 1e-6);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOuter(Smoother s, Vec r, Vec y)
{
  const PetscBool isModel = (PetscBool)(NeedsProblem(s) && s->model->route != ROUTE_DESCRIBED);
  const Mat       P = isModel ? s->model->matrix : s->outer->jacobian_pre, A = s->shift > 0 || NeedsProblem(s) ? P : s->outer->jacobian;
  const Vec       kappa = s->level->discretization->hasConstantLaw || s->isLocal ? NULL : s->kappa;

  PetscFunctionBegin;
  if (kappa) PetscCall(ProblemSetState(s->level->problem, s->snes->vec_sol));
  PetscCall(VecCopy(r, s->work));
  if (s->hasGuess) PetscCall(SubtractGuess(s, A, y));
  PetscCall(Shift(s, P, 1));
  PetscCall(VecPlaceArray(s->kappa, s->level->discretization->kappa));
  PetscCall(KrylovSolve(s->krylov, A, P, kappa, s->tolerance, s->work, y, &s->linearReduction));
  PetscCall(VecResetArray(s->kappa));
  PetscCall(Shift(s, P, -1));
  if (s->hasGuess) PetscCall(VecAXPY(y, 1, s->before));
  s->hasGuess = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherSolveLinear(PC pc, Vec r, Vec y)
{
  Smoother  s;
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &s));
  PetscCall(s->mixed ? SolveMixed(s, r, y) : SolveOuter(s, r, y));
  PetscCall(VecNorm(y, NORM_2, &norm));
  if (s->linearReduction <= 0.1 && s->shift == 0) s->stepNorm = norm;
  if (!(s->linearReduction < 1) || PetscIsInfOrNanReal(norm)) PetscCall(PCSetFailedReason(pc, PC_SUBPC_ERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}
