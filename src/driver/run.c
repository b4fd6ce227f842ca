#include "run.h"
#include "output/solution.h"

/* In the order of building. The solve is no part, but has notices of its own. */
enum {
  CELLS             = 1,
  PERMEABILITY_FILE = 2,
  REGIONS           = 4,
  PERMEABILITY      = 8,
  FLOW              = 16,
  BOUNDARY          = 32,
  LAWS              = 64,
  SOURCES           = 128,
  SOLVER            = 256,
  EVERYTHING        = 511,
  SOLVE             = 512
};

/* A grid's boundary faces carry K0 too, and a well's rate goes to the cells that conduct. */
enum { AFTER_PERMEABILITY = PERMEABILITY | BOUNDARY | SOURCES, AFTER_REGIONS = REGIONS | AFTER_PERMEABILITY | LAWS };

/* The first pattern that fits decides. Any other option but a boundary's is the solver's, and is read again at every point. */
static const struct {
  const char *pattern;
  unsigned    parts;
} invalidates[] = {{"problem", EVERYTHING},
                   {"grid_*", EVERYTHING},
                   {"dm_*", EVERYTHING},
                   {"eclipse_*", EVERYTHING},
                   {"petscpartitioner_*", EVERYTHING},
                   {"active_file", EVERYTHING},
                   {"perm_file", PERMEABILITY_FILE | AFTER_PERMEABILITY},
                   {"perm", AFTER_PERMEABILITY},
                   {"perm_*", AFTER_PERMEABILITY},
                   {"region_file", AFTER_REGIONS},
                   {"region_*_layers", AFTER_REGIONS},
                   {"region_*_box", AFTER_REGIONS},
                   {"region_*_cells", AFTER_REGIONS},
                   {"region_*_perm", AFTER_PERMEABILITY},
                   {"region_*_rate", SOURCES},
                   {"region_*_pressure", SOURCES},
                   {"region_*", LAWS},
                   {"kappa_*", LAWS},
                   {"theta_*", LAWS},
                   {"specific_storage", LAWS},
                   {"source", SOURCES},
                   {"source_*", SOURCES},
                   {"gravity", FLOW | BOUNDARY | LAWS},
                   {"face_average", FLOW},
                   {"snes_type", SOLVER}};

static unsigned FindChanges(const Sweep *sweep, PetscInt point)
{
  unsigned parts = point ? 0 : EVERYTHING;

  for (PetscInt axis = 0; point && axis < sweep->numAxes; axis++) {
    if (!strcmp(SweepValue(sweep, axis, point), SweepValue(sweep, axis, point - 1))) continue;
    if (IsBoundaryOption(sweep->axes[axis].name)) parts |= BOUNDARY;
    for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(invalidates); i++) {
      if (!OptionNameMatches(sweep->axes[axis].name, invalidates[i].pattern, NULL)) continue;
      parts |= invalidates[i].parts;
      break;
    }
  }
  return parts;
}

