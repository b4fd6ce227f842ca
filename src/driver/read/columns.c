#include "columns.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Lines of title or comment above a header. */
enum { MAX_TITLE_LINES = 100 };

typedef struct {
  const char *start, *end;
} Span;

static const char *NextLine(const char *line)
{
  line += strcspn(line, "\n");
  return *line ? line + 1 : line;
}

static bool IsComment(const char *line)
{
  return (line[0] == '#' && strncmp(line, "#N/A", 4) != 0) || (line[0] == '-' && line[1] == '-');
}

static bool IsBlank(const char *line)
{
  line += strspn(line, " \t,;");
  return !*line || *line == '\n' || IsComment(line);
}

/* Takes the next field, without its blanks and quotes, and returns whether there was one. *cursor becomes NULL after the last. */
static bool TakeField(const char **cursor, char separator, Span *field)
{
  const char  stops[] = {separator, '\n', separator == ' ' ? '\t' : '\0', '\0'};
  const char *next    = *cursor;

  if (!next) return false;
  next += strspn(next, separator == '\t' ? " " : " \t");
  if (separator == ' ' && (!*next || *next == '\n' || IsComment(next))) return false;
  if (*next == '"') {
    *field = (Span){next + 1, next + 1 + strcspn(next + 1, "\"\n")};
    next   = field->end + strcspn(field->end, stops);
  } else {
    *field = (Span){next, next + strcspn(next, stops)};
    next   = field->end;
  }
  while (field->end > field->start && isblank((unsigned char)field->end[-1])) field->end--;
  *cursor = *next && *next != '\n' ? next + 1 : NULL;
  return true;
}

static bool IsNumber(Span field, double *value)
{
  return field.end > field.start && TextParseNumber(field.start, value) == field.end;
}

static bool IsUnit(Span field)
{
  return *field.start == '(' || *field.start == '[' || (*field.start == '-' && field.end == field.start + 1);
}

typedef struct {
  int all, used; /* with and without the empty ones at the end */
  int numbers, units;
} FieldCounts;

static FieldCounts CountFields(const char *line, char separator)
{
  FieldCounts counts = {0};
  double      value;

  for (Span field; counts.all <= 2 * MAX_COLUMNS && TakeField(&line, separator, &field);) {
    counts.all++;
    if (field.end > field.start) counts.used = counts.all;
    counts.numbers += IsNumber(field, &value);
    counts.units += field.end == field.start || IsUnit(field);
  }
  return counts;
}

static void CopyName(Span field, char name[COLUMN_NAME_LENGTH])
{
  size_t length = 0;

  for (const char *c = field.start; c < field.end && *c != '(' && *c != '[' && length + 1 < COLUMN_NAME_LENGTH; c++) {
    if (isalnum((unsigned char)*c)) name[length++] = (char)tolower((unsigned char)*c);
  }
  name[length] = '\0';
}

/* Between blanks, a unit in brackets is no column of its own. */
static void ReadNames(const char *line, Columns *columns)
{
  int named = 0;

  columns->count = 0;
  line += strspn(line, "#");
  for (Span field; columns->count < MAX_COLUMNS && TakeField(&line, columns->separator, &field);) {
    if (columns->separator == ' ' && IsUnit(field)) continue;
    CopyName(field, columns->names[columns->count++]);
    if (field.end > field.start) named = columns->count;
  }
  columns->count = named;
}

/* A title, the number of variables, and a line with the name of each. */
static bool RecognizeGslib(const char *text, Columns *columns)
{
  const char *line = NextLine(text), *cursor = line;
  FieldCounts row;
  double      count = 0;
  Span        field;

  if (!TakeField(&cursor, ' ', &field) || !IsNumber(field, &count) || !(count >= 1 && count <= MAX_COLUMNS) || count != (int)count)
    return false;
  columns->count = (int)count;
  for (int c = 0; c < columns->count; c++) {
    line = NextLine(line);
    if (!isalpha((unsigned char)line[strspn(line, " \t")]) || memchr(line, '/', strcspn(line, "([\n"))) return false;
    CopyName((Span){line, line + strcspn(line, "\n")}, columns->names[c]);
  }
  columns->body      = NextLine(line);
  columns->line      = (size_t)columns->count + 3;
  columns->separator = ' ';
  columns->isGslib   = true;
  row                = CountFields(columns->body, ' ');
  return row.used == columns->count && row.numbers == columns->count;
}

/* The header is the line above the first that is mostly numbers, and has as many fields. A line of units may come between. */
static bool RecognizeHeader(const char *text, Columns *columns)
{
  const char *header = NULL;

  for (columns->line = 1; *text && columns->line < MAX_TITLE_LINES; text = NextLine(text), columns->line++) {
    const char *const separators = ";\t, ";
    const size_t      length     = strcspn(text, "\n");
    FieldCounts       row;

    if (IsBlank(text)) {
      if (*text == '#' && !header) header = text;
      continue;
    }
    for (const char *s = separators; *s; s++) {
      columns->separator = *s;
      if (memchr(text, *s, length)) break;
    }
    row = CountFields(text, columns->separator);
    if (2 * row.numbers < row.used || !row.numbers) {
      if (row.units < row.all) header = text;
      continue;
    }
    if (!header || row.all < 2) return false;
    columns->body = text;
    ReadNames(header, columns);
    return columns->count >= 2 && row.used <= columns->count && columns->count <= row.all &&
           !CountFields(header, columns->separator).numbers;
  }
  return false;
}

bool ColumnsRecognize(const char *path, const char *text, Columns *columns)
{
  *columns = (Columns){.path = path};
  if (!RecognizeGslib(text, columns)) {
    *columns = (Columns){.path = path};
    if (!RecognizeHeader(text, columns)) return false;
  }
  for (const char *line = columns->body; *line; line = NextLine(line)) columns->numRows += !IsBlank(line);
  return true;
}

int ColumnsFind(const Columns *columns, const char *const names[])
{
  for (; *names; names++) {
    for (int c = 0; c < columns->count; c++) {
      if (!strcmp(columns->names[c], *names)) return c;
    }
  }
  return -1;
}

static bool ReadRow(Reader *reader, const Columns *columns, int column, const char *line, size_t number, double *value)
{
  Span field, wanted = {line, line};
  int  count = 0;

  for (int c = 0; TakeField(&line, columns->separator, &field) && c <= MAX_COLUMNS; c++) {
    if (c == column) wanted = field;
    if (field.end > field.start) count = c + 1;
  }
  if (count > columns->count || (count < columns->count && columns->separator == ' '))
    return ReaderFail(reader, "%s, line %zu: expected %d fields, as in the header, found %d", columns->path, number, columns->count, count);
  if (IsNumber(wanted, value)) return true;
  const size_t length = (size_t)(wanted.end - wanted.start);

  return ReaderFail(reader, "%s, line %zu: '%.*s' in the column %s is not a number%s", columns->path, number,
                    length < 40 ? (int)length : 40, wanted.start, columns->names[column],
                    memchr(wanted.start, ',', length) ? "; write a decimal point, not a decimal comma" : "");
}

double *ColumnsRead(Reader *reader, const Columns *columns, int column)
{
  double *values = calloc(columns->numRows + 1, sizeof(double));
  size_t  row = 0, number = columns->line;

  if (!values) ReaderSetError(reader, "%s does not fit in memory", columns->path);
  for (const char *line = columns->body; values && *line; line = NextLine(line), number++) {
    if (IsBlank(line) || ReadRow(reader, columns, column, line, number, &values[row++])) continue;
    free(values);
    values = NULL;
  }
  return values;
}
