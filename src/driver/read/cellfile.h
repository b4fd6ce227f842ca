/* Files with values for the cells of a grid: Eclipse keywords or bare numbers. */
#pragma once

#include "text.h"

typedef enum { CELL_FILE_PERMEABILITY, CELL_FILE_ACTIVE, CELL_FILE_NUMBERS } CellFileKind;

typedef struct {
  CellFileKind kind;
  int          dim;       /* 2 or 3: a 2D grid needs no kz */
  size_t       shape[3];  /* x runs fastest; the last is 1 in 2D */
  double      *arrays[3]; /* kx, ky and kz, or ACTNUM; NULL where kx stands in. A cell that was given no value holds NaN. */
} CellFile;

/* Fills in the arrays of a file whose other members are set. CellFileFree() frees them, after a failure too. */
bool CellFileRead(Reader *reader, const char *path, CellFile *file);
void CellFileFree(CellFile *file);
