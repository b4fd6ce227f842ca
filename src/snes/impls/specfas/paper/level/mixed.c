/* The residual of the mixed equations. */
#include "paper/level/mixed.h"

static PetscErrorCode MixedStateCreate(Mixed mixed, MixedState *state)
{
  const Graph    graph    = mixed->level->graph;
  const PetscInt numCells = graph->numCells + graph->numGhosts, numFaces = mixed->form == FORM_CELL ? 0 : graph->numFaces;

  PetscFunctionBegin;
  PetscCall(PetscCalloc6(mixed->level->numLocal + 1, &state->x, numCells, &state->kappa, numCells, &state->slope, graph->numCells,
                         &state->term, graph->numCells, &state->termSlope, numFaces, &state->faces));

  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MixedCreate(Level level, Form form, PetscBool hasTerm, Mixed *mixed)
{
  const PetscInt numFluxes = level->maxFluxes, numModes = level->maxModes;
  PetscInt      *start;
  Mixed          m;

  PetscFunctionBegin;
  PetscCall(PetscNew(&m));
  *m = (struct _n_Mixed){.level = level, .form = form, .hasTerm = hasTerm, .newtonWeight = 1};
  PetscCall(MixedStateCreate(m, &m->state));
  PetscCall(MixedStateCreate(m, &m->linear));
  PetscCall(PetscMalloc7(level->numLocal + 1, &m->in, level->numLocal + 1, &m->out, level->graph->numCells + level->graph->numGhosts,
                         &m->means, numFluxes * numModes, &m->jacobian.E, numModes * numModes, &m->jacobian.S, numFluxes,
                         &m->jacobian.conductance, numFluxes, &m->jacobian.across));
  PetscCall(PetscMalloc1(level->graph->numFaces + 1, &start));
  for (PetscInt f = 0; f <= level->graph->numFaces; f++) start[f] = 3 * f;
  PetscCall(GraphCreateFaceSF(level->graph, start, &m->tripleSF));
  PetscCall(PetscFree(start));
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

    PetscCall(PetscFree6(state->x, state->kappa, state->slope, state->term, state->termSlope, state->faces));
  }
  PetscCall(PetscFree7(m->in, m->out, m->means, m->jacobian.E, m->jacobian.S, m->jacobian.conductance, m->jacobian.across));
  PetscCall(PetscSFDestroy(&m->tripleSF));
  PetscCall(PetscFree(*mixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The face follows the law of its side 0.  */
static PetscErrorCode EvaluateFace(Mixed mixed, PetscInt f, MixedState *state)
{
  const Level     level = mixed->level;
  const PetscInt *cells = level->graph->halfCell + 2 * f, representative = LevelRepresentative(level, cells[0]);
  const PetscBool isBoundary = (PetscBool)(cells[1] == GRAPH_OUTSIDE);
  FaceKappa      *face       = &state->faces[f];

  const PetscReal flux     = state->x[level->firstFaceFlux + LevelFaceStart(level, f)];
  PetscReal       kappa[2] = {state->kappa[cells[0]], isBoundary ? 0 : state->kappa[cells[1]]};
  int             side;

  PetscFunctionBegin;
  if (isBoundary) PetscCall(ProblemEvaluateKappa(level->problem, representative, LevelBoundaryHead(level, f), &kappa[1], NULL));
  side  = flux < 0 || (flux == 0 && kappa[1] > kappa[0]); /* where nothing flows yet, the wetter side */
  *face = (FaceKappa){.kappa = kappa[side]};
  if (!isBoundary || !side) face->slope[side] = state->slope[cells[side]];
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
    if (mixed->hasTerm) PetscCall(LevelEvaluateTerm(level, c, mean, &state->term[c], &state->termSlope[c]));
  }
  if (mixed->form == FORM_CELL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GraphUpdateGhostReals(level->graph, state->kappa));
  PetscCall(GraphUpdateGhostReals(level->graph, state->slope));
  for (PetscInt f = 0; f < level->graph->numOwnedFaces; f++) PetscCall(EvaluateFace(mixed, f, state));
  PetscCall(FaceSFShareReals(mixed->tripleSF, (PetscReal *)state->faces));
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
    r[cell->index[i]] += scale * product - cell->divergence[i] * x[mode];
    r[mode] += cell->divergence[i] * MixedKappa(mixed, state, c, cell, i) * x[cell->index[i]];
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
    for (PetscInt j = LevelFaceStart(level, f); j < LevelFaceStart(level, f + 1); j++)
      mixed->out[level->firstFaceFlux + j] += level->boundaryPressure[j - first];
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
