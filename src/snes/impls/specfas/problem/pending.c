/* Declared, and still to be written. */
#include "problem/problemimpl.h"
#pragma GCC diagnostic ignored "-Wunused-parameter"
PetscErrorCode         SpecFASProblemSetLeakage(SpecFASProblem problem, const char label[], PetscInt set, PetscReal c, PetscReal p)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetDrain(SpecFASProblem problem, const char label[], PetscInt set, PetscReal c, PetscReal p)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetSeepage(SpecFASProblem problem, const char label[], PetscInt set, PetscReal stage)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetFreeDrainage(SpecFASProblem problem, const char label[], PetscInt set)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetRain(SpecFASProblem problem, const char label[], PetscInt set, PetscReal q)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetRainFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASPointFn *q, void *ctx)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetOutflowFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASCellFn *outflow,
                                                SpecFASCellFn *derivative, void *ctx)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemSetHeldCells(SpecFASProblem problem, PetscInt numHeld, const PetscInt cells[], const PetscReal pressures[])
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemComputeHeldFlows(SpecFASProblem problem, Vec p, PetscReal byHeldCell[])
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemComputeWaterContent(SpecFASProblem problem, Vec p, Vec content)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemComputeBalance(SpecFASProblem problem, Vec p, SpecFASBalance *balance)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode SpecFASProblemGetNotices(SpecFASProblem problem, Vec p, PetscInt *numNotices, const char *const *notices[])
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode TSSpecFASSetProblem(TS ts, SpecFASProblem problem)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode TSSpecFASGetBalance(TS ts, SpecFASBalance *balance)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_SUP, "Not yet implemented");
}
PetscErrorCode ProblemComputeModelResidual(SpecFASProblem problem, Vec p, Vec F)
{
  return SpecFASProblemComputeResidual(problem, p, F);
}
