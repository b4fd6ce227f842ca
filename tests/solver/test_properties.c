/* ranks: 4 */
/* On random problems and 1 to 4 ranks: the hierarchy's identities hold, a failed solve leaves a finite residual, and a converged one
   a residual that is small or all rounding. -draws and -seed choose the draws; -verbose lists them, and the total. */
#include "solver/draw.h"
#include "solver/identities.h"

static PetscErrorCode CreateSolver(MPI_Comm comm, SpecFASProblem problem, SNES *snes)
{
  PetscFunctionBeginUser;
  PetscCall(SNESCreate(comm, snes));
  PetscCall(SNESSetType(*snes, SNESSPECFAS));
  PetscCall(SNESSpecFASSetProblem(*snes, problem));
  PetscCall(SNESSetTolerances(*snes, 0, 1e-8, 0, 200, PETSC_DEFAULT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRandomHierarchy(Draw *draw, MPI_Comm comm, SpecFASProblem problem)
{
  const PetscInt factor = 2 + DrawInt(draw, 20), pressureModes = 1 + DrawInt(draw, 4), fluxModes = 1 + DrawInt(draw, 3);
  PetscRandom    random;
  SNES           snes = NULL;

  PetscFunctionBeginUser;
  PetscCall(CreateSolver(comm, problem, &snes));
  PetscCall(SNESSpecFASSetVariant(snes, SNES_SPECFAS_PAPER));
  PetscCall(SNESSpecFASSetLevels(snes, 2 + DrawInt(draw, 3)));
  PetscCall(SNESSpecFASSetCoarseningFactors(snes, 1, &factor));
  PetscCall(SNESSpecFASSetPressureModes(snes, 1, &pressureModes));
  PetscCall(SNESSpecFASSetFluxModes(snes, 1, &fluxModes));
  PetscCall(SNESSetUp(snes));
  PetscCall(PetscRandomCreate(comm, &random));
  PetscCall(CheckHierarchy(snes, random, 1e-8));
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(SNESDestroy(&snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual that a few units of rounding in each pressure leave. */
static PetscErrorCode FindFloor(SNES snes, Vec p, Vec work, PetscReal *least)
{
  Mat J;

  PetscFunctionBeginUser;
  PetscCall(SNESGetJacobian(snes, &J, NULL, NULL, NULL));
  PetscCall(SNESComputeJacobian(snes, p, J, J));
  PetscCall(MatGetDiagonal(J, work));
  PetscCall(VecPointwiseMult(work, work, p));
  PetscCall(VecNorm(work, NORM_2, least));
  *least *= 16 * PETSC_MACHINE_EPSILON;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSolve(MPI_Comm comm, SpecFASProblem problem, SNESConvergedReason *reason, PetscInt *steps, PetscReal *reduction)
{
  PetscReal norms[2] = {0, 0}, least = 0;
  SNES      snes = NULL;
  Vec       p, F;

  PetscFunctionBeginUser;
  PetscCall(CreateSolver(comm, problem, &snes));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(VecDuplicate(p, &F));
  PetscCall(VecSet(p, 0));
  for (int solved = 0; solved < 2; solved++) {
    if (solved) PetscCall(SNESSolve(snes, NULL, p));
    PetscCall(SpecFASProblemComputeResidual(problem, p, F));
    PetscCall(VecNorm(F, NORM_2, &norms[solved]));
  }
  PetscCall(SNESGetConvergedReason(snes, reason));
  PetscCall(SNESSpecFASGetCounts(snes, steps, NULL, NULL));
  if (*reason == SNES_CONVERGED_FNORM_ABS) PetscCall(FindFloor(snes, p, F, &least));
  Expect(norms[1] <= (*reason < 0 ? PETSC_MAX_REAL : PetscMax(1e-8 * norms[0], least)),
         "%s, but the residual went from %g to %g, above a floor of %g", SNESConvergedReasons[*reason], (double)norms[0], (double)norms[1],
         (double)least);
  *reduction = norms[0] > 0 ? norms[1] / norms[0] : 0;
  PetscCall(VecDestroy(&p));
  PetscCall(VecDestroy(&F));
  PetscCall(SNESDestroy(&snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDraw(Draw *draw, MPI_Comm comm, PetscBool verbose, PetscInt *numConverged)
{
  SpecFASProblem      problem   = NULL;
  SNESConvergedReason reason    = SNES_CONVERGED_ITERATING;
  PetscInt            steps     = 0;
  PetscReal           reduction = 0;

  PetscFunctionBeginUser;
  PetscCall(DrawProblem(draw, comm, &problem));
  if (verbose) PetscCall(PetscPrintf(comm, "%s: ", draw->summary));
  PetscCall(CheckRandomHierarchy(draw, comm, problem));
  PetscCall(CheckSolve(comm, problem, &reason, &steps, &reduction));
  if (verbose)
    PetscCall(PetscPrintf(comm, "%s in %" PetscInt_FMT " steps, to %.0e\n", SNESConvergedReasons[reason], steps, (double)reduction));
  *numConverged += reason > 0;
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt    numDraws = 40, firstSeed = 1, numConverged = 0;
  PetscBool   verbose = PETSC_FALSE;
  PetscMPIInt rank, size;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-draws", &numDraws, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &firstSeed, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-verbose", &verbose, NULL));
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  for (PetscInt seed = firstSeed; seed < firstSeed + numDraws; seed++) {
    Draw           draw     = {.state = (uint64_t)seed};
    const PetscInt numRanks = 1 + DrawInt(&draw, PetscMin(size, 4));
    MPI_Comm       comm;

    PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank < numRanks ? 0 : MPI_UNDEFINED, rank, &comm));
    if (comm == MPI_COMM_NULL) continue;
    if (verbose) PetscCall(PetscPrintf(comm, "seed %" PetscInt_FMT ", %" PetscInt_FMT " ranks, ", seed, numRanks));
    PetscCall(CheckDraw(&draw, comm, verbose, &numConverged));
    PetscCallMPI(MPI_Comm_free(&comm));
  }
  if (verbose) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%" PetscInt_FMT " of %" PetscInt_FMT " converged\n", numConverged, numDraws));
  Expect(rank || 10 * numConverged >= 8 * numDraws, "Only %" PetscInt_FMT " of %" PetscInt_FMT " draws converged", numConverged, numDraws);
  PetscCall(PetscFinalize());
  return 0;
}
