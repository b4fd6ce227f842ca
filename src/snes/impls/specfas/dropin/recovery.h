/* Gives a model the problem of a program that describes none. */
#pragma once

#include "dropin/model.h"

/* As ModelUpdate(). */
PetscErrorCode RecoveryUpdate(Model model, SNES snes, Vec x, Vec F, PetscInt *linearizations, PetscBool *isNew);
PetscErrorCode RecoveryObserve(Model model, SNES snes, Vec x, Vec F);
PetscErrorCode RecoveryView(Recovery recovery, PetscViewer viewer);
PetscErrorCode RecoveryDestroy(Recovery *recovery);
