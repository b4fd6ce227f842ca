/* Moving between levels, and the cycles made of those moves. Levels are named by their depth. */
#pragma once

#include "paper/variant/paper.h"

/* Gives the coarse levels the problem's data. extra, if not NULL, adds to its load. */
PetscErrorCode CycleRestrictData(Solver solver, Vec extra);

/* Poses the FAS problem on the level below l: A(y) = A(Q x) - R r, from y = Q x. */
PetscErrorCode CycleDescend(Solver solver, PetscInt l);
/* Corrects level l by the change that the level below has made since then. */
PetscErrorCode CycleAscend(Solver solver, PetscInt l);
/* Poses the level's own problem on the level below l, from the projected pressure and no flux. */
PetscErrorCode CycleDescendToStart(Solver solver, PetscInt l);
/* Replaces level l's state by the interpolated state of the level below. */
PetscErrorCode CycleAscendFromStart(Solver solver, PetscInt l);

PetscErrorCode CycleSmooth(Solver solver, PetscInt l);
/* Descends, runs one cycle on the level below (two in a W-cycle) and ascends. */
PetscErrorCode CycleCorrect(Solver solver, PetscInt l);
/* Solves from the coarsest level upward, and leaves the interpolated result on the finest if it is of any use. */
PetscErrorCode CycleStart(Solver solver);

PetscErrorCode CycleMonitor(Solver solver, PetscInt l, const char event[]);
