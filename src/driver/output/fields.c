#include "output/solution.h"

static PetscErrorCode AddField(const Domain *domain, const char name[], PetscInt numComponents, Field **next, PetscReal *values[])
{
  Field *field = (*next)++;

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(field->name, name, sizeof(field->name)));
  PetscCall(PetscCalloc1(domain->numCells * numComponents + 1, &field->values));
  field->numComponents = numComponents;
  *values              = field->values;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddVec(const Domain *domain, const char name[], Vec vec, Field **next)
{
  const PetscScalar *array;
  PetscReal         *values = NULL;

  PetscFunctionBegin;
  PetscCall(AddField(domain, name, 1, next, &values));
  PetscCall(VecGetArrayRead(vec, &array));
  PetscCall(PetscArraycpy(values, array, domain->numCells));
  PetscCall(VecRestoreArrayRead(vec, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddState(const Domain *domain, Vec p, Field **next)
{
  const PetscReal *centers;
  PetscReal       *head;
  Vec              kappa;

  PetscFunctionBegin;
  PetscCall(AddVec(domain, "pressure", p, next));
  PetscCall(AddVec(domain, "head", p, next));
  head = (*next)[-1].values;
  PetscCall(SpecFASProblemGetCells(domain->problem, NULL, NULL, NULL, &centers));
  for (PetscInt cell = 0; domain->gravity && cell < domain->numCells; cell++) head[cell] -= centers[(cell + 1) * domain->dim - 1];
  PetscCall(VecDuplicate(p, &kappa));
  PetscCall(SpecFASProblemComputeKappa(domain->problem, p, kappa));
  PetscCall(AddVec(domain, "kappa", kappa, next));
  PetscCall(VecDestroy(&kappa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFlow(const Domain *domain, Vec p, Field **next)
{
  const PetscInt dim    = domain->dim;
  PetscReal     *values = NULL, *outflow;

  PetscFunctionBegin;
  PetscCall(AddField(domain, "K0", dim, next, &values));
  for (PetscInt i = 0; i < domain->numCells * dim; i++) values[i] = DomainPermeability(domain, i / dim, i % dim);
  PetscCall(AddField(domain, "velocity", dim, next, &values));
  PetscCall(PetscMalloc1(domain->numBoundaryFaces + 1, &outflow));
  PetscCall(domain->operations->computeFlow(domain, p, outflow, values));
  PetscCall(PetscFree(outflow));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FieldsCompute(const Domain *domain, const Solver *solver, PetscInt *numFields, Field fields[MAX_FIELDS])
{
  Field      *next   = fields;
  PetscInt    levels = 1;
  PetscMPIInt rank;
  PetscReal  *values = NULL;

  PetscFunctionBegin;
  PetscCall(AddState(domain, solver->solution, &next));
  PetscCall(AddFlow(domain, solver->solution, &next));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(AddField(domain, "owner", 1, &next, &values));
  for (PetscInt cell = 0; cell < domain->numCells; cell++) values[cell] = rank;
  /* Asking for a level builds those that the solve did not need. */
  if (solver->isSpecFAS && !solver->ts) PetscCall(SNESSpecFASGetLevelSolvers(solver->snes, 0, NULL, NULL));
  if (solver->isSpecFAS && !solver->ts) PetscCall(SNESSpecFASGetLevels(solver->snes, &levels));
  for (PetscInt level = 1; level < levels && next < fields + MAX_FIELDS; level++) {
    char name[32];
    Vec  aggregates;

    PetscCall(PetscSNPrintf(name, sizeof(name), "aggregates_%d", (int)level));
    PetscCall(SNESSpecFASCreateAggregateVec(solver->snes, level, &aggregates));
    PetscCall(AddVec(domain, name, aggregates, &next));
    PetscCall(VecDestroy(&aggregates));
  }
  *numFields = (PetscInt)(next - fields);
  PetscFunctionReturn(PETSC_SUCCESS);
}
