/* A steady soil problem on a Cartesian grid, in plain arrays that every rank holds whole. The last axis points up. */
#pragma once

#include <stdbool.h>

enum { MAX_SOILS = 5, UP = 2 };

typedef struct {
  double conductivity, alpha, n, airEntry; /* of van Genuchten and Mualem's law */
} Soil;

typedef enum { FACE_HEAD, FACE_INFLOW } FaceKind;

/* A boundary face that is not closed. The side is -1 or 1 along the axis. */
typedef struct {
  int      cell, axis, side;
  FaceKind kind;
  double   value; /* a head, or an inflow per unit area */
} Face;

/* Heads, elevations and the laws are in the unit of p, of which a meter of water has perMeter. Areas and distances are in meters. */
typedef struct {
  int     size[3], stride[3], numCells, numSoils, numFaces;
  double  spacing[3], datum, perMeter;
  Soil    soils[MAX_SOILS];
  int    *soil;         /* by cell */
  double *conductivity; /* by cell, horizontal */
  double  vertical;     /* the ratio of the vertical conductivity to that */
  double *start;
  Face   *faces;
  bool    upwind;
  char    description[256];
} Site;

static inline int SiteIndex(const Site *site, int cell, int axis)
{
  return cell / site->stride[axis] % site->size[axis];
}

/* Of a cell's center (side 0), or of its lower or upper face. */
static inline double SiteElevation(const Site *site, int cell, int side)
{
  return site->datum + site->perMeter * site->spacing[UP] * (SiteIndex(site, cell, UP) + 0.5 + 0.5 * side);
}

static inline double SiteFaceElevation(const Site *site, const Face *face)
{
  return SiteElevation(site, face->cell, face->axis == UP ? face->side : 0);
}

static inline double SiteArea(const Site *site, int axis)
{
  return site->spacing[(axis + 1) % 3] * site->spacing[(axis + 2) % 3];
}

static inline double SiteHalfTransmissibility(const Site *site, int cell, int axis)
{
  return site->conductivity[cell] * (axis == UP ? site->vertical : 1) * SiteArea(site, axis) / (0.5 * site->spacing[axis]);
}

typedef enum { COLUMN, SECTION, BLOCK, VALLEY, LAYERED_VALLEY, FIELD, DRY_HARMONIC, STILL, CLASSES, NUM_FAMILIES } Family;
extern const char *const FamilyNames[];

/* The family that a draw has in the mixture of all of them. */
Family FamilyOfDraw(int number);

/* The same family and number give the same site on any machine. Refinement splits its cells. */
void SiteDraw(Family family, int number, int refinement, Site *site);
/* For a program in the pressure head, whose rounding does not depend on the datum. */
void SiteDropDatum(Site *site);
void SiteDestroy(Site *site);
