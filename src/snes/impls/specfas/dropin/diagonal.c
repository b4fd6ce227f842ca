/* What the couplings leave of a Jacobian's diagonal belongs to Dirichlet faces or to the cell term. */
#include "dropin/findings.h"

static const PetscReal noiseLevel = 1e-6; /* of the diagonal; above the error of a differenced Jacobian */

/* Conservative fluxes cancel in the sum of a column, and fluxes that depend on differences alone in that of a row. */
static PetscErrorCode ComputeExcess(const Probe *probe, Vec rowScale, PetscBool usesColumns, PetscReal excess[])
{
  const PetscScalar *rowSums, *columnSums, *scale;
  Vec                rows, columns;
  Mat                matrix;

  PetscFunctionBegin;
  PetscCall(SNESGetJacobian(probe->snes, NULL, &matrix, NULL, NULL));
  PetscCall(MatCreateVecs(matrix, &columns, &rows));
  PetscCall(VecSet(columns, 1));
  PetscCall(MatMult(matrix, columns, rows));
  PetscCall(VecPointwiseMult(rows, rows, rowScale));
  PetscCall(MatMultTranspose(matrix, rowScale, columns));
  PetscCall(VecGetArrayRead(rowScale, &scale));
  PetscCall(VecGetArrayRead(rows, &rowSums));
  PetscCall(VecGetArrayRead(columns, &columnSums));
  for (PetscInt c = 0; c < probe->numCells; c++) {
    excess[c] = usesColumns || PetscAbsReal(columnSums[c]) < PetscAbsReal(rowSums[c]) ? columnSums[c] : rowSums[c];
    if (!IsFinite(excess[c]) || scale[c] == 0) excess[c] = 0;
  }
  PetscCall(VecRestoreArrayRead(columns, &columnSums));
  PetscCall(VecRestoreArrayRead(rows, &rowSums));
  PetscCall(VecRestoreArrayRead(rowScale, &scale));
  PetscCall(VecDestroy(&columns));
  PetscCall(VecDestroy(&rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least |excess| within three faces, which is how far a box's corner is from its interior. */
static PetscErrorCode ComputeBackground(const Couplings *couplings, const PetscReal excess[], PetscReal background[])
{
  PetscReal *last;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(couplings->numCells + couplings->numGhosts, &last));
  for (PetscInt c = 0; c < couplings->numCells; c++) background[c] = PetscAbsReal(excess[c]);
  for (PetscInt pass = 0; pass < 3; pass++) {
    for (PetscInt c = 0; c < couplings->numCells; c++) last[c] = couplings->scale[c] != 0 ? background[c] : PETSC_MAX_REAL;
    PetscCall(CouplingsShare(couplings, last));
    for (PetscInt c = 0; c < couplings->numCells; c++) {
      for (PetscInt e = couplings->start[c]; background[c] > 0 && e < couplings->start[c + 1]; e++) {
        background[c] = PetscMin(background[c], last[couplings->neighbor[e]]);
      }
    }
  }
  PetscCall(PetscFree(last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal CouplingToFixedCells(const Couplings *couplings, PetscInt cell)
{
  PetscReal sum = 0;

  for (PetscInt e = couplings->start[cell]; e < couplings->start[cell + 1]; e++) {
    if (couplings->scale[couplings->neighbor[e]] == 0) sum += couplings->scale[cell] * couplings->forward[e];
  }
  return PetscMax(sum, 0);
}

/* A boundary cell takes the mean slope of the others, if its excess allows. */
static PetscErrorCode FillBoundarySlopes(LinearTerm *cellTerm, const Probe *probe)
{
  PetscReal sums[3] = {0, 0, 0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (cellTerm->isBoundary[c]) continue;
    sums[0]++;
    sums[1] += cellTerm->slope[c];
    sums[2] += cellTerm->slope[c] != 0;
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, 3, sums));
  cellTerm->isPresent = (PetscBool)(sums[2] > 0);
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (cellTerm->isBoundary[c]) cellTerm->slope[c] = PetscMin(PetscAbsReal(cellTerm->slope[c]), sums[1] / PetscMax(sums[0], 1));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell term fills regions, so an excess that stands out from its surroundings is a leak. It may be negative where kappa changes
   toward the boundary value; in a linear problem a negative one is left to the cell term. */
PetscErrorCode SplitDiagonal(Findings *findings, Vec rowScale, PetscBool isLinear, LinearTerm *cellTerm)
{
  const Couplings *couplings = &findings->couplings;
  const PetscInt   n         = couplings->numCells;
  PetscReal       *excess, *background;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(n, &cellTerm->slope, n, &cellTerm->isBoundary));
  PetscCall(PetscMalloc1(n, &background));
  excess                = cellTerm->slope;
  cellTerm->usesColumns = couplings->drifts;
  PetscCall(ComputeExcess(findings->probe, rowScale, cellTerm->usesColumns, excess));
  for (PetscInt c = 0; c < n; c++) {
    if (PetscAbsReal(excess[c]) <= noiseLevel * PetscAbsReal(couplings->scale[c] * couplings->diagonal[c])) excess[c] = 0;
  }
  PetscCall(ComputeBackground(couplings, excess, background));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal size = isLinear ? excess[c] : PetscAbsReal(excess[c]);

    cellTerm->isBoundary[c] = (PetscBool)(size > 4 * background[c]);
    findings->leak[c]       = PetscMax(CouplingToFixedCells(couplings, c), cellTerm->isBoundary[c] ? size - background[c] : 0);
  }
  PetscCall(PetscFree(background));
  PetscCall(FillBoundarySlopes(cellTerm, findings->probe));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Most columns sum to nothing but their rounding, which shows how exact the Jacobian is. */
PetscErrorCode FindLeaks(Findings *findings, Vec rowScale)
{
  const Couplings *couplings = &findings->couplings;
  PetscReal        sums[2] = {0, 0}, *leak = findings->leak;

  PetscFunctionBegin;
  PetscCall(ComputeExcess(findings->probe, rowScale, PETSC_TRUE, leak));
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (couplings->scale[c] * couplings->diagonal[c] <= 0) continue;
    sums[0]++;
    sums[1] += PetscLogReal(PetscAbsReal(leak[c]) / (couplings->scale[c] * couplings->diagonal[c]) + PETSC_MACHINE_EPSILON);
  }
  PetscCall(ProbeReduce(findings->probe, MPI_SUM, 2, sums));
  const PetscReal noise = PetscMin(1e3 * PetscExpReal(sums[1] / PetscMax(sums[0], 1)), noiseLevel);

  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (leak[c] <= noise * couplings->scale[c] * couplings->diagonal[c]) leak[c] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinearTermRefresh(LinearTerm *cellTerm, const Probe *probe, Vec rowScale)
{
  PetscFunctionBegin;
  PetscCall(ComputeExcess(probe, rowScale, cellTerm->usesColumns, cellTerm->slope));
  PetscCall(FillBoundarySlopes(cellTerm, probe));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LinearTermValue(PetscInt cell, const PetscReal x[] PETSC_UNUSED, PetscReal u, PetscReal *value, void *slope)
{
  *value = ((const PetscReal *)slope)[cell] * u;
  return PETSC_SUCCESS;
}

static PetscErrorCode LinearTermSlope(PetscInt cell, const PetscReal x[], PetscReal u PETSC_UNUSED, PetscReal *value, void *slope)
{
  return LinearTermValue(cell, x, 1, value, slope);
}

PetscErrorCode LinearTermAttach(LinearTerm *cellTerm, SpecFASProblem problem)
{
  PetscFunctionBegin;
  if (cellTerm->isPresent) PetscCall(SpecFASProblemSetCellTerm(problem, LinearTermValue, LinearTermSlope, cellTerm->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LinearTermDestroy(LinearTerm *cellTerm)
{
  cellTerm->isPresent = PETSC_FALSE;
  return PetscFree2(cellTerm->slope, cellTerm->isBoundary);
}
