/* The two entries of an upwinded face are T kappa and T (kappa + kappa' drop), with the kappa of the cell upstream. A second Jacobian,
   with all cells a little higher, gives kappa' / kappa and so the drop of potential. What the unknowns leave of that is gravity's. */
#include "dropin/upwind/upwind.h"

static const PetscReal leastAsymmetry = 1e-5; /* above the error of a differenced Jacobian */
/* Each cell is set at its wettest sample of log kappa below this, which is steep and yet not hidden by a source. */
static const PetscReal steepValue = -1;

/* Sets the probe's state, and finds a shift over which every law is nearly exponential. */
static PetscErrorCode SetSteepState(const Findings *findings, Materials materials, PetscReal *shift)
{
  PetscReal *heads, rate = 1 / findings->survey.width;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(materials->count, &heads));
  for (PetscInt i = 0; i < materials->count; i++) {
    PetscReal slope = 0;

    heads[i] = CurveNodeBelow(&materials->list[i].curve, steepValue)->head;
    (void)CurveValue(&materials->list[i].curve, heads[i], &slope);
    rate = PetscMax(rate, slope);
  }
  heads[0] = findings->survey.lowest;
  for (PetscInt c = 0; c < findings->probe->numCells; c++) findings->probe->state[c] = heads[materials->materialOf[c]];
  PetscCall(PetscFree(heads));
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, &rate));
  *shift = 1e-3 / rate;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal conductance, excess; /* T kappa, and kappa' drop / kappa with the drop toward the neighbor */
} Face;

static Face ReadFace(const Couplings *couplings, PetscInt cell, PetscInt entry)
{
  const PetscReal out = couplings->scale[cell] * couplings->forward[entry];
  const PetscReal in = couplings->scale[couplings->neighbor[entry]] * couplings->backward[entry], conductance = PetscMin(out, in);

  return conductance > 0 ? (Face){conductance, (in - out) / conductance} : (Face){NAN, NAN};
}

/* By entry of the first couplings: by how much the neighbor lies higher, or NaN. A total head leaves nothing to gravity, and a matrix
   without kappa' shows no drop at all. */
static PetscErrorCode FindRises(const Probe *probe, const Couplings pair[2], const PetscReal u[], PetscReal shift, PetscReal rises[],
                                PetscBool *found)
{
  enum { FACES, BY_DROP, BY_GRAVITY, NUM_SUMS };
  PetscReal sums[NUM_SUMS] = {0};

  PetscFunctionBegin;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    const PetscInt  offset = pair[1].start[c] - pair[0].start[c];
    const PetscBool isSame = (PetscBool)(pair[1].start[c + 1] - pair[0].start[c + 1] == offset);

    for (PetscInt e = pair[0].start[c]; e < pair[0].start[c + 1]; e++) {
      const Face      low = ReadFace(pair, c, e), high = isSame ? ReadFace(pair + 1, c, e + offset) : low;
      const PetscReal growth = PetscLogReal(high.conductance / low.conductance), excess = (low.excess + high.excess) / 2;

      rises[e] = NAN;
      if (!(growth > 1e-6)) continue;
      rises[e] = u[c] - u[pair[0].neighbor[e]] - excess * shift / growth;
      sums[FACES]++;
      sums[BY_DROP] += PetscMin(PetscAbsReal(excess), 1);
      sums[BY_GRAVITY] += PetscMin(PetscAbsReal(rises[e]) * growth / shift, 1);
    }
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, NUM_SUMS, sums));
  *found = (PetscBool)(PetscMin(sums[BY_DROP], sums[BY_GRAVITY]) > leastAsymmetry * sums[FACES] && sums[BY_GRAVITY] > 0.1 * sums[BY_DROP]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RecoverHeights(const Findings *findings, Materials materials, PetscReal **elevation)
{
  Probe         *probe = findings->probe;
  const PetscInt n     = probe->numCells;
  PetscReal      shift = 0, *u, *rises;
  PetscBool      found = PETSC_FALSE;
  Couplings      pair[2];

  PetscFunctionBegin;
  *elevation = NULL;
  PetscCall(SetSteepState(findings, materials, &shift));
  PetscCall(FindingsReadCouplings(findings, pair));
  for (PetscInt c = 0; c < n; c++) probe->state[c] += shift;
  PetscCall(FindingsReadCouplings(findings, pair + 1));
  PetscCall(PetscMalloc2(n + pair[0].numGhosts, &u, pair[0].start[n], &rises));
  PetscCall(PetscArraycpy(u, probe->state, n));
  PetscCall(CouplingsShare(pair, u));
  PetscCall(FindRises(probe, pair, u, shift, rises, &found));
  if (found) {
    PetscCall(CouplingsIntegrate(pair, rises, u));
    PetscCall(PetscMalloc1(n + findings->couplings.numGhosts + 1, elevation));
    PetscCall(PetscArraycpy(*elevation, u, n));
  }
  PetscCall(PetscFree2(u, rises));
  PetscCall(CouplingsDestroy(pair));
  PetscCall(CouplingsDestroy(pair + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}
