/* The cells of a grid or of a mesh, with the SpecFASProblem on them. Functions are collective unless they say otherwise. */
#pragma once

#include "preset.h"
#include "read/cellfile.h"

#include <petscsf.h>

typedef struct Domain Domain;

typedef struct {
  PetscInt  number;    /* the local cell on a grid, the DMPlex point on a mesh */
  PetscInt  side;      /* 2 axis for the lower end of the bounding box, 2 axis + 1 for the upper; -1 elsewhere */
  PetscInt  condition; /* its set in the problem; -1 if it is closed */
  PetscReal center[3]; /* 0 beyond dim */
} BoundaryFace;

/* This rank's cells by their corners, for output. */
typedef struct {
  PetscInt   numVertices, numCorners;
  PetscReal *coordinates; /* dim by vertex */
  PetscInt  *types;       /* a DMPolytopeType by cell */
  PetscInt  *corners;     /* vertices, cell after cell, in the order of a DMPlex's closure */
} Shapes;

typedef struct {
  /* Not collective. Sets marks[cell] for the cells of a named set, or marks[face] for the boundary faces of a set that is no side.
     findRegion is NULL where cells have the indices i, j, k, which follow from filePosition and fileLayout. */
  PetscErrorCode (*findRegion)(const Domain *domain, const char name[], PetscBool marks[]);
  PetscErrorCode (*findFaceSet)(const Domain *domain, const char name[], PetscBool marks[]);
  /* Pass K0, or the faces' conditions, on to the problem. */
  PetscErrorCode (*setPermeability)(Domain *domain);
  PetscErrorCode (*setBoundaryFaces)(Domain *domain);
  /* The flux out of each boundary face; and, unless it is NULL, the velocity, dim by cell, which starts zeroed. */
  PetscErrorCode (*computeFlow)(const Domain *domain, Vec p, PetscReal outflow[], PetscReal velocity[]);
  PetscErrorCode (*getShapes)(const Domain *domain, Shapes *shapes);
  PetscErrorCode (*destroy)(Domain *domain);
} DomainOperations;

typedef struct {
  char    name[PETSC_MAX_OPTION_NAME];
  Numbers permeability; /* none if the region keeps the domain's */
} Region;

struct Domain {
  const DomainOperations *operations;
  void                   *data;
  SpecFASProblem          problem;
  const char             *conditionLabel; /* NULL on a grid */
  PetscInt                dim, numCells, numBoundaryFaces;
  BoundaryFace           *boundaryFaces;

  CellFile   fileLayout;       /* holds no arrays */
  PetscInt  *filePosition;     /* by cell; NULL if cell files cannot describe these cells */
  PetscReal *filePermeability; /* dim by cell, or NULL */
  PetscBool *switchedOff;      /* by cell, for the cells that -active_file cannot take out of a mesh; or NULL */

  Numbers   permeability, scale;
  PetscBool kxOnly;
  PetscInt  numRegions;
  Region   *regions;
  PetscInt *region; /* by cell, or NULL; numRegions outside them all */

  PetscBool gravity;
  PetscReal source;
  Numbers   sourceGrowth;
};

/* domain starts zeroed. DomainDestroy() zeroes it again, after a failure too. */
PetscErrorCode DomainCreate(const Preset *preset, Domain *domain);
PetscErrorCode DomainCreateGrid(const Preset *preset, Domain *domain);
PetscErrorCode DomainCreateMesh(const char path[], Domain *domain);
PetscErrorCode DomainCreateEclipseCase(const char name[], Domain *domain);
PetscErrorCode DomainDestroy(Domain *domain);

/* Not collective. One value for each axis from an option that gives one for all, one for each, or one for each axis of the files. */
PetscErrorCode DomainGetOptionByAxis(const Domain *domain, const char option[], PetscInt fewest, Numbers *numbers, PetscBool *given);

/* The parts of the description. Each reads its options and replaces what it set before. */
PetscErrorCode DomainReadActiveCells(const Domain *domain, char *activeByPosition[]);
PetscErrorCode DomainReadPermeability(Domain *domain);
/* The whole numbers of the cell file that an option names, by cell; NULL without the option. The caller frees them, after a failure too. */
PetscErrorCode DomainReadCellNumbers(const Domain *domain, const char option[], PetscInt *byCell[]);
PetscErrorCode DomainSetRegions(Domain *domain, const OptionNames *names);
PetscErrorCode DomainSetPermeability(Domain *domain, const Preset *preset);
PetscErrorCode DomainSetBoundary(Domain *domain, const Preset *preset, const OptionNames *names);
PetscErrorCode DomainSetLaws(Domain *domain, const Preset *preset, const OptionNames *names);
PetscErrorCode DomainSetFlow(Domain *domain, const Preset *preset);

/* Not collective. */
PetscErrorCode ShapesAllocate(const Domain *domain, Shapes *shapes); /* for numVertices, and any cells */
PetscReal      DomainPermeability(const Domain *domain, PetscInt cell, PetscInt axis);
/* Eclipse's i, j and k, from 1, of the file's cell that a cell lies in. Only where operations->findRegion is NULL. */
void      DomainGetCellIndices(const Domain *domain, PetscInt cell, PetscInt indices[3]);
PetscReal DomainSource(const Domain *domain, const PetscReal x[]);
void      RegionOptionName(const char region[], const char suffix[], char option[PETSC_MAX_OPTION_NAME]);
