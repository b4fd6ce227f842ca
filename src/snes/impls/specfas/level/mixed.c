/* The residual of the mixed equations. */
#include "level/mixed.h"

static PetscErrorCode MixedStateCreate(Mixed mixed, MixedState *state)
{
  const Graph    graph    = mixed->level->graph;
  const PetscInt numCells = graph->numCells + graph->numGhosts, numFaces = mixed->form == FORM_CELL ? 0 : graph->numFaces;

  PetscFunctionBegin;
  PetscCall(PetscCalloc7(mixed->level->numLocal + 1, &state->x, numCells, &state->kappa, numCells, &state->slope, graph->numCells,
                         &state->term, graph->numCells, &state->termSlope, numFaces, &state->faceKappa, 2 * numFaces, &state->halfSlope));
  if (mixed->form == FORM_FACE) PetscCall(PetscMalloc1(LevelFaceStart(mixed->level, numFaces) + 1, &state->drive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MixedCreate(Level level, Form form, PetscBool hasTerm, Mixed *mixed)
{
  const PetscInt numFluxes = level->maxFluxes, numModes = level->maxModes;
  Mixed          m;

  PetscFunctionBegin;
  PetscCall(PetscNew(&m));
  *m = (struct _n_Mixed){.level = level, .form = form, .hasTerm = hasTerm, .newtonWeight = 1};
  PetscCall(MixedStateCreate(m, &m->state));
  PetscCall(MixedStateCreate(m, &m->linear));
  PetscCall(PetscMalloc7(level->numLocal + 1, &m->in, level->numLocal + 1, &m->out, level->graph->numCells + level->graph->numGhosts,
                         &m->means, numFluxes * numModes, &m->jacobian.E, numModes * numModes, &m->jacobian.S, numFluxes,
                         &m->jacobian.conductance, numFluxes, &m->jacobian.across));
  *mixed = m;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MixedDestroy(Mixed *mixed)
{
  Mixed m = *mixed;

  PetscFunctionBegin;
  if (!m) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < 2; i++) {
    MixedState *state = i ? &m->linear : &m->state;

    PetscCall(PetscFree7(state->x, state->kappa, state->slope, state->term, state->termSlope, state->faceKappa, state->halfSlope));
    PetscCall(PetscFree(state->drive));
  }
  PetscCall(PetscFree7(m->in, m->out, m->means, m->jacobian.E, m->jacobian.S, m->jacobian.conductance, m->jacobian.across));
  PetscCall(PetscFree(*mixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cube of the mean cube root is within a few percent of the logarithmic mean, which is exact for an exponential law, and
   it does not vanish when one side does. */
static PetscReal MeanKappa(const PetscReal kappa[2], PetscReal weight[2])
{
  const PetscReal roots[2] = {PetscCbrtReal(kappa[0]), PetscCbrtReal(kappa[1])}, mean = (roots[0] + roots[1]) / 2;

  for (int side = 0; side < 2; side++) weight[side] = roots[side] > 0 ? PetscSqr(mean / roots[side]) / 2 : 0;
  return mean * mean * mean;
}

/* Where nothing flows yet, the wetter side counts as upstream. */
static PetscReal UpwindKappa(const PetscReal kappa[2], PetscReal flux, PetscReal weight[2])
{
  const int side = flux < 0 || (flux == 0 && kappa[1] > kappa[0]);

  weight[side]     = 1;
  weight[1 - side] = 0;
  return kappa[side];
}

static PetscErrorCode EvaluateFace(Mixed mixed, PetscInt f, MixedState *state)
{
  const Level     level    = mixed->level;
  const PetscInt *cells    = level->graph->halfCell + 2 * f;
  const PetscReal flux     = state->x[level->firstFaceFlux + LevelFaceStart(level, f)];
  PetscReal       kappa[2] = {state->kappa[cells[0]], 0}, weight[2];

  PetscFunctionBegin;
  if (cells[1] != GRAPH_OUTSIDE) kappa[1] = state->kappa[cells[1]];
  else PetscCall(ProblemEvaluateKappa(level->problem, LevelRepresentative(level, cells[0]), LevelBoundaryHead(level, f), &kappa[1], NULL));
  state->faceKappa[f] = mixed->form == FORM_FACE ? MeanKappa(kappa, weight) : UpwindKappa(kappa, flux, weight);
  if (state->faceKappa[f] == 0) state->faceKappa[f] = mixed->kappaFloor;
  for (int side = 0; side < 2; side++)
    state->halfSlope[2 * f + side] = cells[side] != GRAPH_OUTSIDE ? weight[side] * state->slope[cells[side]] : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateDrive(Level level, MixedState *state)
{
  const Graph    graph = level->graph;
  const PetscInt first = LevelFaceStart(level, graph->firstBoundaryFace);

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(state->drive, LevelFaceStart(level, graph->numFaces)));
  PetscCall(PetscArraycpy(state->drive + first, level->boundaryPressure, LevelFaceStart(level, graph->numOwnedFaces) - first));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      state->drive[LevelFaceStart(level, graph->cellHalves[k] / 2)] -=
          HalfSign(graph->cellHalves[k]) * state->x[LevelModeStart(level, c)] / LevelOne(level, c);
    }
  }
  PetscCall(FaceSFSumReals(level->fluxSF, state->drive));
  PetscCall(FaceSFShareReals(level->fluxSF, state->drive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MixedEvaluate(Mixed mixed, Vec x, MixedState *state)
{
  const Level level = mixed->level;

  PetscFunctionBegin;
  PetscCall(LevelVecToLocal(level, x, state->x));
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const PetscReal mean = LevelMean(level, c, state->x);

    PetscCall(ProblemEvaluateKappa(level->problem, LevelRepresentative(level, c), mean - level->elevation[c], &state->kappa[c],
                                   &state->slope[c]));
    if (state->kappa[c] == 0) state->kappa[c] = mixed->kappaFloor;
    if (mixed->hasTerm) PetscCall(LevelEvaluateTerm(level, c, mean, &state->term[c], &state->termSlope[c]));
  }
  if (mixed->form == FORM_CELL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GraphUpdateGhostReals(level->graph, state->kappa));
  PetscCall(GraphUpdateGhostReals(level->graph, state->slope));
  for (PetscInt f = 0; f < level->graph->numFaces; f++) PetscCall(EvaluateFace(mixed, f, state));
  if (mixed->form == FORM_FACE) PetscCall(EvaluateDrive(level, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddCellResidual(Mixed mixed, PetscInt c, PetscReal r[])
{
  const Level       level = mixed->level;
  const MixedState *state = &mixed->state;
  const Cell       *cell  = LevelGetCell(level, c);
  const PetscReal   scale = mixed->form == FORM_CELL ? 1 / state->kappa[c] : 1, one = LevelOne(level, c), *x = state->x;

  for (PetscInt i = 0; i < cell->numFluxes; i++) {
    const PetscInt mode    = cell->firstMode + cell->mode[i];
    PetscReal      product = 0;

    for (PetscInt j = 0; j < cell->numFluxes; j++) product += cell->mass[i * cell->numFluxes + j] * x[cell->index[j]];
    r[cell->index[i]] += scale * product - MixedKappaIn(FORM_FACE, mixed, state, c, cell, i) * cell->divergence[i] * x[mode];
    r[mode] += cell->divergence[i] * MixedKappaIn(FORM_UPWIND, mixed, state, c, cell, i) * x[cell->index[i]];
  }
  for (PetscInt k = cell->firstMode; k < cell->firstMode + cell->numModes; k++) r[k] -= level->load[k];
  if (!mixed->hasTerm) return;
  r[cell->firstMode] += state->term[c] / one;
  for (PetscInt k = cell->firstMode + 1; k < cell->firstMode + cell->numModes; k++) r[k] += LevelTerm(level, c).slope / (one * one) * x[k];
}

PetscErrorCode MixedResidual(Mixed mixed, Vec x, Vec r)
{
  const Level    level = mixed->level;
  const PetscInt first = LevelFaceStart(level, level->graph->firstBoundaryFace);

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESIDUAL));
  PetscCall(MixedEvaluate(mixed, x, &mixed->state));
  PetscCall(PetscArrayzero(mixed->out, level->numLocal));
  for (PetscInt c = 0; c < level->graph->numCells; c++) AddCellResidual(mixed, c, mixed->out);
  for (PetscInt f = level->graph->firstBoundaryFace; f < level->graph->numOwnedFaces; f++) {
    const PetscReal kappa = mixed->form == FORM_FACE ? mixed->state.faceKappa[f] : 1;

    for (PetscInt j = LevelFaceStart(level, f); j < LevelFaceStart(level, f + 1); j++)
      mixed->out[level->firstFaceFlux + j] += kappa * level->boundaryPressure[j - first];
  }
  PetscCall(LevelSumToVec(level, mixed->out, r));
  PetscCall(EventEnd(EVENT_RESIDUAL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MixedStateOfPressure(Level finest, Form form, Vec p, PetscReal local[])
{
  const Discretization *d     = finest->discretization;
  const Graph           graph = finest->graph;
  PetscReal            *flux  = local + finest->firstFaceFlux;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(finest->problem, p));
  PetscCall(PetscArraycpy(local, d->pressure, graph->numCells));
  if (form != FORM_UPWIND) PetscFunctionReturn(ProblemComputeGraphFluxes(finest->problem, flux));
  for (PetscInt f = 0; f < graph->numFaces; f++) {
    const PetscInt  to      = graph->halfCell[2 * f + 1];
    const PetscReal outside = to == GRAPH_OUTSIDE ? d->boundaryPressure[f - graph->firstBoundaryFace] : d->pressure[to];

    flux[f] = (d->pressure[graph->halfCell[2 * f]] - outside) / (d->resistance[2 * f] + d->resistance[2 * f + 1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
