/* SNESLINESEARCHSPECFAS: the stepper inside PETSc's Newton method. */
#pragma once

#include <petscsnes.h>

PetscErrorCode SNESLineSearchCreate_SpecFAS(SNESLineSearch search);
