/* The regions that -region_NAME_ options name, and their cells. */
#include "domain/domain.h"

#include <strings.h>

void RegionOptionName(const char region[], const char suffix[], char option[PETSC_MAX_OPTION_NAME])
{
  (void)snprintf(option, PETSC_MAX_OPTION_NAME, "-region_%.*s_%s", PETSC_MAX_OPTION_NAME - 32, region, suffix);
}

static PetscBool NamesRegion(const char option[], char region[PETSC_MAX_OPTION_NAME])
{
  static const char *const patterns[] = {"region_*_layers",       "region_*_perm",       "region_*_kappa_type", "region_*_kappa_alpha",
                                         "region_*_kappa_lambda", "region_*_kappa_beta", "region_*_kappa_n",    "region_*_kappa_air_entry",
                                         "region_*_kappa_file"};

  for (size_t p = 0; p < PETSC_STATIC_ARRAY_LENGTH(patterns); p++) {
    if (OptionNameMatches(option, patterns[p], region)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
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

    if (!NamesRegion(names->names[n], name)) continue;
    while (strcasecmp(domain->regions[same].name, name) != 0) same++;
    if (same == domain->numRegions) domain->numRegions++;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Layers are those of the file, before -grid_layers and -grid_refine. Those of a 2D grid are its rows from the top. */
static PetscErrorCode FindLayers(const Domain *domain, const char name[], PetscBool marks[])
{
  const PetscInt nx = (PetscInt)domain->fileLayout.shape[0], numRows = (PetscInt)domain->fileLayout.shape[1];
  const bool     byRow = domain->fileLayout.dim == 2;
  char           option[PETSC_MAX_OPTION_NAME];
  PetscInt       layers[2];
  PetscBool      given;

  PetscFunctionBegin;
  RegionOptionName(name, "layers", option);
  PetscCall(OptionGetLayers(option, byRow ? numRows : (PetscInt)domain->fileLayout.shape[2], layers, &given));
  InputCheck(given, "the region %s has no cells: give %s a,b", name, option);
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscInt row = domain->filePosition[cell] / nx, layer = byRow ? numRows - row : row / numRows + 1;

    marks[cell] = layers[0] <= layer && layer <= layers[1] ? PETSC_TRUE : PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MarkRegions(Domain *domain, PetscBool marks[])
{
  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) domain->region[cell] = domain->numRegions;
  for (PetscInt r = 0; r < domain->numRegions; r++) {
    PetscCall(PetscArrayzero(marks, domain->numCells));
    PetscCall((domain->operations->findRegion ? domain->operations->findRegion : FindLayers)(domain, domain->regions[r].name, marks));
    for (PetscInt cell = 0; cell < domain->numCells; cell++) {
      if (!marks[cell]) continue;
      InputCheck(domain->region[cell] == domain->numRegions, "the regions %s and %s overlap", domain->regions[domain->region[cell]].name,
                 domain->regions[r].name);
      domain->region[cell] = r;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSetRegions(Domain *domain, const OptionNames *names)
{
  PetscBool     *marks;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(ListRegions(domain, names));
  if (!domain->numRegions) PetscFunctionReturn(PETSC_SUCCESS);
  if (!domain->region) PetscCall(PetscMalloc1(domain->numCells + 1, &domain->region));
  PetscCall(PetscMalloc1(domain->numCells + 1, &marks));
  code = MarkRegions(domain, marks);
  PetscCall(PetscFree(marks));
  CallTogether(code);
  PetscCall(SpecFASProblemSetRegions(domain->problem, domain->region));
  PetscFunctionReturn(PETSC_SUCCESS);
}
