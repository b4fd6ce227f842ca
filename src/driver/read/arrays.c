/* The arrays of a cell file, and the keywords that list their values. */
#include "deck.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const *CellFileArrayNames(const CellFile *file)
{
  static const char *const permeability[] = {"PERMX",  "PERMY",  "PERMZ",  "ACTNUM", "NTG", "MULTX", "MULTY", "MULTZ",
                                             "MULTX-", "MULTY-", "MULTZ-", "DX",     "DY",  "DZ",    "TOPS",  NULL};
  static const char *const active[]       = {"ACTNUM", NULL};
  static const char *const numbers[]      = {"SATNUM", NULL};

  if (file->kind == CELL_FILE_NUMBERS) return numbers;
  return file->kind == CELL_FILE_ACTIVE ? active : permeability;
}

size_t CellFileCountCells(const CellFile *file)
{
  return file->shape[0] * file->shape[1] * file->shape[2];
}

bool CellFileAllocate(Reader *reader, CellFile *file, int array)
{
  file->arrays[array] = calloc(CellFileCountCells(file), sizeof(double));
  return file->arrays[array] || ReaderFail(reader, "%zu values do not fit in memory", CellFileCountCells(file));
}

bool CellFileRefuseItem(Reader *reader, const Scanner *scanner)
{
  const Token *token = &scanner->token;

  return ScannerFail(scanner, reader, TOKEN_FORMAT " is not a number%s", TOKEN_ARGUMENTS(*token),
                     memchr(token->text, ',', (size_t)token->length) ? "; write a decimal point, not a decimal comma" : "");
}

bool CellFileSetShape(Reader *reader, const Scanner *scanner, int dim, const double shape[3], CellFile *file)
{
  bool isSame = true, isWhole = true;

  for (int axis = 0; axis < 3; axis++) {
    isSame  = isSame && shape[axis] == (double)file->shape[axis];
    isWhole = isWhole && shape[axis] >= 1 && shape[axis] == floor(shape[axis]);
  }
  if (file->shape[0])
    return isSame || ScannerFail(scanner, reader, "the file is for a grid of %.15g x %.15g x %.15g cells, not %zu x %zu x %zu", shape[0],
                                 shape[1], shape[2], file->shape[0], file->shape[1], file->shape[2]);
  if (!isWhole || !(shape[0] * shape[1] * shape[2] <= (double)file->maxCells))
    return ScannerFail(scanner, reader, "a grid of %.15g x %.15g x %.15g cells is %s", shape[0], shape[1], shape[2],
                       isWhole ? "too large for this machine" : "not possible");
  for (int axis = 0; axis < 3; axis++) file->shape[axis] = (size_t)shape[axis];
  file->dim = dim;
  return true;
}

bool CellFileRequireShape(Reader *reader, const char *path, const CellFile *file)
{
  return file->shape[0] || ReaderFail(reader, "%s does not begin with the size of its grid; give -grid_cells", path);
}

DeckBox DeckWholeGrid(const Deck *deck)
{
  return (DeckBox){{0, 0, 0}, {deck->file->shape[0], deck->file->shape[1], deck->file->shape[2]}};
}

size_t DeckBoxCountCells(const DeckBox *box)
{
  return (box->upper[0] - box->lower[0]) * (box->upper[1] - box->lower[1]) * (box->upper[2] - box->lower[2]);
}

size_t DeckBoxCell(const Deck *deck, const DeckBox *box, size_t position)
{
  const size_t *shape = deck->file->shape, nx = box->upper[0] - box->lower[0], ny = box->upper[1] - box->lower[1];

  if (nx == shape[0] && ny == shape[1]) return box->lower[2] * nx * ny + position;
  return box->lower[0] + position % nx +
         shape[0] * (box->lower[1] + position / nx % ny + shape[1] * (box->lower[2] + position / (nx * ny)));
}

/* Readies an array for a change within the box. As in Eclipse, a cell is active until it is said not to be. */
bool DeckPrepareArray(Deck *deck, int array, const DeckBox *box)
{
  CellFile    *file     = deck->file;
  const size_t numCells = CellFileCountCells(file);

  if (!CellFileRequireShape(deck->reader, deck->scanner->path, file)) return false;
  deck->cellsTouched += (double)DeckBoxCountCells(box);
  if (deck->cellsTouched > DECK_MAX_PASSES * (double)numCells)
    return ScannerFail(deck->scanner, deck->reader, "the keywords pass over the grid more than %d times", DECK_MAX_PASSES);
  if (file->arrays[array]) return true;
  if (!CellFileAllocate(deck->reader, file, array)) return false;
  for (size_t c = 0; c < numCells; c++)
    file->arrays[array][c] = file->kind == CELL_FILE_ACTIVE || (array >= ARRAY_ACTNUM && array < ARRAY_DX) ? 1 : NAN;
  return true;
}

