/* Runs a program twice in one process, and so initializes PETSc twice. The program is compiled beside this with -Dmain=Program. */
#undef main
#include <mpi.h>

int Program(int argc, char **argv);

int main(int argc, char **argv)
{
  int status = 0;

  /* PETSc leaves MPI running only if it did not start it. */
  MPI_Init(&argc, &argv);
  for (int run = 0; run < 2 && !status; run++) status = Program(argc, argv);
  if (status) MPI_Abort(MPI_COMM_WORLD, 1);
  MPI_Finalize();
  return 0;
}
