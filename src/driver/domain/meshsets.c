/* A mesh's cell sets and face sets, by number or by name. */
#include "domain/mesh.h"

#include <ctype.h>

static const char *LabelOf(const Domain *domain, PetscInt setDim)
{
  return setDim == domain->dim ? "Cell Sets" : "Face Sets";
}

static PetscErrorCode AddUnnamed(Mesh *mesh, PetscInt setDim, PetscInt number)
{
  PetscFunctionBegin;
  for (int n = 0; n < mesh->numNames; n++) {
    if (mesh->names[n].dim == setDim && mesh->names[n].number == number) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscRealloc(((size_t)mesh->numNames + 1) * sizeof(SetName), &mesh->names));
  mesh->names[mesh->numNames++] = (SetName){(int)setDim, (int)number, ""};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Completes the names with the sets that have a number alone, on whichever rank they lie. */
PetscErrorCode MeshListSets(const Domain *domain, Mesh *mesh)
{
  PetscFunctionBegin;
  for (PetscInt setDim = domain->dim - 1; setDim <= domain->dim; setDim++) {
    IS              own     = NULL, spread, all;
    const PetscInt *numbers = NULL;
    PetscInt        count   = 0;

    PetscCall(DMGetLabelIdIS(mesh->dm, LabelOf(domain, setDim), &own));
    if (own) PetscCall(ISOnComm(own, PETSC_COMM_WORLD, PETSC_COPY_VALUES, &spread));
    else PetscCall(ISCreateGeneral(PETSC_COMM_WORLD, 0, NULL, PETSC_COPY_VALUES, &spread));
    PetscCall(ISAllGather(spread, &all));
    PetscCall(ISSortRemoveDups(all));
    PetscCall(ISGetLocalSize(all, &count));
    PetscCall(ISGetIndices(all, &numbers));
    for (PetscInt n = 0; n < count; n++) PetscCall(AddUnnamed(mesh, setDim, numbers[n]));
    PetscCall(ISRestoreIndices(all, &numbers));
    PetscCall(ISDestroy(&all));
    PetscCall(ISDestroy(&spread));
    PetscCall(ISDestroy(&own));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Options ignore case, and write a blank as an underscore. */
static int Fold(char c)
{
  return c == ' ' ? '_' : tolower((unsigned char)c);
}

static bool IsCalled(const SetName *set, const char name[])
{
  char   number[16];
  size_t i = 0;

  (void)snprintf(number, sizeof(number), "%d", set->number);
  while (name[i] && Fold(name[i]) == Fold(set->name[i])) i++;
  return (!name[i] && !set->name[i]) || !strcmp(name, number);
}

static PetscErrorCode FindSet(const Domain *domain, PetscInt setDim, const char name[], DMLabel *label, PetscInt *number)
{
  const Mesh *mesh      = domain->data;
  char        all[1500] = "";

  PetscFunctionBegin;
  PetscCall(DMGetLabel(mesh->dm, LabelOf(domain, setDim), label));
  if (setDim < domain->dim)
    PetscCall(PetscStrncpy(all, domain->dim == 3 ? "xmin, xmax, ymin, ymax, zmin, zmax" : "xmin, xmax, ymin, ymax", sizeof(all)));
  for (int n = 0; n < mesh->numNames; n++) {
    const SetName *set  = &mesh->names[n];
    const size_t   used = strlen(all);

    if (set->dim != setDim) continue;
    *number = set->number;
    if (IsCalled(set, name)) PetscFunctionReturn(PETSC_SUCCESS);
    (void)snprintf(all + used, sizeof(all) - used, set->name[0] ? "%s%d (%s)" : "%s%d%s", used ? ", " : "", set->number, set->name);
  }
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "the mesh has no %s set %s; it has %s", setDim < domain->dim ? "face" : "cell", name,
          all[0] ? all : "none");
}

PetscErrorCode MeshFindRegion(const Domain *domain, const char name[], PetscBool marks[])
{
  const PetscInt *points;
  DMLabel         label;
  PetscInt        number = 0;

  PetscFunctionBegin;
  PetscCall(FailureExplain(FindSet(domain, domain->dim, name, &label, &number), "-region_%s_", name));
  PetscCall(SpecFASProblemGetCellPoints(domain->problem, NULL, &points));
  for (PetscInt cell = 0; label && cell < domain->numCells; cell++)
    PetscCall(DMLabelStratumHasPoint(label, number, points[cell], &marks[cell]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshFindFaceSet(const Domain *domain, const char name[], PetscBool marks[])
{
  DMLabel  label;
  PetscInt number = 0;

  PetscFunctionBegin;
  PetscCall(FindSet(domain, domain->dim - 1, name, &label, &number));
  for (PetscInt f = 0; label && f < domain->numBoundaryFaces; f++)
    PetscCall(DMLabelStratumHasPoint(label, number, domain->boundaryFaces[f].number, &marks[f]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
