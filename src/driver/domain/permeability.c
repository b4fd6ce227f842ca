/* K0, as the options, the file and the regions make it together. */
#include "domain/domain.h"

PetscReal DomainPermeability(const Domain *domain, PetscInt cell, PetscInt axis)
{
  const Numbers  *own   = domain->region ? &domain->regions[domain->region[cell]].permeability : NULL;
  const PetscReal scale = domain->scale.values[axis];

  if (domain->switchedOff && domain->switchedOff[cell]) return 0;
  if (own && own->count) return scale * own->values[axis];
  if (domain->filePermeability) return scale * domain->filePermeability[cell * domain->dim + (domain->kxOnly ? 0 : axis)];
  return scale * domain->permeability.values[axis];
}

/* Any other scale than the preset's applies to the file as it stands. */
static PetscErrorCode ChooseComponents(Domain *domain, const Preset *preset)
{
  int differs = 0;

  PetscFunctionBegin;
  domain->kxOnly = preset->scaleIsAnisotropy;
  for (PetscInt axis = 0; axis < domain->scale.count; axis++) {
    if (domain->scale.count < 3 || domain->scale.values[axis] != preset->scale.values[axis]) domain->kxOnly = PETSC_FALSE;
  }
  PetscCall(OptionGetBool("-perm_kx_only", &domain->kxOnly));
  if (!domain->kxOnly || !preset->scaleIsAnisotropy) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < domain->numCells * domain->dim && !differs; i++)
    differs = domain->filePermeability[i] != domain->filePermeability[i - i % domain->dim];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &differs, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
  if (differs)
    PetscCall(Notice("-perm_scale gives the anisotropy, so only the file's kx is used; -perm_kx_only false scales its ky and kz instead"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSetPermeability(Domain *domain, const Preset *preset)
{
  PetscBool given, hasFile;

  PetscFunctionBegin;
  if (!domain->operations->setPermeability) PetscFunctionReturn(PETSC_SUCCESS);
  domain->permeability = preset->permeability;
  domain->scale        = preset->scale;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-perm_file", &hasFile));
  PetscCall(DomainGetOptionByAxis(domain, "-perm", 1, &domain->permeability, &given));
  InputCheck(!given || !hasFile, "-perm and -perm_file both give K0; use one, or -perm_scale with the file");
  InputCheck(domain->permeability.count || hasFile, "-problem %s needs its permeability: give -perm_file, or -perm", preset->name);
  PetscCall(DomainGetOptionByAxis(domain, "-perm_scale", 1, &domain->scale, &given));
  if (hasFile) PetscCall(ChooseComponents(domain, preset));
  for (PetscInt r = 0; r < domain->numRegions; r++) {
    char option[PETSC_MAX_OPTION_NAME];

    RegionOptionName(domain->regions[r].name, "perm", option);
    PetscCall(DomainGetOptionByAxis(domain, option, 1, &domain->regions[r].permeability, &given));
  }
  PetscCall(domain->operations->setPermeability(domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}
