#include "dropin/recovery.h"
#include "dropin/signs.h"
#include "dropin/upwind/upwind.h"

static const PetscReal leastAgreement = 0.7;
static const PetscReal sharedScatter  = 0.02; /* up to here the cells plainly share one law */

struct _n_Recovery {
  Survey     survey;
  LinearTerm cellTerm;
  Materials  materials; /* or NULL */
  PetscInt   numSolves, numResiduals, numJacobians;
};

/* Inside TS these rows may change with the time step. */
static PetscErrorCode ReadFixedRows(Model model, const Probe *probe)
{
  const PetscScalar *rowScale;
  PetscScalar       *scale;
  Mat                matrix;

  PetscFunctionBegin;
  PetscCall(SNESGetJacobian(probe->snes, NULL, &matrix, NULL, NULL));
  if (!model->fixedScale) PetscCall(VecDuplicate(probe->x, &model->fixedScale));
  PetscCall(MatGetDiagonal(matrix, model->fixedScale));
  PetscCall(VecGetArrayRead(model->rowScale, &rowScale));
  PetscCall(VecGetArray(model->fixedScale, &scale));
  for (PetscInt c = 0; c < probe->numCells; c++) scale[c] = rowScale[c] == 0 && IsPositive(PetscAbsReal(scale[c])) ? 1 / scale[c] : 0;
  PetscCall(VecRestoreArray(model->fixedScale, &scale));
  PetscCall(VecRestoreArrayRead(model->rowScale, &rowScale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the Jacobian that the SNES holds. */
static PetscErrorCode ReadRows(Model model, Findings *findings)
{
  PetscScalar *scale;
  Mat          matrix;

  PetscFunctionBegin;
  PetscCall(SNESGetJacobian(findings->probe->snes, NULL, &matrix, NULL, NULL));
  PetscCall(CouplingsDestroy(&findings->couplings));
  PetscCall(CouplingsRead(matrix, &findings->couplings));
  PetscCall(CouplingsBalanceRows(&findings->couplings));
  if (!model->rowScale) PetscCall(VecDuplicate(findings->probe->x, &model->rowScale));
  PetscCall(VecGetArrayWrite(model->rowScale, &scale));
  PetscCall(PetscArraycpy(scale, findings->couplings.scale, findings->probe->numCells));
  PetscCall(VecRestoreArrayWrite(model->rowScale, &scale));
  PetscCall(ReadFixedRows(model, findings->probe));
  PetscCall(LinearTermDestroy(&model->recovery->cellTerm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadJacobian(Model model, Findings *findings, PetscBool isLinear)
{
  PetscFunctionBegin;
  PetscCall(ReadRows(model, findings));
  PetscCall(SplitDiagonal(findings, model->rowScale, isLinear, &model->recovery->cellTerm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiscardProblem(Model model)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemDestroy(&model->problem));
  PetscCall(MatDestroy(&model->matrix));
  PetscCall(MaterialsDestroy(&model->recovery->materials));
  model->isComplete = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildProblem(Model model, Findings *findings)
{
  Boundary boundary;

  PetscFunctionBegin;
  PetscCall(DiscardProblem(model));
  PetscCall(RecoverBoundary(findings, &model->recovery->cellTerm, &boundary));
  PetscCall(SurrogateCreate(findings, PETSC_FALSE, &boundary, &model->problem));
  PetscCall(BoundaryDestroy(&boundary));
  PetscCall(LinearTermAttach(&model->recovery->cellTerm, model->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the recovered route if the problem reproduces the program. It has taken over the findings' elevation. */
static PetscErrorCode Check(Model model, Findings *findings, const char fluxes[], const char law[])
{
  const char *gravity   = !findings->elevation ? "" : findings->unknownIsHead ? " in the pressure head" : " in the total head";
  PetscReal   agreement = 0;

  PetscFunctionBegin;
  PetscCall(SurrogateCheck(findings->probe, &findings->survey, model->problem, model->rowScale, &agreement));
  if (agreement >= leastAgreement) model->route = ROUTE_RECOVERED;
  PetscCall(PetscSNPrintf(model->reason, sizeof(model->reason), "%s fluxes%s with %s match the residual in %s%d%% of the cells", fluxes,
                          gravity, law, agreement >= leastAgreement ? "" : "only ", (int)(100 * agreement)));
  PetscCall(PetscInfo(findings->probe->snes, "%s\n", model->reason));
  PetscCall(PetscFree(findings->elevation));
  findings->unknownIsHead = PETSC_FALSE;
  findings->datum         = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryLaw(Model model, Findings *findings, const char law[])
{
  PetscFunctionBegin;
  if (!findings->elevation) PetscCall(RecoverGravity(findings));
  PetscCall(BuildProblem(model, findings));
  PetscCall(Check(model, findings, "two-point", law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryUpwindFluxes(Model model, Findings *findings)
{
  PetscBool hasStorage = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(JacobianHasStorage(findings->probe->snes, &hasStorage));
  if (!hasStorage) PetscCall(SurveyUpwinding(findings->probe, &model->span, &findings->survey));
  if (!findings->survey.found) PetscFunctionReturn(PETSC_SUCCESS);
  ProbeSetLevel(findings->probe, findings->survey.highest);
  PetscCall(ProbeJacobian(findings->probe));
  PetscCall(ReadRows(model, findings));
  PetscCall(FindLeaks(findings, model->rowScale));
  PetscCall(RecoverUpwindProblem(findings, &model->recovery->materials, &model->problem));
  PetscCall(Check(model, findings, "upwind", "a sampled law for each material"));
  model->isComplete = (PetscBool)(model->route == ROUTE_RECOVERED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells that seem to have laws of their own may share one in the head u - elevation. */
static PetscErrorCode SampleLaw(Findings *findings)
{
  SampledLaw plain = {0}, shifted = {0};
  PetscBool  isShifted;

  PetscFunctionBegin;
  PetscCall(RecoverLaw(findings, NULL, &plain));
  if (plain.scatter > sharedScatter) PetscCall(RecoverElevation(findings, &findings->elevation));
  if (findings->elevation) PetscCall(RecoverLaw(findings, findings->elevation, &shifted));
  isShifted         = (PetscBool)(shifted.law && shifted.scatter < 0.5 * plain.scatter);
  findings->law     = isShifted ? shifted.law : plain.law;
  findings->average = isShifted ? shifted.average : plain.average;
  PetscCall(SpecFASLawDestroy(isShifted ? &plain.law : &shifted.law));
  if (!isShifted) PetscCall(PetscFree(findings->elevation));
  PetscCall(PetscInfo(findings->probe->snes, "Cells scatter by %g about one law, and by %g with elevation\n", (double)plain.scatter,
                      (double)shifted.scatter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryTwoPointFluxes(Model model, Findings *findings)
{
  Probe *probe = findings->probe;

  PetscFunctionBegin;
  ProbeSetLevel(probe, findings->survey.level);
  PetscCall(ProbeJacobian(probe));
  PetscCall(ReadJacobian(model, findings, PETSC_FALSE));
  if (model->namesLaw) {
    findings->law = model->namedLaw;
    PetscCall(TryLaw(model, findings, "the named law"));
    findings->law = NULL;
    if (model->route == ROUTE_RECOVERED) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(SampleLaw(findings));
  if (findings->law) PetscCall(TryLaw(model, findings, "a sampled law"));
  else PetscCall(PetscStrncpy(model->reason, "the cells' conductances follow no common law", sizeof(model->reason)));
  if (model->namesLaw) PetscCall(PetscStrlcat(model->reason, "; the named law does not fit", sizeof(model->reason)));
  PetscCall(SpecFASLawDestroy(&findings->law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Around the present state. If that is too wild to show a law, the one that was seen near the start stands. */
static PetscErrorCode SurveyAgain(Findings *findings)
{
  Survey nearStart = findings->survey;

  PetscFunctionBegin;
  nearStart.found = (PetscBool)(nearStart.width > 0);
  PetscCall(SurveyProgram(findings->probe, &findings->survey));
  if (!findings->survey.found) findings->survey = nearStart;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recover(Model model, Probe *probe)
{
  Findings       findings = {.probe = probe};
  SpecFASLawType type     = SPECFAS_LAW_FUNCTION;

  PetscFunctionBegin;
  PetscCall(DiscardProblem(model));
  model->route = ROUTE_ALGEBRAIC;
  if (model->namesLaw) PetscCall(SpecFASLawGetType(model->namedLaw, &type));
  PetscCall(PetscStrncpy(
      model->reason, type == SPECFAS_LAW_CONSTANT ? "the named law is constant" : "conductance does not depend on the value of the unknown",
      sizeof(model->reason)));
  PetscCall(PetscMalloc1(probe->numCells, &findings.leak));
  if (!model->namesLaw && model->span.numSteps) PetscCall(TryUpwindFluxes(model, &findings));
  if (type != SPECFAS_LAW_CONSTANT && !model->isComplete) PetscCall(SurveyAgain(&findings));
  if (findings.survey.found && !model->isComplete) PetscCall(TryTwoPointFluxes(model, &findings));
  model->recovery->survey = findings.survey;
  model->hasUnknownLaw    = (PetscBool)(findings.survey.found && model->route == ROUTE_ALGEBRAIC);
  if (model->route == ROUTE_ALGEBRAIC) {
    PetscCall(ProbeJacobianAtStart(probe));
    PetscCall(ReadJacobian(model, &findings, PETSC_TRUE));
    PetscCall(BuildProblem(model, &findings));
  }
  PetscCall(CouplingsDestroy(&findings.couplings));
  PetscCall(PetscFree(findings.leak));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A program may change its parameters between solves. Checks at hard solves 2, 4, 8 and so on find that out for next to nothing. */
static PetscErrorCode IsStale(Model model, Probe *probe, PetscBool *stale)
{
  const PetscInt solve     = model->recovery->numSolves;
  PetscReal      agreement = 1;

  PetscFunctionBegin;
  if (solve > 1 && (solve & (solve - 1)) == 0 && model->problem && model->route == ROUTE_RECOVERED) {
    PetscCall(SurrogateCheck(probe, &model->recovery->survey, model->problem, model->rowScale, &agreement));
  }
  *stale = (PetscBool)(!model->problem || agreement < leastAgreement);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Storage changes with the time step and the state. A program that lags its Jacobian has said that this does not matter. */
static PetscErrorCode RefreshCellTerm(Model model, Probe *probe)
{
  LinearTerm *cellTerm = &model->recovery->cellTerm;
  PetscInt    lag;

  PetscFunctionBegin;
  PetscCall(SNESGetLagJacobian(probe->snes, &lag));
  if (!cellTerm->isPresent || lag != 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProbeJacobianAtStart(probe));
  PetscCall(ReadFixedRows(model, probe));
  PetscCall(LinearTermRefresh(cellTerm, probe, model->rowScale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoveryUpdate(Model model, SNES snes, Vec x, Vec F, PetscInt *linearizations, PetscBool *isNew)
{
  Probe     probe;
  PetscBool stale = PETSC_TRUE;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RECOVER));
  if (!model->recovery) PetscCall(PetscNew(&model->recovery));
  model->recovery->numSolves++;
  PetscCall(ProbeBegin(snes, x, F, &probe));
  PetscCall(IsStale(model, &probe, &stale));
  if (stale) PetscCall(Recover(model, &probe));
  if (stale && model->route == ROUTE_RECOVERED) PetscCall(RefreshCellTerm(model, &probe));
  PetscCall(ProbeEnd(&probe));
  if (stale) {
    model->recovery->numResiduals = probe.numResiduals;
    model->recovery->numJacobians = probe.numJacobians;
  }
  *isNew = stale;
  *linearizations += probe.numJacobians;
  PetscCall(EventEnd(EVENT_RECOVER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A model that lacks a boundary may drain without end. */
PetscErrorCode RecoveryWiden(Model model, PetscReal lowest, PetscBool *widened)
{
  const Survey survey = model->recovery->survey;

  PetscFunctionBegin;
  *widened = (PetscBool)(lowest < survey.lowest - 0.1 * survey.width);
  if (!*widened) PetscFunctionReturn(PETSC_SUCCESS);
  model->span.lowest = model->span.startLow = PetscMax(lowest, 2 * survey.lowest - survey.highest) - survey.width;
  PetscCall(DiscardProblem(model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoveryObserve(Model model, SNES snes, Vec x, Vec F)
{
  Probe probe;

  PetscFunctionBegin;
  if (!model->recovery->cellTerm.isPresent) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProbeBegin(snes, x, F, &probe));
  PetscCall(ReadFixedRows(model, &probe));
  PetscCall(LinearTermRefresh(&model->recovery->cellTerm, &probe, model->rowScale));
  PetscCall(ProbeEnd(&probe));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoveryView(Recovery recovery, PetscViewer viewer)
{
  return PetscViewerASCIIPrintf(viewer, "  evaluations to choose it: residual %" PetscInt_FMT ", Jacobian %" PetscInt_FMT "\n",
                                recovery->numResiduals, recovery->numJacobians);
}

PetscErrorCode RecoveryDestroy(Recovery *recovery)
{
  PetscFunctionBegin;
  if (!*recovery) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LinearTermDestroy(&(*recovery)->cellTerm));
  PetscCall(MaterialsDestroy(&(*recovery)->materials));
  PetscCall(PetscFree(*recovery));
  PetscFunctionReturn(PETSC_SUCCESS);
}
