#include "dropin/model.h"
#include "dropin/admit.h"

static const char *const routeNames[] = {"described", "modeled", "recovered", "algebraic"};

PetscErrorCode ModelCreate(Model *model)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelSetFromOptions(Model model, SNES snes, CompatOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  (void)model, (void)snes, (void)PetscOptionsObject;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A description may be set or replaced between solves. */
static PetscErrorCode ModelTakeDescription(Model model, SNES snes, PetscBool *described)
{
  SpecFASProblem problem;
  PetscBool      givesResidual;

  PetscFunctionBegin;
  PetscCall(SNESQueryProblem(snes, &problem, &givesResidual));
  *described = (PetscBool)(problem != NULL);
  if (!problem) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectReference((PetscObject)problem));
  PetscCall(ModelReset(model));
  model->problem = problem;
  model->route   = givesResidual ? ROUTE_DESCRIBED : ROUTE_MODELED;
  PetscCall(PetscStrncpy(model->reason, givesResidual ? "the description gives the residual" : "the program keeps its own residual",
                         sizeof(model->reason)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelSetUp(Model model, SNES snes)
{
  PetscBool described;

  PetscFunctionBegin;
  PetscCall(AdmitProgram(snes));
  PetscCall(ModelTakeDescription(model, snes, &described));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelUpdate(Model model, SNES snes, Vec x, Vec F, PetscInt *linearizations)
{
  PetscBool described;

  PetscFunctionBegin;
  (void)x, (void)F, (void)linearizations;
  PetscCall(ModelTakeDescription(model, snes, &described));
  PetscCheck(described, PetscObjectComm((PetscObject)snes), PETSC_ERR_ARG_WRONGSTATE, "Describe the problem with SNESSpecFASSetProblem()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelView(Model model, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (model->problem) PetscCall(PetscViewerASCIIPrintf(viewer, "  route: %s (%s)\n", routeNames[model->route], model->reason));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  route: not chosen before the first solve\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelReset(Model model)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemDestroy(&model->problem));
  PetscCall(VecDestroy(&model->rowScale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelDestroy(Model *model)
{
  PetscFunctionBegin;
  if (*model) PetscCall(ModelReset(*model));
  PetscCall(PetscFree(*model));
  PetscFunctionReturn(PETSC_SUCCESS);
}
