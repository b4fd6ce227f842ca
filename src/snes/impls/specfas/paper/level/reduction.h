/* Turns a level's linearized mixed equations J x = r into an assembled system for a Krylov method, and back. */
#pragma once

#include <petscksp.h>
#include "algebra/assembly.h"
#include "paper/level/mixed.h"

typedef struct _n_Reduction *Reduction;
struct _n_Reduction {
  Mixed    mixed;
  Assembly assembly;
  Vec      rhs, solution;
  IS       fields[2]; /* fluxes and pressures, if the system still has both; else NULL */

  PetscErrorCode (*assemble)(Reduction reduction);      /* at mixed->linear */
  PetscErrorCode (*reduce)(Reduction reduction, Vec r); /* sets rhs */
  PetscErrorCode (*expand)(Reduction reduction, Vec r, Vec x);
  PetscErrorCode (*destroy)(Reduction reduction);
  void *data;
};

PetscErrorCode ReductionCreate(Mixed mixed, SNESSpecFASLinearSolver type, Reduction *reduction);
PetscErrorCode ReductionDestroy(Reduction *reduction);

/* Each sets the operations, and returns this rank's number of rows. */
PetscErrorCode ReductionSetUpSchur(Reduction reduction, PetscInt *numRows);
PetscErrorCode ReductionSetUpHybrid(Reduction reduction, PetscInt *numRows);
PetscErrorCode ReductionSetUpBlock(Reduction reduction, PetscInt *numRows);
