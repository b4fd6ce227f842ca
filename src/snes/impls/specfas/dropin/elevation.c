/* If conductance is K0 kappa(u - z), then m = log(conductance at a dry level / conductance at a wet level) is free of K0 and a
   function of z alone. Its derivative dm/dz = -(slope of log conductance at the dry level - that at the wet level) can be measured
   in each cell too. So z is the integral of 1 / (dm/dz) over m, whatever the law. */
#include "dropin/findings.h"

enum { NUM_BINS = 512, MAX_TRIES = 6 };

/* By own cell, at one level: log conductance and its slope; NaN where they are not measured. */
typedef struct {
  PetscReal *value, *slope;
} Reading;

/* Leaves unnudged a maximal set of cells of which no two touch. These feel all their faces, and every other cell touches one. */
static void NudgeAroundIndependentCells(const Findings *findings)
{
  const Couplings *couplings = &findings->couplings;
  PetscReal       *nudge     = findings->probe->nudge;

  for (PetscInt c = 0; c < couplings->numCells; c++) nudge[c] = 0;
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (nudge[c] != 0 || couplings->scale[c] == 0) continue;
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
      if (couplings->neighbor[e] < couplings->numCells) nudge[couplings->neighbor[e]] = 0.01 * findings->survey.width;
    }
  }
}

