/* Giving a problem to a SNES. */
#include <petsc/private/dmimpl.h>
#include <petsc/private/snesimpl.h>
#include <petscdmshell.h>
#include "problem/problemimpl.h"

static const char problemName[] = "SpecFASProblem";

static PetscErrorCode FormResidual(PETSC_UNUSED SNES snes, Vec p, Vec F, void *problem)
{
  PetscFunctionBegin;
  PetscCall(ProblemSetTransient((SpecFASProblem)problem, PETSC_FALSE));
  PetscCall(SpecFASProblemComputeResidual((SpecFASProblem)problem, p, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FormJacobian(PETSC_UNUSED SNES snes, Vec p, Mat A, Mat P, void *problem)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemComputeJacobian((SpecFASProblem)problem, p, P));
  if (A != P) PetscCall(SpecFASProblemComputeJacobian((SpecFASProblem)problem, p, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVecOfDM(DM dm, Vec *p)
{
  PetscObject problem;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)dm, problemName, &problem));
  PetscCall(SpecFASProblemCreateVec((SpecFASProblem)problem, p));
  PetscCall(VecSetDM(*p, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrixOfDM(DM dm, Mat *J)
{
  PetscObject problem;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)dm, problemName, &problem));
  PetscCall(SpecFASProblemCreateMatrix((SpecFASProblem)problem, J));
  PetscCall(MatSetDM(*J, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A SNES keeps its callbacks in its DM, where they would reach every SNES that shares it, and after SNESReset() it asks the DM for
   its vectors and matrices. So it gets a DM of its own, which has the same mesh if the old one can be cloned. */
PetscErrorCode ProblemCreateDM(SpecFASProblem problem, DM shared, DM *own)
{
  PetscFunctionBegin;
  if (shared->ops->clone) {
    PetscCall(DMClone(shared, own));
    if (shared->localSection) PetscCall(DMSetLocalSection(*own, shared->localSection));
  } else PetscCall(DMShellCreate(PetscObjectComm((PetscObject)shared), own));
  (*own)->ops->createglobalvector = CreateVecOfDM;
  (*own)->ops->creatematrix       = CreateMatrixOfDM;
  PetscCall(PetscObjectCompose((PetscObject)*own, problemName, (PetscObject)problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveOwnDM(SNES snes, SpecFASProblem problem)
{
  DM shared, own = NULL;

  PetscFunctionBegin;
  PetscCall(SNESGetDM(snes, &shared));
  PetscCall(ProblemCreateDM(problem, shared, &own));
  /* A DM that has callbacks already does not take over those of the old one. */
  PetscCall(DMSNESSetFunction(own, FormResidual, problem));
  PetscCall(SNESSetDM(snes, own));
  PetscCall(DMDestroy(&own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetProblem - Makes a `SNES` of any type solve a problem

  Collective

  Input Parameters:
+ snes    - the solver
- problem - the problem, to which the solver keeps a reference

  Level: beginner

  Note:
  The problem gives the solver its residual, Jacobian and matrix, and later changes to it take effect in the next solve. The solver
  is reset, and its `DM` is replaced by a clone, so that other solvers that share the `DM` are not affected.

.seealso: `SpecFASProblemCreateFromDMPlex()`, `SpecFASProblemCreateFromCells()`, `SNESSpecFASSetModel()`, `SNESSpecFASGetProblem()`
@*/
PetscErrorCode SNESSpecFASSetProblem(SNES snes, SpecFASProblem problem)
{
  SpecFASProblem old;
  PetscBool      givesResidual;
  Vec            F;
  Mat            J;

  PetscFunctionBegin;
  PetscValidHeaderSpecific(snes, SNES_CLASSID, 1);
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 2);
  PetscCall(SNESQueryProblem(snes, &old, &givesResidual));
  if (old == problem && givesResidual) PetscFunctionReturn(PETSC_SUCCESS);
  /* A new SNES is left alone, because SNESQN does not survive a reset. */
  if (snes->vec_func || snes->jacobian_pre) PetscCall(SNESReset(snes));
  PetscCall(SNESSpecFASSetModel(snes, problem));
  PetscCall(GiveOwnDM(snes, problem));
  PetscCall(SpecFASProblemCreateVec(problem, &F));
  PetscCall(SpecFASProblemCreateMatrix(problem, &J));
  PetscCall(SNESSetFunction(snes, F, FormResidual, problem));
  PetscCall(SNESSetJacobian(snes, J, J, FormJacobian, problem));
  PetscCall(VecDestroy(&F));
  PetscCall(MatDestroy(&J));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASSetModel - Describes the equations of a program that keeps its own residual and Jacobian

  Logically Collective

  Input Parameters:
+ snes    - the solver
- problem - a problem with the same unknowns, to which the solver keeps a reference, or `NULL` for none

  Level: intermediate

  Note:
  `SNESSPECFAS` builds its coarse levels from the model, and other types ignore it. The solution is that of the program's residual.

.seealso: `SNESSpecFASSetProblem()`, `SNESSpecFASGetProblem()`
@*/
PetscErrorCode SNESSpecFASSetModel(SNES snes, SpecFASProblem problem)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(snes, SNES_CLASSID, 1);
  if (problem) {
    PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 2);
    PetscCheckSameComm(snes, 1, problem, 2);
  }
  PetscCall(PetscObjectCompose((PetscObject)snes, problemName, (PetscObject)problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SNESQueryProblem(SNES snes, SpecFASProblem *problem, PetscBool *givesResidual)
{
  PetscErrorCode (*function)(SNES, Vec, Vec, void *);
  SpecFASProblem inTime = NULL;
  PetscObject    found;
  void          *ctx;

  PetscFunctionBegin;
  PetscCall(PetscObjectQuery((PetscObject)snes, problemName, &found));
  PetscCall(SNESGetFunction(snes, NULL, &function, &ctx));
  /* A nonlinear preconditioner inherits the callbacks of its solver, but not what is composed with it. */
  if (!found && function == FormResidual) found = (PetscObject)ctx;
  *problem = (SpecFASProblem)found;
  if (function == SNESTSFormFunction) PetscCall(TSQueryProblem((TS)ctx, &inTime));
  if (inTime) *problem = inTime;
  if (givesResidual) *givesResidual = (PetscBool)(inTime || (function == FormResidual && ctx == (void *)found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SNESSpecFASGetProblem - Gets the problem or model of a `SNES`

  Not Collective

  Input Parameter:
. snes - the solver

  Output Parameter:
. problem - the problem, or `NULL`; no reference is taken

  Level: intermediate

.seealso: `SNESSpecFASSetProblem()`, `SNESSpecFASSetModel()`
@*/
PetscErrorCode SNESSpecFASGetProblem(SNES snes, SpecFASProblem *problem)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(snes, SNES_CLASSID, 1);
  PetscCall(SNESQueryProblem(snes, problem, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
