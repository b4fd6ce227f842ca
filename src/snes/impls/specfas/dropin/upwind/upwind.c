#include "dropin/upwind/upwind.h"

/* Of log kappa: the errors that will do to find gravity, and to stand in for the program. */
static const PetscReal roughError = 20, fineError = 0.01;

/* Gravity can turn a face round, so a held cell must be higher than its neighbors by more than any rise. */
static PetscErrorCode FindHighestRise(const Findings *findings, PetscReal *rise)
{
  const Couplings *couplings = &findings->couplings;

  PetscFunctionBegin;
  *rise = 0;
  if (!findings->elevation) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CouplingsShare(couplings, findings->elevation));
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    for (PetscInt e = couplings->start[c]; couplings->scale[c] != 0 && e < couplings->start[c + 1]; e++) {
      if (couplings->scale[couplings->neighbor[e]] != 0)
        *rise = PetscMax(*rise, findings->elevation[couplings->neighbor[e]] - findings->elevation[c]);
    }
  }
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, rise));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A total head saturates a cell at its elevation. A pressure head does so at one value, that of the atmosphere. */
static PetscErrorCode PlaceSaturation(Findings *findings, Materials materials, PetscReal dry)
{
  const PetscInt n = findings->probe->numCells;

  PetscFunctionBegin;
  findings->datum = materials->datum[0] = dry;
  for (PetscInt i = 1; i < materials->count; i++) {
    if (materials->list[i].curve.count == 1) materials->datum[i] = dry;
    else materials->datum[i] = CurveHead(&materials->list[i].curve, -CURVE_SATURATED);
    findings->datum = PetscMax(findings->datum, materials->datum[i]);
  }
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, &findings->datum));
  for (PetscInt i = 0; findings->unknownIsHead && i < materials->count; i++) materials->datum[i] = findings->datum;
  if (findings->unknownIsHead) PetscFunctionReturn(PETSC_SUCCESS);
  findings->datum = 0;
  PetscCall(PetscMalloc1(n + findings->couplings.numGhosts + 1, &findings->elevation));
  for (PetscInt c = 0; c < n; c++) findings->elevation[c] = materials->datum[materials->materialOf[c]];
  PetscCall(CouplingsShare(&findings->couplings, findings->elevation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* *dry is the lowest level at which the laws are known. */
static PetscErrorCode RecoverMaterials(Findings *findings, Materials *materials, PetscReal *dry)
{
  const Survey *survey = &findings->survey;
  PetscReal     rise   = 0;
  Sampler       sampler;

  PetscFunctionBegin;
  PetscCall(SamplerCreate(findings->probe, &findings->couplings, survey->lowest, survey->highest, &sampler));
  PetscCall(MaterialsCreate(&sampler, materials));
  PetscCall(MaterialsRefine(*materials, &sampler, survey->level + survey->width, roughError));
  PetscCall(RecoverHeights(findings, *materials, &findings->elevation));
  findings->unknownIsHead = (PetscBool)(findings->elevation != NULL);
  PetscCall(FindHighestRise(findings, &rise));
  *dry = PetscMin(survey->lowest + rise + 2 * sampler.nudge, survey->level + survey->width);
  PetscCall(MaterialsRefine(*materials, &sampler, *dry, fineError));
  PetscCall(SamplerDestroy(&sampler));
  PetscCall(PlaceSaturation(findings, *materials, *dry));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoverUpwindProblem(Findings *findings, Materials *materials, SpecFASProblem *problem)
{
  PetscReal dry = 0, *sources;
  Boundary  boundary;

  PetscFunctionBegin;
  CouplingsKeepLesser(&findings->couplings);
  PetscCall(RecoverMaterials(findings, materials, &dry));
  PetscCall(PetscMalloc1(findings->probe->numCells, &sources));
  PetscCall(RecoverOutlets(findings, *materials, dry, &boundary, sources));
  findings->average = SPECFAS_AVERAGE_UPWIND;
  PetscCall(MaterialsCreateLaw(*materials, findings->probe->comm, &findings->law));
  PetscCall(SurrogateCreate(findings, PETSC_TRUE, &boundary, problem));
  PetscCall(SpecFASProblemSetSourceByCell(*problem, sources));
  PetscCall(SpecFASLawDestroy(&findings->law));
  PetscCall(BoundaryDestroy(&boundary));
  PetscCall(PetscFree(sources));
  PetscFunctionReturn(PETSC_SUCCESS);
}
