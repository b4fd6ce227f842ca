#include "dropin/span.h"
#include "algebra/scalar.h"

PetscErrorCode SpanExtend(Span *span, Vec x, Vec newton)
{
  enum { DEPTH_NOW, HEIGHT_NOW, DEPTH, HEIGHT, NUM_MAXIMA };
  PetscReal        maxima[NUM_MAXIMA] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL, -PETSC_MAX_REAL, -PETSC_MAX_REAL};
  const PetscReal *u, *y;
  PetscInt         n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(x, &n));
  PetscCall(VecGetArrayRead(x, &u));
  PetscCall(VecGetArrayRead(newton, &y));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal next               = IsFinite(y[c]) ? u[c] - y[c] : u[c];
    const PetscReal values[NUM_MAXIMA] = {-u[c], u[c], -PetscMin(u[c], next), PetscMax(u[c], next)};

    for (int k = 0; k < NUM_MAXIMA; k++) maxima[k] = PetscMax(maxima[k], values[k]);
  }
  PetscCall(VecRestoreArrayRead(newton, &y));
  PetscCall(VecRestoreArrayRead(x, &u));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, NUM_MAXIMA, MPIU_REAL, MPI_MAX, PetscObjectComm((PetscObject)x)));
  if (!span->numSteps) {
    *span = (Span){.startLow = -maxima[DEPTH_NOW], .startHigh = maxima[HEIGHT_NOW], .lowest = -maxima[DEPTH], .highest = maxima[HEIGHT]};
  }
  span->highest = PetscMax(span->highest, maxima[HEIGHT]);
  span->numSteps++;
  PetscFunctionReturn(PETSC_SUCCESS);
}
