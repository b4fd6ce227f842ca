#include <petsc/private/snesimpl.h>
#include <petscdmcomposite.h>
#include "dropin/admit.h"

/* A DMPlex's section says how many fields there are, whatever its block size. Elsewhere only the block size tells. */
static PetscErrorCode CountFields(SNES snes, PetscInt *count)
{
  PetscInt     numFields = 0, numComponents;
  PetscBool    isPlex, isComposite;
  PetscSection section;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)snes->dm, DMPLEX, &isPlex));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes->dm, DMCOMPOSITE, &isComposite));
  PetscCall(VecGetBlockSize(snes->vec_func, count));
  if (isComposite) PetscCall(DMCompositeGetNumberDM(snes->dm, count));
  if (!isPlex) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMGetLocalSection(snes->dm, &section));
  if (section) PetscCall(PetscSectionGetNumFields(section, &numFields));
  if (numFields > 0) *count = 0;
  for (PetscInt field = 0; field < numFields; field++) {
    PetscCall(PetscSectionGetFieldComponents(section, field, &numComponents));
    *count += numComponents;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseFields(SNES snes, PetscInt count)
{
  PetscFunctionBegin;
  PetscCheck(count <= 1, PetscObjectComm((PetscObject)snes), PETSC_ERR_SUP,
             "SNES type specfas solves for one scalar field, and this problem has %" PetscInt_FMT
             ". Use -snes_type newtonls, with -pc_type fieldsplit to treat the fields apart",
             count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A matrix that the program gave has a Jacobian function by now. One from the DM is colored if it has a pattern; a dense one is what
   a DM makes that knows none. */
static PetscErrorCode HasEntries(SNES snes, PetscBool *has)
{
  PetscErrorCode (*jacobian)(SNES, Vec, Mat, Mat, void *);
  PetscBool isDense, isAssembled;
  Mat       matrix;

  PetscFunctionBegin;
  PetscCall(SNESGetJacobian(snes, NULL, &matrix, &jacobian, NULL));
  PetscCall(MatHasOperation(matrix, MATOP_GET_ROW, has));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)matrix, &isDense, MATSEQDENSE, MATMPIDENSE, ""));
  PetscCall(MatAssembled(matrix, &isAssembled));
  if (!jacobian && (isDense || !isAssembled)) *has = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AdmitProgram(SNES snes)
{
  MPI_Comm  comm = PetscObjectComm((PetscObject)snes);
  PetscInt  count;
  PetscBool hasEntries, isNest;

  PetscFunctionBegin;
  PetscCheck(!snes->xl && !snes->xu && !snes->ops->computevariablebounds, comm, PETSC_ERR_SUP,
             "SNES type specfas does not keep bounds on the unknowns. Use -snes_type vinewtonrsls or vinewtonssls");
  PetscCall(CountFields(snes, &count));
  PetscCall(RefuseFields(snes, count));
  PetscCall(SNESSetUpMatrices(snes));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes->jacobian_pre, MATNEST, &isNest));
  if (isNest) PetscCall(MatNestGetSize(snes->jacobian_pre, &count, NULL));
  PetscCall(RefuseFields(snes, count));
  PetscCall(HasEntries(snes, &hasEntries));
  PetscCheck(hasEntries, comm, PETSC_ERR_SUP,
             "SNES type specfas needs an assembled matrix, and this problem has none. Give SNESSetJacobian() a preconditioning matrix "
             "or SNESSetDM() a grid, and use -snes_mf_operator in place of -snes_mf; or use -snes_type newtonls -snes_mf, or ngmres");
  PetscFunctionReturn(PETSC_SUCCESS);
}
