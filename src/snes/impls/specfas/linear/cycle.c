/* The cycles. Each smooths, corrects from the next level and smooths again; they differ in how they solve the next level's system. */
#include "linear/levels.h"

/* The W-cycle takes two Richardson steps of this length. Constant interpolation corrects too little, so it is above 1; below 2 the
   cycle stays positive definite. */
static const PetscReal W_STEP = 1.5;

/* A least residual is short of the least error, so the K-cycle lengthens its corrections on the coarse levels by this. */
static const PetscReal K_STEP = 1.4;

static PetscErrorCode Solve(Levels *levels, PCSpecFASCycle type, PetscInt depth);

/* image is the matrix times x, if it is not NULL. */
static PetscErrorCode Cycle(Levels *levels, PCSpecFASCycle type, PetscInt depth, const PetscReal b[], PetscReal x[], PetscReal image[])
{
  LinearLevel    *level = &levels->level[depth], *next = level + 1;
  const PetscInt *of = level->aggregation.of, n = level->numRows;
  const Sweeper  *sweeper = &level->sweeper;
  const PetscBool isInner = (PetscBool)(type == PC_SPECFAS_CYCLE_K && depth);
  const PetscReal length  = isInner ? K_STEP : 1;

  PetscFunctionBeginHot;
  PetscCall(PetscArrayzero(next->b, next->numRows));
  /* The K-cycle need not be symmetric, and on its coarse levels the first smoothing costs more than it gains. */
  if (isInner) {
    for (PetscInt i = 0; i < n; i++) next->b[of[i]] += b[i];
    for (PetscInt i = 0; i < n; i++) x[i] = 0;
  } else {
    sweeper->kernels->start(sweeper, b, x);
    sweeper->kernels->restrictResidual(sweeper, b, x, of, next->b);
    PetscCall(BorderMultAdd(&level->border, -1, x, of, next->b));
  }
  PetscCall(Solve(levels, type, depth + 1));
  for (PetscInt i = 0; i < n; i++) x[i] += length * next->x[of[i]];
  /* The smoother reads each entry of its right-hand side before it writes that of its workspace. */
  if (level->border.ghosts) {
    PetscCall(PetscArraycpy(sweeper->middle, b, n));
    PetscCall(BorderMultAdd(&level->border, -1, x, NULL, sweeper->middle));
    b = sweeper->middle;
  }
  sweeper->kernels->smooth(sweeper, b, x);
  if (!image) PetscFunctionReturn(PETSC_SUCCESS);
  sweeper->kernels->multiply(sweeper, x, image);
  PetscCall(BorderMultAdd(&level->border, 1, x, NULL, image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The products of u with itself, v and w, each row divided by its pivot so that dry cells count. Sums of their own let the loop run in
   vector registers. */
static PetscErrorCode Dots(const Levels *levels, const LinearLevel *level, const PetscReal u[], const PetscReal v[], const PetscReal w[],
                           PetscReal dots[3])
{
  PetscReal sums[3][LANES] = {{0}};

  PetscFunctionBeginHot;
  for (PetscInt first = 0; first < level->numRows; first += LANES) {
    const int count = (int)PetscMin(LANES, level->numRows - first);

    for (int k = 0; k < count; k++) {
      const PetscReal scaled = u[first + k] / PetscAbsReal(level->sweeper.pivot[first + k]);

      sums[0][k] += scaled * u[first + k];
      sums[1][k] += scaled * v[first + k];
      sums[2][k] += scaled * w[first + k];
    }
  }
  for (int j = 0; j < 3; j++) {
    dots[j] = 0;
    for (int k = 0; k < LANES; k++) dots[j] += sums[j][k];
  }
  if (level->border.ghosts) PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, dots, 3, MPIU_REAL, MPI_SUM, levels->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Ratio(PetscReal numerator, PetscReal denominator)
{
  return denominator != 0 ? numerator / denominator : 0;
}

/* Two cycles, combined for the least residual. Making it orthogonal to both breaks down on upwinded matrices. */
static PetscErrorCode SolveK(Levels *levels, PetscInt depth)
{
  LinearLevel   *level = &levels->level[depth];
  const PetscInt n     = level->numRows;
  PetscReal     *b = level->b, *x = level->x, *c = level->first, *v = level->images[0], *w = level->images[1];

  PetscFunctionBegin;
  PetscCall(Cycle(levels, PC_SPECFAS_CYCLE_K, depth, b, c, v));
  PetscReal one[3] = {0}, two[3] = {0};

  PetscCall(Dots(levels, level, v, b, b, one));
  const PetscReal first = Ratio(one[1], one[0]);

  if (level->steps == 1) {
    for (PetscInt i = 0; i < n; i++) x[i] = first * c[i];
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt i = 0; i < n; i++) b[i] -= first * v[i];
  PetscCall(Cycle(levels, PC_SPECFAS_CYCLE_K, depth, b, x, w));
  PetscCall(Dots(levels, level, w, b, v, two));
  const PetscReal overlap = Ratio(two[2], one[0]), rest = two[0] - two[2] * overlap;
  const PetscReal second = rest > PETSC_SQRT_MACHINE_EPSILON * two[0] ? two[1] / rest : 0;

  for (PetscInt i = 0; i < n; i++) x[i] = (first - second * overlap) * c[i] + second * x[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveW(Levels *levels, PetscInt depth)
{
  LinearLevel *level = &levels->level[depth];

  PetscFunctionBegin;
  PetscCall(Cycle(levels, PC_SPECFAS_CYCLE_W, depth, level->b, level->first, level->images[0]));
  for (PetscInt i = 0; i < level->numRows; i++) level->b[i] -= W_STEP * level->images[0][i];
  PetscCall(Cycle(levels, PC_SPECFAS_CYCLE_W, depth, level->b, level->x, NULL));
  for (PetscInt i = 0; i < level->numRows; i++) level->x[i] = W_STEP * (level->first[i] + level->x[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds a coarse level's x from its b, which it overwrites. */
static PetscErrorCode Solve(Levels *levels, PCSpecFASCycle type, PetscInt depth)
{
  LinearLevel *level = &levels->level[depth];

  PetscFunctionBegin;
  if (depth == levels->count) PetscFunctionReturn(PETSC_SUCCESS);
  if (!level->aggregation.of) PetscCall(BottomSolve(&levels->bottom, level->b, level->x));
  else if (type == PC_SPECFAS_CYCLE_K) PetscCall(SolveK(levels, depth));
  else if (type == PC_SPECFAS_CYCLE_W && level->steps == 2) PetscCall(SolveW(levels, depth));
  else PetscCall(Cycle(levels, type, depth, level->b, level->x, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelsCycle(Levels *levels, PCSpecFASCycle type, const PetscReal b[], PetscReal x[])
{
  PetscFunctionBegin;
  if (levels->level[0].aggregation.of) PetscCall(Cycle(levels, type, 0, b, x, NULL));
  else if (levels->count) PetscCall(BottomSolve(&levels->bottom, b, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
