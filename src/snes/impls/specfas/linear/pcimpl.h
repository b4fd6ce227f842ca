/* The state of a PCSPECFAS. */
#pragma once

#include <petsc/private/pcimpl.h>
#include "linear/ageing.h"
#include "linear/levels.h"

/* The solve that is under way. */
typedef struct {
  KSP       ksp; /* NULL between solves; not referenced */
  PetscBool flexible;
  PetscInt  firstIteration; /* at which the present aggregates took over */
  PetscReal firstNorm;      /* of the residual then; 0 until known */
} Progress;

typedef struct _n_Multigrid *Multigrid;
struct _n_Multigrid {
  Coarsener        coarsener;
  PCSpecFASCycle   cycle;
  PCSpecFASKernels kernels;
  PetscBool        reuseAggregates;

  Levels    levels;
  Levels    transposed; /* on the same aggregates; set up when first applied */
  PetscBool transposedIsCurrent;
  PetscBool stale;    /* a setting has changed */
  Vec       rowScale; /* by which the levels' matrix differs from the PC's, or NULL */
  Vec       scaled;   /* a right-hand side times rowScale */
  Ageing    ageing;
  Progress  progress;
  PetscInt  numCoarsenings;
};

/* Gives NULL for a PC of another type. */
PetscErrorCode MultigridQuery(PC pc, Multigrid *multigrid);
/* Raises an error for one. */
PetscErrorCode MultigridGet(PC pc, Multigrid *multigrid);

PetscErrorCode PCSetFromOptions_SpecFAS(PC pc, CompatOptionItems PetscOptionsObject);
PetscErrorCode PCView_SpecFAS(PC pc, PetscViewer viewer);
