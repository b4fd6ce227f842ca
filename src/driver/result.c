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

enum { CELLS, PRESSURE, SOURCE, INFLOW, OUTFLOW, MEMORY, NUM_SUMS };

static PetscErrorCode SumOverCells(const Domain *domain, Vec p, double sums[NUM_SUMS], double extremes[2])
{
  const PetscScalar *pressure;
  const PetscReal   *volumes, *centers;
  const PetscBool   *active;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, &volumes, &centers));
  PetscCall(SpecFASProblemGetActiveCells(domain->problem, &active));
  PetscCall(VecGetArrayRead(p, &pressure));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) {
    if (!active[cell]) continue;
    sums[CELLS]++;
    sums[PRESSURE] += pressure[cell];
    sums[SOURCE] += volumes[cell] * DomainSource(domain, centers + cell * domain->dim);
    extremes[0] = PetscMax(extremes[0], -pressure[cell]);
    extremes[1] = PetscMax(extremes[1], pressure[cell]);
  }
  PetscCall(VecRestoreArrayRead(p, &pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumOverBoundary(const Domain *domain, Vec p, double sums[NUM_SUMS])
{
  PetscReal *outflow;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(domain->numBoundaryFaces + 1, &outflow));
  PetscCall(domain->operations->computeFlow(domain, p, outflow, NULL));
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) sums[outflow[f] < 0 ? INFLOW : OUTFLOW] += PetscAbsReal(outflow[f]);
  PetscCall(PetscFree(outflow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultMeasure(const Domain *domain, Vec p, Result *result)
{
  double    sums[NUM_SUMS] = {0}, extremes[2] = {-INFINITY, -INFINITY}, throughput;
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(ResultComputeResidualNorm(domain->problem, p, &norm));
  PetscCall(SumOverCells(domain, p, sums, extremes));
  PetscCall(SumOverBoundary(domain, p, sums));
  sums[MEMORY] = PeakResidentBytes();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, NUM_SUMS, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  result->residualNorm = norm;
  result->peakMemory   = sums[MEMORY];
  result->cells        = (PetscInt)sums[CELLS];
  result->mean         = sums[PRESSURE] / sums[CELLS];
  result->minimum      = isnan(result->mean) ? NAN : -extremes[0];
  result->maximum      = isnan(result->mean) ? NAN : extremes[1];
  result->source       = sums[SOURCE];
  result->inflow       = sums[INFLOW];
  result->outflow      = sums[OUTFLOW];
  throughput           = fmax(sums[INFLOW] + fmax(sums[SOURCE], 0), sums[OUTFLOW] + fmax(-sums[SOURCE], 0));
  result->imbalance    = throughput == 0 ? 0 : fabs(sums[SOURCE] + sums[INFLOW] - sums[OUTFLOW]) / throughput;
  PetscFunctionReturn(PETSC_SUCCESS);
}
