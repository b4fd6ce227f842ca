#include "nonlinear/relax.h"
#include "algebra/scalar.h"
#include "base/exchange.h"

/* A law is taken as linear over this share of kappa, and of the head. */
static const PetscReal linearChange = 0.1;
/* A cell whose kappa changes by more than this share makes its neighbors due again. */
static const PetscReal notableChange = 0.01;
/* Of a cell's equation; sweeps over all cells; and sweeps in all, the later ones over the cells that are due. */
enum { MAX_ITERATIONS = 40, FULL_SWEEPS = 2, MAX_SWEEPS = 20 };

typedef struct {
  PetscReal p, kappa, slope;
  PetscReal entryKappa; /* at the start of the visit */
} CellState;

/* The cell's equation is out = in. Neither is negative, out rises with the pressure, and in falls. */
typedef struct {
  PetscReal out, in, outSlope, inSlope;
  PetscReal below, above; /* the nearest pressures at which a link turns round and then conducts much better */
  PetscBool isLevel;      /* with a much wetter neighbor, whose conductance holds only for a step down */
} Throughflow;

static inline void AddFlow(Throughflow *sums, PetscReal flux, PetscReal slope)
{
  const PetscReal outSlope = flux > 0 ? slope : 0;

  sums->out += PetscMax(flux, 0);
  sums->in += PetscMax(-flux, 0);
  sums->outSlope += outSlope;
  sums->inSlope += slope - outSlope;
}

/* At a capillary barrier an upwinded link conducts many decades better one way than the other. */
static inline void NoteKink(Throughflow *sums, CellState at, PetscReal p, PetscReal kappa)
{
  if (PetscUnlikely(kappa > 2 * at.kappa && p < at.p)) sums->below = PetscMax(sums->below, p);
  if (PetscUnlikely(at.kappa > 2 * kappa && p > at.p)) sums->above = PetscMin(sums->above, p);
}

/* Under the harmonic average a cell that dries shuts off its own inflow, which would be a false root. So inflows keep the kappa that
   the cell had. */
static inline PetscErrorCode SumFlows(Grid grid, PetscInt c, CellState at, Throughflow *sums)
{
  PetscFunctionBeginHot;
  *sums = (Throughflow){PetscMax(-grid->load[c], 0), PetscMax(grid->load[c], 0), 0, 0, -PETSC_MAX_REAL, PETSC_MAX_REAL, PETSC_FALSE};
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    Outflow flow = {0};

    PetscCall(GridEvaluateLink(grid, k, at.p, at.kappa, &flow));
    if (!grid->share && grid->neighbor[k] >= 0) NoteKink(sums, at, grid->pressure[grid->neighbor[k]], grid->kappa[grid->neighbor[k]]);
    if (PetscUnlikely(flow.flux == 0) && flow.byPressure > 2 * grid->conductance[k] * at.kappa) sums->isLevel = PETSC_TRUE;
    if (grid->share && flow.byKappa < 0) {
      if (at.kappa != at.entryKappa) PetscCall(GridEvaluateLink(grid, k, at.p, at.entryKappa, &flow));
      flow.byKappa = 0;
    }
    AddFlow(sums, flow.flux, flow.byPressure + flow.byKappa * at.slope);
  }
  if (grid->d->hasCellTerm) {
    PetscReal term = 0, slope = 0;

    PetscCall(GridEvaluateTerm(grid, c, at.p, &term, &slope));
    AddFlow(sums, term, slope);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lowest and the highest pressure around a cell. */
static void FindSurroundings(Grid grid, PetscInt c, PetscReal *lowest, PetscReal *highest)
{
  *lowest  = PETSC_MAX_REAL;
  *highest = -PETSC_MAX_REAL;
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    const PetscInt  other = grid->neighbor[k];
    const PetscReal p     = other < 0 ? grid->d->boundaryPressure[BoundaryLink(other)] : grid->pressure[other];

    *lowest  = PetscMin(*lowest, p);
    *highest = PetscMax(*highest, p);
  }
}

