/* The SNES type. Setters do nothing on a SNES of another type, and getters raise an error there. */
#pragma once

#include <petscsnes.h>
#include <specfas/package.h>

#define SNESSPECFAS "specfas"
/* Its nonlinear part alone, for a program that must keep SNESNEWTONLS. */
#define SNESLINESEARCHSPECFAS "specfas"

typedef enum { SNES_SPECFAS_TUNED, SNES_SPECFAS_PAPER } SNESSpecFASVariant;
typedef enum {
  SNES_SPECFAS_CYCLE_DEFAULT,
  SNES_SPECFAS_CYCLE_V,
  SNES_SPECFAS_CYCLE_W,
  SNES_SPECFAS_CYCLE_CASCADIC,
  SNES_SPECFAS_CYCLE_FULL
} SNESSpecFASCycle;
typedef enum { SNES_SPECFAS_NEWTON, SNES_SPECFAS_PICARD } SNESSpecFASLinearization;
typedef enum { SNES_SPECFAS_LINEAR_SCHUR, SNES_SPECFAS_LINEAR_HYBRID, SNES_SPECFAS_LINEAR_BLOCK } SNESSpecFASLinearSolver;
SPECFAS_EXTERN const char *const SNESSpecFASVariants[];
SPECFAS_EXTERN const char *const SNESSpecFASCycles[];
SPECFAS_EXTERN const char *const SNESSpecFASLinearizations[];
SPECFAS_EXTERN const char *const SNESSpecFASLinearSolvers[];

SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetVariant(SNES snes, SNESSpecFASVariant variant);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetVariant(SNES snes, SNESSpecFASVariant *variant);

/* The hierarchy. Lists go level by level from the finest, and their last entry repeats. */
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetLevels(SNES snes, PetscInt levels);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetLevels(SNES snes, PetscInt *levels);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetCoarseningFactors(SNES snes, PetscInt n, const PetscInt factors[]);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetCoarseningFactors(SNES snes, PetscInt *n, const PetscInt *factors[]);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetPressureModes(SNES snes, PetscInt n, const PetscInt modes[]);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetPressureModes(SNES snes, PetscInt *n, const PetscInt *modes[]);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetFluxModes(SNES snes, PetscInt n, const PetscInt modes[]);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetFluxModes(SNES snes, PetscInt *n, const PetscInt *modes[]);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetEigThreshold(SNES snes, PetscReal threshold);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetEigThreshold(SNES snes, PetscReal *threshold);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetReuseAggregates(SNES snes, PetscBool reuse);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetReuseAggregates(SNES snes, PetscBool *reuse);

/* The iteration. */
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetCycle(SNES snes, SNESSpecFASCycle cycle);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetCycle(SNES snes, SNESSpecFASCycle *cycle);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetLinearization(SNES snes, SNESSpecFASLinearization linearization);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetLinearization(SNES snes, SNESSpecFASLinearization *linearization);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetLinearSolvers(SNES snes, SNESSpecFASLinearSolver fine, SNESSpecFASLinearSolver coarse);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetLinearSolvers(SNES snes, SNESSpecFASLinearSolver *fine, SNESSpecFASLinearSolver *coarse);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetMaxKappaChange(SNES snes, PetscReal factor);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetMaxKappaChange(SNES snes, PetscReal *factor);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetMaxBacktracks(SNES snes, PetscInt backtracks);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetMaxBacktracks(SNES snes, PetscInt *backtracks);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetFallbacks(SNES snes, PetscBool backtracking, PetscBool pseudoTime);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetFallbacks(SNES snes, PetscBool *backtracking, PetscBool *pseudoTime);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetMonitor(SNES snes, PetscViewer viewer);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetMonitor(SNES snes, PetscViewer *viewer);

/* What was built, and what it did. */
SPECFAS_EXTERN PetscErrorCode SNESSpecFASUpdateHierarchy(SNES snes);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetLevelSolvers(SNES snes, PetscInt level, SNES *smoother, KSP *ksp);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetCounts(SNES snes, PetscInt *fineLinearizations, PetscInt *fineLinearIterations,
                                                   PetscInt *eigensolves);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASCreateAggregateVec(SNES snes, PetscInt level, Vec *aggregates);
