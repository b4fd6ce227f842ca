#include "cellfile.h"
#include "deck.h"

#include <stdlib.h>
#include <string.h>

void CellFileFree(CellFile *file)
{
  for (int a = 0; a < NUM_ARRAYS; a++) {
    free(file->arrays[a]);
    file->arrays[a] = NULL;
  }
}

/* Stores as many numbers as the arrays hold, and counts them all. */
static bool ReadNumbers(Reader *reader, Scanner *scanner, CellFile *file, double *count, bool *hasSlash)
{
  const Token *token    = &scanner->token;
  const size_t numCells = CellFileCountCells(file);
  const int    room     = file->kind == CELL_FILE_PERMEABILITY ? 3 : 1;
  size_t       cell     = 0;
  int          array    = 0;

  for (; token->type != TOKEN_END; ScannerAdvance(scanner)) {
    if (token->type == TOKEN_SLASH) {
      *hasSlash = true;
      continue;
    }
    if (token->type != TOKEN_NUMBER) return CellFileRefuseItem(reader, scanner);
    *count += token->repeat;
    if (*count > room * (double)numCells) continue;
    for (size_t copies = (size_t)token->repeat; copies; copies--) {
      if (!cell && !CellFileAllocate(reader, file, array)) return false;
      file->arrays[array][cell] = token->value;
      if (++cell < numCells) continue;
      cell = 0;
      array++;
    }
  }
  return true;
}

static bool CheckCount(Reader *reader, const Scanner *scanner, const CellFile *file, double count, size_t titleLines, const Token *first)
{
  const double numCells   = (double)CellFileCountCells(file);
  const bool   several    = file->kind == CELL_FILE_PERMEABILITY;
  char         others[80] = "", title[160] = "";

  if (count == numCells) return true;
  if (scanner->decimalCommaLine) return ScannerRefuseDecimalComma(scanner, reader);
  if (several && count == 3 * numCells) return true;
  if (several && count == 2 * numCells && file->dim == 2) {
    ReaderNotice(reader, "it holds two values a cell, taken as all kx and then all ky");
    return true;
  }
  if (several) (void)snprintf(others, sizeof(others), " (or %.0f for kx, ky and kz in turn)", 3 * numCells);
  if (titleLines)
    (void)snprintf(title, sizeof(title), " below %zu line%s of text; " TOKEN_FORMAT " on line %zu is not a number", titleLines,
                   titleLines > 1 ? "s" : "", TOKEN_ARGUMENTS(*first), first->line);
  return ReaderFail(reader, "%s%s: expected %.0f values%s for a grid of %zu x %zu x %zu cells, found %.15g%s", scanner->path,
                    count || titleLines ? "" : " is empty", numCells, others, file->shape[0], file->shape[1], file->shape[2], count, title);
}

static bool ReadBare(Reader *reader, Scanner *scanner, CellFile *file)
{
  Scanner     top        = *scanner;
  const Token title      = top.token;
  size_t      titleLines = 0;
  double      count      = 0;
  bool        hasSlash   = false;

  for (; ScannerIsAtTitle(*scanner); titleLines++) {
    scanner->decimalCommaLine = 0;
    ScannerSkipLine(scanner);
  }
  if (!ReadNumbers(reader, scanner, file, &count, &hasSlash)) return false;
  ScannerAdvance(&top);
  if (hasSlash && TokenIsKeyword(&title) && top.token.type != TOKEN_WORD)
    return ReaderFail(reader, "%s holds the keyword " TOKEN_FORMAT " but no %s", top.path, TOKEN_ARGUMENTS(title),
                      CellFileArrayNames(file)[0]);
  return CheckCount(reader, scanner, file, count, titleLines, &title);
}

/* A file that stops after PERMY is more likely cut short than meant so. */
static bool CheckArrays(Reader *reader, const char *path, const CellFile *file)
{
  if (!file->arrays[0])
    return ReaderFail(reader, "%s gives no %s: expected %zu values, found 0", path, CellFileArrayNames(file)[0], CellFileCountCells(file));
  if (file->dim == 3 && file->arrays[1] && !file->arrays[2])
    return ReaderFail(reader, "%s gives PERMX and PERMY but no PERMZ; give PERMX alone, or all three", path);
  if (file->arrays[2] && !file->arrays[1]) ReaderNotice(reader, "it gives no PERMY, so ky = kx");
  return true;
}

/* A slash at the end of a line, or before a comment, marks a deck. */
static bool EndsRecords(const char *text)
{
  while ((text = strchr(text, '/'))) {
    text += 1 + strspn(text + 1, " \t");
    if (!*text || *text == '\n' || *text == '-') return true;
  }
  return false;
}

bool CellFileRead(Reader *reader, const char *path, CellFile *file)
{
  char   *text = TextLoad(reader, path);
  Scanner scanner;
  Columns columns;
  bool    read;

  if (!text) return false;
  ScannerStart(&scanner, path, text);
  if (RasterRecognize(&scanner)) read = RasterRead(reader, &scanner, file);
  else if (file->shape[0] && ColumnsRecognize(path, text, &columns) && CellTableRecognize(&columns, file) && !EndsRecords(columns.body))
    read = CellTableRead(reader, &columns, file);
  else if (DeckRecognize(scanner)) read = DeckRead(reader, &scanner, file);
  else read = CellFileRequireShape(reader, path, file) && ReadBare(reader, &scanner, file);
  free(text);
  return read && CheckArrays(reader, path, file);
}
