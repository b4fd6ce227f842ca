/* What SNESSPECFAS asks of a program. */
#pragma once

#include "package.h"

/* Sets up the SNES's matrices. Raises an error for several fields, for bounds, and if no matrix has entries that can be read. */
PetscErrorCode AdmitProgram(SNES snes);
