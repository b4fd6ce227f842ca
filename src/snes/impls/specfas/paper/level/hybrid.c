/* Algebraic hybridization. Each cell gets its own copy of its faces' fluxes, and multipliers lambda, the faces' pressures, hold
   the copies together. A cell's unknowns [fluxes | pressures | multipliers] obey

     scale M u + E p + C^T lambda = r_u,    G u + S p = r_p,    -K C u = 0, summed over a face's cells,

   where C turns the fluxes outward. Condensing each cell leaves a system for the multipliers; a Dirichlet face has none.
   A face's further modes see their multipliers less its first one. A constant pressure then makes all multipliers equal, as AMG assumes.
   Upwinding couples a cell to its neighbors' mean pressures, so in that form these stay in the system as well. The modes are
   listed last to first, which puts the mean next to the multipliers. */
#include "algebra/dense.h"
#include "paper/level/reduction.h"

typedef struct {
  PetscInt   numKept;      /* pressures of each cell that stay in the system: 0 or 1 */
  PetscInt  *faceRow;      /* by face mode: its global row, or -1 */
  PetscInt  *cellRow;      /* by own cell and ghost */
  PetscInt  *rows;         /* for one cell: the rows of the unknowns that stay */
  size_t    *matrixStart;  /* by cell */
  size_t    *unknownStart; /* by cell */
  PetscReal *matrices, *unknowns;

} Hybrid;

static PetscInt ModePlace(const Cell *cell, PetscInt k)
{
  return cell->numFluxes + cell->numModes - 1 - k;
}

static PetscInt NumInnerModes(Level level)
{
  return LevelFaceStart(level, level->graph->firstBoundaryFace);
}

/* The first mode is scaled to be the mean pressure, and its equation to be a flux, so that AMG sees a Laplacian. */
static PetscReal ModeScale(Level level, PetscInt c, PetscInt k)
{
  return k ? 1 : LevelOne(level, c);
}

static void FillCellMatrix(Level level, PetscInt c, const CellJacobian *J, PetscReal A[])
{
  const Cell    *cell = J->cell;
  const PetscInt n = CellNumHybridUnknowns(cell), m = cell->numModes, firstMultiplier = cell->numFluxes + m;

  for (PetscInt i = 0; i < n * n; i++) A[i] = 0;
  for (PetscInt i = 0, first = 0; i < cell->numFluxes; i++) {
    for (PetscInt j = 0; j < cell->numFluxes; j++) A[i * n + j] = J->scale * cell->mass[i * cell->numFluxes + j];
    for (PetscInt k = 0; k < m; k++) A[i * n + ModePlace(cell, k)] = J->E[i * m + k] * ModeScale(level, c, k);
    A[ModePlace(cell, cell->mode[i]) * n + i] = ModeScale(level, c, cell->mode[i]) * cell->divergence[i] * J->conductance[i];
    if (i >= cell->numFaceFluxes) continue;
    A[i * n + firstMultiplier + i]   = HalfSign(cell->half[i]);
    A[(firstMultiplier + i) * n + i] = -HalfSign(cell->half[i]) * J->conductance[i];
    if (cell->half[i] != cell->half[first]) first = i;
    if (i == first) continue;
    A[i * n + firstMultiplier + first]   = -A[i * n + firstMultiplier + i];
    A[(firstMultiplier + first) * n + i] = -A[(firstMultiplier + i) * n + i];
  }
  for (PetscInt k = 0; k < m; k++) {
    for (PetscInt l = 0; l < m; l++)
      A[ModePlace(cell, k) * n + ModePlace(cell, l)] = ModeScale(level, c, k) * J->S[k * m + l] * ModeScale(level, c, l);
  }
}

