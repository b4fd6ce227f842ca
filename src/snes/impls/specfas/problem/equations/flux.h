/* The flux through a face of the graph, and its derivatives, at the problem's state. */
#pragma once

#include "problem/problemimpl.h"

/* What the loops over faces read, copied out so that the compiler can keep it in registers. */
typedef struct {
  const PetscInt  *halfCell;
  const PetscReal *resistance, *pressure, *kappa, *inverseKappa, *slope, *boundaryPressure, *boundaryKappa;
  PetscInt         firstBoundaryFace;
  PetscBool        upwind;
} FluxData;

typedef struct {
  PetscReal conductance, drop;
} Flux;

static inline PetscReal FluxValue(Flux flux)
{
  return flux.conductance * flux.drop;
}

static inline FluxData FluxDataOf(SpecFASProblem problem)
{
  const Discretization *state = &problem->discretization;

  return (FluxData){.halfCell          = state->graph->halfCell,
                    .resistance        = state->resistance,
                    .pressure          = state->pressure,
                    .kappa             = state->kappa,
                    .inverseKappa      = problem->inverseKappa,
                    .slope             = state->kappaSlope,
                    .boundaryPressure  = state->boundaryPressure,
                    .boundaryKappa     = state->boundaryKappa,
                    .firstBoundaryFace = state->graph->firstBoundaryFace,
                    .upwind            = (PetscBool)(state->average == SPECFAS_AVERAGE_UPWIND)};
}

/* At equal pressures either side gives a one-sided derivative. The larger does not depend on which side is which. */
static inline PetscReal UpwindKappa(PetscReal drop, PetscReal first, PetscReal second)
{
  if (drop == 0) return PetscMax(first, second);
  return drop > 0 ? first : second;
}

static inline Flux InteriorFlux(const FluxData *data, PetscInt f)
{
  const PetscInt   a = data->halfCell[2 * f], b = data->halfCell[2 * f + 1];
  const PetscReal *r = data->resistance + 2 * f, drop = data->pressure[a] - data->pressure[b];

  if (data->upwind) return (Flux){UpwindKappa(drop, data->kappa[a], data->kappa[b]) / (r[0] + r[1]), drop};
  return (Flux){1 / (r[0] * data->inverseKappa[a] + r[1] * data->inverseKappa[b]), drop};
}

static inline Flux DirichletFlux(const FluxData *data, PetscInt f)
{
  const PetscInt  cell = data->halfCell[2 * f], i = f - data->firstBoundaryFace;
  const PetscReal drop = data->pressure[cell] - data->boundaryPressure[i], kappa = data->kappa[cell];

  return (Flux){(data->upwind ? UpwindKappa(drop, kappa, data->boundaryKappa[i]) : kappa) / data->resistance[2 * f], drop};
}

/* The derivative of an interior face's conductance with respect to the kappa of one side. */
static inline PetscReal InteriorSensitivity(const FluxData *data, PetscInt half, Flux flux)
{
  const PetscReal *r = data->resistance, *inverse = data->inverseKappa;
  PetscReal        ratio;

  if (data->upwind) return HalfSign(half) * flux.drop > 0 ? 1 / (r[half] + r[half ^ 1]) : 0;
  /* The limit in which this side's kappa alone vanishes; if the other's does, nothing flows whatever this one is. */
  if (PetscUnlikely(flux.conductance == 0)) return IsFinite(r[half ^ 1] * inverse[data->halfCell[half ^ 1]]) ? 1 / r[half] : 0;
  ratio = flux.conductance * inverse[data->halfCell[half]];
  return ratio * r[half] * ratio;
}

static inline PetscReal DirichletSensitivity(const FluxData *data, PetscInt f, Flux flux)
{
  return data->upwind && flux.drop < 0 ? 0 : 1 / data->resistance[2 * f];
}
