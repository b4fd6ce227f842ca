/* Chooses the heads at which a program's law is sampled, and makes a table of the samples. */
#include "dropin/stars.h"

enum { MAX_SAMPLES = 512, MAX_PER_SIDE = 128, NUM_REFINEMENTS = 3, MAX_PIECES = 8 };

static const PetscReal tolerance      = 0.02; /* of interpolating log kappa */
static const PetscReal largestLog     = 60;   /* of kappa, so that products of kappas stay in range */
static const PetscReal largestScatter = 0.5;
static const PetscReal nudgeShare     = 0.01; /* of the distance between samples */

typedef struct {
  PetscInt count;
  Sample   samples[MAX_SAMPLES + 2]; /* by rising head */
} Table;

static int CompareHeads(const void *a, const void *b)
{
  return PetscSign(((const Sample *)a)->head - ((const Sample *)b)->head);
}

/* Takes in those that succeeded of the count samples after the table's last. */
static void TableAbsorb(Table *table, PetscInt count)
{
  const Sample *fresh = table->samples + table->count;

  for (PetscInt k = 0; k < count; k++) {
    if (PetscAbsReal(fresh[k].logKappa) < largestLog) table->samples[table->count++] = fresh[k];
  }
  qsort(table->samples, (size_t)table->count, sizeof(Sample), CompareHeads);
}

/* Spaces samples ever more widely from the level toward end. Powers of the head change fast near zero, so a positive end below the
   level is approached geometrically. */
static PetscInt ProposeSide(const Survey *survey, PetscReal end, Sample samples[])
{
  const PetscReal direction = PetscSign(end - survey->level);
  PetscReal       head      = survey->level;
  PetscInt        count     = 0;

  while (count < MAX_PER_SIDE && direction * (end - head) > 0) {
    PetscReal step = (survey->width + PetscAbsReal(head - survey->level)) / 10;

    if (direction < 0 && end > 0) step = PetscMin(step, head / 8);
    head += direction * step;
    samples[count++] = (Sample){.head = head, .nudge = nudgeShare * step};
  }
  return count;
}

/* Of log kappa, between samples k and k + 1. */
static PetscReal Slope(const Table *table, PetscInt k)
{
  return (table->samples[k + 1].logKappa - table->samples[k].logKappa) / (table->samples[k + 1].head - table->samples[k].head);
}

/* Splits the intervals beside which the slope bends by more than the tolerance and the samples' own scatter. */
static PetscInt ProposeRefinement(Table *table)
{
  Sample  *fresh = table->samples + table->count;
  PetscInt count = 0;

  for (PetscInt k = 0; k + 1 < table->count; k++) {
    const Sample   *left = table->samples + k, *right = left + 1;
    const PetscReal length = right->head - left->head;
    const PetscReal before = k > 0 ? Slope(table, k - 1) : Slope(table, k),
                    after  = k + 2 < table->count ? Slope(table, k + 1) : Slope(table, k);
    const PetscReal error  = length * PetscMax(PetscAbsReal(Slope(table, k) - before), PetscAbsReal(Slope(table, k) - after)) / 8;
    const PetscReal excess = error / (tolerance + left->scatter + right->scatter);
    const PetscInt  pieces = excess > 1 ? (PetscInt)PetscMin(2 * PetscSqrtReal(excess), MAX_PIECES) : 1;
    const PetscReal step   = length / (PetscReal)pieces;

    for (PetscInt p = 1; p < pieces && table->count + count < MAX_SAMPLES; p++) {
      fresh[count++] = (Sample){.head = left->head + (PetscReal)p * step, .nudge = nudgeShare * step};
    }
  }
  return count;
}

static PetscReal MeanScatter(const Table *table)
{
  PetscReal sum = 0;

  for (PetscInt k = 0; k < table->count; k++) sum += table->samples[k].scatter;
  return table->count > 2 ? sum / (PetscReal)table->count : PETSC_MAX_REAL;
}

