/* The faces of a grid. They are listed afresh when they are needed, so that only the problem stores them. */
#include "domain/grid.h"

static PetscInt IndexOf(const Grid *grid, PetscInt cell, PetscInt axis)
{
  PetscInt position = grid->positionOf[cell];

  for (PetscInt before = 0; before < axis; before++) position /= BoxExtent(&grid->box, before);
  return grid->box.lower[axis] + position % BoxExtent(&grid->box, axis);
}

static PetscReal FaceArea(const Grid *grid, PetscInt cell, PetscInt axis)
{
  PetscReal area = 1;

  for (PetscInt other = 0; other < grid->dim; other++) {
    if (other != axis) area *= grid->widths[other][IndexOf(grid, cell, other)];
  }
  return area;
}

/* Of the face toward larger coordinates. Where cells are split, a barrier between two of the file's keeps its resistance. */
static PetscReal Multiplier(const Domain *domain, PetscInt cell, PetscInt axis)
{
  const Grid     *grid   = domain->data;
  const PetscInt  parts  = grid->refinement[axis];
  const PetscReal factor = domain->multipliers[cell * domain->dim + axis];

  if ((IndexOf(grid, cell, axis) + 1) % parts) return 1;
  return factor < 1 ? factor / (factor + (PetscReal)parts * (1 - factor)) : factor;
}

static PetscReal HalfTransmissibility(const Domain *domain, PetscInt cell, PetscInt axis)
{
  const Grid *grid = domain->data;

  return (domain->netToGross && axis < 2 ? domain->netToGross[cell] : 1) * DomainPermeability(domain, cell, axis) *
         FaceArea(grid, cell, axis) / (grid->widths[axis][IndexOf(grid, cell, axis)] / 2);
}

/* The local cell or ghost next to a position in the direction of an axis, or -1. */
static PetscInt CellBeyond(const Grid *grid, const BoxCursor *at, PetscInt axis)
{
  PetscInt index[3] = {at->index[0], at->index[1], at->index[2]};
  Box      plane;

  if (++index[axis] < grid->box.upper[axis]) return grid->cellAt[BoxPosition(&grid->box, index)];
  if (index[axis] == grid->size[axis]) return -1;
  plane = GridPlaneBeyond(grid, axis);
  return grid->ghostAt[axis][BoxPosition(&plane, index)];
}

/* An interior face belongs to the cell below it. */
typedef struct {
  PetscInt  count;
  PetscInt *cells; /* two local cells or ghosts a face */
  char     *axes;
} Faces;

