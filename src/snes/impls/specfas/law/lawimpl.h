/* The inside of a SpecFASLaw. */
#pragma once

#include <petsc/private/petscimpl.h>
#include "algebra/scalar.h"
#include "package.h"
#include "base/fault.h"

/* A user's function of one cell's state. */
typedef struct {
  SpecFASCellFn *value, *derivative;
  void          *ctx;
} CellFunction;

/* Those that the law's type does not use keep their values, for a later change of type by option. */
typedef struct {
  PetscReal alpha, beta, n, airEntry, lambda;
} LawParameters;

typedef struct {
  PetscReal kappa, slope;
} LawValue;

typedef LawValue LawFormula(SpecFASLaw law, PetscReal h);

/* The water content is theta_r + (theta_s - theta_r) S(h), with the saturation S that goes with the law; or the user's own curve. */
typedef struct {
  PetscReal   saturated, residual; /* theta_s and theta_r; 0 until they are given */
  PetscReal   alpha, beta;         /* of Haverkamp's S; 0 for those of kappa */
  PetscReal   specific;
  PetscReal   airEntryScale; /* 1 / (van Genuchten's unscaled S at the air entry) */
  LawFormula *saturation;    /* NULL if the law has none */
  SpecFASLaw  curve;         /* a table or a function, whose "kappa" is theta; or NULL */
} Storage;

struct _p_SpecFASLaw {
  PETSCHEADER(int);
  SpecFASLawType type;
  LawFormula    *formula; /* NULL for a user's function */
  LawParameters  parameters;
  PetscReal      airEntryScale; /* 1 / (van Genuchten's unscaled kappa at the air entry) */
  PetscInt       numRows;
  PetscInt       lastRow; /* where the last search ended, and so where the next cell's is likely to */
  PetscReal     *tableHead, *tableKappa;
  PetscBool      tableIsLog; /* tableKappa holds log(kappa) */
  CellFunction   function;
  Storage        storage;
};

/* Checks the parameters that type uses, and changes the law only if they are good. */
PetscErrorCode LawSet(SpecFASLaw law, SpecFASLawType type, LawParameters parameters);
/* NULL if the law can be evaluated, else a message that says what it lacks. */
const char *LawMissingData(SpecFASLaw law);
/* NULL if the law stores water, else a message that says what it lacks. */
const char *LawMissingStorage(SpecFASLaw law);
/* The head at and above which kappa is constant: PETSC_MAX_REAL if none is known, and -PETSC_MAX_REAL for the constant law. */
PetscReal   LawSaturationHead(SpecFASLaw law, PetscBool gravity);
LawFormula *LawFormulaOf(SpecFASLaw law);
LawFormula *LawSaturationOf(SpecFASLaw law);
LawValue    VanGenuchtenSaturationUnscaled(const LawParameters *parameters, PetscReal h);
LawValue    VanGenuchtenUnscaled(const LawParameters *parameters, PetscReal h);
Phrase      PhraseOfLaw(SpecFASLaw law);
/* Turns NULL into the object's standard output, and a viewer that does not take text into NULL. */
PetscErrorCode ViewerForText(PetscObject object, PetscViewer *viewer);

/* slope may be NULL. Without a derivative it is found by differences. */
PetscErrorCode CellFunctionEvaluate(const CellFunction *function, PetscInt cell, const PetscReal x[], PetscReal u, PetscReal *value,
                                    PetscReal *slope);

/* The head at which a problem evaluates the law. Haverkamp's formula is even in h, but a soil stays saturated below the water table. */
static inline PetscReal LawHead(SpecFASLaw law, PetscBool gravity, PetscReal h)
{
  return gravity && law->type == SPECFAS_LAW_HAVERKAMP && h > 0 ? 0 : h;
}

static inline PetscErrorCode LawEvaluate(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *kappa,
                                         PetscReal *slope)
{
  LawValue value;

  if (!law->formula) return CellFunctionEvaluate(&law->function, cell, x, h, kappa, slope);
  value  = law->formula(law, h);
  *kappa = value.kappa;
  if (slope) *slope = value.slope;
  return PETSC_SUCCESS;
}

static inline PetscBool LawHasWaterContent(SpecFASLaw law)
{
  return (PetscBool)(law->storage.curve || (law->storage.saturation && law->storage.saturated > 0));
}

/* The water in a unit volume, which is the water content and the elastic storage, and its slope. capacity may be NULL. */
PetscErrorCode LawEvaluateStorage(SpecFASLaw law, PetscInt cell, const PetscReal x[], PetscReal h, PetscReal *water, PetscReal *capacity);
