#include "heap.h"
#include "run.h"

#include <signal.h>

/* Without a problem, -help and -version are all there is to do. With one, -help goes on to the solve, which lists the options of the
   nested solvers as they are set up. */
static PetscErrorCode Help(Run *run, PetscBool *isAll)
{
  static const char *const describing[] = {"-problem", "-grid_cells", "-dm_plex_filename", "-eclipse_case", "-perm_file", "-sweep"};
  PetscBool                given        = PETSC_FALSE, wantsHelp, wantsVersion;

  PetscFunctionBegin;
  PetscCall(PetscOptionsHasHelp(NULL, &wantsHelp));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-version", &wantsVersion));
  if (wantsHelp || wantsVersion)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "specfas %d.%d.%d\n", SPECFAS_VERSION_MAJOR, SPECFAS_VERSION_MINOR, SPECFAS_VERSION_PATCH));
  if (wantsHelp) PetscCall(OptionsPrintHelp());
  for (size_t o = 0; o < PETSC_STATIC_ARRAY_LENGTH(describing) && !given; o++)
    PetscCall(PetscOptionsHasName(NULL, NULL, describing[o], &given));
  *isAll = (wantsHelp || wantsVersion) && !given ? PETSC_TRUE : PETSC_FALSE;
  if (given || !wantsHelp) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverCreateSNES(&run->solver, NULL));
  PetscCall(SNESSetFromOptions(run->solver.snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(int argc, char **argv, Run *run, int *status)
{
  PetscBool helpIsAll;

  PetscFunctionBegin;
  PetscCall(OptionNamesCreate(&run->names));
  PetscCall(OptionsWarnOfStrayArguments(argc, argv));
  PetscCall(SpecFASInitializePackage());
  PetscCall(Help(run, &helpIsAll));
  if (!helpIsAll) PetscCall(RunAll(run, status));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some builds of PETSc list the unused options unasked. We have named the misspelt ones; after bad input the list would mislead. */
static PetscErrorCode Finish(void)
{
  PetscBool      asked = PETSC_FALSE;
  PetscErrorCode code  = PetscOptionsHasName(NULL, NULL, "-options_left", &asked);

  if (!code && !asked) code = PetscOptionsSetValue(NULL, "-options_left", "0");
  return code ? code : PetscFinalize();
}

/* No PetscCall() here: in main() it would abort on an error. */
int main(int argc, char **argv)
{
  static Run run;
  int        status = EXIT_CONVERGED;

  PrepareHeap();
  MPI_Init(&argc, &argv);
  FailureInitialize();
  if (FailureShare(PetscInitialize(&argc, &argv, NULL, helpIntroduction))) {
    FailureReport();
    status = EXIT_BAD_INPUT;
  } else {
    /* PETSc would answer these with a traceback. */
    (void)signal(SIGTERM, SIG_DFL);
    (void)signal(SIGPIPE, SIG_DFL);
    if (FailureShare(Start(argc, argv, &run, &status))) {
      FailureReport();
      status = EXIT_BAD_INPUT;
    }
    if (FailureShare(RunDestroy(&run)) || FailureShare(Finish())) {
      FailureReport();
      status = EXIT_BAD_INPUT;
    }
  }
  FailureFinalize();
  MPI_Finalize();
  return status;
}