static PetscErrorCode FacesCreate(const Domain *domain, Faces *faces)
{
  const Grid    *grid = domain->data;
  const PetscInt room = domain->dim * domain->numCells + 1;

  PetscFunctionBegin;
  faces->count = 0;
  PetscCall(PetscMalloc2(2 * room, &faces->cells, room, &faces->axes));
  for (BoxCursor at = BoxStart(&grid->box); BoxNext(&grid->box, &at);) {
    for (PetscInt axis = 0; axis < grid->dim && grid->cellAt[at.position] >= 0; axis++) {
      const PetscInt beyond = CellBeyond(grid, &at, axis);

      if (beyond < 0) continue;
      faces->cells[2 * faces->count]     = grid->cellAt[at.position];
      faces->cells[2 * faces->count + 1] = beyond;
      faces->axes[faces->count++]        = (char)axis;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillGhosts(const Domain *domain, MPI_Datatype unit, void *local, void *ghosts)
{
  const Grid *grid = domain->data;

  PetscFunctionBegin;
  PetscCall(PetscSFBcastBegin(grid->ghostSF, unit, local, ghosts, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(grid->ghostSF, unit, local, ghosts, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridSetInteriorFaces(Domain *domain)
{
  const Grid    *grid     = domain->data;
  const PetscInt numCells = domain->numCells, stride = numCells + grid->numGhosts + 1;
  PetscInt      *number;
  PetscReal     *byCell, *halves;
  Faces          faces;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(FacesCreate(domain, &faces));
  PetscCall(PetscMalloc1(2 * faces.count, &halves));
  PetscCall(PetscMalloc2(stride, &number, stride * grid->dim, &byCell));
  for (PetscInt cell = 0; cell < numCells; cell++) number[cell] = grid->firstCell + cell;
  PetscCall(FillGhosts(domain, MPIU_INT, number, number + numCells));
  for (PetscInt axis = 0; axis < grid->dim; axis++) {
    PetscReal *along = byCell + axis * stride;

    for (PetscInt cell = 0; cell < numCells; cell++) along[cell] = HalfTransmissibility(domain, cell, axis);
    PetscCall(FillGhosts(domain, MPIU_REAL, along, along + numCells));
  }
  for (PetscInt f = 0; f < faces.count; f++) {
    const PetscReal factor = domain->multipliers ? Multiplier(domain, faces.cells[2 * f], faces.axes[f]) : 1;

    for (PetscInt half = 2 * f; half < 2 * f + 2; half++) {
      halves[half]      = factor * byCell[faces.axes[f] * stride + faces.cells[half]];
      faces.cells[half] = number[faces.cells[half]];
    }
  }
  PetscCall(PetscFree2(number, byCell));
  code = SpecFASProblemSetInteriorFaces(domain->problem, faces.count, faces.cells, halves);
  PetscCall(PetscFree(halves));
  PetscCall(PetscFree2(faces.cells, faces.axes));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Counts the faces, and lists them unless faces is NULL. Of those next to inactive cells, which are closed, the ones toward larger x
   are listed, on no side: every cell then has a face, by which the problem can tell whether it conducts. */
static PetscInt FindBoundaryFaces(const Grid *grid, BoundaryFace faces[])
{
  PetscInt count = 0;

  for (BoxCursor at = BoxStart(&grid->box); BoxNext(&grid->box, &at);) {
    for (PetscInt side = 0; side < 2 * grid->dim && grid->cellAt[at.position] >= 0; side++) {
      const bool isOuter = at.index[side / 2] == (side % 2 ? grid->size[side / 2] - 1 : 0);

      if (!isOuter && (side != 1 || CellBeyond(grid, &at, 0) >= 0)) continue;
      if (faces) faces[count] = (BoundaryFace){grid->cellAt[at.position], isOuter ? side : -1, -1, {0}};
      for (PetscInt axis = 0; faces && axis < grid->dim; axis++)
        faces[count].center[axis] = GridCoordinate(grid, axis, at.index[axis], axis == side / 2 ? (PetscReal)(side % 2) : 0.5);
      count++;
    }
  }
  return count;
}

PetscErrorCode GridListBoundaryFaces(Domain *domain)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(FindBoundaryFaces(domain->data, NULL), &domain->boundaryFaces));
  domain->numBoundaryFaces = FindBoundaryFaces(domain->data, domain->boundaryFaces);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridSetBoundaryFaces(Domain *domain)
{
  const Grid    *grid = domain->data;
  const PetscInt dim = domain->dim, count = domain->numBoundaryFaces;
  PetscInt      *cells, *sets;
  PetscReal     *halves, *areas, *centers;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscMalloc5(count, &cells, count, &sets, count, &halves, count, &areas, count * dim, &centers));
  for (PetscInt f = 0; f < count; f++) {
    const BoundaryFace *face = &domain->boundaryFaces[f];
    const PetscInt      side = face->side < 0 ? 1 : face->side, axis = side / 2;

    cells[f]  = face->number;
    sets[f]   = face->condition;
    halves[f] = HalfTransmissibility(domain, face->number, axis);
    areas[f]  = FaceArea(grid, face->number, axis);
    for (PetscInt d = 0; d < dim; d++) centers[f * dim + d] = face->center[d];
  }
  code = SpecFASProblemSetBoundaryFaces(domain->problem, count, cells, halves, areas, centers, sets);
  PetscCall(PetscFree5(cells, sets, halves, areas, centers));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Along each axis, the mean of the flux densities on a cell's two faces. */
static PetscErrorCode AverageFluxes(const Domain *domain, const Faces *faces, const PetscReal interior[], const PetscReal outflow[],
                                    PetscInt axis, PetscReal velocity[])
{
  const Grid *grid = domain->data;
  PetscReal  *sum;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(domain->numCells + grid->numGhosts + 1, &sum));
  for (PetscInt half = 0; half < 2 * faces->count; half++) {
    if (faces->axes[half / 2] == axis) sum[faces->cells[half]] += interior[half / 2];
  }
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) {
    const BoundaryFace *face = &domain->boundaryFaces[f];

    if (face->side >= 0 && face->side / 2 == axis) sum[face->number] += face->side % 2 ? outflow[f] : -outflow[f];
  }
  PetscCall(PetscSFReduceBegin(grid->ghostSF, MPIU_REAL, sum + domain->numCells, sum, MPI_SUM));
  PetscCall(PetscSFReduceEnd(grid->ghostSF, MPIU_REAL, sum + domain->numCells, sum, MPI_SUM));
  for (PetscInt cell = 0; cell < domain->numCells; cell++)
    velocity[cell * domain->dim + axis] = sum[cell] / (2 * FaceArea(grid, cell, axis));
  PetscCall(PetscFree(sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridComputeFlow(const Domain *domain, Vec p, PetscReal outflow[], PetscReal velocity[])
{
  Faces      faces    = {0};
  PetscReal *interior = NULL;

  PetscFunctionBegin;
  if (velocity) {
    PetscCall(FacesCreate(domain, &faces));
    PetscCall(PetscMalloc1(faces.count + 1, &interior));
  }
  PetscCall(SpecFASProblemComputeFluxes(domain->problem, p, interior, outflow));
  for (PetscInt axis = 0; velocity && axis < domain->dim; axis++)
    PetscCall(AverageFluxes(domain, &faces, interior, outflow, axis, velocity));
  PetscCall(PetscFree(interior));
  PetscCall(PetscFree2(faces.cells, faces.axes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
