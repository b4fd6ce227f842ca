/* ranks: 1 2 3 4 */
/* The geometry of each type of cell, and meshes that are refused. */
#include <unistd.h>
#include "common/fixture.h"

/* Volumes and centroids integrate a linear function exactly. */
static PetscErrorCode TestCellTypes(const char options[], PetscReal integral)
{
  const PetscReal *volumes, *centers;
  PetscReal        sum = 0, value;
  PetscInt         dim, numCells;
  SpecFASProblem   problem;
  DM               dm;
  Vec              p;

  PetscFunctionBegin;
  PetscCall(FixtureCreateMesh(options, &dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(SpecFASProblemGetCells(problem, &dim, &numCells, &volumes, &centers));
  for (PetscInt c = 0; c < numCells; c++) {
    PetscCall(FixtureLinear(dim, centers + c * dim, &value, NULL));
    sum += volumes[c] * value;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPIU_REAL, MPIU_SUM, PETSC_COMM_WORLD));
  Expect(PetscAbsReal(sum - integral) < 1e-12, "%s: the integral is %.15g", options, (double)sum);
  PetscCall(SpecFASProblemSetDirichlet(problem, "marker", 1, 0));
  PetscCall(SpecFASProblemSetSource(problem, 2));
  PetscCall(FixtureSolve(problem, &p));
  PetscCall(FixtureCheckFluxes(dm, problem, p, 2));
  PetscCall(FixtureExpectReport(problem, NULL, NULL));
  PetscCall(VecDestroy(&p));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gmsh elements "type 0 vertices..." on the box's corners 1 to 8, 9 inside it, 10 to 13 on its edges along x, and 14 above it. */
static PetscErrorCode TestGmsh(int numElements, const char *const elements[], PetscReal integral)
{
  static const char nodes[] = "14\n1 0 0 0\n2 1 0 0\n3 1 2 0\n4 0 2 0\n5 0 0 3\n6 1 0 3\n7 1 2 3\n8 0 2 3\n9 0.4 0.9 1.2\n"
                              "10 0.3 0 0\n11 0.6 2 0\n12 0.3 0 3\n13 0.6 2 3\n14 0 0 6\n";
  char              path[64], options[256];
  FILE             *file;
  int               id = (int)getpid();
  PetscMPIInt       rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Bcast(&id, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  PetscCall(PetscSNPrintf(path, sizeof(path), "test_meshes_%d.msh", id));
  PetscCall(PetscFOpen(PETSC_COMM_WORLD, path, "w", &file));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%s$EndNodes\n$Elements\n%d\n", nodes,
                         numElements));
  for (int e = 0; e < numElements; e++) PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "%d %s\n", e + 1, elements[e]));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "$EndElements\n"));
  PetscCall(PetscFClose(PETSC_COMM_WORLD, file));
  PetscCall(PetscSNPrintf(options, sizeof(options),
                          "-dm_plex_filename %s -dm_plex_gmsh_highorder 0 -dm_coord_space 0 -dm_plex_boundary_label marker", path));
  PetscCall(TestCellTypes(options, integral));
  Expect(rank > 0 || remove(path) == 0, "Cannot remove %s", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mesh on rank 0, with the others empty. */
static PetscErrorCode CreateByHand(PetscInt numCells, const PetscInt corners[], PetscInt numVertices, PetscInt numCoordinates,
                                   const PetscReal x[], DM *dm)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(DMPlexCreateFromCellListPetsc(PETSC_COMM_WORLD, 2, rank ? 0 : numCells, rank ? 0 : numVertices, 3, PETSC_TRUE, corners,
                                          numCoordinates, x, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the triangles (0, 0), (1, 0), (0, 1) and (1, 0), (3, 1), (0, 1), the line between the centers (1/3, 1/3) and (4/3, 2/3) meets
   their edge a quarter of the way. The half transmissibilities are then 24/5 and 8/5, and together 6/5. */
static PetscErrorCode TestCollocation(void)
{
  const PetscInt        corners[] = {0, 1, 2, 1, 3, 2};
  const PetscReal       x[]       = {0, 7, 0, 1, 7, 0, 0, 7, 1, 3, 7, 1}; /* in the plane y = 7 */
  const Discretization *discretization;
  SpecFASProblem        problem;
  DM                    dm;

  PetscFunctionBegin;
  PetscCall(CreateByHand(2, corners, 4, 3, x, &dm));
  PetscCall(SpecFASProblemCreateFromDMPlex(dm, &problem));
  PetscCall(ProblemGetDiscretization(problem, &discretization));
  for (PetscInt h = 0; h < discretization->graph->numCells; h++) {
    const PetscReal half = 1 / discretization->resistance[h], expected = discretization->graph->halfCell[h] == 0 ? 4.8 : 1.6;

    Expect(PetscAbsReal(half - expected) < 1e-13, "The half transmissibility is %g, not %g", (double)half, (double)expected);
  }
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Four triangles round a vertex of the unit square, spread over the ranks. With words, it must be refused. */
static PetscErrorCode TestFan(const PetscInt corners[12], PetscReal hubX, PetscReal hubZ, const char words[])
{
  const PetscReal  x[] = {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, hubX, 0.5, hubZ};
  SpecFASProblem   problem;
  PetscPartitioner partitioner;
  DM               dm, distributed;

  PetscFunctionBegin;
  PetscCall(CreateByHand(4, corners, 5, 3, x, &dm));
  PetscCall(DMPlexGetPartitioner(dm, &partitioner));
  PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSIMPLE));
  PetscCall(DMPlexDistribute(dm, 0, NULL, &distributed));
  if (words) ExpectError(SpecFASProblemCreateFromDMPlex(distributed ? distributed : dm, &problem), words);
  else PetscCall(SpecFASProblemCreateFromDMPlex(distributed ? distributed : dm, &problem));
  PetscCall(SpecFASProblemDestroy(&problem));
  PetscCall(DMDestroy(&distributed));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusal(const char options[], const char words[])
{
  SpecFASProblem problem;
  DM             dm;

  PetscFunctionBegin;
  PetscCall(FixtureCreateMesh(options, &dm));
  ExpectError(SpecFASProblemCreateFromDMPlex(dm, &problem), words);
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestBadMeshes(void)
{
  const PetscInt regular[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4}, oneClockwise[] = {0, 1, 4, 2, 1, 4, 2, 3, 4, 3, 0, 4};
  const PetscInt twoClockwise[] = {1, 0, 4, 2, 1, 4, 2, 3, 4, 3, 0, 4};

  PetscFunctionBegin;
  PetscCall(TestFan(twoClockwise, 0.5, 0, NULL));
  PetscCall(TestFan(oneClockwise, 0.5, 0, "inverted cell: cell 1 at (0.833333333, 0.5) has volume -0.25"));
  PetscCall(TestFan(regular, 1.3, 0, "cell 1 at (1.1, 0.5) is inverted"));
  PetscCall(TestFan(regular, 1, 0, "has no volume"));
  PetscCall(TestFan(regular, NAN, 0, "not finite"));
  PetscCall(TestFan(regular, 0.5, 0.2, "extends (1, 1, 0.2)"));
  PetscCall(TestRefusal(RECTANGLE "-dm_plex_box_bd periodic,none", "periodic"));
  PetscCall(TestRefusal(RECTANGLE "-dm_plex_interpolate 0", "not interpolated"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  const char *const quadAndTriangles[]    = {"2 0 10 2 3", "2 0 10 3 11", "3 0 1 10 11 4"};
  const char *const tetrahedra[]          = {"4 0 1 2 3 7", "4 0 1 3 4 7", "4 0 1 4 8 7", "4 0 1 8 5 7", "4 0 1 5 6 7", "4 0 1 6 2 7"};
  const char *const hexAndPrisms[]        = {"5 0 1 10 11 4 5 12 13 8", "6 0 10 2 3 12 6 7", "6 0 10 3 11 12 7 13"};
  const char *const prismAndTetrahedron[] = {"6 0 1 2 3 5 6 7", "4 0 5 6 7 14"};
  const char *const pyramids[] = {"7 0 1 2 3 4 9", "7 0 8 7 6 5 9", "7 0 1 5 6 2 9", "7 0 2 6 7 3 9", "7 0 3 7 8 4 9", "7 0 4 8 5 1 9"};

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(TestCellTypes("-dm_plex_dim 1 -dm_plex_box_faces 3", 1.05));
  PetscCall(TestCellTypes("-dm_plex_box_faces 1,1 -dm_plex_box_upper 1,2", 2.5));
  PetscCall(TestCellTypes(BOX "-dm_distribute_overlap 1", 10.2));
  PetscCall(TestCellTypes("-dm_plex_dim 1 -dm_plex_box_faces 3 -dm_extrude 2 -dm_plex_transform_extrude_thickness 2", 2.5));
  PetscCall(TestCellTypes(RECTANGLE "-dm_extrude 2 -dm_plex_transform_extrude_thickness 3", 10.2));
  PetscCall(TestGmsh(3, quadAndTriangles, 2.5));
  PetscCall(TestGmsh(6, tetrahedra, 10.2));
  PetscCall(TestGmsh(3, hexAndPrisms, 10.2));
  PetscCall(TestGmsh(6, pyramids, 10.2));
  PetscCall(TestGmsh(2, prismAndTetrahedron, 7.225));
  PetscCall(TestCollocation());
  PetscCall(TestBadMeshes());
  PetscCall(PetscFinalize());
  return 0;
}
