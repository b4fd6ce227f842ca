/* The residual, linearization and linear solve behind a level's SNES. */
#include <petsc/private/snesimpl.h>
#include "smoother/smoother.h"
#include "tune.h"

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

static PetscErrorCode LinearizeOuter(Smoother s, Vec x, Mat A, Mat P)
{
  PetscFunctionBegin;
  if (s->ownJacobian && (s->newtonWeight < 1 || s->kappaFloor > 0)) {
    PetscCall(ProblemLinearize(s->level->problem, x, s->newtonWeight, s->kappaFloor, P));
    if (A != P) PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    if (A != P) PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  } else PetscCall(SNESComputeJacobian(s->outer, x, A, P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherComputeJacobian(SNES snes, Vec x, Mat A, Mat P, void *smoother)
{
  const Smoother s = (Smoother)smoother;
  PC             pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(snes->ksp, &pc));
  PetscCall(PCSetFailedReason(pc, PC_NOERROR));
  if (s->hasJacobian) {
    s->hasJacobian = PETSC_FALSE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(EventBegin(EVENT_LINEARIZE));
  s->numLinearizations++;
  if (s->mixed) {
    s->mixed->newtonWeight = s->newtonWeight;
    PetscCall(MixedEvaluate(s->mixed, x, &s->mixed->linear));
    PetscCall(s->reduction->assemble(s->reduction));
  } else PetscCall(LinearizeOuter(s, x, A, P));
  PetscCall(EventEnd(EVENT_LINEARIZE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveMixed(Smoother s, Vec r, Vec y)
{
  const Reduction reduction = s->reduction;
  const Mat       matrix    = reduction->assembly.matrix;

  PetscFunctionBegin;
  /* Nothing makes up for the change of kappa here, so an old set-up is worth trying only after a small one. */
  if (s->change > TUNE(COARSEREUSE, 4) && s->change < PETSC_MAX_REAL) s->krylov->isSetUp = PETSC_FALSE;
  PetscCall(reduction->reduce(reduction, r));
  PetscCall(KrylovSolve(s->krylov, matrix, matrix, NULL, s->tolerance, reduction->rhs, reduction->solution, &s->linearReduction));
  PetscCall(reduction->expand(reduction, r, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shift goes into the assembled matrix and comes out again, since the program may keep that matrix for its next steps. */
static PetscErrorCode SolveOuter(Smoother s, Vec r, Vec y)
{
  const Mat        P = s->outer->jacobian_pre, A = s->shift > 0 || s->newtonWeight < 1 ? P : s->outer->jacobian;
  const PetscReal *kappa = s->level->discretization->hasConstantLaw ? NULL : s->level->discretization->kappa;

  PetscFunctionBegin;
  if (kappa) PetscCall(ProblemSetState(s->level->problem, s->snes->vec_sol));
  if (s->shift > 0) {
    PetscCall(MatGetDiagonal(P, s->work));
    PetscCall(VecScale(s->work, s->shift));
    PetscCall(MatDiagonalSet(P, s->work, ADD_VALUES));
  }
  PetscCall(KrylovSolve(s->krylov, A, P, kappa, s->tolerance, r, y, &s->linearReduction));
  if (s->shift > 0) {
    PetscCall(VecScale(s->work, -1));
    PetscCall(MatDiagonalSet(P, s->work, ADD_VALUES));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherSolveLinear(PC pc, Vec r, Vec y)
{
  Smoother  s;
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &s));
  PetscCall(s->mixed ? SolveMixed(s, r, y) : SolveOuter(s, r, y));
  PetscCall(VecNorm(y, NORM_INFINITY, &norm));
  if (!(s->linearReduction < 1) || PetscIsInfOrNanReal(norm)) PetscCall(PCSetFailedReason(pc, PC_SUBPC_ERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}
