#include "dropin/secants.h"
#include "algebra/scalar.h"

/* By cell: the unknown and D at the last Jacobian; a, and the squared length of the secants behind it; and workspace. */
enum { STATE, DIAGONAL, RATE, WEIGHT, RUN, RISE, WORK, NUM_VECS };

/* A secant that is this much shorter than earlier ones is Newton's method at its end, and holds nothing new. */
static const PetscReal negligible = 0.01;
/* The weight of the old rate in a new one. */
static const PetscReal memory = 0.1;
/* The share of a cell's secant that comes from its neighbors'. */
static const PetscReal blending = 0.7;
/* A step along which D falls is lengthened by at most this factor, and until D has lost this share. */
static const PetscReal maxStretch = 2, maxFall = 0.9;

void SecantsBeginSolve(Secants *secants)
{
  secants->hasState = PETSC_FALSE;
  secants->longest  = 0;
}

/* Turns the changes of the unknown and of D into a run that is positive, and the rise of log D along it. */
static PetscErrorCode Measure(Vec vecs[], Mat J)
{
  PetscReal *run, *rise, *diagonal;
  PetscInt   n;

  PetscFunctionBegin;
  PetscCall(VecCopy(vecs[DIAGONAL], vecs[RISE]));
  PetscCall(MatGetDiagonal(J, vecs[DIAGONAL]));
  PetscCall(VecGetLocalSize(vecs[RUN], &n));
  PetscCall(VecGetArray(vecs[RUN], &run));
  PetscCall(VecGetArray(vecs[RISE], &rise));
  PetscCall(VecGetArray(vecs[DIAGONAL], &diagonal));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal ratio = rise[c] != 0 ? diagonal[c] / rise[c] : 0;

    rise[c] = IsPositive(ratio) ? PetscSign(run[c]) * PetscLogReal(ratio) : 0;
    run[c]  = IsPositive(ratio) ? PetscAbsReal(run[c]) : 0;
  }
  PetscCall(VecRestoreArray(vecs[DIAGONAL], &diagonal));
  PetscCall(VecRestoreArray(vecs[RISE], &rise));
  PetscCall(VecRestoreArray(vecs[RUN], &run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell that hardly moved beside one that did would blame its own step for the change of D. A Jacobi sweep mixes their secants. */
static PetscErrorCode Blend(Vec vecs[], Mat J, Vec values)
{
  const PetscReal *diagonal, *product;
  PetscReal       *v;
  PetscInt         n;

  PetscFunctionBegin;
  PetscCall(MatMult(J, values, vecs[WORK]));
  PetscCall(VecGetLocalSize(values, &n));
  PetscCall(VecGetArrayRead(vecs[DIAGONAL], &diagonal));
  PetscCall(VecGetArrayRead(vecs[WORK], &product));
  PetscCall(VecGetArray(values, &v));
  for (PetscInt c = 0; c < n; c++) v[c] -= diagonal[c] != 0 ? blending * product[c] / diagonal[c] : 0;
  PetscCall(VecRestoreArray(values, &v));
  PetscCall(VecRestoreArrayRead(vecs[WORK], &product));
  PetscCall(VecRestoreArrayRead(vecs[DIAGONAL], &diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Least squares, in which old secants fade. */
static PetscErrorCode Fit(Vec vecs[])
{
  const PetscReal *run, *rise;
  PetscReal       *rate, *weight;
  PetscInt         n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(vecs[RUN], &n));
  PetscCall(VecGetArrayRead(vecs[RUN], &run));
  PetscCall(VecGetArrayRead(vecs[RISE], &rise));
  PetscCall(VecGetArray(vecs[RATE], &rate));
  PetscCall(VecGetArray(vecs[WEIGHT], &weight));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal square = PetscSqr(run[c]), old = memory * weight[c];

    if (!(square > PetscSqr(negligible) * weight[c]) || !IsFinite(square + rise[c])) continue;
    rate[c]   = (old * rate[c] + rise[c] * PetscAbsReal(run[c])) / (old + square);
    weight[c] = PetscMax(square, weight[c] / 2);
  }
  PetscCall(VecRestoreArray(vecs[WEIGHT], &weight));
  PetscCall(VecRestoreArray(vecs[RATE], &rate));
  PetscCall(VecRestoreArrayRead(vecs[RISE], &rise));
  PetscCall(VecRestoreArrayRead(vecs[RUN], &run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SecantsObserve(Secants *secants, Vec x, Mat J)
{
  PetscReal length = 0;

  PetscFunctionBegin;
  if (!secants->vecs) PetscCall(VecDuplicateVecs(x, NUM_VECS, &secants->vecs));
  Vec *vecs = secants->vecs;

  if (!secants->hasState) PetscCall(MatGetDiagonal(J, vecs[DIAGONAL]));
  else {
    PetscCall(VecWAXPY(vecs[RUN], -1, vecs[STATE], x));
    PetscCall(VecNorm(vecs[RUN], NORM_INFINITY, &length));
    if (length <= negligible * secants->longest) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Measure(vecs, J));
    PetscCall(Blend(vecs, J, vecs[RUN]));
    PetscCall(Blend(vecs, J, vecs[RISE]));
    PetscCall(Fit(vecs));
    secants->longest  = PetscMax(secants->longest, length);
    secants->hasRates = PETSC_TRUE;
  }
  PetscCall(VecCopy(x, vecs[STATE]));
  secants->hasState = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A falling D is mostly storage that ends at saturation, beyond which the exponential says nothing. Such cells step plainly. */
PetscErrorCode SecantsTransform(const Secants *secants, Vec y, PetscReal *change)
{
  const PetscReal *rate;
  PetscReal       *step, greatest = 0;
  PetscInt         n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(y, &n));
  PetscCall(VecGetArrayRead(secants->vecs[RATE], &rate));
  PetscCall(VecGetArray(y, &step));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal growth = -rate[c] * step[c];

    if (rate[c] <= 0 || PetscAbsReal(growth) < 1e-4) continue;
    const PetscReal exponent = log1p(PetscMax(growth, -maxFall));

    step[c] *= PetscMin(exponent / growth, maxStretch);
    greatest = PetscMax(greatest, PetscAbsReal(exponent));
  }
  PetscCall(VecRestoreArray(y, &step));
  PetscCall(VecRestoreArrayRead(secants->vecs[RATE], &rate));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &greatest, 1, MPIU_REAL, MPI_MAX, PetscObjectComm((PetscObject)y)));
  *change = PetscExpReal(greatest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SecantsReset(Secants *secants)
{
  PetscFunctionBegin;
  if (secants->vecs) PetscCall(VecDestroyVecs(NUM_VECS, &secants->vecs));
  *secants = (Secants){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
