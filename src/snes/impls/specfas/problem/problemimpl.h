/* The inside of a SpecFASProblem. Setters record a description and mark stages as stale; set-up then runs those stages, in order,
   to make the Discretization. A DMPlex is first turned into the same lists of faces that a user may give. */
#pragma once

#include <petsc/private/hashmapi.h>
#include "problem/discretization.h"
#include "base/exchange.h"
#include "law/lawimpl.h"

typedef enum {
  STAGE_FACES      = 1 << 0, /* half transmissibilities, their checks, and the active cells */
  STAGE_CONDITIONS = 1 << 1, /* which condition holds on each boundary face */
  STAGE_GRAPH      = 1 << 2, /* the graph, resistances, pieces and pins */
  STAGE_LAWS       = 1 << 3, /* the regions, and the law of each cell */
  STAGE_VALUES     = 1 << 4, /* elevations, boundary pressures and loads */
  STAGE_HELD       = 1 << 5, /* a mark that the held cells are others */
  STAGES_OF_GRAPH  = STAGE_FACES | STAGE_CONDITIONS | STAGE_GRAPH,
  STAGES_ALL       = STAGES_OF_GRAPH | STAGE_LAWS | STAGE_VALUES
} SetUpStage;

typedef struct {
  PetscInt   count;
  PetscInt  *cells;  /* two global numbers a face */
  PetscReal *halves; /* two half transmissibilities a face */
} InteriorFaces;

typedef struct {
  PetscInt   count;
  PetscInt  *cells; /* local numbers */
  PetscReal *halves;
  PetscReal *areas, *centers; /* each may be NULL */
  PetscInt  *sets;            /* may be NULL */
} BoundaryFaces;

/* A constant, unless it has a function. */
typedef struct {
  PetscReal       value;
  SpecFASPointFn *function;
  void           *ctx;
} Field;

typedef struct {
  char        *label;
  PetscInt     set;
  BoundaryKind kind;
  Field        field; /* a pressure, a stage or a rate */
  PetscReal    leakance;
  CellFunction outflow;
  PetscReal   *byFace;   /* takes the place of field */
  PetscInt     numFaces; /* in byFace */
} Condition;

/* The graph's interior faces are first the listed ones that conduct and whose lower cell is here, then those of other lists. */
typedef struct {
  PetscInt numKept;
  PetscSF  sf; /* the listed faces are roots; leaf i is the graph's face numKept + i */
} Arrivals;

/* A part is a connected set of one rank's active cells, and a piece is a connected set of parts. */
typedef struct {
  PetscInt   numParts;
  PetscInt  *partOf;   /* by own cell; -1 if inactive */
  PetscBool *floating; /* by part: nothing determines its piece's level of pressure */
  PetscSF    sf;       /* from every part to the first of its piece */
  PetscInt   numGlobalPieces, numGlobalPins;
} Pieces;

/* Where the Jacobian's entries lie in the values of the two blocks of an AIJ matrix, for own and for other ranks' columns. */
typedef struct {
  PetscContainer token;        /* composed with each matrix that has this pattern; NULL until the slots are known */
  PetscInt      *diagonalSlot; /* by own cell */
  PetscInt      *halfSlot;     /* by half face of an own cell: in its row, the opposite cell's column */
  PetscInt       numEntries[2];
} Pattern;

/* This rank's held cells. */
typedef struct {
  PetscInt   count;
  PetscInt  *cells;
  PetscReal *pressures;
  PetscReal *conductances; /* of their rows */
} HeldCells;

/* A step in time adds shift (water - oldWater) to the cell term. */
typedef struct {
  PetscReal        shift;
  PetscReal       *oldWater; /* by own cell */
  Vec              source;   /* from which it was computed, at this state; not referenced */
  PetscObjectState sourceState;
} TimeStep;

enum { MAX_NOTICES = 4 };

typedef struct _n_Plex *Plex;

struct _p_SpecFASProblem {
  PETSCHEADER(int);

