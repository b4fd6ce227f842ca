#include <petsc/private/kspimpl.h>
#include "base/amg.h"
#include "linear/linear.h"
#include "tuned/krylov.h"
#include "tuned/tuned.h"

/* PETSc's defaults, by which we know that the user has set nothing. */
static const PetscReal petscRtol = 1e-5;
enum { PETSC_MAX_ITERATIONS = 10000 };
/* The range of the linear solves' relative tolerance, but for the last. */
static const PetscReal tightest = 1e-3, loosest = 1e-2;
/* A cycle that needs more iterations than this is better spent on the next linearization. */
enum { MAX_CYCLES = 60 };

/* A program that has read its options under another type has PETSc's default preconditioner, which nobody chose. */
PetscErrorCode TunedSetKrylovDefaults(Solver solver)
{
  Prefixes    own = {.count = 1};
  PetscBool   isDefault, isNamed = PETSC_FALSE, wantsHypre = PETSC_FALSE, isGMRES;
  const char *prefix;
  KSP         ksp;
  PC          pc;

  PetscFunctionBegin;
  if (solver->hasKrylovDefaults) PetscFunctionReturn(PETSC_SUCCESS);
  solver->hasKrylovDefaults = PETSC_TRUE;
  PetscCall(SNESGetKSP(solver->snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscObjectGetOptions((PetscObject)pc, &own.options));
  PetscCall(PetscStrncpy(own.text[0], prefix ? prefix : "", PREFIX_LENGTH));
  PetscCall(PrefixesHaveOption(&own, "pc_type ", &isNamed));
  PetscCall(PrefixesHaveOption(&own, "pc_hypre_", &wantsHypre));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &isDefault, PCILU, PCICC, PCBJACOBI, PCSPECFAS, ""));
  if (isNamed) PetscCall(PrefixesHaveOption(&own, "pc_type " PCSPECFAS, &isDefault));
  else if (!((PetscObject)pc)->type_name) isDefault = PETSC_TRUE;
  if (!isDefault) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, &isGMRES));
  PetscCall(isGMRES || !((PetscObject)ksp)->type_name ? LinearSetDefaults(ksp) : PCSetType(pc, PCSPECFAS));
  if (wantsHypre) PetscCall(AmgSetDefaults(pc, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedConfigureKrylov(Solver solver, KSP ksp)
{
  const Settings      *s        = &solver->settings;
  const LinearSettings settings = {.numFactors       = s->factors.count,
                                   .factors          = s->factors.values,
                                   .numPressureModes = s->pressureModes.count,
                                   .pressureModes    = s->pressureModes.values,
                                   .numFluxModes     = s->fluxModes.count,
                                   .fluxModes        = s->fluxModes.values,
                                   .threshold        = s->threshold,
                                   .eps              = solver->eps};
  PC                   pc;

  PetscFunctionBegin;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(LinearSetSettings(pc, &settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step is solved about as well as the nonlinearity let the last one do. Near the end, one solve goes all the way. */
static PetscReal Forcing(const struct _n_Tuned *tuned)
{
  const PetscReal expected  = tuned->rate > 0 ? tuned->rate * tuned->rate : 1;
  const PetscReal tolerance = PetscClipInterval(expected, tightest, loosest), remaining = tuned->goal / tuned->norm;

  /* Rounding in wet cells may hide what is left in dry ones. */
  if (tuned->signal < 0.5) return tuned->signal * loosest;
  /* Backtracking that gets nowhere may be due to the error of an inexact step, in cells that the residual hardly sees. */
  if (tuned->fallback.kind == STEPS_BACKTRACKING && tuned->rate > 0.99) return 1e-6;
  if (tuned->rate < 1 && tuned->rate > 10 * tuned->linearRate && expected > 30 * remaining) return tolerance;
  return tolerance < 100 * remaining ? PetscMin(loosest, 0.7 * remaining) : tolerance;
}

PetscErrorCode TunedBeginKrylov(Solver solver, KrylovLimits *limits)
{
  const KSP ksp = TunedKSP(solver);
  PetscBool isCycle;

  PetscFunctionBegin;
  *limits = (KrylovLimits){ksp->rtol, ksp->max_it};
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp->pc, &isCycle, PCSPECFAS, PCHYPRE, ""));
  if (ksp->rtol == petscRtol && !solver->snes->ksp_ewconv) ksp->rtol = Forcing(solver->tuned);
  if (ksp->max_it == PETSC_MAX_ITERATIONS && isCycle && !ksp->errorifnotconverged) ksp->max_it = MAX_CYCLES;
  PetscCall(PCSetFailedReason(ksp->pc, PC_NOERROR));
  ksp->its    = 0;
  ksp->reason = KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedEndKrylov(Solver solver, const KrylovLimits *limits, PetscBool *isUsable)
{
  const Tuned tuned          = solver->tuned;
  const KSP   ksp            = TunedKSP(solver);
  PetscInt    numEigensolves = 0;

  PetscFunctionBegin;
  tuned->linearRate = ksp->reason > 0 ? ksp->rtol : (ksp->normtype == KSP_NORM_UNPRECONDITIONED ? ksp->rnorm / tuned->norm : 0.5);
  *isUsable =
      (PetscBool)(ksp->reason >= 0 || (ksp->reason == KSP_DIVERGED_ITS && ksp->max_it != limits->maxIterations && tuned->linearRate < 1));
  if (!solver->snes->ksp_ewconv) ksp->rtol = limits->rtol;
  ksp->max_it = limits->maxIterations;
  PetscCall(LinearGetCounts(ksp->pc, NULL, &numEigensolves));
  solver->numNewEigensolves += PetscMax(numEigensolves - tuned->numEigensolves, 0);
  tuned->numEigensolves = numEigensolves;
  PetscFunctionReturn(PETSC_SUCCESS);
}
