/* An aggregate with one more layer of cells, and the inverse of its Laplacian D M^-1 D^T.

   Where the layer lies on another rank, each face gets a stub instead: a cell of one mode and no other face. Vectors have the
   patch's rows and then one entry for each stub. */
#pragma once

#include "paper/coarsen/spaces.h"

typedef struct {
  Spaces    *spaces;
  Ports      stubs;
  PetscInt   size;
  PetscReal  scale;     /* the inverse is multiplied by this */
  PetscReal *constant;  /* of unit length */
  PetscReal *stubFlux;  /* out through the stubs' ports, in the last solve */
  PetscInt  *lastTaken; /* by own cell: the last aggregate that took it as its layer, plus 1 */
  Buffer     cells, stubHalves, constantBuffer;
} Extended;

PetscErrorCode ExtendedCreate(Spaces *spaces, Extended *extended);
PetscErrorCode ExtendedFactor(Extended *extended, PetscInt a, PetscReal scale);
/* y = scale L^+ x. The patch then holds the flow from the source x. */
PetscErrorCode ExtendedSolve(Extended *extended, const PetscReal x[], PetscReal y[]);
PetscErrorCode ExtendedDestroy(Extended *extended);
