/* Which kind of domain the options describe. */
#include "domain/domain.h"

static PetscErrorCode Exclude(const OptionNames *names, const char *const patterns[], const char reason[])
{
  PetscFunctionBegin;
  for (; *patterns; patterns++) {
    for (PetscInt n = 0; n < names->count; n++)
      InputCheck(!OptionNameMatches(names->names[n], *patterns, NULL), "-%s %s", names->names[n], reason);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainCreate(const Preset *preset, const OptionNames *names, Domain *domain)
{
  static const char *const ofGrids[] = {"grid_*", NULL}, *const ofCells[] = {"grid_*",        "dm_*",        "perm", "perm_*",
                                                                             "region_*_perm", "active_file", NULL};
  const char *mesh = NULL, *reservoir = NULL;

  PetscFunctionBegin;
  PetscCall(OptionGetText("-dm_plex_filename", &mesh));
  PetscCall(OptionGetText("-eclipse_case", &reservoir));
  if (reservoir) {
    PetscCall(Exclude(names, ofCells, "cannot go with -eclipse_case, which gives the cells and their transmissibilities"));
    PetscCall(DomainCreateEclipseCase(reservoir, domain));
  } else if (mesh) {
    PetscCall(Exclude(names, ofGrids, "is for grids and cannot go with -dm_plex_filename; -dm_refine refines a mesh"));
    PetscCall(DomainCreateMesh(mesh, domain));
  } else PetscCall(DomainCreateGrid(preset, domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
