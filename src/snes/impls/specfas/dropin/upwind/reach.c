/* How far to probe an upwinded program, and whether it is one. */
#include "dropin/upwind/upwind.h"
#include "base/exchange.h"

static const PetscReal leastChange = 1e-4; /* of log conductance: above rounding, and the compressibility of water */
/* So many widths above a dry level a soil is saturated, and so many below it it is as good as shut. */
static const PetscReal widthsUp = 50, widthsDown = 20;
enum { MAX_TRIES = 6, NUM_BISECTIONS = 5 };

/* The typical change of log conductance among the cells in which it changes; 0 if hardly any does. */
static PetscErrorCode CompareResponses(const Probe *probe, const PetscReal before[], const PetscReal after[], PetscReal *change)
{
  enum { CONDUCTING, CHANGING, LOG_CHANGE, NUM_SUMS };
  PetscReal sums[NUM_SUMS] = {0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (!IsPositive(before[c]) || !IsPositive(after[c])) continue;
    const PetscReal size = PetscAbsReal(PetscLogReal(after[c]) - PetscLogReal(before[c]));

    sums[CONDUCTING]++;
    sums[CHANGING] += size > leastChange;
    if (size > leastChange) sums[LOG_CHANGE] += PetscLogReal(size);
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_SUMS, sums));
  *change = sums[CHANGING] > 0.01 * sums[CONDUCTING] ? PetscExpReal(sums[LOG_CHANGE] / sums[CHANGING]) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conducts(Probe *probe, PetscReal level, PetscReal response[], PetscBool *conducts)
{
  PetscFunctionBegin;
  ProbeSetLevel(probe, level);
  PetscCall(ProbeResponse(probe, NULL, response));
  *conducts = PETSC_FALSE;
  for (PetscInt c = 0; c < probe->numCells && !*conducts; c++) *conducts = IsPositive(response[c]);
  PetscCall(AnyRank(probe->comm, conducts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Programs shut the faces of very dry cells. The level then rises until they conduct, and comes back toward where they begin to. */
static PetscErrorCode FindConduction(Probe *probe, PetscReal highest, PetscReal scale, PetscReal *level, PetscReal response[],
                                     PetscReal work[])
{
  PetscReal shut     = *level;
  PetscBool conducts = PETSC_FALSE;

  PetscFunctionBegin;
  PetscCall(Conducts(probe, *level, response, &conducts));
  for (PetscInt attempt = 0; attempt < MAX_TRIES && !conducts; attempt++) {
    shut = *level;
    *level += PetscMin(ldexp(scale, (int)attempt - 1), (highest - *level) / 2);
    PetscCall(Conducts(probe, *level, response, &conducts));
  }
  for (PetscInt attempt = 0; attempt < NUM_BISECTIONS && conducts && shut < *level; attempt++) {
    const PetscReal middle = (shut + *level) / 2;
    PetscBool       isOpen = PETSC_FALSE;

    PetscCall(Conducts(probe, middle, work, &isOpen));
    *(isOpen ? level : &shut) = middle;
    if (isOpen) PetscCall(PetscArraycpy(response, work, probe->numCells));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the survey's width just above its level, or leaves it 0. */
static PetscErrorCode MeasureWidth(Probe *probe, const Span *span, PetscReal highest, Survey *survey)
{
  const PetscReal size = PetscMax(PetscAbsReal(survey->level), span->startHigh - survey->level), scale = size > 0 ? size : 1;
  PetscReal       step = PetscMin(1e-3 * scale, (highest - survey->level) / 20), change = 0, *reference, *response;

  PetscFunctionBegin;
  if (!(step > 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(probe->numCells, &reference, probe->numCells, &response));
  ProbeNudgeHalf(probe, step / 10);
  PetscCall(FindConduction(probe, highest, scale, &survey->level, reference, response));
  const PetscReal room = (highest - survey->level) / 2;

  for (PetscInt attempt = 0; attempt < MAX_TRIES; attempt++) {
    ProbeSetLevel(probe, survey->level + step);
    PetscCall(ProbeResponse(probe, NULL, response));
    PetscCall(CompareResponses(probe, reference, response, &change));
    if (change > 0) survey->width = step / change;
    if (change <= 1 && (survey->width > 0 || step >= room)) break;
    step = change > 1 ? step / 30 : PetscMin(100 * step, room);
  }
  PetscCall(PetscFree2(reference, response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What leaves a cell above its neighbors is linear in their heads only if its own kappa carries it. */
static PetscErrorCode FindUpwinding(Probe *probe, const Survey *survey, PetscBool *upwinds)
{
  const PetscReal range = survey->highest - survey->lowest, shares[3] = {0, 0.01, 0.5};
  PetscReal      *residuals[3], counts[2]                             = {0, 0};

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(probe->numCells, &residuals[0], probe->numCells, &residuals[1], probe->numCells, &residuals[2]));
  ProbeNudgeHalf(probe, 1);
  for (int k = 0; k < 3; k++) {
    for (PetscInt c = 0; c < probe->numCells; c++)
      probe->state[c] = probe->nudge[c] != 0 ? survey->lowest + shares[k] * range : survey->highest;
    PetscCall(ProbeResidual(probe, residuals[k]));
  }
  for (PetscInt c = 0; c < probe->numCells; c++) {
    const PetscReal near = (residuals[1][c] - residuals[0][c]) / shares[1], far = (residuals[2][c] - residuals[0][c]) / shares[2];

    if (probe->nudge[c] != 0 || PetscAbsReal(far) <= PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(residuals[0][c])) continue;
    counts[0]++;
    counts[1] += PetscAbsReal(near - far) < 0.02 * PetscAbsReal(far);
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, 2, counts));
  PetscCall(PetscFree3(residuals[0], residuals[1], residuals[2]));
  *upwinds = (PetscBool)(counts[1] > 0.98 * counts[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a dry state Newton's step is many decades too long, and may even go the wrong way. So its lower end counts only if it was taken
   whole, or if the start is saturated. */
PetscErrorCode SurveyUpwinding(Probe *probe, const Span *span, Survey *survey)
{
  const PetscReal size    = SpanStartSize(span);
  PetscReal       highest = span->firstLength < 1e-3 ? PetscMax(span->highest, 2 * span->startLow - span->lowest) : span->highest;

  PetscFunctionBegin;
  /* Where nothing conducts, Newton's method has no step. */
  if (span->lowest == span->startLow && span->highest == span->startHigh) highest += size > 0 ? 2 * size : 1;
  *survey = (Survey){.level = span->startLow};
  if (span->firstLength < 1) PetscCall(MeasureWidth(probe, span, highest, survey));
  if (survey->width == 0) survey->level = span->lowest;
  if (survey->width == 0) PetscCall(MeasureWidth(probe, span, highest, survey));
  if (survey->width == 0) PetscFunctionReturn(PETSC_SUCCESS);
  survey->lowest  = PetscClipInterval(survey->level - widthsDown * survey->width, span->lowest, span->startLow);
  survey->highest = PetscClipInterval(survey->level + widthsUp * survey->width, span->startHigh, highest);
  survey->width   = PetscMin(survey->width, (survey->highest - survey->level) / 2);
  PetscCall(FindUpwinding(probe, survey, &survey->found));
  PetscCall(PetscInfo(probe->snes, "Between %g and %g kappa has the width %g, and is %supwinded\n", (double)survey->lowest,
                      (double)survey->highest, (double)survey->width, survey->found ? "" : "not "));
  PetscFunctionReturn(PETSC_SUCCESS);
}
