/* The nonlinear part of the method, on a SNES's own equations: all that happens between one linear solve and the next. SNESSPECFAS
   and the line search of that name are both made of it. Each call works in the vectors of the SNES's line search. */
#pragma once

#include "dropin/model.h"
#include "nonlinear/budget.h"
#include "nonlinear/hierarchy.h"
#include "nonlinear/proxy.h"

typedef struct {
  SNES            snes;
  const Settings *settings;
  Model           model;
  Hierarchy       hierarchy;
  Proxy           proxy;
  Vec             newton; /* the last linear solution */
  Vec             first;  /* the initial guess, while the program may yet be studied */

  Budget           budget; /* of the last state that was asked for */
  PetscObjectState budgetState;

  PetscBool isRefuted; /* the program has rejected the start that its recovered model gave */
  Secants   secants;
  PetscInt  doubt; /* by how many the steps that the secants have spoiled outnumber the others */

  /* Of the current solve. */
  StepRule    rule;
  StepOutcome outcome;
  PetscReal   rate; /* by which the last step cut the residual; 0 if there is none */
  PetscReal lowest; /* falls by a tenth whenever the norm is below it. Only from there may a step raise the norm, which rules out cycles */
  PetscInt  numSlowSteps; /* without a law */
  PetscInt  numStalls;    /* moves on a model that did not lower the residual by a tenth */
  PetscBool hasLoad;      /* the finest grid has its load */
  PetscBool isCold;       /* the cells' imbalances are of the size of the whole flow */
  PetscBool isGradient;  /* conductances are constant or the Jacobian symmetric, so that the residual is likely the gradient of an energy */
  PetscBool hasDryCells; /* some kappa is zero, or far below that on the boundary */
} Stepper;

/* The stepper must stay at its address, and the settings and the model must outlive it. */
void           StepperInitialize(Stepper *stepper, SNES snes, const Settings *settings, Model model);
PetscErrorCode StepperReset(Stepper *stepper);

/* At the start of a solve. */
PetscErrorCode StepperBegin(Stepper *stepper);
/* Replaces a cold state by the result of nested iteration, or by a complete model's solution. Adds the Jacobians that it took. */
PetscErrorCode StepperStart(Stepper *stepper, PetscInt *linearizations, PetscBool *moved);
/* Learns from J(x), which the SNES's matrices hold. */
PetscErrorCode StepperObserve(Stepper *stepper, Vec x);
/* Learns from Newton's step at the SNES's state, before it is taken. A void step is negligible, and yet solves nothing. */
PetscErrorCode StepperNoteStep(Stepper *stepper, Vec newton, PetscBool *isVoid);
/* Brings the rule up to date, before each step. */
PetscErrorCode StepperPrepare(Stepper *stepper);
/* The step that the line search has as its update, under the rule. */
PetscErrorCode StepperTake(Stepper *stepper);
/* With a complete model: takes Newton's whole step if that halves the residual, and otherwise the model's correction if that lowers it. */
PetscErrorCode StepperTryModel(Stepper *stepper, PetscBool *moved);
/* With a complete model: corrects the state until its cells balance, or that stops helping. */
PetscErrorCode StepperPolish(Stepper *stepper);
/* Gives the finest grid its load. */
PetscErrorCode StepperSetLoad(Stepper *stepper);
/* A coarse correction, if the cycle has them. It is kept only if it lowers the residual. */
PetscErrorCode StepperCorrect(Stepper *stepper);

/* Studies a program that describes nothing, once, and adds the Jacobians that it took. *improved says whether that gave a model. */
PetscErrorCode StepperInvestigate(Stepper *stepper, PetscInt *linearizations, PetscBool *improved);
/* After a solve that needed no model: makes one, so that there are levels to ask about. */
PetscErrorCode StepperRequireModel(Stepper *stepper);
/* Of the SNES's state. */
PetscErrorCode StepperGetBudget(Stepper *stepper, Budget *budget);

/* After a step, which cut the residual by rate. */
void StepperWatch(Stepper *stepper, PetscReal rate);

/* Whether the slow steps so far, and those to be expected, cost more than a study of the program; or the user has named a law. */
PetscBool StepperFindsHard(const Stepper *stepper);

/* Whether a step has taken the state decades beyond its start. That is hard too, whatever the residual there. */
PetscErrorCode StepperIsWild(const Stepper *stepper, PetscBool *isWild);
/* Whether the last Jacobian would serve for another step, in a program that pays for its Jacobians. */
PetscBool StepperCanKeepJacobian(const Stepper *stepper);
/* Whether that step should meet the tolerance as well. */
PetscBool StepperCanFinish(const Stepper *stepper);

/* Whether there is a law that varies, so that steps are Kirchhoff's. */
static inline PetscBool StepperHasLaw(const Stepper *stepper)
{
  return (PetscBool)(stepper->hierarchy.count && !stepper->hierarchy.tiers[0].grid->d->hasConstantLaw);
}

/* A recovered cell term is only a tangent, which says nothing of a long step. */
static inline PetscBool StepperTrustsLaw(const Stepper *stepper)
{
  return (PetscBool)(StepperHasLaw(stepper) && !stepper->isRefuted &&
                     !(stepper->model->route == ROUTE_RECOVERED && stepper->hierarchy.tiers[0].grid->d->hasCellTerm));
}

static inline PetscBool StepperIsDescribed(const Stepper *stepper)
{
  return (PetscBool)(stepper->model->problem && stepper->model->route == ROUTE_DESCRIBED);
}

/* Whether a state's budget can be relied on. A model from an earlier solve may be out of date. */
static inline PetscBool StepperCanJudge(const Stepper *stepper)
{
  return (PetscBool)(StepperIsDescribed(stepper) || (stepper->model->isComplete && stepper->model->isInvestigated));
}
