/* The outer iteration. It is Newton's: one iteration is one linear solve and one step, on the SNES's own vectors. */
#include <petsc/private/linesearchimpl.h>
#include "nonlinear/cycle.h"
#include "tuned/krylov.h"
#include "tuned/tuned.h"

/* PETSc's default for the growth of the norm that counts as divergence. */
static const PetscReal petscDivergence = 1e4;

static PetscBool HasDefaultTest(SNES snes)
{
  return (PetscBool)(snes->ops->converged == SNESConvergedDefault && CompatTestsConvergence(snes));
}

/* A dry state has a small residual however wrong it is, so the way out of one says nothing of divergence. A short step says nothing
   of convergence unless it is all of Newton's, and leaves kappa as it was. */
static PetscErrorCode Finish(Solver solver, PetscInt iteration)
{
  const SNES  snes     = solver->snes;
  const Tuned tuned    = solver->tuned;
  PetscReal   stepNorm = 0;

  PetscFunctionBegin;
  if (iteration) PetscCall(VecNorm(snes->vec_sol_update, NORM_2, &stepNorm));
  if (iteration) PetscCall(StepMeasure(&tuned->stepper.outcome, tuned->stepper.newton, &stepNorm));
  PetscCall(SolverBeginIteration(solver, iteration, stepNorm, tuned->norm));
  tuned->signal = 1;
  if (HasDefaultTest(snes)) {
    if (snes->reason == SNES_DIVERGED_DTOL && snes->divtol == petscDivergence && StepperTrustsLaw(&tuned->stepper))
      snes->reason = SNES_CONVERGED_ITERATING;
    if (snes->reason == SNES_CONVERGED_SNORM_RELATIVE) {
      PetscCall(VecNorm(tuned->stepper.newton, NORM_2, &stepNorm));
      if (stepNorm >= snes->stol * snes->xnorm || tuned->fallback.shift > 0 || tuned->linearRate > 0.1 ||
          tuned->stepper.outcome.change > 1.1)
        snes->reason = SNES_CONVERGED_ITERATING;
    }
    if (StepperCanJudge(&solver->tuned->stepper)) PetscCall(TunedJudge(solver));
    else if (iteration) PetscCall(TunedJudgeSteps(solver));
  }
  PetscCall(SolverEndIteration(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the SNES's reason if the Jacobian is outside its domain. */
static PetscErrorCode CheckJacobian(SNES snes)
{
  PetscFunctionBegin;
  SNESCheckJacobianDomainError(snes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveLinear(Solver solver)
{
  const SNES     snes = solver->snes;
  PetscInt       iterations;
  PetscErrorCode error;
  Mat            A = NULL, P = NULL;

  PetscFunctionBegin;
  PetscCall(TunedLinearize(solver, snes->vec_sol, &A, &P));
  error = CheckJacobian(snes);
  if (!error && !snes->reason) error = KSPSetOperators(snes->ksp, A, P);
  if (!error && !snes->reason) error = KSPSolve(snes->ksp, snes->vec_func, snes->vec_sol_update);
  PetscCall(TunedRestoreMatrix(solver, P));
  PetscCall(error);
  PetscCall(KSPGetIterationNumber(snes->ksp, &iterations));
  solver->numLinearIterations += iterations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyOwnLineSearch(SNES snes, Stepper *stepper)
{
  SNESLineSearchReason reason;

  PetscFunctionBegin;
  PetscCall(VecCopy(snes->vec_sol_update, stepper->newton));
  PetscCall(SNESLineSearchApply(snes->linesearch, snes->vec_sol, snes->vec_func, NULL, snes->vec_sol_update));
  PetscCall(SNESLineSearchGetReason(snes->linesearch, &reason));
  stepper->outcome = (StepOutcome){.length = reason ? 0 : snes->linesearch->lambda, .change = 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static StepKind FirstKind(Solver solver)
{
  const Stepper *stepper = &solver->tuned->stepper;

  return StepperTrustsLaw(stepper) || stepper->isGradient || solver->settings.omitsBacktracking ? STEPS_FULL : STEPS_BACKTRACKING;
}

/* The Jacobian may just have shown that there is an energy, or the last step that a model is out of date. */
static PetscErrorCode Prepare(Solver solver)
{
  Stepper  *stepper  = &solver->tuned->stepper;
  Fallback *fallback = &solver->tuned->fallback;

  PetscFunctionBegin;
  if (fallback->first != FirstKind(solver)) FallbackBegin(fallback, &solver->settings, FirstKind(solver), solver->tuned->norm);
  stepper->rule.acceptance = fallback->kind == STEPS_BACKTRACKING ? ACCEPT_DECREASE : ACCEPT_FINITE;
  if (fallback->kind == STEPS_FULL && stepper->isGradient) stepper->rule.acceptance = ACCEPT_ENERGY;
  PetscCall(StepperPrepare(stepper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tries one step of the current kind. *failure is why none was taken, if so. */
static PetscErrorCode TryStep(Solver solver, SNESConvergedReason *failure)
{
  const SNES     snes     = solver->snes;
  const Tuned    tuned    = solver->tuned;
  Stepper       *stepper  = &tuned->stepper;
  KrylovLimits   limits   = {0};
  PetscBool      isUsable = PETSC_FALSE, isVoid = PETSC_FALSE;
  PetscErrorCode error;

  PetscFunctionBegin;
  if (tuned->fine.snes) PetscCall(Prepare(solver));
  PetscCall(TunedBeginKrylov(solver, &limits));
  error = tuned->fine.snes ? TunedApplyFineSolver(solver) : SolveLinear(solver);
  PetscCall(TunedEndKrylov(solver, &limits, &isUsable));
  PetscCall(error);
  *failure = isUsable ? SNES_DIVERGED_LINE_SEARCH : SNES_DIVERGED_LINEAR_SOLVE;
  if (!tuned->fine.snes) {
    if (!snes->reason) PetscCall(StepperNoteStep(stepper, snes->vec_sol_update, &isVoid));
    if (isVoid) *failure = SNES_DIVERGED_LINEAR_SOLVE;
    /* As in PETSc's Newton method, the user may accept so many failed linear solves. */
    if (snes->reason || isVoid || (!isUsable && ++snes->numLinearSolveFailures >= snes->maxLinearSolveFailures))
      PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Prepare(solver));
    PetscCall(StepPrepare(snes->linesearch, snes->vec_sol, snes->vec_func, snes->vec_sol_update));
    PetscCall(tuned->keepsLineSearch ? ApplyOwnLineSearch(snes, stepper) : StepperTake(stepper));
  }
  if (stepper->outcome.length > 0) *failure = SNES_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MonitorStep(Solver solver, SNESConvergedReason failure)
{
  const Tuned tuned = solver->tuned;
  PetscInt    iterations;
  char        event[256];

  PetscFunctionBegin;
  if (!solver->settings.monitor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetIterationNumber(TunedKSP(solver), &iterations));
  PetscCall(PetscSNPrintf(event, sizeof(event), "smoothed (%s, linear iterations %" PetscInt_FMT ", length %.3g, change of kappa %.3g%s%s)",
                          stepKindNames[tuned->fallback.kind], iterations, (double)tuned->stepper.outcome.length,
                          (double)tuned->stepper.outcome.change, failure ? ", " : "", failure ? SNESConvergedReasons[failure] : ""));
  PetscCall(HierarchyMonitor(&tuned->stepper.hierarchy, 0, solver->snes->vec_func, event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Starts from the coarse levels, if the state is cold. */
static PetscErrorCode Start(Solver solver)
{
  const Tuned tuned = solver->tuned;
  PetscBool   moved = PETSC_FALSE;

  PetscFunctionBegin;
  if (!tuned->keepsLineSearch) PetscCall(StepperStart(&tuned->stepper, &solver->numLinearizations, &moved));
  PetscCall(VecNorm(solver->snes->vec_func, NORM_2, &tuned->norm));
  FallbackBegin(&tuned->fallback, &solver->settings, FirstKind(solver), tuned->norm);
  tuned->rate = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solve that has shown itself hard repays a study of the program. */
static PetscErrorCode Investigate(Solver solver, PetscBool *improved)
{
  PetscFunctionBegin;
  *improved = PETSC_FALSE;
  if (!solver->tuned->keepsLineSearch) PetscCall(StepperInvestigate(&solver->tuned->stepper, &solver->numLinearizations, improved));
  if (!*improved) PetscFunctionReturn(PETSC_SUCCESS);
  solver->tuned->hasRestarted = PETSC_TRUE;
  PetscCall(Start(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveUp(Solver solver, SNESConvergedReason failure)
{
  const SNES snes = solver->snes;

  PetscFunctionBegin;
  if (StepIsOutOfEvaluations(snes)) snes->reason = SNES_DIVERGED_FUNCTION_COUNT;
  else if (failure == SNES_DIVERGED_LINEAR_SOLVE || ++snes->numFailures >= snes->maxFailures) snes->reason = failure;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in PETSc's Newton method, a step that is too short to matter need not lower the residual. */
static PetscErrorCode AcceptIfNegligible(Solver solver)
{
  const SNES snes         = solver->snes;
  PetscBool  isNegligible = PETSC_FALSE;

  PetscFunctionBegin;
  if (solver->tuned->isApproximation) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepIsNegligible(snes, snes->vec_sol, solver->tuned->stepper.newton, &isNegligible));
  if (isNegligible) snes->reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (solver->tuned->isOverruled) PetscCall(TunedRetract(solver));
  if ((snes->reason || HasDefaultTest(snes)) && StepperCanJudge(&solver->tuned->stepper)) PetscCall(TunedJudge(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tries ever safer steps until one is taken, or the SNES has a reason. */
static PetscErrorCode Step(Solver solver)
{
  const SNES          snes     = solver->snes;
  const Tuned         tuned    = solver->tuned;
  SNESConvergedReason failure  = SNES_CONVERGED_ITERATING;
  PetscBool           improved = PETSC_FALSE;

  PetscFunctionBegin;
  do {
    PetscCall(EventBegin(EVENT_SMOOTH_FINE));
    PetscCall(TryStep(solver, &failure));
    PetscCall(EventEnd(EVENT_SMOOTH_FINE));
    PetscCall(MonitorStep(solver, failure));
    if (failure == SNES_DIVERGED_LINE_SEARCH && !snes->reason) PetscCall(AcceptIfNegligible(solver));
    if (!failure || snes->reason) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Investigate(solver, &improved));
    if (!improved && (StepIsOutOfEvaluations(snes) || !FallbackAdvance(&tuned->fallback, tuned->norm))) PetscCall(GiveUp(solver, failure));
  } while (!snes->reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(Solver solver, PetscInt iteration)
{
  const SNES  snes     = solver->snes;
  const Tuned tuned    = solver->tuned;
  PetscBool   improved = PETSC_FALSE, isWild = PETSC_FALSE;

  PetscFunctionBegin;
  PetscTryTypeMethod(snes, update, snes->iter);
  PetscCall(VecNorm(snes->vec_func, NORM_2, &tuned->norm));
  PetscCall(VecCopy(snes->vec_sol, snes->work[0]));
  if (StepperFindsHard(&tuned->stepper)) PetscCall(Investigate(solver, &improved));
  if (iteration == 1 && !improved) PetscCall(Start(solver));
  if (tuned->norm > tuned->goal) PetscCall(StepperCorrect(&tuned->stepper));
  PetscCall(VecNorm(snes->vec_func, NORM_2, &tuned->norm));
  PetscCall(Step(solver));
  if (snes->reason) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal before = tuned->norm;

  PetscCall(StepperIsWild(&tuned->stepper, &isWild));
  if (isWild) PetscCall(Investigate(solver, &improved));
  PetscCall(VecWAXPY(snes->vec_sol_update, -1, snes->vec_sol, snes->work[0]));
  PetscCall(VecNorm(snes->vec_func, NORM_2, &tuned->norm));
  tuned->rate = before > 0 ? tuned->norm / before : 1;
  StepperWatch(&tuned->stepper, tuned->rate);
  PetscCall(Finish(solver, iteration));
  FallbackWatch(&tuned->fallback, tuned->rate, tuned->signal * tuned->norm, &tuned->stepper.outcome);
  if (!snes->reason && FallbackIsExhausted(&tuned->fallback) && HasDefaultTest(snes)) snes->reason = SNES_DIVERGED_LINE_SEARCH;
  /* Picard's steps overshoot where gravity carries kappa, and no line search on this residual tells by how much. */
  if (solver->settings.linearization == SNES_SPECFAS_PICARD)
    tuned->stepper.rule.damping = PetscClipInterval(tuned->stepper.rule.damping * (tuned->rate > 1 ? 0.5 : 1.05), 0.2, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TunedSolve(Solver solver)
{
  const SNES  snes  = solver->snes;
  const Tuned tuned = solver->tuned;

  PetscFunctionBegin;
  tuned->norm = tuned->firstNorm = snes->norm;
  tuned->goal                    = PetscMax(snes->rtol * snes->norm, snes->abstol);
  tuned->rate = tuned->linearRate = tuned->lastStep = 0;
  tuned->isOverruled                                = PETSC_FALSE;
  PetscCall(TunedConfigureKrylov(solver, TunedKSP(solver)));
  PetscCall(StepperBegin(&tuned->stepper));
  PetscCall(Finish(solver, 0));
  for (PetscInt iteration = 1; !snes->reason; iteration++) PetscCall(Iterate(solver, iteration));
  PetscFunctionReturn(PETSC_SUCCESS);
}
