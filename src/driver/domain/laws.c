/* The law of the domain and those of its regions. A region's option falls back on the domain's, and that on the preset. */
#include "domain/domain.h"
#include "read/table.h"

/* The program has no user's function, so its choices are not numbered as the library's types are. */
static const char *const typeNames[] = {"constant", "exp", "power", "haverkamp", "van_genuchten", "gardner", "brooks_corey", "table", NULL};
static const SpecFASLawType types[]  = {SPECFAS_LAW_CONSTANT,      SPECFAS_LAW_EXP,     SPECFAS_LAW_POWER,        SPECFAS_LAW_HAVERKAMP,
                                        SPECFAS_LAW_VAN_GENUCHTEN, SPECFAS_LAW_GARDNER, SPECFAS_LAW_BROOKS_COREY, SPECFAS_LAW_TABLE};

typedef PetscErrorCode TableSetter(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal values[]);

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

/* Leaves the value alone if no option gives it. */
static PetscErrorCode GetOptional(const char region[], const char suffix[], PetscReal *value)
{
  char      option[PETSC_MAX_OPTION_NAME];
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(ChooseOption(region, suffix, option, &given));
  PetscCall(OptionGetReal(option, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetParameter(const char region[], const char suffix[], SpecFASLawType type, PetscReal *value)
{
  PetscFunctionBegin;
  PetscCall(GetOptional(region, suffix, value));
  InputCheck(!isnan(*value), "-kappa_type %s needs -%s", SpecFASLawTypes[type], suffix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under gravity a soil is unsaturated where h < 0. A table that starts at h >= 0 and falls from there is one against suction. */
static PetscErrorCode CheckSignOfHeads(const char option[], const Table *table)
{
  PetscFunctionBegin;
  InputCheck(!table->numRows || table->head[0] < 0 || table->kappa[table->numRows - 1] >= table->kappa[0],
             "%s: the table falls as h rises from %g to %g, so its first column seems to be a suction. Under gravity h is the pressure "
             "head, which is negative in unsaturated soil: negate h",
             option, table->head[0], table->head[table->numRows - 1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTable(const char option[], PetscBool gravity, Table *table)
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
  if (gravity) PetscCall(CheckSignOfHeads(option, table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareTable(const Table *table, TableSetter *set, SpecFASLaw law)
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
  code = set(law, numRows, columns, columns + numRows);
  PetscCall(PetscFree(columns));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetTable(const char region[], const char suffix[], PetscBool gravity, TableSetter *set, SpecFASLaw law)
{
  char           option[PETSC_MAX_OPTION_NAME];
  Table          table = {0};
  PetscBool      given;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(ChooseOption(region, suffix, option, &given));
  code = FailureShare(ReadTable(option, gravity, &table));
  if (!code) code = FailureExplain(ShareTable(&table, set, law), "%s", option);
  TableFree(&table);
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A file without a type means a table. Other options of a law are left unread, so that they draw a warning if no law uses them. */
static PetscErrorCode GetType(const char region[], const OptionNames *names, SpecFASLawType *type)
{
  char     option[PETSC_MAX_OPTION_NAME] = "-kappa_file";
  PetscInt choice                        = -1;

  PetscFunctionBegin;
  if (region) RegionOptionName(region, "kappa_file", option);
  if (OptionNamesInclude(names, option + 1)) *type = SPECFAS_LAW_TABLE;
  if (region) RegionOptionName(region, "kappa_type", option);
  PetscCall(OptionGetChoice(region ? option : "-kappa_type", typeNames, &choice));
  if (choice >= 0) *type = types[choice];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetParameters(const char region[], LawParameters parameters, PetscBool gravity, SpecFASLaw law)
{
  const SpecFASLawType type   = parameters.type;
  PetscReal            lambda = NAN, airEntry = NAN;

  PetscFunctionBegin;
  if (type == SPECFAS_LAW_EXP || type == SPECFAS_LAW_GARDNER || type == SPECFAS_LAW_HAVERKAMP || type == SPECFAS_LAW_VAN_GENUCHTEN)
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
  case SPECFAS_LAW_GARDNER:
    PetscCall(FailureExplain(SpecFASLawSetGardner(law, parameters.alpha), "-kappa_alpha"));
    break;
  case SPECFAS_LAW_BROOKS_COREY:
    PetscCall(GetParameter(region, "kappa_air_entry", type, &airEntry));
    PetscCall(GetParameter(region, "kappa_lambda", type, &lambda));
    PetscCall(FailureExplain(SpecFASLawSetBrooksCorey(law, airEntry, lambda), "-kappa_air_entry or -kappa_lambda"));
    break;
  case SPECFAS_LAW_TABLE:
    PetscCall(SetTable(region, "kappa_file", gravity, SpecFASLawSetTable, law));
    break;
  default:
    PetscCall(SpecFASLawSetConstant(law));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasRegionOption(const char region[], const char suffix[], PetscBool *given)
{
  char option[PETSC_MAX_OPTION_NAME];

  PetscFunctionBegin;
  *given = PETSC_FALSE;
  if (!region) PetscFunctionReturn(PETSC_SUCCESS);
  RegionOptionName(region, suffix, option);
  PetscCall(PetscOptionsHasName(NULL, NULL, option, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A table wins over theta_s, unless the table is the domain's and theta_s the region's own. */
static PetscErrorCode SetStorage(const char region[], SpecFASLawType type, SpecFASLaw law)
{
  char      option[PETSC_MAX_OPTION_NAME];
  PetscReal saturated = NAN, residual = 0, alpha = 0, beta = 0, specific = 0;
  PetscBool hasTable, ownsTable, ownsSaturated;

  PetscFunctionBegin;
  PetscCall(GetOptional(region, "specific_storage", &specific));
  PetscCall(SpecFASLawSetSpecificStorage(law, specific));
  PetscCall(ChooseOption(region, "theta_file", option, &hasTable));
  PetscCall(HasRegionOption(region, "theta_file", &ownsTable));
  PetscCall(HasRegionOption(region, "theta_s", &ownsSaturated));
  if (ownsTable || (hasTable && !ownsSaturated)) {
    PetscCall(SetTable(region, "theta_file", PETSC_FALSE, SpecFASLawSetWaterContentTable, law));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(GetOptional(region, "theta_s", &saturated));
  if (isnan(saturated)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetOptional(region, "theta_r", &residual));
  PetscCall(SpecFASLawSetWaterContent(law, saturated, residual));
  if (type != SPECFAS_LAW_HAVERKAMP) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GetOptional(region, "theta_alpha", &alpha));
  PetscCall(GetOptional(region, "theta_beta", &beta));
  if (alpha != 0 || beta != 0) PetscCall(SpecFASLawSetHaverkampRetention(law, alpha, beta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* region is -1 for the domain. */
static PetscErrorCode SetLaw(Domain *domain, PetscInt region, LawParameters defaults, const OptionNames *names)
{
  const char    *name = region < 0 ? NULL : domain->regions[region].name;
  SpecFASLaw     law;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(GetType(NULL, names, &defaults.type));
  if (name) PetscCall(GetType(name, names, &defaults.type));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  code = SetParameters(name, defaults, domain->gravity, law);
  if (!code) code = SetStorage(name, defaults.type, law);
  if (!code) code = name ? SpecFASProblemSetRegionLaw(domain->problem, region, law) : SpecFASProblemSetLaw(domain->problem, law);
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(name ? FailureExplain(code, "region %s", name) : code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasOwnLaw(const Region *region, const OptionNames *names)
{
  static const char *const suffixes[] = {"kappa_*", "theta_*", "specific_storage"};
  char                     pattern[PETSC_MAX_OPTION_NAME];

  for (size_t s = 0; s < PETSC_STATIC_ARRAY_LENGTH(suffixes); s++) {
    RegionOptionName(region->name, suffixes[s], pattern);
    if (OptionNamesInclude(names, pattern + 1)) return PETSC_TRUE;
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
