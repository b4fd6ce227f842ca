/* The cells and faces of one level, distributed.

   A rank numbers its own cells first and then its ghosts, the other ranks' cells that touch them. It holds every face of its
   own cells, so a face between ranks is held twice. Flux is positive from a face's side 0 to its side 1. Between ranks side 0 is
   on the lower rank, which owns the face. Faces come in three runs:
     [0, firstBoundaryFace)             owned, with two cells
     [firstBoundaryFace, numOwnedFaces) Dirichlet: side 1 is GRAPH_OUTSIDE
     [numOwnedFaces, numFaces)          owned by a lower rank, sorted by that rank and then by its number for the face
   Side s of face f is the half face 2 f + s, so half ^ 1 is the opposite one. */
#pragma once

#include <petscsf.h>
#include "compat.h"

#define GRAPH_OUTSIDE (-1)

typedef struct _n_Graph *Graph;
struct _n_Graph {
  MPI_Comm     comm;
  PetscInt     numCells, numGhosts, numGlobalCells;
  PetscInt     firstGlobalCell; /* own cells are numbered globally from here */
  PetscInt     firstBoundaryFace, numOwnedFaces, numFaces;
  PetscInt    *halfCell;   /* by half face: its cell */
  PetscInt    *cellStart;  /* by own cell, and one more: its run in cellHalves */
  PetscInt    *cellHalves; /* the half faces of each own cell, ascending */
  PetscSFNode *ghostOwner; /* by ghost: its rank and its number there */
  PetscSFNode *faceOwner;  /* likewise for the faces from numOwnedFaces on */
  PetscSF      cellSF;     /* own cells are roots; leaf i is ghost i */
};

/* Takes over halfCell, ghostOwner and faceOwner, each from its own PetscMalloc1(). comm must outlive the graph. */
PetscErrorCode GraphCreate(MPI_Comm comm, PetscInt numCells, PetscInt numGhosts, PetscSFNode ghostOwner[], PetscInt numFaces,
                           PetscInt halfCell[], PetscSFNode faceOwner[], Graph *graph);
PetscErrorCode GraphDestroy(Graph *graph);

/* Fills the ghosts' entries of an array over own cells and ghosts. */
PetscErrorCode GraphUpdateGhostReals(Graph graph, PetscReal byCell[]);
PetscErrorCode GraphUpdateGhostInts(Graph graph, PetscInt byCell[]);

/* For arrays in which face f has the entries [start[f], start[f + 1]), as many on both ranks, or entry f alone if start is NULL.
   The owned faces' entries are the roots, and the rest of the array is the leaves. */
PetscErrorCode GraphCreateFaceSF(Graph graph, const PetscInt start[], PetscSF *sf);
/* With such an SF and array: copies the owner's entries to the other rank; adds the other rank's entries to the owner's. */
PetscErrorCode FaceSFShareReals(PetscSF sf, PetscReal values[]);
PetscErrorCode FaceSFShareInts(PetscSF sf, PetscInt values[]);
PetscErrorCode FaceSFSumReals(PetscSF sf, PetscReal values[]);

/* Raises an error unless the graph has the form described above. */
PetscErrorCode GraphCheck(Graph graph);

static inline PetscBool GraphOwnsCell(Graph graph, PetscInt cell)
{
  return (PetscBool)(cell >= 0 && cell < graph->numCells);
}

/* +1 if flux through the face leaves the half face's cell, else -1. */
static inline PetscReal HalfSign(PetscInt half)
{
  return (half & 1) ? -1.0 : 1.0;
}
