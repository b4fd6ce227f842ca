#include "scanner.h"

#include <stdarg.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

static bool IsSeparator(char c)
{
  return c == ' ' || c == '\t' || c == ',' || c == ';';
}

/* What a spreadsheet writes in place of a number. */
static bool IsErrorMark(const char *text)
{
  static const char *const marks[] = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};

  for (size_t m = 0; m < sizeof(marks) / sizeof(marks[0]); m++) {
    if (!strncmp(text, marks[m], strlen(marks[m]))) return true;
  }
  return false;
}

static bool StartsComment(const char *text)
{
  return (text[0] == '#' && !IsErrorMark(text)) || (text[0] == '-' && text[1] == '-');
}

static bool EndsItem(const char *text)
{
  return IsSeparator(*text) || !*text || *text == '\n' || *text == '/' || StartsComment(text);
}

static void SkipToItem(Scanner *scanner)
{
  const char *next = scanner->next;

  for (;;) {
    if (*next == '\n') scanner->line++;
    if (*next == '\n' || IsSeparator(*next)) next++;
    else if (StartsComment(next)) next += strcspn(next, "\n");
    else break;
  }
  scanner->token.startsLine = scanner->line != scanner->token.line;
  scanner->token.line       = scanner->line;
  scanner->token.text       = next;
  scanner->token.repeat     = 1;
  scanner->next             = next;
}

static void EndToken(Scanner *scanner, TokenType type, const char *end)
{
  const ptrdiff_t length = end - scanner->token.text;

  scanner->token.type   = type;
  scanner->token.length = length < TOKEN_MAX_LENGTH ? (int)length : TOKEN_MAX_LENGTH;
  scanner->next         = end;
}

/* 1,5 and 1.234,5 and 1,234.5 may be one number each; 1.5,2.5 and 1,2,3 cannot. */
static bool MayJoinAtComma(const char *left, const char *comma)
{
  const char  *point       = memchr(left, '.', (size_t)(comma - left));
  const size_t rightDigits = strspn(comma + 1, DIGITS);
  const char  *after       = comma + 1 + rightDigits;

  if (!rightDigits || (after[0] == ',' && strspn(after + 1, DIGITS))) return false;
  if (point) return comma - point == 4 && *after != '.';
  return *after != '.' || rightDigits == 3;
}

static bool ScanNumber(Scanner *scanner)
{
  Token      *token = &scanner->token;
  const char *start = token->text, *end = TextParseNumber(start, &token->value);
  TokenType   type = TOKEN_NUMBER;

  if (end == start) return false;
  if (*end == '*' && start + strspn(start, DIGITS) == end && token->value >= 1) {
    token->repeat = token->value;
    start         = end + 1;
    end           = TextParseNumber(start, &token->value);
    if (end == start) type = TOKEN_DEFAULT;
  }
  if (!EndsItem(end)) return false;
  if (*end == ',' && !scanner->decimalCommaLine && (token->startsLine || token->text[-1] != ',') && MayJoinAtComma(start, end))
    scanner->decimalCommaLine = token->line;
  EndToken(scanner, type, end);
  return true;
}

/* A quotation that is not closed ends with its line. Spreadsheets quote numbers. */
static void ScanQuoted(Scanner *scanner)
{
  Token      *token = &scanner->token;
  const char *start = token->text + 1, *end = start + strcspn(start, *token->text == '"' ? "\"\n" : "'\n");

  token->text = start;
  EndToken(scanner, end > start && TextParseNumber(start, &token->value) == end ? TOKEN_NUMBER : TOKEN_QUOTED, end);
  while (token->length && start[token->length - 1] == ' ') token->length--;
  if (*end && *end != '\n') scanner->next++;
}

static bool IsQuote(char c)
{
  return c == '\'' || c == '"';
}

void ScannerAdvance(Scanner *scanner)
{
  const char *end;

  SkipToItem(scanner);
  end = scanner->next;
  if (!*end) EndToken(scanner, TOKEN_END, end);
  else if (*end == '/') {
    EndToken(scanner, TOKEN_SLASH, end + 1);
    scanner->next += strcspn(scanner->next, "\n");
  } else if (IsQuote(*end)) ScanQuoted(scanner);
  else if (*end == '*' && EndsItem(end + 1)) EndToken(scanner, TOKEN_DEFAULT, end + 1);
  else if (!ScanNumber(scanner)) {
    while (!EndsItem(end)) end++;
    EndToken(scanner, TOKEN_WORD, end);
    scanner->token.repeat = 1;
  }
}

void ScannerAdvanceToFileName(Scanner *scanner)
{
  const char *end;

  SkipToItem(scanner);
  if (IsQuote(*scanner->next)) {
    ScanQuoted(scanner);
    return;
  }
  end = scanner->next + strcspn(scanner->next, " \t\n");
  EndToken(scanner, TOKEN_QUOTED, end > scanner->next && end[-1] == '/' ? end - 1 : end);
}

void ScannerStart(Scanner *scanner, const char *path, const char *text)
{
  *scanner = (Scanner){.path = path, .next = text, .line = 1};
  ScannerAdvance(scanner);
}

void ScannerSkipLine(Scanner *scanner)
{
  scanner->next += strcspn(scanner->next, "\n");
  ScannerAdvance(scanner);
}

/* A title may start with a number, such as a year; then words are most of it. */
bool ScannerIsAtTitle(Scanner line)
{
  long lead = 0;

  if (line.token.type == TOKEN_END) return false;
  if ((line.token.type == TOKEN_WORD || line.token.type == TOKEN_QUOTED) &&
      !strspn(line.token.text + strspn(line.token.text, "+-."), DIGITS))
    return true;
  do {
    lead += line.token.type == TOKEN_WORD ? 1 : -1;
    ScannerAdvance(&line);
  } while (line.token.type != TOKEN_END && !line.token.startsLine);
  return lead > 0;
}

bool TokenIs(const Token *token, const char *name)
{
  const size_t length = strcspn(name, "*");

  if (token->type != TOKEN_WORD && token->type != TOKEN_QUOTED) return false;
  if (name[length] ? (size_t)token->length <= length : (size_t)token->length != length) return false;
  return !strncasecmp(token->text, name, length);
}

int TokenFind(const Token *token, const char *const names[])
{
  for (int n = 0; names[n]; n++) {
    if (TokenIs(token, names[n])) return n;
  }
  return -1;
}

bool ScannerFail(const Scanner *scanner, Reader *reader, const char *format, ...)
{
  char    reason[sizeof(reader->error)];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(reason, sizeof(reason), format, arguments);
  va_end(arguments);
  return ReaderFail(reader, "%s, line %zu: %s", scanner->path, scanner->token.line, reason);
}

bool ScannerRefuseDecimalComma(const Scanner *scanner, Reader *reader)
{
  return ReaderFail(reader,
                    "%s, line %zu: a number seems to hold a decimal comma or a thousands separator; write decimal points, and a blank "
                    "after a comma that separates two numbers",
                    scanner->path, scanner->decimalCommaLine);
}
