#include "linear/smoother.h"

double Knob(const char *name, double value);
double Knob(const char *name, double value)
{
  char key[64];

  (void)snprintf(key, sizeof(key), "KNOB_%s", name);
  return getenv(key) ? strtod(getenv(key), NULL) : value;
}

PetscErrorCode SweeperCreate(const Sparse *matrix, PETSC_UNUSED PCSpecFASKernels kernels, Sweeper *s)
{
  const PetscInt n = matrix->numRows, m = matrix->own.start[n];

  PetscFunctionBegin;
  s->n = n;
  PetscCall(PetscMalloc3(n + 1, &s->start, n, &s->middle, m, &s->column));
  PetscCall(PetscMalloc5(m, &s->value, n, &s->diagonal, n, &s->pivot, n, &s->r, n, &s->y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweeperDestroy(Sweeper *s)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(s->start, s->middle, s->column));
  PetscCall(PetscFree5(s->value, s->diagonal, s->pivot, s->r, s->y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweeperSetValues(const Sparse *matrix, Sweeper *s)
{
  const Rows own = matrix->own;
  PetscInt   m   = 0, *cursor;
  const int  ilu = (int)Knob(matrix->numRows * 2 > Knob("N", 0) ? "ILU0" : "ILU", 0);

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(s->n, &cursor));
  PetscCall(PetscArraycpy(cursor, own.start, s->n));
  for (PetscInt i = 0; i < s->n; i++) {
    PetscReal d = 0, cut = 0;

    s->start[i] = s->middle[i] = m;
    for (PetscInt k = own.start[i]; k < own.start[i + 1]; k++) {
      const PetscInt j = own.column[k];

      if (j == i) d = own.value[k];
      else s->column[m] = j, s->value[m++] = own.value[k];
      if (j >= i) continue;
      s->middle[i] = m;
      if (!ilu) continue;
      const PetscInt mirror = RowsFindMirror(own, cursor, i, j);

      if (mirror >= 0) cut += own.value[k] * s->pivot[j] * own.value[mirror];
    }
    s->diagonal[i] = d;
    s->pivot[i]    = d == 0 ? 1 : 1 / ((d - cut) / d > 1e-6 ? d - cut : d);
  }
  s->start[s->n] = m;
  PetscCall(PetscFree(cursor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SweeperMult(const Sweeper *s, const PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < s->n; i++) {
    PetscReal sum = s->diagonal[i] * x[i];

    for (PetscInt k = s->start[i]; k < s->start[i + 1]; k++) sum += s->value[k] * x[s->column[k]];
    y[i] = sum;
  }
}

void SweeperSolve(const Sweeper *s, int kind, PetscReal r[])
{
  for (PetscInt i = 0; (kind & 1) && i < s->n; i++) {
    PetscReal sum = r[i];

    for (PetscInt k = s->start[i]; k < s->middle[i]; k++) sum -= s->value[k] * r[s->column[k]];
    r[i] = sum * s->pivot[i];
  }
  for (PetscInt i = s->n - 1; (kind & 2) && i >= 0; i--) {
    PetscReal sum = 0;

    for (PetscInt k = s->start[i + 1] - 1; k >= s->middle[i]; k--) sum -= s->value[k] * r[s->column[k]];
    r[i] = kind & 1 ? r[i] + sum * s->pivot[i] : (r[i] + sum) * s->pivot[i];
  }
}
