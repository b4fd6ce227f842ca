/* The SNES of a level: Newton's method, with the linear cycle and a line search that follows a StepRule. */
#pragma once

#include "base/prefixes.h"
#include "nonlinear/step.h"

#define SNESLINESEARCHSPECFASKIRCHHOFF "specfas_kirchhoff"

typedef struct {
  SNES        snes;
  StepRule    rule;
  StepOutcome outcome; /* of the last step */
  Vec         newton;  /* workspace */
} LevelSolver;

/* The solver must stay at its address. Give its SNES the equations and any defaults before it reads its options. */
PetscErrorCode LevelSolverCreate(SNES outer, PetscInt depth, LevelSolver *solver);
PetscErrorCode LevelSolverSetFromOptions(LevelSolver *solver, const Prefixes *prefixes);
/* Runs the SNES from x, whose residual is in its function vector, and leaves the last residual there. */
PetscErrorCode LevelSolverApply(LevelSolver *solver, Vec x);
PetscErrorCode LevelSolverDestroy(LevelSolver *solver);

PetscErrorCode SNESLineSearchCreate_Kirchhoff(SNESLineSearch search);
