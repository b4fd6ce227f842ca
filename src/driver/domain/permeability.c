/* Regions, and K0 as the options, the file and the regions make it together. */
#include "domain/domain.h"

#include <strings.h>

void RegionOptionName(const char region[], const char suffix[], char option[PETSC_MAX_OPTION_NAME])
{
  (void)snprintf(option, PETSC_MAX_OPTION_NAME, "-region_%.*s_%s", PETSC_MAX_OPTION_NAME - 32, region, suffix);
}

static PetscBool NamesRegion(const char option[], char region[PETSC_MAX_OPTION_NAME])
{
  static const char *const patterns[] = {"region_*_layers",     "region_*_perm",    "region_*_kappa_type",      "region_*_kappa_alpha",
                                         "region_*_kappa_beta", "region_*_kappa_n", "region_*_kappa_air_entry", "region_*_kappa_file"};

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

static PetscErrorCode MarkRegions(Domain *domain, PetscBool marks[])
{
  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) domain->region[cell] = domain->numRegions;
  for (PetscInt r = 0; r < domain->numRegions; r++) {
    PetscCall(PetscArrayzero(marks, domain->numCells));
    PetscCall(domain->operations->findRegion(domain, domain->regions[r].name, marks));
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
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Notice: -perm_scale gives the anisotropy, so only the file's kx is used; -perm_kx_only false "
                                            "scales its ky and kz instead\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSetPermeability(Domain *domain, const Preset *preset)
{
  PetscBool given, hasFile;

  PetscFunctionBegin;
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
