/* A cell's own term is taken as b(u) = A kappa(u) max(u - g, 0) - B max(g - u, 0) - s. That is a Dirichlet face if B is A kappa(g), and
   a seepage face, a drain, a pond or a well that switches if B is 0. It is a line in saturated soil and another in dry soil, and they
   cross at g. Without A, what the cell loses as it saturates is free drainage. */
#include "dropin/upwind/upwind.h"

/* Lines whose slopes are this close are one. */
static const PetscReal parallel = 0.02;

/* By own cell: b, and the size of what gravity moves through the cell's faces. */
static PetscErrorCode MeasureTerms(const Findings *findings, Materials materials, PetscReal level, PetscReal terms[], PetscReal gross[])
{
  const Couplings *couplings = &findings->couplings;
  const PetscReal *z         = findings->elevation;
  PetscReal       *kappa;

  PetscFunctionBegin;
  FindingsSetLevel(findings, level);
  PetscCall(ProbeResidual(findings->probe, terms));
  PetscCall(PetscMalloc1(couplings->numCells + couplings->numGhosts, &kappa));
  for (PetscInt c = 0; c < couplings->numCells; c++) kappa[c] = MaterialsKappa(materials, c, level);
  PetscCall(CouplingsShare(couplings, kappa));
  for (PetscInt c = 0; c < couplings->numCells; c++) {
    terms[c] *= couplings->scale[c];
    gross[c] = 0;
    for (PetscInt e = couplings->start[c]; findings->unknownIsHead && couplings->scale[c] != 0 && e < couplings->start[c + 1]; e++) {
      const PetscInt  other = couplings->neighbor[e];
      const PetscReal flux  = CouplingsConductance(couplings, c, e) * kappa[z[c] > z[other] ? c : other] * (z[c] - z[other]);

      if (couplings->scale[other] == 0) continue;
      terms[c] -= flux;
      gross[c] += PetscAbsReal(flux);
    }
  }
  PetscCall(PetscFree(kappa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal level, value, slope;
} Line;

static void AddFace(const Findings *findings, PetscInt cell, BoundarySet set, PetscReal conductance, PetscReal g, PetscReal head,
                    Boundary *boundary)
{
  const PetscInt f = boundary->numFaces++;

  boundary->cell[f]             = cell;
  boundary->set[f]              = set;
  boundary->transmissibility[f] = conductance;
  boundary->value[f]            = g;
  boundary->elevation[f]        = FindingsPressure(findings, cell, g) - head;
}

/* Returns the source. A face's elevation sets the kappa with which water enters through it. */
static PetscReal FitFace(const Findings *findings, Materials materials, PetscInt c, Line wet, Line dry, Boundary *boundary)
{
  const PetscReal A = wet.slope, kappa = MaterialsKappa(materials, c, dry.level), datum = materials->datum[materials->materialOf[c]];
  const PetscReal drop = A * (wet.level - dry.level) - (wet.value - dry.value);

  if (PetscAbsReal(A - dry.slope) < parallel * A && kappa < 1 - parallel) {
    const PetscReal g = dry.level - dry.value / dry.slope;

    AddFace(findings, c, DIRICHLET_SET, A, g, PetscMax(g - datum, 0), boundary);
    return 0;
  }
  if (dry.slope < (1 - parallel) * A && drop > 0) {
    const PetscReal g = dry.level + drop / (A - dry.slope);

    if (dry.slope < A * kappa / 2) AddFace(findings, c, SEEPAGE_SET, A, g, 0, boundary);
    else AddFace(findings, c, DIRICHLET_SET, A, g, CurveHead(CurveOf(materials, c), PetscLogReal(dry.slope / A)) - datum, boundary);
    return -dry.value - (dry.slope < A * kappa / 2 ? 0 : dry.slope * (g - dry.level));
  }
  const PetscReal g = kappa < 1 - parallel ? dry.level + drop / (A * (1 - kappa)) : dry.level - dry.value / A;

  AddFace(findings, c, DIRICHLET_SET, A, g, g - datum, boundary);
  return A * kappa * (dry.level - g) - dry.value;
}

PetscErrorCode RecoverOutlets(const Findings *findings, Materials materials, PetscReal dry, Boundary *boundary, PetscReal sources[])
{
  const PetscInt  n   = findings->probe->numCells;
  const PetscReal top = findings->survey.highest, step = 1e-4 * (top - findings->survey.lowest);
  PetscReal      *wet, *low, *raised, *gross;

  PetscFunctionBegin;
  PetscCall(PetscMalloc4(n, &wet, n, &low, n, &raised, n, &gross));
  PetscCall(MeasureTerms(findings, materials, dry, low, gross));
  PetscCall(MeasureTerms(findings, materials, dry + step, raised, gross));
  PetscCall(MeasureTerms(findings, materials, top, wet, gross));
  PetscCall(BoundaryCreate(n, boundary));
  for (PetscInt c = 0; c < n; c++) {
    const PetscReal loss = wet[c] - low[c], kappa = MaterialsKappa(materials, c, dry);

    sources[c] = IsFinite(loss + raised[c]) ? -low[c] : 0;
    if (!IsFinite(loss + raised[c])) continue;
    if (findings->leak[c] > 0) {
      sources[c] = FitFace(findings, materials, c, (Line){top, wet[c], findings->leak[c]}, (Line){dry, low[c], (raised[c] - low[c]) / step},
                           boundary);
    } else if (loss > 0.1 * gross[c] + PETSC_SQRT_MACHINE_EPSILON * PetscAbsReal(low[c]) && kappa < 1 - parallel) {
      const PetscReal drainage = loss / (1 - kappa), depth = findings->survey.width;

      AddFace(findings, c, DRAINAGE_SET, drainage / depth, materials->datum[materials->materialOf[c]], depth, boundary);
      sources[c] += kappa * drainage;
    }
  }
  PetscCall(PetscFree4(wet, low, raised, gross));
  PetscFunctionReturn(PETSC_SUCCESS);
}
