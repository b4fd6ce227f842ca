#include "output/report.h"

#define Print(...) PetscCall(PetscPrintf(PETSC_COMM_WORLD, __VA_ARGS__))

PetscErrorCode SummaryPrintProgress(const Sweep *sweep, PetscInt point)
{
  PetscFunctionBegin;
  Print("[%d/%d]", (int)point + 1, (int)sweep->numPoints);
  for (PetscInt axis = 0; axis < sweep->numAxes; axis++) Print(" %s=%s", sweep->axes[axis].name, SweepValue(sweep, axis, point));
  Print("\n");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Plural(PetscInt count)
{
  return count == 1 ? "" : "s";
}

PetscErrorCode SummaryPrint(const Result *result)
{
  PetscFunctionBegin;
  if (result->reason > 0) Print("converged in");
  else Print("did not converge: %s after", SNESConvergedReasons[result->reason]);
  Print(" %" PetscInt_FMT " iteration%s (%" PetscInt_FMT " cell%s, %d level%s, %.3f s set-up, %.3f s solve): residual %.2e, p from %.8g to "
        "%.8g, mean %.8g, ",
        result->iterations, Plural(result->iterations), result->cells, Plural(result->cells), (int)result->levels, Plural(result->levels),
        result->setupSeconds, result->solveSeconds, result->residualNorm, result->minimum, result->maximum, result->mean);
  if (result->isAtRest) Print("no flow\n");
  else Print("mass balance error %.1e\n", result->imbalance);
  if (result->isInTime)
    Print("at time %.6g, after %" PetscInt_FMT " step%s and %" PetscInt_FMT " rejected: in %.6g, out %.6g, stored %.6g, runoff %.6g\n",
          (double)result->time, result->timeSteps, Plural(result->timeSteps), result->rejectedSteps, BalanceGain(&result->balance),
          BalanceLoss(&result->balance), (double)result->balance.storage, (double)result->balance.runoff);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int ColumnWidth(const SweepAxis *axis)
{
  size_t width = strlen(axis->name);

  for (PetscInt v = 0; v < axis->numValues; v++) width = PetscMax(width, strlen(axis->values[v]));
  return (int)width;
}

PetscErrorCode SummaryPrintTable(const Sweep *sweep, const Result results[])
{
  int *widths;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(sweep->numAxes, &widths));
  Print("\n");
  for (PetscInt axis = 0; axis < sweep->numAxes; axis++) {
    widths[axis] = ColumnWidth(&sweep->axes[axis]);
    Print("%-*s  ", widths[axis], sweep->axes[axis].name);
  }
  Print("%9s %6s %10s %14s %9s %9s %14s %14s  %s\n", "cells", "levels", "iterations", "linearizations", "set-up/s", "solve/s", "max p",
        "mean p", "outcome");
  for (PetscInt point = 0; point < sweep->numPoints; point++) {
    const Result *result = &results[point];

    for (PetscInt axis = 0; axis < sweep->numAxes; axis++) Print("%-*s  ", widths[axis], SweepValue(sweep, axis, point));
    if (result->reason == SNES_CONVERGED_ITERATING) Print("%92s  bad input\n", "");
    else
      Print("%9" PetscInt_FMT " %6d %10" PetscInt_FMT " %14" PetscInt_FMT " %9.3f %9.3f %14.8g %14.8g  %s\n", result->cells,
            (int)result->levels, result->iterations, result->fineLinearizations, result->setupSeconds, result->solveSeconds,
            result->maximum, result->mean, result->reason > 0 ? "converged" : SNESConvergedReasons[result->reason]);
  }
  PetscCall(PetscFree(widths));
  PetscFunctionReturn(PETSC_SUCCESS);
}
