/* The keywords of a deck that hold records: BOX, DIMENS, and the operations on arrays. */
#include "deck.h"

#include <math.h>

enum { EQUALS, ADD, MULTIPLY, MINVALUE, MAXVALUE, COPY };
const char *const DeckOperationNames[] = {"EQUALS", "ADD", "MULTIPLY", "MINVALUE", "MAXVALUE", "COPY", NULL};

/* Reads the rest of a record and stops at its slash. An item that is defaulted or left out is NaN. */
static bool ReadItems(Deck *deck, const char *keyword, int numItems, double items[])
{
  Scanner     *scanner = deck->scanner;
  const Token *token   = &scanner->token;
  int          count   = 0;

  for (int i = 0; i < numItems; i++) items[i] = NAN;
  scanner->decimalCommaLine = 0;
  for (ScannerAdvance(scanner); token->type != TOKEN_SLASH; ScannerAdvance(scanner)) {
    if (scanner->decimalCommaLine) return ScannerRefuseDecimalComma(scanner, deck->reader);
    if (token->type == TOKEN_END || token->repeat > numItems - count)
      return ScannerFail(scanner, deck->reader, "a record of %s holds at most %d numbers and ends with a slash", keyword, numItems);
    if (token->type != TOKEN_DEFAULT && (token->type != TOKEN_NUMBER || !isfinite(token->value)))
      return CellFileRefuseItem(deck->reader, scanner);
    for (int copy = 0; copy < (int)token->repeat; copy++) items[count++] = token->type == TOKEN_NUMBER ? token->value : NAN;
  }
  return true;
}

/* As in OPM, a box without any limit stays as it is, and in any other a missing limit is the grid's. */
static bool UpdateBox(Deck *deck, const char *keyword, const double limits[6], DeckBox *box)
{
  bool hasLimit = false;

  for (int i = 0; i < 6; i++) hasLimit = hasLimit || !isnan(limits[i]);
  for (size_t axis = 0; hasLimit && axis < 3; axis++) {
    const size_t size  = deck->file->shape[axis];
    const double first = isnan(limits[2 * axis]) ? 1 : limits[2 * axis];
    const double last  = isnan(limits[2 * axis + 1]) ? (double)size : limits[2 * axis + 1];

    if (first < 1 || last < first || last > (double)size || first != floor(first) || last != floor(last))
      return ScannerFail(deck->scanner, deck->reader, "the box of %s runs from %.15g to %.15g along %c, where the grid has cells 1 to %zu",
                         keyword, first, last, "xyz"[axis], size);
    box->lower[axis] = (size_t)first - 1;
    box->upper[axis] = (size_t)last;
  }
  return true;
}

bool DeckReadBox(Deck *deck)
{
  double limits[6];

  return ReadItems(deck, "BOX", 6, limits) && UpdateBox(deck, "BOX", limits, &deck->box) && DeckAdvance(deck);
}

bool DeckCheckDimensions(Deck *deck)
{
  Scanner *scanner = deck->scanner;
  double   given[3];

  for (int axis = 0; axis < 3; axis++) {
    ScannerAdvance(scanner);
    if (scanner->token.type != TOKEN_NUMBER) return CellFileRefuseItem(deck->reader, scanner);
    given[axis] = scanner->token.value;
  }
  if (!CellFileSetShape(deck->reader, scanner, 3, given, deck->file)) return false;
  deck->box = DeckWholeGrid(deck);
  ScannerSkipLine(scanner);
  return DeckFollowIncludes(deck);
}

static double Operate(int operation, double old, double operand)
{
  switch (operation) {
  case ADD:
    return old + operand;
  case MULTIPLY:
    return old * operand;
  case MINVALUE:
    return old < operand ? operand : old;
  case MAXVALUE:
    return old > operand ? operand : old;
  default:
    return operand;
  }
}

static bool Apply(Deck *deck, int operation, int source, int target, double operand, const DeckBox *box)
{
  double *const *arrays = deck->file->arrays;

  if (operation != EQUALS && !arrays[source])
    return ScannerFail(deck->scanner, deck->reader, "%s uses %s before it is given", DeckOperationNames[operation],
                       CellFileArrayNames(deck->file)[source]);
  if (operation != COPY && isnan(operand))
    return ScannerFail(deck->scanner, deck->reader, "a record of %s gives no value", DeckOperationNames[operation]);
  if (!DeckPrepareArray(deck, target, box)) return false;
  for (size_t position = 0, size = DeckBoxCountCells(box); position < size; position++) {
    const size_t cell = DeckBoxCell(deck, box, position);

    arrays[target][cell] = operation == COPY ? arrays[source][cell] : Operate(operation, arrays[source][cell], operand);
  }
  return true;
}

static bool ReadName(Deck *deck, const char *keyword, Token *name)
{
  *name = deck->scanner->token;
  if (name->type == TOKEN_WORD || name->type == TOKEN_QUOTED) return true;
  return ScannerFail(deck->scanner, deck->reader, "%s needs the name of an array, or the slash that ends its records", keyword);
}

static bool ReadRecord(Deck *deck, int operation, DeckBox *box)
{
  const char        *keyword  = DeckOperationNames[operation];
  const char *const *names    = CellFileArrayNames(deck->file);
  double             items[7] = {NAN};
  Token              source, target;

  if (!ReadName(deck, keyword, &source)) return false;
  if (operation == COPY) ScannerAdvance(deck->scanner);
  if (!ReadName(deck, keyword, &target)) return false;
  if (!(operation == COPY ? ReadItems(deck, keyword, 6, items + 1) : ReadItems(deck, keyword, 7, items))) return false;
  if (!UpdateBox(deck, keyword, items + 1, box)) return false;
  if (TokenFind(&target, names) < 0 && !DeckMayAffect(deck, &target)) return true;
  if (TokenFind(&target, names) < 0 || TokenFind(&source, names) < 0)
    return ScannerFail(deck->scanner, deck->reader, "%s of " TOKEN_FORMAT " would change the result and is not supported", keyword,
                       TOKEN_ARGUMENTS(TokenFind(&target, names) < 0 ? target : source));
  return Apply(deck, operation, TokenFind(&source, names), TokenFind(&target, names), items[0], box);
}

/* As in Eclipse, a record without a box has that of the record before it. */
bool DeckReadOperation(Deck *deck, int operation)
{
  DeckBox box = deck->box;

  while (DeckAdvance(deck)) {
    if (deck->scanner->token.type == TOKEN_SLASH) return DeckAdvance(deck);
    if (!ReadRecord(deck, operation, &box)) return false;
  }
  return false;
}
