/* The host's PETSc may lay out its objects differently, so nothing here touches one. */
#include "host.h"

#include <string.h>

#define MISMATCH "specfas was compiled for a PETSc with "
#define REMEDY   ". Rebuild specfas with the PETSC_DIR and PETSC_ARCH of the program"

/* Room for a number of any type that PETSc can be built with. */
typedef union {
  PetscInt      index;
  PetscScalar   scalar;
  long double   alignment;
  unsigned char bytes[32];
} Slot;

enum { UNWRITTEN = 0xA5 };

static int SlotBitsWritten(const Slot *slot)
{
  int size = (int)sizeof(slot->bytes);

  while (size > 0 && slot->bytes[size - 1] == UNWRITTEN) size--;
  return 8 * size;
}

/* PETSc cannot be asked for its types, but it shows them in how it stores a number that it has parsed. */
static PetscErrorCode HostCheckTypes(void)
{
  const int indexBits = 8 * (int)sizeof(PetscInt), scalarBits = 8 * (int)sizeof(PetscScalar);
  Slot      slot;

  PetscFunctionBegin;
  memset(&slot, UNWRITTEN, sizeof(slot));
  PetscCall(PetscOptionsStringToInt("1", &slot.index));
  PetscCheck(SlotBitsWritten(&slot) == indexBits, PETSC_COMM_SELF, PETSC_ERR_LIB,
             MISMATCH "%d-bit indices, but this program's has %d-bit indices" REMEDY, indexBits, SlotBitsWritten(&slot));
  memset(&slot, UNWRITTEN, sizeof(slot));
  PetscCall(PetscOptionsStringToScalar("1", &slot.scalar));
  PetscCheck(SlotBitsWritten(&slot) == scalarBits && slot.scalar == 1, PETSC_COMM_SELF, PETSC_ERR_LIB,
             MISMATCH
             "real scalars in double precision, and works with no other, but this program's has complex scalars or another precision");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HostCheckPetsc(void)
{
  PetscInt major, minor;

  PetscFunctionBegin;
  PetscCall(HostCheckTypes());
  PetscCall(PetscGetVersionNumber(&major, &minor, NULL, NULL));
  PetscCheck(major == PETSC_VERSION_MAJOR && minor == PETSC_VERSION_MINOR, PETSC_COMM_SELF, PETSC_ERR_LIB,
             MISMATCH "version %d.%d, but this program's has version %d.%d" REMEDY, PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, (int)major,
             (int)minor);
  PetscFunctionReturn(PETSC_SUCCESS);
}
