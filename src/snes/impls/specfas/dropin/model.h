/* The two-point problem behind the coarse levels: the user's description, or one recovered from the program's F and J. */
#pragma once

#include "dropin/span.h"
#include "problem/discretization.h"

typedef enum {
  ROUTE_DESCRIBED, /* the description gives the SNES its residual */
  ROUTE_MODELED,   /* the program keeps its residual and describes a model of it */
  ROUTE_RECOVERED, /* transmissibilities, law and cell term were recovered, and reproduce F */
  ROUTE_ALGEBRAIC  /* a linear problem made of the Jacobian; its law is constant */
} Route;

typedef struct _n_Recovery *Recovery;
typedef struct _n_Model    *Model;
struct _n_Model {
  Route          route;
  SpecFASProblem problem;        /* its unknown is the program's; NULL until it is known */
  Vec            rowScale;       /* rowScale * F approximates the problem's residual, up to its load; 0 in fixed cells. NULL means 1 */
  Vec            fixedScale;     /* 1 / the Jacobian's diagonal in fixed cells, else 0; NULL with rowScale */
  Mat            matrix;         /* of ModelLinearize() */
  char           reason[256];    /* why this route was taken */
  PetscBool      hasUnknownLaw;  /* conductance depends on the unknown, but the route is algebraic */
  SpecFASLaw     namedLaw;       /* holds the options of a law, */
  PetscBool      namesLaw;       /* which counts only if they give its type */
  PetscBool      isInvestigated; /* in this solve */
  Span           span;           /* of this solve */
  PetscBool      isComplete;     /* it was recovered with the program's sources and boundary, and can be solved in its stead */
  Recovery       recovery;
};

PetscErrorCode ModelCreate(Model *model);
/* Within the SNES's own options block. */
PetscErrorCode ModelSetFromOptions(Model model, SNES snes, CompatOptionItems PetscOptionsObject);
/* Refuses what cannot be solved, sets up the SNES's matrices, and takes its description if it has one. Evaluates nothing. */
PetscErrorCode ModelSetUp(Model model, SNES snes);
/* Once a solve, before its first step. Takes a description if there is one, and evaluates nothing. */
PetscErrorCode ModelBeginSolve(Model model, SNES snes);
/* Takes a recovered cell term from J(x), which the SNES's matrices hold. Evaluates nothing. */
PetscErrorCode ModelObserve(Model model, SNES snes, Vec x, Vec F);
/* For a solve that has shown itself hard: may evaluate the program, and returns it to x. The SNES's matrices may then hold the
   Jacobian of another state. *improved says whether there is a new problem. */
PetscErrorCode ModelInvestigate(Model model, SNES snes, Vec x, Vec F, PetscInt *linearizations, PetscBool *improved);
/* As ModelInvestigate(), if a complete model's solution is drier than its laws were sampled. */
PetscErrorCode ModelCover(Model model, SNES snes, Vec x, Vec F, Vec solution, PetscInt *linearizations, PetscBool *improved);
/* Moves the fixed cells of x to their values, given F = F(x). Coarse levels cannot, and would take x there for boundary data. */
PetscErrorCode ModelSettleFixedCells(Model model, Vec x, Vec F, PetscBool *moved);
/* As ProblemLinearize(), with the rows scaled as the program's are. The model keeps the matrix. */
PetscErrorCode ModelLinearize(Model model, Vec x, Slopes slopes, PetscReal kappaFloor, Mat *matrix);
PetscErrorCode ModelView(Model model, PetscViewer viewer);
PetscErrorCode ModelReset(Model model);
PetscErrorCode ModelDestroy(Model *model);
