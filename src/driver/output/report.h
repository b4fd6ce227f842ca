/* What is said about each solve: a line of JSON for programs, and a summary or a table for people. */
#pragma once

#include "output/file.h"
#include "solver.h"
#include "sweep.h"

typedef struct {
  PetscInt      point;
  const Result *result;       /* NULL if the input was bad */
  const Domain *domain;       /* likewise */
  const char   *error;        /* or NULL */
  const char   *solutionFile; /* or NULL */
} ReportLine;

/* Not collective. */
PetscErrorCode ReportWrite(OutputFile *file, const Sweep *sweep, const ReportLine *line);

/* summary.c. A bad point's reason in the table is SNES_CONVERGED_ITERATING. */
PetscErrorCode SummaryPrintProgress(const Sweep *sweep, PetscInt point);
PetscErrorCode SummaryPrint(const Result *result);
PetscErrorCode SummaryPrintTable(const Sweep *sweep, const Result results[]);