  /* The description; gravity and the average are set directly in the discretization. */
  PetscLayout   layout;
  PetscInt      dim, numCells;
  PetscReal    *volumes, *centers;
  PetscBool     hasCenters; /* on all ranks, although an empty one has no array */
  InteriorFaces interior;
  BoundaryFaces boundary;
  Plex          plex; /* NULL if the user gives the lists */
  PetscInt      numConditions;
  Condition    *conditions; /* the later of two holds */
  PetscReal     referencePressure;
  HeldCells     held;
  TimeStep      step;
  Field         source;
  PetscReal    *sourceByCell; /* takes the place of source */
  CellFunction  cellTerm;
  PetscInt      numLaws;
  SpecFASLaw   *laws; /* the problem's own, and then the regions'; one that was taken away is NULL */
  PetscHMapI    lawOfRegion;
  PetscInt     *regions;

  /* What set-up makes of it. */
  int            stale; /* a union of stages */
  Discretization discretization;
  PetscInt      *conditionOf; /* by listed boundary face, or -1 */
  PetscReal     *inflow;      /* by listed boundary face: the given flow through it */
  PetscInt       numOpen;     /* the graph's boundary faces are these, and then the pins */
  PetscInt      *openFaces;   /* their places in the list */
  PetscReal              *
      boundaryCoefficient; /* by outlet: a leak's conductance, the rain, the drainage at kappa = 1, a function's area, or the free cell's share of the resistance */
  Arrivals         arrivals;
  Pieces           pieces;
  Pattern          pattern;
  PetscInt        *lawOf; /* by own cell: its place in laws; NULL if there is one law */
  PetscObjectState lawStates;
  PetscBool        hasFunctionLaw;                                  /* on any rank */
  PetscInt         numInactive, numIgnoredLoads, numReplacedHalves; /* on all ranks */

  Phrase      notices[MAX_NOTICES];
  const char *noticeTexts[MAX_NOTICES];

  /* The state. */
  PetscBool  hasState;     /* pressure, kappa and its slope are all up to date */
  PetscReal *inverseKappa; /* by own cell and ghost; infinite where kappa is 0 */
};

static inline MPI_Comm ProblemComm(SpecFASProblem problem)
{
  return ((PetscObject)problem)->comm;
}

static inline const PetscReal *ProblemCenter(SpecFASProblem problem, PetscInt cell)
{
  return problem->centers ? problem->centers + (size_t)cell * (size_t)problem->dim : NULL;
}

/* Of a listed boundary face; its cell's if it has none. */
static inline const PetscReal *ProblemBoundaryCenter(SpecFASProblem problem, PetscInt face)
{
  const BoundaryFaces *faces = &problem->boundary;

  return faces->centers ? faces->centers + face * problem->dim : ProblemCenter(problem, faces->cells[face]);
}

static inline SpecFASLaw ProblemLaw(SpecFASProblem problem, PetscInt cell)
{
  SpecFASLaw law = problem->lawOf ? problem->laws[problem->lawOf[cell]] : NULL;

  return law ? law : problem->laws[0];
}

static inline PetscBool ProblemOwnsCell(SpecFASProblem problem, PetscInt globalCell)
{
  return (PetscBool)(globalCell >= problem->layout->rstart && globalCell < problem->layout->rend);
}

/* Of an own cell or a ghost of the graph. */
static inline PetscInt ProblemGlobalCell(SpecFASProblem problem, PetscInt cell)
{
  const PetscSFNode *owner;

  if (cell < problem->numCells) return problem->layout->rstart + cell;
  owner = &problem->discretization.graph->ghostOwner[cell - problem->numCells];
  return problem->layout->range[owner->rank] + owner->index;
}

/* Whether two such resistances have a finite sum. */
static inline PetscBool Conducts(PetscReal halfTransmissibility)
{
  return (PetscBool)(halfTransmissibility > 4 / PETSC_MAX_REAL);
}

static inline PetscErrorCode FieldEvaluate(const Field *field, PetscInt dim, const PetscReal x[], PetscReal *value)
{
  *value = field->value;
  return field->function ? field->function(dim, x, value, field->ctx) : PETSC_SUCCESS;
}

/* problem.c */
PetscErrorCode ProblemCreate(MPI_Comm comm, PetscInt dim, PetscInt numCells, SpecFASProblem *problem);
/* Frees *copy and makes it a copy of source, or NULL if that is NULL or empty. */
PetscErrorCode ReplaceBytes(size_t size, const void *source, void **copy);
#define ReplaceArray(count, source, copy) ReplaceBytes((size_t)(count) * sizeof(**(copy)), source, (void **)(copy))
/* "cell 7 at (0.5, 1.5)"; the place is left out if this rank does not know it. */
Phrase         PhraseOfCell(SpecFASProblem problem, PetscInt globalCell);
Phrase         PhraseOfOwnCell(SpecFASProblem problem, PetscInt cell);
PetscErrorCode ProblemCheckVec(SpecFASProblem problem, Vec vector);