static PetscErrorCode AddEntries(Assembly *assembly, void *ctx)
{
  const Mixed   mixed  = ((Reduction)ctx)->mixed;
  const Level   level  = mixed->level;
  const Hybrid *hybrid = (Hybrid *)((Reduction)ctx)->data;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const CellJacobian *J    = MixedGetCellJacobian(mixed, c);
    const Cell         *cell = J->cell;
    const PetscInt      n = CellNumHybridUnknowns(cell), numOuter = hybrid->numKept + cell->numFaceFluxes, numInner = n - numOuter;
    PetscReal          *A = hybrid->matrices + hybrid->matrixStart[c];

    if (assembly->values) {
      FillCellMatrix(level, c, J, A);
      DenseCondense(n, numInner, A);
    }
    if (hybrid->numKept) hybrid->rows[0] = hybrid->cellRow[c];
    for (PetscInt i = 0; i < cell->numFaceFluxes; i++) {
      const PetscInt other = level->graph->halfCell[cell->half[i] ^ 1];

      hybrid->rows[hybrid->numKept + i] = hybrid->faceRow[cell->index[i] - level->firstFaceFlux];
      if (hybrid->numKept && other != GRAPH_OUTSIDE)
        AssemblyAdd(assembly, hybrid->cellRow[c], hybrid->cellRow[other], LevelOne(level, c) * J->across[i]);
    }
    for (PetscInt i = 0; i < numOuter; i++) {
      for (PetscInt j = 0; j < numOuter; j++) AssemblyAdd(assembly, hybrid->rows[i], hybrid->rows[j], A[(numInner + i) * n + numInner + j]);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Reduction reduction)
{
  return AssemblyRun(&reduction->assembly, AddEntries, reduction);
}

/* The share that a cell has in a flux, when its right-hand side is split and when its copies are averaged. Shares follow the
   resistances; with equal ones an inexact solve would magnify its error by the contrast. */
static PetscReal Share(Level level, const Cell *cell, PetscInt i)
{
  return i < cell->numFaceFluxes ? cell->mass[i * cell->numFluxes + i] / LevelDiagonal(level, cell->index[i] - level->firstFaceFlux) : 1;
}

/* The system's rows on a rank are its inner faces' multipliers, and then its cells' means if they stay. */
static PetscErrorCode Reduce(Reduction reduction, Vec r)
{
  const Hybrid *hybrid = (Hybrid *)reduction->data;
  const Level   level  = reduction->mixed->level;
  PetscReal    *in = reduction->mixed->in, *out = reduction->mixed->out, *rhs;

  PetscFunctionBegin;
  PetscCall(LevelVecToLocal(level, r, in));
  PetscCall(PetscArrayzero(out, level->numLocal));
  PetscCall(VecGetArrayWrite(reduction->rhs, &rhs));
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const Cell    *cell = LevelGetCell(level, c);
    const PetscInt n = CellNumHybridUnknowns(cell), firstMultiplier = n - cell->numFaceFluxes;
    PetscReal     *x = hybrid->unknowns + hybrid->unknownStart[c];

    for (PetscInt i = 0; i < cell->numFluxes; i++) x[i] = Share(level, cell, i) * in[cell->index[i]];
    for (PetscInt k = 0; k < cell->numModes; k++) x[ModePlace(cell, k)] = ModeScale(level, c, k) * in[cell->firstMode + k];
    for (PetscInt i = firstMultiplier; i < n; i++) x[i] = 0;
    DenseCondenseRHS(n, firstMultiplier - hybrid->numKept, hybrid->matrices + hybrid->matrixStart[c], 1, x);
    for (PetscInt i = 0; i < cell->numFaceFluxes; i++) out[cell->index[i]] += x[firstMultiplier + i];
    if (hybrid->numKept) rhs[NumInnerModes(level) + c] = x[ModePlace(cell, 0)];
  }
  PetscCall(FaceSFSumReals(level->fluxSF, out + level->firstFaceFlux));
  PetscCall(PetscArraycpy(rhs, out + level->firstFaceFlux, NumInnerModes(level)));
  PetscCall(VecRestoreArrayWrite(reduction->rhs, &rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Expand(Reduction reduction, PETSC_UNUSED Vec r, Vec result)
{
  const Hybrid    *hybrid = (Hybrid *)reduction->data;
  const Level      level  = reduction->mixed->level;
  PetscReal       *in = reduction->mixed->in, *out = reduction->mixed->out;
  const PetscReal *solution;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(in, level->numLocal));
  PetscCall(PetscArrayzero(out, level->numLocal));
  PetscCall(VecGetArrayRead(reduction->solution, &solution));
  PetscCall(PetscArraycpy(in + level->firstFaceFlux, solution, NumInnerModes(level)));
  PetscCall(FaceSFShareReals(level->fluxSF, in + level->firstFaceFlux));
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const Cell    *cell = LevelGetCell(level, c);
    const PetscInt n = CellNumHybridUnknowns(cell), firstMultiplier = n - cell->numFaceFluxes;
    PetscReal     *x = hybrid->unknowns + hybrid->unknownStart[c];

    for (PetscInt i = 0; i < cell->numFaceFluxes; i++) x[firstMultiplier + i] = in[cell->index[i]];
    if (hybrid->numKept) x[ModePlace(cell, 0)] = solution[NumInnerModes(level) + c];
    DenseExpand(n, firstMultiplier - hybrid->numKept, hybrid->matrices + hybrid->matrixStart[c], 1, x);
    for (PetscInt i = 0; i < cell->numFluxes; i++) out[cell->index[i]] += Share(level, cell, i) * x[i];
    for (PetscInt k = 0; k < cell->numModes; k++) out[cell->firstMode + k] = ModeScale(level, c, k) * x[ModePlace(cell, k)];
  }
  PetscCall(VecRestoreArrayRead(reduction->solution, &solution));
  PetscCall(LevelSumToVec(level, out, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Reduction reduction)
{
  Hybrid *hybrid = (Hybrid *)reduction->data;

  PetscFunctionBegin;
  PetscCall(PetscFree5(hybrid->faceRow, hybrid->cellRow, hybrid->rows, hybrid->matrixStart, hybrid->unknownStart));
  PetscCall(PetscFree2(hybrid->matrices, hybrid->unknowns));
  PetscCall(PetscFree(hybrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionSetUpHybrid(Reduction reduction, PetscInt *numRows)
{
  const Level    level = reduction->mixed->level;
  const Graph    graph = level->graph;
  const PetscInt n = graph->numCells, numFaceModes = level->numLocal - level->firstFaceFlux;
  Hybrid        *hybrid;
  PetscInt       first;

  PetscFunctionBegin;
  PetscCall(PetscNew(&hybrid));
  hybrid->numKept = reduction->mixed->form == FORM_UPWIND;
  *numRows        = NumInnerModes(level) + hybrid->numKept * n;
  PetscCall(PetscCalloc5(numFaceModes, &hybrid->faceRow, n + graph->numGhosts, &hybrid->cellRow, level->maxFluxes + 1, &hybrid->rows, n + 1,
                         &hybrid->matrixStart, n + 1, &hybrid->unknownStart));
  PetscCallMPI(MPI_Scan(numRows, &first, 1, MPIU_INT, MPI_SUM, graph->comm));
  first -= *numRows;
  for (PetscInt i = 0; i < numFaceModes; i++) hybrid->faceRow[i] = i < NumInnerModes(level) ? first + i : -1;
  for (PetscInt c = 0; c < n; c++) {
    const size_t size = (size_t)CellNumHybridUnknowns(LevelGetCell(level, c));

    hybrid->cellRow[c]          = first + NumInnerModes(level) + c;
    hybrid->matrixStart[c + 1]  = hybrid->matrixStart[c] + size * size;
    hybrid->unknownStart[c + 1] = hybrid->unknownStart[c] + size;
  }
  PetscCall(FaceSFShareInts(level->fluxSF, hybrid->faceRow));
  PetscCall(GraphUpdateGhostInts(graph, hybrid->cellRow));
  PetscCall(PetscCalloc2(hybrid->matrixStart[n], &hybrid->matrices, hybrid->unknownStart[n], &hybrid->unknowns));
  reduction->data     = hybrid;
  reduction->assemble = Assemble;
  reduction->reduce   = Reduce;
  reduction->expand   = Expand;
  reduction->destroy  = Destroy;
  PetscFunctionReturn(PETSC_SUCCESS);
}
