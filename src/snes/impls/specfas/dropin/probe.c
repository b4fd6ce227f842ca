#include <petsc/private/snesimpl.h>
#include "dropin/probe.h"
#include "base/exchange.h"

/* A difference of residuals counts if it keeps about five digits. */
static const PetscReal roundingLevel = 1e5 * PETSC_MACHINE_EPSILON;

static PetscErrorCode CopyEntries(Vec vec, PetscInt count, PetscReal copy[])
{
  const PetscScalar *entries;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(vec, &entries));
  PetscCall(PetscArraycpy(copy, entries, count));
  PetscCall(VecRestoreArrayRead(vec, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeBegin(SNES snes, Vec x, Vec F, Probe *probe)
{
  PetscInt n;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(x, &n));
  *probe = (Probe){.snes = snes, .comm = PetscObjectComm((PetscObject)snes), .numCells = n, .x = x, .isAtStart = PETSC_TRUE};
  probe->savedFunctionCount = snes->nfuncs;
  PetscCall(VecGetOwnershipRange(x, &probe->firstCell, NULL));
  PetscCall(PetscMalloc5(n, &probe->start, n, &probe->startResidual, n, &probe->state, n, &probe->nudge, n, &probe->nudgedResidual));
  PetscCall(CopyEntries(x, n, probe->start));
  PetscCall(CopyEntries(F, n, probe->startResidual));
  PetscCall(VecDuplicate(x, &probe->stateVec));
  PetscCall(VecDuplicate(F, &probe->residualVec));
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RestoreStart(const Probe *probe)
{
  PetscScalar *x;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(probe->x, &x));
  PetscCall(PetscArraycpy(x, probe->start, probe->numCells));
  PetscCall(VecRestoreArrayWrite(probe->x, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some residuals, such as SNESSetPicard()'s, assemble the matrix too, and some copy their argument into the solution. */
static PetscErrorCode ComputeResidual(Probe *probe, Vec state)
{
  PetscObject      matrix = (PetscObject)probe->snes->jacobian_pre;
  PetscObjectState before, after, xBefore, xAfter;

  PetscFunctionBegin;
  PetscCall(PetscObjectStateGet(matrix, &before));
  PetscCall(PetscObjectStateGet((PetscObject)probe->x, &xBefore));
  PetscCall(SNESComputeFunction(probe->snes, state, probe->residualVec));
  PetscCall(PetscObjectStateGet((PetscObject)probe->x, &xAfter));
  if (xAfter != xBefore) PetscCall(RestoreStart(probe));
  PetscCall(PetscObjectStateGet(matrix, &after));
  if (after != before) probe->jacobianIsAtStart = PETSC_FALSE;
  probe->isAtStart = (PetscBool)(state == probe->x);
  probe->numResiduals++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follows a residual at the same state, since programs keep what that computed. */
static PetscErrorCode ComputeJacobian(Probe *probe, Vec state)
{
  SNES           snes        = probe->snes;
  const PetscInt jacobianLag = snes->lagjacobian, preconditionerLag = snes->lagpreconditioner;

  PetscFunctionBegin;
  snes->lagjacobian = snes->lagpreconditioner = 1;
  PetscCall(SNESComputeJacobian(snes, state, snes->jacobian, snes->jacobian_pre));
  if (state != probe->x) PetscCall(RestoreStart(probe));
  snes->lagjacobian       = jacobianLag;
  snes->lagpreconditioner = preconditionerLag;
  probe->numJacobians++;

  /* The solver meets an error at x again when it evaluates the Jacobian itself. */
  PetscCall(AnyRank(probe->comm, &snes->jacobiandomainerror));
  probe->jacobianIsAtStart  = (PetscBool)(state == probe->x && !snes->jacobiandomainerror);
  snes->jacobiandomainerror = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeJacobianAtStart(Probe *probe)
{
  PetscFunctionBegin;
  if (!probe->jacobianIsAtStart && !probe->isAtStart) PetscCall(ComputeResidual(probe, probe->x));
  if (!probe->jacobianIsAtStart) PetscCall(ComputeJacobian(probe, probe->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeEnd(Probe *probe)
{
  PetscFunctionBegin;
  /* A lagging solver may use the matrices as it finds them. */
  if (probe->numJacobians > 0 && probe->snes->lagjacobian != 1) PetscCall(ProbeJacobianAtStart(probe));
  if (!probe->isAtStart) PetscCall(ComputeResidual(probe, probe->x));
  probe->snes->nfuncs = probe->savedFunctionCount;
  PetscCall(PetscFPTrapPop());
  PetscCall(VecDestroy(&probe->stateVec));
  PetscCall(VecDestroy(&probe->residualVec));
  PetscCall(PetscFree5(probe->start, probe->startResidual, probe->state, probe->nudge, probe->nudgedResidual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProbeSetLevel(Probe *probe, PetscReal level)
{
  for (PetscInt c = 0; c < probe->numCells; c++) probe->state[c] = level;
}

void ProbeNudgeHalf(Probe *probe, PetscReal size)
{
  for (PetscInt c = 0; c < probe->numCells; c++) {
    /* Multiples of the golden ratio, squared so that no stride of a grid repeats the pattern. */
    const uint64_t hash = (uint64_t)(probe->firstCell + c) * UINT64_C(0x9E3779B97F4A7C15);

    probe->nudge[c] = (hash * (uint64_t)(probe->firstCell + c)) >> 63 ? size : 0;
  }
}

static PetscErrorCode LoadState(Probe *probe, PetscBool nudged, PetscBool *isStart)
{
  PetscScalar *state;

  PetscFunctionBegin;
  PetscCall(VecGetArrayWrite(probe->stateVec, &state));
  for (PetscInt c = 0; c < probe->numCells; c++) state[c] = probe->state[c] + (nudged ? probe->nudge[c] : 0);
  PetscCall(VecRestoreArrayWrite(probe->stateVec, &state));
  PetscCall(VecEqual(probe->stateVec, probe->x, isStart));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeJacobian(Probe *probe)
{
  PetscBool isStart = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(LoadState(probe, PETSC_FALSE, &isStart));
  if (isStart) PetscCall(ProbeJacobianAtStart(probe));
  else {
    PetscCall(ComputeResidual(probe, probe->stateVec));
    PetscCall(ComputeJacobian(probe, probe->stateVec));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeDifferences(Probe *probe, Mat matrix)
{
  const PetscInt before = probe->snes->nfuncs;

  PetscFunctionBegin;
  PetscCall(LoadState(probe, PETSC_FALSE, &(PetscBool){PETSC_FALSE}));
  PetscCall(SNESComputeJacobianDefaultColor(probe->snes, probe->stateVec, matrix, matrix, NULL));
  PetscCall(RestoreStart(probe));
  probe->isAtStart = probe->jacobianIsAtStart = PETSC_FALSE;
  probe->numResiduals += probe->snes->nfuncs - before;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate(Probe *probe, SpecFASProblem standIn, PetscBool nudged, PetscReal residual[])
{
  PetscBool isStart = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(LoadState(probe, nudged, &isStart));
  if (standIn) PetscCall(SpecFASProblemComputeResidual(standIn, probe->stateVec, probe->residualVec));
  else if (!isStart) PetscCall(ComputeResidual(probe, probe->stateVec));
  if (standIn || !isStart) PetscCall(CopyEntries(probe->residualVec, probe->numCells, residual));
  else PetscCall(PetscArraycpy(residual, probe->startResidual, probe->numCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeResidual(Probe *probe, PetscReal residual[])
{
  return Evaluate(probe, NULL, PETSC_FALSE, residual);
}

PetscErrorCode ProbeBeginResponse(Probe *probe, SpecFASProblem standIn)
{
  return Evaluate(probe, standIn, PETSC_TRUE, probe->nudgedResidual);
}

PetscErrorCode ProbeEndResponse(Probe *probe, SpecFASProblem standIn, PetscReal response[])
{
  PetscFunctionBegin;
  PetscCall(Evaluate(probe, standIn, PETSC_FALSE, response));
  for (PetscInt c = 0; c < probe->numCells; c++) {
    const PetscReal change = PetscAbsReal(probe->nudgedResidual[c] - response[c]);

    response[c] = probe->nudge[c] != 0 || change < roundingLevel * PetscAbsReal(response[c]) ? 0 : change;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeResponse(Probe *probe, SpecFASProblem standIn, PetscReal response[])
{
  PetscFunctionBegin;
  PetscCall(ProbeBeginResponse(probe, standIn));
  PetscCall(ProbeEndResponse(probe, standIn, response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProbeReduce(const Probe *probe, MPI_Op operation, PetscInt count, PetscReal values[])
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)count, MPIU_REAL, operation, probe->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