/* boundary.c: it becomes the last of the conditions. */
PetscErrorCode ProblemAddCondition(SpecFASProblem problem, const char label[], PetscInt set, BoundaryKind kind, Field field);

/* lists.c */
PetscErrorCode ProblemRequireLists(SpecFASProblem problem);

/* setup.c: runs those of the stages that are stale. A stage that finds a fault stays stale, and the rest are not run. */
PetscErrorCode ProblemRunStages(SpecFASProblem problem, int stages, Fault *fault);

/* The stages, and their parts. All are collective. */
PetscErrorCode ProblemCheckLists(SpecFASProblem problem, Fault *fault);
PetscErrorCode ProblemFindActiveCells(SpecFASProblem problem);
PetscErrorCode ProblemAssignConditions(SpecFASProblem problem, Fault *fault);
PetscErrorCode ProblemAssignLaws(SpecFASProblem problem, Fault *fault);
PetscErrorCode ProblemEvaluateData(SpecFASProblem problem, Fault *fault);
PetscErrorCode ProblemEvaluateOutlets(SpecFASProblem problem, Fault *fault);
/* Marks the held cells of the problem's graph, and makes room for its outlets. */
PetscErrorCode ProblemListOutlets(SpecFASProblem problem);
PetscErrorCode ProblemFreeOutlets(SpecFASProblem problem);
/* Makes a graph with a pin on each of the given cells, and sets the problem's arrivals. */
PetscErrorCode ProblemConnect(SpecFASProblem problem, PetscInt numPins, const PetscInt pins[], Graph *graph, PetscReal *resistance[]);
/* From fluxes by the graph's faces to fluxes by the listed interior faces. */
PetscErrorCode ProblemReturnFluxes(SpecFASProblem problem, const PetscReal byGraphFace[], PetscReal byListedFace[]);
/* Finds the pieces of a graph without pins, and this rank's cells to pin. The caller frees pins. */
PetscErrorCode ProblemFindPieces(SpecFASProblem problem, Graph graph, PetscInt *numPins, PetscInt *pins[]);
/* Gives each part the MPIU_SUM, MPIU_MIN or MPIU_MAX over its piece. */
PetscErrorCode PiecesReduce(const Pieces *pieces, MPI_Op op, PetscReal byPart[]);
PetscErrorCode PiecesReset(Pieces *pieces);
/* Records a new graph or new regions, if ofGraph, and else new resistances. */
void ProblemAdvanceStates(SpecFASProblem problem, PetscBool ofGraph);
/* Changes whenever one of the laws does. */
PetscObjectState ProblemSumLawStates(SpecFASProblem problem);

/* state.c: sets up and evaluates kappa at p even if p is unchanged, since a user's function may read data that have changed. */
PetscErrorCode ProblemRefreshState(SpecFASProblem problem, Vec p);

/* The user's cell term alone, and the water in a unit volume. slope may be NULL. */
PetscErrorCode ProblemEvaluateUserTerm(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *s, PetscReal *slope);
PetscErrorCode ProblemEvaluateWater(SpecFASProblem problem, PetscInt cell, PetscReal p, PetscReal *water, PetscReal *slope);

/* time.c: whether the problem is being solved in time, and so needs no pins; and whether a TS gives a SNES the problem's residual. */
PetscErrorCode ProblemSetTransient(SpecFASProblem problem, PetscBool isTransient);
PetscErrorCode TSQueryProblem(TS ts, SpecFASProblem *problem);

/* attach.c: a DM for a solver of the problem, with the mesh of the shared one if that can be cloned. */
PetscErrorCode ProblemCreateDM(SpecFASProblem problem, DM shared, DM *own);

/* pattern.c */
PetscErrorCode PatternReset(Pattern *pattern);
/* Makes the slots. If J is from SpecFASProblemCreateMatrix(), gives it the present pattern and returns its blocks, of which the second is
   NULL on one rank. For any other matrix both are NULL. */
PetscErrorCode ProblemPrepareMatrix(SpecFASProblem problem, Mat J, Mat blocks[2]);
