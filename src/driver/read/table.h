/* A file with two columns: the head h, and kappa. */
#pragma once

#include "text.h"

typedef struct {
  size_t  numRows;
  double *head, *kappa; /* in order of rising head, whichever way the file runs */
} Table;

/* table starts zeroed. TableFree() frees its columns, after a failure too. */
bool TableRead(Reader *reader, const char *path, Table *table);
void TableFree(Table *table);
