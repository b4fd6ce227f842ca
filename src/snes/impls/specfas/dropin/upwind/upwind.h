/* The stages that recover an upwinded program: a law for each material, gravity, and boundaries that may switch. They evaluate it only
   within the span of Newton's steps. */
#pragma once

#include "dropin/findings.h"
#include "dropin/span.h"
#include "dropin/upwind/materials.h"

/* Finds the part of the span in which the laws matter. survey->found says whether they vary there, and the program upwinds them. */
PetscErrorCode SurveyUpwinding(Probe *probe, const Span *span, Survey *survey);

/* From findings that hold the couplings and leaks at the survey's highest level. The problem's law lasts as long as the materials. */
PetscErrorCode RecoverUpwindProblem(Findings *findings, Materials *materials, SpecFASProblem *problem);

/* For an unknown that is a pressure head; otherwise *elevation is NULL. */
PetscErrorCode RecoverHeights(const Findings *findings, Materials materials, PetscReal **elevation);

/* Whatever enters or leaves a cell other than through its neighbors: a boundary face, and by own cell a source. */
PetscErrorCode RecoverOutlets(const Findings *findings, Materials materials, PetscReal dry, Boundary *boundary, PetscReal sources[]);
