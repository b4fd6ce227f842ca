/* Setters of the source, the cell term and gravity. */
#include "problem/problemimpl.h"

static PetscErrorCode SetSource(SpecFASProblem problem, Field field, const PetscReal byCell[])
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  problem->source = field;
  PetscCall(ReplaceArray(problem->numCells, byCell, &problem->sourceByCell));
  problem->stale |= STAGE_VALUES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetSource - Sets a uniform source, in place of any other

  Logically Collective

  Input Parameters:
+ problem - the problem
- f       - the source per unit volume; negative for a sink

  Level: beginner

.seealso: `SpecFASProblemSetSourceFunction()`, `SpecFASProblemSetSourceByCell()`, `SpecFASProblemSetCellTerm()`
@*/
PetscErrorCode SpecFASProblemSetSource(SpecFASProblem problem, PetscReal f)
{
  return SetSource(problem, (Field){f, NULL, NULL}, NULL);
}

/*@C
  SpecFASProblemSetSourceFunction - Sets the source as a function of position, in place of any other

  Logically Collective

  Input Parameters:
+ problem - the problem
. f       - the source per unit volume, which set-up evaluates at the centers of the cells
- ctx     - passed to it

  Level: beginner

  Note:
  Call this again when the function's values have changed.

.seealso: `SpecFASProblemSetSource()`
@*/
PetscErrorCode SpecFASProblemSetSourceFunction(SpecFASProblem problem, SpecFASPointFn *f, void *ctx)
{
  return SetSource(problem, (Field){0, f, ctx}, NULL);
}

/*@C
  SpecFASProblemSetSourceByCell - Sets the source of each cell, in place of any other

  Logically Collective

  Input Parameters:
+ problem - the problem
- byCell  - the source per unit volume in each of this rank's cells

  Level: beginner

.seealso: `SpecFASProblemSetSource()`, `SpecFASProblemGetCells()`
@*/
PetscErrorCode SpecFASProblemSetSourceByCell(SpecFASProblem problem, const PetscReal byCell[])
{
  return SetSource(problem, (Field){0, NULL, NULL}, byCell);
}

/*@C
  SpecFASProblemSetCellTerm - Sets the term s(x, p), which carries storage, wells or reactions

  Logically Collective

  Input Parameters:
+ problem    - the problem
. s          - the term per unit volume, as a function of the pressure p (not the head), or `NULL` for none
. derivative - its derivative with respect to p, or `NULL` for finite differences
- ctx        - passed to both

  Level: intermediate

  Note:
  The term is evaluated anew for every residual, so it may read data that change between solves. It is trusted to determine the
  pressure in any piece of the domain that has no Dirichlet face.

.seealso: `SpecFASProblemSetSource()`
@*/
PetscErrorCode SpecFASProblemSetCellTerm(SpecFASProblem problem, SpecFASCellFn *s, SpecFASCellFn *derivative, void *ctx)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  if (!s != !problem->cellTerm.value) problem->stale |= STAGE_GRAPH; /* pins come or go */
  problem->cellTerm = (CellFunction){s, derivative, ctx};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetGravity - Chooses whether the law sees the head h = p - z, or p itself

  Logically Collective

  Input Parameters:
+ problem - the problem
- gravity - `PETSC_TRUE` for p - z, where z is the last coordinate and points up; off by default

  Level: beginner

.seealso: `SpecFASProblemSetLaw()`
@*/
PetscErrorCode SpecFASProblemSetGravity(SpecFASProblem problem, PetscBool gravity)
{
  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  problem->discretization.gravity = gravity;
  problem->stale |= STAGE_LAWS | STAGE_VALUES;
  PetscFunctionReturn(PETSC_SUCCESS);
}
