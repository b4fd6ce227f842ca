/* A cell file that is a table: its columns are chosen by their names, and its rows placed by their coordinates or indices. */
#include "deck.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Which column says where along each axis a row lies, and whether that runs against the file's order, whose layers go down. */
typedef struct {
  int  columns[3], cell;
  bool isReversed[3];
} Places;

static Places FindPlaces(const Columns *columns, const CellFile *file)
{
  const int depth = ColumnsFind(columns, NAMES("depth")), z = ColumnsFind(columns, NAMES("z", "zc", "zcoord", "elevation", "elev"));
  Places    places = {{ColumnsFind(columns, NAMES("x", "xc", "xcoord", "easting")),
                       ColumnsFind(columns, NAMES("y", "yc", "ycoord", "northing")), z >= 0 ? z : depth},
                      ColumnsFind(columns, NAMES("cell", "cellid", "cellindex", "id", "index")),
                      {false, false, z >= 0}};

  if (file->dim == 2 && places.columns[1] < 0)
    return (Places){{places.columns[0], places.columns[2], -1}, places.cell, {false, z < 0, false}};
  if (places.columns[0] >= 0 || ColumnsFind(columns, NAMES("i", "ix")) < 0) return places;
  places =
      (Places){{ColumnsFind(columns, NAMES("i", "ix")), ColumnsFind(columns, NAMES("j", "iy")), ColumnsFind(columns, NAMES("layer", "iz"))},
               -1,
               {false}};
  if (places.columns[2] < 0 && columns->count > 3) places.columns[2] = ColumnsFind(columns, NAMES("k"));
  return places;
}

static bool IsPlace(const Places *places, int column)
{
  return column == places->cell || column == places->columns[0] || column == places->columns[1] || column == places->columns[2];
}

/* A table with one column besides its places needs no particular name for it. */
static void FindValues(const Columns *columns, const CellFile *file, const Places *places, int values[3])
{
  int numOthers = 0, other = -1;

  values[1] = values[2] = -1;
  if (file->kind == CELL_FILE_PERMEABILITY) {
    values[0] = ColumnsFind(columns, NAMES("kx", "kxx", "permx", "kh", "perm", "permeability", "ks", "ksat", "k0", "conductivity",
                                           "hydraulicconductivity", "k"));
    values[1] = ColumnsFind(columns, NAMES("ky", "kyy", "permy"));
    values[2] = ColumnsFind(columns, NAMES("kz", "kzz", "permz", "kv"));
  } else if (file->kind == CELL_FILE_ACTIVE) values[0] = ColumnsFind(columns, NAMES("actnum", "active", "ibound"));
  else values[0] = ColumnsFind(columns, NAMES("region", "material", "satnum", "zone", "facies", "soil"));
  if (values[0] >= 0 && IsPlace(places, values[0])) values[0] = -1;
  /* A section's vertical is its second axis. */
  if (file->dim == 2 && values[1] < 0) {
    values[1] = values[2];
    values[2] = -1;
  }
  for (int c = 0; c < columns->count; c++) {
    if (IsPlace(places, c)) continue;
    numOthers++;
    other = c;
  }
  if (values[0] < 0 && numOthers == 1) values[0] = other;
}

bool CellTableRecognize(const Columns *columns, const CellFile *file)
{
  const Places places = FindPlaces(columns, file);
  int          values[3];

  FindValues(columns, file, &places, values);
  return columns->isGslib || values[0] >= 0 || places.columns[0] >= 0 || places.cell >= 0 ||
         (columns->numRows == CellFileCountCells(file) && columns->numRows > 1);
}

