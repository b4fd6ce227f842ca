/* Registration with PETSc, whether the library is linked or loaded with -dll_append. */
#include "host.h"
#include "linear/linear.h"
#include "nonlinear/levelsolver.h"
#include "nonlinear/linesearch.h"
#include "paper/smoother/smoother.h"
#include "solver.h"

PetscClassId  SPECFAS_PROBLEM_CLASSID, SPECFAS_LAW_CLASSID;
PetscLogEvent SpecFASEvents[NUM_EVENTS];

static const char *const eventNames[NUM_EVENTS] = {
    "SpecFASProblem",  "SpecFASRecover",   "SpecFASAggregate", "SpecFASEigen",    "SpecFASTraces", "SpecFASExtend",
    "SpecFASResidual", "SpecFASLinearize", "SpecFASLimit",     "SpecFASRestrict", "SpecFASInterp", "SpecFASSmooth0",
    "SpecFASSmoothN",  "SpecFASPattern",   "SpecFASGalerkin",  "SpecFASRelax",    "SpecFASCoarsen"};

static PetscBool initialized = PETSC_FALSE;

static PetscErrorCode SpecFASFinalizePackage(void)
{
  PetscFunctionBegin;
  initialized = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASInitializePackage - Registers `SNESSPECFAS` and `PCSPECFAS` with PETSc

  Not Collective

  Level: beginner

  Note:
  Creating a `SpecFASProblem` or a `SpecFASLaw` calls it, and so does `-dll_append`. A linked program that does neither calls it
  after `PetscInitialize()` and before `SNESSetFromOptions()`.

.seealso: `SNESSPECFAS`
@*/
PetscErrorCode SpecFASInitializePackage(void)
{
  PetscFunctionBegin;
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(HostCheckPetsc());
  initialized = PETSC_TRUE;
  PetscCall(SNESInitializePackage());
  PetscCall(PetscClassIdRegister("SpecFAS Problem", &SPECFAS_PROBLEM_CLASSID));
  PetscCall(PetscClassIdRegister("SpecFAS Law", &SPECFAS_LAW_CLASSID));
  for (int e = 0; e < NUM_EVENTS; e++) PetscCall(PetscLogEventRegister(eventNames[e], SNES_CLASSID, &SpecFASEvents[e]));
  PetscCall(PCRegister(PCSPECFAS, PCCreate_SpecFAS));
  PetscCall(SNESRegister(SNESSPECFAS, SNESCreate_SpecFAS));
  PetscCall(SNESLineSearchRegister(SNESLINESEARCHSPECFASHALVING, SNESLineSearchCreate_Halving));
  PetscCall(SNESLineSearchRegister(SNESLINESEARCHSPECFASKIRCHHOFF, SNESLineSearchCreate_Kirchhoff));
  PetscCall(SNESLineSearchRegister(SNESLINESEARCHSPECFAS, SNESLineSearchCreate_SpecFAS));
  PetscCall(PetscRegisterFinalize(SpecFASFinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc derives this name from the name of the file that -dll_append loads. */
SPECFAS_EXTERN PetscErrorCode PetscDLLibraryRegister_specfas(void);
PetscErrorCode                PetscDLLibraryRegister_specfas(void)
{
  PetscFunctionBegin;
  PetscCall(SpecFASInitializePackage());
  PetscFunctionReturn(PETSC_SUCCESS);
}
