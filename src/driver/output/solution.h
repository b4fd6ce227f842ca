/* -solution_file. Functions are collective, and the first rank writes. */
#pragma once

#include "output/file.h"
#include "solver.h"

PetscErrorCode SolutionCheckFile(const char path[], const OptionNames *names);
PetscErrorCode SolutionWrite(const char path[], const Domain *domain, const Solver *solver);

/* The file is open on the first rank. */
PetscErrorCode SolutionWriteCSV(OutputFile *file, const Domain *domain, Vec p);
PetscErrorCode SolutionWriteVTU(OutputFile *file, const Domain *domain, const Solver *solver);

/* fields.c: what a VTU file holds for each cell. */
enum { MAX_FIELDS = 64 };

typedef struct {
  char       name[32];
  PetscInt   numComponents;
  PetscReal *values;
} Field;

/* fields starts zeroed, and the caller frees the values. */
PetscErrorCode FieldsCompute(const Domain *domain, const Solver *solver, PetscInt *numFields, Field fields[MAX_FIELDS]);
