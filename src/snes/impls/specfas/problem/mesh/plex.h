/* What a problem keeps of a DMPlex, to make its lists of faces anew for each K0. Vectors here always have three components. */
#pragma once

#include "problem/problemimpl.h"

/* A face seen from its first cell. On the boundary step is the unit normal, and only distance[0] is used. */
typedef struct {
  PetscInt  point;
  PetscInt  second;      /* the other cell: an own one, or numCells plus its leaf in haloSF */
  PetscReal normal[3];   /* outward, and as long as the face's area */
  PetscReal step[3];     /* from the first cell's center to the second's */
  PetscReal distance[2]; /* from each center to the face's plane; if a center is not behind it, minus a stand-in */
} PlexFace;

struct _n_Plex {
  DM         dm;
  PetscInt  *cellPoints;
  PlexFace  *interior, *boundary; /* like the problem's lists, and ascending by point */
  PetscSF    haloSF;              /* own cells are roots; the leaves are second cells on other ranks */
  PetscBool *reversed;            /* by face of the DM: the first cell of its support is not on its side 0 */
  PetscInt   numComponents;       /* of K0 */
  PetscReal *K0;                  /* by own cell */
};

/* Measures of the DM's local faces, numbered from its first, and of the own cells; needed only until the lists are made. */
typedef struct {
  PetscInt     firstFace, numFaces;
  PetscReal   *faceNormal, *faceCenter;
  signed char *orientation; /* by own cell: the sign of its volume, given the order of its vertices */
} Geometry;

static inline PetscReal Dot(const PetscReal a[3], const PetscReal b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Sides are told apart by a fixed direction, on which ranks agree without talking, and which lies in no face by design. */
static inline int SideOf(const PetscReal outwardNormal[3])
{
  static const PetscReal direction[3] = {1, 0.6180339887498949, 0.3678794411714423};

  return Dot(outwardNormal, direction) > 0 ? 0 : 1;
}

/* plex.c */
PetscErrorCode PlexDestroy(Plex *plex);
PetscErrorCode ProblemRequirePlex(SpecFASProblem problem);
/* Leaves p alone unless the DM's global vectors have the problem's layout. */
PetscErrorCode PlexCreateVec(SpecFASProblem problem, Vec *p);
/* Combines the entries of an array by point over all ranks that hold the point. */
PetscErrorCode PlexShare(DM dm, MPI_Datatype type, MPI_Op op, void *byPoint);

/* geometry.c: also fills in the problem's volumes and centers. */
PetscErrorCode GeometryCompute(SpecFASProblem problem, Geometry *geometry, Fault *fault);
PetscErrorCode GeometryReset(Geometry *geometry);

#define MAX_CELL_FACES 64

/* A cell's faces, and for each the sign that turns its normal outward. */
typedef struct {
  PetscInt        count;
  const PetscInt *points;
  signed char     sign[MAX_CELL_FACES];
} CellFaces;

PetscErrorCode GetCellFaces(DM dm, PetscInt point, int orientation, CellFaces *faces);

/* plexfaces.c: makes the lists, but for their half transmissibilities. */
PetscErrorCode PlexListFaces(SpecFASProblem problem, const Geometry *geometry, Fault *fault);

/* permeability.c */
PetscErrorCode PlexComputeHalves(SpecFASProblem problem, Fault *fault);
