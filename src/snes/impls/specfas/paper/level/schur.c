/* On the finest level M is diagonal, so eliminating the fluxes is exact: (S - G M^-1 E) p = r_p - G M^-1 r_u. */
#include "paper/level/reduction.h"

/* By face: its entry of M, and those of E for its two sides. */
enum { MASS, E_SIDE, FACE_ENTRIES = E_SIDE + 2 };

typedef struct {
  PetscInt  *number; /* by own cell and ghost: its row */
  PetscReal *faces;

} Schur;

static PetscErrorCode AddEntries(Assembly *assembly, void *ctx)
{
  const Reduction reduction = (Reduction)ctx;
  const Schur    *schur     = (Schur *)reduction->data;
  const Graph     graph     = reduction->mixed->level->graph;

  PetscFunctionBegin;
  for (PetscInt c = 0; c < graph->numCells; c++) {
    const CellJacobian *J        = MixedGetCellJacobian(reduction->mixed, c);
    PetscReal           diagonal = J->S[0];

    for (PetscInt i = 0; i < J->cell->numFluxes; i++) {
      const PetscInt   half = J->cell->half[i], other = graph->halfCell[half ^ 1];
      const PetscReal *face = schur->faces + FACE_ENTRIES * (half / 2), factor = J->cell->divergence[i] * J->conductance[i] / face[MASS];

      diagonal -= factor * J->E[i];
      if (other != GRAPH_OUTSIDE)
        AssemblyAdd(assembly, schur->number[c], schur->number[other], J->across[i] - factor * face[E_SIDE + !(half & 1)]);
    }
    AssemblyAdd(assembly, schur->number[c], schur->number[c], diagonal);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Assemble(Reduction reduction)
{
  const Schur *schur = (Schur *)reduction->data;
  const Graph  graph = reduction->mixed->level->graph;

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(schur->faces, FACE_ENTRIES * graph->numFaces));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    const CellJacobian *J = MixedGetCellJacobian(reduction->mixed, c);

    for (PetscInt i = 0; i < J->cell->numFluxes; i++) {
      PetscReal *face = schur->faces + FACE_ENTRIES * (J->cell->half[i] / 2);

      face[MASS] += J->scale * J->cell->mass[i * J->cell->numFluxes + i];
      face[E_SIDE + (J->cell->half[i] & 1)] = J->E[i];
    }
  }
  PetscCall(FaceSFSumReals(reduction->mixed->tripleSF, schur->faces));
  PetscCall(FaceSFShareReals(reduction->mixed->tripleSF, schur->faces));
  PetscCall(AssemblyRun(&reduction->assembly, AddEntries, reduction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reduce(Reduction reduction, Vec r)
{
  const Schur *schur = (Schur *)reduction->data;
  const Mixed  mixed = reduction->mixed;
  const Graph  graph = mixed->level->graph;
  PetscReal   *rhs;

  PetscFunctionBegin;
  PetscCall(LevelVecToLocal(mixed->level, r, mixed->in));
  PetscCall(VecGetArrayWrite(reduction->rhs, &rhs));
  for (PetscInt c = 0; c < graph->numCells; c++) {
    rhs[c] = mixed->in[c];
    for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
      const PetscInt  f           = graph->cellHalves[k] / 2;
      const PetscReal conductance = mixed->form == FORM_UPWIND ? mixed->linear.faces[f].kappa : 1;

      rhs[c] -= HalfSign(graph->cellHalves[k]) * conductance * mixed->in[graph->numCells + f] / schur->faces[FACE_ENTRIES * f + MASS];
    }
  }
  PetscCall(VecRestoreArrayWrite(reduction->rhs, &rhs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Expand(Reduction reduction, Vec r, Vec x)
{
  const Schur     *schur    = (Schur *)reduction->data;
  const Graph      graph    = reduction->mixed->level->graph;
  PetscReal       *pressure = reduction->mixed->means, *values;
  const PetscReal *solution;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(reduction->solution, &solution));
  PetscCall(PetscArraycpy(pressure, solution, graph->numCells));
  PetscCall(VecRestoreArrayRead(reduction->solution, &solution));
  PetscCall(GraphUpdateGhostReals(graph, pressure));
  PetscCall(VecCopy(r, x));
  PetscCall(VecGetArray(x, &values));
  PetscCall(PetscArraycpy(values, pressure, graph->numCells));
  for (PetscInt f = 0; f < graph->numOwnedFaces; f++) {
    const PetscReal *face = schur->faces + FACE_ENTRIES * f;
    PetscReal       *flux = values + graph->numCells + f;

    for (PetscInt side = 0; side < (f < graph->firstBoundaryFace ? 2 : 1); side++)
      *flux -= face[E_SIDE + side] * pressure[graph->halfCell[2 * f + side]];
    *flux /= face[MASS];
  }
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Reduction reduction)
{
  Schur *schur = (Schur *)reduction->data;

  PetscFunctionBegin;

  PetscCall(PetscFree2(schur->number, schur->faces));
  PetscCall(PetscFree(schur));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReductionSetUpSchur(Reduction reduction, PetscInt *numRows)
{
  const Graph graph = reduction->mixed->level->graph;
  Schur      *schur;

  PetscFunctionBegin;
  PetscCall(PetscNew(&schur));
  PetscCall(PetscMalloc2(graph->numCells + graph->numGhosts, &schur->number, FACE_ENTRIES * graph->numFaces, &schur->faces));
  for (PetscInt c = 0; c < graph->numCells; c++) schur->number[c] = graph->firstGlobalCell + c;
  PetscCall(GraphUpdateGhostInts(graph, schur->number));
  reduction->data     = schur;
  reduction->assemble = Assemble;
  reduction->reduce   = Reduce;
  reduction->expand   = Expand;
  reduction->destroy  = Destroy;
  *numRows            = graph->numCells;
  PetscFunctionReturn(PETSC_SUCCESS);
}
