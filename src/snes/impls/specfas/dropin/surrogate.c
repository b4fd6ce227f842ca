/* The problem that stands in for a program. Its cells have unit volume and at most one coordinate, the elevation. */
#include "dropin/findings.h"
#include "problem/discretization.h"
#include "base/exchange.h"

/* A Jacobian shows only the sum of a face's two resistances, so each side takes half. */
static PetscErrorCode SetInteriorFaces(const Findings *findings, PetscBool hasUnitKappa, SpecFASProblem problem)
{
  const Couplings *couplings = &findings->couplings;
  const PetscInt   n = couplings->numCells, numEntries = couplings->start[n];
  PetscInt         count = 0, *cells;
  PetscReal       *halves, *kappa;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(numEntries + couplings->numGhosts, &cells, numEntries + couplings->numGhosts, &halves, n + couplings->numGhosts,
                         &kappa));
  for (PetscInt c = 0; c < n + couplings->numGhosts; c++) {
    if (hasUnitKappa) kappa[c] = 1;
    else if ((findings->elevation && !findings->unknownIsHead) || c == 0)
      PetscCall(FindingsKappa(findings, c, findings->survey.level, kappa + c));
    else kappa[c] = kappa[0];
  }
  for (PetscInt c = 0; c < n; c++) {
    for (PetscInt e = couplings->start[c]; couplings->scale[c] != 0 && e < couplings->start[c + 1]; e++) {
      const PetscInt neighbor = couplings->neighbor[e],
                     global   = neighbor < n ? couplings->firstCell + neighbor : couplings->ghostCell[neighbor - n];
      const PetscReal half    = 2 * CouplingsConductance(couplings, c, e);

      if (global < couplings->firstCell + c || couplings->scale[neighbor] == 0) continue;
      cells[2 * count]      = couplings->firstCell + c;
      cells[2 * count + 1]  = global;
      halves[2 * count]     = half / kappa[c];
      halves[2 * count + 1] = half / kappa[neighbor];
      count += IsPositive(halves[2 * count]) && IsPositive(halves[2 * count + 1]);
    }
  }
  PetscCall(SpecFASProblemSetInteriorFaces(problem, count, cells, halves));
  PetscCall(PetscFree3(cells, halves, kappa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fixed cell gets one face that conducts nothing, which makes it inactive. */
static PetscErrorCode SetBoundaryFaces(const Findings *findings, Boundary *boundary, SpecFASProblem problem)
{
  PetscReal counts[NUM_SETS] = {0};

  PetscFunctionBegin;
  for (PetscInt f = 0; f < boundary->numFaces; f++) {
    boundary->value[f] = FindingsPressure(findings, boundary->cell[f], boundary->value[f]);
    counts[boundary->set[f]]++;
  }
  for (PetscInt c = 0; c < findings->probe->numCells; c++) {
    if (findings->couplings.scale[c] == 0) boundary->cell[boundary->numFaces++] = c;
  }
  PetscCall(SpecFASProblemSetBoundaryFaces(problem, boundary->numFaces, boundary->cell, boundary->transmissibility, NULL,
                                           boundary->elevation, boundary->set));
  PetscCall(ProbeReduce(findings->probe, MPI_SUM, NUM_SETS, counts));
  if (counts[DIRICHLET_SET] > 0) PetscCall(SpecFASProblemSetDirichletByFace(problem, DIRICHLET_SET, boundary->value));
  if (counts[SEEPAGE_SET] > 0) PetscCall(SpecFASProblemSetSeepage(problem, NULL, SEEPAGE_SET, -PETSC_MAX_REAL));
  if (counts[DRAINAGE_SET] > 0) PetscCall(SpecFASProblemSetFreeDrainage(problem, NULL, DRAINAGE_SET));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurrogateCreate(const Findings *findings, PetscBool hasUnitKappa, Boundary *boundary, SpecFASProblem *problem)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemCreateFromCells(findings->probe->comm, 1, findings->probe->numCells, NULL, findings->elevation, problem));
  PetscCall(SpecFASProblemSetGravity(*problem, (PetscBool)(findings->elevation != NULL)));
  if (findings->unknownIsHead) ProblemTakeHeadsAsUnknowns(*problem, findings->datum);
  PetscCall(SetInteriorFaces(findings, hasUnitKappa, *problem));
  PetscCall(SetBoundaryFaces(findings, boundary, *problem));
  if (findings->law) PetscCall(SpecFASProblemSetLaw(*problem, findings->law));
  if (findings->law) PetscCall(SpecFASProblemSetFaceAverage(*problem, findings->average));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell agrees if its two responses are within a factor of 1.5, which allows for another average of kappa at faces. None
   does in a model that is ill-posed, such as one that has missed the only outlet. */
PetscErrorCode SurrogateCheck(Probe *probe, const Survey *survey, SpecFASProblem problem, Vec rowScale, PetscReal *agreement)
{
  const PetscScalar *scale;
  PetscReal         *expected, *found, counts[2] = {0, 0};
  PetscBool          isSound = PETSC_FALSE;

  PetscFunctionBegin;
  *agreement = 0;
  PetscCall(ProblemIsSound(problem, &isSound));
  if (!isSound) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(probe->numCells, &expected, probe->numCells, &found));
  PetscCall(VecGetArrayRead(rowScale, &scale));
  ProbeNudgeHalf(probe, 0.05 * survey->width);
  for (PetscInt c = 0; c < probe->numCells; c++) probe->nudge[c] *= scale[c] != 0;
  /* The level above may be outside the program's domain. */
  for (PetscInt attempt = 0; attempt < 2 && counts[0] == 0; attempt++) {
    ProbeSetLevel(probe, survey->level + (attempt == 0 ? 1 : -0.25) * survey->width);
    PetscCall(ProbeResponse(probe, NULL, expected));
    PetscCall(ProbeResponse(probe, problem, found));
    for (PetscInt c = 0; c < probe->numCells; c++) {
      const PetscReal response = PetscAbsReal(scale[c]) * expected[c];

      counts[0] += IsPositive(response);
      counts[1] += IsPositive(response) && found[c] < 1.5 * response && response < 1.5 * found[c];
    }
    PetscCall(ProbeReduce(probe, MPI_SUM, 2, counts));
  }
  *agreement = counts[1] / PetscMax(counts[0], 1);
  PetscCall(VecRestoreArrayRead(rowScale, &scale));
  PetscCall(PetscFree2(expected, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}