/* Newton's step for log(out / in), which a steep law leaves nearly linear. Where a flow is missing, the equation says nothing of how
   far to go, so the step ends at the surroundings' pressure or at saturation, where that flow begins. */
static PetscReal Propose(Grid grid, PetscInt c, PetscReal p, Throughflow sums)
{
  const PetscReal slope = sums.outSlope + sums.inSlope, linear = slope > 0 ? (sums.in - sums.out) / slope : 0;
  PetscReal       lowest, highest;

  if (sums.out > 0 && sums.in > 0) {
    const PetscReal rate = sums.outSlope / sums.out + sums.inSlope / sums.in;

    if (rate > 0) return p + (PetscLogReal(sums.in) - PetscLogReal(sums.out)) / rate;
  }
  FindSurroundings(grid, c, &lowest, &highest);
  if (sums.out > sums.in) return p > highest ? PetscMin(highest, p + linear) : p + (linear < 0 ? linear : lowest - p);
  highest = PetscMax(highest, grid->elevation[c]);
  if (p < highest) return linear > 0 ? PetscMin(p + linear, highest) : highest;
  return linear > 0 ? p + linear : p + (highest - lowest) + PetscAbsReal(p - grid->elevation[c]) + PETSC_SQRT_MACHINE_EPSILON;
}

/* Whether a plain Newton step will do, in which case it is taken. The law need not be looked at if neither it nor the head changes by
   much; but a flat law may have a kink ahead. Otherwise its curvature must leave no more than a quarter of the imbalance. */
