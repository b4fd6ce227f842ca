static const char help[] = "A well in an unconfined aquifer, on rings that the program lists itself, compared with Dupuit's discharge.\n"
                           "Runs on any number of ranks. Try -rings 100000.\n\n";

#include <specfas.h>

enum { WELL, FAR_FIELD };

static const PetscReal radius[] = {0.2, 500}, head[] = {12, 20}; /* m, at the well and far away */
static const PetscReal conductivity = 8;                         /* m/day */

/* All rings have the same ratio of outer to inner radius, and so the same half transmissibility on either side. */
static PetscErrorCode CreateRings(PetscInt numRings, SpecFASProblem *problem, PetscBool *hasWell)
{
  const PetscReal half     = 2 * PETSC_PI * conductivity / (0.5 * PetscLogReal(radius[1] / radius[0]) / (PetscReal)numRings);
  PetscInt        numCells = PETSC_DECIDE, end, numFaces = 0, *cells, boundaryCells[2], sets[2];
  PetscReal      *halves;

  PetscFunctionBeginUser;
  PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &numCells, &numRings));
  PetscCallMPI(MPI_Scan(&numCells, &end, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  /* Without a source or gravity, volumes and centers are not needed. */
  PetscCall(SpecFASProblemCreateFromCells(PETSC_COMM_WORLD, 0, numCells, NULL, NULL, problem));

  /* Each rank lists the outer face of its rings, by global numbers; the ring beyond its last is another rank's. */
  PetscCall(PetscMalloc2(2 * numCells, &cells, 2 * numCells, &halves));
  for (PetscInt ring = end - numCells; ring < PetscMin(end, numRings - 1); ring++, numFaces++) {
    cells[2 * numFaces]     = ring;
    cells[2 * numFaces + 1] = ring + 1;
    halves[2 * numFaces] = halves[2 * numFaces + 1] = half;
  }
  PetscCall(SpecFASProblemSetInteriorFaces(*problem, numFaces, cells, halves));
  PetscCall(PetscFree2(cells, halves));

  /* Boundary faces go by local numbers. */
  numFaces = 0;
  *hasWell = (PetscBool)(numCells > 0 && end == numCells);
  if (*hasWell) {
    boundaryCells[numFaces] = 0;
    sets[numFaces++]        = WELL;
  }
  if (numCells > 0 && end == numRings) {
    boundaryCells[numFaces] = numCells - 1;
    sets[numFaces++]        = FAR_FIELD;
  }
  PetscCall(SpecFASProblemSetBoundaryFaces(*problem, numFaces, boundaryCells, (PetscReal[]){half, half}, NULL, NULL, sets));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  const PetscReal dupuit   = PETSC_PI * conductivity * (PetscSqr(head[1]) - PetscSqr(head[0])) / PetscLogReal(radius[1] / radius[0]);
  PetscInt        numRings = 2000;
  PetscReal       outflow[2];
  PetscBool       hasWell = PETSC_FALSE;
  SpecFASProblem  problem;
  SpecFASLaw      law;
  SNES            snes;
  Vec             p;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rings", &numRings, NULL));
  PetscCheck(numRings > 0, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT, "-rings must be positive, not %" PetscInt_FMT, numRings);
  PetscCall(CreateRings(numRings, &problem, &hasWell));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, WELL, head[WELL]));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, FAR_FIELD, head[FAR_FIELD]));
  PetscCall(SpecFASLawCreate(PETSC_COMM_WORLD, &law));
  PetscCall(SpecFASLawSetPower(law, 1)); /* the saturated thickness is the head */
  PetscCall(SpecFASProblemSetLaw(problem, law));

  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetType(snes, SNESSPECFAS));
  PetscCall(SNESSpecFASSetProblem(snes, problem));
  PetscCall(SNESSetErrorIfNotConverged(snes, PETSC_TRUE));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SpecFASProblemCreateVec(problem, &p));
  PetscCall(VecSet(p, head[FAR_FIELD]));
  PetscCall(SNESSolve(snes, NULL, p));

  PetscCall(SpecFASProblemComputeFluxes(problem, p, NULL, outflow));
  if (hasWell)
    PetscCall(PetscPrintf(PETSC_COMM_SELF, "Discharge: %.2f m^3/day; Dupuit's: %.2f m^3/day\n", (double)outflow[0], (double)dupuit));

  PetscCall(VecDestroy(&p));
  PetscCall(SNESDestroy(&snes));
  PetscCall(SpecFASLawDestroy(&law));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(PetscFinalize());
  return 0;
}
