/* Gives a model the problem of a program that describes none. */
#pragma once

#include "dropin/model.h"

/* As ModelUpdate(). */
PetscErrorCode RecoveryUpdate(Model model, SNES snes, Vec x, Vec F, PetscInt *linearizations, PetscBool *isNew);
PetscErrorCode RecoveryObserve(Model model, SNES snes, Vec x, Vec F);
/* If the laws were not sampled as low as this, extends the span and drops the problem. */
PetscErrorCode RecoveryWiden(Model model, PetscReal lowest, PetscBool *widened);
PetscErrorCode RecoveryView(Recovery recovery, PetscViewer viewer);
PetscErrorCode RecoveryDestroy(Recovery *recovery);
