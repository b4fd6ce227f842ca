/* The law kappa(h): the factor by which the pressure head h scales K0. */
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
  SPECFAS_LAW_FUNCTION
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
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetLogTable(SpecFASLaw law, PetscInt n, const PetscReal h[], const PetscReal kappa[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetFunction(SpecFASLaw law, SpecFASCellFn *kappa, SpecFASCellFn *derivative, void *ctx);
SPECFAS_EXTERN PetscErrorCode SpecFASLawGetType(SpecFASLaw law, SpecFASLawType *type);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetOptionsPrefix(SpecFASLaw law, const char prefix[]);
SPECFAS_EXTERN PetscErrorCode SpecFASLawSetFromOptions(SpecFASLaw law);
SPECFAS_EXTERN PetscErrorCode SpecFASLawEvaluate(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *kappa,
                                                 PetscReal *derivative);
SPECFAS_EXTERN PetscErrorCode SpecFASLawView(SpecFASLaw law, PetscViewer viewer);
SPECFAS_EXTERN PetscErrorCode SpecFASLawDestroy(SpecFASLaw *law);
