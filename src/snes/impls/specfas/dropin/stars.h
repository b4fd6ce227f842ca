/* Measures kappa at many heads in two residuals.

   A star is a cell, its seed, with all its neighbors. The seed's residual depends on the star alone, so each of many disjoint stars
   can be held at a head of its own, and its seed responds as if the whole domain were at that head. */
#pragma once

#include "dropin/findings.h"

typedef struct {
  Probe           *probe;
  const PetscReal *elevation;
  PetscInt         numSeeds, firstSeed, numGlobalSeeds;
  PetscInt        *seed;      /* by own star: its cell */
  PetscInt        *star;      /* by own cell: its star, or -1 */
  PetscReal       *reference; /* by own star: its conductance where kappa is 1 */
  PetscReal       *response;  /* work */
} Stars;

typedef struct {
  PetscReal head, nudge;
  PetscReal logKappa; /* the mean over some stars; NaN if they do not conduct or the head is outside the program's domain */
  PetscReal scatter;  /* their standard deviation */
} Sample;

/* kappa is 1 at the survey's level. */
PetscErrorCode StarsCreate(const Findings *findings, const PetscReal elevation[], Stars *stars);
PetscErrorCode StarsDestroy(Stars *stars);
/* Takes two runs of samples. Where the program's domain ends within a run, the samples inside it must come first. */
PetscErrorCode StarsSample(const Stars *stars, PetscInt firstCount, PetscInt secondCount, Sample samples[]);
