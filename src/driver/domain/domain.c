#include "domain/domain.h"

PetscErrorCode DomainDestroy(Domain *domain)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemDestroy(&domain->problem));
  if (domain->data) PetscCall(domain->operations->destroy(domain));
  PetscCall(PetscFree(domain->data));
  PetscCall(PetscFree(domain->boundaryFaces));
  PetscCall(PetscFree(domain->filePosition));
  PetscCall(PetscFree(domain->filePermeability));
  PetscCall(PetscFree(domain->switchedOff));
  PetscCall(PetscFree(domain->netToGross));
  PetscCall(PetscFree(domain->multipliers));
  CellFileFree(&domain->permeabilityFile);
  PetscCall(PetscFree(domain->regions));
  PetscCall(PetscFree(domain->region));
  PetscCall(PetscFree(domain->fileRegion));
  PetscCall(PetscFree(domain->conditions));
  PetscCall(PetscFree(domain->wells));
  PetscCall(PetscFree(domain->heldBy));
  *domain = (Domain){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainGetOptionByAxis(const Domain *domain, const char option[], PetscInt fewest, Numbers *numbers, PetscBool *given)
{
  PetscFunctionBegin;
  PetscCall(OptionGetNumbers(option, fewest, 3, numbers, given));
  InputCheck(!*given || numbers->count == 1 || (numbers->count >= domain->dim && numbers->count <= domain->fileLayout.dim),
             "%s: expected %d values, one for each axis, found %d", option, (int)domain->dim, (int)numbers->count);
  for (PetscInt axis = 0; axis < numbers->count; axis++)
    InputCheck(numbers->values[axis] >= 0, "%s: %.12g is negative", option, (double)numbers->values[axis]);
  if (numbers->count == 1) numbers->values[1] = numbers->values[2] = numbers->values[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void DomainGetCellIndices(const Domain *domain, PetscInt cell, PetscInt indices[3])
{
  const PetscInt nx = (PetscInt)domain->fileLayout.shape[0], ny = (PetscInt)domain->fileLayout.shape[1];
  const PetscInt position = domain->filePosition[cell];

  indices[0] = position % nx + 1;
  indices[1] = position / nx % ny + 1;
  indices[2] = position / (nx * ny) + 1;
}

PetscErrorCode DomainRefuseFaceSet(const Domain *domain, const char name[], PETSC_UNUSED PetscBool marks[])
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "the grid has no side %s; it has xmin, xmax, ymin, ymax%s", name,
          domain->dim == 3 ? ", zmin, zmax" : "");
}

PetscErrorCode ShapesAllocate(const Domain *domain, Shapes *shapes)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)shapes->numVertices * (size_t)domain->dim, &shapes->coordinates));
  PetscCall(PetscMalloc1(domain->numCells, &shapes->types));
  PetscCall(PetscMalloc1((size_t)domain->numCells << domain->dim, &shapes->corners));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DomainGetSlack(const Domain *domain, PetscReal *slack)
{
  const PetscReal *centers;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  *slack = 0;
  for (PetscInt i = 0; i < domain->numCells * domain->dim; i++) *slack = PetscMax(*slack, PetscAbsReal(centers[i]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, slack, 1, MPIU_REAL, MPIU_MAX, PETSC_COMM_WORLD));
  *slack *= 1024 * PETSC_MACHINE_EPSILON; /* a coordinate may be the sum of many cell sizes */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool IsWithin(const Numbers *intervals, const PetscReal x[], PetscReal slack)
{
  for (PetscInt axis = 0; axis < intervals->count / 2; axis++) {
    if (x[axis] + slack < intervals->values[2 * axis] || x[axis] - slack > intervals->values[2 * axis + 1]) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscErrorCode DomainSetFlow(Domain *domain, const Preset *preset)
{
  static const char *const averages[] = {[SPECFAS_AVERAGE_HARMONIC] = "harmonic", [SPECFAS_AVERAGE_UPWIND] = "upwind", NULL};
  PetscInt                 average    = SPECFAS_AVERAGE_HARMONIC;

  PetscFunctionBegin;
  domain->gravity = preset->gravity;
  PetscCall(OptionGetBool("-gravity", &domain->gravity));
  PetscCall(OptionGetChoice("-face_average", averages, &average));
  PetscCall(SpecFASProblemSetGravity(domain->problem, domain->gravity));
  PetscCall(SpecFASProblemSetFaceAverage(domain->problem, (SpecFASAverage)average));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumOverRanks(PetscInt count, Exchange exchanges[])
{
  PetscFunctionBegin;
  for (PetscInt e = 0; e < count; e++)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &exchanges[e].inflow, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A well with a rate has had its inflow since it was set. */
PetscErrorCode DomainMeasureExchanges(Domain *domain, Vec p)
{
  PetscReal *outflow;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(PetscMax(domain->numBoundaryFaces, domain->numHeld) + 1, &outflow));
  PetscCall(domain->operations->computeFlow(domain, p, outflow, NULL));
  for (PetscInt c = 0; c < domain->numConditions; c++) domain->conditions[c].inflow = 0;
  for (PetscInt f = 0; f < domain->numBoundaryFaces; f++) {
    if (domain->boundaryFaces[f].condition >= 0) domain->conditions[domain->boundaryFaces[f].condition].inflow -= outflow[f];
  }
  PetscCall(SumOverRanks(domain->numConditions, domain->conditions));
  if (domain->numWells) PetscCall(SpecFASProblemComputeHeldFlows(domain->problem, p, outflow));
  for (PetscInt w = 0; w < domain->numWells; w++) {
    if (isnan(domain->wells[w].pressure)) continue;
    domain->wells[w].inflow = 0;
    for (PetscInt h = 0; h < domain->numHeld; h++) domain->wells[w].inflow -= domain->heldBy[h] == w ? outflow[h] : 0;
    PetscCall(SumOverRanks(1, &domain->wells[w]));
  }
  PetscCall(PetscFree(outflow));
  PetscFunctionReturn(PETSC_SUCCESS);
}
