static const char help[] = "Steady rain on a square meter of soil above a water table, compared with Gardner's solution.\n"
                           "Try -snes_monitor, -snes_view, -dm_refine 2 or -snes_type newtonls.\n\n";

#include <specfas.h>

enum { BOTTOM = 1, TOP = 3 }; /* in the "Face Sets" of a DMPlex box */

static const PetscReal conductivity = 0.25, rain = 0.05; /* m/day */
static const PetscReal alpha = 2;                        /* 1/m */

static PetscErrorCode CreateMesh(DM *dm)
{
  PetscBool hasSize;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-dm_plex_box_faces", &hasSize));
  if (!hasSize) PetscCall(PetscOptionsSetValue(NULL, "-dm_plex_box_faces", "64,64"));
  PetscCall(PetscOptionsSetValue(NULL, "-dm_plex_simplex", "0"));
  PetscCall(DMCreate(PETSC_COMM_WORLD, dm));
  PetscCall(DMSetType(*dm, DMPLEX));
  PetscCall(DMSetFromOptions(*dm));
  PetscFunctionReturn(0);
}

/* The unknown p is the hydraulic head, and the soil's conductivity is K0 exp(alpha (p - z)). */
static PetscErrorCode DescribeProblem(DM dm, SpecFASProblem *problem)
{
  SpecFASLaw law;

  PetscFunctionBeginUser;
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, problem));
  PetscCall(SpecFASProblemSetUniformPermeability(*problem, 1, &conductivity));
  PetscCall(SpecFASProblemSetGravity(*problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetDirichlet(*problem, "Face Sets", BOTTOM, 0));
  PetscCall(SpecFASProblemSetInflow(*problem, "Face Sets", TOP, rain));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetExp(law, alpha));
  PetscCall(SpecFASProblemSetLaw(*problem, law));
  PetscCall(SpecFASLawDestroy(&law));
  PetscFunctionReturn(0);
}

static PetscErrorCode ComputeError(SpecFASProblem problem, Vec p, PetscReal *error)
{
  const PetscReal    ratio = rain / conductivity, *centers;
  const PetscScalar *values;
  PetscInt           dim, numCells;

  PetscFunctionBeginUser;
  *error = 0;
  PetscCall(SpecFASProblemGetCells(problem, &dim, &numCells, NULL, &centers));
  PetscCall(VecGetArrayRead(p, &values));
  for (PetscInt c = 0; c < numCells; c++) {
    const PetscReal z = centers[c * dim + dim - 1], exact = z + PetscLogReal(ratio + (1 - ratio) * PetscExpReal(-alpha * z)) / alpha;

    *error = PetscMax(*error, PetscAbsReal(values[c] - exact));
  }
  PetscCall(VecRestoreArrayRead(p, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, error, 1, MPIU_REAL, MPIU_MAX, PETSC_COMM_WORLD));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM                  dm;
  SpecFASProblem      problem;
  SNES                snes;
  SNESConvergedReason reason;
  Vec                 p;
  PetscReal           error;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(CreateMesh(&dm));
  PetscCall(DescribeProblem(dm, &problem));

  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetType(snes, SNESSPECFAS));
  PetscCall(SNESSpecFASSetProblem(snes, problem));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(SNESSolve(snes, NULL, p));

  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCall(ComputeError(problem, p, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s; largest error in the head: %.2e m\n", SNESConvergedReasons[reason], (double)error));

  PetscCall(VecDestroy(&p));
  PetscCall(SNESDestroy(&snes));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 2;
}
