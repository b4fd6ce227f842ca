/* The flux through a face of the graph, and its derivatives, at the problem's state. */
#pragma once

#include "problem/problemimpl.h"

/* What the loops over faces read, copied out so that the compiler can keep it in registers. */
typedef struct {
  const PetscInt  *halfCell;
  const PetscReal *resistance, *pressure, *kappa, *inverseKappa, *slope;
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

  return (FluxData){.halfCell     = state->graph->halfCell,
                    .resistance   = state->resistance,
                    .pressure     = state->pressure,
                    .kappa        = state->kappa,
                    .inverseKappa = problem->inverseKappa,
                    .slope        = state->kappaSlope,
                    .upwind       = (PetscBool)(state->average == SPECFAS_AVERAGE_UPWIND)};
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

/* Through a boundary face of the graph. Nothing passes that of a held cell. */
static inline PetscErrorCode BoundaryFlux(SpecFASProblem problem, PetscInt f, Outflow *flow)
{
  const Discretization *d    = &problem->discretization;
  const PetscInt        c    = d->graph->halfCell[2 * f];
  const BoundaryCell    cell = {1 / d->resistance[2 * f], d->pressure[c], d->kappa[c], d->average};

  *flow = (Outflow){0};
  return IsHeld(d, c) ? PETSC_SUCCESS : ProblemEvaluateOutflow(problem, f - d->graph->firstBoundaryFace, &cell, flow);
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
