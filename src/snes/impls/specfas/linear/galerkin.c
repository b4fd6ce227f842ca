#include "linear/galerkin.h"
#include "base/memory.h"

/* The fine rows of each aggregate. */
typedef struct {
  PetscInt  count;
  PetscInt *start, *row;
} Members;

static PetscErrorCode MembersCreate(PetscInt numRows, const PetscInt aggregateOf[], PetscInt count, Members *members)
{
  PetscFunctionBegin;
  members->count = count;
  PetscCall(PetscCalloc1(count + 2, &members->start));
  PetscCall(MallocLarge(numRows, &members->row));
  for (PetscInt i = 0; i < numRows; i++) {
    if (aggregateOf[i] >= 0) members->start[aggregateOf[i] + 2]++;
  }
  for (PetscInt a = 0; a < count; a++) members->start[a + 2] += members->start[a + 1];
  for (PetscInt i = 0; i < numRows; i++) {
    if (aggregateOf[i] >= 0) members->row[members->start[aggregateOf[i] + 1]++] = i;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists one coarse row from product->start[a] on. place is by coarse column, from -1, and holds its latest slot. */
static void ListRow(Rows fine, const Members *members, PetscInt a, const PetscInt columnOf[], PetscInt place[], ProductRows *product)
{
  const PetscInt first  = product->start[a];
  PetscInt      *column = product->column, end = first;

  for (PetscInt m = members->start[a]; m < members->start[a + 1]; m++) {
    for (PetscInt k = fine.start[members->row[m]], last = fine.start[members->row[m] + 1]; k < last; k++) {
      const PetscInt b = columnOf[fine.column[k]];

      column[end] = b;
      end += (b >= 0) & (place[b] <= first);
      place[b] = first + 1;
    }
  }
  for (PetscInt k = first + 1; k < end; k++) {
    const PetscInt b = column[k];
    PetscInt       to;

    for (to = k; to > first && column[to - 1] > b; to--) column[to] = column[to - 1];
    column[to] = b;
  }
  for (PetscInt k = first; k < end; k++) place[column[k]] = k + 1;
  place[-1] = 0;
  for (PetscInt m = members->start[a]; m < members->start[a + 1]; m++) {
    for (PetscInt k = fine.start[members->row[m]], last = fine.start[members->row[m] + 1]; k < last; k++) {
      product->slot[k] = place[columnOf[fine.column[k]]];
    }
  }
  product->start[a + 1] = end;
}

/* columnOf is by fine column: the coarse one, or -1. */
static PetscErrorCode ProductRowsCreate(Rows fine, PetscInt numRows, const Members *members, const PetscInt columnOf[], PetscInt numColumns,
                                        ProductRows *product, Rows *coarse)
{
  const PetscInt numEntries = fine.start[numRows];
  PetscInt      *place;

  PetscFunctionBegin;
  PetscCall(MallocLarge(members->count + 1, &product->start));
  PetscCall(MallocLarge(numEntries + 1, &product->column));
  PetscCall(MallocLarge(numEntries, &product->slot));
  if (members->start[members->count] < numRows) PetscCall(PetscArrayzero(product->slot, numEntries));
  PetscCall(PetscCalloc1(numColumns + 1, &place));
  product->start[0] = 0;
  for (PetscInt a = 0; a < members->count; a++) ListRow(fine, members, a, columnOf, place + 1, product);
  PetscCall(PetscFree(place));
  PetscCall(MallocLarge(product->start[members->count] + 1, &product->value));
  *coarse = (Rows){product->start, product->column, product->value + 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the coarse ghosts, and gives each fine ghost its own among them, or -1. */
static PetscErrorCode FindGhosts(const Sparse *fine, PetscSF ghosts, const PetscInt aggregateOf[], PetscInt ghostOf[], Galerkin *product)
{
  Sparse   *coarse = &product->coarse;
  PetscInt *global;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(fine->numRows, &global));
  for (PetscInt i = 0; i < fine->numRows; i++) global[i] = aggregateOf[i] < 0 ? -1 : coarse->firstRow + aggregateOf[i];
  PetscCall(PetscSFBcastBegin(ghosts, MPIU_INT, global, ghostOf, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(ghosts, MPIU_INT, global, ghostOf, MPI_REPLACE));
  PetscCall(PetscFree(global));
  PetscCall(PetscMalloc1(fine->numGhosts, &product->ghostRow));
  for (PetscInt g = 0; g < fine->numGhosts; g++) {
    if (ghostOf[g] >= 0) product->ghostRow[coarse->numGhosts++] = ghostOf[g];
  }
  PetscCall(PetscSortRemoveDupsInt(&coarse->numGhosts, product->ghostRow));
  for (PetscInt g = 0; g < fine->numGhosts; g++) {
    if (ghostOf[g] >= 0) PetscCall(PetscFindInt(ghostOf[g], coarse->numGhosts, product->ghostRow, &ghostOf[g]));
  }
  coarse->ghostRow = product->ghostRow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GalerkinCreate(const Sparse *fine, PetscSF ghosts, const PetscInt aggregateOf[], PetscInt numAggregates, Galerkin *product)
{
  Sparse   *coarse = &product->coarse;
  Members   members;
  PetscInt *ghostOf;

  PetscFunctionBegin;
  *product = (Galerkin){.coarse = {.comm = fine->comm, .numRows = numAggregates}};
  PetscCallMPI(MPI_Scan(&numAggregates, &coarse->firstRow, 1, MPIU_INT, MPI_SUM, fine->comm));
  PetscCallMPI(MPI_Allreduce(&numAggregates, &coarse->numGlobalRows, 1, MPIU_INT, MPI_SUM, fine->comm));
  coarse->firstRow -= numAggregates;
  PetscCall(MembersCreate(fine->numRows, aggregateOf, numAggregates, &members));
  PetscCall(ProductRowsCreate(fine->own, fine->numRows, &members, aggregateOf, numAggregates, &product->own, &coarse->own));
  PetscCall(PetscMalloc1(fine->numGhosts, &ghostOf));
  if (ghosts) PetscCall(FindGhosts(fine, ghosts, aggregateOf, ghostOf, product));
  if (coarse->numGhosts) {
    PetscCall(ProductRowsCreate(fine->border, fine->numRows, &members, ghostOf, coarse->numGhosts, &product->border, &coarse->border));
  }
  PetscCall(PetscFree(ghostOf));
  PetscCall(PetscFree(members.start));
  PetscCall(PetscFree(members.row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProductRowsDestroy(ProductRows *product)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(product->start));
  PetscCall(PetscFree(product->column));
  PetscCall(PetscFree(product->value));
  PetscCall(PetscFree(product->slot));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GalerkinDestroy(Galerkin *product)
{
  PetscFunctionBegin;
  PetscCall(ProductRowsDestroy(&product->own));
  PetscCall(ProductRowsDestroy(&product->border));
  PetscCall(PetscFree(product->ghostRow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddUp(Rows fine, PetscInt numFineRows, PetscInt numRows, ProductRows *product)
{
  PetscFunctionBegin;
  if (!product->start) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(product->value, product->start[numRows] + 1));
  for (PetscInt k = 0; k < fine.start[numFineRows]; k++) product->value[product->slot[k]] += fine.value[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GalerkinSetValues(const Sparse *fine, Galerkin *product)
{
  PetscFunctionBegin;
  PetscCall(AddUp(fine->own, fine->numRows, product->coarse.numRows, &product->own));
  PetscCall(AddUp(fine->border, fine->numRows, product->coarse.numRows, &product->border));
  PetscFunctionReturn(PETSC_SUCCESS);
}