static inline PetscErrorCode TakeLinearStep(Grid grid, PetscInt c, Throughflow sums, const PetscReal bounds[2], CellState *at,
                                            PetscBool *done)
{
  const PetscReal slope = sums.outSlope + sums.inSlope, excess = sums.in - sums.out;
  CellState       next = *at;

  PetscFunctionBeginHot;
  *done = (PetscBool)(excess == 0);
  if (!(slope > 0 && PetscAbsReal(excess * at->slope) < linearChange * at->kappa * slope)) PetscFunctionReturn(PETSC_SUCCESS);
  next.p = PetscClipInterval(at->p + excess / slope, bounds[0], bounds[1]);
  if (next.p < sums.below || next.p > sums.above) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal step = next.p - at->p, predicted = at->kappa + at->slope * step;

  if (at->slope != 0 && PetscAbsReal(step) < linearChange * PetscAbsReal(at->p - grid->elevation[c])) next.kappa = predicted;
  else PetscCall(GridEvaluateKappa(grid, c, next.p, &next.kappa, &next.slope));
  *done = (PetscBool)(PetscAbsReal(next.kappa - predicted) * PetscMax(sums.out, sums.in) <= PetscAbsReal(excess) * at->kappa / 4);
  if (*done) *at = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveCell(Grid grid, PetscInt c, Throughflow sums, const PetscReal bounds[2], CellState *at)
{
  PetscReal low = -PETSC_MAX_REAL, high = PETSC_MAX_REAL;
  PetscBool done = PETSC_FALSE;

  PetscFunctionBeginHot;
  for (int i = 0; i < MAX_ITERATIONS && !done; i++) {
    CellState next = {
        .p          = PetscClipInterval(Propose(grid, c, at->p, sums), PetscMax(bounds[0], sums.below), PetscMin(bounds[1], sums.above)),
        .entryKappa = at->entryKappa};

    if (next.p == at->p || !IsFinite(next.p)) break;
    if (sums.out > sums.in) high = at->p;
    else low = at->p;
    if (next.p <= low || next.p >= high) {
      if (low == -PETSC_MAX_REAL || high == PETSC_MAX_REAL) break; /* the equation is not monotone */
      next.p = low / 2 + high / 2;
    }
    PetscCall(GridEvaluateKappa(grid, c, next.p, &next.kappa, &next.slope));
    if (!(next.kappa >= 0)) break;
    *at = next;
    PetscCall(SumFlows(grid, c, *at, &sums));
    PetscCall(TakeLinearStep(grid, c, sums, bounds, at, &done));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline void MarkNeighbors(Grid grid, PetscInt c, char isDue[])
{
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    if (grid->neighbor[k] >= 0) isDue[grid->neighbor[k]] = 1;
  }
}

static inline PetscBool TouchesGhost(Grid grid, PetscInt c)
{
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    if (grid->neighbor[k] >= grid->numCells) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* Solves the cells that are due, but for those beside another rank if it is that rank's turn. One whose kappa changes by much makes its
   neighbors due. Both kinds count in *numChanged. */
static PetscErrorCode Sweep(Grid grid, const PetscReal bounds[2], PetscBool yields, char isDue[], PetscInt *numChanged)
{
  PetscFunctionBegin;
  *numChanged = 0;
  for (PetscInt i = 0; i < grid->numCells; i++) {
    const PetscInt c = grid->order[i];

    if (!isDue[c] || grid->start[c] == grid->start[c + 1]) continue;
    if (yields && TouchesGhost(grid, c)) {
      ++*numChanged;
      continue;
    }
    CellState   at   = {grid->pressure[c], grid->kappa[c], grid->slope[c], grid->kappa[c]};
    Throughflow sums = {0};
    PetscBool   done = PETSC_FALSE;

    isDue[c] = 0;
    PetscCall(SumFlows(grid, c, at, &sums));
    if (sums.isLevel && sums.in > sums.out && at.p < bounds[1]) {
      at.p = at.p + PETSC_MACHINE_EPSILON * PetscMax(PetscAbsReal(at.p), PetscAbsReal(grid->elevation[c]));
      PetscCall(SumFlows(grid, c, at, &sums));
    }
    PetscCall(TakeLinearStep(grid, c, sums, bounds, &at, &done));
    if (!done) PetscCall(SolveCell(grid, c, sums, bounds, &at));
    grid->pressure[c] = at.p;
    grid->kappa[c]    = at.kappa;
    grid->slope[c]    = at.slope;
    if (PetscAbsReal(at.kappa - at.entryKappa) <= notableChange * at.entryKappa) continue;
    MarkNeighbors(grid, c, isDue);
    ++*numChanged;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mark on a ghost goes to its owner. */
static PetscErrorCode Exchange(Grid grid, char isDue[], PetscInt *numChanged)
{
  PetscMPIInt size;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(GridComm(grid), &size));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->pressure));
  PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->kappa));
  PetscCall(PetscSFReduceBegin(grid->ghosts, MPI_SIGNED_CHAR, isDue + grid->numCells, isDue, MPI_MAX));
  PetscCall(PetscSFReduceEnd(grid->ghosts, MPI_SIGNED_CHAR, isDue + grid->numCells, isDue, MPI_MAX));
  PetscCall(PetscArrayzero(isDue + grid->numCells, grid->numGhosts));
  PetscCall(SumOverRanks(GridComm(grid), numChanged));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two neighbors that move at once can cross, and open a link that both took for closed. So odd and even ranks take turns at their borders. */
PetscErrorCode GridRelax(Grid grid, const PetscReal bounds[2])
{
  PetscInt    numChanged = 1;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(GridComm(grid), &rank));
  PetscCall(PetscArrayzero(grid->isDue + grid->numCells, grid->numGhosts));
  for (PetscInt s = 0; s < MAX_SWEEPS && numChanged; s++) {
    if (s < FULL_SWEEPS && grid->numCells) memset(grid->isDue, 1, grid->numCells);
    PetscCall(Sweep(grid, bounds, (PetscBool)(grid->numGhosts && (s + rank) % 2), grid->isDue, &numChanged));
    PetscCall(Exchange(grid, grid->isDue, &numChanged));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