static PetscErrorCode Read(const Findings *findings, PetscReal level, Reading *reading)
{
  const PetscReal step  = 0.05 * findings->survey.width;
  Probe          *probe = findings->probe;

  PetscFunctionBegin;
  ProbeSetLevel(probe, level);
  PetscCall(ProbeResponse(probe, NULL, reading->value));
  ProbeSetLevel(probe, level + step);
  PetscCall(ProbeResponse(probe, NULL, reading->slope));
  for (PetscInt c = 0; c < probe->numCells; c++) {
    const PetscBool measured = (PetscBool)(IsPositive(reading->value[c]) && IsPositive(reading->slope[c]));
    const PetscReal below = measured ? PetscLogReal(reading->value[c]) : NAN, above = measured ? PetscLogReal(reading->slope[c]) : NAN;

    reading->value[c] = (below + above) / 2;
    reading->slope[c] = (above - below) / step;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* dry is unsaturated, and wet (if given) is near saturation or beyond. Then m falls as z rises. */
static PetscBool CellIsBracketed(const Findings *findings, const Reading *dry, const Reading *wet, PetscInt c)
{
  return (PetscBool)(dry->slope[c] * findings->survey.width > 1e-3 && (!wet || wet->slope[c] < 0.5 * dry->slope[c]));
}

/* Moves a level away from the survey's until it brackets nearly every cell. */
static PetscErrorCode FindLevel(const Findings *findings, PetscReal distance, Reading *dry, Reading *wet, PetscBool *found)
{
  const Survey *survey  = &findings->survey;
  Reading      *reading = wet ? wet : dry;

  PetscFunctionBegin;
  *found = PETSC_FALSE;
  for (PetscInt attempt = 0; attempt < MAX_TRIES && !*found; attempt++) {
    const PetscReal wanted    = survey->level + distance * PetscPowRealInt(4, attempt);
    const PetscReal level     = survey->lowest > 0 ? PetscMax(wanted, survey->lowest) : wanted;
    PetscReal       counts[2] = {0, 0};

    PetscCall(Read(findings, level, reading));
    for (PetscInt c = 0; c < findings->probe->numCells; c++) {
      counts[0] += IsFinite(dry->slope[c] + reading->slope[c]);
      counts[1] += CellIsBracketed(findings, dry, wet, c);
    }
    PetscCall(ProbeReduce(findings->probe, MPI_SUM, 2, counts));
    *found = (PetscBool)(counts[0] > 0 && counts[1] >= 0.99 * counts[0]);
    if (counts[0] == 0 || level != wanted) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sums over the cells in equal ranges of m, then means; and the integral at the mean. */
typedef struct {
  PetscReal lowest, width;
  PetscReal count[NUM_BINS], m[NUM_BINS], rate[NUM_BINS], z[NUM_BINS];
} Bins;

static PetscInt BinOf(const Bins *bins, PetscReal m)
{
  return PetscMin((PetscInt)((m - bins->lowest) / bins->width), NUM_BINS - 1);
}

/* rate is dz/dm. */
static PetscErrorCode Integrate(const Probe *probe, const PetscReal m[], const PetscReal rate[], Bins *bins)
{
  PetscReal extremes[2] = {PETSC_MAX_REAL, PETSC_MAX_REAL};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (!IsFinite(m[c])) continue;
    extremes[0] = PetscMin(extremes[0], m[c]);
    extremes[1] = PetscMin(extremes[1], -m[c]);
  }
  PetscCall(ProbeReduce(probe, MPI_MIN, 2, extremes));
  *bins = (Bins){.lowest = extremes[0], .width = PetscMax(-extremes[1] - extremes[0], PETSC_SMALL) / NUM_BINS};
  for (PetscInt c = 0; c < probe->numCells; c++) {
    if (!IsFinite(m[c])) continue;
    bins->count[BinOf(bins, m[c])]++;
    bins->m[BinOf(bins, m[c])] += m[c];
    bins->rate[BinOf(bins, m[c])] += rate[c];
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_BINS, bins->count));
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_BINS, bins->m));
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_BINS, bins->rate));
  for (PetscInt b = 0, last = 0; b < NUM_BINS; b++) {
    if (bins->count[b] == 0) continue;
    bins->m[b] /= bins->count[b];
    bins->rate[b] /= bins->count[b];
    bins->z[b] = bins->z[last] + (bins->m[b] - bins->m[last]) * (bins->rate[b] + bins->rate[last]) / 2;
    last       = b;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Overwrites the dry reading. z is NaN where it is not measured, and has mean 0 elsewhere. */
static PetscErrorCode ElevationFromReadings(const Findings *findings, Reading *dry, const Reading *wet, PetscReal z[])
{
  PetscReal *m = dry->value, *rate = dry->slope, sum = 0, count = 0;
  Bins       bins;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < findings->probe->numCells; c++) {
    m[c]    = CellIsBracketed(findings, dry, wet, c) ? dry->value[c] - wet->value[c] : NAN;
    rate[c] = 1 / (wet->slope[c] - dry->slope[c]);
  }
  PetscCall(Integrate(findings->probe, m, rate, &bins));
  for (PetscInt b = 0; b < NUM_BINS; b++) {
    sum += bins.count[b] * bins.z[b];
    count += bins.count[b];
  }
  for (PetscInt c = 0; c < findings->probe->numCells; c++) {
    const PetscInt b = IsFinite(m[c]) ? BinOf(&bins, m[c]) : 0;

    z[c] = bins.z[b] + bins.rate[b] * (m[c] - bins.m[b]) - sum / count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell that was not measured takes the mean of its neighbors that were, and failing that the overall mean. */
static PetscErrorCode FillGaps(const Couplings *couplings, PetscReal z[], PetscReal work[])
{
  PetscFunctionBegin;
  for (PetscInt pass = 0; pass < 4; pass++) {
    PetscCall(CouplingsShare(couplings, z));
    for (PetscInt c = 0; c < couplings->numCells; c++) {
      PetscReal sum = 0, count = 0;

      for (PetscInt e = couplings->start[c]; !IsFinite(z[c]) && e < couplings->start[c + 1]; e++) {
        if (!IsFinite(z[couplings->neighbor[e]])) continue;
        sum += z[couplings->neighbor[e]];
        count++;
      }
      work[c] = count > 0 ? sum / count : z[c];
    }
    PetscCall(PetscArraycpy(z, work, couplings->numCells));
  }
  for (PetscInt c = 0; c < couplings->numCells; c++) z[c] = IsFinite(z[c]) ? z[c] : 0;
  PetscCall(CouplingsShare(couplings, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoverElevation(const Findings *findings, PetscReal **elevation)
{
  const PetscInt n = findings->couplings.numCells;
  Reading        dry, wet;
  PetscBool      found;

  PetscFunctionBegin;
  *elevation = NULL;
  PetscCall(PetscMalloc4(n, &dry.value, n, &dry.slope, n, &wet.value, n, &wet.slope));
  NudgeAroundIndependentCells(findings);
  PetscCall(FindLevel(findings, -findings->survey.width, &dry, NULL, &found));
  if (found) PetscCall(FindLevel(findings, 16 * findings->survey.width, &dry, &wet, &found));
  if (found) {
    /* One more, so that a rank without cells also holds an array. */
    PetscCall(PetscMalloc1(n + findings->couplings.numGhosts + 1, elevation));
    PetscCall(ElevationFromReadings(findings, &dry, &wet, *elevation));
    PetscCall(FillGaps(&findings->couplings, *elevation, wet.value));
  }
  PetscCall(PetscFree4(dry.value, dry.slope, wet.value, wet.slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}
