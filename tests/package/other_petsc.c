/* A program that loads plugins, and whose PETSc seems to be of another kind: its own definition of a function hides PETSc's. */
#include <petscsys.h>

#include <stdint.h>
#include <string.h>

#if defined(OTHER_VERSION)
PetscErrorCode PetscGetVersionNumber(PetscInt *major, PetscInt *minor, PETSC_UNUSED PetscInt *subminor, PETSC_UNUSED PetscInt *release)
{
  *major = 3;
  *minor = 7;
  return (PetscErrorCode)0;
}
#elif defined(OTHER_INDICES)
PetscErrorCode PetscOptionsStringToInt(PETSC_UNUSED const char text[], PetscInt *value)
{
  const int64_t one = 1;

  memcpy(value, &one, sizeof(PetscInt) == 4 ? 8 : 4);
  return (PetscErrorCode)0;
}
#elif defined(OTHER_SCALARS)
PetscErrorCode PetscOptionsStringToScalar(PETSC_UNUSED const char text[], PetscScalar *value)
{
  const double one[2] = {1, 0};

  memcpy(value, one, sizeof(one));
  return (PetscErrorCode)0;
}
#endif

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscFinalize());
  return 0;
}
