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
  PetscReal alpha, beta, n, airEntry;
} LawParameters;

typedef struct {
  PetscReal kappa, slope;
} LawValue;

typedef LawValue LawFormula(SpecFASLaw law, PetscReal h);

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
};

/* Checks the parameters that type uses, and changes the law only if they are good. */
PetscErrorCode LawSet(SpecFASLaw law, SpecFASLawType type, LawParameters parameters);
/* NULL if the law can be evaluated, else a message that says what it lacks. */
const char *LawMissingData(SpecFASLaw law);
LawFormula *LawFormulaOf(SpecFASLaw law);
LawValue    VanGenuchtenUnscaled(const LawParameters *parameters, PetscReal h);
Phrase      PhraseOfLaw(SpecFASLaw law);
/* Turns NULL into the object's standard output, and a viewer that does not take text into NULL. */
PetscErrorCode ViewerForText(PetscObject object, PetscViewer *viewer);

/* slope may be NULL. Without a derivative it is found by differences. */
PetscErrorCode CellFunctionEvaluate(const CellFunction *function, PetscInt cell, const PetscReal x[], PetscReal u, PetscReal *value,
                                    PetscReal *slope);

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