static bool RefuseCount(Deck *deck, const char *name, double count, const char *remark)
{
  const DeckBox *box = &deck->box;

  if (deck->scanner->decimalCommaLine && count > (double)DeckBoxCountCells(box))
    return ScannerRefuseDecimalComma(deck->scanner, deck->reader);
  return ScannerFail(deck->scanner, deck->reader, "%s: expected %zu values for %zu x %zu x %zu cells, found %.15g%s", name,
                     DeckBoxCountCells(box), box->upper[0] - box->lower[0], box->upper[1] - box->lower[1], box->upper[2] - box->lower[2],
                     count, remark);
}

/* The last slash of a file may be missing, unless its last number could be cut short. */
static bool EndArray(Deck *deck, int array, double count)
{
  const Token    *token    = &deck->scanner->token;
  const CellFile *file     = deck->file;
  const char     *name     = CellFileArrayNames(file)[array];
  const bool      complete = count == (double)DeckBoxCountCells(&deck->box);

  /* As OPM has it, permeabilities and sizes may be given for the top layer alone. */
  if (token->type == TOKEN_SLASH && !complete && file->kind == CELL_FILE_PERMEABILITY && (array <= ARRAY_KZ || array >= ARRAY_DX) &&
      DeckBoxCountCells(&deck->box) == CellFileCountCells(file) && count == (double)(file->shape[0] * file->shape[1])) {
    if (array <= ARRAY_KZ) ReaderNotice(deck->reader, "%s is given for the top layer alone, and is repeated below it", name);
    for (size_t c = (size_t)count; array != ARRAY_TOPS && c < CellFileCountCells(file); c++) {
      if (isnan(file->arrays[array][c])) file->arrays[array][c] = file->arrays[array][c - (size_t)count];
    }
    return DeckAdvance(deck);
  }

  if (token->type == TOKEN_SLASH) return complete ? DeckAdvance(deck) : RefuseCount(deck, name, count, "");
  if (token->type == TOKEN_END) return (complete && token->startsLine) || RefuseCount(deck, name, count, " and no closing slash");
  if (complete)
    return ScannerFail(deck->scanner, deck->reader, "%s has no closing slash before " TOKEN_FORMAT, name, TOKEN_ARGUMENTS(*token));
  if (token->startsLine && TokenFind(token, CellFileArrayNames(deck->file)) >= 0)
    return RefuseCount(deck, name, count, " and no closing slash");
  return CellFileRefuseItem(deck->reader, deck->scanner);
}

bool DeckReadArray(Deck *deck, int array)
{
  const double expected = (double)DeckBoxCountCells(&deck->box);
  double       count    = 0;

  deck->scanner->decimalCommaLine = 0;
  if (!DeckPrepareArray(deck, array, &deck->box)) return false;
  for (;;) {
    const Token *token;
    double       first = count;

    if (!DeckAdvance(deck)) return false;
    token = &deck->scanner->token;
    if (token->type != TOKEN_NUMBER && token->type != TOKEN_DEFAULT) return EndArray(deck, array, count);
    count += token->repeat;
    if (token->type == TOKEN_DEFAULT || count > expected) continue;
    for (size_t position = (size_t)first; position < (size_t)count; position++)
      deck->file->arrays[array][DeckBoxCell(deck, &deck->box, position)] = token->value;
  }
}

bool DeckReadSizes(Deck *deck, int axis)
{
  const DeckBox whole = DeckWholeGrid(deck);
  const size_t *shape = deck->file->shape, stride = CellFileStride(deck->file, axis);
  const Token  *token;
  double       *sizes;
  size_t        count = 0;

  if (!DeckPrepareArray(deck, ARRAY_DX + axis, &whole)) return false;
  sizes = deck->file->arrays[ARRAY_DX + axis];
  while (true) {
    if (!DeckAdvance(deck)) return false;
    token = &deck->scanner->token;
    if (token->type != TOKEN_NUMBER || token->repeat > (double)(shape[axis] - count)) break;
    for (size_t i = 0; i < (size_t)token->repeat; i++) sizes[count++ * stride] = token->value;
  }
  if (token->type != TOKEN_SLASH || count != shape[axis])
    return ScannerFail(deck->scanner, deck->reader, "D%cV: expected %zu sizes and a slash", "XYZ"[axis], shape[axis]);
  for (size_t c = 0; c < CellFileCountCells(deck->file); c++) sizes[c] = sizes[CellFileIndex(deck->file, c, axis) * stride];
  return DeckAdvance(deck);
}