static PetscErrorCode BuildPart(Run *run, const Preset *preset, unsigned part)
{
  Domain   *domain     = &run->domain;
  PetscBool needsCells = PETSC_FALSE;

  PetscFunctionBegin;
  if (part == CELLS) {
    PetscCall(SolverDestroy(&run->solver));
    PetscCall(DomainDestroy(domain));
    PetscCall(DomainCreate(preset, &run->names, domain));
  }
  if (part == PERMEABILITY_FILE) PetscCall(DomainReadPermeability(domain, &needsCells));
  if (needsCells) run->stale = EVERYTHING;
  if (part == REGIONS) PetscCall(DomainSetRegions(domain, &run->names));
  if (part == PERMEABILITY) PetscCall(DomainSetPermeability(domain, preset));
  if (part == FLOW) PetscCall(DomainSetFlow(domain, preset));
  if (part == BOUNDARY) PetscCall(DomainSetBoundary(domain, preset, &run->names));
  if (part == LAWS) PetscCall(DomainSetLaws(domain, preset, &run->names));
  if (part == SOURCES) PetscCall(DomainSetSources(domain, preset, &run->names));
  if (part == SOLVER) PetscCall(SolverDestroyMethods(&run->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A part that fails stays stale, with those after it, for the next point. */
static PetscErrorCode Build(Run *run, double *seconds) // NOLINT(misc-no-recursion)
{
  const double start = MPI_Wtime();
  Preset       preset;

  PetscFunctionBegin;
  PetscCall(PresetFromOptions(&preset));
  for (unsigned part = CELLS; part <= SOLVER; part *= 2) {
    if (!(run->stale & part)) continue;
    NoticesBegin(part);
    CallTogether(BuildPart(run, &preset, part));
    PetscCall(NoticesPrint());
    if (part != CELLS && (run->stale & CELLS)) PetscFunctionReturn(Build(run, seconds));
    run->stale &= ~part;
  }
  PetscCall(SecondsSince(start, seconds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* name stays empty without -solution_file. */
static PetscErrorCode NameSolution(const Run *run, PetscInt point, const char suffix[], char name[PETSC_MAX_PATH_LEN])
{
  const char *path = NULL;

  PetscFunctionBegin;
  PetscCall(OptionGetText("-solution_file", &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SweepNameFile(&run->sweep, point, path, suffix, name));
  PetscCall(SolutionCheckFile(name, &run->names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolvePoint(Run *run, PetscInt point, Result *result)
{
  char name[PETSC_MAX_PATH_LEN] = "";

  PetscFunctionBegin;
  run->stale |= FindChanges(&run->sweep, point);
  PetscCall(SweepSetOptions(&run->sweep, point));
  PetscCall(NameSolution(run, point, "", name));
  PetscCall(Build(run, &result->buildSeconds));
  NoticesBegin(SOLVE);
  run->stale |= SOLVER; /* if an error leaves the SNES midway */
  PetscCall(SolverSolve(&run->solver, &run->domain, run->fromPrevious, name, result));
  run->stale &= ~(unsigned)SOLVER;
  PetscCall(SummaryPrint(result));
  if (result->reason < 0) PetscCall(SpecFASProblemViewDiagnosis(run->domain.problem, run->solver.solution, PETSC_VIEWER_STDOUT_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SavePoint(const Run *run, PetscInt point, char name[PETSC_MAX_PATH_LEN])
{
  const bool converged = run->results[point].reason > 0;

  PetscFunctionBegin;
  if (!converged && !run->keepUnconverged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NameSolution(run, point, converged ? "" : "-unconverged", name));
  if (name[0]) PetscCall(SolutionWrite(name, &run->domain, &run->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a line it only checks the file. That is opened for its first line, so that a run killed before leaves nothing behind. */
static PetscErrorCode Report(Run *run, const ReportLine *line)
{
  const char *option = "-report_file", *path = NULL;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(OptionGetText(option, &path));
  if (!path || rank > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (line && !run->report.stream) PetscCall(OutputOpen(option, path, &run->report));
  PetscCall(line ? ReportWrite(&run->report, &run->sweep, line) : OutputCheck(option, path, &run->names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunPoint(Run *run, PetscInt point, int *status)
{
  Result    *result                   = &run->results[point];
  ReportLine line                     = {.point = point};
  char       name[PETSC_MAX_PATH_LEN] = "";

  PetscFunctionBegin;
  if (run->sweep.numAxes) PetscCall(SummaryPrintProgress(&run->sweep, point));
  if (FailureShare(SolvePoint(run, point, result))) {
    PetscCall(NoticesPrint());
    *result    = (Result){0};
    line.error = FailureReport();
  } else {
    line.result = result;
    line.domain = &run->domain;
    if (FailureShare(SavePoint(run, point, name))) line.error = FailureReport();
    else if (name[0]) line.solutionFile = name;
  }
  if (line.error) *status = EXIT_BAD_INPUT;
  else if (result->reason <= 0 && *status == EXIT_CONVERGED) *status = EXIT_NOT_CONVERGED;
  if (line.result || run->sweep.numAxes) CallTogether(Report(run, &line));
  PetscCall(OptionNamesNoteUse(&run->names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunAll(Run *run, int *status)
{
  bool anySolved = false;

  PetscFunctionBegin;
  PetscCall(SweepFromOptions(&run->sweep, &run->names));
  PetscCall(OptionGetBool("-sweep_from_previous", &run->fromPrevious));
  PetscCall(OptionGetBool("-solution_unconverged", &run->keepUnconverged));
  CallTogether(Report(run, NULL));
  PetscCall(PetscCalloc1(run->sweep.numPoints, &run->results));
  for (PetscInt point = 0; point < run->sweep.numPoints; point++) {
    PetscCall(RunPoint(run, point, status));
    anySolved = anySolved || run->results[point].reason != SNES_CONVERGED_ITERATING;
  }
  if (run->sweep.numAxes) PetscCall(SummaryPrintTable(&run->sweep, run->results));
  if (anySolved) PetscCall(OptionNamesWarnOfUnused(&run->names));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RunDestroy(Run *run)
{
  PetscFunctionBegin;
  OutputClose(&run->report);
  PetscCall(SolverDestroy(&run->solver));
  PetscCall(DomainDestroy(&run->domain));
  PetscCall(SweepDestroy(&run->sweep));
  PetscCall(OptionNamesDestroy(&run->names));
  PetscCall(PetscFree(run->results));
  PetscCall(NoticesDestroy());
  PetscFunctionReturn(PETSC_SUCCESS);
}
