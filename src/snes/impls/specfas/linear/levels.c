#include "linear/levels.h"
#include "base/exchange.h"
#include "base/memory.h"
#include "package.h"

/* A level takes two steps if its work in a cycle then stays below this to the power of its depth, times the finest level's. */
static const PetscReal WORK_DECAY = 0.85;

static PetscErrorCode CopyAggregation(const LinearLevel *model, Aggregation *aggregation)
{
  PetscFunctionBegin;
  *aggregation = model->aggregation;
  if (!aggregation->of) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MallocLarge(model->numRows, &aggregation->of));
  PetscCall(PetscArraycpy(aggregation->of, model->aggregation.of, model->numRows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVectors(LinearLevel *level)
{
  PetscReal  **vectors[] = {&level->b, &level->x, &level->first, &level->images[0], &level->images[1]};
  const size_t count = PETSC_STATIC_ARRAY_LENGTH(vectors), stride = (size_t)level->numRows + 1;

  PetscFunctionBegin;
  PetscCall(MallocLarge(count * stride, &level->pool));
  PetscCall(PetscArrayzero(level->pool, count * stride));
  for (size_t v = 0; v < count; v++) *vectors[v] = level->pool + v * stride + 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(Levels *levels, PetscInt depth, const Sparse *matrix)
{
  LinearLevel *level  = &levels->level[depth];
  PetscReal    visits = 2;

  PetscFunctionBegin;
  level->numRows          = matrix->numRows;
  level->numGlobalRows    = matrix->numGlobalRows;
  level->numGlobalEntries = (PetscLogDouble)RowsEntries(matrix->own, matrix->numRows) + RowsEntries(matrix->border, matrix->numRows);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &level->numGlobalEntries, 1, MPI_DOUBLE, MPI_SUM, matrix->comm));
  for (PetscInt l = 1; l < depth; l++) visits *= levels->level[l].steps;
  level->steps =
      depth && visits * level->numGlobalEntries <= PetscPowRealInt(WORK_DECAY, depth) * levels->level[0].numGlobalEntries ? 2 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildLevel(Levels *levels, PetscInt depth, const Sparse *matrix, const LevelsRecipe *recipe)
{
  LinearLevel *level    = &levels->level[depth];
  Position     position = {.depth = depth};

  PetscFunctionBegin;
  PetscCall(Measure(levels, depth, matrix));
  if (depth) PetscCall(CreateVectors(level));
  if (matrix->numGlobalRows) levels->count = depth + 1;
  position.numFinestRows    = levels->level[0].numGlobalRows;
  position.numFinestEntries = levels->level[0].numGlobalEntries;
  for (PetscInt l = 0; l < depth; l++) position.numSpectralAbove += levels->level[l].aggregation.spectral;
  PetscCall(EventBegin(EVENT_LINEAR_AGGREGATE));
  if (recipe->model) PetscCall(CopyAggregation(&recipe->model->level[depth], &level->aggregation));
  else PetscCall(AggregationCreate(recipe->coarsener, matrix, position, &level->aggregation));
  PetscCall(EventEnd(EVENT_LINEAR_AGGREGATE));
  if (!level->aggregation.of) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EventBegin(EVENT_LINEAR_PATTERN));
  PetscCall(BorderCreate(matrix, &level->border));
  PetscCall(GalerkinCreate(matrix, level->border.ghosts, level->aggregation.of, level->aggregation.count, &level->product));
  PetscCall(SweeperCreate(matrix, recipe->kernels, &level->sweeper));
  PetscCall(EventEnd(EVENT_LINEAR_PATTERN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetValues(LinearLevel *level, const Sparse *matrix)
{
  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_LINEAR_VALUES));
  PetscCall(BorderSetValues(matrix, &level->border));
  PetscCall(SweeperSetValues(matrix, &level->sweeper));
  PetscCall(GalerkinSetValues(matrix, &level->product));
  PetscCall(EventEnd(EVENT_LINEAR_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AreFinite(Rows rows, PetscInt numRows)
{
  const PetscInt count = RowsEntries(rows, numRows);
  int            bad   = 0;

  for (PetscInt k = 0; k < count; k++) bad |= !(PetscAbsReal(rows.value[k]) <= PETSC_MAX_REAL);
  return (PetscBool)!bad;
}

/* Discards levels of another shape, and notes entries that are not finite. */
static PetscErrorCode Inspect(Levels *levels, const Sparse *matrix)
{
  const PetscInt n = matrix->numRows, shape[] = {RowsEntries(matrix->own, n), RowsEntries(matrix->border, n), matrix->numGhosts};
  int            flags[] = {n != levels->level[0].numRows || memcmp(shape, levels->shape, sizeof(shape)) != 0,
                            !AreFinite(matrix->own, n) || !AreFinite(matrix->border, n)};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, flags, 2, MPI_INT, MPI_MAX, matrix->comm));
  if (flags[0]) PetscCall(LevelsReset(levels));
  PetscCall(PetscArraycpy(levels->shape, shape, 3));
  levels->failed = (PetscBool)flags[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelsSetUp(Levels *levels, const Sparse *matrix, const LevelsRecipe *recipe, PetscBool *built)
{
  const PC owner = recipe->coarsener->owner;

  PetscFunctionBegin;
  PetscCall(Inspect(levels, matrix));
  levels->comm = PetscObjectComm((PetscObject)owner);
  *built       = (PetscBool)(!levels->count && !levels->failed);
  if (levels->failed) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt depth = 0;; depth++) {
    LinearLevel *level = &levels->level[depth];

    if (*built) PetscCall(BuildLevel(levels, depth, matrix, recipe));
    if (!level->aggregation.of) break;
    PetscCall(SetValues(level, matrix));
    matrix = &level->product.coarse;
  }
  if (matrix->numGlobalRows) PetscCall(BottomSetUp(owner, matrix, recipe->singular, &levels->bottom, &levels->failed));
  PetscCall(AnyRank(levels->comm, &levels->failed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelsReset(Levels *levels)
{
  PetscFunctionBegin;
  for (LinearLevel *level = levels->level; level <= levels->level + levels->count; level++) {
    PetscCall(PetscFree(level->aggregation.of));
    PetscCall(GalerkinDestroy(&level->product));
    PetscCall(BorderDestroy(&level->border));
    PetscCall(SweeperDestroy(&level->sweeper));
    PetscCall(PetscFree(level->pool));
  }
  PetscCall(BottomDestroy(&levels->bottom));
  PetscCall(PetscMemzero(levels, sizeof(*levels)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
