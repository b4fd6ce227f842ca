/* Applies Kirchhoff's transform to a step, on every cell of a level. */
#include "paper/smoother/kirchhoff.h"
#include "paper/smoother/smoother.h"

/* Phi is often bounded below, so a drying step may have no end. It stops when kappa has fallen by this factor. */
static const PetscReal maxFall = 30;

/* Sums over a cell's faces, of which the length and inflow of its upwinded equation are made. */
typedef struct {
  PetscReal conductance, outflow, inflow;
} Upwinding;

/* flux is outward, for kappa = 1. */
static void AddFace(Upwinding *sums, PetscReal conductance, PetscReal flux, PetscReal ownKappa, PetscReal faceKappa)
{
  sums->conductance += conductance;
  if (flux > 0) sums->outflow += flux;
  else if (faceKappa > ownKappa) sums->inflow += conductance * (faceKappa - ownKappa);
}

static void SetUpwinding(Upwinding sums, KirchhoffCell *at)
{
  if (sums.conductance == 0) return;
  at->length = sums.outflow / sums.conductance;
  at->inflow += sums.inflow / sums.conductance;
}

/* Storage counts as linear in the head. A step is smooth, and so feels only about a tenth of the cell's conductance. */
static PetscErrorCode AddStorage(Level level, PetscInt c, KirchhoffCell *at)
{
  const Graph graph       = level->graph;
  PetscReal   conductance = 0, term = 0, slope = 0;

  PetscFunctionBeginHot;
  for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++)
    conductance += 0.1 / LevelResistance(level, graph->cellHalves[k] / 2);
  PetscCall(LevelEvaluateTerm(level, c, level->discretization->pressure[c], &term, &slope));
  if (slope > 0 && conductance > 0) at->inflow = slope / conductance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DescribeFineCell(Level level, PetscInt c, KirchhoffCell *at)
{
  const Discretization *d     = level->discretization;
  const Graph           graph = d->graph;
  Upwinding             sums  = {0};

  PetscFunctionBeginHot;
  *at = (KirchhoffCell){c, d->pressure[c] - d->elevation[c], d->kappa[c], d->kappaSlope[c], 0, 0};
  if (d->hasCellTerm) PetscCall(AddStorage(level, c, at));
  if (d->average != SPECFAS_AVERAGE_UPWIND) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
    const PetscInt  half = graph->cellHalves[k], other = graph->halfCell[half ^ 1], b = half / 2 - graph->firstBoundaryFace;
    const PetscReal conductance = 1 / (d->resistance[half] + d->resistance[half ^ 1]);
    const PetscReal pressure    = other == GRAPH_OUTSIDE ? d->boundaryPressure[b] : d->pressure[other];
    PetscReal       kappa       = 0;

    if (other != GRAPH_OUTSIDE) kappa = d->kappa[other];
    else PetscCall(ProblemEvaluateKappa(level->problem, c, pressure - d->boundaryElevation[b], &kappa, NULL));
    AddFace(&sums, conductance, conductance * (d->pressure[c] - pressure), at->kappa, kappa);
  }
  SetUpwinding(sums, at);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DescribeMixedCell(Mixed mixed, PetscInt c, KirchhoffCell *at)
{
  const Level       level = mixed->level;
  const MixedState *state = &mixed->state;
  Upwinding         sums  = {0};
  const Cell       *cell;

  *at = (KirchhoffCell){
      LevelRepresentative(level, c), LevelMean(level, c, state->x) - level->elevation[c], state->kappa[c], state->slope[c], 0, 0};
  if (mixed->form != FORM_UPWIND) return;
  cell = LevelGetCell(level, c);
  for (PetscInt i = 0; i < cell->numFaceFluxes; i++) {
    if (cell->divergence[i] == 0) continue;
    /* The cell has about half of the face's resistance. */
    AddFace(&sums, 0.5 / cell->mass[i * cell->numFluxes + i], HalfSign(cell->half[i]) * state->x[cell->index[i]], at->kappa,
            state->faces[cell->half[i] / 2].kappa);
  }
  SetUpwinding(sums, at);
}

PetscErrorCode SmootherLimitStep(Smoother smoother, Vec x, Vec y)
{
  const Level     level = smoother->level;
  const PetscReal rise = smoother->options.maxKappaChange, fall = PetscMin(rise, maxFall);
  PetscReal      *step, greatest                                = 1;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_LIMIT));
  PetscCall(smoother->mixed ? MixedEvaluate(smoother->mixed, x, &smoother->mixed->state) : ProblemSetState(level->problem, x));
  PetscCall(VecGetArray(y, &step));
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const PetscReal delta = -LevelMean(level, c, step);
    PetscReal       room;
    PetscReal       limited = 0, change = 1;
    KirchhoffCell   at = {0};

    if (smoother->mixed) DescribeMixedCell(smoother->mixed, c, &at);
    else PetscCall(DescribeFineCell(level, c, &at));
    /* Gravity carries kappa itself, and over the height of the domain that outweighs diffusion. */
    at.length += smoother->height;
    if (at.kappa == 0) at.inflow = PetscMax(at.inflow, smoother->kappaFloor);
    room = (delta < 0 ? -1 : 1) * (smoother->bounds[delta >= 0] - at.head - level->elevation[c]);
    PetscCall(KirchhoffStep(level->problem, at, (KirchhoffLimits){rise, fall, PetscMax(room, 0)}, delta, &limited, &change));
    greatest = PetscMax(greatest, change);
    if (!level->depth) step[c] = -limited;
    for (PetscInt k = LevelModeStart(level, c); level->depth && delta != 0 && k < LevelModeStart(level, c + 1); k++)
      step[k] *= limited / delta;
  }
  /* Balancing finds the fluxes; those of the linear step would be a poor guess after a step that was much shortened. */
  if (smoother->massKSP) PetscCall(PetscArrayzero(step + level->numModes, level->numOwned - level->numModes));
  PetscCall(VecRestoreArray(y, &step));
  PetscCallMPI(MPI_Allreduce(&greatest, &smoother->change, 1, MPIU_REAL, MPI_MAX, level->graph->comm));
  PetscCall(EventEnd(EVENT_LIMIT));
  PetscFunctionReturn(PETSC_SUCCESS);
}
