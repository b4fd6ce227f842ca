/* The two entries of an upwinded face are T kappa and T (kappa + kappa' drop), with the kappa of the cell upstream. A second Jacobian,
   with all cells a little higher, gives kappa' / kappa and so the drop of potential. What the unknowns leave of that is gravity's. */
#include "dropin/upwind/upwind.h"

static const PetscReal leastAsymmetry = 1e-4; /* above the error of a differenced Jacobian */
/* Each cell is set about where log kappa has fallen to this, which is steep and yet not hidden by a source. */
static const PetscReal steepValue = -1;

/* Next to saturation a chord may end in cells that are saturated too. */
static Node FindSteep(const Curve *curve)
{
  const Node *node = CurveNodeBelow(curve, steepValue);

  return node->value < steepValue && node[1].value < -CURVE_SATURATED ? (Node){CurveHead(curve, steepValue), node->value} : *node;
}

/* Sets the probe's state, and finds a shift over which every law is nearly exponential. Materials are set a little apart, since a
   differenced Jacobian takes a face without a drop for upwinded from both sides. */
static PetscErrorCode SetSteepState(const Findings *findings, Materials materials, PetscReal *shift)
{
  PetscReal rate = 1 / findings->survey.width;
  Node     *nodes;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(materials->count, &nodes));
  for (PetscInt i = 0; i < materials->count; i++) {
    PetscReal slope = 0;

    nodes[i] = FindSteep(&materials->list[i].curve);
    (void)CurveValue(&materials->list[i].curve, nodes[i].head, &slope);
    rate = PetscMax(rate, slope);
  }
  nodes[0].head = findings->survey.lowest;
  PetscCall(ProbeReduce(findings->probe, MPI_MAX, 1, &rate));
  *shift = 1e-3 / rate;
  for (PetscInt c = 0; c < findings->probe->numCells; c++) {
    const Node node = nodes[materials->materialOf[c]];

    findings->probe->state[c] = node.head + 0.1 * PetscAbsReal(fmod(node.value, 1)) / rate;
  }
  PetscCall(PetscFree(nodes));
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

/* By entry of the first couplings: by how much the neighbor lies higher, or NaN. Counts the faces that show a drop, and those in which
   gravity has a part. */
static PetscErrorCode FindRises(const Probe *probe, const Couplings pair[2], const PetscReal u[], PetscReal shift, PetscReal rises[],
                                PetscReal counts[2])
{
  PetscFunctionBegin;
  counts[0] = counts[1] = 0;
  for (PetscInt c = 0; c < probe->numCells; c++) {
    const PetscInt  offset = pair[1].start[c] - pair[0].start[c];
    const PetscBool isSame = (PetscBool)(pair[1].start[c + 1] - pair[0].start[c + 1] == offset);

    for (PetscInt e = pair[0].start[c]; e < pair[0].start[c + 1]; e++) {
      const Face      low = ReadFace(pair, c, e), high = isSame ? ReadFace(pair + 1, c, e + offset) : low;
      const PetscReal growth = PetscLogReal(high.conductance / low.conductance), excess = (low.excess + high.excess) / 2;

      rises[e] = NAN;
      if (!(growth > 1e-6)) continue;
      rises[e] = u[c] - u[pair[0].neighbor[e]] - excess * shift / growth;
      if (PetscAbsReal(excess) < leastAsymmetry) continue;
      counts[0]++;
      counts[1] += PetscAbsReal(rises[e]) * growth > 0.1 * PetscAbsReal(excess) * shift;
    }
  }
  PetscCall(ProbeReduce(probe, MPI_SUM, 2, counts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryJacobians(const Findings *findings, Materials materials, Mat differenced, PetscReal **elevation,
                                   PetscBool *showsDrops)
{
  Probe         *probe = findings->probe;
  const PetscInt n     = probe->numCells;
  PetscReal      shift = 0, counts[2], *u, *rises;
  Couplings      pair[2];

  PetscFunctionBegin;
  *elevation = NULL;
  PetscCall(SetSteepState(findings, materials, &shift));
  PetscCall(FindingsReadCouplings(findings, differenced, pair));
  for (PetscInt c = 0; c < n; c++) probe->state[c] += shift;
  PetscCall(FindingsReadCouplings(findings, differenced, pair + 1));
  PetscCall(PetscMalloc2(n + pair[0].numGhosts, &u, pair[0].start[n], &rises));
  PetscCall(PetscArraycpy(u, probe->state, n));
  PetscCall(CouplingsShare(pair, u));
  PetscCall(FindRises(probe, pair, u, shift, rises, counts));
  *showsDrops = (PetscBool)(counts[0] > 0);
  if (counts[1] > counts[0] / 2) {
    PetscCall(CouplingsIntegrate(pair, rises, u));
    PetscCall(PetscMalloc1(n + findings->couplings.numGhosts + 1, elevation));
    PetscCall(PetscArraycpy(*elevation, u, n));
  }
  PetscCall(PetscFree2(u, rises));
  PetscCall(CouplingsDestroy(pair));
  PetscCall(CouplingsDestroy(pair + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Picard's matrix has no kappa', and so shows no drop. */
PetscErrorCode RecoverHeights(const Findings *findings, Materials materials, PetscReal **elevation)
{
  PetscBool showsDrops = PETSC_FALSE;
  Mat       own, differenced;

  PetscFunctionBegin;
  PetscCall(TryJacobians(findings, materials, NULL, elevation, &showsDrops));
  if (showsDrops) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetJacobian(findings->probe->snes, NULL, &own, NULL, NULL));
  PetscCall(MatConvert(own, MATAIJ, MAT_INITIAL_MATRIX, &differenced));
  PetscCall(TryJacobians(findings, materials, differenced, elevation, &showsDrops));
  PetscCall(MatDestroy(&differenced));
  PetscFunctionReturn(PETSC_SUCCESS);
}
