/* A level's cells grouped into connected aggregates, each on one rank, and its faces into connected coarse faces. */
#pragma once

#include "paper/level/level.h"

typedef struct _n_Aggregates *Aggregates;
struct _n_Aggregates {
  PetscInt  count;
  PetscInt *ofCell;             /* by own cell and ghost: its cell of the coarse graph; -1 for a cell without faces */
  PetscInt *cellStart, *cells;  /* by aggregate: its cells */
  Graph     graph;              /* the coarse graph */
  PetscInt *halfStart, *halves; /* by coarse face: the fine half faces on its side 0, in the same order on both ranks */
};

/* About factor cells to an aggregate.  */
PetscErrorCode AggregatesCreate(Level level, PetscInt factor, Aggregates *aggregates);
/* Builds graph, halfStart and halves, and the ghosts' part of ofCell. */
PetscErrorCode AggregatesBuildFaces(Aggregates aggregates, Graph fine);
PetscErrorCode AggregatesDestroy(Aggregates *aggregates);
