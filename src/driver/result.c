/* The figures of a solve that do not depend on the solver. */
#include "solver.h"

#include <sys/resource.h>

PetscErrorCode SecondsSince(double start, double *seconds)
{
  PetscFunctionBegin;
  *seconds = MPI_Wtime() - start;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, seconds, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultComputeResidualNorm(SpecFASProblem problem, Vec p, PetscReal *norm)
{
  Vec residual;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(p, &residual));
  PetscCall(SpecFASProblemComputeResidual(problem, p, residual));
  PetscCall(VecNorm(residual, NORM_2, norm));
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linux's own figure comes first, because its getrusage() includes the peak of the program that started this one. */
static double PeakResidentBytes(void)
{
  FILE         *status    = fopen("/proc/self/status", "r");
  double        kilobytes = 0;
  char          line[256];
  struct rusage usage;

  while (status && fgets(line, sizeof(line), status)) {
    if (!strncmp(line, "VmHWM:", 6)) kilobytes = strtod(line + 6, NULL);
  }
  if (status) (void)fclose(status);
  if (kilobytes > 0) return 1024 * kilobytes;
  return getrusage(RUSAGE_SELF, &usage) ? NAN : (PetscDefined(HAVE_GETRUSAGE_BYTES) ? 1 : 1024) * (double)usage.ru_maxrss;
}

static PetscErrorCode MeasurePressure(const Domain *domain, Vec p, Result *result)
{
  enum { CELLS, PRESSURE, MEMORY, NUM_SUMS };
  double             sums[NUM_SUMS] = {[MEMORY] = PeakResidentBytes()}, extremes[2] = {-INFINITY, -INFINITY};
  const PetscScalar *pressure;
  const PetscBool   *active;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetActiveCells(domain->problem, &active));
  PetscCall(VecGetArrayRead(p, &pressure));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    if (!active[cell]) continue;
    sums[CELLS]++;
    sums[PRESSURE] += pressure[cell];
    extremes[0] = PetscMax(extremes[0], -pressure[cell]);
    extremes[1] = PetscMax(extremes[1], pressure[cell]);
  }
  PetscCall(VecRestoreArrayRead(p, &pressure));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, NUM_SUMS, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  result->peakMemory = sums[MEMORY];
  result->cells      = (PetscInt)sums[CELLS];
  result->mean       = sums[PRESSURE] / sums[CELLS];
  result->minimum    = isnan(result->mean) ? NAN : -extremes[0];
  result->maximum    = isnan(result->mean) ? NAN : extremes[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

double BalanceGain(const SpecFASBalance *balance)
{
  return balance->inflow + balance->source + balance->heldInflow;
}

double BalanceLoss(const SpecFASBalance *balance)
{
  return balance->outflow + balance->sink + balance->heldOutflow;
}

static PetscErrorCode ComputeLargestActiveResidual(const Domain *domain, Vec p, PetscReal *largest)
{
  const PetscScalar *values;
  const PetscBool   *active;
  Vec                residual;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(p, &residual));
  PetscCall(SpecFASProblemComputeResidual(domain->problem, p, residual));
  PetscCall(SpecFASProblemGetActiveCells(domain->problem, &active));
  PetscCall(VecGetArrayRead(residual, &values));
  *largest = 0;
  for (PetscInt cell = 0; cell < domain->numCells; cell++)
    *largest = active[cell] ? PetscMax(*largest, PetscAbsReal(values[cell])) : *largest;
  PetscCall(VecRestoreArrayRead(residual, &values));
  PetscCall(VecDestroy(&residual));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 1, MPIU_REAL, MPIU_MAX, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* other may be NaN. */
static PetscReal FindNearest(PetscReal p, PetscInt count, const Exchange exchanges[], PetscReal other)
{
  for (PetscInt e = 0; e < count; e++) {
    if (isnan(other) || PetscAbsReal(exchanges[e].pressure - p) < PetscAbsReal(other - p)) other = exchanges[e].pressure;
  }
  return other;
}

/* Where nothing flows, the computed flows are the solver's error alone and their balance means nothing. Each cell is then near a
   pressure that is given somewhere, and the state of those very pressures solves the problem with no flow at all. */
static PetscErrorCode CheckForRest(const Domain *domain, Vec p, bool *isAtRest)
{
  const PetscScalar *found;
  PetscScalar       *rounded;
  SpecFASBalance     balance;
  PetscReal          norm = 1;
  Vec                rest;

  PetscFunctionBegin;
  PetscCall(VecDuplicate(p, &rest));
  PetscCall(VecGetArrayRead(p, &found));
  PetscCall(VecGetArrayWrite(rest, &rounded));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    const PetscReal ofWells = FindNearest(found[cell], domain->numWells, domain->wells, NAN);
    const PetscReal nearest = FindNearest(found[cell], domain->numConditions, domain->conditions, ofWells);

    rounded[cell] = isnan(nearest) ? 0 : nearest;
  }
  PetscCall(VecRestoreArrayWrite(rest, &rounded));
  PetscCall(VecRestoreArrayRead(p, &found));
  PetscCall(SpecFASProblemComputeBalance(domain->problem, rest, &balance));
  if (BalanceGain(&balance) + BalanceLoss(&balance) == 0) PetscCall(ComputeLargestActiveResidual(domain, rest, &norm));
  PetscCall(VecDestroy(&rest));
  *isAtRest = norm == 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultMeasure(Domain *domain, Vec p, Result *result)
{
  SpecFASBalance now;
  double         gain, loss;

  PetscFunctionBegin;
  PetscCall(MeasurePressure(domain, p, result));
  PetscCall(DomainMeasureExchanges(domain, p));
  if (!result->isInTime) {
    PetscCall(ResultComputeResidualNorm(domain->problem, p, &result->residualNorm));
    PetscCall(SpecFASProblemComputeBalance(domain->problem, p, &result->balance));
    result->balance.storage = 0;
    if (result->reason > 0) PetscCall(CheckForRest(domain, p, &result->isAtRest));
  }
  gain = BalanceGain(&result->balance) + fmax(-result->balance.storage, 0);
  loss = BalanceLoss(&result->balance) + fmax(result->balance.storage, 0);
  /* Water that only moves within the domain is measured by the water that is there. */
  if (result->isInTime && BalanceGain(&result->balance) + BalanceLoss(&result->balance) == 0) {
    PetscCall(SpecFASProblemComputeBalance(domain->problem, p, &now));
    gain += fabs(now.storage);
    loss += fabs(now.storage);
  }
  result->imbalance = result->isAtRest || gain == loss ? 0 : fabs(gain - loss) / fmax(gain, loss);
  PetscFunctionReturn(PETSC_SUCCESS);
}
