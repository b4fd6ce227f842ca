/* Decides for each keyword of a deck whether it is read, passed over or refused. */
#include "deck.h"

#include <ctype.h>
#include <string.h>

static const char *const arrayNames[] = {"PERMX", "PERMY", "PERMZ", "ACTNUM", "SATNUM", NULL};
static const char *const controls[]   = {"BOX", "ENDBOX", "DIMENS", "SPECGRID", "TITLE", "SKIP", "END", NULL};
enum { BOX, ENDBOX, DIMENS, SPECGRID, TITLE, SKIP, END };

bool TokenIsKeyword(const Token *token)
{
  return token->type == TOKEN_WORD && token->length <= 8 && isalpha((unsigned char)token->text[0]);
}

/* Keywords and arrays that change what is read, or the flow that it stands for, without naming it. */
bool DeckMayAffect(const Deck *deck, const Token *name)
{
  static const char *const sources[]  = {"IMPORT", "GDFILE",   "CARFIN",   "RADFIN*", "RADFIN",  "PYINPUT",
                                         "RADIAL", "DUALPORO", "DUALPERM", "SKIP100", "SKIP300", NULL};
  static const char *const flow[]     = {"PERM*", "MULT*", "TRAN*", "HMMULT*", "HMMLT*", "NNC", "EDITNNC", "EDITNNCR", NULL};
  static const char *const harmless[] = {"MULTNUM", "MULTPV", "MULTOUT", NULL};

  if (name->length > 8) return false;
  if (TokenFind(name, sources) >= 0) return true;
  return deck->file->kind == CELL_FILE_PERMEABILITY && TokenFind(name, flow) >= 0 && TokenFind(name, harmless) < 0;
}

static bool IsFollowedByWord(Scanner scanner)
{
  ScannerAdvance(&scanner);
  return scanner.token.type == TOKEN_WORD && !scanner.token.startsLine && !TokenIs(&scanner.token, "INCLUDE");
}

static bool LineHasSlash(const Token *token)
{
  return token->text[strcspn(token->text, "/\n")] == '/';
}

static bool IsUnderstood(const Token *token)
{
  return token->type == TOKEN_WORD &&
         (TokenFind(token, arrayNames) >= 0 || TokenFind(token, DeckOperationNames) >= 0 || TokenIs(token, "INCLUDE"));
}

/* Several words, such as a title, that are not a keyword with its record on one line. */
static bool IsProse(const Scanner *scanner)
{
  const Token *token = &scanner->token;

  return token->type == TOKEN_WORD && IsFollowedByWord(*scanner) && (!LineHasSlash(token) || TokenFind(token, arrayNames) >= 0);
}

bool DeckRecognize(Scanner scanner)
{
  for (; scanner.token.type != TOKEN_END; ScannerSkipLine(&scanner)) {
    if (IsUnderstood(&scanner.token) && !IsProse(&scanner)) return true;
  }
  return false;
}

static bool Refuse(Deck *deck, const char *keyword)
{
  return ScannerFail(deck->scanner, deck->reader, "the keyword %s would change the %s and is not supported; apply it to the values instead",
                     keyword, deck->file->kind == CELL_FILE_ACTIVE ? "active cells" : "permeability");
}

/* Records of other keywords hold unquoted names too, and are told from a keyword by the words that follow them. */
static bool StartsKeyword(const Deck *deck, bool amongRecords)
{
  const Scanner *scanner = deck->scanner;
  Scanner        ahead   = *scanner;

  if (!scanner->token.startsLine || scanner->token.type != TOKEN_WORD) return false;
  ScannerAdvance(&ahead);
  return !amongRecords || ahead.token.startsLine || ahead.token.type == TOKEN_END;
}

