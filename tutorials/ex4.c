static const char help[] = "Steady nonlinear flow through a strongly heterogeneous section, written for PETSc alone.\n\
The program knows nothing of specfas. To solve it with specfas, run it with\n\
  -dll_append /path/to/libspecfas.so -snes_type specfas\n\n";

/* -div(K0 kappa grad p) = f on a section 40 m wide and 10 m high, with p = 0 at the bottom and two-point fluxes.
   Without gravity kappa = exp(1.6 p) and f is uniform. With gravity p is the total head, kappa is Haverkamp's law for a loam in the
   pressure head p - z, and rain falls on the left half of the top. */
#include <petscdmda.h>
#include <petscsnes.h>

static const PetscReal width = 40, height = 10, source = 0.5, rain = 0.02;

typedef struct {
  PetscBool gravity;
  PetscReal decades;      /* the standard deviation of log10 K0 */
  Vec       permeability; /* with ghosts */
} Section;

/* A cell's K0 kappa, and the derivative of its logarithm. */
typedef struct {
  PetscScalar value, logSlope;
} Conductivity;

/* Lenses of many sizes, longer than they are high: plane waves whose sum has unit variance. */
static PetscReal Lenses(PetscReal x, PetscReal z)
{
  const int numWaves = 24;
  PetscReal sum      = 0;

  for (int k = 0; k < numWaves; k++) {
    const PetscReal frequency = 1 + 0.5 * k, angle = 2.4 * k;

    sum += PetscSinReal(frequency * (0.3 * x * PetscCosReal(angle) + z * PetscSinReal(angle)) + k * k);
  }
  return sum * PetscSqrtReal(2.0 / numWaves);
}

static PetscErrorCode CreatePermeability(DM da, Section *section)
{
  DMDALocalInfo info;
  PetscScalar **K0;

  PetscFunctionBeginUser;
  PetscCall(DMDAGetLocalInfo(da, &info));
  PetscCall(DMCreateLocalVector(da, &section->permeability));
  PetscCall(DMDAVecGetArray(da, section->permeability, &K0));
  for (PetscInt j = info.gys; j < info.gys + info.gym; j++) {
    for (PetscInt i = info.gxs; i < info.gxs + info.gxm; i++) {
      K0[j][i] = PetscPowReal(10, section->decades * Lenses((i + 0.5) * width / info.mx, (j + 0.5) * height / info.my));
    }
  }
  PetscCall(DMDAVecRestoreArray(da, section->permeability, &K0));
  PetscFunctionReturn(0);
}

static Conductivity Law(const Section *section, PetscReal K0, PetscReal p, PetscReal z)
{
  PetscReal power;

  if (!section->gravity) return (Conductivity){K0 * PetscExpReal(1.6 * p), 1.6};
  if (p >= z) return (Conductivity){K0, 0};
  power = PetscPowReal((z - p) / 0.15, 1.77);
  return (Conductivity){K0 / (1 + power), 1.77 * power / ((1 + power) * (z - p))};
}

/* By own cell and ghost, row after row. The caller frees it. */
static PetscErrorCode ComputeConductivities(DMDALocalInfo *info, PetscScalar **p, const Section *section, Conductivity **K)
{
  const PetscScalar *K0;
  PetscInt           c = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(info->gxm * info->gym, K));
  PetscCall(VecGetArrayRead(section->permeability, &K0));
  for (PetscInt j = info->gys; j < info->gys + info->gym; j++) {
    for (PetscInt i = info->gxs; i < info->gxs + info->gxm; i++, c++) (*K)[c] = Law(section, K0[c], p[j][i], (j + 0.5) * height / info->my);
  }
  PetscCall(VecRestoreArrayRead(section->permeability, &K0));
  PetscFunctionReturn(0);
}

