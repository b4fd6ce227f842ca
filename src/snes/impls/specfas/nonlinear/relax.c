#include "nonlinear/relax.h"
#include "algebra/scalar.h"
#include "nonlinear/tune.h"

/* A cell is solved when Newton's step changes its kappa by less than this share. */
#define linearChange T(RTOL, 0.1)
enum { MAX_ITERATIONS = 40 };

typedef struct {
  PetscReal p, kappa, slope;
} CellState;

/* The cell's equation is out = in. Neither is negative, out rises with the pressure, and in falls. */
typedef struct {
  PetscReal out, in, outSlope, inSlope;
} Throughflow;

static inline void AddFlow(Throughflow *sums, PetscReal flux, PetscReal slope)
{
  const PetscReal outSlope = flux > 0 ? slope : 0;

  sums->out += PetscMax(flux, 0);
  sums->in += PetscMax(-flux, 0);
  sums->outSlope += outSlope;
  sums->inSlope += slope - outSlope;
}

static inline PetscErrorCode SumFlows(Grid grid, PetscInt c, CellState at, Throughflow *sums)
{
  PetscFunctionBeginHot;
  *sums = (Throughflow){PetscMax(-grid->load[c], 0), PetscMax(grid->load[c], 0), 0, 0};
  for (PetscInt k = grid->start[c]; k < grid->start[c + 1]; k++) {
    Outflow flow = {0};

    PetscCall(GridEvaluateLink(grid, k, at.p, at.kappa, &flow));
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

/* Whether a plain Newton step will do, in which case it is taken. A flat law may have a kink ahead, so that must be looked at. */
static inline PetscErrorCode TakeLinearStep(Grid grid, PetscInt c, Throughflow sums, const PetscReal bounds[2], CellState *at,
                                            PetscBool *done)
{
  const PetscReal slope = sums.outSlope + sums.inSlope, excess = sums.in - sums.out;
  CellState       next = *at;

  PetscFunctionBeginHot;
  *done = (PetscBool)(excess == 0);
  if (!(slope > 0 && PetscAbsReal(excess * at->slope) < linearChange * at->kappa * slope)) PetscFunctionReturn(PETSC_SUCCESS);
  next.p = PetscClipInterval(at->p + excess / slope, bounds[0], bounds[1]);
  if (at->slope != 0 && (next.p - grid->elevation[c]) * (at->p - grid->elevation[c]) > 0) next.kappa += at->slope * (next.p - at->p);
  else PetscCall(GridEvaluateKappa(grid, c, next.p, &next.kappa, &next.slope));
  *done = (PetscBool)(PetscAbsReal(next.kappa - at->kappa) <= 2 * linearChange * at->kappa);
  if (*done) *at = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveCell(Grid grid, PetscInt c, Throughflow sums, const PetscReal bounds[2], CellState *at)
{
  PetscReal low = -PETSC_MAX_REAL, high = PETSC_MAX_REAL;
  PetscBool done = PETSC_FALSE;

  PetscFunctionBeginHot;
  for (int i = 0; i < MAX_ITERATIONS && !done; i++) {
    CellState next = {.p = PetscClipInterval(Propose(grid, c, at->p, sums), bounds[0], bounds[1])};

    if (next.p == at->p || !IsFinite(next.p)) break;
    if (sums.out > sums.in) high = at->p;
    else low = at->p;
    if (next.p <= low || next.p >= high) next.p = low / 2 + high / 2;
    PetscCall(GridEvaluateKappa(grid, c, next.p, &next.kappa, &next.slope));
    if (!(next.kappa >= 0)) break;
    *at = next;
    PetscCall(SumFlows(grid, c, *at, &sums));
    PetscCall(TakeLinearStep(grid, c, sums, bounds, at, &done));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sweep(Grid grid, const PetscReal bounds[2])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < grid->numCells; i++) {
    const PetscInt c    = grid->order[i];
    CellState      at   = {grid->pressure[c], grid->kappa[c], grid->slope[c]};
    Throughflow    sums = {0};
    PetscBool      done = PETSC_FALSE;

    if (grid->start[c] == grid->start[c + 1]) continue;
    PetscCall(SumFlows(grid, c, at, &sums));
    PetscCall(TakeLinearStep(grid, c, sums, bounds, &at, &done));
    if (!done) PetscCall(SolveCell(grid, c, sums, bounds, &at));
    grid->pressure[c] = at.p;
    grid->kappa[c]    = at.kappa;
    grid->slope[c]    = at.slope;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GridRelax(Grid grid, PetscInt sweeps, const PetscReal bounds[2])
{
  PetscFunctionBegin;
  for (PetscInt s = 0; s < sweeps; s++) {
    if (s) PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->pressure));
    if (s) PetscCall(GridUpdateGhosts(grid, MPIU_REAL, 1, grid->kappa));
    PetscCall(Sweep(grid, bounds));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
