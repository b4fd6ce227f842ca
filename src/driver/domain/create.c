/* Which kind of domain the options describe. */
#include "domain/domain.h"

PetscErrorCode DomainCreate(const Preset *preset, Domain *domain)
{
  static const char *const gridOptions[] = {"-grid_cells", "-grid_spacing", "-grid_layers", "-grid_refine"};
  const char              *path          = NULL;

  PetscFunctionBegin;
  PetscCall(OptionGetText("-dm_plex_filename", &path));
  for (size_t o = 0; path && o < PETSC_STATIC_ARRAY_LENGTH(gridOptions); o++) {
    PetscBool given;

    PetscCall(PetscOptionsHasName(NULL, NULL, gridOptions[o], &given));
    InputCheck(!given, "%s is for grids and cannot go with -dm_plex_filename; -dm_refine refines a mesh", gridOptions[o]);
  }
  PetscCall(path ? DomainCreateMesh(path, domain) : DomainCreateGrid(preset, domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
