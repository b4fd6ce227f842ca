/* The SNES type. Setters do nothing on a SNES of another type. */
#pragma once

#include <petscsnes.h>
#include <specfas/package.h>

#define SNESSPECFAS "specfas"

SPECFAS_EXTERN PetscErrorCode SNESSpecFASUpdateHierarchy(SNES snes);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetReuseAggregates(SNES snes, PetscBool reuse);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetLevels(SNES snes, PetscInt *levels);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetCounts(SNES snes, PetscInt *fineLinearizations, PetscInt *fineLinearIterations,
                                                   PetscInt *eigensolves);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASCreateAggregateVec(SNES snes, PetscInt level, Vec *aggregates);
