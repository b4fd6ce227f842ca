#include "dropin/model.h"
#include "dropin/admit.h"
#include "dropin/recovery.h"

static const char *const routeNames[] = {"described", "modeled", "recovered", "algebraic"};

PetscErrorCode ModelCreate(Model *model)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelSetFromOptions(Model model, SNES snes, CompatOptionItems PetscOptionsObject)
{
  const char *prefix;
  char        lawPrefix[PETSC_MAX_OPTION_NAME];

  PetscFunctionBegin;
  PetscCall(SNESGetOptionsPrefix(snes, &prefix));
  PetscCall(PetscSNPrintf(lawPrefix, sizeof(lawPrefix), "%ssnes_specfas_", prefix ? prefix : ""));
  if (!model->namedLaw) PetscCall(SpecFASLawCreate(PetscObjectComm((PetscObject)snes), &model->namedLaw));
  PetscCall(PetscObjectSetOptions((PetscObject)model->namedLaw, PetscOptionsObject->options));
  PetscCall(SpecFASLawSetOptionsPrefix(model->namedLaw, lawPrefix));
  PetscCall(SpecFASLawSetFromOptions(model->namedLaw));
  PetscCall(PetscOptionsHasName(PetscOptionsObject->options, lawPrefix, "-kappa_type", &model->namesLaw));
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

PetscErrorCode ModelBeginSolve(Model model, SNES snes)
{
  PetscBool described = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(ModelTakeDescription(model, snes, &described));
  model->isInvestigated = PETSC_FALSE;
  model->span           = (Span){0};
  if (!described && model->problem && !model->recovery) PetscCall(ModelReset(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelObserve(Model model, SNES snes, Vec x, Vec F)
{
  PetscFunctionBegin;
  if (model->recovery && model->problem) PetscCall(RecoveryObserve(model, snes, x, F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelInvestigate(Model model, SNES snes, Vec x, Vec F, PetscInt *linearizations, PetscBool *improved)
{
  PetscFunctionBegin;
  *improved = PETSC_FALSE;
  if (model->isInvestigated || (model->problem && !model->recovery)) PetscFunctionReturn(PETSC_SUCCESS);
  model->isInvestigated = PETSC_TRUE;
  PetscCall(RecoveryUpdate(model, snes, x, F, linearizations, improved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelCover(Model model, SNES snes, Vec x, Vec F, Vec solution, PetscInt *linearizations, PetscBool *improved)
{
  PetscReal lowest;

  PetscFunctionBegin;
  PetscCall(VecMin(solution, NULL, &lowest));
  PetscCall(RecoveryWiden(model, lowest, improved));
  if (*improved) PetscCall(RecoveryUpdate(model, snes, x, F, linearizations, improved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelSettleFixedCells(Model model, Vec x, Vec F, PetscBool *moved)
{
  PetscReal distance = 0;
  Vec       step;

  PetscFunctionBegin;
  /* Without a coarse start, the jump that this leaves is worse than Newton's first step, which spreads it. */
  if (model->route == ROUTE_RECOVERED) {
    PetscCall(VecDuplicate(x, &step));
    PetscCall(VecPointwiseMult(step, model->fixedScale, F));
    PetscCall(VecNorm(step, NORM_INFINITY, &distance));
    if (distance > 0) PetscCall(VecAXPY(x, -1, step));
    PetscCall(VecDestroy(&step));
  }
  *moved = (PetscBool)(distance > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelLinearize(Model model, Vec x, Slopes slopes, PetscReal kappaFloor, Mat *matrix)
{
  PetscScalar *factors;
  PetscInt     count;
  Vec          unscale;

  PetscFunctionBegin;
  if (!model->matrix) PetscCall(SpecFASProblemCreateMatrix(model->problem, &model->matrix));
  PetscCall(ProblemLinearize(model->problem, x, slopes, kappaFloor, model->matrix));
  *matrix = model->matrix;
  if (!model->rowScale) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(x, &unscale));
  PetscCall(VecWAXPY(unscale, 1, model->rowScale, model->fixedScale));
  PetscCall(VecGetLocalSize(unscale, &count));
  PetscCall(VecGetArray(unscale, &factors));
  for (PetscInt c = 0; c < count; c++) factors[c] = factors[c] != 0 ? 1 / factors[c] : 1;
  PetscCall(VecRestoreArray(unscale, &factors));
  PetscCall(MatDiagonalScale(model->matrix, unscale, NULL));
  PetscCall(VecDestroy(&unscale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelView(Model model, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (model->problem) PetscCall(PetscViewerASCIIPrintf(viewer, "  route: %s (%s)\n", routeNames[model->route], model->reason));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "  route: algebraic (no solve has been hard enough to look for a law)\n"));
  if (model->recovery) PetscCall(RecoveryView(model->recovery, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelReset(Model model)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemDestroy(&model->problem));
  PetscCall(VecDestroy(&model->rowScale));
  PetscCall(VecDestroy(&model->fixedScale));
  PetscCall(MatDestroy(&model->matrix));
  PetscCall(RecoveryDestroy(&model->recovery));
  model->hasUnknownLaw = model->isComplete = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ModelDestroy(Model *model)
{
  PetscFunctionBegin;
  if (!*model) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ModelReset(*model));
  PetscCall(SpecFASLawDestroy(&(*model)->namedLaw));
  PetscCall(PetscFree(*model));
  PetscFunctionReturn(PETSC_SUCCESS);
}
