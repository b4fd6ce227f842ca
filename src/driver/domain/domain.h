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
  /* Pass K0, or the faces' conditions, on to the problem. The first is NULL where the transmissibilities are given. */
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

/* A boundary condition or a well: where water is exchanged with the outside. */
typedef struct {
  char      name[PETSC_MAX_OPTION_NAME]; /* its option, without the dash */
  PetscReal pressure;                    /* at which it exchanges none; NaN if it has no such pressure */
  PetscReal inflow;                      /* net, after DomainMeasureExchanges() */
} Exchange;

struct Domain {
  const DomainOperations *operations;
  void                   *data;
  SpecFASProblem          problem;
  const char             *conditionLabel; /* NULL on a grid */
  PetscInt                dim, numCells, numBoundaryFaces;
  BoundaryFace           *boundaryFaces;

  CellFile   fileLayout;       /* holds no arrays */
  PetscInt  *filePosition;     /* by cell; NULL if cell files cannot describe these cells */
  CellFile   permeabilityFile; /* on the first rank, from when a grid reads it until its values are distributed */
  PetscBool  holdsFile;
  PetscBool  isShapedByFile;   /* another -perm_file needs other cells */
  PetscReal *netToGross;       /* by cell, or NULL */
  PetscReal *multipliers;      /* dim by cell, for its faces toward larger coordinates; or NULL */
  PetscReal *filePermeability; /* dim by cell, or NULL */
  PetscBool *switchedOff;      /* by cell, for the cells that -active_file cannot take out of a mesh; or NULL */

  Numbers   permeability, scale;
  PetscBool kxOnly;
  PetscInt  numRegions;
  Region   *regions;
  PetscInt *region; /* by cell, or NULL; numRegions outside them all */

  PetscBool hasRegionFile;
  PetscInt *fileRegion; /* by cell */

  PetscBool gravity;
  PetscInt  numConditions, numWells, numHeld;
  Exchange *conditions, *wells;
  PetscInt *heldBy; /* the well of each held cell */
};

/* domain starts zeroed. DomainDestroy() zeroes it again, after a failure too. */
PetscErrorCode DomainCreate(const Preset *preset, const OptionNames *names, Domain *domain);
PetscErrorCode DomainCreateGrid(const Preset *preset, Domain *domain);
PetscErrorCode DomainCreateMesh(const char path[], Domain *domain);
PetscErrorCode DomainCreateEclipseCase(const char name[], Domain *domain);
PetscErrorCode DomainDestroy(Domain *domain);

/* Not collective. One value for each axis from an option that gives one for all, one for each, or one for each axis of the files. */
PetscErrorCode DomainGetOptionByAxis(const Domain *domain, const char option[], PetscInt fewest, Numbers *numbers, PetscBool *given);

/* The parts of the description. Each reads its options and replaces what it set before. */
PetscErrorCode DomainReadActiveCells(const Domain *domain, char *activeByPosition[]);
/* For a grid, before its cells: reads -perm_file, which fills in the layout if that is unknown. */
PetscErrorCode DomainLoadPermeabilityFile(Domain *domain);
/* *needsCells says that the file does not go with the present cells, and nothing was done. */
PetscErrorCode DomainReadPermeability(Domain *domain, PetscBool *needsCells);
/* The whole numbers of the cell file that an option names, by cell; NULL without the option. The caller frees them, after a failure too. */
PetscErrorCode DomainReadCellNumbers(const Domain *domain, const char option[], PetscInt *byCell[]);
PetscErrorCode DomainSetRegions(Domain *domain, const OptionNames *names);
PetscErrorCode DomainSetPermeability(Domain *domain, const Preset *preset);
PetscErrorCode DomainSetBoundary(Domain *domain, const Preset *preset, const OptionNames *names);
PetscErrorCode DomainSetLaws(Domain *domain, const Preset *preset, const OptionNames *names);
PetscErrorCode DomainSetFlow(Domain *domain, const Preset *preset);
PetscErrorCode DomainSetSources(Domain *domain, const Preset *preset, const OptionNames *names);

PetscErrorCode DomainMeasureExchanges(Domain *domain, Vec p);

/* Sets marks[cell] for the cells that a region's options select. */
PetscErrorCode DomainMarkRegion(const Domain *domain, const char name[], PetscBool marks[]);

/* How far a coordinate may be from the number that a user would type for it, through rounding. */
PetscErrorCode DomainGetSlack(const Domain *domain, PetscReal *slack);

/* Not collective. */
PetscErrorCode DomainRefuseFaceSet(const Domain *domain, const char name[], PetscBool marks[]);
PetscErrorCode ShapesAllocate(const Domain *domain, Shapes *shapes); /* for numVertices, and any cells */
PetscReal      DomainPermeability(const Domain *domain, PetscInt cell, PetscInt axis);
/* Eclipse's i, j and k, from 1, of the file's cell that a cell lies in. Only where operations->findRegion is NULL. */
void      DomainGetCellIndices(const Domain *domain, PetscInt cell, PetscInt indices[3]);
PetscBool IsBoundaryOption(const char name[]);
PetscBool IsWithin(const Numbers *intervals, const PetscReal x[], PetscReal slack);
void      RegionOptionName(const char region[], const char suffix[], char option[PETSC_MAX_OPTION_NAME]);
