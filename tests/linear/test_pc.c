/* ranks: 1 2 3 */
/* PCSPECFAS alone, under several Krylov methods and on each kind of matrix. */
#include <petscdmda.h>
#include "common/fixture.h"

enum { SIDE = 96 };

/* Channels and barriers over eight decades. */
static PetscReal Conductivity(PetscInt i, PetscInt j)
{
  return PetscPowReal(10,
                      4 * PetscSinReal(0.11 * (PetscReal)i + 2 * PetscSinReal(0.07 * (PetscReal)j)) * PetscCosReal(0.19 * (PetscReal)j));
}

/* The bottom is held. With drift, the matrix is not symmetric. */
static PetscErrorCode AssembleRow(Mat A, PetscInt i, PetscInt j, PetscReal drift)
{
  const PetscInt   right[] = {-1, 1, 0, 0}, up[] = {0, 0, -1, 1};
  const PetscReal  own        = Conductivity(i, j);
  const MatStencil row        = {.i = i, .j = j};
  MatStencil       columns[5] = {row};
  PetscScalar      values[5]  = {j ? 0 : 2 * own};
  PetscInt         count      = 1;

  PetscFunctionBeginUser;
  for (int side = 0; side < 4; side++) {
    const MatStencil other = {.i = i + right[side], .j = j + up[side]};
    const PetscReal  face  = 2 / (1 / own + 1 / Conductivity(other.i, other.j));

    if (PetscMin(other.i, other.j) < 0 || PetscMax(other.i, other.j) == SIDE) continue;
    values[0] += face * (1 + (up[side] < 0) * drift);
    columns[count]  = other;
    values[count++] = -face * (1 + (up[side] > 0) * drift);
  }
  PetscCall(MatSetValuesStencil(A, 1, &row, count, columns, values, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrix(MatType type, PetscReal drift, Mat *A)
{
  DMDALocalInfo info;
  DM            da;

  PetscFunctionBeginUser;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, SIDE, SIDE, PETSC_DECIDE, PETSC_DECIDE, 1,
                         1, NULL, NULL, &da));
  PetscCall(DMSetMatType(da, type));
  PetscCall(DMSetUp(da));
  PetscCall(DMCreateMatrix(da, A));
  if (!strcmp(type, MATSBAIJ)) PetscCall(MatSetOption(*A, MAT_IGNORE_LOWER_TRIANGULAR, PETSC_TRUE));
  PetscCall(DMDAGetLocalInfo(da, &info));
  for (PetscInt c = 0; c < info.xm * info.ym; c++) PetscCall(AssembleRow(*A, info.xs + c % info.xm, info.ys + c / info.xm, drift));
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(Mat A, const char options[], KSP *ksp)
{
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsClear(NULL));
  PetscCall(PetscOptionsInsertString(NULL, "-pc_type specfas -ksp_rtol 1e-8 -ksp_norm_type unpreconditioned"));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetOperators(*ksp, A, A));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(KSPSetUp(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpectSolves(KSP ksp, Mat A, PetscInt most, const char what[])
{
  PetscInt iterations;
  Vec      x, b, product;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecDuplicate(b, &product));
  PetscCall(VecSetRandom(x, NULL));
  PetscCall(MatMult(A, x, b));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(MatMult(A, x, product));
  PetscCall(ExpectClose(b, product, 2e-8, what));
  Expect(iterations <= most, "Options %s took %" PetscInt_FMT " iterations", what, iterations);
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* New values keep the aggregates. */
static PetscErrorCode Test(MatType type, PetscReal drift, const char options[], PetscInt most)
{
  PetscInt levels, coarsenings, eigensolves;
  Mat      A = NULL;
  KSP      ksp;
  PC       pc;

  PetscFunctionBeginUser;
  PetscCall(CreateMatrix(type, drift, &A));
  PetscCall(CreateSolver(A, options, &ksp));
  PetscCall(ExpectSolves(ksp, A, most, options));
  PetscCall(MatScale(A, -3));
  PetscCall(ExpectSolves(ksp, A, most, options));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSpecFASGetLevels(pc, &levels));
  PetscCall(PCSpecFASGetCounts(pc, &coarsenings, &eigensolves));
  Expect(levels >= 3 && coarsenings == 1 && (eigensolves > 0 || !strstr(options, "spectral")),
         "%s: %" PetscInt_FMT " levels, made %" PetscInt_FMT " times", options, levels, coarsenings);
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyKernels(Mat A, PCSpecFASKernels kernels, Vec b, Vec x)
{
  char options[128];
  KSP  ksp;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(options, sizeof(options), "-ksp_type preonly -ksp_norm_type none -pc_specfas_kernels %s",
                          PCSpecFASKernelSets[kernels]));
  PetscCall(CreateSolver(A, options, &ksp));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(KSPDestroy(&ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A processor that lacks a set of instructions takes the next narrower one. */
static PetscErrorCode TestKernels(void)
{
  Mat A = NULL;
  Vec b, portable, wide;

  PetscFunctionBeginUser;
  PetscCall(CreateMatrix(MATAIJ, 0.5, &A));
  PetscCall(MatCreateVecs(A, &portable, &b));
  PetscCall(VecDuplicate(b, &wide));
  PetscCall(VecSetRandom(b, NULL));
  PetscCall(ApplyKernels(A, PC_SPECFAS_KERNELS_PORTABLE, b, portable));
  for (PCSpecFASKernels kernels = PC_SPECFAS_KERNELS_AVX2; kernels <= PC_SPECFAS_KERNELS_AVX512; kernels++) {
    PetscCall(ApplyKernels(A, kernels, b, wide));
    PetscCall(ExpectClose(portable, wide, 1e-6, PCSpecFASKernelSets[kernels]));
  }
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&portable));
  PetscCall(VecDestroy(&wide));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(SpecFASInitializePackage());
  PetscCall(Test(MATAIJ, 0, "-ksp_type fgmres", 25));
  PetscCall(Test(MATAIJ, 0.1, "-ksp_type fgmres", 25));
  PetscCall(Test(MATAIJ, 0.1, "-ksp_type bcgs -ksp_pc_side right", 25));
  PetscCall(Test(MATBAIJ, 0.1, "-ksp_type gmres -ksp_pc_side right", 30));
  PetscCall(Test(MATSBAIJ, 0, "-ksp_type cg", 40));
  PetscCall(Test(MATAIJ, 0, "-ksp_type fcg", 40));
  PetscCall(Test(MATAIJ, 0, "-ksp_type fgmres -pc_specfas_coarsening spectral", 30));
  PetscCall(TestKernels());
  PetscCall(PetscFinalize());
  return 0;
}
