/* The part of Eclipse's deck language that sets the arrays of a cell file, and the other formats. Private to the reader of cell files. */
#pragma once

#include "cellfile.h"
#include "columns.h"
#include "scanner.h"

enum {
  DECK_MAX_DEPTH    = 16,   /* of INCLUDE */
  DECK_MAX_INCLUDES = 1000, /* in all */
  DECK_MAX_PASSES   = 1000  /* over the grid by all keywords together, which keeps the time linear */
};

/* Counted from 0, with the upper end excluded. */
typedef struct {
  size_t lower[3], upper[3];
} DeckBox;

typedef struct {
  Scanner scanner;
  char   *path, *text;
} DeckInclude;

typedef struct {
  Reader     *reader;
  CellFile   *file;
  Scanner    *scanner; /* of the innermost open file */
  Scanner    *root;
  DeckInclude includes[DECK_MAX_DEPTH];
  int         depth, numIncludes;
  DeckBox     box; /* of the BOX in force */
  double      cellsTouched;
  bool        isElsewhere; /* in a section that does not describe the grid */
} Deck;

bool DeckRecognize(Scanner scanner);
bool DeckRead(Reader *reader, Scanner *scanner, CellFile *file);
bool TokenIsKeyword(const Token *token);
bool DeckMayAffect(const Deck *deck, const Token *name);

/* include.c: the stream of tokens, with each INCLUDE replaced by its file. */
bool DeckFollowIncludes(Deck *deck);
bool DeckAdvance(Deck *deck);
void DeckCloseIncludes(Deck *deck);

/* arrays.c */
const char *const *CellFileArrayNames(const CellFile *file);
size_t             CellFileCountCells(const CellFile *file);
bool               CellFileAllocate(Reader *reader, CellFile *file, int array);
bool               CellFileRefuseItem(Reader *reader, const Scanner *scanner);
/* Takes the shape that a file states, or checks it against the one that is known. */
bool    CellFileSetShape(Reader *reader, const Scanner *scanner, int dim, const double shape[3], CellFile *file);
bool    CellFileRequireShape(Reader *reader, const char *path, const CellFile *file);
DeckBox DeckWholeGrid(const Deck *deck);
size_t  DeckBoxCountCells(const DeckBox *box);
size_t  DeckBoxCell(const Deck *deck, const DeckBox *box, size_t position);
bool    DeckPrepareArray(Deck *deck, int array, const DeckBox *box);
bool    DeckReadArray(Deck *deck, int array);
/* DXV, DYV or DZV. */
bool DeckReadSizes(Deck *deck, int axis);

/* operations.c. These start at their keyword, as DeckReadArray() does, and stop after its last slash. */
extern const char *const DeckOperationNames[];
bool                     DeckReadOperation(Deck *deck, int operation);
bool                     DeckReadBox(Deck *deck);
bool                     DeckCheckDimensions(Deck *deck);

/* celltable.c */
bool CellTableRecognize(const Columns *columns, const CellFile *file);
bool CellTableRead(Reader *reader, const Columns *columns, CellFile *file);

/* raster.c */
bool RasterRecognize(const Scanner *scanner);
bool RasterRead(Reader *reader, Scanner *scanner, CellFile *file);
