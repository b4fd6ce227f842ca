static const char help[] = "Seepage through a levee with a clay core: a law of one's own on a Gmsh mesh.\n"
                           "Run with -dm_plex_filename tutorials/levee.msh, and try -dm_refine 3.\n\n";

#include <specfas.h>

enum { RIVER = 1, DITCH = 2, CORE = 4 }; /* physical groups of the mesh */

typedef struct {
  PetscReal airEntry; /* m, negative */
  PetscReal exponent;
} Soil;

/* Brooks and Corey's law. No derivative is given, so it is found by differences. */
static PetscErrorCode BrooksCorey(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal h, PetscReal *kappa, void *ctx)
{
  const Soil *soil = (const Soil *)ctx;

  PetscFunctionBeginUser;
  *kappa = h < soil->airEntry ? PetscPowReal(soil->airEntry / h, soil->exponent) : 1;
  PetscFunctionReturn(0);
}

static PetscErrorCode SetMaterials(DM dm, SpecFASProblem problem)
{
  static Soil     fill = {-0.3, 3.5}, clay = {-0.8, 2.5};
  const PetscInt *points;
  PetscInt        numCells, *regions;
  PetscReal      *K0; /* m/day */
  SpecFASLaw      fillLaw, clayLaw;

  PetscFunctionBeginUser;
  PetscCall(SpecFASProblemGetCellPoints(problem, &numCells, &points));
  PetscCall(PetscMalloc2(numCells, &regions, numCells, &K0));
  for (PetscInt c = 0; c < numCells; c++) {
    PetscCall(DMGetLabelValue(dm, "Cell Sets", points[c], &regions[c]));
    K0[c] = regions[c] == CORE ? 0.01 : 1;
  }
  PetscCall(SpecFASProblemSetPermeability(problem, 1, K0));
  PetscCall(SpecFASProblemSetRegions(problem, regions));
  PetscCall(PetscFree2(regions, K0));

  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &fillLaw));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &clayLaw));
  PetscCall(SpecFASLawSetFunction(fillLaw, BrooksCorey, NULL, &fill));
  PetscCall(SpecFASLawSetFunction(clayLaw, BrooksCorey, NULL, &clay));
  PetscCall(SpecFASProblemSetLaw(problem, fillLaw));
  PetscCall(SpecFASProblemSetRegionLaw(problem, CORE, clayLaw));
  PetscCall(SpecFASLawDestroy(&fillLaw));
  PetscCall(SpecFASLawDestroy(&clayLaw));
  PetscFunctionReturn(0);
}

/* The mesh has no overlap, so each boundary face is on one rank. */
static PetscErrorCode PrintFlows(DM dm, SpecFASProblem problem, Vec p)
{
  PetscReal *fluxes, flows[2] = {0, 0};
  PetscInt   start, end, set;

  PetscFunctionBeginUser;
  PetscCall(DMPlexGetHeightStratum(dm, 1, &start, &end));
  PetscCall(PetscMalloc1(end - start, &fluxes));
  PetscCall(SpecFASProblemComputeDMPlexFluxes(problem, p, fluxes));
  for (PetscInt face = start; face < end; face++) {
    PetscCall(DMGetLabelValue(dm, "Face Sets", face, &set));
    if (set == RIVER) flows[0] -= fluxes[face - start];
    if (set == DITCH) flows[1] += fluxes[face - start];
  }
  PetscCall(PetscFree(fluxes));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, flows, 2, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD, "From the river: %.6f m^2/day; into the ditch: %.6f m^2/day\n", (double)flows[0], (double)flows[1]));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM             dm;
  SpecFASProblem problem;
  SNES           snes;
  Vec            p;
  PetscBool      hasMesh;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-dm_plex_filename", &hasMesh));
  PetscCheck(hasMesh, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "Give the mesh with -dm_plex_filename tutorials/levee.msh");
  PetscCall(DMCreate(PETSC_COMM_WORLD, &dm));
  PetscCall(DMSetType(dm, DMPLEX));
  PetscCall(DMSetFromOptions(dm));

  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(SetMaterials(dm, problem));
  PetscCall(SpecFASProblemSetGravity(problem, PETSC_TRUE));
  PetscCall(SpecFASProblemSetFaceAverage(problem, SPECFAS_AVERAGE_UPWIND));
  PetscCall(SpecFASProblemSetDirichlet(problem, "Face Sets", RIVER, 5));
  PetscCall(SpecFASProblemSetDirichlet(problem, "Face Sets", DITCH, 1));
  PetscCall(SpecFASProblemViewNotices(problem, NULL));

  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetType(snes, SNESSPECFAS));
  PetscCall(SNESSpecFASSetProblem(snes, problem));
  PetscCall(SNESSetErrorIfNotConverged(snes, PETSC_TRUE));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(VecSet(p, 3));
  PetscCall(SNESSolve(snes, NULL, p));
  PetscCall(PrintFlows(dm, problem, p));

  PetscCall(VecDestroy(&p));
  PetscCall(SNESDestroy(&snes));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscCall(PetscFinalize());
  return 0;
}
