/* Measures the law of every cell of an upwinded program.

   Half the cells are held, each at a head of its own, above neighbors that are lowered. All that leaves a held cell then passes with its
   own kappa, so its response to a nudge of those neighbors is one sample of its law. Cells whose first samples agree are a material,
   and share the work of sampling it. With a total head, a soil is a material at each elevation. Materials keep to one rank. */
#pragma once

#include "dropin/couplings.h"
#include "dropin/upwind/curve.h"

typedef struct {
  Curve     curve;
  PetscBool isIdentified; /* its cells have agreed on a sample that tells laws apart */
} Material;

typedef struct _n_Materials *Materials;
struct _n_Materials {
  PetscInt   count;
  Material  *list;
  PetscInt  *materialOf; /* by own cell */
  PetscReal *datum;      /* by material: the unknown at the head 0 */

  /* The last evaluation, since a law's value and its slope are asked for apart. */
  PetscInt  lastMaterial;
  PetscReal lastHead, lastKappa, lastSlope;
};

/* What sampling needs besides the materials. */
typedef struct {
  Probe     *probe;
  PetscReal  lowered, nudge, top;
  PetscInt  *half;              /* by own cell: 0 or 1; or -1 if it cannot be measured */
  PetscReal *reference, *noise; /* by own cell: log of the response at the top, and its error */
} Sampler;

/* kappa is 1 at the top. */
PetscErrorCode SamplerCreate(Probe *probe, const Couplings *couplings, PetscReal lowered, PetscReal top, Sampler *sampler);
PetscErrorCode SamplerDestroy(Sampler *sampler);

PetscErrorCode MaterialsCreate(const Sampler *sampler, Materials *materials);
/* Samples from the lowest head up, until log kappa is known to the tolerance. */
PetscErrorCode MaterialsRefine(Materials materials, const Sampler *sampler, PetscReal lowest, PetscReal tolerance);
/* A law of the head u - datum, which lasts as long as the materials. */
PetscErrorCode MaterialsCreateLaw(Materials materials, MPI_Comm comm, SpecFASLaw *law);
PetscErrorCode MaterialsDestroy(Materials *materials);

static inline const Curve *CurveOf(Materials materials, PetscInt cell)
{
  return &materials->list[materials->materialOf[cell]].curve;
}

static inline PetscReal MaterialsKappa(Materials materials, PetscInt cell, PetscReal u)
{
  return PetscExpReal(CurveValue(CurveOf(materials, cell), u, &(PetscReal){0}));
}