static bool SkipKeyword(Deck *deck)
{
  static const char *const withRecords[]  = {"OPERATE", "OPERATER", "COPYBOX", "COPYREG", "EQUALREG", "ADDREG", "MULTIREG", "FAULTS", NULL};
  static const char *const silent[]       = {"RPT*",     "GRIDFILE", "GRIDUNIT", "MAPAXES", "MAPUNITS",
                                             "MESSAGES", "COORDSYS", "COORD",    "ZCORN",   NULL};
  static const char *const gridSections[] = {"GRID", "EDIT", NULL}, *const otherSections[] = {"RUNSPEC", "PROPS",    "REGIONS", "SOLUTION",
                                                                                              "SUMMARY", "SCHEDULE", NULL};
  const Token first      = deck->scanner->token;
  const bool  hasRecords = TokenFind(&first, withRecords) >= 0, isSilent = TokenFind(&first, silent) >= 0;
  bool        hasData = false;
  char        keyword[41];

  (void)snprintf(keyword, sizeof(keyword), "%.*s", first.length, first.text);
  if (TokenFind(&first, gridSections) >= 0 || TokenFind(&first, otherSections) >= 0)
    deck->isElsewhere = TokenFind(&first, otherSections) >= 0;
  if (TokenIs(&first, "COORD") || TokenIs(&first, "ZCORN")) deck->file->hasCorners = true;
  if (!hasRecords && DeckMayAffect(deck, &first)) return Refuse(deck, keyword);
  /* The first token's text goes when its file ends. */
  while (DeckAdvance(deck)) {
    const Token *token = &deck->scanner->token;

    if (token->type == TOKEN_END || StartsKeyword(deck, hasRecords) || (!hasData && !hasRecords && IsUnderstood(token))) {
      if (hasData && !deck->isElsewhere && !isSilent) ReaderNotice(deck->reader, "%s is passed over", keyword);
      return true;
    }
    if (TokenFind(token, CellFileArrayNames(deck->file)) >= 0 || (hasRecords && DeckMayAffect(deck, token))) return Refuse(deck, keyword);
    hasData = true;
  }
  return false;
}

static bool ReadControl(Deck *deck, int control)
{
  Scanner *scanner = deck->scanner;

  switch (control) {
  case BOX:
    return DeckReadBox(deck);
  case DIMENS:
  case SPECGRID:
    return DeckCheckDimensions(deck);
  case ENDBOX:
    deck->box = DeckWholeGrid(deck);
    break;
  case TITLE:
    ScannerAdvance(scanner);
    break;
  default:
    while (scanner->token.type != TOKEN_END && !TokenIs(&scanner->token, "ENDSKIP")) ScannerSkipLine(scanner);
  }
  if (control == ENDBOX) ScannerAdvance(scanner);
  else ScannerSkipLine(scanner);
  return DeckFollowIncludes(deck);
}

static bool ReadKeyword(Deck *deck)
{
  const Token *token = &deck->scanner->token;
  const int    array = TokenFind(token, CellFileArrayNames(deck->file)), operation = TokenFind(token, DeckOperationNames);
  const int    sizes = TokenFind(token, (const char *const[]){"DXV", "DYV", "DZV", NULL});

  if (token->type == TOKEN_SLASH) return DeckAdvance(deck);
  if (token->type != TOKEN_WORD && array < 0)
    return ScannerFail(deck->scanner, deck->reader, "expected a keyword, found " TOKEN_FORMAT, TOKEN_ARGUMENTS(*token));
  if (array >= 0) return DeckReadArray(deck, array);
  if (sizes >= 0 && deck->file->kind == CELL_FILE_PERMEABILITY) return DeckReadSizes(deck, sizes);
  if (operation >= 0) return DeckReadOperation(deck, operation);
  if (TokenFind(token, controls) >= 0) return ReadControl(deck, TokenFind(token, controls));
  return SkipKeyword(deck);
}

bool DeckRead(Reader *reader, Scanner *scanner, CellFile *file)
{
  Deck deck = {.reader = reader, .file = file, .scanner = scanner, .root = scanner};
  bool read;

  deck.box = DeckWholeGrid(&deck);
  while (IsProse(scanner)) ScannerSkipLine(scanner);
  read = DeckFollowIncludes(&deck);
  while (read && deck.scanner->token.type != TOKEN_END && !TokenIs(&deck.scanner->token, controls[END])) read = ReadKeyword(&deck);
  DeckCloseIncludes(&deck);
  return read;
}
