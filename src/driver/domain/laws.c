/* The law of the domain and those of its regions. A region's option falls back on the domain's, and that on the preset. */
#include "domain/domain.h"
#include "read/table.h"

static const char *const typeNames[] = {[SPECFAS_LAW_CONSTANT]      = "constant",
                                        [SPECFAS_LAW_EXP]           = "exp",
                                        [SPECFAS_LAW_POWER]         = "power",
                                        [SPECFAS_LAW_HAVERKAMP]     = "haverkamp",
                                        [SPECFAS_LAW_VAN_GENUCHTEN] = "van_genuchten",
                                        [SPECFAS_LAW_TABLE]         = "table",
                                        NULL};

/* region is NULL for the domain. */
static PetscErrorCode ChooseOption(const char region[], const char suffix[], char option[PETSC_MAX_OPTION_NAME], PetscBool *given)
{
  PetscFunctionBegin;
  if (region) {
    RegionOptionName(region, suffix, option);
    PetscCall(PetscOptionsHasName(NULL, NULL, option, given));
    if (*given) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscSNPrintf(option, PETSC_MAX_OPTION_NAME, "-%s", suffix));
  PetscCall(PetscOptionsHasName(NULL, NULL, option, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetParameter(const char region[], const char suffix[], SpecFASLawType type, PetscReal *value)
{
  char      option[PETSC_MAX_OPTION_NAME];
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(ChooseOption(region, suffix, option, &given));
  PetscCall(OptionGetReal(option, value));
  InputCheck(!isnan(*value), "-kappa_type %s needs %s", typeNames[type], option);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTable(const char option[], Table *table)
{
  const char *path   = NULL;
  Reader      reader = {0};
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(OptionGetText(option, &path));
  InputCheck(path, "-kappa_type table needs %s", option);
  if (rank == 0) PetscCall(FailureExplain(FailureCheckReader(&reader, TableRead(&reader, path, table), path), "%s", option));
  InputCheck(table->numRows <= INT_MAX / 2, "%s: %s has %zu rows, and the limit is %d", option, path, table->numRows, INT_MAX / 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareTable(const Table *table, SpecFASLaw law)
{
  int            numRows = (int)table->numRows;
  PetscReal     *columns;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&numRows, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscCall(PetscMalloc1(2 * numRows, &columns));
  for (size_t row = 0; row < table->numRows; row++) {
    columns[row]                  = table->head[row];
    columns[table->numRows + row] = table->kappa[row];
  }
  PetscCallMPI(MPI_Bcast(columns, 2 * numRows, MPIU_REAL, 0, PETSC_COMM_WORLD));
  code = SpecFASLawSetTable(law, numRows, columns, columns + numRows);
  PetscCall(PetscFree(columns));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetTable(const char region[], SpecFASLaw law)
{
  char           option[PETSC_MAX_OPTION_NAME];
  Table          table = {0};
  PetscBool      given;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(ChooseOption(region, "kappa_file", option, &given));
  code = FailureShare(ReadTable(option, &table));
  if (!code) code = FailureExplain(ShareTable(&table, law), "%s", option);
  TableFree(&table);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file without a type means a table. Other options of a law are left unread, so that they draw a warning if no law uses them. */
static PetscErrorCode GetType(const char region[], const OptionNames *names, PetscInt *type)
{
  char option[PETSC_MAX_OPTION_NAME] = "-kappa_file";

  PetscFunctionBegin;
  if (region) RegionOptionName(region, "kappa_file", option);
  for (PetscInt n = 0; n < names->count; n++) {
    if (OptionNameMatches(names->names[n], option + 1, NULL)) *type = SPECFAS_LAW_TABLE;
  }
  if (region) RegionOptionName(region, "kappa_type", option);
  PetscCall(OptionGetChoice(region ? option : "-kappa_type", typeNames, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetParameters(const char region[], LawParameters parameters, SpecFASLaw law)
{
  const SpecFASLawType type = parameters.type;

  PetscFunctionBegin;
  if (type == SPECFAS_LAW_EXP || type == SPECFAS_LAW_HAVERKAMP || type == SPECFAS_LAW_VAN_GENUCHTEN)
    PetscCall(GetParameter(region, "kappa_alpha", type, &parameters.alpha));
  if (type == SPECFAS_LAW_POWER || type == SPECFAS_LAW_HAVERKAMP) PetscCall(GetParameter(region, "kappa_beta", type, &parameters.beta));
  switch (type) {
  case SPECFAS_LAW_EXP:
    PetscCall(FailureExplain(SpecFASLawSetExp(law, parameters.alpha), "-kappa_alpha"));
    break;
  case SPECFAS_LAW_POWER:
    PetscCall(FailureExplain(SpecFASLawSetPower(law, parameters.beta), "-kappa_beta"));
    break;
  case SPECFAS_LAW_HAVERKAMP:
    PetscCall(FailureExplain(SpecFASLawSetHaverkamp(law, parameters.alpha, parameters.beta), "-kappa_alpha or -kappa_beta"));
    break;
  case SPECFAS_LAW_VAN_GENUCHTEN:
    PetscCall(GetParameter(region, "kappa_n", type, &parameters.n));
    PetscCall(GetParameter(region, "kappa_air_entry", type, &parameters.airEntry));
    PetscCall(FailureExplain(SpecFASLawSetVanGenuchten(law, parameters.alpha, parameters.n, parameters.airEntry),
                             "-kappa_alpha, -kappa_n or -kappa_air_entry"));
    break;
  case SPECFAS_LAW_TABLE:
    PetscCall(SetTable(region, law));
    break;
  default:
    PetscCall(SpecFASLawSetConstant(law));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* region is -1 for the domain. */
static PetscErrorCode SetLaw(Domain *domain, PetscInt region, LawParameters defaults, const OptionNames *names)
{
  const char    *name = region < 0 ? NULL : domain->regions[region].name;
  PetscInt       type = defaults.type;
  SpecFASLaw     law;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(GetType(NULL, names, &type));
  if (name) PetscCall(GetType(name, names, &type));
  defaults.type = (SpecFASLawType)type;
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  code = SetParameters(name, defaults, law);
  if (!code) code = name ? SpecFASProblemSetRegionLaw(domain->problem, region, law) : SpecFASProblemSetLaw(domain->problem, law);
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(name ? FailureExplain(code, "region %s", name) : code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasOwnLaw(const Region *region, const OptionNames *names)
{
  char pattern[PETSC_MAX_OPTION_NAME];

  RegionOptionName(region->name, "kappa_*", pattern);
  for (PetscInt n = 0; n < names->count; n++) {
    if (OptionNameMatches(names->names[n], pattern + 1, NULL)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* The domain's law need not be complete if regions with their own cover every cell. */
PetscErrorCode DomainSetLaws(Domain *domain, const Preset *preset, const OptionNames *names)
{
  int needed = !domain->numRegions;

  PetscFunctionBegin;
  for (PetscInt r = 0; domain->numRegions && r <= domain->numRegions; r++) {
    if (r < domain->numRegions && HasOwnLaw(&domain->regions[r], names)) PetscCall(SetLaw(domain, r, preset->law, names));
    else {
      for (PetscInt cell = 0; cell < domain->numCells && !needed; cell++) needed = domain->region[cell] == r;
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &needed, 1, MPI_INT, MPI_LOR, PETSC_COMM_WORLD));
  if (needed) PetscCall(SetLaw(domain, -1, preset->law, names));
  PetscFunctionReturn(PETSC_SUCCESS);
}
