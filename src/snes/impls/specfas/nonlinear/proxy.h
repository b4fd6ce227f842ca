/* Solves a program's model in its stead. A complete model has the program's kinks, which Newton's step from one side cannot see. */
#pragma once

#include "dropin/model.h"

typedef struct {
  SNES snes; /* of the type specfas, with the model as its problem */
  Vec  defect;
} Proxy;

/* Replaces x by the model's solution. Given the program's residual F at x, the model is first made to have that residual there. The solver
   takes its options after the owner's prefix and "specfas_model_". */
PetscErrorCode ProxySolve(Proxy *proxy, SNES owner, Model model, Vec F, Vec x);
PetscErrorCode ProxyReset(Proxy *proxy);
