/* Where a grid's cells begin and end along each axis. The options win over the preset, and that over -perm_file. */
#include "domain/grid.h"

/* By cell of the file along an axis, in its order. The first rank's sizes hold for all. */
typedef struct {
  PetscReal *sizes[3], origin[3];
  int        isGiven[3];
} Axes;

static PetscErrorCode TakeFileAxis(const CellFile *file, int axis, PetscReal sizes[])
{
  const double *array = file->arrays[ARRAY_DX + axis];

  PetscFunctionBegin;
  for (size_t c = 0; c < file->shape[0] * file->shape[1] * file->shape[2]; c++) {
    const size_t index = CellFileIndex(file, c, axis);

    InputCheck(array[c] > 0 && isfinite(array[c]), "-perm_file: D%c of cell %zu is %g, or is not given", "XYZ"[axis], c + 1, array[c]);
    InputCheck(array[c] == array[index * CellFileStride(file, axis)],
               "-perm_file: D%c varies within a plane of cells, so the grid is not Cartesian. Run the deck's simulator and give "
               "-eclipse_case, or give -grid_spacing",
               "XYZ"[axis]);
    sizes[index] = array[c];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z is minus the depth. */
static PetscErrorCode TakeTops(const CellFile *file, const PetscReal thickness[], PetscReal *bottom)
{
  const double *tops  = file->arrays[ARRAY_TOPS];
  const size_t  layer = file->shape[0] * file->shape[1];
  double        depth = tops[0];

  PetscFunctionBegin;
  InputCheck(isfinite(depth), "-perm_file: TOPS of the first cell is not given");
  for (size_t k = 0; k < file->shape[2]; k++) {
    for (size_t c = k * layer; c < (k + 1) * layer; c++)
      InputCheck(!(fabs(tops[c] - depth) > 1e-3 * thickness[k]),
                 "-perm_file: by TOPS the layers are not level and in contact, so the grid is not Cartesian. Run the deck's simulator and "
                 "give -eclipse_case, or give -grid_spacing");
    depth += thickness[k];
  }
  *bottom = -depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Disagrees(const CellFile *file, int axis, const PetscReal sizes[])
{
  const double *array = file->arrays[ARRAY_DX + axis];

  for (size_t c = 0; c < file->shape[0] * file->shape[1] * file->shape[2]; c++) {
    if (fabs(array[c] - sizes[CellFileIndex(file, c, axis)]) > 1e-6 * array[c]) return true;
  }
  return false;
}

/* The file's arrays are on the first rank alone. */
static PetscErrorCode ApplyFile(const CellFile *file, Axes *axes)
{
  const bool hasSpacing = axes->isGiven[0] && axes->isGiven[1];

  PetscFunctionBegin;
  InputCheck(
      !file->hasCorners || hasSpacing,
      "-perm_file has a corner-point grid, by COORD and ZCORN. Run the deck's simulator and give -eclipse_case, or give -grid_spacing");
  if (file->hasCorners) PetscCall(Notice("the grid's options take the place of COORD and ZCORN"));
  for (int axis = 0; axis < 3; axis++) {
    if (!file->arrays[ARRAY_DX + axis]) continue;
    if (axes->isGiven[axis] && Disagrees(file, axis, axes->sizes[axis]))
      PetscCall(Notice("the grid's options take the place of the file's D%c, which differs", "XYZ"[axis]));
    if (axes->isGiven[axis]) continue;
    PetscCall(TakeFileAxis(file, axis, axes->sizes[axis]));
    if (axis < 2) axes->origin[axis] = file->origin[axis];
  }
  if (file->arrays[ARRAY_TOPS] && hasSpacing) PetscCall(Notice("the grid's options take the place of the file's TOPS"));
  else if (file->arrays[ARRAY_TOPS]) PetscCall(TakeTops(file, axes->sizes[2], &axes->origin[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Like the other axes, the list of z runs upward. */
static PetscErrorCode ApplyOptions(const Domain *domain, const Preset *preset, const Grid *grid, Axes *axes)
{
  Numbers   spacing = preset->spacing;
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(DomainGetOptionByAxis(domain, "-grid_spacing", 2, &spacing, &given));
  for (int axis = 0; axis < 3; axis++) {
    const PetscInt count    = grid->fileShape[axis];
    const char     option[] = {'-', 'g', 'r', 'i', 'd', '_', 'd', "xyz"[axis], '\0'};
    PetscBool      hasList  = PETSC_FALSE;

    InputCheck(axis >= grid->dim || spacing.values[axis] > 0, "-grid_spacing: %.12g is not positive", (double)spacing.values[axis]);
    for (PetscInt i = 0; i < count; i++) axes->sizes[axis][i] = spacing.values[axis];
    if (axis < domain->fileLayout.dim) PetscCall(OptionGetSizes(option, count, axes->sizes[axis], &hasList));
    for (PetscInt i = 0; axis == 2 && i < count / 2; i++) {
      const PetscReal lower = axes->sizes[2][i];

      axes->sizes[2][i]             = axes->sizes[2][count - 1 - i];
      axes->sizes[2][count - 1 - i] = lower;
    }
    axes->isGiven[axis] = given || hasList || preset->name;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run of equal cells is measured from its start, so that rounding does not pile up. */
static PetscErrorCode FillEdges(Grid *grid, PetscInt axis, const PetscReal sizes[], PetscReal origin)
{
  PetscReal *edges, *widths;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(grid->size[axis] + 1, &grid->edges[axis], grid->size[axis], &grid->widths[axis]));
  edges    = grid->edges[axis];
  widths   = grid->widths[axis];
  edges[0] = origin;
  for (PetscInt i = 0, run = 0; i < grid->size[axis]; i++) {
    const PetscInt cell = i / grid->refinement[axis];

    widths[i] = sizes[axis == 2 ? grid->bottomLayer - cell : cell] / (PetscReal)grid->refinement[axis];
    if (widths[i] != widths[run]) run = i;
    edges[i + 1] = edges[run] + (PetscReal)(i + 1 - run) * widths[i];
    InputCheck(edges[i + 1] > edges[i], "the cells of size %g are lost in rounding beside the coordinate %g", (double)widths[i],
               (double)edges[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetAxes(const Domain *domain, const Preset *preset, Grid *grid, Axes *axes)
{
  Numbers   origin = {0};
  PetscReal volume = 1;

  PetscFunctionBegin;
  CallTogether(ApplyOptions(domain, preset, grid, axes));
  CallTogether(ApplyFile(&domain->permeabilityFile, axes));
  PetscCallMPI(MPI_Bcast(axes->origin, 3, MPIU_REAL, 0, PETSC_COMM_WORLD));
  PetscCall(OptionGetNumbers("-grid_origin", grid->dim, domain->fileLayout.dim, &origin, NULL));
  for (PetscInt axis = 0; axis < grid->dim; axis++) {
    PetscCallMPI(MPI_Bcast(axes->sizes[axis], (int)grid->fileShape[axis], MPIU_REAL, 0, PETSC_COMM_WORLD));
    for (PetscInt k = grid->bottomLayer + 1; axis == 2 && axes->origin[2] != 0 && k < grid->fileShape[2]; k++)
      axes->origin[2] += axes->sizes[2][k];
    PetscCall(FillEdges(grid, axis, axes->sizes[axis], origin.count ? origin.values[axis] : axes->origin[axis]));
    volume *= grid->widths[axis][0];
  }
  InputCheck(isnormal(volume), "-grid_spacing gives cells the volume %.12g; choose other units", (double)volume);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridSetAxes(const Domain *domain, const Preset *preset, Grid *grid)
{
  Axes           axes = {0};
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(grid->fileShape[0], &axes.sizes[0], grid->fileShape[1], &axes.sizes[1], grid->fileShape[2], &axes.sizes[2]));
  code = SetAxes(domain, preset, grid, &axes);
  PetscCall(PetscFree3(axes.sizes[0], axes.sizes[1], axes.sizes[2]));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
