/* K0 on a DMPlex, and the half transmissibilities that it gives. */
#include "problem/mesh/plex.h"

/* Cell c's components start at K0[c * stride]. */
static PetscErrorCode SetPermeability(SpecFASProblem problem, PetscInt numComponents, const PetscReal K0[], PetscInt stride)
{
  PetscInt dim;

  PetscFunctionBegin;
  PetscCall(ProblemRequirePlex(problem));
  dim = problem->dim;
  PetscCheck(numComponents == 1 || numComponents == dim || numComponents == dim * dim, ProblemComm(problem), PETSC_ERR_ARG_SIZ,
             "K0 has %" PetscInt_FMT " components, but on this mesh it must have 1, %" PetscInt_FMT " or %" PetscInt_FMT, numComponents,
             dim, dim * dim);
  PetscCheck(K0 || !problem->numCells, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "K0 is NULL");
  PetscCall(PetscFree(problem->plex->K0));
  PetscCall(PetscMalloc1((size_t)problem->numCells * (size_t)numComponents, &problem->plex->K0));
  for (PetscInt c = 0; c < problem->numCells; c++) {
    for (PetscInt k = 0; k < numComponents; k++) problem->plex->K0[c * numComponents + k] = K0[c * stride + k];
  }
  problem->plex->numComponents = numComponents;
  problem->stale |= STAGE_FACES;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/*@C
  SpecFASProblemSetPermeability - Sets K0 in each cell of a problem on a `DMPLEX`

  Logically Collective

  Input Parameters:
+ problem       - the problem
. numComponents - 1 for a scalar, dim for a diagonal or dim * dim for a full tensor; the same on every rank
- byCell        - that many values for each of this rank's cells

  Level: beginner

  Note:
  A tensor must be symmetric and positive semidefinite. A cell with K0 = 0 is inactive.

.seealso: `SpecFASProblemSetUniformPermeability()`, `SpecFASProblemGetCellPoints()`, `SpecFASProblemGetActiveCells()`
@*/
PetscErrorCode SpecFASProblemSetPermeability(SpecFASProblem problem, PetscInt numComponents, const PetscReal byCell[])
{
  return SetPermeability(problem, numComponents, byCell, numComponents);
}

/*@C
  SpecFASProblemSetUniformPermeability - Sets one K0 for all cells of a problem on a `DMPLEX`

  Logically Collective

  Input Parameters:
+ problem       - the problem
. numComponents - 1 for a scalar, dim for a diagonal or dim * dim for a full tensor
- K0            - that many values

  Level: beginner

.seealso: `SpecFASProblemSetPermeability()`
@*/
PetscErrorCode SpecFASProblemSetUniformPermeability(SpecFASProblem problem, PetscInt numComponents, const PetscReal K0[])
{
  return SetPermeability(problem, numComponents, K0, 0);
}

typedef struct {
  PetscReal row[3][3];
} Tensor;

static Tensor TensorOf(PetscInt dim, PetscInt numComponents, const PetscReal components[])
{
  Tensor K = {{{0}}};

  for (PetscInt i = 0; i < dim; i++) {
    if (numComponents <= dim) K.row[i][i] = components[numComponents == 1 ? 0 : i];
    for (PetscInt j = 0; j < dim && numComponents > dim; j++) K.row[i][j] = components[i * dim + j];
  }
  return K;
}

/* What K is not, or NULL. With a unit diagonal the tests of its principal minors need no scale. */
static const char *FlawOf(Tensor K)
{
  const PetscReal tolerance = 1e-6; /* tensors are often read with six digits */
  PetscReal       unit[3];

  for (int k = 0; k < 9; k++) {
    if (!IsFinite(K.row[k / 3][k % 3])) return "finite";
  }
  if (K.row[0][0] < 0 || K.row[1][1] < 0 || K.row[2][2] < 0) return "zero or positive";
  for (int i = 0; i < 3; i++) {
    const int       j     = (i + 1) % 3;
    const PetscReal scale = PetscSqrtReal(K.row[i][i]) * PetscSqrtReal(K.row[j][j]);

    if (PetscAbsReal(K.row[i][j] - K.row[j][i]) > tolerance * scale) return "symmetric";
    if (PetscAbsReal(K.row[i][j]) > (1 + tolerance) * scale) return "positive semidefinite";
    unit[i] = scale > 0 ? K.row[i][j] / scale : 0;
  }
  return 1 + 2 * unit[0] * unit[1] * unit[2] - Dot(unit, unit) < -4 * tolerance ? "positive semidefinite" : NULL;
}

static PetscErrorCode CheckPermeability(SpecFASProblem problem, Fault *fault)
{
  const PetscInt width = problem->plex->numComponents;
  PetscInt       widest;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(&width, &widest, 1, MPIU_INT, MPI_MAX, ProblemComm(problem)));
  if (width != widest) FaultNote(fault, "K0 has %" PetscInt_FMT " components on one rank and %" PetscInt_FMT " on another", width, widest);
  for (PetscInt c = 0; c < problem->numCells && !FaultFound(fault); c++) {
    const PetscReal *K0   = problem->plex->K0 + c * width;
    const char      *flaw = FlawOf(TensorOf(problem->dim, width, K0));

    if (flaw) FaultNote(fault, "K0 of %s is %s; it must be %s", PhraseOfOwnCell(problem, c).text, PhraseOfReals(width, K0).text, flaw);
  }
  PetscCall(FaultShare(ProblemComm(problem), fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* area n.K.d / |d|^2, with d from the cell's center to where the line of the step meets the face. Where that is not positive
   although K conducts across the face, d is taken along the normal instead. */
static PetscReal HalfTransmissibility(const PlexFace *face, int side, Tensor K, PetscInt *numReplaced)
{
  const PetscReal *N = face->normal, KN[3] = {Dot(K.row[0], N), Dot(K.row[1], N), Dot(K.row[2], N)};
  const PetscReal  squaredArea = Dot(N, N), area = PetscSqrtReal(squaredArea), distance = face->distance[side];
  const PetscReal  across = Dot(KN, N), along = Dot(KN, face->step), advance = Dot(N, face->step) / area;

  /* Rounding in the normal must not open a face along which alone K conducts. */
  if (across <= 1e-24 * squaredArea * (K.row[0][0] + K.row[1][1] + K.row[2][2])) return 0;
  if (along > 0 && advance > 0 && distance > 0) return along * advance / (Dot(face->step, face->step) * distance);
  ++*numReplaced;
  return across / (area * PetscAbsReal(distance));
}

PetscErrorCode PlexComputeHalves(SpecFASProblem problem, Fault *fault)
{
  Plex           plex  = problem->plex;
  const PetscInt width = plex->numComponents, n = problem->numCells, dim = problem->dim;
  PetscInt       numHalo, numReplaced = 0;
  PetscReal     *haloK0;

  PetscFunctionBegin;
  PetscCall(CheckPermeability(problem, fault));
  if (FaultFound(fault)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFGetGraph(plex->haloSF, NULL, &numHalo, NULL, NULL));
  PetscCall(PetscMalloc1(numHalo * width, &haloK0));
  PetscCall(BroadcastBlocks(plex->haloSF, MPIU_REAL, width, plex->K0, haloK0));
  for (PetscInt h = 0; h < 2 * problem->interior.count; h++) {
    const PlexFace  *face = &plex->interior[h / 2];
    const PetscInt   cell = h & 1 ? face->second : problem->interior.cells[h] - problem->layout->rstart;
    const PetscReal *K0   = cell < n ? plex->K0 + cell * width : haloK0 + (cell - n) * width;

    problem->interior.halves[h] = HalfTransmissibility(face, (int)(h & 1), TensorOf(dim, width, K0), &numReplaced);
  }
  for (PetscInt f = 0; f < problem->boundary.count; f++) {
    const PetscReal *K0 = plex->K0 + problem->boundary.cells[f] * width;

    problem->boundary.halves[f] = HalfTransmissibility(&plex->boundary[f], 0, TensorOf(dim, width, K0), &numReplaced);
  }
  PetscCall(PetscFree(haloK0));
  PetscCall(SumOverRanks(ProblemComm(problem), &numReplaced));
  problem->numReplacedHalves = numReplaced;
  PetscFunctionReturn(PETSC_SUCCESS);
}
