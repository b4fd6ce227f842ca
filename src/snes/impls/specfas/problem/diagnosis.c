/* Where and why a state is far from solving a problem. Each finding is worded by the rank that has its cell, as a Fault is. */
#include "problem/problemimpl.h"

/* How strongly a cell shows a finding: 0 for not at all. */
typedef PetscReal Score(SpecFASProblem problem, PetscInt cell, PetscReal residual);
typedef void      Wording(SpecFASProblem problem, PetscInt cell, PetscReal residual, Fault *line);

static PetscReal Head(SpecFASProblem problem, PetscInt cell)
{
  return problem->discretization.pressure[cell] - problem->discretization.elevation[cell];
}

static PetscReal ScoreResidual(PETSC_UNUSED SpecFASProblem problem, PETSC_UNUSED PetscInt cell, PetscReal residual)
{
  return IsFinite(residual) ? PetscMax(PetscAbsReal(residual), 1 / PETSC_MAX_REAL) : PETSC_MAX_REAL;
}

static void WordResidual(SpecFASProblem problem, PetscInt cell, PetscReal residual, Fault *line)
{
  FaultNote(line, "The largest residual is %g, in %s, where h = %g and kappa = %g", (double)residual, PhraseOfOwnCell(problem, cell).text,
            (double)Head(problem, cell), (double)problem->discretization.kappa[cell]);
}

static PetscReal ScoreBadLaw(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual)
{
  return IsFinite(Head(problem, cell)) && !IsFinite(problem->discretization.kappa[cell]);
}

static void WordBadLaw(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual, Fault *line)
{
  FaultNote(line, "Hint: the law returned NaN or a negative kappa at h = %g in %s; define it there, or start from another state",
            (double)Head(problem, cell), PhraseOfOwnCell(problem, cell).text);
}

/* Near saturation 1 - kappa is about 2 (alpha |h|)^(n - 1), which for small n is almost a jump. */
static PetscReal ScoreSteepLaw(SpecFASProblem problem, PetscInt cell, PetscReal residual)
{
  SpecFASLaw          law        = ProblemLaw(problem, cell);
  const LawParameters parameters = law->parameters;

  if (law->type != SPECFAS_LAW_VAN_GENUCHTEN || parameters.airEntry != 0 || parameters.n >= 1.5) return 0;
  return parameters.alpha * PetscAbsReal(Head(problem, cell)) < 0.05 ? ScoreResidual(problem, cell, residual) : 0;
}

static void WordSteepLaw(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual, Fault *line)
{
  FaultNote(line,
            "Hint: %s is near saturation, where van Genuchten's kappa with n = %g falls more steeply than the pressure can resolve; give "
            "an air entry, such as -kappa_air_entry -0.02 for lengths in meters",
            PhraseOfOwnCell(problem, cell).text, (double)ProblemLaw(problem, cell)->parameters.n);
}

/* The share of a sink that is not supplied. */
static PetscReal ScoreDrying(SpecFASProblem problem, PetscInt cell, PetscReal residual)
{
  const Discretization *state = &problem->discretization;

  if (state->load[cell] >= 0 || !(state->kappaSlope[cell] > 0 || state->kappa[cell] == 0) || !(residual > -1e-6 * state->load[cell]))
    return 0;
  return PetscMin(residual / -state->load[cell], 1);
}

static void WordDrying(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual, Fault *line)
{
  FaultNote(line,
            "Hint: %s is drying (h = %g, kappa = %g) under evaporation or a sink of %g; if that is more than the soil can supply there is "
            "no steady state, so reduce it or give a Dirichlet pressure there",
            PhraseOfOwnCell(problem, cell).text, (double)Head(problem, cell), (double)problem->discretization.kappa[cell],
            (double)-problem->discretization.load[cell]);
}

static PetscReal ScoreBlocked(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual)
{
  const Discretization *state = &problem->discretization;

  return state->average == SPECFAS_AVERAGE_HARMONIC && state->kappa[cell] == 0 && state->load[cell] >= 0;
}

