/* A first look at a program, in a few residuals: does conductance depend on the unknown, and on what scale? */
#pragma once

#include "dropin/probe.h"

typedef struct {
  PetscBool found;           /* it does; the rest is set only then */
  PetscReal level;           /* a constant state near the start at which the cells conduct */
  PetscReal width;           /* a change of the unknown that changes conductance markedly */
  PetscReal lowest, highest; /* the states worth probing; positive if the start is, as temperatures are */
} Survey;

PetscErrorCode SurveyProgram(Probe *probe, Survey *survey);
