/* The cells that -region_NAME_ options select, and the regions that are materials. A well may lie in any of those. */
#include "domain/domain.h"

#include <strings.h>

void RegionOptionName(const char region[], const char suffix[], char option[PETSC_MAX_OPTION_NAME])
{
  (void)snprintf(option, PETSC_MAX_OPTION_NAME, "-region_%.*s_%s", PETSC_MAX_OPTION_NAME - 32, region, suffix);
}

static bool GivesMaterial(const char option[], char region[PETSC_MAX_OPTION_NAME])
{
  static const char *const patterns[] = {
      "region_*_perm",         "region_*_kappa_type",      "region_*_kappa_alpha", "region_*_kappa_beta",      "region_*_kappa_n",
      "region_*_kappa_lambda", "region_*_kappa_air_entry", "region_*_kappa_file",  "region_*_theta_s",         "region_*_theta_r",
      "region_*_theta_alpha",  "region_*_theta_beta",      "region_*_theta_file",  "region_*_specific_storage"};

  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(patterns); p++) {
    if (OptionNameMatches(option, patterns[p], region)) return true;
  }
  return false;
}

static bool Selects(const char option[], char region[PETSC_MAX_OPTION_NAME])
{
  return OptionNameMatches(option, "region_*_layers", region) || OptionNameMatches(option, "region_*_box", region) ||
         OptionNameMatches(option, "region_*_cells", region);
}

static bool IsWell(const OptionNames *names, const char region[])
{
  char rate[PETSC_MAX_OPTION_NAME], pressure[PETSC_MAX_OPTION_NAME];

  RegionOptionName(region, "rate", rate);
  RegionOptionName(region, "pressure", pressure);
  return OptionNamesInclude(names, rate + 1) || OptionNamesInclude(names, pressure + 1);
}

static PetscErrorCode ListRegions(Domain *domain, const OptionNames *names)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(domain->regions));
  PetscCall(PetscCalloc1(names->count + 1, &domain->regions));
  domain->numRegions = 0;
  for (PetscInt n = 0; n < names->count; n++) {
    char    *name = domain->regions[domain->numRegions].name;
    PetscInt same = 0;

    if (!GivesMaterial(names->names[n], name) && (!Selects(names->names[n], name) || IsWell(names, name))) continue;
    while (strcasecmp(domain->regions[same].name, name) != 0) same++;
    if (same == domain->numRegions) domain->numRegions++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Indices count from 1, and are those of the cell files: before -grid_layers and -grid_refine. */
static void KeepIndices(const Domain *domain, int axis, const PetscInt ends[2], PetscBool marks[])
{
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    PetscInt indices[3];

    DomainGetCellIndices(domain, cell, indices);
    if (indices[axis] < ends[0] || indices[axis] > ends[1]) marks[cell] = PETSC_FALSE;
  }
}

