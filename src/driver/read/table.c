#include "table.h"
#include "columns.h"
#include "scanner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char commaHint[] = "; write a decimal point, not a decimal comma";

void TableFree(Table *table)
{
  free(table->head);
  free(table->kappa);
  *table = (Table){0};
}

static bool IsRowEnd(const Token *token)
{
  return token->type == TOKEN_END || token->type == TOKEN_SLASH;
}

/* Leaves the scanner at the start of the next row, and start at the start of this one. */
static bool ReadRow(Reader *reader, Scanner *scanner, const Scanner *start, double row[2])
{
  const Token *token    = &scanner->token;
  size_t       count    = 0;
  bool         hasPoint = false, hasComma = false;

  do {
    hasPoint = hasPoint || memchr(token->text, '.', (size_t)token->length);
    hasComma = hasComma || token->text[token->length] == ',' || memchr(token->text, ',', (size_t)token->length);
    if (token->type != TOKEN_NUMBER || token->repeat != 1 || !isfinite(token->value))
      return ScannerFail(scanner, reader, TOKEN_FORMAT " is not a finite number%s", TOKEN_ARGUMENTS(*token),
                         token->type == TOKEN_QUOTED && hasComma ? commaHint : "; a comment starts with #");
    if (count < 2) row[count] = token->value;
    count++;
    ScannerAdvance(scanner);
  } while (!IsRowEnd(token) && !token->startsLine);
  if (count == 2) return true;
  return ScannerFail(start, reader, "expected 2 numbers, h and kappa, found %zu%s", count,
                     count > 2 && hasComma && !hasPoint ? commaHint : "");
}

static bool AppendRow(Reader *reader, const Scanner *start, const double row[2], Table *table)
{
  const size_t n = table->numRows;

  if (row[1] < 0) return ScannerFail(start, reader, "kappa is %.12g, but cannot be negative", row[1]);
  if (n && (row[0] == table->head[n - 1] || (n > 1 && (row[0] > table->head[n - 1]) != (table->head[1] > table->head[0]))))
    return ScannerFail(start, reader, "the table is out of order: h = %.15g follows %.15g, but must rise, or fall, in every row", row[0],
                       table->head[n - 1]);
  table->head[n]  = row[0];
  table->kappa[n] = row[1];
  table->numRows++;
  return true;
}

static void Reverse(size_t count, double values[])
{
  for (size_t i = 0; i < count / 2; i++) {
    const double first = values[i];

    values[i]             = values[count - 1 - i];
    values[count - 1 - i] = first;
  }
}

/* A short line that ends in a number, such as "n/a,0.5". No count would show that such a first row was lost as a title. */
static bool MayBeRow(const char *line)
{
  const char *const separators = " \t,;\"";
  const char       *last = line, *end = line;
  size_t            numFields = 0;
  double            value;

  while (*(line += strspn(line, separators)) && *line != '\n') {
    last = line;
    end  = line += strcspn(line, " \t,;\"\n");
    numFields++;
  }
  return numFields <= 3 && end > last && TextParseNumber(last, &value) == end;
}

/* Whether a header names both columns, which may then stand anywhere. */
static bool FindColumns(const char *path, const char *text, Columns *columns, int found[2])
{
  static const char *const heads[]  = {"h", "head", "pressurehead", "psi", "pressure", "p", "suction", NULL};
  static const char *const values[] = {"kappa", "kr", "krel", "krw", "k", "theta", "watercontent", NULL};

  if (!ColumnsRecognize(path, text, columns)) return false;
  found[0] = ColumnsFind(columns, heads);
  found[1] = ColumnsFind(columns, values);
  return found[0] >= 0 && found[1] >= 0 && (found[0] != 0 || columns->count > 2);
}

static bool ReadColumns(Reader *reader, const Columns *columns, const int found[2], Table *table)
{
  double *head = ColumnsRead(reader, columns, found[0]), *kappa = head ? ColumnsRead(reader, columns, found[1]) : NULL;
  bool    read = kappa != NULL;

  for (size_t r = 0; read && r < columns->numRows; r++) {
    const Scanner row = {.path = columns->path, .token = {.line = columns->line + r}};

    read = isfinite(head[r]) && isfinite(kappa[r]) ? AppendRow(reader, &row, (double[]){head[r], kappa[r]}, table)
                                                   : ScannerFail(&row, reader, "a value is not finite");
  }
  free(head);
  free(kappa);
  return read;
}

static bool ReadRows(Reader *reader, Scanner *scanner, const char *text, Table *table)
{
  Columns    columns;
  int        found[2];
  const bool hasNames = FindColumns(scanner->path, text, &columns, found);

  if (hasNames && !ReadColumns(reader, &columns, found, table)) return false;
  while (!hasNames && scanner->token.type != TOKEN_END) {
    const Scanner start  = *scanner;
    double        row[2] = {0, 0};

    if (start.token.type == TOKEN_SLASH) ScannerAdvance(scanner);
    else if (!ReadRow(reader, scanner, &start, row) || !AppendRow(reader, &start, row, table)) return false;
  }
  if (table->numRows < 2)
    return ReaderFail(reader, "%s: expected at least 2 rows of h and kappa, found %zu", scanner->path, table->numRows);
  if (table->head[1] < table->head[0]) {
    Reverse(table->numRows, table->head);
    Reverse(table->numRows, table->kappa);
  }
  return true;
}

bool TableRead(Reader *reader, const char *path, Table *table)
{
  char   *text     = TextLoad(reader, path);
  size_t  numLines = 1;
  Scanner scanner;
  bool    read;

  if (!text) return false;
  for (const char *c = text; *c; c++) numLines += *c == '\n';
  table->head  = calloc(numLines, sizeof(double));
  table->kappa = calloc(numLines, sizeof(double));
  ScannerStart(&scanner, path, text);
  while (ScannerIsAtTitle(scanner) && !MayBeRow(scanner.token.text)) ScannerSkipLine(&scanner);
  read = table->head && table->kappa ? ReadRows(reader, &scanner, text, table) : ReaderFail(reader, "%s does not fit in memory", path);
  free(text);
  return read;
}
