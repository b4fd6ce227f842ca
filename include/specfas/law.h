/* The law kappa(h): the factor by which the pressure head h scales K0; and the water that is stored at h. */
#pragma once

#include <petscviewer.h>
#include <specfas/package.h>

typedef struct _p_SpecFASLaw *SpecFASLaw;

typedef enum {
  SPECFAS_LAW_CONSTANT,      /* 1 */
  SPECFAS_LAW_EXP,           /* exp(alpha h) */
  SPECFAS_LAW_POWER,         /* max(h, 0)^beta */
  SPECFAS_LAW_HAVERKAMP,     /* alpha / (alpha + |h|^beta) */
  SPECFAS_LAW_VAN_GENUCHTEN, /* van Genuchten and Mualem's, with an optional air entry */
  SPECFAS_LAW_TABLE,
  SPECFAS_LAW_FUNCTION,
  SPECFAS_LAW_GARDNER,     /* min(exp(alpha h), 1) */
  SPECFAS_LAW_BROOKS_COREY /* min(airEntry / h, 1)^(2 + 3 lambda) */
} SpecFASLawType;
SPECFAS_EXTERN const char *const SpecFASLawTypes[];

/* A function of one cell's state u. cell is its position in this rank's part of the solution, x its center or NULL. */
typedef PetscErrorCode SpecFASCellFn(PetscInt cell, const PetscReal x[], PetscReal u, PetscReal *value, void *ctx);

SPECFAS_EXTERN PetscErrorCode SpecFASLawCreate(MPI_Comm comm, SpecFASLaw *law);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetConstant(SpecFASLaw law);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetExp(SpecFASLaw law, PetscReal alpha);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetPower(SpecFASLaw law, PetscReal beta);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetHaverkamp(SpecFASLaw law, PetscReal alpha, PetscReal beta);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetVanGenuchten(SpecFASLaw law, PetscReal alpha, PetscReal n, PetscReal airEntry);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetGardner(SpecFASLaw law, PetscReal alpha);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetBrooksCorey(SpecFASLaw law, PetscReal airEntry, PetscReal lambda);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetLogTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetFunction(SpecFASLaw law, SpecFASCellFn *kappa, SpecFASCellFn *derivative, void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASLawGetType(SpecFASLaw law, SpecFASLawType *type);
SPECFAS_EXTERN PetscErrorCode SpecFASLawGetParameters(SpecFASLaw law, PetscReal *alpha, PetscReal *beta, PetscReal *n, PetscReal *airEntry,
                                                      PetscReal *lambda);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetOptionsPrefix(SpecFASLaw law, const char prefix[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetFromOptions(SpecFASLaw law);
SPECFAS_EXTERN PetscErrorCode SpecFASLawEvaluate(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *kappa,
                                                 PetscReal *derivative);
SPECFAS_EXTERN PetscErrorCode SpecFASLawView(SpecFASLaw law, PetscViewer viewer);
SPECFAS_EXTERN PetscErrorCode SpecFASLawDestroy(SpecFASLaw *law);

SPECFAS_EXTERN PetscErrorCode SpecFASLawSetWaterContent(SpecFASLaw law, PetscReal saturated, PetscReal residual);
SPECFAS_EXTERN PetscErrorCode SpecFASLawGetWaterContent(SpecFASLaw law, PetscReal *saturated, PetscReal *residual);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetHaverkampRetention(SpecFASLaw law, PetscReal alpha, PetscReal beta);
SPECFAS_EXTERN PetscErrorCode SpecFASLawGetHaverkampRetention(SpecFASLaw law, PetscReal *alpha, PetscReal *beta);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetWaterContentTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal theta[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetWaterContentFunction(SpecFASLaw law, SpecFASCellFn *theta, SpecFASCellFn *derivative, void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASLawHasWaterContent(SpecFASLaw law, PetscBool *has);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetSpecificStorage(SpecFASLaw law, PetscReal specificStorage);
SPECFAS_EXTERN PetscErrorCode SpecFASLawGetSpecificStorage(SpecFASLaw law, PetscReal *specificStorage);
SPECFAS_EXTERN PetscErrorCode SpecFASLawEvaluateWaterContent(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h,
                                                             PetscReal *theta, PetscReal *derivative);
SPECFAS_EXTERN PetscErrorCode SpecFASLawEvaluateStorage(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *water,
                                                        PetscReal *capacity);
