#include "dropin/survey.h"

static const PetscReal leastChange = 1e-4; /* of log conductance, well above rounding */
static const PetscReal steepChange = 3;    /* of log conductance */
static const PetscReal leastShare  = 0.25; /* of the cells that conduct */

typedef struct {
  PetscReal minimum, maximum, mean;
  PetscReal scale; /* 0 for a start of zeros, which says nothing of the units */
} Start;

static PetscErrorCode MeasureStart(const Probe *probe, Start *start)
{
  PetscInt size;

  PetscFunctionBegin;
  PetscCall(VecGetSize(probe->x, &size));
  PetscCall(VecMin(probe->x, NULL, &start->minimum));
  PetscCall(VecMax(probe->x, NULL, &start->maximum));
  PetscCall(VecSum(probe->x, &start->mean));
  start->mean  = PetscClipInterval(start->mean / (PetscReal)PetscMax(size, 1), start->minimum, start->maximum);
  start->scale = size ? PetscMax(PetscAbsReal(start->mean), start->maximum - start->minimum) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By own cell: the response and the nudged residual at the survey's level, and the response a step away. */
typedef struct {
  PetscReal *reference, *nudged, *response;
  PetscBool  hasReference, conducts;
} Responses;

static PetscErrorCode Conducts(const Probe *probe, const PetscReal response[], PetscBool *conducts)
{
  PetscReal counts[2] = {0, (PetscReal)probe->numCells};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) counts[0] += IsPositive(response[c]);
  PetscCall(ProbeReduce(probe, MPI_SUM, 2, counts));
  /* Half the cells are nudged, and small grids are mostly boundary. */
  *conducts = (PetscBool)(counts[0] > 0.05 * counts[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the nudged residual is as at the survey's level, so is the response, and the second residual is saved. */
static PetscErrorCode RespondAt(Probe *probe, PetscReal level, Responses *responses)
{
  PetscReal counts[2] = {0, 0};

  PetscFunctionBegin;
  ProbeSetLevel(probe, level);
  PetscCall(ProbeBeginResponse(probe, NULL));
  for (PetscInt c = 0; responses->hasReference && c < probe->numCells; c++) {
    if (!IsPositive(responses->reference[c])) continue;
    counts[0]++;
    counts[1] += !(PetscAbsReal(probe->nudgedResidual[c] - responses->nudged[c]) < leastChange * responses->reference[c]);
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, 2, counts));
  if (counts[1] < leastShare * counts[0]) PetscCall(PetscArraycpy(responses->response, responses->reference, probe->numCells));
  else PetscCall(ProbeEndResponse(probe, NULL, responses->response));
  PetscCall(Conducts(probe, responses->response, &responses->conducts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the last response the reference. */
static PetscErrorCode Adopt(const Probe *probe, Responses *responses)
{
  PetscFunctionBegin;
  responses->hasReference = responses->conducts;
  PetscCall(PetscArraycpy(responses->reference, responses->response, probe->numCells));
  PetscCall(PetscArraycpy(responses->nudged, probe->nudgedResidual, probe->numCells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The typical change of log conductance; 0 unless enough cells change. */
static PetscErrorCode CompareResponses(const Probe *probe, const PetscReal before[], const PetscReal after[], PetscReal *change)
{
  enum { CONDUCTING, CHANGING, RISING, LOG_CHANGE, NUM_SUMS };
  PetscReal sums[NUM_SUMS] = {0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    PetscReal ratio;

    if (!IsPositive(before[c]) || !IsPositive(after[c])) continue;
    sums[CONDUCTING]++;
    ratio = after[c] / before[c];
    if (!IsPositive(ratio) || PetscAbsReal(ratio - 1) < leastChange) continue;
    sums[CHANGING]++;
    sums[RISING] += ratio > 1;
    sums[LOG_CHANGE] += PetscLogReal(PetscAbsReal(PetscLogReal(ratio)));
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_SUMS, sums));
  *change = sums[CHANGING] > leastShare * sums[CONDUCTING] ? PetscExpReal(sums[LOG_CHANGE] / sums[CHANGING]) : 0;
  if (2 * sums[RISING] < sums[CHANGING]) *change = -*change;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Measures the width over a step from the survey's level; leaves it if nothing changes. */
static PetscErrorCode MeasureWidth(Probe *probe, PetscReal step, Responses *responses, Survey *survey, PetscReal *change)
{
  PetscFunctionBegin;
  *change = 0;
  PetscCall(RespondAt(probe, survey->level + step, responses));
  if (responses->conducts && responses->hasReference) PetscCall(CompareResponses(probe, responses->reference, responses->response, change));
  if (*change == 0) PetscFunctionReturn(PETSC_SUCCESS);
  survey->found = PETSC_TRUE;
  survey->width = PetscAbsReal(step / *change);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where kappa vanishes, cells conduct not at all, or only through the nudge, so that even a short step changes much. From such a
   level the survey moves on by the step. */
static PetscErrorCode TryStep(Probe *probe, PetscReal step, Responses *responses, Survey *survey)
{
  PetscReal change = 0;
  PetscBool vanishes;

  PetscFunctionBegin;
  PetscCall(MeasureWidth(probe, step, responses, survey, &change));
  vanishes = (PetscBool)(responses->conducts && !responses->hasReference);
  if (change > steepChange) {
    PetscCall(MeasureWidth(probe, step / 50, responses, survey, &change));
    vanishes = (PetscBool)(change > 1);
    if (vanishes) PetscCall(RespondAt(probe, survey->level + step, responses));
  }
  if (!vanishes) PetscFunctionReturn(PETSC_SUCCESS);
  survey->level += step;
  PetscCall(Adopt(probe, responses));
  PetscCall(MeasureWidth(probe, step / 4, responses, survey, &change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solution's range is unknown. The start's range hints at it, and so does the step that would balance one cell. */
static PetscErrorCode ChooseRange(const Probe *probe, const Start *start, PetscReal nudge, const PetscReal response[], Survey *survey)
{
  PetscReal jump = 0, reach;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (IsPositive(response[c])) jump = PetscMax(jump, nudge * PetscAbsReal(probe->startResidual[c]) / response[c]);
  }
  PetscCall(ProbeReduce(probe, MPI_MAX, 1, &jump));
  if (start->minimum > 0) survey->width = PetscMin(survey->width, survey->level);
  reach           = PetscClipInterval(2 * jump, 100 * survey->width, 1e4 * survey->width) + 2 * (start->maximum - start->minimum);
  survey->highest = survey->level + reach;
  survey->lowest  = survey->level - reach;
  if (start->minimum > 0) survey->lowest = PetscMax(survey->lowest, 0.01 * start->minimum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurveyProgram(Probe *probe, Survey *survey)
{
  Start     start;
  PetscReal scale, nudge;
  Responses responses = {0};

  PetscFunctionBegin;
  PetscCall(MeasureStart(probe, &start));
  /* Every route reads the Jacobian at a constant start, and now it needs no residual before it. */
  if (start.minimum == start.maximum) PetscCall(ProbeJacobianAtStart(probe));
  scale   = start.scale > 0 ? start.scale : 1;
  nudge   = 1e-3 * scale;
  *survey = (Survey){.level = start.mean};
  PetscCall(PetscMalloc3(probe->numCells, &responses.reference, probe->numCells, &responses.nudged, probe->numCells, &responses.response));
  ProbeNudgeHalf(probe, nudge);
  PetscCall(RespondAt(probe, survey->level, &responses));
  PetscCall(Adopt(probe, &responses));
  PetscCall(TryStep(probe, scale / 2, &responses, survey));
  /* The start may be saturated. And where it gives no scale, the law may be much wider than 1, or so narrow that kappa is lost. */
  if (!survey->found) PetscCall(TryStep(probe, -(start.minimum > 0 ? start.mean : scale) / 2, &responses, survey));
  if (!survey->found && start.scale == 0) PetscCall(TryStep(probe, responses.conducts ? 5e3 : -5e-3, &responses, survey));
  if (survey->found) PetscCall(ChooseRange(probe, &start, nudge, responses.reference, survey));
  PetscCall(PetscFree3(responses.reference, responses.nudged, responses.response));
  PetscFunctionReturn(PETSC_SUCCESS);
}
