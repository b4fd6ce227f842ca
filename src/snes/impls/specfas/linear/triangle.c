#include "linear/triangle.h"
#include "base/memory.h"

/* A row's entries that go in slices. */
typedef struct {
  PetscInt begin, count;
} Run;

static inline Run FindRun(Rows rows, PetscInt row, PetscInt side)
{
  const PetscInt first = rows.start[row], last = rows.start[row + 1];
  PetscInt       count = 0;

  for (PetscInt k = first; k < last; k++) count += (rows.column[k] - row) * side > 1;
  return (Run){side < 0 ? first : last - count, count};
}

/* The zeros refer to the row with which a solve begins, whose entry is thus always finite. */
static void ListGroup(Triangle *triangle, Rows rows, PetscInt group, int32_t *numListed)
{
  const PetscInt first = group * LANES, padding = triangle->side < 0 ? 0 : triangle->numRows - 1;
  Run            runs[LANES] = {{0, 0}};
  PetscInt       width       = 0;

  for (PetscInt i = 0; i < LANES && first + i < triangle->numRows; i++) {
    runs[i] = FindRun(rows, first + i, triangle->side);
    width   = PetscMax(width, runs[i].count);
  }
  triangle->firstSlice[group + 1] = triangle->firstSlice[group] + (int32_t)width;
  triangle->isCoupled[group]      = 0;
  for (PetscInt k = 0; k < width; k++) {
    int32_t *columns       = triangle->columns[*numListed];
    int      isConsecutive = 1;

    for (int i = 0; i < LANES; i++) {
      columns[i] = (int32_t)(k < runs[i].count ? rows.column[runs[i].begin + k] : padding);
      isConsecutive &= columns[i] == columns[0] + i;
      if (k < runs[i].count && columns[i] / LANES == group) triangle->isCoupled[group] = 1;
    }
    triangle->where[triangle->firstSlice[group] + k] = isConsecutive ? columns[0] : -1 - (*numListed)++;
  }
}

/* A group is no wider than its longest row. Pages beyond what is needed stay untouched, and cost nothing. */
static PetscInt64 BoundSlices(Rows rows, PetscInt numRows)
{
  PetscInt64 total = 0;

  for (PetscInt first = 0; first < numRows; first += LANES) {
    PetscInt width = 0;

    for (PetscInt i = first; i < PetscMin(first + LANES, numRows); i++) width = PetscMax(width, rows.start[i + 1] - rows.start[i]);
    total += width;
  }
  return total;
}

PetscErrorCode TriangleCreate(Rows rows, PetscInt numRows, PetscInt side, Triangle *triangle)
{
  const PetscInt   numGroups = (numRows + LANES - 1) / LANES;
  const PetscInt64 most      = BoundSlices(rows, numRows);
  int32_t          numListed = 0, (*listed)[LANES];

  PetscFunctionBegin;
  PetscCheck(most < INT32_MAX / LANES * LANES && (PetscInt64)numRows < INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "-pc_type specfas takes no more than 2^31 rows on a rank; use more ranks");
  *triangle = (Triangle){.numRows = numRows, .side = side};
  PetscCall(PetscMalloc3(numGroups + 1, &triangle->firstSlice, numGroups, &triangle->isCoupled, most, &triangle->where));
  PetscCall(MallocLarge(most, &listed));
  triangle->columns       = listed;
  triangle->firstSlice[0] = 0;
  for (PetscInt group = 0; group < numGroups; group++) ListGroup(triangle, rows, group, &numListed);
  PetscCall(MallocLarge(numListed, &triangle->columns));
  PetscCall(PetscArraycpy(triangle->columns, listed, numListed));
  PetscCall(PetscFree(listed));
  PetscCall(CallocLarge(numGroups * LANES, &triangle->chain));
  PetscCall(CallocLarge(triangle->firstSlice[numGroups], &triangle->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TriangleDestroy(Triangle *triangle)
{
  PetscFunctionBegin;
  PetscCall(PetscFree3(triangle->firstSlice, triangle->isCoupled, triangle->where));
  PetscCall(PetscFree(triangle->columns));
  PetscCall(PetscFree(triangle->chain));
  PetscCall(PetscFree(triangle->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
