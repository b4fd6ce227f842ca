#include "algebra/dense.h"
#include "algebra/skyline.h"

/* Right-hand sides are solved this many at a time, so that a row of them stays in registers. */
enum { PANEL = 4 };
typedef PetscReal Row __attribute__((vector_size(PANEL * sizeof(PetscReal)), aligned(sizeof(PetscReal)), may_alias));

PetscErrorCode SkylineSetSize(Skyline *skyline, PetscInt size)
{
  PetscFunctionBegin;
  skyline->size = size;
  PetscCall(BufferGetInts(&skyline->lastBuffer, size, &skyline->last));
  for (PetscInt j = 0; j < size; j++) skyline->last[j] = j;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SkylineAllocate(Skyline *skyline)
{
  size_t total = 0;

  PetscFunctionBegin;
  PetscCall(BufferReserve(&skyline->startBuffer, (size_t)skyline->size * sizeof(size_t)));
  skyline->start = (size_t *)skyline->startBuffer.data;
  for (PetscInt j = 0; j < skyline->size; j++) {
    if (j) skyline->last[j] = PetscMax(skyline->last[j], skyline->last[j - 1]); /* room for the fill */
    skyline->start[j] = total;
    total += (size_t)(skyline->last[j] - j + 1);
  }
  PetscCall(BufferReserve(&skyline->valueBuffer, total * sizeof(PetscReal)));
  skyline->values = (PetscReal *)skyline->valueBuffer.data;
  PetscCall(PetscArrayzero(skyline->values, total));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each column ends as its inverse pivot and its multipliers. */
VECTORIZED void SkylineFactor(Skyline *skyline, PetscBool isLaplacian)
{
  for (PetscInt j = 0; j < skyline->size; j++) {
    const PetscInt height = skyline->last[j] - j;
    PetscReal     *column = skyline->values + skyline->start[j];

    if (isLaplacian) {
      column[0] = 0;
      for (PetscInt i = 1; i <= height; i++) column[0] -= column[i];
    }
    column[0] = column[0] > 0 ? 1 / column[0] : 0;
    for (PetscInt i = 1; i <= height; i++) {
      const PetscReal multiplier = column[i] * column[0];

      DenseAxpy(height - i + 1, -multiplier, column + i, skyline->values + skyline->start[j + i]);
      column[i] = multiplier;
    }
  }
}

static void SubstituteVector(const Skyline *skyline, PetscReal x[])
{
  for (PetscInt j = 0; j < skyline->size; j++) DenseAxpy(skyline->last[j] - j, -x[j], skyline->values + skyline->start[j] + 1, x + j + 1);
  for (PetscInt j = skyline->size - 1; j >= 0; j--) {
    const PetscReal *column = skyline->values + skyline->start[j];

    x[j] = column[0] * x[j] - DenseDot(skyline->last[j] - j, column + 1, x + j + 1);
  }
}

/* Compilers vectorize the wrong loop here unless they are given the type. The backward sum has two chains, to hide latency. */
VECTORIZED static void SubstitutePanel(const Skyline *skyline, Row x[])
{
  for (PetscInt j = 0; j < skyline->size; j++) {
    const PetscReal *column = skyline->values + skyline->start[j];
    const PetscInt   height = skyline->last[j] - j;
    const Row        row    = x[j];

    for (PetscInt i = 1; i <= height; i++) x[j + i] -= column[i] * row;
  }
  for (PetscInt j = skyline->size - 1; j >= 0; j--) {
    const PetscReal *column = skyline->values + skyline->start[j];
    PetscInt         i      = skyline->last[j] - j;
    Row              even = column[0] * x[j], odd = {0};

    for (; i > 1; i -= 2) {
      even -= column[i] * x[j + i];
      odd -= column[i - 1] * x[j + i - 1];
    }
    if (i) even -= column[1] * x[j + 1];
    x[j] = even + odd;
  }
}

PetscErrorCode SkylineSolve(Skyline *skyline, PetscInt m, PetscReal x[])
{
  PetscReal *panel = NULL;

  PetscFunctionBegin;
  if (m == 1) {
    SubstituteVector(skyline, x);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(BufferGetReals(&skyline->panelBuffer, skyline->size, PANEL, &panel));
  for (PetscInt first = 0; first < m; first += PANEL) {
    const PetscInt width = PetscMin(PANEL, m - first);

    for (PetscInt j = 0; j < skyline->size; j++) {
      for (PetscInt r = 0; r < PANEL; r++) panel[j * PANEL + r] = r < width ? x[j * m + first + r] : 0;
    }
    SubstitutePanel(skyline, (Row *)panel);
    for (PetscInt j = 0; j < skyline->size; j++) {
      for (PetscInt r = 0; r < width; r++) x[j * m + first + r] = panel[j * PANEL + r];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SkylineDestroy(Skyline *skyline)
{
  PetscFunctionBegin;
  PetscCall(BufferDestroy(&skyline->lastBuffer));
  PetscCall(BufferDestroy(&skyline->startBuffer));
  PetscCall(BufferDestroy(&skyline->valueBuffer));
  PetscCall(BufferDestroy(&skyline->panelBuffer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
