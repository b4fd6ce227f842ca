/* The description of s(x, p) - div(K0(x) kappa(x, h) grad p) = f with two-point fluxes; h = p - z with gravity, else p.
   Arrays "by cell" follow this rank's part of the solution vector. All arrays are copied. */
#pragma once

#include <petscdmplex.h>
#include <petscts.h>
#include <specfas/law.h>

typedef struct _p_SpecFASProblem *SpecFASProblem;

typedef enum { SPECFAS_AVERAGE_HARMONIC, SPECFAS_AVERAGE_UPWIND } SpecFASAverage;
SPECFAS_EXTERN const char *const SpecFASAverages[];

/* A function of position. */
typedef PetscErrorCode SpecFASPointFn(PetscInt dim, const PetscReal x[], PetscReal *value, void *ctx);

/* The water budget of a whole problem. All but storage are sizes of flows, and so not negative. */
typedef struct {
  PetscReal inflow, outflow;         /* through boundary faces */
  PetscReal source, sink;            /* what sources and the cell term add and take */
  PetscReal heldInflow, heldOutflow; /* what held cells give to the others and take from them */
  PetscReal runoff;                  /* rain that does not enter, which is no part of inflow or outflow */
  PetscReal storage;                 /* the water in the cells; from a TS, its change */
} SpecFASBalance;

