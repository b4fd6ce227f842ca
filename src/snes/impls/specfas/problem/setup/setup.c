/* Brings the discretization up to date with the description. */
#include "problem/mesh/plex.h"

static PetscErrorCode UpdateFaces(SpecFASProblem problem, Fault *fault)
{
  PetscFunctionBegin;
  if (problem->plex) PetscCall(PlexComputeHalves(problem, fault));
  if (!FaultFound(fault)) PetscCall(ProblemCheckLists(problem, fault));
  if (!FaultFound(fault)) PetscCall(ProblemFindActiveCells(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ProblemAdvanceStates(SpecFASProblem problem, PetscBool ofGraph)
{
  static PetscObjectState lastState = 0;

  problem->discretization.resistanceState = ++lastState;
  if (ofGraph) problem->discretization.graphState = lastState;
}

static PetscBool BytesDiffer(const void *a, const void *b, PetscInt count, size_t size)
{
  return (PetscBool)(count > 0 && memcmp(a, b, (size_t)count * size) != 0);
}

static PetscBool GraphsDiffer(Graph a, Graph b)
{
  if (!a || a->numFaces != b->numFaces || a->numGhosts != b->numGhosts) return PETSC_TRUE;
  /* Not bytewise, since a PetscSFNode may have padding. */
  for (PetscInt g = 0; g < a->numGhosts; g++) {
    if (a->ghostOwner[g].rank != b->ghostOwner[g].rank || a->ghostOwner[g].index != b->ghostOwner[g].index) return PETSC_TRUE;
  }
  return BytesDiffer(a->halfCell, b->halfCell, 2 * a->numFaces, sizeof(PetscInt));
}

static PetscErrorCode InstallGraph(SpecFASProblem problem, Graph graph)
{
  Discretization *discretization = &problem->discretization;
  const PetscInt  n              = graph->numCells + graph->numGhosts;

  PetscFunctionBegin;
  PetscCall(GraphDestroy(&discretization->graph));
  PetscCall(PatternReset(&problem->pattern));
  PetscCall(PetscFree4(discretization->pressure, discretization->kappa, discretization->kappaSlope, problem->inverseKappa));
  PetscCall(
      PetscMalloc4(n, &discretization->pressure, n, &discretization->kappa, n, &discretization->kappaSlope, n, &problem->inverseKappa));
  discretization->graph = graph;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes over graph and resistance, but keeps the old ones where they are the same, since the solver's hierarchy refers to them. */
static PetscErrorCode AdoptIfNew(SpecFASProblem problem, Graph graph, PetscReal resistance[])
{
  Discretization *discretization = &problem->discretization;
  PetscBool       newGraph       = GraphsDiffer(discretization->graph, graph), newResistance;

  PetscFunctionBegin;
  PetscCall(AnyRank(graph->comm, &newGraph));
  newResistance = (PetscBool)(newGraph || BytesDiffer(discretization->resistance, resistance, 2 * graph->numFaces, sizeof(PetscReal)));
  PetscCall(AnyRank(graph->comm, &newResistance));
  if (newGraph) PetscCall(InstallGraph(problem, graph));
  else PetscCall(GraphDestroy(&graph));
  if (newResistance) {
    PetscCall(PetscFree(discretization->resistance));
    discretization->resistance = resistance;
    ProblemAdvanceStates(problem, newGraph);
  } else PetscCall(PetscFree(resistance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateGraph(SpecFASProblem problem, PETSC_UNUSED Fault *fault)
{
  Graph      graph;
  PetscReal *resistance;
  PetscInt   numPins, *pins;

  PetscFunctionBegin;
  problem->discretization.hasCellTerm = (PetscBool)(problem->cellTerm.value || problem->discretization.isTimeStep);
  PetscCall(AnyRank(ProblemComm(problem), &problem->discretization.hasCellTerm));
  PetscCall(ProblemConnect(problem, 0, NULL, &graph, &resistance));
  PetscCall(ProblemFindPieces(problem, graph, &numPins, &pins));
  if (problem->pieces.numGlobalPins) {
    PetscCall(GraphDestroy(&graph));
    PetscCall(PetscFree(resistance));
    PetscCall(ProblemConnect(problem, numPins, pins, &graph, &resistance));
  }
  PetscCall(PetscFree(pins));
  PetscCall(AdoptIfNew(problem, graph, resistance));
  PetscCall(ProblemListOutlets(problem));
  if (problem->stale & STAGE_HELD) ProblemAdvanceStates(problem, PETSC_TRUE);
  problem->stale &= ~STAGE_HELD;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const struct {
  SetUpStage stage;
  PetscErrorCode (*run)(SpecFASProblem, Fault *);
  int outdates;
} steps[] = {
    {STAGE_FACES, UpdateFaces, STAGE_CONDITIONS | STAGE_GRAPH},
    {STAGE_CONDITIONS, ProblemAssignConditions, STAGE_VALUES}, /* and the graph, if it finds other Dirichlet faces */
    {STAGE_GRAPH, UpdateGraph, STAGE_VALUES},
    {STAGE_LAWS, ProblemAssignLaws, 0},
    {STAGE_VALUES, ProblemEvaluateData, 0},
};

PetscErrorCode ProblemRunStages(SpecFASProblem problem, int stages, Fault *fault)
{
  PetscFunctionBegin;
  if (ProblemSumLawStates(problem) != problem->lawStates) problem->stale |= STAGE_LAWS;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &problem->stale, 1, MPI_INT, MPI_BOR, ProblemComm(problem)));
  if (!(problem->stale & stages)) PetscFunctionReturn(PETSC_SUCCESS);
  problem->hasState    = PETSC_FALSE;
  problem->step.source = NULL;
  PetscCall(EventBegin(EVENT_PROBLEM_SETUP));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(steps) && !FaultFound(fault); i++) {
    if (!(problem->stale & stages & (int)steps[i].stage)) continue;
    problem->stale |= steps[i].outdates;
    PetscCall(steps[i].run(problem, fault));
    PetscCall(FaultShare(ProblemComm(problem), fault));
    if (!FaultFound(fault)) problem->stale &= ~(int)steps[i].stage;
  }
  PetscCall(EventEnd(EVENT_PROBLEM_SETUP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetUp - Checks a problem, and makes its discrete equations

  Collective

  Input Parameter:
. problem - the problem

  Level: intermediate

  Note:
  Every use of a problem calls it, and it redoes only what the setters since the last call have outdated. Bad input raises the same
  error on every rank; the problem can then be corrected and used.

.seealso: `SpecFASProblemViewNotices()`, `SNESSpecFASSetProblem()`
@*/
PetscErrorCode SpecFASProblemSetUp(SpecFASProblem problem)
{
  Fault fault = {""};

  PetscFunctionBegin;
  PetscValidHeaderSpecific(problem, SPECFAS_PROBLEM_CLASSID, 1);
  PetscCall(ProblemRunStages(problem, STAGES_ALL, &fault));
  if (FaultFound(&fault)) PetscCall(FaultRaise(ProblemComm(problem), &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemGetDiscretization(SpecFASProblem problem, const Discretization **discretization)
{
  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetUp(problem));
  *discretization = &problem->discretization;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ProblemIsSound(SpecFASProblem problem, PetscBool *isSound)
{
  Fault fault = {""};

  PetscFunctionBegin;
  PetscCall(ProblemRunStages(problem, STAGES_ALL, &fault));
  *isSound = (PetscBool)!FaultFound(&fault);
  if (!*isSound) PetscCall(PetscInfo(problem, "%s\n", fault.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
