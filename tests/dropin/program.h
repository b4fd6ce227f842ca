/* A program that knows nothing of specfas and gives its SNES no DM: two-point fluxes on the unit square, with Dirichlet values at
   the bottom and the top. Its fields switch on the habits of real programs.
   Ranks hold whole rows of the grid, so cell (i, j) has the global number i + size j. */
#pragma once

#include <petscdmda.h>
#include <petscsnes.h>
#include "common/fixture.h"

typedef enum { ARITHMETIC, HARMONIC, UPWIND } Average;
typedef enum { NO_GRAVITY, TOTAL_HEAD, PRESSURE_HEAD } Gravity;

/* With a bank the bottom is closed. Its value is the stage of a river on the right, above which water seeps out. */
typedef enum { FIXED, SEEPING, DRAINING, BANK } Outlet;

typedef struct {
  PetscReal (*law)(PetscReal h);
  PetscReal (*upperLaw)(PetscReal h); /* of the upper half, if it differs */
  PetscInt  size;                     /* cells along a side; 24 if 0 */
  Average   average;
  Gravity   gravity;
  PetscReal start, bottom, top, source;
  Outlet    outlet;         /* of the bottom */
  PetscReal rain;           /* on the left half of the top, in place of its Dirichlet value */
  PetscReal atmosphere;     /* what a pressure head is at saturation */
  PetscReal shutKappa;      /* a face with less on both sides is shut */
  PetscReal storage;        /* times (u - start) */
  PetscReal gradientFactor; /* of the squared gradient, in conductance */
  PetscBool isClosed, hasIdentityRows, isNegated, hasScaledRows;
  PetscBool needsPositive; /* raises a domain error otherwise */
  PetscBool usesPicard;    /* for its Jacobian; otherwise coloring */
  MatType   matrixType;

  DM       da;
  Mat      matrix;
  Vec      x, lastState;
  PetscInt numResiduals, numJacobians, numDomainErrors;
} Host;

static inline PetscReal Constant(PetscReal h PETSC_UNUSED)
{
  return 1;
}

static inline PetscReal Exponential(PetscReal h)
{
  return PetscExpReal(2 * h);
}

static inline PetscReal Cube(PetscReal h)
{
  return PetscPowRealInt(PetscMax(h, 0), 3);
}

/* NaN below zero. */
static inline PetscReal Radiative(PetscReal h)
{
  return PetscPowReal(h, 2.5);
}

static inline PetscReal Loam(PetscReal h)
{
  return 1 / (1 + PetscSqr(PetscMin(h, 0) / 0.2));
}

static inline PetscReal Gardner(PetscReal h)
{
  return PetscExpReal(4 * PetscMin(h, 0));
}

static inline PetscReal HostElevation(const Host *host, PetscInt j)
{
  return host->gravity == NO_GRAVITY ? 0 : ((PetscReal)j + 0.5) / (PetscReal)host->size;
}

static inline PetscReal HostRowFactor(const Host *host, PetscInt i, PetscInt j)
{
  return (host->isNegated ? -1 : 1) * (host->hasScaledRows ? 2 + PetscSinReal((PetscReal)(i * i + 3 * j)) : 1);
}

static inline PetscBool HostIsFixed(const Host *host, PetscInt j)
{
  return (PetscBool)(host->hasIdentityRows && (j == 0 || j == host->size - 1));
}

static inline PetscReal HostKappa(const Host *host, PetscInt j, PetscReal u)
{
  const PetscReal h = host->gravity == TOTAL_HEAD ? u - HostElevation(host, j) : u - host->atmosphere;

  return host->upperLaw && 2 * j >= host->size ? host->upperLaw(h) : host->law(h);
}

/* The conductance from cell (i, j) to (ni, nj), which may be one row outside, and the drop of the potential. */
static inline PetscReal HostFace(const Host *host, PetscScalar **u, PetscInt i, PetscInt j, PetscInt ni, PetscInt nj, PetscReal *drop)
{
  const PetscReal other = nj < 0 ? host->bottom : nj == host->size ? host->top : u[nj][ni];
  const PetscReal a = HostKappa(host, j, u[j][i]), b = HostKappa(host, nj, other);
  const PetscReal K0 = PetscPowReal(10, PetscSinReal(0.3 * (PetscReal)(i + ni)) * PetscCosReal(0.2 * (PetscReal)(j + nj)));

  *drop = u[j][i] - other + (host->gravity == PRESSURE_HEAD ? HostElevation(host, j) - HostElevation(host, nj) : 0);
  if (nj < 0 && host->outlet == DRAINING) *drop = 1 / (PetscReal)host->size;
  if ((nj < 0 && host->outlet == SEEPING && *drop < 0) || PetscMax(a, b) < host->shutKappa) return 0;
  return K0 * (1 + host->gradientFactor * PetscSqr(*drop * (PetscReal)host->size)) *
         (host->average == ARITHMETIC ? (a + b) / 2
          : host->average == HARMONIC ? 2 * a * b / (a + b)
          : *drop > 0                 ? a
                                      : b);
}

