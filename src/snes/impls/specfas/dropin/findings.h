/* The stages that turn a program's residual and Jacobian into a two-point problem. docs/drop-in.md explains them. */
#pragma once

#include "dropin/couplings.h"
#include "dropin/survey.h"

/* What is known of the program so far. Its conductances are those of the couplings, times kappa over kappa at the level. */
typedef struct {
  Probe         *probe;
  Survey         survey;
  Couplings      couplings;
  SpecFASLaw     law; /* NULL if constant */
  SpecFASAverage average;
  PetscReal     *elevation;     /* by own cell and ghost, with mean 0; or NULL */
  PetscBool      unknownIsHead; /* u is the pressure head, and u + elevation drives the flux; else u does, and the head is u - elevation */
  PetscReal      datum;         /* of such a head: the u at which it is 0 */
  PetscBool      startIsAtRest; /* known only with such a head */
  PetscReal     *leak;          /* by own cell: the Jacobian's conductance to Dirichlet values; 0 if it has none */
} Findings;

/* The linear cell term slope * u, which stands for storage and reactions. */
typedef struct {
  PetscReal *slope;       /* by own cell */
  PetscBool *isBoundary;  /* by own cell: the Jacobian does not tell its slope apart from its leak */
  PetscBool  usesColumns; /* the sums of rows do not show it */
  PetscBool  isPresent;   /* on any rank */
} LinearTerm;

typedef enum { CLOSED_SET, DIRICHLET_SET, SEEPAGE_SET, DRAINAGE_SET, NUM_SETS } BoundarySet;

/* Faces, at most one a cell. The arrays have room for every cell. */
typedef struct {
  PetscInt   numFaces;
  PetscInt  *cell, *set;
  PetscReal *value; /* of the unknown */
  PetscReal *transmissibility, *elevation;
} Boundary;

/* Reads the Jacobian at the probe's state, with the rows scaled as the findings' are: the program's, or one differenced into a matrix
   that is given. */
PetscErrorCode FindingsReadCouplings(const Findings *findings, Mat matrix, Couplings *couplings);
/* Makes the probe's state constant, but for the fixed cells. They stand at their own values, so that their couplings count as outflow. */
void FindingsSetLevel(const Findings *findings, PetscReal level);

PetscErrorCode BoundaryCreate(PetscInt numCells, Boundary *boundary);
PetscErrorCode BoundaryDestroy(Boundary *boundary);

/* For an unknown that is a total head. *elevation is NULL if none is found. */
PetscErrorCode RecoverElevation(const Findings *findings, PetscReal **elevation);

/* For an unknown that is a pressure head, given the law. Sets the findings' elevation if it finds one. */
PetscErrorCode RecoverGravity(Findings *findings);

typedef struct {
  SpecFASLaw     law;     /* NULL if the scatter is too great */
  PetscReal      scatter; /* how far cells differ from the law, in log kappa */
  SpecFASAverage average; /* harmonic stands for all that treat both sides of a face alike */
} SampledLaw;

/* Tabulates one law for all cells. elevation may be NULL. */
PetscErrorCode RecoverLaw(const Findings *findings, const PetscReal elevation[], SampledLaw *sampled);

/* Splits what the couplings leave of the Jacobian's diagonal into leaks and the cell term. */
PetscErrorCode SplitDiagonal(Findings *findings, Vec rowScale, PetscBool isLinear, LinearTerm *cellTerm);
/* Takes what they leave of its columns for leaks. */
PetscErrorCode FindLeaks(Findings *findings, Vec rowScale);
/* Takes the slopes from the SNES's present Jacobian, in place. */
PetscErrorCode LinearTermRefresh(LinearTerm *cellTerm, const Probe *probe, Vec rowScale);
PetscErrorCode LinearTermAttach(LinearTerm *cellTerm, SpecFASProblem problem);
PetscErrorCode LinearTermDestroy(LinearTerm *cellTerm);

PetscErrorCode RecoverBoundary(const Findings *findings, const LinearTerm *cellTerm, Boundary *boundary);

/* The couplings are those at which kappa is 1 if hasUnitKappa, and otherwise those at the survey's level. */
PetscErrorCode SurrogateCreate(const Findings *findings, PetscBool hasUnitKappa, Boundary *boundary, SpecFASProblem *problem);
/* The share of cells in which the problem responds as the program does, at a state that recovery did not use. */
PetscErrorCode SurrogateCheck(Probe *probe, const Survey *survey, SpecFASProblem problem, Vec rowScale, PetscReal *agreement);

/* The problem's pressure in an own cell. */
static inline PetscReal FindingsPressure(const Findings *findings, PetscInt cell, PetscReal u)
{
  return findings->unknownIsHead ? u - findings->datum + findings->elevation[cell] : u;
}

/* For an own cell or a ghost. */
static inline PetscErrorCode FindingsKappa(const Findings *findings, PetscInt cell, PetscReal u, PetscReal *kappa)
{
  *kappa = 1;
  if (!findings->law) return PETSC_SUCCESS;
  return SpecFASLawEvaluate(findings->law, 0, NULL, findings->elevation && !findings->unknownIsHead ? u - findings->elevation[cell] : u,
                            kappa, NULL);
}
