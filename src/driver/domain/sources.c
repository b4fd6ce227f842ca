/* What enters and leaves within the cells: -source, and the wells of -region_NAME_rate and -region_NAME_pressure. */
#include "domain/domain.h"

#include <strings.h>

enum { NO_WELL = -1 };

/* By cell. */
typedef struct {
  PetscReal *source;
  PetscInt  *well; /* the last that took the cell */
  PetscBool *marks;
} Work;

/* A source that the user gives is uniform, whatever the preset's is. */
static PetscErrorCode FillSource(const Domain *domain, const Preset *preset, PetscReal byCell[])
{
  const PetscReal *centers;
  Numbers          source = {1, {preset->source}}, growth;
  PetscBool        given;

  PetscFunctionBegin;
  PetscCall(OptionGetNumbers("-source", 1, 1, &source, &given));
  growth = given ? (Numbers){0} : preset->sourceGrowth;
  PetscCall(OptionGetNumbers("-source_growth", 2, 2, &growth, NULL));
  InputCheck(!growth.count || growth.values[1] > 0, "-source_growth: the length %.12g is not positive", (double)growth.values[1]);
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscReal beyond = growth.count ? centers[cell * domain->dim + 1] - growth.values[0] : 0;

    byCell[cell] = source.values[0] * (beyond > 0 ? PetscExpReal(beyond / growth.values[1]) : 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Conducts(const Domain *domain, PetscInt cell)
{
  for (PetscInt axis = 0; axis < domain->dim; axis++) {
    if (DomainPermeability(domain, cell, axis) > 0) return true;
  }
  return false;
}

/* Rates add up, but a held cell can belong to no other well. */
static PetscErrorCode TakeCells(const Domain *domain, PetscInt w, Work *work, PetscReal *volume)
{
  const PetscReal *volumes;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, &volumes, NULL));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscInt other = work->well[cell];

    if (work->marks[cell] && !Conducts(domain, cell)) work->marks[cell] = PETSC_FALSE;
    if (!work->marks[cell]) continue;
    InputCheck(other == NO_WELL || (isnan(domain->wells[other].pressure) && isnan(domain->wells[w].pressure)),
               "-%s and -%s overlap, but a cell that is held at a pressure can be in only one well", domain->wells[other].name,
               domain->wells[w].name);
    work->well[cell] = w;
    *volume += volumes[cell];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddWell(Domain *domain, const char region[], bool isHeld, Work *work)
{
  const PetscInt w    = domain->numWells++;
  Exchange      *well = &domain->wells[w];
  char           option[PETSC_MAX_OPTION_NAME];
  const char    *text   = NULL;
  PetscReal      volume = 0;

  PetscFunctionBegin;
  RegionOptionName(region, isHeld ? "pressure" : "rate", option);
  *well = (Exchange){.pressure = NAN};
  PetscCall(PetscStrncpy(well->name, option + 1, sizeof(well->name)));
  PetscCall(DomainMarkRegion(domain, region, work->marks));
  PetscCall(OptionGetText(option, &text));
  if (text && !strcasecmp(text, "none")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(OptionGetReal(option, isHeld ? &well->pressure : &well->inflow));
  CallTogether(TakeCells(domain, w, work, &volume));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &volume, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  InputCheck(volume > 0, "%s: the region %s has no active cell", option, region);
  for (PetscInt cell = 0; cell < domain->numCells; cell++) work->source[cell] += work->marks[cell] ? well->inflow / volume : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HoldCells(Domain *domain, const PetscInt wellByCell[])
{
  PetscInt      *cells;
  PetscReal     *pressures;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscFree(domain->heldBy));
  PetscCall(PetscMalloc1(domain->numCells, &domain->heldBy));
  PetscCall(PetscMalloc2(domain->numCells, &cells, domain->numCells, &pressures));
  domain->numHeld = 0;
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscInt w = wellByCell[cell];

    if (w == NO_WELL || isnan(domain->wells[w].pressure)) continue;
    cells[domain->numHeld]            = cell;
    pressures[domain->numHeld]        = domain->wells[w].pressure;
    domain->heldBy[domain->numHeld++] = w;
  }
  code = SpecFASProblemSetHeldCells(domain->problem, domain->numHeld, cells, pressures);
  PetscCall(PetscFree2(cells, pressures));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetSources(Domain *domain, const Preset *preset, const OptionNames *names, Work *work)
{
  PetscFunctionBegin;
  PetscCall(FillSource(domain, preset, work->source));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) work->well[cell] = NO_WELL;
  for (PetscInt n = 0; n < names->count; n++) {
    char       region[PETSC_MAX_OPTION_NAME];
    const bool isHeld = OptionNameMatches(names->names[n], "region_*_pressure", region);

    if (isHeld || OptionNameMatches(names->names[n], "region_*_rate", region)) PetscCall(AddWell(domain, region, isHeld, work));
  }
  if (OptionNamesInclude(names, "region_*_pressure")) PetscCall(HoldCells(domain, work->well));
  PetscCall(SpecFASProblemSetSourceByCell(domain->problem, work->source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainSetSources(Domain *domain, const Preset *preset, const OptionNames *names)
{
  const PetscInt room = domain->numCells + 1;
  Work           work;
  PetscErrorCode code;

  PetscFunctionBegin;
  domain->numWells = 0;
  if (!domain->wells) PetscCall(PetscMalloc1(names->count + 1, &domain->wells));
  PetscCall(PetscMalloc3(room, &work.source, room, &work.well, room, &work.marks));
  code = SetSources(domain, preset, names, &work);
  PetscCall(PetscFree3(work.source, work.well, work.marks));
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}
