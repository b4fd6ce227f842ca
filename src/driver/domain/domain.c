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
  PetscCall(PetscFree(domain->regions));
  PetscCall(PetscFree(domain->region));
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

PetscErrorCode ShapesAllocate(const Domain *domain, Shapes *shapes)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)shapes->numVertices * (size_t)domain->dim, &shapes->coordinates));
  PetscCall(PetscMalloc1(domain->numCells, &shapes->types));
  PetscCall(PetscMalloc1((size_t)domain->numCells << domain->dim, &shapes->corners));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal DomainSource(const Domain *domain, const PetscReal x[])
{
  const PetscReal start = domain->sourceGrowth.values[0], length = domain->sourceGrowth.values[1];

  return domain->sourceGrowth.count && x[1] > start ? domain->source * PetscExpReal((x[1] - start) / length) : domain->source;
}

static PetscErrorCode EvaluateSource(PETSC_UNUSED PetscInt dim, const PetscReal x[], PetscReal *value, void *domain)
{
  *value = DomainSource(domain, x);
  return PETSC_SUCCESS;
}

/* A source that the user gives is uniform, whatever the preset's is. */
static PetscErrorCode SetSource(Domain *domain, const Preset *preset)
{
  Numbers   source = {1, {preset->source}};
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(OptionGetNumbers("-source", 1, 1, &source, &given));
  domain->source       = source.values[0];
  domain->sourceGrowth = given ? (Numbers){0} : preset->sourceGrowth;
  PetscCall(OptionGetNumbers("-source_growth", 2, 2, &domain->sourceGrowth, NULL));
  if (domain->sourceGrowth.count) {
    InputCheck(domain->sourceGrowth.values[1] > 0, "-source_growth: the length %.12g is not positive",
               (double)domain->sourceGrowth.values[1]);
    PetscCall(SpecFASProblemSetSourceFunction(domain->problem, EvaluateSource, domain));
  } else PetscCall(SpecFASProblemSetSource(domain->problem, domain->source));
  PetscFunctionReturn(PETSC_SUCCESS);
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
  PetscCall(SetSource(domain, preset));
  PetscFunctionReturn(PETSC_SUCCESS);
}