static void WordBlocked(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual, Fault *line)
{
  FaultNote(
      line,
      "Hint: kappa is 0 in %s, so the harmonic average lets nothing in or out; use -face_average upwind, or start where kappa is positive",
      PhraseOfOwnCell(problem, cell).text);
}

/* By how many decades a cell is drier than a neighbor that would flow into it. */
static PetscReal ScoreChoked(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual)
{
  const Discretization *d       = &problem->discretization;
  PetscReal             wettest = 0;

  for (PetscInt k = d->graph->cellStart[cell]; k < d->graph->cellStart[cell + 1]; k++) {
    const PetscInt half = d->graph->cellHalves[k], other = d->graph->halfCell[half ^ 1], outlet = half / 2 - d->graph->firstBoundaryFace;

    if ((other < 0 ? d->boundaryPressure[outlet] : d->pressure[other]) > d->pressure[cell])
      wettest = PetscMax(wettest, other < 0 ? d->boundaryKappa[outlet] : d->kappa[other]);
  }
  return d->average == SPECFAS_AVERAGE_HARMONIC && d->kappa[cell] > 0 && wettest > 2 * d->kappa[cell]
             ? PetscLog10Real(wettest) - PetscLog10Real(d->kappa[cell])
             : 0;
}

static void WordChoked(SpecFASProblem problem, PetscInt cell, PETSC_UNUSED PetscReal residual, Fault *line)
{
  FaultNote(line, "Hint: the harmonic average chokes the flow into %s, which is far drier than its neighbor; use -face_average upwind",
            PhraseOfOwnCell(problem, cell).text);
}

static const struct {
  Score   *score;
  Wording *word;
} findings[] = {{ScoreResidual, WordResidual}, {ScoreBadLaw, WordBadLaw},   {ScoreSteepLaw, WordSteepLaw},
                {ScoreDrying, WordDrying},     {ScoreBlocked, WordBlocked}, {ScoreChoked, WordChoked}};

/* Words a finding for the first of the active cells that show it most. */
static PetscErrorCode Find(SpecFASProblem problem, const PetscScalar residual[], Score *score, Wording *word, Fault *line)
{
  PetscReal best = 0, globalBest;
  PetscInt  cell = -1;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < problem->numCells; c++) {
    const PetscReal value = IsFree(&problem->discretization, c) ? score(problem, c, residual[c]) : 0;

    if (value <= best) continue;
    best = value;
    cell = c;
  }
  PetscCallMPI(MPI_Allreduce(&best, &globalBest, 1, MPIU_REAL, MPIU_MAX, ProblemComm(problem)));
  if (cell >= 0 && best == globalBest) word(problem, cell, residual[cell], line);
  PetscCall(FaultShare(ProblemComm(problem), line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemViewDiagnosis - Prints where a state is furthest from solving a problem, and likely reasons

  Collective

  Input Parameters:
+ problem - the problem
. p       - the state that a failed solve has left
- viewer  - an ASCII viewer, or `NULL` for standard output

  Level: beginner

.seealso: `SpecFASProblemViewNotices()`, `SpecFASProblemComputeResidual()`
@*/
PetscErrorCode SpecFASProblemViewDiagnosis(SpecFASProblem problem, Vec p, PetscViewer viewer)
{
  const PetscScalar *residual;
  Vec                F;

  PetscFunctionBegin;
  PetscCall(ProblemSetState(problem, p));
  PetscCall(ViewerForText((PetscObject)problem, &viewer));
  if (!viewer) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(p, &F));
  PetscCall(SpecFASProblemComputeResidual(problem, p, F));
  PetscCall(ProblemSetState(problem, p));
  PetscCall(VecGetArrayRead(F, &residual));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(findings); i++) {
    Fault line = {""};

    PetscCall(Find(problem, residual, findings[i].score, findings[i].word, &line));
    if (FaultFound(&line)) PetscCall(PetscViewerASCIIPrintf(viewer, "%s\n", line.text));
  }
  PetscCall(VecRestoreArrayRead(F, &residual));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}
