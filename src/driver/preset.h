/* The defaults that -problem stands for. */
#pragma once

#include "options.h"

#include <specfas.h>

/* A parameter that has no default is NaN. */
typedef struct {
  SpecFASLawType type;
  PetscReal      alpha, beta, n, airEntry;
} LawParameters;

typedef struct {
  const char *side; /* NULL for no condition; a leading ? stands for the last axis */
  PetscReal   value;
  Numbers     range;
} PresetCondition;

typedef struct {
  const char     *name; /* NULL without -problem */
  PetscInt        numAxes, cells[3];
  Numbers         spacing;
  Numbers         permeability; /* none if a file must give it */
  Numbers         scale;
  PetscBool       scaleIsAnisotropy; /* then a file's own anisotropy would count twice */
  PetscBool       hasInactiveCells;
  LawParameters   law;
  PetscBool       gravity;
  PetscReal       source;
  Numbers         sourceGrowth;
  PresetCondition dirichlet, inflow;
} Preset;

PetscErrorCode PresetFromOptions(Preset *preset);
