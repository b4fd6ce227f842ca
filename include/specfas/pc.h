/* The PC type: the linear cycle. Setters do nothing on a PC of another type, and getters raise an error there. */
#pragma once

#include <petscksp.h>
#include <specfas/package.h>

#define PCSPECFAS "specfas"

typedef enum { PC_SPECFAS_COARSENING_AUTO, PC_SPECFAS_COARSENING_PAIRS, PC_SPECFAS_COARSENING_SPECTRAL } PCSpecFASCoarsening;
typedef enum { PC_SPECFAS_CYCLE_AUTO, PC_SPECFAS_CYCLE_K, PC_SPECFAS_CYCLE_W, PC_SPECFAS_CYCLE_V } PCSpecFASCycle;
typedef enum { PC_SPECFAS_KERNELS_AUTO, PC_SPECFAS_KERNELS_PORTABLE, PC_SPECFAS_KERNELS_AVX2, PC_SPECFAS_KERNELS_AVX512 } PCSpecFASKernels;
SPECFAS_EXTERN const char *const PCSpecFASCoarsenings[];
SPECFAS_EXTERN const char *const PCSpecFASCycles[];
SPECFAS_EXTERN const char *const PCSpecFASKernelSets[];

/* The hierarchy. The last entry of a list repeats. */
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetCoarsening(PC pc, PCSpecFASCoarsening coarsening);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetCoarsening(PC pc, PCSpecFASCoarsening *coarsening);
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetCoarseningFactors(PC pc, PetscInt n, const PetscInt factors[]);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetCoarseningFactors(PC pc, PetscInt *n, const PetscInt *factors[]);
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetCoarseRows(PC pc, PetscInt rows);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetCoarseRows(PC pc, PetscInt *rows);
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetModes(PC pc, PetscInt n, const PetscInt modes[]);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetModes(PC pc, PetscInt *n, const PetscInt *modes[]);
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetEigThreshold(PC pc, PetscReal threshold);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetEigThreshold(PC pc, PetscReal *threshold);
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetReuseAggregates(PC pc, PetscBool reuse);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetReuseAggregates(PC pc, PetscBool *reuse);

/* The cycle. */
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetCycle(PC pc, PCSpecFASCycle cycle);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetCycle(PC pc, PCSpecFASCycle *cycle);
SPECFAS_EXTERN PetscErrorCode PCSpecFASSetKernels(PC pc, PCSpecFASKernels kernels);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetKernels(PC pc, PCSpecFASKernels *kernels);

/* What was built. Level 0 is the finest. */
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetLevels(PC pc, PetscInt *levels);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetCounts(PC pc, PetscInt *coarsenings, PetscInt *eigensolves);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetAggregates(PC pc, PetscInt level, PetscInt aggregateOf[]);
SPECFAS_EXTERN PetscErrorCode PCSpecFASGetCoarseKSP(PC pc, KSP *ksp);
