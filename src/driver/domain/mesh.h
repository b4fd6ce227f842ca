/* A mesh from a file, distributed without overlap. */
#pragma once

#include "domain/domain.h"

/* A physical name of a Gmsh file. PETSc keeps either these or the numbers, but not both. */
typedef struct {
  int  dim, number;
  char name[128];
} SetName;

typedef struct {
  DM       dm;
  int      numNames;
  SetName *names;
} Mesh;

/* meshfile.c. Also sets the domain's dim and what it needs to read cell files. */
PetscErrorCode MeshLoad(const char path[], Mesh *mesh, Domain *domain);

/* meshsets.c */
PetscErrorCode MeshFindRegion(const Domain *domain, const char name[], PetscBool marks[]);
PetscErrorCode MeshFindFaceSet(const Domain *domain, const char name[], PetscBool marks[]);
PetscErrorCode MeshListSets(const Domain *domain, Mesh *mesh);
