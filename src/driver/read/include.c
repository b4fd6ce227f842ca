/* The tokens of a deck, with each INCLUDE replaced by the file that it names. */
#include "deck.h"

#include <stdlib.h>
#include <string.h>

static void CloseInclude(Deck *deck)
{
  DeckInclude *closed = &deck->includes[--deck->depth];

  free(closed->path);
  free(closed->text);
  deck->scanner = deck->depth ? &deck->includes[deck->depth - 1].scanner : deck->root;
}

void DeckCloseIncludes(Deck *deck)
{
  while (deck->depth) CloseInclude(deck);
}

/* Loads the named file from the directory of the file at base. Decks from Windows separate directories by backslashes. */
static bool LoadBeside(Reader *reader, const char *base, const Token *name, DeckInclude *include)
{
  const char  *slash     = strrchr(base, '/');
  const int    directory = slash && name->text[0] != '/' ? (int)(slash + 1 - base) : 0;
  const size_t size      = (size_t)directory + (size_t)name->length + 1;
  char        *path      = malloc(size);

  if (!path) {
    ReaderSetError(reader, "out of memory");
    return false;
  }
  (void)snprintf(path, size, "%.*s%.*s", directory, base, name->length, name->text);
  for (char *c = path + directory; *c; c++) {
    if (*c == '\\') *c = '/';
  }
  include->text = TextLoad(reader, path);
  if (!include->text) {
    free(path);
    return false;
  }
  include->path = path;
  return true;
}

static bool CheckLimits(Deck *deck, const Token *name)
{
  if (deck->depth == DECK_MAX_DEPTH)
    return ScannerFail(deck->scanner, deck->reader, "INCLUDE of " TOKEN_FORMAT " is nested more than %d deep; does a file include itself?",
                       TOKEN_ARGUMENTS(*name), DECK_MAX_DEPTH);
  if (++deck->numIncludes > DECK_MAX_INCLUDES)
    return ScannerFail(deck->scanner, deck->reader, "more than %d files are included", DECK_MAX_INCLUDES);
  return true;
}

/* Eclipse looks beside the outermost file, and other programs beside the including one. */
static bool OpenInclude(Deck *deck)
{
  Scanner     *scanner = deck->scanner;
  DeckInclude *include;
  Token        name;

  ScannerAdvanceToFileName(scanner);
  name = scanner->token;
  if (!name.length) return ScannerFail(scanner, deck->reader, "INCLUDE names no file");
  if (!CheckLimits(deck, &name)) return false;
  include = &deck->includes[deck->depth];
  if (!LoadBeside(deck->reader, deck->root->path, &name, include) &&
      !(deck->depth && LoadBeside(deck->reader, scanner->path, &name, include)))
    return ScannerFail(scanner, deck->reader, "INCLUDE: %s", deck->reader->error);
  ScannerAdvance(scanner);
  if (scanner->token.type == TOKEN_SLASH) ScannerAdvance(scanner);
  ScannerStart(&include->scanner, include->path, include->text);
  deck->scanner = &include->scanner;
  deck->depth++;
  return true;
}

bool DeckFollowIncludes(Deck *deck)
{
  for (;;) {
    const Token *token = &deck->scanner->token;

    if (token->type == TOKEN_END && deck->depth) CloseInclude(deck);
    else if (token->type != TOKEN_WORD || !TokenIs(token, "INCLUDE")) return true;
    else if (!OpenInclude(deck)) return false;
  }
}

bool DeckAdvance(Deck *deck)
{
  ScannerAdvance(deck->scanner);
  return DeckFollowIncludes(deck);
}
