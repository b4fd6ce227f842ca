#include "solver/draw.h"

enum { MAX_SIDE = 24, MAX_CELLS = MAX_SIDE * MAX_SIDE, MAX_FACES = 4 * MAX_CELLS };

/* Cells sit on a lattice in the unit square, whatever joins them. number[] shuffles them or not. */
typedef struct {
  PetscInt  nx, ny, numFaces, cells[2 * MAX_FACES], number[MAX_CELLS];
  PetscReal K0[MAX_CELLS], centers[2 * MAX_CELLS], halves[2 * MAX_FACES]; /* by a cell's number */
} Lattice;

/* Knuth's 64-bit linear congruential generator: the same on every rank and machine. */
PetscReal DrawReal(Draw *draw, PetscReal low, PetscReal high)
{
  draw->state = draw->state * 6364136223846793005U + 1442695040888963407U;
  draw->state ^= draw->state >> 32;
  return low + (high - low) * ldexp((double)(draw->state >> 11), -53);
}

PetscInt DrawInt(Draw *draw, PetscInt n)
{
  return (PetscInt)DrawReal(draw, 0, (PetscReal)n);
}

static void DrawCells(Draw *draw, Lattice *lattice)
{
  const PetscInt  n = draw->numCells, pattern = DrawInt(draw, 3), shuffled = DrawInt(draw, 3) == 0;
  const PetscReal waves[2] = {DrawReal(draw, 0, 12), DrawReal(draw, 0, 12)}, unit = PetscPowReal(10, DrawReal(draw, -13, 3));

  for (PetscInt c = 0; c < n; c++) {
    const PetscInt other = shuffled ? DrawInt(draw, c + 1) : c;

    lattice->number[c]     = other < c ? lattice->number[other] : c;
    lattice->number[other] = c;
  }
  for (PetscInt c = 0; c < n; c++) {
    const PetscInt  row = c / lattice->nx;
    const PetscReal x = ((PetscReal)(c % lattice->nx) + 0.5) / (PetscReal)lattice->nx, z = ((PetscReal)row + 0.5) / (PetscReal)lattice->ny;
    const PetscReal wave = (1 + PetscSinReal(waves[0] * x + 2 * PetscSinReal(waves[1] * z))) / 2;

    lattice->centers[2 * lattice->number[c]]     = x;
    lattice->centers[2 * lattice->number[c] + 1] = z;
    lattice->K0[lattice->number[c]] =
        unit * PetscPowReal(draw->contrast, pattern == 0 ? DrawReal(draw, 0, 1) : (pattern == 1 ? wave : wave > 0.5));
  }
}

static void Join(Draw *draw, Lattice *lattice, PetscInt a, PetscInt b)
{
  for (int side = 0; side < 2; side++) {
    lattice->cells[2 * lattice->numFaces + side]  = lattice->number[side ? b : a];
    lattice->halves[2 * lattice->numFaces + side] = DrawReal(draw, 1, 3) * lattice->K0[lattice->number[side ? b : a]];
  }
  lattice->numFaces++;
}

/* Each cell joins the one to its left or below, which makes a tree, and by chance the other and any cell at all. */
static void DrawFaces(Draw *draw, Lattice *lattice)
{
  const PetscReal both = DrawInt(draw, 2) ? 1 : DrawReal(draw, 0, 1), far = DrawInt(draw, 4) ? 0 : DrawReal(draw, 0, 0.3);

  for (PetscInt c = 1; c < draw->numCells; c++) {
    const PetscBool hasLeft = (PetscBool)(c % lattice->nx > 0), hasBelow = (PetscBool)(c >= lattice->nx);
    const PetscBool takesBoth = (PetscBool)(DrawReal(draw, 0, 1) < both), prefersLeft = (PetscBool)DrawInt(draw, 2);

    if (hasLeft && (takesBoth || prefersLeft || !hasBelow)) Join(draw, lattice, c - 1, c);
    if (hasBelow && (takesBoth || !prefersLeft || !hasLeft)) Join(draw, lattice, c, c - lattice->nx);
    if (DrawReal(draw, 0, 1) < far) Join(draw, lattice, DrawInt(draw, c), c);
  }
}

