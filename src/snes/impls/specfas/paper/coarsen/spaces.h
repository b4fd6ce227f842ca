/* What the steps of LevelCoarsen() hand to each other. */
#pragma once

#include "paper/coarsen/coarsen.h"
#include "paper/coarsen/patch.h"

/* What the two sides of a coarse face know of it. Its vectors run over the modes of its fine faces, and point from side 0. */
typedef struct {
  PetscInt   length;
  PetscReal *numModes; /* one number */
  PetscReal *vectors;  /* the PV trace, then each side's candidates; in the end, the face's modes */
  PetscReal *energy;   /* with exact traces: t^T energy t is the energy of the extension of t to both sides */
} FaceRecord;

typedef struct {
  Level                 fine;
  Aggregates            aggregates;
  const CoarsenOptions *options;
  Patch                 patch;

  PetscInt numVectors; /* the most eigenvectors, besides the constant, that an aggregate seeks */

  PetscInt   *numModes;             /* by aggregate */
  PetscReal **modes;                /* by aggregate: its further modes, one a row, over the modes of its cells in their order */
  PetscInt   *length, *recordStart; /* by coarse face */
  PetscReal  *records;

  Buffer portHalves, outflow, pressure, portPressure, faceRows, work;
} Spaces;

PetscErrorCode SpacesFindModes(Spaces *spaces, EPS eps, PetscInt *eigensolves);
PetscErrorCode SpacesFindTraces(Spaces *spaces);
/* Extends the traces, adds the bubbles, and forms the coarse cells' matrices. */
PetscErrorCode SpacesExtend(Spaces *spaces, Transfer transfer);
/* After the solve on aggregate a with the given outflow: stores its fluxes, and adds their product to mass. */
PetscErrorCode SpacesKeepInterior(Spaces *spaces, Transfer transfer, PetscInt a, Ports ports, const PetscReal outflow[], PetscReal mass[]);
PetscErrorCode SpacesFillTraces(Spaces *spaces, Transfer transfer);

FaceRecord SpacesGetRecord(const Spaces *spaces, PetscInt F);
/* The fine half faces on the surface of aggregate a, coarse face by coarse face. */
PetscErrorCode SpacesGetSurface(Spaces *spaces, PetscInt a, Ports *ports);
PetscErrorCode SpacesFactorAggregate(Spaces *spaces, PetscInt a);
