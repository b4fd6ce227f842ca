/* libFuzzer's target for the readers of cell files, kappa tables and Eclipse cases.

   An input holds the files "main", "a" and "b", parted by the byte 0x1C. They exist only in memory, and no other can be opened, so
   that an INCLUDE never reaches the disk. Each input is read as every kind of file. */
#include "../../src/driver/read/cellfile.h"
#include "../../src/driver/read/eclipse.h"
#include "../../src/driver/read/table.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { NUM_FILES = 3, FILE_SEPARATOR = 0x1C };

static struct {
  const uint8_t *bytes;
  size_t         size;
} files[NUM_FILES];

static FILE *Open(const char *path)
{
  static const char *const names[NUM_FILES] = {"main", "a", "b"};

  for (int f = 0; f < NUM_FILES; f++) {
    if (files[f].bytes && !strcmp(path, names[f])) return fmemopen((void *)files[f].bytes, files[f].size, "r");
  }
  errno = ENOENT;
  return NULL;
}

static void Require(bool condition)
{
  if (!condition) abort();
}

static void CheckCellFile(CellFile file)
{
  Reader reader = {.open = Open};

  if (CellFileRead(&reader, "main", &file)) {
    Require(file.arrays[0]);
    Require(file.kind == CELL_FILE_PERMEABILITY || (!file.arrays[1] && !file.arrays[2]));
    Require(file.dim == 2 || file.arrays[2] || !file.arrays[1]);
  } else Require(reader.error[0]);
  CellFileFree(&file);
}

static void CheckTable(void)
{
  Reader reader = {.open = Open};
  Table  table  = {0};

  if (TableRead(&reader, "main", &table)) {
    Require(table.numRows >= 2);
    for (size_t row = 0; row < table.numRows; row++) {
      Require(isfinite(table.head[row]) && isfinite(table.kappa[row]) && table.kappa[row] >= 0);
      Require(!row || table.head[row] > table.head[row - 1]);
    }
  } else Require(reader.error[0]);
  TableFree(&table);
}

static void CheckEclipseCase(void)
{
  Reader      reader = {.open = Open};
  EclipseCase model  = {0};
  double      corners[8][3];

  if (EclipseCaseRead(&reader, "main", "a", &model)) {
    Require(model.numActive > 0 && model.arrays[ECL_TRANZ].count == model.numActive);
    EclipseCaseGetCorners(&model, model.shape[0] * model.shape[1] * model.shape[2] - 1, corners);
    Require(isfinite(corners[7][2]));
  } else Require(reader.error[0]);
  EclipseCaseFree(&model);
}

/* Wherever both read the same digits, the fast conversion must round as the C library does. */
static void CheckNumber(const uint8_t *data, size_t size)
{
  char   text[64] = "", *libraryEnd;
  double value, expected;

  memcpy(text, data, size < sizeof(text) ? size : sizeof(text) - 1);
  expected = strtod(text, &libraryEnd);
  if (libraryEnd != text && TextParseNumber(text, &value) == libraryEnd) Require(value == expected || (isnan(value) && isnan(expected)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  CheckNumber(data, size);
  for (int f = 0; f < NUM_FILES; f++) {
    const uint8_t *separator = data ? memchr(data, FILE_SEPARATOR, size) : NULL;

    files[f].bytes = data;
    files[f].size  = separator ? (size_t)(separator - data) : size;
    size -= separator ? files[f].size + 1 : size;
    data = separator ? separator + 1 : NULL;
  }
  CheckCellFile((CellFile){.kind = CELL_FILE_PERMEABILITY, .dim = 3, .shape = {3, 2, 2}});
  CheckCellFile((CellFile){.kind = CELL_FILE_PERMEABILITY, .dim = 2, .shape = {3, 2, 1}});
  CheckCellFile((CellFile){.kind = CELL_FILE_PERMEABILITY, .maxCells = 100});
  CheckCellFile((CellFile){.kind = CELL_FILE_ACTIVE, .dim = 3, .shape = {3, 2, 2}});
  CheckCellFile((CellFile){.kind = CELL_FILE_NUMBERS, .dim = 2, .shape = {6, 1, 1}, .isMesh = true});
  CheckEclipseCase();
  CheckTable();
  return 0;
}
