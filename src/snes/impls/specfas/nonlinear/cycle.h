/* What the coarse levels do for the finest. Both need a complete hierarchy, and take the bounds and limits of a step from rule. */
#pragma once

#include "nonlinear/hierarchy.h"

/* Nested iteration: solves each coarse level from the one below, and interpolates. The finest grid must have its load. */
PetscErrorCode HierarchyStart(Hierarchy *hierarchy, const StepRule *rule, Vec x, Vec start);
/* The FAS correction of x, whose residual in the problem's units is F. */
PetscErrorCode HierarchyCorrect(Hierarchy *hierarchy, const StepRule *rule, Vec x, Vec F, Vec correction);
/* A line of -snes_specfas_monitor. */
PetscErrorCode HierarchyMonitor(const Hierarchy *hierarchy, PetscInt depth, Vec F, const char event[]);
