#include "dropin/stars.h"

enum { MAX_STARS = 4096, STARS_PER_SAMPLE = 4 };

static PetscBool StarIsFree(const Couplings *couplings, const Stars *stars, PetscInt cell)
{
  if (stars->star[cell] >= 0 || couplings->scale[cell] == 0) return PETSC_FALSE;
  for (PetscInt e = couplings->start[cell]; e < couplings->start[cell + 1]; e++) {
    if (couplings->neighbor[e] >= couplings->numCells || stars->star[couplings->neighbor[e]] >= 0) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscErrorCode PlaceStars(const Couplings *couplings, Stars *stars)
{
  PetscInt size, gap;

  PetscFunctionBegin;
  PetscCall(VecGetSize(stars->probe->x, &size));
  gap = size / MAX_STARS;
  for (PetscInt c = 0; c < couplings->numCells; c++) stars->star[c] = -1;
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    if (!StarIsFree(couplings, stars, c)) continue;
    for (PetscInt e = couplings->start[c]; e < couplings->start[c + 1]; e++) stars->star[couplings->neighbor[e]] = stars->numSeeds;
    stars->star[c]                 = stars->numSeeds;
    stars->seed[stars->numSeeds++] = c;
    c += gap;
  }
  PetscCallMPI(MPI_Scan(&stars->numSeeds, &stars->firstSeed, 1, MPIU_INT, MPI_SUM, couplings->comm));
  stars->firstSeed -= stars->numSeeds;
  PetscCallMPI(MPI_Allreduce(&stars->numSeeds, &stars->numGlobalSeeds, 1, MPIU_INT, MPI_SUM, couplings->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stars take the samples in turn, so that those of one sample lie far apart. */
static PetscInt SampleOf(const Stars *stars, PetscInt star, PetscInt count)
{
  return (stars->firstSeed + star) % count;
}

static PetscErrorCode Respond(const Stars *stars, PetscInt count, const Sample samples[])
{
  Probe *probe = stars->probe;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    const PetscInt star = stars->star[c];

    probe->state[c] = probe->start[c];
    probe->nudge[c] = 0;
    if (star < 0) continue;
    probe->state[c] = samples[SampleOf(stars, star, count)].head + (stars->elevation ? stars->elevation[stars->seed[star]] : 0);
    if (c != stars->seed[star]) probe->nudge[c] = samples[SampleOf(stars, star, count)].nudge;
  }
  PetscCall(ProbeResponse(probe, NULL, stars->response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StarsCreate(const Findings *findings, const PetscReal elevation[], Stars *stars)
{
  const PetscInt n         = findings->probe->numCells;
  const Sample   reference = {.head = findings->survey.level, .nudge = 1e-3 * findings->survey.width};

  PetscFunctionBegin;
  *stars = (Stars){.probe = findings->probe, .elevation = elevation};
  PetscCall(PetscMalloc4(n, &stars->seed, n, &stars->star, n, &stars->reference, n, &stars->response));
  PetscCall(PlaceStars(&findings->couplings, stars));
  PetscCall(Respond(stars, 1, &reference));
  for (PetscInt s = 0; s < stars->numSeeds; s++) stars->reference[s] = stars->response[stars->seed[s]] / reference.nudge;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StarsDestroy(Stars *stars)
{
  return PetscFree4(stars->seed, stars->star, stars->reference, stars->response);
}

/* A domain error makes a whole rank's residual infinite. It is told from a local NaN by the first sample's failing too. */
static PetscErrorCode SampleTogether(const Stars *stars, PetscInt count, Sample samples[], PetscBool *spoiled)
{
  enum { USED, FAILED, SUM, SQUARES, NUM_SUMS };
  PetscReal(*sums)[NUM_SUMS];

  PetscFunctionBegin;
  PetscCall(Respond(stars, count, samples));
  PetscCall(PetscCalloc1(count, &sums));
  for (PetscInt s = 0; s < stars->numSeeds; s++) {
    const PetscInt  k        = SampleOf(stars, s, count);
    const PetscReal response = stars->response[stars->seed[s]], kappa = response / PetscAbsReal(samples[k].nudge) / stars->reference[s];

    sums[k][FAILED] += IsPositive(stars->reference[s]) && !IsFinite(response);
    if (!IsPositive(kappa)) continue;
    sums[k][USED]++;
    sums[k][SUM] += PetscLogReal(kappa);
    sums[k][SQUARES] += PetscSqr(PetscLogReal(kappa));
  }
  PetscCall(ProbeReduce(stars->probe, MPI_SUM, NUM_SUMS * count, sums[0]));
  for (PetscInt k = 0; k < count; k++) {
    samples[k].logKappa = sums[k][USED] > 0 ? sums[k][SUM] / sums[k][USED] : NAN;
    samples[k].scatter  = PetscSqrtReal(PetscAbsReal(sums[k][SQUARES] / sums[k][USED] - PetscSqr(samples[k].logKappa)));
  }
  *spoiled = (PetscBool)(sums[0][FAILED] > 0);
  PetscCall(PetscFree(sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In batches, which shrink toward the end of the program's domain. */
static PetscErrorCode SampleRun(const Stars *stars, PetscInt batch, PetscInt count, Sample samples[])
{
  PetscInt  done    = 0;
  PetscBool spoiled = PETSC_FALSE;

  PetscFunctionBegin;
  while (done < count && batch > 0) {
    batch = PetscMin(batch, count - done);
    PetscCall(SampleTogether(stars, batch, samples + done, &spoiled));
    if (spoiled) batch /= 2;
    else done += batch;
  }
  for (PetscInt k = done; k < count; k++) samples[k].logKappa = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StarsSample(const Stars *stars, PetscInt firstCount, PetscInt secondCount, Sample samples[])
{
  const PetscInt batch = (stars->numGlobalSeeds + STARS_PER_SAMPLE - 1) / STARS_PER_SAMPLE, count = firstCount + secondCount;
  PetscBool      inRuns = PETSC_TRUE;

  PetscFunctionBegin;
  if (secondCount > 0 && count <= batch) PetscCall(SampleTogether(stars, count, samples, &inRuns));
  if (inRuns) PetscCall(SampleRun(stars, batch, firstCount, samples));
  if (inRuns) PetscCall(SampleRun(stars, batch, secondCount, samples + firstCount));
  PetscFunctionReturn(PETSC_SUCCESS);
}
