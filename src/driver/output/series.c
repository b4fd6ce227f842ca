#include "output/series.h"

enum { DEFAULT_INTERVALS = 20 };

PetscErrorCode SeriesBegin(Series *series, const char path[], PetscReal start, PetscReal end)
{
  PetscFunctionBegin;
  *series =
      (Series){.path = path[0] ? path : NULL, .start = start, .end = end, .interval = (end - start) / DEFAULT_INTERVALS, .next = start};
  if (series->path) PetscCall(OptionGetReal("-solution_interval", &series->interval));
  InputCheck(series->interval > 0, "-solution_interval: %.12g is not positive", (double)series->interval);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameFrame(const Series *series, PetscInt frame, char name[PETSC_MAX_PATH_LEN])
{
  const char *dot = strrchr(series->path, '.');

  PetscFunctionBegin;
  InputCheck(snprintf(name, PETSC_MAX_PATH_LEN, "%.*s_%04d%s", (int)(dot - series->path), series->path, (int)frame, dot) <
                 PETSC_MAX_PATH_LEN,
             "the name of the solution file is too long");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteList(const Series *series, OutputFile *file)
{
  char name[PETSC_MAX_PATH_LEN];

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(name, sizeof(name), "%.*s.pvd", (int)(strrchr(series->path, '.') - series->path), series->path));
  PetscCall(OutputOpen("-solution_file", name, file));
  (void)fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", file->stream);
  for (PetscInt frame = 0; frame < series->count; frame++) {
    PetscCall(NameFrame(series, frame, name));
    (void)fprintf(file->stream, "<DataSet timestep=\"%.15g\" file=\"", (double)series->times[frame]);
    for (const char *c = strrchr(name, '/') ? strrchr(name, '/') + 1 : name; *c; c++) {
      if (strchr("&<>\"", *c)) (void)fprintf(file->stream, "&#%d;", *c);
      else (void)fputc(*c, file->stream);
    }
    (void)fputs("\"/>\n", file->stream);
  }
  (void)fputs("</Collection>\n</VTKFile>\n", file->stream);
  PetscCall(OutputCommit(file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The list is rewritten with each state, so that a run that is stopped leaves a whole series. */
PetscErrorCode SeriesOffer(Series *series, PetscReal time, const Domain *domain, const Solver *solver)
{
  const double   start = MPI_Wtime();
  char           name[PETSC_MAX_PATH_LEN];
  OutputFile     file = {0};
  PetscMPIInt    rank;
  PetscErrorCode code;

  PetscFunctionBegin;
  if (!series->path || time < PetscMin(series->next, series->end) - 1e-9 * series->interval) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(NameFrame(series, series->count, name));
  PetscCall(SolutionWrite(name, domain, solver));
  PetscCall(PetscRealloc(((size_t)series->count + 1) * sizeof(PetscReal), &series->times));
  series->times[series->count++] = time;
  series->next                   = series->start + series->interval * (floor((time - series->start) / series->interval + 1e-9) + 1);
  code                           = rank == 0 ? WriteList(series, &file) : PETSC_SUCCESS;
  OutputClose(&file);
  CallTogether(code);
  series->seconds += MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SeriesEnd(Series *series)
{
  return PetscFree(series->times);
}