/* Set 1 is the bottom and set 2 the top. Areas are K0, so that an inflow is a share of what a cell can carry. */
static PetscErrorCode ListBoundary(const Lattice *lattice, PetscInt first, PetscInt end, SpecFASProblem problem)
{
  PetscInt  cells[2 * MAX_SIDE], sets[2 * MAX_SIDE], count = 0;
  PetscReal halves[2 * MAX_SIDE], areas[2 * MAX_SIDE], centers[4 * MAX_SIDE];

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < 2 * lattice->nx; i++) {
    const PetscInt top = i / lattice->nx, c = lattice->number[i % lattice->nx + top * (lattice->ny - 1) * lattice->nx];

    if (c < first || c >= end) continue;
    cells[count]           = c - first;
    sets[count]            = 1 + top;
    halves[count]          = 2 * lattice->K0[c];
    areas[count]           = lattice->K0[c] / (PetscReal)lattice->ny;
    centers[2 * count]     = lattice->centers[2 * c];
    centers[2 * count + 1] = (PetscReal)top;
    count++;
  }
  PetscCall(SpecFASProblemSetBoundaryFaces(problem, count, cells, halves, areas, centers, sets));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DrawLaw(Draw *draw, MPI_Comm comm, SpecFASProblem problem, SpecFASLawType *type)
{
  const PetscReal a = DrawReal(draw, 0, 1), b = DrawReal(draw, 0, 1);
  const PetscReal heads[] = {-2, -0.3 - a, -0.1, 0.5}, values[] = {1e-4, 0.01 + 0.2 * b, 0.9, 1};
  SpecFASLaw      law;

  PetscFunctionBeginUser;
  *type = (SpecFASLawType)DrawInt(draw, SPECFAS_LAW_FUNCTION);
  PetscCall(SpecFASLawCreate(comm, &law));
  if (*type == SPECFAS_LAW_EXP) PetscCall(SpecFASLawSetExp(law, 5 * a));
  if (*type == SPECFAS_LAW_POWER) PetscCall(SpecFASLawSetPower(law, 1 + 3 * a));
  if (*type == SPECFAS_LAW_HAVERKAMP) PetscCall(SpecFASLawSetHaverkamp(law, 0.05 + a, 1.5 + 3 * b));
  if (*type == SPECFAS_LAW_VAN_GENUCHTEN) PetscCall(SpecFASLawSetVanGenuchten(law, 0.5 + 6 * a, 1.3 + 1.5 * b, 0));
  if (*type == SPECFAS_LAW_TABLE) PetscCall(SpecFASLawSetTable(law, 4, heads, values));
  PetscCall(SpecFASProblemSetLaw(problem, law));
  PetscCall(SpecFASLawDestroy(&law));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Storage(PETSC_UNUSED PetscInt cell, PETSC_UNUSED const PetscReal x[], PetscReal p, PetscReal *value,
                              PETSC_UNUSED void *ctx)
{
  *value = p + PetscTanhReal(3 * p);
  return PETSC_SUCCESS;
}

/* A power law is zero at the start, so it needs upwinding and a wet boundary. Haverkamp's law cannot carry off every load. */
static PetscErrorCode DrawPhysics(Draw *draw, MPI_Comm comm, SpecFASProblem problem)
{
  const PetscBool gravity = (PetscBool)DrawInt(draw, 2), hasTerm = (PetscBool)(DrawInt(draw, 4) == 0);
  const PetscInt  drive = DrawInt(draw, 3);
  const PetscReal a = DrawReal(draw, 0, 1), b = DrawReal(draw, 0, 1);
  PetscBool       upwind = (PetscBool)DrawInt(draw, 2), isPower;
  SpecFASLawType  type   = SPECFAS_LAW_CONSTANT;

  PetscFunctionBeginUser;
  PetscCall(DrawLaw(draw, comm, problem, &type));
  isPower = (PetscBool)(type == SPECFAS_LAW_POWER);
  upwind  = (PetscBool)(upwind || isPower);
  PetscCall(SpecFASProblemSetGravity(problem, gravity));
  PetscCall(SpecFASProblemSetFaceAverage(problem, upwind ? SPECFAS_AVERAGE_UPWIND : SPECFAS_AVERAGE_HARMONIC));
  if (hasTerm) PetscCall(SpecFASProblemSetCellTerm(problem, Storage, NULL, NULL));
  PetscCall(SpecFASProblemSetDirichlet(problem, NULL, 1, isPower ? 0.5 + a : -0.5 * a));
  if (drive == 0) PetscCall(SpecFASProblemSetDirichlet(problem, NULL, 2, isPower ? 2 * b : (PetscReal)gravity - b));
  if (drive == 1) PetscCall(SpecFASProblemSetInflow(problem, NULL, 2, 0.2 * b));
  if (drive == 2) PetscCall(SpecFASProblemSetSource(problem, 0.2 * b));
  PetscCall(PetscSNPrintf(draw->summary, sizeof(draw->summary), "%" PetscInt_FMT " cells, contrast %.0e, %s, %s, %s%s%s", draw->numCells,
                          (double)draw->contrast, SpecFASLawTypes[type], upwind ? "upwind" : "harmonic",
                          drive == 0 ? "Dirichlet" : (drive == 1 ? "inflow" : "source"), gravity ? ", gravity" : "",
                          hasTerm ? ", cell term" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DrawProblem(Draw *draw, MPI_Comm comm, SpecFASProblem *problem)
{
  Lattice    *lattice;
  PetscReal   volumes[MAX_CELLS];
  PetscInt    first = 0, end = 0;
  PetscMPIInt rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscNew(&lattice));
  lattice->nx    = 1 + DrawInt(draw, MAX_SIDE);
  lattice->ny    = 1 + DrawInt(draw, MAX_SIDE);
  draw->numCells = lattice->nx * lattice->ny;
  draw->contrast = PetscPowReal(10, (PetscReal)DrawInt(draw, 13));
  DrawCells(draw, lattice);
  DrawFaces(draw, lattice);
  /* Four cuts are drawn whatever the size, so that a seed means the same problem on any number of ranks. */
  for (PetscMPIInt r = 0, cut = 0; r < 4; r++) {
    if (r == rank) first = cut;
    cut += (PetscMPIInt)(DrawInt(draw, draw->numCells - cut + 1) * (DrawInt(draw, 8) > 0));
    if (r == rank) end = r == size - 1 ? draw->numCells : cut;
  }
  for (PetscInt c = first; c < end; c++) volumes[c - first] = lattice->K0[c] / (PetscReal)(lattice->ny * lattice->ny);
  PetscCall(SpecFASProblemCreateFromCells(comm, 2, end - first, volumes, lattice->centers + 2 * first, problem));
  PetscCall(SpecFASProblemSetInteriorFaces(*problem, rank == size - 1 ? lattice->numFaces : 0, lattice->cells, lattice->halves));
  PetscCall(ListBoundary(lattice, first, end, *problem));
  PetscCall(DrawPhysics(draw, comm, *problem));
  PetscCall(PetscFree(lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
