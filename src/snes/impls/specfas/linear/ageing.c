#include "linear/ageing.h"

/* New aggregates cost about this many cycles. */
static const PetscReal SET_UP_CYCLES = 8;
/* Cycles to a digit. A first solve is often easier than later ones, so no rate better than the first figure is expected. One worse
   than the second tells of a matrix that was hard, and is no measure for the next. */
static const PetscReal BEST_PACE = 3, WORST_PACE = 6;

/* Not a number if there are no norms to go by. */
static PetscReal Digits(PetscReal first, PetscReal last)
{
  return first > 0 && last > 0 ? PetscLog10Real(first) - PetscLog10Real(last) : NAN;
}

static PetscReal Lost(const Ageing *ageing, PetscInt cycles, PetscReal digits)
{
  const PetscReal pace = ageing->digits > 0 ? PetscClipInterval(ageing->cycles / ageing->digits, BEST_PACE, WORST_PACE) : WORST_PACE;

  return PetscMax(0, ageing->lost + (PetscReal)cycles - pace * PetscMax(digits, 0));
}

void AgeingAddSolve(Ageing *ageing, PetscInt cycles, PetscReal first, PetscReal last)
{
  const PetscReal digits = Digits(first, last);

  if (PetscIsInfOrNanReal(digits)) return;
  if (ageing->old) ageing->lost = Lost(ageing, cycles, digits);
  else {
    ageing->cycles += (PetscReal)cycles;
    ageing->digits += digits;
  }
}

PetscBool AgeingIsWorn(const Ageing *ageing, PetscInt cycles, PetscReal first, PetscReal last)
{
  const PetscReal digits = Digits(first, last);

  return (PetscBool)(ageing->old && (PetscIsInfOrNanReal(digits) ? ageing->lost : Lost(ageing, cycles, digits)) > SET_UP_CYCLES);
}
