/* Splits a text into Eclipse's items. Blanks, commas and semicolons separate them; --, # and a slash end a line's content. */
#pragma once

#include "text.h"

typedef enum {
  TOKEN_END,
  TOKEN_NUMBER,  /* v or n*v */
  TOKEN_DEFAULT, /* n* */
  TOKEN_WORD,
  TOKEN_QUOTED,
  TOKEN_SLASH
} TokenType;

typedef struct {
  TokenType   type;
  const char *text;   /* not terminated */
  int         length; /* cut at TOKEN_MAX_LENGTH */
  size_t      line;
  bool        startsLine;
  double      value;
  double      repeat; /* a double, so that no count overflows before it is refused */
} Token;

enum { TOKEN_MAX_LENGTH = 4096 };

/* For messages, which show the start of a long token. */
#define TOKEN_FORMAT           "'%.*s'"
#define TOKEN_ARGUMENTS(token) (token).length < 40 ? (token).length : 40, (token).text

/* May be copied, to look ahead. */
typedef struct {
  const char *path;
  const char *next;
  size_t      line;
  Token       token;
  size_t      decimalCommaLine; /* the first line since this was cleared with a comma that may be part of a number, or 0 */
} Scanner;

void ScannerStart(Scanner *scanner, const char *path, const char *text);
void ScannerAdvance(Scanner *scanner);
void ScannerSkipLine(Scanner *scanner);
/* Like ScannerAdvance(), but an unquoted name may hold slashes. */
void ScannerAdvanceToFileName(Scanner *scanner);

/* Whether the line that starts here is text, as may stand above a file's numbers. */
bool ScannerIsAtTitle(Scanner line);

/* Ignores case. In names, a final * stands for one or more characters; the list ends with NULL. */
bool TokenIs(const Token *token, const char *name);
int  TokenFind(const Token *token, const char *const names[]);

/* Fail with the file and the line of the current token. */
bool ScannerFail(const Scanner *scanner, Reader *reader, const char *format, ...) __attribute__((format(printf, 3, 4)));
bool ScannerRefuseDecimalComma(const Scanner *scanner, Reader *reader);