/* The flux out of cell (i, j). Unless columns is NULL, also its derivatives by that cell's p and then by its neighbors'. */
static PetscScalar Outflow(DMDALocalInfo *info, PetscScalar **p, const Conductivity K[], PetscInt i, PetscInt j, PetscInt *count,
                           MatStencil columns[], PetscScalar derivatives[])
{
  static const PetscInt right[] = {0, -1, 1, 0}, up[] = {-1, 0, 0, 1};
  const PetscReal       aspect  = (width / info->mx) / (height / info->my);
  const Conductivity   *own     = K + (j - info->gys) * info->gxm + (i - info->gxs);
  const PetscScalar     drain   = j == 0 ? 2 * aspect * own->value : 0;
  PetscScalar           outflow = drain * p[j][i];

  if (columns) {
    *count         = 1;
    columns[0]     = (MatStencil){.j = j, .i = i};
    derivatives[0] = drain + outflow * own->logSlope;
  }
  for (int side = 0; side < 4; side++) {
    const PetscInt      ni = i + right[side], nj = j + up[side];
    const Conductivity *other;
    PetscScalar         share, transmissibility, flux;

    if (ni < 0 || ni == info->mx || nj < 0 || nj == info->my) continue;
    other            = own + up[side] * info->gxm + right[side];
    share            = other->value / (own->value + other->value); /* this cell's, of the face's resistance */
    transmissibility = 2 * (up[side] ? aspect : 1 / aspect) * own->value * share;
    flux             = transmissibility * (p[j][i] - p[nj][ni]);
    outflow += flux;
    if (!columns) continue;
    derivatives[0] += transmissibility + flux * share * own->logSlope;
    columns[*count]         = (MatStencil){.j = nj, .i = ni};
    derivatives[(*count)++] = flux * (1 - share) * other->logSlope - transmissibility;
  }
  return outflow;
}

static PetscErrorCode FormFunction(DMDALocalInfo *info, void *state, void *residual, void *ctx)
{
  const Section  *section = ctx;
  const PetscReal dx = width / info->mx, dz = height / info->my;
  PetscScalar   **F = residual;
  Conductivity   *K;

  PetscFunctionBeginUser;
  PetscCall(ComputeConductivities(info, state, section, &K));
  for (PetscInt j = info->ys; j < info->ys + info->ym; j++) {
    for (PetscInt i = info->xs; i < info->xs + info->xm; i++) {
      F[j][i] = Outflow(info, state, K, i, j, NULL, NULL, NULL);
      if (!section->gravity) F[j][i] -= source * dx * dz;
      else if (j == info->my - 1 && 2 * i < info->mx) F[j][i] -= rain * dx;
    }
  }
  PetscCall(PetscFree(K));
  PetscFunctionReturn(0);
}

static PetscErrorCode FormJacobian(DMDALocalInfo *info, void *state, Mat J, Mat B, void *ctx)
{
  Conductivity *K;

  PetscFunctionBeginUser;
  PetscCall(ComputeConductivities(info, state, ctx, &K));
  for (PetscInt j = info->ys; j < info->ys + info->ym; j++) {
    for (PetscInt i = info->xs; i < info->xs + info->xm; i++) {
      MatStencil  columns[5];
      PetscScalar derivatives[5];
      PetscInt    count;

      Outflow(info, state, K, i, j, &count, columns, derivatives);
      PetscCall(MatSetValuesStencil(B, 1, columns, count, columns, derivatives, INSERT_VALUES));
    }
  }
  PetscCall(PetscFree(K));
  PetscCall(MatAssemblyBegin(B, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(B, MAT_FINAL_ASSEMBLY));
  if (J != B) {
    PetscCall(MatAssemblyBegin(J, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(J, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  Section   section = {.gravity = PETSC_FALSE, .decades = 1};
  DM        da;
  SNES      snes;
  Vec       p;
  PetscReal highest;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Section options", NULL);
  PetscCall(PetscOptionsBool("-gravity", "Solve for unsaturated flow under rain", NULL, section.gravity, &section.gravity, NULL));
  PetscCall(PetscOptionsReal("-decades", "Standard deviation of log10 K0", NULL, section.decades, &section.decades, NULL));
  PetscOptionsEnd();

  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, 160, 80, PETSC_DECIDE, PETSC_DECIDE, 1, 1,
                         NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(CreatePermeability(da, &section));
  PetscCall(DMDASNESSetFunctionLocal(da, INSERT_VALUES, FormFunction, &section));
  PetscCall(DMDASNESSetJacobianLocal(da, FormJacobian, &section));

  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetDM(snes, da));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(DMCreateGlobalVector(da, &p));
  PetscCall(SNESSolve(snes, NULL, p));
  PetscCall(VecMax(p, NULL, &highest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Highest p: %.6f\n", (double)highest));

  PetscCall(VecDestroy(&p));
  PetscCall(SNESDestroy(&snes));
  PetscCall(VecDestroy(&section.permeability));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
