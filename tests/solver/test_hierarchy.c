/* ranks: 1 2 3 4 */
/* The identities of the coarse spaces, on every level. */
#include "solver/identities.h"
#include "solver/sample.h"

#define FOUR_LEVELS "-snes_specfas_levels 4 -snes_specfas_coarsening_factor 12,4 "
#define PAPER       "-snes_specfas_variant paper " FOUR_LEVELS

typedef struct {
  const char *options;
  PetscBool   hasFurtherModes, hasFurtherTraces;
} Case;

static const Case cases[] = {
    {PAPER, PETSC_FALSE, PETSC_FALSE},
    {PAPER "-snes_specfas_pressure_modes 4", PETSC_TRUE, PETSC_FALSE},
    {PAPER "-snes_specfas_flux_modes 3", PETSC_FALSE, PETSC_TRUE},
    {PAPER "-snes_specfas_pressure_modes 3,5 -snes_specfas_flux_modes 2,4", PETSC_TRUE, PETSC_TRUE},
    {PAPER "-snes_specfas_pressure_modes 100 -snes_specfas_flux_modes 100", PETSC_TRUE, PETSC_TRUE},
    {PAPER "-snes_specfas_eig_threshold 0.1 -specfas_eps_type lapack", PETSC_TRUE, PETSC_TRUE},
    {PAPER "-snes_specfas_eig_threshold 1e-9", PETSC_FALSE, PETSC_FALSE},
};

static PetscErrorCode CheckCase(const Case *test)
{
  Sample   sample;
  PetscInt further[2];
  Level    level;

  PetscFunctionBeginUser;
  PetscCall(SampleSetUp(&sample, 31, 26, test->options));
  Expect(sample.solver->paper->numLevels == 4, "%s gave %" PetscInt_FMT " levels", test->options, sample.solver->paper->numLevels);
  level      = sample.solver->paper->stages[1].level;
  further[0] = level->numModes - level->graph->numCells;
  further[1] = LevelFaceStart(level, level->graph->numFaces) - level->graph->numFaces;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, further, 2, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  Expect((further[0] > 0) == test->hasFurtherModes && (further[1] > 0) == test->hasFurtherTraces,
         "%s gave %" PetscInt_FMT " further modes and %" PetscInt_FMT " further traces", test->options, further[0], further[1]);
  PetscCall(CheckHierarchy(sample.snes, sample.random, 1e-9));
  PetscCall(SampleReset(&sample));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) PetscCall(CheckCase(&cases[i]));
  PetscCall(PetscFinalize());
  return 0;
}
