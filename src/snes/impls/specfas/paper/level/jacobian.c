/* The Jacobian of the mixed equations, cell by cell and as an operator. */
#include "paper/level/mixed.h"

static PetscReal Average(Level level, const Cell *cell, PetscInt k)
{
  return level->depth ? level->average[cell->firstMode + k] : 1;
}

static PetscReal HalfSlope(const MixedState *state, PetscInt half)
{
  return state->faces[half / 2].slope[half & 1];
}

/* d(M_c u / kappa_c)/dp is (M_c u) (1/kappa)' times the piecewise-constant projector. */
static void AddCellFormSlopes(Mixed mixed, PetscInt c, CellJacobian *J)
{
  const MixedState *state = &mixed->linear;
  const Cell       *cell  = J->cell;

  J->scale = 1 / state->kappa[c];
  for (PetscInt i = 0; i < cell->numFluxes; i++) {
    PetscReal product = 0;

    for (PetscInt j = 0; j < cell->numFluxes; j++) product += cell->mass[i * cell->numFluxes + j] * state->x[cell->index[j]];
    product *= -mixed->newtonWeight * (state->slope[c] * J->scale) * J->scale;
    for (PetscInt k = 0; k < cell->numModes; k++) J->E[i * cell->numModes + k] += product * Average(mixed->level, cell, k);
  }
}

/* The upwind form's mean pressure is the first mode alone. */
static void AddUpwindSlopes(Mixed mixed, PetscInt c, CellJacobian *J)
{
  const MixedState *state = &mixed->linear;
  const Cell       *cell  = J->cell;

  J->scale = 1;
  for (PetscInt i = 0; i < cell->numFluxes; i++) {
    const PetscReal outflow = mixed->newtonWeight * cell->divergence[i] * state->x[cell->index[i]];
    const PetscReal slope   = i < cell->numFaceFluxes ? HalfSlope(state, cell->half[i]) : state->slope[c];

    J->S[cell->mode[i] * cell->numModes] += outflow * slope * Average(mixed->level, cell, 0);
    if (i < cell->numFaceFluxes) J->across[i] = outflow * HalfSlope(state, cell->half[i] ^ 1);
  }
}

const CellJacobian *MixedGetCellJacobian(Mixed mixed, PetscInt c)
{
  CellJacobian   *J    = &mixed->jacobian;
  const Cell     *cell = J->cell = LevelGetCell(mixed->level, c);
  const PetscInt  m              = cell->numModes;
  const PetscReal one            = LevelOne(mixed->level, c);

  for (PetscInt i = 0; i < cell->numFluxes; i++) {
    for (PetscInt k = 0; k < m; k++) J->E[i * m + k] = k == cell->mode[i] ? -cell->divergence[i] : 0;
    J->conductance[i] = MixedKappa(mixed, &mixed->linear, c, cell, i);
    J->across[i]      = 0;
  }
  for (PetscInt k = 0; k < m * m; k++) J->S[k] = 0;
  for (PetscInt k = 0; mixed->hasTerm && k < m; k++) {
    J->S[k] = mixed->linear.termSlope[c] * Average(mixed->level, cell, k) / one;
    if (k) J->S[k * m + k] = LevelTerm(mixed->level, c).slope / (one * one);
  }
  /* Nothing determines the pressure of an inactive cell. */
  if (!cell->numFaceFluxes && J->S[0] == 0) J->S[0] = 1;
  if (mixed->form == FORM_CELL) AddCellFormSlopes(mixed, c, J);
  else AddUpwindSlopes(mixed, c, J);
  return J;
}

static void AddCellProduct(Mixed mixed, PetscInt c, const PetscReal x[], PetscReal y[])
{
  const CellJacobian *J    = MixedGetCellJacobian(mixed, c);
  const Cell         *cell = J->cell;
  const PetscInt      m    = cell->numModes;

  for (PetscInt i = 0; i < cell->numFluxes; i++) {
    for (PetscInt j = 0; j < cell->numFluxes; j++) y[cell->index[i]] += J->scale * cell->mass[i * cell->numFluxes + j] * x[cell->index[j]];
    for (PetscInt k = 0; k < m; k++) y[cell->index[i]] += J->E[i * m + k] * x[cell->firstMode + k];
    y[cell->firstMode + cell->mode[i]] += cell->divergence[i] * J->conductance[i] * x[cell->index[i]];
    if (J->across[i] != 0) y[cell->firstMode] += J->across[i] * mixed->means[mixed->level->graph->halfCell[cell->half[i] ^ 1]];
  }
  for (PetscInt k = 0; k < m * m; k++) y[cell->firstMode + k / m] += J->S[k] * x[cell->firstMode + k % m];
}

static PetscErrorCode MatMult_Mixed(Mat J, Vec x, Vec y)
{
  Mixed mixed;
  Level level;

  PetscFunctionBegin;
  PetscCall(MatShellGetContext(J, &mixed));
  level = mixed->level;
  PetscCall(LevelVecToLocal(level, x, mixed->in));
  for (PetscInt c = 0; c < level->graph->numCells; c++) mixed->means[c] = LevelMean(level, c, mixed->in);
  PetscCall(GraphUpdateGhostReals(level->graph, mixed->means));
  PetscCall(PetscArrayzero(mixed->out, level->numLocal));
  for (PetscInt c = 0; c < level->graph->numCells; c++) AddCellProduct(mixed, c, mixed->in, mixed->out);
  PetscCall(LevelSumToVec(level, mixed->out, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MixedCreateJacobian(Mixed mixed, Mat *J)
{
  const PetscInt n = mixed->level->numOwned;

  PetscFunctionBegin;
  PetscCall(MatCreateShell(mixed->level->graph->comm, n, n, PETSC_DETERMINE, PETSC_DETERMINE, mixed, J));
  PetscCall(MatShellSetOperation(*J, MATOP_MULT, (void (*)(void))MatMult_Mixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
