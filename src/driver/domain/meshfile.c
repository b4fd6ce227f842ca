/* Loads and distributes a mesh, so that a bad file ends in a message on any number of ranks. */
#include "domain/mesh.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

enum { MAX_NAMES = 10000 };

static bool ParseName(const char line[], SetName *name)
{
  const char *open = strchr(line, '"');
  char       *end;

  name->dim    = (int)strtol(line, &end, 10);
  name->number = (int)strtol(end, NULL, 10);
  if (open) (void)snprintf(name->name, sizeof(name->name), "%.*s", (int)strcspn(open + 1, "\""), open + 1);
  return open != NULL;
}

/* The names are text even in a binary Gmsh file, and come right after the format. In any other file there are none. */
static PetscErrorCode ReadNames(FILE *file, Mesh *mesh, double *gmshVersion)
{
  char line[512];
  bool amongNames = false;

  PetscFunctionBegin;
  if (!fgets(line, sizeof(line), file) || strncmp(line, "$MeshFormat", 11) != 0 || !fgets(line, sizeof(line), file))
    PetscFunctionReturn(PETSC_SUCCESS);
  *gmshVersion = strtod(line, NULL);
  for (int skipped = 0; fgets(line, sizeof(line), file) && (amongNames || skipped++ < 4) && mesh->numNames < MAX_NAMES;) {
    SetName name = {0};

    if (line[0] == '$') amongNames = !strncmp(line, "$PhysicalNames", 14);
    else if (amongNames && ParseName(line, &name)) {
      PetscCall(PetscRealloc(((size_t)mesh->numNames + 1) * sizeof(SetName), &mesh->names));
      mesh->names[mesh->numNames++] = name;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Inspect(const char path[], Mesh *mesh, double *gmshVersion)
{
  FILE          *file = fopen(path, "rb");
  PetscErrorCode code;
  bool           isEmpty;

  PetscFunctionBegin;
  InputCheck(file, "cannot open it: %s", strerror(errno));
  isEmpty = ungetc(getc(file), file) == EOF;
  code    = ReadNames(file, mesh, gmshVersion);
  (void)fclose(file);
  InputCheck(!isEmpty, "it is empty, or is no file");
  PetscCall(code);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's readers trust the numbers in a file, and a damaged one can make them crash. */
static PetscErrorCode EndOnSignal(int signal, void *message)
{
  if (signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE)
    _Exit(write(STDERR_FILENO, message, strlen(message)) < 0 ? 128 + signal : 1);
  _Exit(128 + signal);
}

/* Formats that users take for meshes. */
static PetscErrorCode CheckFormat(const char path[])
{
  static const char *const others[][2] = {
    {"*.grdecl", "an Eclipse grid; run its simulator and give -eclipse_case"},
    {"*.data", "an Eclipse deck; give it as -perm_file"},
    {"*.egrid", "an Eclipse grid; give -eclipse_case"},
    {"*.vtu", "a VTK file, which PETSc cannot read; convert it to Gmsh's format"},
    {"*.vtk", "a VTK file, which PETSc cannot read; convert it to Gmsh's format"},
#if !PetscDefined(HAVE_EXODUSII)
    {"*.exo", "an Exodus file, which this PETSc was built without; convert it to Gmsh's format"},
    {"*.e", "an Exodus file, which this PETSc was built without; convert it to Gmsh's format"},
#endif
  };

  PetscFunctionBegin;
  for (size_t o = 0; o < PETSC_STATIC_ARRAY_LENGTH(others); o++)
    InputCheck(!OptionNameMatches(path, others[o][0], NULL), "it is %s", others[o][1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gmsh's format 2 repeats an element for each physical group that holds it. */
static PetscErrorCode CheckForTwins(DM dm)
{
  PetscInt numCells;

  PetscFunctionBegin;
  PetscCall(DMPlexGetHeightStratum(dm, 0, NULL, &numCells));
  for (PetscInt cell = 0; cell < numCells; cell++) {
    const PetscInt *faces, *shared;
    PetscInt        numFaces, count = 0;

    PetscCall(DMPlexGetConeSize(dm, cell, &numFaces));
    PetscCall(DMPlexGetCone(dm, cell, &faces));
    PetscCall(DMPlexGetJoin(dm, numFaces, faces, &count, &shared));
    const bool isTwin = count > 1;

    PetscCall(DMPlexRestoreJoin(dm, numFaces, faces, &count, &shared));
    InputCheck(!isTwin,
               "it lists cell %" PetscInt_FMT " twice, as Gmsh's format 2 does for a cell in two physical groups; save it in format 4",
               cell + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(MPI_Comm comm, const char path[], DM *dm)
{
  char           message[PETSC_MAX_PATH_LEN + 100];
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCall(PetscSNPrintf(message, sizeof(message), "error: -dm_plex_filename %s: the file is damaged, and PETSc's reader crashed on it\n",
                          path));
  PetscCall(PetscPushSignalHandler(EndOnSignal, message));
  code = OptionNameMatches(path, "*.msh", NULL) ? DMPlexCreateGmshFromFile(comm, path, PETSC_TRUE, dm)
                                                : DMPlexCreateFromFile(comm, path, "", PETSC_TRUE, dm);
  PetscCall(PetscPopSignalHandler());
  if (code) *dm = NULL; /* half built, and not safe to destroy */
  PetscCall(FailureExplain(code, "PETSc cannot read it, so it may be cut short or damaged"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's readers fail on the first rank alone and leave the others waiting, so that rank tries the file by itself first.
   From version 4 of Gmsh's format on, every tag of an element is a set; before it, only the first is. */
static PetscErrorCode ReadTogether(const char path[], Mesh *mesh)
{
  const char    *allTags     = "-dm_plex_gmsh_multiple_tags";
  double         gmshVersion = 0;
  PetscMPIInt    rank, size;
  PetscBool      chosen;
  DM             trial = NULL;
  PetscErrorCode code;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &size));
  CallTogether(rank == 0 ? Inspect(path, mesh, &gmshVersion) : PETSC_SUCCESS);
  PetscCall(CheckFormat(path));
  PetscCallMPI(MPI_Bcast(&mesh->numNames, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  if (rank > 0) PetscCall(PetscMalloc1(mesh->numNames, &mesh->names));
  PetscCallMPI(MPI_Bcast(mesh->names, mesh->numNames * (int)sizeof(SetName), MPI_BYTE, 0, PETSC_COMM_WORLD));
  PetscCall(PetscOptionsHasName(NULL, NULL, allTags, &chosen));
  if (!chosen && gmshVersion >= 4) PetscCall(PetscOptionsSetValue(NULL, allTags, NULL));
  code = FailureShare(size > 1 && rank == 0 ? Read(PETSC_COMM_SELF, path, &trial) : PETSC_SUCCESS);
  PetscCall(DMDestroy(&trial));
  if (!code) code = Read(PETSC_COMM_WORLD, path, &mesh->dm);
  if (!chosen) PetscCall(PetscOptionsClearValue(NULL, allTags));
  PetscCall(code);
  CallTogether(gmshVersion > 0 && gmshVersion < 4 ? CheckForTwins(mesh->dm) : PETSC_SUCCESS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Replace(DM *dm, DM other)
{
  PetscFunctionBegin;
  if (!other) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMDestroy(dm));
  *dm = other;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Debian's PETSc with 64-bit indices is linked to a PT-Scotch with 32-bit ones, and crashes in it. */
static PetscErrorCode ChoosePartitioner(DM dm)
{
  PetscPartitioner partitioner;
  PetscBool        isScotch;
  int (*indexSize)(void) = NULL;

  PetscFunctionBegin;
  PetscCall(DMPlexGetPartitioner(dm, &partitioner));
  PetscCall(PetscObjectTypeCompare((PetscObject)partitioner, PETSCPARTITIONERPTSCOTCH, &isScotch));
  if (isScotch) PetscCall(PetscDLSym(NULL, "SCOTCH_numSizeof", (void **)&indexSize));
  if (indexSize && indexSize() != (int)sizeof(PetscInt)) PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSIMPLE));
  PetscCall(PetscPartitionerSetFromOptions(partitioner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A cell's position in cell files is its number in the mesh as PETSc reads it on one rank. */
static PetscErrorCode Distribute(Mesh *mesh, Domain *domain)
{
  PetscSF            migration = NULL;
  const PetscInt    *leaves    = NULL;
  const PetscSFNode *origins   = NULL;
  PetscInt           numLeaves = 0, numCells;
  DM                 distributed;

  PetscFunctionBegin;
  PetscCall(ChoosePartitioner(mesh->dm));
  PetscCall(DMPlexDistribute(mesh->dm, 0, &migration, &distributed));
  PetscCall(Replace(&mesh->dm, distributed));
  PetscCall(DMPlexGetHeightStratum(mesh->dm, 0, NULL, &numCells));
  PetscCall(PetscMalloc1(numCells, &domain->filePosition));
  for (PetscInt cell = 0; cell < numCells; cell++) domain->filePosition[cell] = cell;
  if (migration) PetscCall(PetscSFGetGraph(migration, NULL, &numLeaves, &leaves, &origins));
  for (PetscInt l = 0; l < numLeaves; l++) {
    const PetscInt point = leaves ? leaves[l] : l;

    if (point < numCells) domain->filePosition[point] = origins[l].index;
  }
  PetscCall(PetscSFDestroy(&migration));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Measure(const Mesh *mesh, PetscInt refinements, Domain *domain)
{
  PetscInt spaceDim, numCells, most, total;

  PetscFunctionBegin;
  PetscCall(DMGetDimension(mesh->dm, &domain->dim));
  PetscCall(DMGetCoordinateDim(mesh->dm, &spaceDim));
  PetscCall(DMPlexGetHeightStratum(mesh->dm, 0, NULL, &numCells));
  PetscCallMPI(MPI_Allreduce(&numCells, &most, 1, MPIU_INT, MPI_MAX, PETSC_COMM_WORLD));
  PetscCallMPI(MPI_Allreduce(&numCells, &total, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  InputCheck(total && domain->dim >= 2 && domain->dim == spaceDim,
             "it has %" PetscInt_FMT " cells of dimension %d in a space of dimension %d; expected a 2D or a 3D mesh", total,
             (int)domain->dim, (int)spaceDim);
  InputCheck(30 * (double)total * pow(2, (double)(domain->dim * refinements)) < (double)PETSC_MAX_INT,
             "-dm_refine %" PetscInt_FMT " takes its points past the index range of this PETSc", refinements);
  domain->fileLayout =
      (CellFile){.dim = (int)domain->dim, .shape = {most == total && !refinements ? (size_t)total : 0, 1, 1}, .isMesh = true};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshLoad(const char path[], Mesh *mesh, Domain *domain)
{
  PetscReal refinements = 0;

  PetscFunctionBegin;
  PetscCall(OptionGetReal("-dm_refine", &refinements));
  InputCheck(refinements >= 0 && refinements <= 30 && refinements == PetscFloorReal(refinements),
             "-dm_refine: %.12g is not a whole number from 0 to 30", (double)refinements);
  PetscCall(FailureExplain(ReadTogether(path, mesh), "-dm_plex_filename %s", path));
  PetscCall(FailureExplain(Measure(mesh, (PetscInt)refinements, domain), "-dm_plex_filename %s", path));
  PetscCall(Distribute(mesh, domain));
  for (PetscInt r = 0; r < (PetscInt)refinements; r++) {
    DM refined;

    PetscCall(DMPlexSetRefinementUniform(mesh->dm, PETSC_TRUE));
    PetscCall(DMRefine(mesh->dm, PETSC_COMM_WORLD, &refined));
    PetscCall(Replace(&mesh->dm, refined));
  }
  PetscCall(DMViewFromOptions(mesh->dm, NULL, "-dm_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
