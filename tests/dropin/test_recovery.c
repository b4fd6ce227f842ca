/* ranks: 1 3 */
/* What recovery finds in programs whose law, elevation, boundary values, storage and row scaling are known. */
#include "dropin/model.h"
#include "program.h"

typedef struct {
  const char           *name;
  Host                  host;
  SNES                  snes;
  Model                 model;
  const Discretization *found;
  PetscInt              firstCell, numCells;
} Trial;

static PetscErrorCode Update(Trial *trial)
{
  Host     *host           = &trial->host;
  PetscInt  linearizations = 0, before, after;
  PetscReal distance;
  Vec       F;

  PetscFunctionBegin;
  PetscCall(SNESGetFunction(trial->snes, &F, NULL, NULL));
  PetscCall(SNESComputeFunction(trial->snes, host->x, F));
  PetscCall(SNESGetNumberFunctionEvals(trial->snes, &before));
  host->numJacobians = 0;
  PetscCall(ModelBeginSolve(trial->model, trial->snes));
  PetscCall(ModelInvestigate(trial->model, trial->snes, host->x, F, &linearizations, &(PetscBool){PETSC_FALSE}));
  PetscCall(SNESGetNumberFunctionEvals(trial->snes, &after));
  Expect(after == before, "%s: probes count against the limit on residuals", trial->name);
  Expect(linearizations == host->numJacobians && linearizations <= 4, "%s: %" PetscInt_FMT " Jacobians", trial->name, linearizations);
  PetscCall(VecAXPY(host->lastState, -1, host->x));
  PetscCall(VecNorm(host->lastState, NORM_INFINITY, &distance));
  Expect(distance < 1e-5 * (1 + PetscAbsReal(host->start)), "%s: the program was left %g from the start", trial->name, (double)distance);
  PetscCall(ProblemGetDiscretization(trial->model->problem, &trial->found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Begin(Trial *trial, const char name[], Host host, Route route)
{
  PetscFunctionBegin;
  *trial = (Trial){.name = name, .host = host};
  PetscCall(HostSetUp(&trial->host));
  PetscCall(HostCreateSNES(&trial->host, &trial->snes));
  PetscCall(SNESSetSolution(trial->snes, trial->host.x));
  PetscCall(SNESSetUp(trial->snes));
  PetscCall(VecGetOwnershipRange(trial->host.x, &trial->firstCell, NULL));
  PetscCall(VecGetLocalSize(trial->host.x, &trial->numCells));
  PetscCall(ModelCreate(&trial->model));
  PetscCall(ModelSetUp(trial->model, trial->snes));
  PetscCall(Update(trial));
  Expect(trial->model->route == route, "%s took the other route: %s", name, trial->model->reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode End(Trial *trial)
{
  PetscFunctionBegin;
  PetscCall(ModelDestroy(&trial->model));
  PetscCall(SNESDestroy(&trial->snes));
  PetscCall(HostDestroy(&trial->host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt RowOf(const Trial *trial, PetscInt cell)
{
  return (trial->firstCell + cell) / trial->host.size;
}

/* kappa is known up to a factor. */
static PetscErrorCode CheckLaw(const Trial *trial, PetscReal from, PetscReal to, PetscReal tolerance)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < trial->numCells; c++) {
    PetscReal first = 0, kappa;

    for (PetscInt k = 0; k <= 20 && !HostIsFixed(&trial->host, RowOf(trial, c)); k++) {
      const PetscReal u = from + (to - from) * (PetscReal)k / 20;

      PetscCall(ProblemEvaluateKappa(trial->model->problem, c, PressureOf(trial->found, c, u) - trial->found->elevation[c], &kappa, NULL));
      kappa /= HostKappa(&trial->host, RowOf(trial, c), u);
      if (k == 0) first = kappa;
      Expect(PetscAbsReal(kappa / first - 1) < tolerance, "%s: kappa(%g) in row %" PetscInt_FMT " is off by a factor %g", trial->name,
             (double)u, RowOf(trial, c), (double)(kappa / first));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Up to a constant, over this rank's rows. With a total head, the check of the law covers it. */
static PetscErrorCode CheckElevation(const Trial *trial)
{
  const PetscReal *z = trial->found->elevation;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < trial->numCells; c++) {
    const PetscReal rise = HostElevation(&trial->host, RowOf(trial, c)) - HostElevation(&trial->host, RowOf(trial, 0));

    Expect(PetscAbsReal(z[c] - z[0] - rise) < 0.06, "%s: a rise of %g became %g", trial->name, (double)rise, (double)(z[c] - z[0]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBoundary(const Trial *trial)
{
  const Host *host  = &trial->host;
  const Graph graph = trial->found->graph;
  PetscInt    count = graph->numOwnedFaces - graph->firstBoundaryFace;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < count && trial->model->route == ROUTE_RECOVERED; f++) {
    const PetscInt  cell     = graph->halfCell[2 * (graph->firstBoundaryFace + f)];
    const PetscReal expected = 2 * RowOf(trial, cell) < host->size ? host->bottom : host->top,
                    found    = trial->found->boundaryPressure[f] - PressureOf(trial->found, cell, 0);

    Expect(PetscAbsReal(found - expected) < 0.03 * PetscAbsReal(host->top - host->bottom), "%s: the Dirichlet value %g became %g",
           trial->name, (double)expected, (double)found);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  /* A closed problem without storage is pinned at one face. */
  Expect(count == (host->isClosed ? host->storage == 0 : 2 * host->size), "%s: %" PetscInt_FMT " Dirichlet faces", trial->name, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scale undoes the program's up to one positive factor, which the cell term shares. */
static PetscErrorCode CheckRows(const Trial *trial)
{
  const Host        *host = &trial->host;
  const PetscScalar *scale;
  PetscReal          factor = 0, s, slope;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(trial->model->rowScale, &scale));
  for (PetscInt c = 0; c < trial->numCells; c++) factor = PetscMax(factor, scale[c] * HostRowFactor(host, c % host->size, RowOf(trial, c)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &factor, 1, MPIU_REAL, MPI_MAX, PETSC_COMM_WORLD));
  Expect(trial->found->hasCellTerm == (host->storage != 0), "%s: the cell term is missed or invented", trial->name);
  for (PetscInt c = 0; c < trial->numCells; c++) {
    const PetscReal share = scale[c] * HostRowFactor(host, c % host->size, RowOf(trial, c)) / factor;

    Expect(PetscAbsReal(share - !HostIsFixed(host, RowOf(trial, c))) < 1e-3, "%s: a row is scaled by %g", trial->name, (double)share);
    if (host->storage == 0) continue;
    PetscCall(ProblemEvaluateCellTerm(trial->model->problem, c, 1, &s, &slope));
    slope *= (PetscReal)(host->size * host->size) / factor;
    Expect(PetscAbsReal(slope / host->storage - 1) < 0.01, "%s: the storage %g became %g", trial->name, (double)host->storage,
           (double)slope);
  }
  PetscCall(VecRestoreArrayRead(trial->model->rowScale, &scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRecovered(const char name[], Host host, PetscReal from, PetscReal to, PetscReal tolerance)
{
  Trial trial;

  PetscFunctionBegin;
  PetscCall(Begin(&trial, name, host, ROUTE_RECOVERED));
  Expect(trial.found->gravity == (host.gravity != NO_GRAVITY), "%s: gravity is missed or invented", name);
  Expect(trial.found->unknownIsHead == (host.gravity == PRESSURE_HEAD), "%s: the unknown is taken for the other head", name);
  if (host.gravity == PRESSURE_HEAD) PetscCall(CheckElevation(&trial));
  Expect((trial.found->average == SPECFAS_AVERAGE_UPWIND) == (host.average == UPWIND), "%s: upwinding is missed or invented", name);
  PetscCall(CheckLaw(&trial, from, to, tolerance));
  PetscCall(CheckBoundary(&trial));
  PetscCall(CheckRows(&trial));
  PetscCall(End(&trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLaws(void)
{
  PetscFunctionBegin;
  PetscCall(TestRecovered("exponential", (Host){.law = Exponential, .average = HARMONIC, .top = 1, .source = 1}, -5, 5, 0.02));
  PetscCall(TestRecovered("cold start", (Host){.law = Radiative, .start = 0.1, .bottom = 0.1, .top = 1}, 0.02, 3, 0.05));
  PetscCall(TestRecovered("hot start", (Host){.law = Radiative, .start = 1, .bottom = 1, .top = 0.1}, 0.02, 3, 0.05));
  PetscCall(TestRecovered("no conductance at the start", (Host){.law = Cube, .average = UPWIND, .bottom = 0.2, .top = 1}, 0.1, 2, 0.05));
  PetscCall(TestRecovered("NaN below the start", (Host){.law = Radiative, .bottom = 0.2, .top = 1}, 0.1, 2, 0.05));
  PetscCall(
      TestRecovered("domain error", (Host){.law = Cube, .bottom = 0.2, .top = 1, .needsPositive = PETSC_TRUE, .start = 0.5}, 0.1, 2, 0.05));
  PetscCall(TestRecovered("saturated start", (Host){.law = Loam, .start = 0, .bottom = 0.5, .top = -1}, -3, 3, 0.05));
  PetscCall(
      TestRecovered("total head", (Host){.law = Loam, .gravity = TOTAL_HEAD, .average = HARMONIC, .top = 0.8, .size = 48}, -1, 2, 0.25));
  PetscCall(TestRecovered("a water table", (Host){.law = Loam, .gravity = TOTAL_HEAD, .start = 0.3, .bottom = 0.3, .top = 0.8, .size = 96},
                          -1, 2, 0.25));
  PetscCall(TestRecovered("a start far below the law's scale", (Host){.law = Exponential, .start = 0.01, .bottom = 0.01, .top = 0.02}, -5,
                          5, 0.05));
  PetscCall(TestRecovered("pressure head", (Host){.law = Loam, .gravity = PRESSURE_HEAD, .start = -1, .top = -2, .size = 48}, -3, 1, 0.1));
  PetscCall(TestRecovered(
      "pressure head and storage",
      (Host){.law = Loam, .gravity = PRESSURE_HEAD, .average = UPWIND, .start = -1, .top = -2, .storage = 5, .size = 48}, -3, -0.5, 0.1));
  PetscCall(TestRecovered("Gardner's soil", (Host){.law = Gardner, .gravity = TOTAL_HEAD, .average = UPWIND, .top = 0.8, .size = 48}, -1, 2,
                          0.25));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRowsAndMatrices(void)
{
  const Host    plain   = {.law = Exponential, .top = 1};
  const MatType types[] = {MATBAIJ, MATSBAIJ, MATDENSE};
  Host          host    = plain;

  PetscFunctionBegin;
  host.hasIdentityRows = host.isNegated = PETSC_TRUE;
  PetscCall(TestRecovered("identity rows and the other sign", host, -1, 1, 0.02));
  host.hasScaledRows = PETSC_TRUE;
  PetscCall(TestRecovered("identity rows and scaled rows", host, -1, 1, 0.02));
  host.hasIdentityRows = PETSC_FALSE;
  host.storage         = 5;
  PetscCall(TestRecovered("scaled rows and storage", host, -1, 1, 0.02));
  host.isClosed = PETSC_TRUE;
  PetscCall(TestRecovered("closed, with storage", host, -1, 1, 0.02));
  for (size_t t = 0; t < PETSC_STATIC_ARRAY_LENGTH(types); t++) {
    host            = plain;
    host.usesPicard = PETSC_TRUE;
    host.matrixType = types[t];
    PetscCall(TestRecovered(types[t], host, -1, 1, 0.02));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestAlgebraic(const char name[], Host host, PetscInt mostResiduals)
{
  Trial trial;

  PetscFunctionBegin;
  host.usesPicard = PETSC_TRUE;
  PetscCall(Begin(&trial, name, host, ROUTE_ALGEBRAIC));
  Expect(trial.found->hasConstantLaw, "%s: not the linear problem of J(x)", name);
  Expect(trial.model->hasUnknownLaw == (host.law != Constant), "%s: wrong about whether there is a law", name);
  Expect(trial.host.numResiduals <= mostResiduals, "%s took %" PetscInt_FMT " residuals", name, trial.host.numResiduals);
  PetscCall(CheckBoundary(&trial));
  PetscCall(CheckRows(&trial));
  PetscCall(End(&trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A new time step keeps the faces, and a new law is found out. */
static PetscErrorCode TestLaterSolves(void)
{
  Trial            trial;
  PetscObjectState state;
  Mat              J;
  Vec              F;

  PetscFunctionBegin;
  PetscCall(Begin(&trial, "later solves", (Host){.law = Exponential, .top = 1, .storage = 5}, ROUTE_RECOVERED));
  state              = trial.found->resistanceState;
  trial.host.storage = 50;
  PetscCall(Update(&trial));
  PetscCall(SNESGetJacobian(trial.snes, &J, NULL, NULL, NULL));
  PetscCall(SNESGetFunction(trial.snes, &F, NULL, NULL));
  PetscCall(SNESComputeJacobian(trial.snes, trial.host.x, J, J));
  PetscCall(ModelObserve(trial.model, trial.snes, trial.host.x, F));
  Expect(trial.found->resistanceState == state && trial.host.numJacobians == 1, "A new time step rebuilt the problem");
  PetscCall(CheckRows(&trial));
  trial.host.law = Gardner;
  for (PetscInt solve = 3; solve <= 4; solve++) PetscCall(Update(&trial));
  PetscCall(CheckLaw(&trial, -1, 1, 0.05));
  PetscCall(End(&trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASInitializePackage());
  PetscCall(TestLaws());
  PetscCall(TestRowsAndMatrices());
  PetscCall(TestAlgebraic("linear", (Host){.law = Constant, .start = 1, .storage = 2, .hasScaledRows = PETSC_TRUE}, 7));
  PetscCall(TestAlgebraic("gradient", (Host){.law = Constant, .start = 1, .gradientFactor = 1, .hasIdentityRows = PETSC_TRUE}, 5));
  PetscCall(TestAlgebraic("closed", (Host){.law = Constant, .isClosed = PETSC_TRUE}, 6));
  PetscCall(TestAlgebraic("law and gradient", (Host){.law = Exponential, .gradientFactor = 100}, 100));
  PetscCall(TestAlgebraic("two materials", (Host){.law = Radiative, .upperLaw = Constant, .start = 1, .bottom = 1, .top = 1}, 100));
  PetscCall(TestLaterSolves());
  PetscCall(PetscFinalize());
  return 0;
}
