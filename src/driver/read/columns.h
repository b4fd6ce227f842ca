/* Tables whose columns have names: delimited text with a header line, and GSLIB's format. */
#pragma once

#include "text.h"

enum { MAX_COLUMNS = 64, COLUMN_NAME_LENGTH = 40 };

typedef struct {
  const char *path, *body; /* the first row, within the caller's text */
  size_t      line, numRows;
  int         count;
  char        names[MAX_COLUMNS][COLUMN_NAME_LENGTH]; /* in lower case, without units, blanks and underscores */
  char        separator;                              /* a blank for any run of blanks */
  bool        isGslib;
} Columns;

/* Whether the text is such a table. */
bool ColumnsRecognize(const char *path, const char *text, Columns *columns);
/* The first column with one of the names, or -1. The list ends with NULL. */
int ColumnsFind(const Columns *columns, const char *const names[]);
/* One column's numbers, which the caller frees; NULL on failure. */
double *ColumnsRead(Reader *reader, const Columns *columns, int column);
