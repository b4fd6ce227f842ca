/* The spaces and static matrices of one level.

   A cell has pressure modes, orthonormal and the first of them constant. Each further mode has a bubble, a flux inside the cell
   whose divergence is that mode. A face has flux modes: the first carries a unit of flux through it, and the others none.
   So the divergence D has the entries +-1/one between a constant and a face's first mode, 1 between a mode and its bubble, and
   no others. M is the sum of one dense matrix for each cell. The finest level has one mode everywhere and a diagonal M.

   A local array holds [pressure modes | bubbles | owned faces' modes | other faces' modes]; a Vec leaves out the last part. */
#pragma once

#include "problem/discretization.h"

/* s summed over a coarse cell: offset + weight * s(cell of the finest level, mean pressure + shift). */
typedef struct {
  PetscInt  cell;
  PetscReal weight, shift, offset;
  PetscReal slope; /* when it was fitted; the further modes see this alone */
} CellTerm;

/* One cell's part of a level. Its fluxes are the modes of its faces, in the graph's order, and then its bubbles. */
typedef struct {
  PetscInt         numModes, firstMode;
  PetscInt         numFaceFluxes, numFluxes;
  PetscInt        *index;      /* by flux: its place in a local array */
  PetscInt        *half;       /* by face flux: its half face */
  PetscInt        *mode;       /* by flux: the one mode, counted within the cell, that its divergence can have */
  PetscReal       *divergence; /* by flux: that entry of D */
  const PetscReal *mass;       /* its part of M, numFluxes x numFluxes */
} Cell;

typedef struct _n_Level *Level;
struct _n_Level {
  PetscInt       depth; /* 0 is the finest */
  SpecFASProblem problem;
  Graph          graph;

  /* NULL on the finest level: use the accessors below. */
  PetscInt  *modeStart;      /* by own cell, and one more */
  PetscInt  *faceStart;      /* by face, and one more */
  PetscReal *one;            /* by own cell: the first mode's coefficient in the constant 1 */
  PetscInt  *representative; /* by own cell: the cell of the finest level whose law it follows */
  PetscReal *diagonal;       /* of M, by face mode */
  size_t    *massStart;
  PetscReal *mass;
  PetscInt  *region;  /* by own cell; also NULL if the problem has no regions */
  PetscReal *weight;  /* by own cell: its weight in a mean, which is its volume or its number of finest cells */
  PetscReal *average; /* by mode: the piecewise-constant projector */
  CellTerm  *term;    /* by own cell */

  const Discretization *discretization; /* only on the finest level */

  /* The problem's data, renewed for each solve. */
  PetscReal *elevation;         /* by own cell */
  PetscReal *load;              /* by mode */
  PetscReal *boundaryPressure;  /* by mode of a Dirichlet face */
  PetscReal *boundaryElevation; /* by Dirichlet face */

  PetscInt   numModes, firstFaceFlux, numOwned, numLocal; /* where the parts of a local array end */
  PetscInt   maxFluxes, maxModes;                         /* in a cell */
  PetscSF    fluxSF;                                      /* on local arrays from firstFaceFlux on */
  Cell       cell;                                        /* what LevelGetCell() returned last */
  PetscReal *diagonalMass;                                /* its mass on the finest level */
};

PetscErrorCode LevelCreateFinest(SpecFASProblem problem, Level *level);
/* Follows a change of the problem that kept its graph and resistances. The load is the problem's plus extra, if not NULL. */
PetscErrorCode LevelUpdateFinest(Level level, Vec extra);
/* Takes over modeStart and faceStart, and borrows the graph. The other arrays are allocated, for the caller to fill. */
PetscErrorCode LevelCreateCoarse(Level finer, Graph graph, PetscInt modeStart[], PetscInt faceStart[], Level *level);
PetscErrorCode LevelDestroy(Level *level);

const Cell *LevelGetCell(Level level, PetscInt c);
/* Sums the diagonal of a coarse level, once its cells' matrices are filled. */
PetscErrorCode LevelSumDiagonal(Level level);
/* The cell term of cell c at its mean pressure p. */
PetscErrorCode LevelEvaluateTerm(Level level, PetscInt c, PetscReal p, PetscReal *value, PetscReal *slope);

PetscErrorCode LevelCreateVec(Level level, Vec *x);
PetscErrorCode LevelVecToLocal(Level level, Vec x, PetscReal local[]);
/* Sets x to the sum of all ranks' local arrays, which it spoils. */
PetscErrorCode LevelSumToVec(Level level, PetscReal local[], Vec x);
/* By entry of a local array: its global number in a Vec. Free it with PetscFree(). */
PetscErrorCode LevelCreateGlobalNumbers(Level level, PetscInt *numbers[]);

/* A hybridized cell has [fluxes | pressures | a multiplier for each face flux]. */
static inline PetscInt CellNumHybridUnknowns(const Cell *cell)
{
  return cell->numFluxes + cell->numModes + cell->numFaceFluxes;
}

static inline PetscInt LevelModeStart(Level level, PetscInt c)
{
  return level->modeStart ? level->modeStart[c] : c;
}

static inline PetscInt LevelNumModes(Level level, PetscInt c)
{
  return LevelModeStart(level, c + 1) - LevelModeStart(level, c);
}

static inline PetscInt LevelFaceStart(Level level, PetscInt f)
{
  return level->faceStart ? level->faceStart[f] : f;
}

static inline PetscInt LevelNumFaceModes(Level level, PetscInt f)
{
  return LevelFaceStart(level, f + 1) - LevelFaceStart(level, f);
}

/* M's diagonal entry for a face mode, and for the first mode of a face. */
static inline PetscReal LevelDiagonal(Level level, PetscInt mode)
{
  return level->depth ? level->diagonal[mode]
                      : level->discretization->resistance[2 * mode] + level->discretization->resistance[2 * mode + 1];
}

static inline PetscReal LevelResistance(Level level, PetscInt f)
{
  return LevelDiagonal(level, LevelFaceStart(level, f));
}

/* Where the bubble of cell c's mode k > 0 is in a local array. */
static inline PetscInt LevelBubble(Level level, PetscInt c, PetscInt k)
{
  return level->numModes + LevelModeStart(level, c) - c + k - 1;
}

static inline PetscReal LevelOne(Level level, PetscInt c)
{
  return level->one ? level->one[c] : 1;
}

static inline PetscInt LevelRepresentative(Level level, PetscInt c)
{
  return level->representative ? level->representative[c] : c;
}

static inline const PetscInt *LevelRegions(Level level)
{
  return level->depth ? level->region : level->discretization->region;
}

static inline CellTerm LevelTerm(Level level, PetscInt c)
{
  return level->term ? level->term[c] : (CellTerm){.cell = c, .weight = level->discretization->volume[c]};
}

/* The head on the Dirichlet face f. */
static inline PetscReal LevelBoundaryHead(Level level, PetscInt f)
{
  const PetscInt first = level->graph->firstBoundaryFace;

  return level->boundaryPressure[LevelFaceStart(level, f) - LevelFaceStart(level, first)] - level->boundaryElevation[f - first];
}

/* The mean of the pressure in a local array over cell c. */
static inline PetscReal LevelMean(Level level, PetscInt c, const PetscReal local[])
{
  PetscReal mean = 0;

  if (!level->depth) return local[c];
  for (PetscInt k = level->modeStart[c]; k < level->modeStart[c + 1]; k++) mean += level->average[k] * local[k];
  return mean;
}
