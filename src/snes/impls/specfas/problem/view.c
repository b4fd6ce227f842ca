/* A problem's summary, and its notices. */
#include "problem/problemimpl.h"

#define MAX_LAWS_SHOWN 16

static const char *Plural(PetscInt count)
{
  return count == 1 ? "" : "s";
}

static Phrase *AddNotice(SpecFASProblem problem, PetscInt *count)
{
  Phrase *notice = &problem->notices[*count];

  notice->text[0]                  = '\0';
  problem->noticeTexts[(*count)++] = notice->text;
  return notice;
}

/* Under gravity an exponential law goes on rising below the water table, as no soil does. */
static PetscErrorCode CountOversaturated(SpecFASProblem problem, Vec p, PetscInt *count)
{
  const Discretization *d = &problem->discretization;

  PetscFunctionBegin;
  *count = 0;
  if (!p || !d->gravity) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProblemSetState(problem, p));
  for (PetscInt c = 0; c < problem->numCells; c++)
    *count += d->active[c] && ProblemLaw(problem, c)->type == SPECFAS_LAW_EXP && d->pressure[c] > d->elevation[c];
  PetscCall(SumOverRanks(ProblemComm(problem), count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemGetNotices - Gets what a user should know of how the problem was understood

  Collective

  Input Parameters:
+ problem - the problem
- p       - a solution, or `NULL` for the notices that need none

  Output Parameters:
+ numNotices - how many there are
- notices    - their texts, which last until the next call

  Level: intermediate

.seealso: `SpecFASProblemViewNotices()`
@*/
PetscErrorCode SpecFASProblemGetNotices(SpecFASProblem problem, Vec p, PetscInt *numNotices, const char *const *notices[])
{
  PetscInt count = 0;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemSetUp(problem));
  *numNotices = 0;
  *notices    = problem->noticeTexts;
  if (problem->numInactive) {
    Phrase *notice = AddNotice(problem, numNotices);

    count = problem->numIgnoredLoads;
    PhraseAppend(notice, "%" PetscInt_FMT " cell%s with K0 = 0 treated as inactive", problem->numInactive, Plural(problem->numInactive));
    if (count) PhraseAppend(notice, ", ignoring %" PetscInt_FMT " source%s or inflow%s there", count, Plural(count), Plural(count));
  }
  count = problem->numReplacedHalves;
  if (count)
    PhraseAppend(AddNotice(problem, numNotices),
                 "%" PetscInt_FMT " negative half transmissibilit%s of skewed cells replaced by the value along the face's normal", count,
                 count == 1 ? "y" : "ies");
  count = problem->pieces.numGlobalPins;
  if (count)
    PhraseAppend(AddNotice(problem, numNotices),
                 "the pressure is determined only up to a constant in %" PetscInt_FMT
                 " closed piece%s; it is set to %g in the cell of least x, then y, then z",
                 count, Plural(count), (double)problem->referencePressure);
  PetscCall(CountOversaturated(problem, p, &count));
  if (count)
    PhraseAppend(AddNotice(problem, numNotices),
                 "h > 0 in %" PetscInt_FMT " cell%s, where the law exp gives kappa > 1; the law gardner stays at 1 below the water table",
                 count, Plural(count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemViewNotices - Prints what set-up has decided by rule, one notice a line, or nothing

  Collective

  Input Parameters:
+ problem - the problem
- viewer  - an ASCII viewer, or `NULL` for standard output

  Level: beginner

  Note:
  Notices count inactive cells and the sources lost in them, replaced half transmissibilities, and pieces of the domain that were
  given the reference pressure.

.seealso: `SpecFASProblemSetUp()`, `SpecFASProblemViewDiagnosis()`, `SpecFASProblemSetReferencePressure()`
@*/
PetscErrorCode SpecFASProblemViewNotices(SpecFASProblem problem, PetscViewer viewer)
{
  const char *const *notices = NULL;
  PetscInt           count   = 0;

  PetscFunctionBegin;
  PetscCall(SpecFASProblemGetNotices(problem, NULL, &count, &notices));
  PetscCall(ViewerForText((PetscObject)problem, &viewer));
  for (PetscInt i = 0; viewer && i < count; i++) PetscCall(PetscViewerASCIIPrintf(viewer, "Notice: %s\n", notices[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewLaws(SpecFASProblem problem, PetscViewer viewer)
{
  PetscInt count = problem->numLaws - 1, filled = 0, *regions, *places;

  PetscFunctionBegin;
  PetscCall(PetscViewerASCIIPrintf(viewer, "kappa: %s\n", PhraseOfLaw(problem->laws[0]).text));
  PetscCall(PetscMalloc2(count, &regions, count, &places));
  if (count) PetscCall(PetscHMapIGetPairs(problem->lawOfRegion, &filled, regions, places));
  PetscCall(PetscSortIntWithArray(count, regions, places));
  for (PetscInt i = 0; i < PetscMin(count, MAX_LAWS_SHOWN); i++) {
    SpecFASLaw law = problem->laws[places[i]];

    if (law) PetscCall(PetscViewerASCIIPrintf(viewer, "kappa in region %" PetscInt_FMT ": %s\n", regions[i], PhraseOfLaw(law).text));
  }
  if (count > MAX_LAWS_SHOWN) PetscCall(PetscViewerASCIIPrintf(viewer, "and %" PetscInt_FMT " more regions\n", count - MAX_LAWS_SHOWN));
  PetscCall(PetscFree2(regions, places));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemView - Prints a problem's sizes, laws and notices

  Collective

  Input Parameters:
+ problem - the problem
- viewer  - an ASCII viewer, or `NULL` for standard output

  Level: beginner

.seealso: `SpecFASProblemViewNotices()`, `SpecFASLawView()`
@*/
PetscErrorCode SpecFASProblemView(SpecFASProblem problem, PetscViewer viewer)
{
  const Discretization *discretization;
  PetscInt              numInterior, numDirichlet;

  PetscFunctionBegin;
  PetscCall(ProblemGetDiscretization(problem, &discretization));
  PetscCall(ViewerForText((PetscObject)problem, &viewer));
  if (!viewer) PetscFunctionReturn(PETSC_SUCCESS);
  numInterior  = discretization->graph->firstBoundaryFace;
  numDirichlet = problem->numOpen;
  PetscCall(SumOverRanks(ProblemComm(problem), &numInterior));
  PetscCall(SumOverRanks(ProblemComm(problem), &numDirichlet));
  PetscCall(PetscViewerASCIIPrintf(viewer, "SpecFASProblem from %s\n", problem->plex ? "a DMPlex" : "lists of cells and faces"));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "cells: %" PetscInt_FMT ", interior faces: %" PetscInt_FMT ", Dirichlet faces: %" PetscInt_FMT
                                   ", connected pieces: %" PetscInt_FMT "\n",
                                   problem->layout->N, numInterior, numDirichlet, problem->pieces.numGlobalPieces));
  PetscCall(PetscViewerASCIIPrintf(viewer, "face average: %s, gravity: %s, cell term: %s\n", SpecFASAverages[discretization->average],
                                   discretization->gravity ? "yes" : "no", discretization->hasCellTerm ? "yes" : "no"));
  PetscCall(ViewLaws(problem, viewer));
  PetscCall(SpecFASProblemViewNotices(problem, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
