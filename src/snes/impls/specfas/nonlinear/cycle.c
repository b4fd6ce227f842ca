#include <petsc/private/snesimpl.h>
#include "nonlinear/cycle.h"
#include "nonlinear/relax.h"
#include "nonlinear/transfer.h"

PetscErrorCode HierarchyMonitor(const Hierarchy *hierarchy, PetscInt depth, Vec F, const char event[])
{
  const PetscViewer monitor = hierarchy->settings->monitor;
  const PetscInt    tabs    = ((PetscObject)hierarchy->snes)->tablevel + 2 + depth;
  PetscReal         norm;

  PetscFunctionBegin;
  if (!monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecNorm(F, NORM_2, &norm));
  PetscCall(PetscViewerASCIIAddTab(monitor, tabs));
  PetscCall(PetscViewerASCIIPrintf(monitor, "level %" PetscInt_FMT ": residual %12.6e, %s\n", depth, (double)norm, event));
  PetscCall(PetscViewerASCIISubtractTab(monitor, tabs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void GiveRules(Hierarchy *hierarchy, const StepRule *fine)
{
  StepRule rule = {.relaxes        = PETSC_TRUE,
                   .bounds         = {fine->bounds[0], fine->bounds[1]},
                   .maxKappaChange = fine->maxKappaChange,
                   .damping        = 1,
                   .maxNorm        = PETSC_MAX_REAL,
                   .maxBacktracks  = fine->maxBacktracks};

  for (PetscInt l = 1; l < hierarchy->count; l++) {
    rule.grid                       = hierarchy->tiers[l].grid;
    hierarchy->tiers[l].solver.rule = rule;
    hierarchy->tiers[l].isPicard    = (PetscBool)(hierarchy->settings->linearization == SNES_SPECFAS_PICARD);
  }
}

/* Relaxes the level's state, and then runs its SNES. */
static PetscErrorCode Smooth(Hierarchy *hierarchy, PetscInt depth)
{
  Tier      *tier = &hierarchy->tiers[depth];
  const SNES snes = tier->solver.snes;
  char       event[128];

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_SMOOTH_COARSE));
  PetscCall(GridSetState(tier->grid, tier->x));
  PetscCall(GridRelax(tier->grid, tier->solver.rule.bounds));
  PetscCall(GridGetState(tier->grid, tier->x));
  PetscCall(SNESComputeFunction(snes, tier->x, tier->F));
  PetscCall(LevelSolverApply(&tier->solver, tier->x));
  PetscCall(EventEnd(EVENT_SMOOTH_COARSE));
  PetscCall(PetscSNPrintf(event, sizeof(event),
                          "smoothed (linearizations %" PetscInt_FMT ", linear iterations %" PetscInt_FMT ", change of kappa %.3g)",
                          snes->iter, snes->linear_its, (double)tier->solver.outcome.change));
  PetscCall(HierarchyMonitor(hierarchy, depth, tier->F, event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pressure on the boundary at which kappa is greatest, or -PETSC_MAX_REAL if there is none. */
static PetscErrorCode FindWettest(const Discretization *d, PetscReal *pressure)
{
  const PetscInt numFaces = d->numOutlets;
  PetscReal      kappa    = 0;

  PetscFunctionBegin;
  for (PetscInt f = 0; f < numFaces; f++) kappa = PetscMax(kappa, d->boundaryKappa[f]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &kappa, 1, MPIU_REAL, MPI_MAX, d->graph->comm));
  *pressure = -PETSC_MAX_REAL;
  for (PetscInt f = 0; f < numFaces; f++) {
    if (d->boundaryKappa[f] == kappa) *pressure = PetscMax(*pressure, d->boundaryPressure[f]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, pressure, 1, MPIU_REAL, MPI_MAX, d->graph->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Newton's method drains a soil surely and wets it slowly, so the coarsest level starts saturated; without gravity, as wet as the boundary. */
static PetscErrorCode Saturate(Grid grid, const PetscReal bounds[2], Vec x)
{
  PetscReal *p, wettest = 0;

  PetscFunctionBegin;
  PetscCall(FindWettest(grid->d, &wettest));
  PetscCall(VecGetArray(x, &p));
  for (PetscInt c = 0; c < grid->numCells; c++) {
    const PetscReal datum = GridDatum(grid, c),
                    wet   = grid->d->gravity ? grid->elevation[c] : (wettest > -PETSC_MAX_REAL ? wettest : p[c] + datum);

    if (grid->start[c] < grid->start[c + 1]) p[c] = PetscClipInterval(wet, bounds[0], bounds[1]) - datum;
  }
  PetscCall(VecRestoreArray(x, &p));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HierarchyStart(Hierarchy *hierarchy, const StepRule *rule, Vec x, Vec start)
{
  Tier *tiers = hierarchy->tiers;

  PetscFunctionBegin;
  GiveRules(hierarchy, rule);
  PetscCall(EventBegin(EVENT_RESTRICT));
  for (PetscInt l = 0; l + 1 < hierarchy->count; l++) {
    RestrictSums(tiers[l].grid, tiers[l].aggregateOf, tiers[l + 1].grid, tiers[l].grid->load, tiers[l + 1].grid->load);
    PetscCall(RestrictPressure(tiers[l].grid, tiers[l].aggregateOf, tiers[l + 1].grid, l ? tiers[l].x : x, tiers[l + 1].x));
  }
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscCall(VecCopy(x, start));
  PetscCall(Saturate(tiers[hierarchy->count - 1].grid, rule->bounds, hierarchy->count > 1 ? tiers[hierarchy->count - 1].x : start));
  for (PetscInt l = hierarchy->count - 1; l > 0; l--) {
    PetscCall(Smooth(hierarchy, l));
    PetscCall(EventBegin(EVENT_INTERPOLATE));
    PetscCall(GridSetState(tiers[l].grid, tiers[l].x));
    PetscCall(InterpolateState(tiers[l - 1].grid, tiers[l - 1].aggregateOf, tiers[l].grid, l > 1 ? tiers[l - 1].x : start));
    PetscCall(EventEnd(EVENT_INTERPOLATE));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Poses the problem below a level: at the restricted state, its residual is the restricted residual. */
static PetscErrorCode Descend(Hierarchy *hierarchy, PetscInt depth, Vec x, Vec F)
{
  Tier            *fine = &hierarchy->tiers[depth], *coarse = fine + 1;
  const PetscReal *from;
  PetscReal       *to;

  PetscFunctionBegin;
  PetscCall(EventBegin(EVENT_RESTRICT));
  PetscCall(RestrictPressure(fine->grid, fine->aggregateOf, coarse->grid, x, coarse->x));
  PetscCall(VecCopy(coarse->x, coarse->start));
  PetscCall(VecGetArrayRead(F, &from));
  PetscCall(VecGetArrayWrite(coarse->F, &to));
  RestrictSums(fine->grid, fine->aggregateOf, coarse->grid, from, to);
  PetscCall(VecRestoreArrayWrite(coarse->F, &to));
  PetscCall(VecRestoreArrayRead(F, &from));
  PetscCall(GridSetState(coarse->grid, coarse->x));
  PetscCall(GridMatchResidual(coarse->grid, coarse->F, NULL));
  PetscCall(EventEnd(EVENT_RESTRICT));
  PetscCall(HierarchyMonitor(hierarchy, depth + 1, coarse->F, "restricted"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Correct(Hierarchy *hierarchy, PetscInt depth, Vec x, Vec F, Vec correction) // NOLINT(misc-no-recursion)
{
  Tier           *fine = &hierarchy->tiers[depth], *coarse = fine + 1;
  const PetscBool isLast = (PetscBool)(depth + 2 == hierarchy->count);
  const PetscInt  visits = isLast ? 0 : 1 + (hierarchy->settings->cycle == SNES_SPECFAS_CYCLE_W);

  PetscFunctionBegin;
  PetscCall(Descend(hierarchy, depth, x, F));
  for (PetscInt i = 0; i < visits; i++) {
    PetscCall(Correct(hierarchy, depth + 1, coarse->x, coarse->F, coarse->F));
    PetscCall(VecAXPY(coarse->x, 1, coarse->F));
    PetscCall(Smooth(hierarchy, depth + 1));
  }
  if (isLast) PetscCall(Smooth(hierarchy, depth + 1));
  PetscCall(VecAYPX(coarse->start, -1, coarse->x));
  PetscCall(InterpolateChange(fine->grid, fine->aggregateOf, coarse->start, correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HierarchyCorrect(Hierarchy *hierarchy, const StepRule *rule, Vec x, Vec F, Vec correction)
{
  /* The maximum principle does not hold for the loads of FAS. */
  StepRule unbounded = *rule;

  PetscFunctionBegin;
  unbounded.bounds[0] = -PETSC_MAX_REAL;
  unbounded.bounds[1] = PETSC_MAX_REAL;
  GiveRules(hierarchy, &unbounded);
  PetscCall(Correct(hierarchy, 0, x, F, correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
