/* A cell file that is an ESRI ASCII raster. Its rows run from north to south, and a cell without data is inactive. */
#include "deck.h"

#include <math.h>

enum { NCOLS, NROWS, XLLCORNER, YLLCORNER, XLLCENTER, YLLCENTER, CELLSIZE, DX, DY, NODATA, NUM_KEYS };
static const char *const keys[] = {"ncols",    "nrows", "xllcorner", "yllcorner",    "xllcenter", "yllcenter",
                                   "cellsize", "dx",    "dy",        "nodata_value", NULL};

bool RasterRecognize(const Scanner *scanner)
{
  return TokenIs(&scanner->token, keys[NCOLS]) || TokenIs(&scanner->token, keys[NROWS]);
}

static bool ReadHeader(Reader *reader, Scanner *scanner, double header[NUM_KEYS])
{
  for (int key = 0; key < NUM_KEYS; key++) header[key] = NAN;
  for (int key; (key = TokenFind(&scanner->token, keys)) >= 0; ScannerAdvance(scanner)) {
    ScannerAdvance(scanner);
    if (scanner->token.type != TOKEN_NUMBER) return CellFileRefuseItem(reader, scanner);
    if (scanner->decimalCommaLine) return ScannerRefuseDecimalComma(scanner, reader);
    header[key] = scanner->token.value;
  }
  return true;
}

static bool SetGeometry(Reader *reader, const double header[NUM_KEYS], CellFile *file)
{
  for (int axis = 0; axis < 2; axis++) {
    const double size = isnan(header[CELLSIZE]) ? header[DX + axis] : header[CELLSIZE];

    if (isnan(size)) continue;
    if (!CellFileAllocate(reader, file, ARRAY_DX + axis)) return false;
    for (size_t c = 0; c < CellFileCountCells(file); c++) file->arrays[ARRAY_DX + axis][c] = size;
    file->origin[axis] = isnan(header[XLLCORNER + axis]) ? header[XLLCENTER + axis] - size / 2 : header[XLLCORNER + axis];
    if (!isfinite(file->origin[axis])) file->origin[axis] = 0;
  }
  return true;
}

bool RasterRead(Reader *reader, Scanner *scanner, CellFile *file)
{
  const bool isPermeability = file->kind == CELL_FILE_PERMEABILITY;
  double     header[NUM_KEYS];
  size_t     count = 0;

  if (!ReadHeader(reader, scanner, header)) return false;
  if (!CellFileSetShape(reader, scanner, 2, (double[]){header[NCOLS], header[NROWS], 1}, file) || !CellFileAllocate(reader, file, 0))
    return false;
  if (isPermeability && !(CellFileAllocate(reader, file, ARRAY_ACTNUM) && SetGeometry(reader, header, file))) return false;
  for (; scanner->token.type != TOKEN_END; ScannerAdvance(scanner), count++) {
    if (scanner->token.type != TOKEN_NUMBER || scanner->token.repeat != 1) return CellFileRefuseItem(reader, scanner);
    if (count >= CellFileCountCells(file)) continue;
    const size_t cell    = count % file->shape[0] + (file->shape[1] - 1 - count / file->shape[0]) * file->shape[0];
    const bool   hasData = scanner->token.value != header[NODATA] && !isnan(scanner->token.value);

    file->arrays[0][cell] = hasData ? scanner->token.value : 0;
    if (isPermeability) file->arrays[ARRAY_ACTNUM][cell] = hasData;
  }
  if (count == CellFileCountCells(file)) return true;
  if (scanner->decimalCommaLine) return ScannerRefuseDecimalComma(scanner, reader);
  return ReaderFail(reader, "%s: expected %zu values for a raster of %zu x %zu cells, found %zu", scanner->path, CellFileCountCells(file),
                    file->shape[0], file->shape[1], count);
}
