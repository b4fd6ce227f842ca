#include "paper/level/level.h"

static PetscInt CountFluxes(Level level, PetscInt c)
{
  const Graph graph = level->graph;
  PetscInt    count = LevelNumModes(level, c) - 1;

  if (!level->faceStart) return graph->cellStart[c + 1] - graph->cellStart[c];
  for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) count += LevelNumFaceModes(level, graph->cellHalves[k] / 2);
  return count;
}

static PetscErrorCode LevelSetUpLayout(Level level)
{
  const Graph graph = level->graph;
  Cell       *cell  = &level->cell;

  PetscFunctionBegin;
  level->numModes      = LevelModeStart(level, graph->numCells);
  level->firstFaceFlux = 2 * level->numModes - graph->numCells;
  level->numOwned      = level->firstFaceFlux + LevelFaceStart(level, graph->numOwnedFaces);
  level->numLocal      = level->firstFaceFlux + LevelFaceStart(level, graph->numFaces);
  for (PetscInt c = 0; c < graph->numCells; c++) {
    const PetscInt numFluxes = CountFluxes(level, c);

    level->maxFluxes = PetscMax(level->maxFluxes, numFluxes);
    level->maxModes  = PetscMax(level->maxModes, LevelNumModes(level, c));
  }
  PetscCall(PetscMalloc4(level->maxFluxes, &cell->index, level->maxFluxes, &cell->half, level->maxFluxes, &cell->mode, level->maxFluxes,
                         &cell->divergence));
  PetscCall(PetscMalloc1(level->numModes, &level->load));
  PetscCall(GraphCreateFaceSF(graph, level->faceStart, &level->fluxSF));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelCreateFinest(SpecFASProblem problem, Level *level)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(level));
  (*level)->problem = problem;
  PetscCall(ProblemGetDiscretization(problem, &(*level)->discretization));
  (*level)->graph = (*level)->discretization->graph;
  PetscCall(LevelSetUpLayout(*level));
  PetscCall(PetscMalloc1((size_t)(*level)->maxFluxes * (size_t)(*level)->maxFluxes, &(*level)->diagonalMass));
  PetscCall(LevelUpdateFinest(*level, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelUpdateFinest(Level level, Vec extra)
{
  const PetscReal *values;

  PetscFunctionBegin;
  PetscCall(ProblemGetDiscretization(level->problem, &level->discretization));
  level->graph             = level->discretization->graph;
  level->elevation         = level->discretization->elevation;
  level->boundaryPressure  = level->discretization->boundaryPressure;
  level->boundaryElevation = level->discretization->boundaryElevation;
  PetscCall(PetscArraycpy(level->load, level->discretization->load, level->numModes));
  if (!extra) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetArrayRead(extra, &values));
  for (PetscInt c = 0; c < level->numModes; c++) level->load[c] += values[c];
  PetscCall(VecRestoreArrayRead(extra, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelCreateCoarse(Level finer, Graph graph, PetscInt modeStart[], PetscInt faceStart[], Level *level)
{
  const PetscInt n = graph->numCells;
  Level          l;

  PetscFunctionBegin;
  PetscCall(PetscNew(&l));
  l->depth     = finer->depth + 1;
  l->problem   = finer->problem;
  l->graph     = graph;
  l->modeStart = modeStart;
  l->faceStart = faceStart;
  PetscCall(LevelSetUpLayout(l));
  PetscCall(PetscCalloc7(n, &l->weight, n, &l->one, n, &l->representative, n + 1, &l->massStart, l->numModes, &l->average, n, &l->term, n,
                         &l->elevation));
  PetscCall(PetscCalloc2(faceStart[graph->numOwnedFaces] - faceStart[graph->firstBoundaryFace], &l->boundaryPressure,
                         graph->numOwnedFaces - graph->firstBoundaryFace, &l->boundaryElevation));
  if (LevelRegions(finer)) PetscCall(PetscMalloc1(n, &l->region));
  for (PetscInt c = 0; c < n; c++) {
    const size_t numFluxes = (size_t)CountFluxes(l, c);

    l->massStart[c + 1] = l->massStart[c] + numFluxes * numFluxes;
  }
  PetscCall(PetscCalloc1(l->massStart[n] + 1, &l->mass));
  *level = l;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelDestroy(Level *level)
{
  Level l = *level;

  PetscFunctionBegin;
  if (!l) PetscFunctionReturn(PETSC_SUCCESS);
  if (l->depth) {
    PetscCall(PetscFree7(l->weight, l->one, l->representative, l->massStart, l->average, l->term, l->elevation));
    PetscCall(PetscFree2(l->boundaryPressure, l->boundaryElevation));
  }
  PetscCall(PetscFree4(l->cell.index, l->cell.half, l->cell.mode, l->cell.divergence));
  PetscCall(PetscFree(l->modeStart));
  PetscCall(PetscFree(l->faceStart));
  PetscCall(PetscFree(l->region));
  PetscCall(PetscFree(l->mass));
  PetscCall(PetscFree(l->diagonal));
  PetscCall(PetscFree(l->diagonalMass));
  PetscCall(PetscFree(l->load));
  PetscCall(PetscSFDestroy(&l->fluxSF));
  PetscCall(PetscFree(*level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Cell *LevelGetCell(Level level, PetscInt c)
{
  const Graph     graph = level->graph;
  const PetscReal entry = 1 / LevelOne(level, c);
  Cell           *cell  = &level->cell;
  PetscInt        n     = 0;

  cell->firstMode = LevelModeStart(level, c);
  cell->numModes  = LevelNumModes(level, c);
  for (PetscInt k = graph->cellStart[c]; k < graph->cellStart[c + 1]; k++) {
    const PetscInt half = graph->cellHalves[k];

    for (PetscInt j = 0; j < LevelNumFaceModes(level, half / 2); j++, n++) {
      cell->index[n]      = level->firstFaceFlux + LevelFaceStart(level, half / 2) + j;
      cell->half[n]       = half;
      cell->mode[n]       = 0;
      cell->divergence[n] = j ? 0 : HalfSign(half) * entry;
    }
  }
  cell->numFaceFluxes = n;
  for (PetscInt k = 1; k < cell->numModes; k++, n++) {
    cell->index[n]      = LevelBubble(level, c, k);
    cell->mode[n]       = k;
    cell->divergence[n] = 1;
  }
  cell->numFluxes = n;
  cell->mass      = level->depth ? level->mass + level->massStart[c] : level->diagonalMass;
  for (PetscInt i = 0; !level->depth && i < n; i++) {
    for (PetscInt j = 0; j < n; j++) level->diagonalMass[i * n + j] = i == j ? level->discretization->resistance[cell->half[i]] : 0;
  }
  return cell;
}

PetscErrorCode LevelSumDiagonal(Level level)
{
  PetscReal *diagonal;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(level->numLocal - level->firstFaceFlux, &diagonal));
  level->diagonal = diagonal;
  for (PetscInt c = 0; c < level->graph->numCells; c++) {
    const Cell *cell = LevelGetCell(level, c);

    for (PetscInt i = 0; i < cell->numFaceFluxes; i++)
      diagonal[cell->index[i] - level->firstFaceFlux] += cell->mass[i * cell->numFluxes + i];
  }
  PetscCall(FaceSFSumReals(level->fluxSF, diagonal));
  PetscCall(FaceSFShareReals(level->fluxSF, diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelEvaluateTerm(Level level, PetscInt c, PetscReal p, PetscReal *value, PetscReal *slope)
{
  const CellTerm term = LevelTerm(level, c);

  PetscFunctionBegin;
  PetscCall(ProblemEvaluateCellTerm(level->problem, term.cell, p + term.shift, value, slope));
  *value = term.offset + term.weight * *value;
  *slope *= term.weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelCreateVec(Level level, Vec *x)
{
  PetscFunctionBegin;
  PetscCall(VecCreate(level->graph->comm, x));
  PetscCall(VecSetSizes(*x, level->numOwned, PETSC_DETERMINE));
  PetscCall(VecSetType(*x, VECSTANDARD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelVecToLocal(Level level, Vec x, PetscReal local[])
{
  const PetscReal *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(PetscArraycpy(local, values, level->numOwned));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCall(FaceSFShareReals(level->fluxSF, local + level->firstFaceFlux));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelSumToVec(Level level, PetscReal local[], Vec x)
{
  PetscReal *values;

  PetscFunctionBegin;
  PetscCall(FaceSFSumReals(level->fluxSF, local + level->firstFaceFlux));
  PetscCall(VecGetArrayWrite(x, &values));
  PetscCall(PetscArraycpy(values, local, level->numOwned));
  PetscCall(VecRestoreArrayWrite(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LevelCreateGlobalNumbers(Level level, PetscInt *numbers[])
{
  PetscInt end;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Scan(&level->numOwned, &end, 1, MPIU_INT, MPI_SUM, level->graph->comm));
  PetscCall(PetscMalloc1(level->numLocal + 1, numbers));
  for (PetscInt i = 0; i < level->numOwned; i++) (*numbers)[i] = end - level->numOwned + i;
  PetscCall(FaceSFShareInts(level->fluxSF, *numbers + level->firstFaceFlux));
  PetscFunctionReturn(PETSC_SUCCESS);
}
