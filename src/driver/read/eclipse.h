/* The grid and the transmissibilities that a reservoir simulator has written to NAME.EGRID and NAME.INIT. */
#pragma once

#include "text.h"

typedef struct {
  size_t  count;
  double *values; /* NULL if the files lack it */
} EclipseArray;

enum {
  ECL_GRIDHEAD,
  ECL_COORD,
  ECL_ZCORN,
  ECL_ACTNUM,
  ECL_NNC1,
  ECL_NNC2,
  ECL_INTEHEAD,
  ECL_PORV,
  ECL_TRANNNC,
  ECL_TRANX,
  ECL_TRANY,
  ECL_TRANZ,
  ECL_PERMX,
  ECL_PERMY,
  ECL_PERMZ,
  ECL_NTG,
  NUM_ECL_ARRAYS
};

/* Positions count all cells, i fastest and k downward. Arrays from ECL_TRANX on are by active cell. */
typedef struct {
  size_t       shape[3], numActive;
  long        *activeOf; /* by position, or -1 */
  double       darcy;    /* the transmissibilities' factor on permeability times area over length */
  EclipseArray arrays[NUM_ECL_ARRAYS];
} EclipseCase;

/* model starts zeroed. EclipseCaseFree() frees its arrays, after a failure too. */
bool EclipseCaseRead(Reader *reader, const char *gridPath, const char *initPath, EclipseCase *model);
void EclipseCaseFree(EclipseCase *model);
/* Corner c is at the cell's upper i if c & 1, its upper j if c & 2, and its greater depth if c & 4. z is minus the depth. */
void EclipseCaseGetCorners(const EclipseCase *model, size_t position, double corners[8][3]);