static int Compare(const void *a, const void *b)
{
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Keeps one of each run of sorted values that differ only by the rounding of their print. */
static size_t KeepDistinct(size_t n, double sorted[])
{
  const double slack = 1e-7 * (sorted[n - 1] - sorted[0]);
  size_t       count = 1;

  for (size_t i = 1; i < n; i++) {
    if (sorted[i] - sorted[count - 1] > slack) sorted[count++] = sorted[i];
  }
  return count;
}

static size_t FindLast(size_t count, const double sorted[], double value)
{
  size_t low = 0;

  for (size_t high = count; high - low > 1;) {
    const size_t middle = (low + high) / 2;

    if (sorted[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/* Adds stride times each row's rank among the column's distinct values, of which there must be size. */
static bool AddRanks(Reader *reader, const Columns *columns, int column, bool isReversed, size_t size, size_t stride, size_t cellOf[])
{
  const size_t n      = columns->numRows;
  double      *values = ColumnsRead(reader, columns, column), *sorted = values ? malloc(n * sizeof(double)) : NULL;
  size_t       count    = 0;
  bool         isFinite = true;

  for (size_t row = 0; sorted && row < n; row++) isFinite = isFinite && isfinite(sorted[row] = values[row]);
  if (sorted && isFinite) {
    qsort(sorted, n, sizeof(double), Compare);
    count = KeepDistinct(n, sorted);
  }
  for (size_t row = 0; sorted && count == size && row < n; row++) {
    const size_t rank = FindLast(count, sorted, values[row]);

    cellOf[row] += stride * (isReversed ? size - 1 - rank : rank);
  }
  if (values && count != size)
    ReaderSetError(reader, "%s: the column %s has %zu different finite values, but there are %zu cells that way", columns->path,
                   columns->names[column], count, size);
  free(values);
  free(sorted);
  return count == size;
}

static bool PlaceRows(Reader *reader, const Columns *columns, const Places *places, const CellFile *file, size_t cellOf[])
{
  const size_t n = columns->numRows, layer = file->shape[0] * file->shape[1];
  const bool   hasAxes = places->columns[0] >= 0 || places->columns[1] >= 0 || places->columns[2] >= 0;

  if (places->cell >= 0 && (!hasAxes || file->isMesh)) return AddRanks(reader, columns, places->cell, false, n, 1, cellOf);
  if (hasAxes && file->isMesh)
    return ReaderFail(reader, "%s places its rows by coordinates, which only a grid can follow; give a column named cell", columns->path);
  /* GSLIB's layers go up. */
  for (size_t row = 0; !hasAxes && row < n; row++)
    cellOf[row] = columns->isGslib ? row % layer + (file->shape[2] - 1 - row / layer) * layer : row;
  for (size_t axis = 0, stride = 1; hasAxes && axis < 3; stride *= file->shape[axis++]) {
    if (places->columns[axis] < 0 && file->shape[axis] > 1)
      return ReaderFail(reader, "%s has coordinates, but none for %c", columns->path, "xyz"[axis]);
    if (places->columns[axis] >= 0 &&
        !AddRanks(reader, columns, places->columns[axis], places->isReversed[axis], file->shape[axis], stride, cellOf))
      return false;
  }
  return true;
}

static bool FillArray(Reader *reader, const Columns *columns, int column, const size_t cellOf[], CellFile *file, int array)
{
  double *values = ColumnsRead(reader, columns, column);
  char   *isSeen = calloc(columns->numRows, 1);
  bool    read   = values && isSeen && CellFileAllocate(reader, file, array);

  for (size_t row = 0; read && row < columns->numRows; row++) {
    if (isSeen[cellOf[row]]++) read = ReaderFail(reader, "%s: row %zu is for the same cell as an earlier one", columns->path, row + 1);
    file->arrays[array][cellOf[row]] = values[row];
  }
  free(values);
  free(isSeen);
  return read;
}

static bool CheckTable(Reader *reader, const Columns *columns, const CellFile *file, int column)
{
  const char *wanted =
      file->kind == CELL_FILE_PERMEABILITY ? "k, or kx, ky and kz" : (file->kind == CELL_FILE_ACTIVE ? "actnum" : "region");

  if (column < 0)
    return ReaderFail(reader, "%s has %d columns, but none that is named %s; units must be in brackets", columns->path, columns->count,
                      wanted);
  if (!strncmp(columns->names[column], "ln", 2) || !strncmp(columns->names[column], "log", 3))
    return ReaderFail(reader, "%s: the column %s holds logarithms; give the values themselves", columns->path, columns->names[column]);
  if (columns->numRows == CellFileCountCells(file)) return true;
  return ReaderFail(reader, "%s: expected %zu rows for a grid of %zu x %zu x %zu cells, found %zu", columns->path, CellFileCountCells(file),
                    file->shape[0], file->shape[1], file->shape[2], columns->numRows);
}

bool CellTableRead(Reader *reader, const Columns *columns, CellFile *file)
{
  const Places places = FindPlaces(columns, file);
  const int    active = file->kind == CELL_FILE_PERMEABILITY ? ColumnsFind(columns, NAMES("actnum", "active")) : -1;
  int          values[3];
  size_t      *cellOf;
  bool         read;

  FindValues(columns, file, &places, values);
  if (!CheckTable(reader, columns, file, values[0])) return false;
  cellOf = calloc(columns->numRows, sizeof(size_t));
  read   = cellOf ? PlaceRows(reader, columns, &places, file, cellOf) : ReaderFail(reader, "%s does not fit in memory", columns->path);
  for (int a = 0; read && a < 3; a++) read = values[a] < 0 || FillArray(reader, columns, values[a], cellOf, file, a);
  if (read && active >= 0) read = FillArray(reader, columns, active, cellOf, file, ARRAY_ACTNUM);
  for (int c = 0; read && c < columns->count; c++) {
    if (!IsPlace(&places, c) && c != values[0] && c != values[1] && c != values[2] && c != active)
      ReaderNotice(reader, "the column %s is passed over", columns->names[c]);
  }
  free(cellOf);
  return read;
}
