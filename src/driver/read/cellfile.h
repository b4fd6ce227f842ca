/* Files with values for the cells of a grid: an Eclipse deck, a table with a header, a GSLIB file, an ESRI raster or bare numbers. */
#pragma once

#include "text.h"

typedef enum { CELL_FILE_PERMEABILITY, CELL_FILE_ACTIVE, CELL_FILE_NUMBERS } CellFileKind;

/* The other kinds of file have only the first. The multipliers of the faces toward i + 1, j + 1 and k + 1 come before those toward i - 1. */
enum {
  ARRAY_KX,
  ARRAY_KY,
  ARRAY_KZ,
  ARRAY_ACTNUM,
  ARRAY_NTG,
  ARRAY_MULTX,
  ARRAY_MULTX_BACK = ARRAY_MULTX + 3,
  ARRAY_DX         = ARRAY_MULTX_BACK + 3,
  ARRAY_TOPS       = ARRAY_DX + 3,
  NUM_ARRAYS
};

typedef struct {
  CellFileKind kind;
  int          dim;      /* 2 or 3: a 2D grid needs no kz */
  size_t       shape[3]; /* x runs fastest, and z down; the last is 1 in 2D. With zeros the file must give it, and dim */
  size_t       maxCells; /* that a file may then claim */
  bool         isMesh;

  double *arrays[NUM_ARRAYS]; /* NULL where the file has none. A cell that was given no value holds NaN */
  double  origin[2];
  bool    hasCorners; /* COORD or ZCORN */
} CellFile;

static inline size_t CellFileStride(const CellFile *file, int axis)
{
  return axis ? file->shape[0] * (axis > 1 ? file->shape[1] : 1) : 1;
}

/* The index along an axis, from 0, of the cell at a position in the arrays. */
static inline size_t CellFileIndex(const CellFile *file, size_t position, int axis)
{
  for (int faster = 0; faster < axis; faster++) position /= file->shape[faster];
  return position % file->shape[axis];
}

/* Fills in the arrays of a file whose other members are set. CellFileFree() frees them, after a failure too. */
bool CellFileRead(Reader *reader, const char *path, CellFile *file);
void CellFileFree(CellFile *file);
