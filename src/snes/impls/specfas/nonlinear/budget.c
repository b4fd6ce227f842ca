#include "nonlinear/budget.h"

/* The relative error of a stored pressure, with room for the few operations that lead to a residual. */
static const PetscReal rounding = 4 * PETSC_MACHINE_EPSILON;

enum { EXCHANGE, NET, NET_FLOOR, EXCESS, SQUARES, NUM_SUMS };
enum { WORST_SHARE, DEPTH, HEIGHT, DRYNESS, WETNESS, NUM_MAXIMA };

typedef struct {
  const Discretization *d;
  const PetscReal      *flux;  /* by face */
  PetscReal             reach; /* the largest size of a pressure */
  PetscReal             sums[NUM_SUMS], maxima[NUM_MAXIMA];
} Ledger;

/* How much a flux changes if a cell's pressure is rounded, through its kappa alone. */
static inline PetscReal RelativeSlope(const Discretization *d, PetscInt cell)
{
  return d->kappa[cell] > 0 ? PetscAbsReal(d->kappaSlope[cell]) / d->kappa[cell] : 0;
}

static void EnterCell(Ledger *ledger, PetscInt c, PetscReal residual, PetscReal storage, PetscReal storageSlope)
{
  const Discretization *d     = ledger->d;
  const Graph           graph = d->graph;
  const PetscReal       p = d->pressure[c], size = PetscMax(PetscAbsReal(p), PetscAbsReal(d->elevation[c])) + PetscAbsReal(d->headDatum);
  PetscReal             net = 0, gross = 0, stiffness = PetscAbsReal(storageSlope), outerStiffness = stiffness;

  for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
    const PetscInt  half = graph->cellHalves[k], other = graph->halfCell[half ^ 1];
    const PetscBool isOuter = (PetscBool)(other == GRAPH_OUTSIDE);
    const PetscReal flux = ledger->flux[half / 2], flow = PetscAbsReal(flux);
    const PetscReal drop = p - (isOuter ? d->boundaryPressure[half / 2 - graph->firstBoundaryFace] : d->pressure[other]);
    const PetscReal open = PetscMax(d->kappa[c], isOuter ? 0 : d->kappa[other]) / (d->resistance[half] + d->resistance[half ^ 1]);
    const PetscReal face =
        (flow < open * PetscAbsReal(drop) ? flow / PetscAbsReal(drop) : open) + flow * RelativeSlope(d, isOuter || drop > 0 ? c : other);

    net += HalfSign(half) * flux;
    gross += flow;
    stiffness += face;
    if (isOuter || IsHeld(d, other)) outerStiffness += face;
    if (isOuter) ledger->maxima[WETNESS] = PetscMax(ledger->maxima[WETNESS], d->boundaryKappa[half / 2 - graph->firstBoundaryFace]);
    if (isOuter || IsHeld(d, other)) ledger->sums[EXCHANGE] += flow;
  }
  const PetscReal own = PetscAbsReal(residual - net), sumFloor = rounding * (gross + own + PetscAbsReal(storage));
  const PetscReal excess = PetscMax(PetscAbsReal(residual) - sumFloor - rounding * size * stiffness, 0);

  ledger->sums[EXCHANGE] += PetscMax(own - sumFloor, 0);
  ledger->sums[NET] += residual;
  ledger->sums[NET_FLOOR] += sumFloor + PETSC_MACHINE_EPSILON * (PetscAbsReal(p) + PetscAbsReal(d->headDatum)) * outerStiffness;
  ledger->sums[EXCESS] += excess;
  ledger->sums[SQUARES] += excess * excess;
  if (excess > PETSC_SQRT_MACHINE_EPSILON * ledger->reach * stiffness && excess > ledger->maxima[WORST_SHARE] * (gross + own))
    ledger->maxima[WORST_SHARE] = excess / (gross + own);
  ledger->maxima[DEPTH]   = PetscMax(ledger->maxima[DEPTH], -p);
  ledger->maxima[HEIGHT]  = PetscMax(ledger->maxima[HEIGHT], p);
  ledger->maxima[DRYNESS] = PetscMax(ledger->maxima[DRYNESS], -d->kappa[c]);
}

static PetscErrorCode EnterCells(Ledger *ledger, SpecFASProblem problem, const PetscReal F[], const PetscReal scale[])
{
  const Discretization *d = ledger->d;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < d->graph->numCells; c++) {
    PetscReal s = 0, slope = 0;

    if (!IsFree(d, c)) continue;
    if (d->hasCellTerm) PetscCall(ProblemEvaluateCellTerm(problem, c, d->pressure[c], &s, &slope));
    EnterCell(ledger, c, scale ? scale[c] * F[c] : F[c], d->volume[c] * (PetscAbsReal(s) + ProblemStorageRate(problem, c)),
              d->volume[c] * slope);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillLedger(Ledger *ledger, SpecFASProblem problem, Vec F, Vec scale, PetscReal flux[])
{
  const PetscReal *values, *factors = NULL;
  PetscErrorCode   error;

  PetscFunctionBegin;
  ledger->flux = flux;
  PetscCall(ProblemComputeGraphFluxes(problem, flux));
  PetscCall(VecGetArrayRead(F, &values));
  if (scale) PetscCall(VecGetArrayRead(scale, &factors));
  error = EnterCells(ledger, problem, values, factors);
  if (scale) PetscCall(VecRestoreArrayRead(scale, &factors));
  PetscCall(VecRestoreArrayRead(F, &values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BudgetDraw(SpecFASProblem problem, Vec x, Vec F, Vec scale, Budget *budget)
{
  Ledger         ledger = {.maxima = {0, -PETSC_MAX_REAL, -PETSC_MAX_REAL, -PETSC_MAX_REAL}};
  PetscReal     *flux, *sums = ledger.sums, *maxima = ledger.maxima;
  PetscErrorCode error;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(problem, x));
  PetscCall(ProblemGetDiscretization(problem, &ledger.d));
  PetscCall(VecNorm(x, NORM_INFINITY, &ledger.reach));
  PetscCall(PetscMalloc1(ledger.d->graph->numFaces, &flux));
  error = FillLedger(&ledger, problem, F, scale, flux);
  PetscCall(PetscFree(flux));
  PetscCall(error);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, NUM_SUMS, MPIU_REAL, MPI_SUM, ledger.d->graph->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, NUM_MAXIMA, MPIU_REAL, MPI_MAX, ledger.d->graph->comm));
  *budget = (Budget){.exchange        = sums[EXCHANGE],
                     .net             = PetscMax(PetscAbsReal(sums[NET]) - sums[NET_FLOOR], 0),
                     .excess          = sums[EXCESS],
                     .excessNorm      = PetscSqrtReal(sums[SQUARES]),
                     .worstShare      = maxima[WORST_SHARE],
                     .lowest          = -maxima[DEPTH],
                     .highest         = maxima[HEIGHT],
                     .leastKappa      = -maxima[DRYNESS],
                     .wettestBoundary = maxima[WETNESS]};
  PetscFunctionReturn(PETSC_SUCCESS);
}