/* Continues the slope beyond an end, across reach or until kappa has changed by e^30. */
static Sample Extrapolate(const Sample *end, PetscReal slope, PetscReal reach)
{
  const PetscReal distance = reach / PetscMax(1, PetscAbsReal(slope * reach) / 30);

  return (Sample){.head = end->head + distance, .logKappa = end->logKappa + slope * distance};
}

static PetscErrorCode TableCreateLaw(Table *table, MPI_Comm comm, SpecFASLaw *law)
{
  const PetscInt  count   = table->count;
  Sample         *samples = table->samples;
  const PetscReal reach   = 1e3 * (samples[count - 1].head - samples[0].head);
  PetscReal       heads[MAX_SAMPLES + 2], kappas[MAX_SAMPLES + 2];

  PetscFunctionBegin;
  samples[count + 1] = Extrapolate(samples + count - 1, Slope(table, count - 2), reach);
  samples[count]     = Extrapolate(samples, Slope(table, 0), -reach);
  qsort(samples, (size_t)count + 2, sizeof(Sample), CompareHeads);
  for (PetscInt k = 0; k < count + 2; k++) {
    heads[k]  = samples[k].head;
    kappas[k] = PetscExpReal(samples[k].logKappa);
  }
  PetscCall(SpecFASLawCreate(comm, law));
  PetscCall(SpecFASLawSetLogTable(*law, count + 2, heads, kappas));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Three more samples tell the face average: upwind, a seed's own kappa holds however far its neighbors are lowered. */
static PetscErrorCode SampleWholeRange(const Survey *survey, const Stars *stars, PetscReal height, Table *table, SpecFASAverage *average)
{
  enum { LEVEL, LOWERED, RAISED, NUM_TRIALS };
  const PetscReal nudges[NUM_TRIALS] = {1e-3, -0.2, 0.2};
  Sample         *trials = table->samples + table->count, *above = trials + NUM_TRIALS;
  const PetscInt  numAbove = ProposeSide(survey, survey->highest + 4 * height, above);
  const PetscInt  numBelow = ProposeSide(survey, survey->lowest - 4 * height, above + numAbove);
  PetscReal       fall, rise;

  PetscFunctionBegin;
  for (int t = 0; t < NUM_TRIALS; t++)
    trials[t] = (Sample){.head = survey->level - 0.3 * survey->width, .nudge = nudges[t] * survey->width};
  PetscCall(StarsSample(stars, NUM_TRIALS + numAbove, numBelow, trials));
  fall     = PetscAbsReal(trials[LOWERED].logKappa - trials[LEVEL].logKappa);
  rise     = PetscAbsReal(trials[RAISED].logKappa - trials[LEVEL].logKappa);
  *average = 4 * fall < rise ? SPECFAS_AVERAGE_UPWIND : SPECFAS_AVERAGE_HARMONIC;
  for (int t = 0; t < NUM_TRIALS; t++) trials[t].logKappa = NAN;
  TableAbsorb(table, NUM_TRIALS + numAbove + numBelow);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoverLaw(const Findings *findings, const PetscReal elevation[], SampledLaw *sampled)
{
  Table     table  = {.count = 1, .samples = {{.head = findings->survey.level}}};
  PetscReal height = 0;
  Stars     stars;

  PetscFunctionBegin;
  for (PetscInt c = 0; elevation && c < findings->probe->numCells; c++) height = PetscMax(height, PetscAbsReal(elevation[c]));
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, &height));
  PetscCall(StarsCreate(findings, elevation, &stars));
  PetscCall(SampleWholeRange(&findings->survey, &stars, height, &table, &sampled->average));
  sampled->scatter = MeanScatter(&table);
  for (PetscInt round = 0; round < NUM_REFINEMENTS && sampled->scatter < largestScatter; round++) {
    const PetscInt count = ProposeRefinement(&table);

    PetscCall(StarsSample(&stars, count, 0, table.samples + table.count));
    TableAbsorb(&table, count);
  }
  PetscCall(StarsDestroy(&stars));
  sampled->law = NULL;
  if (sampled->scatter < largestScatter) PetscCall(TableCreateLaw(&table, findings->probe->comm, &sampled->law));
  PetscFunctionReturn(PETSC_SUCCESS);
}
