#include "dropin/upwind/materials.h"
#include "algebra/groups.h"
#include "base/exchange.h"

/* Cells agree if their samples of log kappa are this close, apart from rounding. */
static const PetscReal agreement = 1e-6;
/* A cell that is alone in its material gets one sample in a sweep. Large materials are done in a few, and no more are spent on a remnant
   of this share of the cells. */
enum { MAX_SWEEPS = 24, FEW_SWEEPS = 6 };
static const PetscReal remnant = 1e-3;

/* Every cell that has a neighbor on this rank has one in the other half. */
static PetscErrorCode Halve(const Couplings *couplings, PetscInt half[])
{
  PetscInt *queue, length = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(couplings->numCells, &queue));
  for (PetscInt c = 0; c < couplings->numCells; c++) half[c] = -1;
  for (PetscInt root = 0, next = 0; root < couplings->numCells; root++) {
    if (half[root] >= 0 || couplings->scale[root] == 0) continue;
    half[queue[length++] = root] = 0;
    for (; next < length; next++) {
      for (PetscInt c = queue[next], e = couplings->start[c]; e < couplings->start[c + 1]; e++) {
        const PetscInt other = couplings->neighbor[e];

        if (other < couplings->numCells && half[other] < 0 && couplings->scale[other] != 0) half[queue[length++] = other] = !half[c];
      }
    }
  }
  PetscCall(PetscFree(queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Measures the log of the response, and its error, in the cells whose head is not NaN. */
static PetscErrorCode Measure(const Sampler *sampler, const PetscReal heads[], PetscReal values[], PetscReal noise[])
{
  Probe     *probe = sampler->probe;
  PetscReal *response;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(probe->numCells, &response));
  for (PetscInt half = 0; half < 2; half++) {
    PetscBool isWanted = PETSC_FALSE;

    for (PetscInt c = 0; c < probe->numCells; c++) {
      const PetscBool isHeld = (PetscBool)(sampler->half[c] == half && IsFinite(heads[c]));

      probe->state[c] = isHeld ? heads[c] : sampler->lowered;
      probe->nudge[c] = sampler->half[c] == !half ? sampler->nudge : 0;
      isWanted        = (PetscBool)(isWanted || isHeld);
    }
    PetscCall(AnyRank(probe->comm, &isWanted));
    if (!isWanted) continue;
    PetscCall(ProbeResponse(probe, NULL, response));
    for (PetscInt c = 0; c < probe->numCells; c++) {
      if (sampler->half[c] != half || !IsFinite(heads[c])) continue;
      values[c] = IsPositive(response[c]) ? PetscLogReal(response[c]) : -(PetscReal)INFINITY;
      noise[c]  = 16 * PETSC_MACHINE_EPSILON * (PetscAbsReal(heads[c]) + PetscAbsReal(sampler->lowered)) / sampler->nudge;
      if (IsPositive(response[c])) noise[c] += 16 * PETSC_MACHINE_EPSILON * PetscAbsReal(probe->nudgedResidual[c]) / response[c];
    }
  }
  PetscCall(PetscFree(response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplerCreate(Probe *probe, const Couplings *couplings, PetscReal lowered, PetscReal top, Sampler *sampler)
{
  const PetscInt n = probe->numCells;
  PetscReal     *heads;

  PetscFunctionBegin;
  *sampler = (Sampler){.probe = probe, .lowered = lowered, .nudge = 1e-4 * (top - lowered), .top = top};
  PetscCall(PetscCalloc3(n, &sampler->half, n, &sampler->reference, n, &sampler->noise));
  PetscCall(Halve(couplings, sampler->half));
  PetscCall(PetscMalloc1(n, &heads));
  for (PetscInt c = 0; c < n; c++) heads[c] = top;
  PetscCall(Measure(sampler, heads, sampler->reference, sampler->noise));
  PetscCall(PetscFree(heads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SamplerDestroy(Sampler *sampler)
{
  return PetscFree3(sampler->half, sampler->reference, sampler->noise);
}

/* The cells that cannot be measured are material 0, which keeps a constant law. */
PetscErrorCode MaterialsCreate(const Sampler *sampler, Materials *materials)
{
  const PetscInt n = sampler->probe->numCells;
  Materials      m;

  PetscFunctionBegin;
  PetscCall(PetscNew(materials));
  m               = *materials;
  m->count        = 2;
  m->lastMaterial = -1;
  PetscCall(PetscCalloc3(n + 2, &m->list, n, &m->materialOf, n + 2, &m->datum));
  for (PetscInt i = 0; i < m->count; i++) PetscCall(CurveCreate(sampler->top, &m->list[i].curve));
  for (PetscInt c = 0; c < n; c++) m->materialOf[c] = sampler->half[c] >= 0 && IsFinite(sampler->reference[c]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One pass over all materials. The members of each come by halves, so that a large one needs only the first. */
typedef struct {
  PetscInt  *start, *members;        /* by material and half */
  PetscReal *heads, *values, *noise; /* by own cell */
} Sweep;

typedef struct {
  PetscReal value;
  PetscInt  cell;
} Entry;

static int CompareEntries(const void *a, const void *b)
{
  return (((const Entry *)a)->value < ((const Entry *)b)->value) - (((const Entry *)a)->value > ((const Entry *)b)->value);
}

static PetscErrorCode Propose(const Material *material, PetscInt i, PetscReal lowest, PetscReal tolerance, Sweep *sweep)
{
  const PetscInt *members = sweep->members + sweep->start[2 * i], size = sweep->start[2 * i + 2] - sweep->start[2 * i],
                 firstHalf = sweep->start[2 * i + 1] - sweep->start[2 * i];
  PetscInt  count          = 0;
  PetscReal heads[MAX_WANTS];

  PetscFunctionBegin;
  if (!size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CurveWant(&material->curve, lowest, tolerance, material->isIdentified ? PetscMin(firstHalf ? firstHalf : size, MAX_WANTS) : 1,
                      heads, &count));
  for (PetscInt k = 0; k < (material->isIdentified ? count : count * size); k++)
    sweep->heads[members[k]] = heads[material->isIdentified ? k : 0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSamples(Material *material, PetscInt size, const PetscInt members[], const Sweep *sweep)
{
  Node     samples[MAX_WANTS];
  PetscInt count = 0;

  PetscFunctionBegin;
  for (; count < size && IsFinite(sweep->heads[members[count]]); count++)
    samples[count] = (Node){sweep->heads[members[count]], sweep->values[members[count]]};
  PetscCall(CurveInsert(&material->curve, count, samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All members have taken the same sample. Those that disagree with the first become materials of their own. */
static PetscErrorCode Split(Materials materials, PetscInt i, PetscInt size, const PetscInt members[], const Sweep *sweep)
{
  Material old = materials->list[i];
  Entry   *entries;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(size, &entries));
  for (PetscInt k = 0; k < size; k++) entries[k] = (Entry){sweep->values[members[k]], members[k]};
  qsort(entries, (size_t)size, sizeof(Entry), CompareEntries);
  for (PetscInt first = 0, end = 0; first < size; first = end) {
    const Entry    leader = entries[first];
    const PetscInt index  = first ? materials->count++ : i;
    PetscInt       best   = leader.cell;

    for (; end < size; end++) {
      const PetscInt c = entries[end].cell;

      if (leader.value - entries[end].value > agreement + sweep->noise[leader.cell] + sweep->noise[c]) break;
      materials->materialOf[c] = index;
      if (sweep->noise[c] < sweep->noise[best]) best = c;
    }
    materials->list[index].isIdentified = (PetscBool)(IsFinite(leader.value) && PetscAbsReal(leader.value) > CURVE_SATURATED);
    PetscCall(CurveDuplicate(&old.curve, &materials->list[index].curve));
    PetscCall(CurveInsert(&materials->list[index].curve, 1, &(Node){sweep->heads[best], sweep->values[best]}));
  }
  PetscCall(CurveDestroy(&old.curve));
  PetscCall(PetscFree(entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunSweep(Materials materials, const Sampler *sampler, PetscReal lowest, PetscReal tolerance, Sweep *sweep,
                               PetscInt *numActive)
{
  const PetscInt n = sampler->probe->numCells, count = materials->count;
  PetscInt      *group;

  PetscFunctionBegin;
  *numActive = 0;
  PetscCall(PetscMalloc1(n, &group));
  for (PetscInt c = 0; c < n; c++) {
    group[c]        = materials->materialOf[c] ? 2 * materials->materialOf[c] + sampler->half[c] : -1;
    sweep->heads[c] = NAN;
  }
  PetscCall(ListGroups(n, group, 2 * count, &sweep->start, &sweep->members));
  PetscCall(PetscFree(group));
  for (PetscInt i = 0; i < count; i++) PetscCall(Propose(materials->list + i, i, lowest, tolerance, sweep));
  PetscCall(Measure(sampler, sweep->heads, sweep->values, sweep->noise));
  for (PetscInt c = 0; c < n; c++) {
    if (!IsFinite(sweep->heads[c])) continue;
    sweep->values[c] -= sampler->reference[c];
    sweep->noise[c] += sampler->noise[c];
  }
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt *members = sweep->members + sweep->start[2 * i], size = sweep->start[2 * i + 2] - sweep->start[2 * i];

    if (!size || !IsFinite(sweep->heads[members[0]])) continue;
    *numActive += size;
    PetscCall(materials->list[i].isIdentified ? AddSamples(materials->list + i, size, members, sweep)
                                              : Split(materials, i, size, members, sweep));
  }
  PetscCall(PetscFree2(sweep->start, sweep->members));
  PetscCall(SumOverRanks(sampler->probe->comm, numActive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MaterialsRefine(Materials materials, const Sampler *sampler, PetscReal lowest, PetscReal tolerance)
{
  const PetscInt n = sampler->probe->numCells;
  PetscInt       total, numActive = 0;
  Sweep          sweep;

  PetscFunctionBegin;
  PetscCall(PetscMalloc3(n, &sweep.heads, n, &sweep.values, n, &sweep.noise));
  PetscCall(VecGetSize(sampler->probe->x, &total));
  for (PetscInt s = 1; s <= MAX_SWEEPS; s++) {
    PetscCall(RunSweep(materials, sampler, lowest, tolerance, &sweep, &numActive));
    if ((PetscReal)numActive <= (s < FEW_SWEEPS ? 0 : remnant * (PetscReal)total)) break;
  }
  PetscCall(PetscFree3(sweep.heads, sweep.values, sweep.noise));
  PetscCall(PetscInfo(sampler->probe->snes, "%" PetscInt_FMT " materials are known to %g after %" PetscInt_FMT " residuals\n",
                      materials->count - 1, (double)tolerance, sampler->probe->numResiduals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LawValue(PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal h, PetscReal *kappa, void *ctx)
{
  const Materials m        = ctx;
  const PetscInt  material = m->materialOf[cell];

  if (material != m->lastMaterial || h != m->lastHead) {
    m->lastMaterial = material;
    m->lastHead     = h;
    m->lastKappa    = PetscExpReal(CurveValue(&m->list[material].curve, h + m->datum[material], &m->lastSlope));
  }
  *kappa = m->lastKappa;
  return PETSC_SUCCESS;
}

static PetscErrorCode LawSlope(PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *slope, void *ctx)
{
  const PetscErrorCode error = LawValue(cell, x, h, slope, ctx);

  *slope *= ((Materials)ctx)->lastSlope;
  return error;
}

PetscErrorCode MaterialsCreateLaw(Materials materials, MPI_Comm comm, SpecFASLaw *law)
{
  PetscFunctionBegin;
  PetscCall(SpecFASLawCreate(comm, law));
  PetscCall(SpecFASLawSetFunction(*law, LawValue, LawSlope, materials));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MaterialsDestroy(Materials *materials)
{
  PetscFunctionBegin;
  if (!*materials) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0; i < (*materials)->count; i++) PetscCall(CurveDestroy(&(*materials)->list[i].curve));
  PetscCall(PetscFree3((*materials)->list, (*materials)->materialOf, (*materials)->datum));
  PetscCall(PetscFree(*materials));
  PetscFunctionReturn(PETSC_SUCCESS);
}