/* From a DMPlex. K0 has 1, dim or dim * dim components, and is 1 until it is set. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemCreateFromDMPlex(DM dm, SpecFASProblem *problem);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemGetCellPoints(SpecFASProblem problem, PetscInt *numCells, const PetscInt *points[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetPermeability(SpecFASProblem problem, PetscInt numComponents, const PetscReal byCell[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetUniformPermeability(SpecFASProblem problem, PetscInt numComponents, const PetscReal K0[]);

/* From lists. An interior face is listed once, on any rank, with the global numbers and half transmissibilities of its two
   cells. A boundary face is listed where its cell is, by the cell's local number. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemCreateFromCells(MPI_Comm comm, PetscInt dim, PetscInt numCells, const PetscReal volumes[],
                                                            const PetscReal centers[], SpecFASProblem *problem);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetInteriorFaces(SpecFASProblem problem, PetscInt numFaces, const PetscInt cells[],
                                                             const PetscReal halfTransmissibilities[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetBoundaryFaces(SpecFASProblem problem, PetscInt numFaces, const PetscInt cells[],
                                                             const PetscReal halfTransmissibilities[], const PetscReal areas[],
                                                             const PetscReal centers[], const PetscInt sets[]);

/* Boundary data on the faces with value set in a DMPlex's label, or in a list's sets if label is NULL. Others are closed. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetDirichlet(SpecFASProblem problem, const char label[], PetscInt set, PetscReal p);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetDirichletFunction(SpecFASProblem problem, const char label[], PetscInt set,
                                                                 SpecFASPointFn *p, void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetDirichletByFace(SpecFASProblem problem, PetscInt set, const PetscReal byFace[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetInflow(SpecFASProblem problem, const char label[], PetscInt set, PetscReal q);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetInflowFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASPointFn *q,
                                                              void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetLeakage(SpecFASProblem problem, const char label[], PetscInt set, PetscReal c, PetscReal p);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetDrain(SpecFASProblem problem, const char label[], PetscInt set, PetscReal c, PetscReal p);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetSeepage(SpecFASProblem problem, const char label[], PetscInt set, PetscReal stage);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetFreeDrainage(SpecFASProblem problem, const char label[], PetscInt set);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetRain(SpecFASProblem problem, const char label[], PetscInt set, PetscReal q);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetRainFunction(SpecFASProblem problem, const char label[], PetscInt set, SpecFASPointFn *q,
                                                            void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetOutflowFunction(SpecFASProblem problem, const char label[], PetscInt set,
                                                               SpecFASCellFn *outflow, SpecFASCellFn *derivative, void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemClearBoundaryConditions(SpecFASProblem problem);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetReferencePressure(SpecFASProblem problem, PetscReal p);

/* Cells, by their local numbers, whose pressure is given. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetHeldCells(SpecFASProblem problem, PetscInt numHeld, const PetscInt cells[],
                                                         const PetscReal pressures[]);

/* Terms per unit volume. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetSource(SpecFASProblem problem, PetscReal f);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetSourceFunction(SpecFASProblem problem, SpecFASPointFn *f, void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetSourceByCell(SpecFASProblem problem, const PetscReal byCell[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetCellTerm(SpecFASProblem problem, SpecFASCellFn *s, SpecFASCellFn *derivative, void *ctx);

/* A cell follows the law of its region if that has one, else the problem's law, which is constant until it is set. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetLaw(SpecFASProblem problem, SpecFASLaw law);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetRegions(SpecFASProblem problem, const PetscInt byCell[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetRegionLaw(SpecFASProblem problem, PetscInt region, SpecFASLaw law);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetGravity(SpecFASProblem problem, PetscBool gravity);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetFaceAverage(SpecFASProblem problem, SpecFASAverage average);

SPECFAS_EXTERN PetscErrorCode SpecFASProblemSetUp(SpecFASProblem problem);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemCreateVec(SpecFASProblem problem, Vec *p);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemCreateMatrix(SpecFASProblem problem, Mat *J);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeResidual(SpecFASProblem problem, Vec p, Vec F);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeJacobian(SpecFASProblem problem, Vec p, Mat J);

SPECFAS_EXTERN PetscErrorCode SpecFASProblemGetCells(SpecFASProblem problem, PetscInt *dim, PetscInt *numCells, const PetscReal *volumes[],
                                                     const PetscReal *centers[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemGetActiveCells(SpecFASProblem problem, const PetscBool *byCell[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeKappa(SpecFASProblem problem, Vec p, Vec kappa);
/* In the order of the lists: from a face's first cell to its second, and outward. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeFluxes(SpecFASProblem problem, Vec p, PetscReal interior[], PetscReal boundary[]);
/* For each point of the DMPlex's height stratum 1: the flux out of the first cell of its support. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeDMPlexFluxes(SpecFASProblem problem, Vec p, PetscReal byFace[]);
/* In the order of SpecFASProblemSetHeldCells(): the net flow into each from its neighbors. */
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeHeldFlows(SpecFASProblem problem, Vec p, PetscReal byHeldCell[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeWaterContent(SpecFASProblem problem, Vec p, Vec content);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemComputeBalance(SpecFASProblem problem, Vec p, SpecFASBalance *balance);

SPECFAS_EXTERN PetscErrorCode SpecFASProblemGetNotices(SpecFASProblem problem, Vec p, PetscInt *numNotices, const char *const *notices[]);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemView(SpecFASProblem problem, PetscViewer viewer);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemViewNotices(SpecFASProblem problem, PetscViewer viewer);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemViewDiagnosis(SpecFASProblem problem, Vec p, PetscViewer viewer);
SPECFAS_EXTERN PetscErrorCode SpecFASProblemDestroy(SpecFASProblem *problem);

/* For a SNES of any type. The problem gives it a residual and Jacobian; a model only informs SNESSPECFAS's coarse levels. */
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetProblem(SNES snes, SpecFASProblem problem);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASSetModel(SNES snes, SpecFASProblem problem);
SPECFAS_EXTERN PetscErrorCode SNESSpecFASGetProblem(SNES snes, SpecFASProblem *problem);

/* For a TS, whose SNES may be of any type: the problem in time, in the form that conserves mass. */
SPECFAS_EXTERN PetscErrorCode TSSpecFASSetProblem(TS ts, SpecFASProblem problem);
SPECFAS_EXTERN PetscErrorCode TSSpecFASGetBalance(TS ts, SpecFASBalance *balance);
