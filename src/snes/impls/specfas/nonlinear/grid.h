/* A level of the nonlinear hierarchy: two-point equations, stored cell by cell,

     F_c = (sum of fluxes out of c) + volume_c s(p_c) - load_c,     flux = conductance kappa_face (p_c - p_neighbor).

   The finest grid has the problem's cells and its face average. A coarse grid's cells are aggregates, each of which follows the law
   of one fine cell, and it is always upwinded. Every grid keeps each of the problem's boundary faces. */
#pragma once

#include "problem/discretization.h"

typedef struct _n_Grid *Grid;
struct _n_Grid {
  SpecFASProblem        problem;
  const Discretization *d;
  PetscInt              depth, numCells, numGhosts;
  PetscLayout           layout;
  PetscSF               ghosts;       /* own cells are roots; leaf i is ghost i */
  PetscInt             *ghostNumbers; /* on a coarse grid: their global numbers */

  /* A cell's links are its faces. On the finest grid they exist only after GridConnect(). */
  PetscInt  *start;       /* by own cell, and one more: its run of links */
  PetscInt  *neighbor;    /* by link: an own cell or ghost, or BoundaryLink() of a boundary face */
  PetscReal *conductance; /* by link */
  PetscReal *share;       /* by link, under the harmonic average: the cell's part of the face's resistance; else NULL */
  PetscInt  *order;       /* the own cells from the top down */
  char      *isDue;       /* by own cell and ghost: workspace of the relaxation */

  /* By own cell. The finest grid borrows the first three from the problem, and has no lawCell. */
  const PetscReal *volume, *elevation;
  const PetscReal *center; /* dim numbers each, or NULL */
  PetscInt        *lawCell;
  PetscReal       *load;
  PetscInt         dim;

  PetscReal *pressure, *kappa, *slope; /* by own cell and ghost, at the last GridSetState() */
};

/* From a boundary face to its entry in neighbor, and back. */
static inline PetscInt BoundaryLink(PetscInt face)
{
  return -1 - face;
}

static inline PetscInt GridLawCell(Grid grid, PetscInt cell)
{
  return grid->lawCell ? grid->lawCell[cell] : cell;
}

static inline MPI_Comm GridComm(Grid grid)
{
  return grid->layout->comm;
}

/* What to add to a cell's entry in a vector to have its pressure. */
static inline PetscReal GridDatum(Grid grid, PetscInt cell)
{
  return grid->depth ? 0 : PressureOf(grid->d, cell, 0);
}

static inline PetscErrorCode GridEvaluateKappa(Grid grid, PetscInt cell, PetscReal p, PetscReal *kappa, PetscReal *slope)
{
  return ProblemEvaluateKappa(grid->problem, GridLawCell(grid, cell), p - grid->elevation[cell], kappa, slope);
}

/* The whole cell's term. An aggregate's is that of its law's cell at the same head. */
static inline PetscErrorCode GridEvaluateTerm(Grid grid, PetscInt cell, PetscReal p, PetscReal *term, PetscReal *slope)
{
  const PetscInt fine = GridLawCell(grid, cell);

  PetscFunctionBeginHot;
  PetscCall(ProblemEvaluateCellTerm(grid->problem, fine, p + (grid->d->elevation[fine] - grid->elevation[cell]), term, slope));
  *term *= grid->volume[cell];
  *slope *= grid->volume[cell];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The flow out through a link, at the given state of its cell and the grid's state of the others. */
static inline PetscErrorCode GridEvaluateLink(Grid grid, PetscInt link, PetscReal p, PetscReal kappa, Outflow *flow)
{
  const PetscInt  other       = grid->neighbor[link];
  const PetscReal conductance = grid->conductance[link];

  if (PetscUnlikely(other < 0)) {
    const BoundaryCell cell = {conductance, p, kappa, grid->share ? SPECFAS_AVERAGE_HARMONIC : SPECFAS_AVERAGE_UPWIND};

    return ProblemEvaluateOutflow(grid->problem, BoundaryLink(other), &cell, flow);
  }
  const PetscReal drop = p - grid->pressure[other], beyond = grid->kappa[other];

  if (grid->share) {
    const PetscReal share = grid->share[link], sum = share * beyond + (1 - share) * kappa, ratio = sum > 0 ? beyond / sum : 0;

    *flow = (Outflow){conductance * kappa * ratio * drop, conductance * kappa * ratio, conductance * share * ratio * ratio * drop};
  } else {
    const PetscReal transmission = conductance * (drop > 0 || (drop == 0 && kappa > beyond) ? kappa : beyond);

    *flow = (Outflow){transmission * drop, transmission, conductance * PetscMax(drop, 0)};
  }
  return PETSC_SUCCESS;
}

PetscErrorCode GridCreateFinest(SpecFASProblem problem, Grid *grid);
/* Takes up the problem's arrays again, which last only until it changes. */
PetscErrorCode GridFollowProblem(Grid finest);
/* Gives the finest grid its links, load and state, unless it has them. */
PetscErrorCode GridConnect(Grid finest);
/* For a grid whose cells and links are known: allocates its load and state, and orders its cells. */
PetscErrorCode GridFinishSetUp(Grid grid);
PetscErrorCode GridDestroy(Grid *grid);

/* Fills the ghosts' entries of an array with width numbers for each own cell and ghost. */
PetscErrorCode GridUpdateGhosts(Grid grid, MPI_Datatype type, PetscInt width, void *byCell);
PetscErrorCode GridSetState(Grid grid, Vec x);
PetscErrorCode GridGetState(Grid grid, Vec x);
/* The least pressure of the state, and of the boundary. */
PetscErrorCode GridFindLowest(Grid grid, PetscReal *lowest);

/* At the grid's state. The Jacobian is for coarse grids, and leaves out kappa's slope if Picard's is wanted. */
PetscErrorCode GridComputeResidual(Grid grid, PetscReal F[]);
PetscErrorCode GridCreateMatrix(Grid grid, Mat *J);
PetscErrorCode GridComputeJacobian(Grid grid, PetscBool picard, Mat J);
/* Sets the load at which the residual of the grid's state is scale * F; scale may be NULL. */
PetscErrorCode GridMatchResidual(Grid grid, Vec F, Vec scale);