/* The layers of a 2D grid are its rows from the top. */
static PetscErrorCode KeepLayers(const Domain *domain, const char name[], PetscBool marks[], PetscBool *given)
{
  const int      axis      = domain->fileLayout.dim - 1;
  const PetscInt numLayers = (PetscInt)domain->fileLayout.shape[axis];
  char           option[PETSC_MAX_OPTION_NAME];
  PetscInt       layers[2];

  PetscFunctionBegin;
  RegionOptionName(name, "layers", option);
  PetscCall(OptionGetLayers(option, numLayers, layers, given));
  if (*given) KeepIndices(domain, axis, axis == 2 ? layers : (PetscInt[]){numLayers + 1 - layers[1], numLayers + 1 - layers[0]}, marks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepCells(const Domain *domain, const char name[], PetscBool marks[], PetscBool *given)
{
  char     option[PETSC_MAX_OPTION_NAME];
  PetscInt ends[3][2], count = 0;

  PetscFunctionBegin;
  RegionOptionName(name, "cells", option);
  PetscCall(OptionGetCounts(option, 4, 6, (PetscInt *)ends, &count));
  *given = count ? PETSC_TRUE : PETSC_FALSE;
  InputCheck(count % 2 == 0, "%s: expected i1,i2,j1,j2[,k1,k2], found %d values", option, (int)count);
  InputCheck(!count || !domain->operations->findRegion, "%s: the cells of a mesh have no indices; give -region_%s_box", option, name);
  for (int axis = 0; axis < count / 2; axis++) {
    const char letter = "ijk"[axis];

    InputCheck(ends[axis][0] <= ends[axis][1] && (size_t)ends[axis][1] <= domain->fileLayout.shape[axis],
               "%s: expected 1 <= %c1 <= %c2 <= %zu, found %" PetscInt_FMT ",%" PetscInt_FMT, option, letter, letter,
               domain->fileLayout.shape[axis], ends[axis][0], ends[axis][1]);
    KeepIndices(domain, axis, ends[axis], marks);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepBox(const Domain *domain, const char name[], PetscReal slack, PetscBool marks[], PetscBool *given)
{
  const PetscReal *centers;
  char             option[PETSC_MAX_OPTION_NAME];
  Numbers          box = {0};

  PetscFunctionBegin;
  RegionOptionName(name, "box", option);
  PetscCall(OptionGetIntervals(option, 2, domain->dim, &box));
  *given = box.count ? PETSC_TRUE : PETSC_FALSE;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  for (PetscInt cell = 0; cell < domain->numCells && *given; cell++) {
    if (!IsWithin(&box, centers + cell * domain->dim, slack)) marks[cell] = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A number of -region_file, or else a set of the mesh. */
static PetscErrorCode MarkByName(const Domain *domain, const char name[], PetscBool marks[])
{
  char           *end;
  const long long number = strtoll(name, &end, 10);

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++)
    marks[cell] = domain->fileRegion && !*end && domain->fileRegion[cell] == number ? PETSC_TRUE : PETSC_FALSE;
  if (domain->hasRegionFile && !*end) PetscFunctionReturn(PETSC_SUCCESS);
  InputCheck(
      domain->operations->findRegion,
      "the region %s has no cells: give -region_%s_box, -region_%s_cells or -region_%s_layers, or name it by a number of -region_file",
      name, name, name, name);
  PetscCall(domain->operations->findRegion(domain, name, marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mark(const Domain *domain, const char name[], PetscReal slack, PetscBool marks[], PetscBool *hasBox)
{
  PetscBool hasLayers = PETSC_FALSE, hasCells = PETSC_FALSE;

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) marks[cell] = PETSC_TRUE;
  if (!domain->operations->findRegion) PetscCall(KeepLayers(domain, name, marks, &hasLayers));
  PetscCall(KeepCells(domain, name, marks, &hasCells));
  PetscCall(KeepBox(domain, name, slack, marks, hasBox));
  if (!hasLayers && !hasCells && !*hasBox) PetscCall(MarkByName(domain, name, marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Indices and numbers may well select only cells that -grid_layers or -active_file has left out, so those draw a mere notice. */
PetscErrorCode DomainMarkRegion(const Domain *domain, const char name[], PetscBool marks[])
{
  PetscBool hasBox = PETSC_FALSE;
  PetscReal slack;
  int       found = 0;

  PetscFunctionBegin;
  PetscCall(DomainGetSlack(domain, &slack));
  CallTogether(Mark(domain, name, slack, marks, &hasBox));
  for (PetscInt cell = 0; cell < domain->numCells && !found; cell++) found = marks[cell];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
  InputCheck(found || !hasBox, "the region %s has no cells: no active cell has its center in -region_%s_box", name, name);
  if (!found) PetscCall(Notice("the region %s has no active cell", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Claim(Domain *domain, PetscInt r, const PetscBool marks[])
{
  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    if (!marks[cell]) continue;
    InputCheck(domain->region[cell] == domain->numRegions, "the regions %s and %s overlap, but a cell can be of only one material",
               domain->regions[domain->region[cell]].name, domain->regions[r].name);
    domain->region[cell] = r;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkRegions(Domain *domain, PetscBool marks[])
{
  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) domain->region[cell] = domain->numRegions;
  for (PetscInt r = 0; r < domain->numRegions; r++) {
    PetscCall(DomainMarkRegion(domain, domain->regions[r].name, marks));
    CallTogether(Claim(domain, r, marks));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSetRegions(Domain *domain, const OptionNames *names)
{
  PetscBool     *marks;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscFree(domain->fileRegion));
  domain->hasRegionFile = OptionNamesInclude(names, "region_file");
  PetscCall(DomainReadCellNumbers(domain, "-region_file", &domain->fileRegion));
  PetscCall(ListRegions(domain, names));
  if (!domain->numRegions) PetscFunctionReturn(PETSC_SUCCESS);
  if (!domain->region) PetscCall(PetscMalloc1(domain->numCells + 1, &domain->region));
  PetscCall(PetscMalloc1(domain->numCells + 1, &marks));
  code = MarkRegions(domain, marks);
  PetscCall(PetscFree(marks));
  PetscCall(code);
  PetscCall(SpecFASProblemSetRegions(domain->problem, domain->region));
  PetscFunctionReturn(PETSC_SUCCESS);
}
