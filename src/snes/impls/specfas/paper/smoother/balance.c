/* Solves the flux equations of the upwind form for given pressures. */
#include "paper/smoother/smoother.h"

static PetscErrorCode AddMass(Assembly *assembly, void *ctx)
{
  const Level level  = (Level)ctx;
  PetscInt   *number = NULL;

  PetscFunctionBegin;
  PetscCall(LevelCreateGlobalNumbers(level, &number));
  for (PetscInt k = 0; k < level->numModes; k++) AssemblyAdd(assembly, number[k], number[k], 1);
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const Cell *cell = LevelGetCell(level, c);

    for (PetscInt i = 0; i < cell->numFluxes; i++) {
      for (PetscInt j = 0; j < cell->numFluxes; j++)
        AssemblyAdd(assembly, number[cell->index[i]], number[cell->index[j]], cell->mass[i * cell->numFluxes + j]);
    }
  }
  PetscCall(PetscFree(number));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SmootherSetUpBalance(Smoother smoother, const Prefixes *prefixes)
{
  const Level level = smoother->level;
  PC          pc;

  PetscFunctionBegin;
  PetscCall(AssemblyCreate(level->graph->comm, level->numOwned, &smoother->mass));
  PetscCall(AssemblyRun(&smoother->mass, AddMass, level));
  PetscCall(KSPCreate(level->graph->comm, &smoother->massKSP));
  PetscCall(KSPSetOperators(smoother->massKSP, smoother->mass.matrix, smoother->mass.matrix));
  PetscCall(KSPSetType(smoother->massKSP, KSPCG));
  PetscCall(KSPSetNormType(smoother->massKSP, KSP_NORM_NATURAL));
  PetscCall(KSPSetTolerances(smoother->massKSP, 1e-4, 0, PETSC_MAX_REAL, 100));
  PetscCall(KSPGetPC(smoother->massKSP, &pc));
  PetscCall(PCSetType(pc, PCSOR));
  PetscCall(PrefixesApplyToKSP(prefixes, "flux_", smoother->massKSP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* r is workspace. */
PetscErrorCode SmootherBalanceFluxes(Smoother smoother, Vec x, Vec r)
{
  PetscReal *values;

  PetscFunctionBegin;
  if (!smoother->massKSP) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SmootherComputeFunction(smoother->snes, x, r, smoother));
  PetscCall(VecGetArray(r, &values));
  PetscCall(PetscArrayzero(values, smoother->level->numModes));
  PetscCall(VecRestoreArray(r, &values));
  PetscCall(KSPSolve(smoother->massKSP, r, smoother->work));
  PetscCall(VecAXPY(x, -1, smoother->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