/* A row of the residual, and of the Picard matrix unless that is NULL. */
static inline PetscErrorCode HostRow(const Host *host, PetscScalar **u, PetscInt i, PetscInt j, PetscScalar *residual, Mat picard)
{
  const PetscInt  n = host->size, right[] = {-1, 1, 0, 0}, up[] = {0, 0, -1, 1};
  const PetscReal volume = 1 / (PetscReal)(n * n), factor = HostIsFixed(host, j) ? 1 : HostRowFactor(host, i, j);
  PetscInt        columns[5] = {i + n * j};
  PetscScalar     values[5]  = {factor * volume * host->storage};
  PetscInt        count      = 1;

  PetscFunctionBegin;
  *residual = factor * volume * (host->storage * (u[j][i] - host->start) - host->source);
  if (HostIsFixed(host, j)) {
    *residual = u[j][i] - (j == 0 ? host->bottom : host->top);
    values[0] = 1;
  }
  for (int side = 0; side < 4 && !HostIsFixed(host, j); side++) {
    const PetscInt ni = i + right[side], nj = j + up[side];
    PetscReal      drop, conductance;

    if (ni == n && host->outlet == BANK) {
      drop = u[j][i] - PetscMax(host->bottom, HostElevation(host, j));
      if (drop > 0 || HostElevation(host, j) < host->bottom) *residual += factor * 2 * drop;
    }
    if (ni < 0 || ni == n || (nj < 0 && host->outlet == BANK) || (host->isClosed && (nj < 0 || nj == n))) continue;
    if (nj == n && host->rain > 0) {
      *residual -= 2 * i < n ? factor * host->rain / (PetscReal)n : 0;
      continue;
    }
    conductance = factor * HostFace(host, u, i, j, ni, nj, &drop);
    *residual += conductance * drop;
    values[0] += conductance;
    if (nj < 0 || nj == n) continue;
    columns[count]  = ni + n * nj;
    values[count++] = -conductance;
  }
  if (picard) PetscCall(MatSetValues(picard, 1, columns, count, columns, values, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode HostAssemble(const Host *host, Vec x, Vec F, Mat picard)
{
  DMDALocalInfo info;
  PetscScalar **u, **residual;
  Vec           local;

  PetscFunctionBegin;
  PetscCall(DMDAGetLocalInfo(host->da, &info));
  PetscCall(DMGetLocalVector(host->da, &local));
  PetscCall(DMGlobalToLocal(host->da, x, INSERT_VALUES, local));
  PetscCall(DMDAVecGetArrayRead(host->da, local, &u));
  PetscCall(DMDAVecGetArray(host->da, F, &residual));
  for (PetscInt j = info.ys; j < info.ys + info.ym; j++) {
    for (PetscInt i = info.xs; i < info.xs + info.xm; i++) PetscCall(HostRow(host, u, i, j, &residual[j][i], picard));
  }
  PetscCall(DMDAVecRestoreArray(host->da, F, &residual));
  PetscCall(DMDAVecRestoreArrayRead(host->da, local, &u));
  PetscCall(DMRestoreLocalVector(host->da, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode HostFunction(SNES snes, Vec x, Vec F, void *ctx)
{
  Host     *host = ctx;
  PetscReal least;

  PetscFunctionBegin;
  host->numResiduals++;
  PetscCall(VecCopy(x, host->lastState));
  PetscCall(VecMin(x, NULL, &least));
  if (host->needsPositive && least <= 0) {
    host->numDomainErrors++;
    PetscCall(SNESSetFunctionDomainError(snes));
  } else PetscCall(HostAssemble(host, x, F, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Like a simulator that keeps its properties from the residual, the Picard matrix is that of the last residual's state. */
static inline PetscErrorCode HostJacobian(SNES snes, Vec x, Mat J, Mat B, void *ctx)
{
  Host *host = ctx;
  Vec   F;

  PetscFunctionBegin;
  host->numJacobians++;
  if (!host->usesPicard) {
    PetscCall(SNESComputeJacobianDefaultColor(snes, x, J, B, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(VecDuplicate(x, &F));
  PetscCall(HostAssemble(host, J == B ? host->lastState : x, F, B));
  PetscCall(VecDestroy(&F));
  PetscCall(MatAssemblyBegin(B, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(B, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode HostSetUp(Host *host)
{
  PetscFunctionBegin;
  if (!host->size) host->size = 24;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, host->size, host->size, 1, PETSC_DECIDE,
                         1, 1, NULL, NULL, &host->da));
  PetscCall(DMSetUp(host->da));
  PetscCall(DMSetMatType(host->da, host->matrixType && strcmp(host->matrixType, MATDENSE) != 0 ? host->matrixType : MATAIJ));
  PetscCall(DMCreateMatrix(host->da, &host->matrix));
  if (host->matrixType && strcmp(host->matrixType, MATDENSE) == 0)
    PetscCall(MatConvert(host->matrix, MATDENSE, MAT_INPLACE_MATRIX, &host->matrix));
  PetscCall(DMCreateGlobalVector(host->da, &host->x));
  PetscCall(VecDuplicate(host->x, &host->lastState));
  PetscCall(VecSet(host->x, host->start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode HostCreateSNES(Host *host, SNES *snes)
{
  Vec F;

  PetscFunctionBegin;
  PetscCall(SNESCreate(PETSC_COMM_WORLD, snes));
  PetscCall(VecDuplicate(host->x, &F));
  PetscCall(SNESSetFunction(*snes, F, HostFunction, host));
  PetscCall(SNESSetJacobian(*snes, host->matrix, host->matrix, HostJacobian, host));
  PetscCall(VecDestroy(&F));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode HostDestroy(Host *host)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&host->x));
  PetscCall(VecDestroy(&host->lastState));
  PetscCall(MatDestroy(&host->matrix));
  PetscCall(DMDestroy(&host->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline PetscErrorCode ExpectView(SNES snes, const char text[])
{
  Capture capture;

  PetscFunctionBeginUser;
  PetscCall(CaptureBegin(&capture));
  PetscCall(SNESView(snes, capture.viewer));
  PetscCall(CaptureExpect(&capture, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}
