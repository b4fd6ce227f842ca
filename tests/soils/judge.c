/* A state is right if it keeps the maximum principle, the boundary flows balance, every cell balances, and no cell is far from where
   an exact linear solve would move it. The last finds what no single cell shows: a lens or a column that is wrong as a whole. */
#include "soils/judge.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Heads are in meters, times the suction in meters where that is more than one. */
#define BALANCE_TOLERANCE 1e-5 /* of the flow through the boundary */
#define CELL_TOLERANCE    1e-3 /* of the flow through the cell */
#define SETTLED_HEAD      1e-4 /* a cell that so small a change would balance is balanced */
#define HEAD_TOLERANCE    1e-3
#define SLOPE_STEP        1e-7 /* of difference quotients: above the rounding of p, and below any law's scale */
#define ROUNDING_UNITS    4

typedef long double Real;

/* Of a cell, at the state that is judged. */
typedef struct {
  Real   kappa, slope, net, gross; /* the net outflow, and the sum of the flows' sizes */
  double leak, noise;              /* d(outflow through the boundary)/dp; the change in its flows if p is rounded otherwise */
} Cell;

/* The matrix of an M-matrix's off-diagonal sizes, in band form. */
typedef struct {
  int     width, stride[3];
  double *entries;
} Band;

static Real Mualem(const Soil *soil, Real h)
{
  const Real m = 1 - 1 / (Real)soil->n, u = h < 0 ? expl(soil->n * logl(-soil->alpha * h)) : 0;
  const Real open = u > 0 ? expm1l(-m * log1pl(1 / u)) : 1;

  return expl(-m / 2 * log1pl(u)) * open * open;
}

static Real Kappa(const Site *site, int cell, Real h)
{
  const Soil *soil = &site->soils[site->soil[cell]];

  return h >= soil->airEntry ? 1 : Mualem(soil, h) / Mualem(soil, soil->airEntry);
}

static Real CellKappa(const Site *site, int cell, Real p)
{
  return Kappa(site, cell, p - SiteElevation(site, cell, 0));
}

static double HeadScale(const Site *site, int cell, double p)
{
  return fmax(site->perMeter, SiteElevation(site, cell, 0) - p);
}

static Real Conductance(const Site *site, int axis, int high, Real highKappa, int low, Real lowKappa)
{
  const Real a = SiteHalfTransmissibility(site, high, axis), b = SiteHalfTransmissibility(site, low, axis);

  return site->upwind ? highKappa * a * b / (a + b) : 1 / (1 / (a * highKappa) + 1 / (b * lowKappa));
}

static Real Outflow(const Site *site, const Face *face, Real p, Real kappa)
{
  if (face->kind == FACE_INFLOW) return -(Real)face->value * SiteArea(site, face->axis);
  if (site->upwind && p < face->value) kappa = Kappa(site, face->cell, (Real)face->value - SiteFaceElevation(site, face));
  return kappa * SiteHalfTransmissibility(site, face->cell, face->axis) * (p - face->value);
}

/* The net outflow of a cell if its head alone were moved to value. */
static Real NetOutflow(const Site *site, const double p[], const Cell cells[], int cell, Real value)
{
  const Real kappa = CellKappa(site, cell, value);
  Real       net   = 0;

  for (int axis = 0; axis < 3; axis++)
    for (int side = -1; side <= 1; side += 2) {
      const int index = SiteIndex(site, cell, axis) + side, other = cell + side * site->stride[axis];

      if (index < 0 || index == site->size[axis]) continue;
      if (value > p[other]) net += (value - p[other]) * Conductance(site, axis, cell, kappa, other, cells[other].kappa);
      else net += (value - p[other]) * Conductance(site, axis, other, cells[other].kappa, cell, kappa);
    }
  for (int f = 0; f < site->numFaces; f++)
    if (site->faces[f].cell == cell) net += Outflow(site, &site->faces[f], value, kappa);
  return net;
}

/* The longest axis is numbered last, which makes the band narrowest. */
static Band BandCreate(const Site *site)
{
  Band band    = {.width = 1};
  int  longest = 0;

  for (int axis = 1; axis < 3; axis++)
    if (site->size[axis] > site->size[longest]) longest = axis;
  for (int i = 1; i <= 3; i++) {
    band.stride[(longest + i) % 3] = band.width;
    if (i < 3) band.width *= site->size[(longest + i) % 3];
  }
  band.entries = calloc((size_t)site->numCells * (2 * band.width + 1), sizeof(double));
  if (!band.entries) abort();
  return band;
}

static int BandRow(const Band *band, const Site *site, int cell)
{
  int row = 0;

  for (int axis = 0; axis < 3; axis++) row += band->stride[axis] * SiteIndex(site, cell, axis);
  return row;
}

/* Indexed by the row. */
static double *BandColumn(const Band *band, int column)
{
  return band->entries + (size_t)column * 2 * band->width + band->width;
}

/* The linearization leaves out how the lower cell's kappa changes a harmonic flux, so that it is an M-matrix under both averages. */
static void AddInteriorFace(const Site *site, const double p[], int axis, int high, int low, Cell cells[], Band *band)
{
  const Real   step = SLOPE_STEP * site->perMeter, drop = (Real)p[high] - p[low];
  const Real   conductance = Conductance(site, axis, high, cells[high].kappa, low, cells[low].kappa);
  const Real   wetter      = Conductance(site, axis, high, cells[high].kappa + step * cells[high].slope, low, cells[low].kappa);
  const double byHigh = (double)(conductance + drop * (wetter - conductance) / step), byLow = (double)conductance;
  const int    highRow = BandRow(band, site, high), lowRow = BandRow(band, site, low);

  for (int i = 0; i < 2; i++) {
    Cell *cell = &cells[i ? low : high];

    cell->net += (i ? -1 : 1) * conductance * drop;
    cell->gross += conductance * drop;
    cell->noise += DBL_EPSILON * (byHigh * fabs(p[high]) + byLow * fabs(p[low]));
  }
  BandColumn(band, highRow)[lowRow] = byHigh;
  BandColumn(band, lowRow)[highRow] = byLow;
}

static void AddInterior(const Site *site, const double p[], Cell cells[], Band *band)
{
  const Real step = SLOPE_STEP * site->perMeter;

  for (int c = 0; c < site->numCells; c++) {
    cells[c].kappa = CellKappa(site, c, p[c]);
    cells[c].slope = fmaxl(0, (cells[c].kappa - CellKappa(site, c, p[c] - step)) / step);
  }
  for (int c = 0; c < site->numCells; c++)
    for (int axis = 0; axis < 3; axis++) {
      const int next = c + site->stride[axis];

      if (SiteIndex(site, c, axis) + 1 == site->size[axis]) continue;
      AddInteriorFace(site, p, axis, p[c] > p[next] ? c : next, p[c] > p[next] ? next : c, cells, band);
    }
}

/* Returns the imbalance of the whole site. Where nothing drives a flow, the maximum principle is the whole test. */
static double AddBoundary(const Site *site, const double p[], Cell cells[], bool still)
{
  const Real step = SLOPE_STEP * site->perMeter;
  Real       net = 0, gross = 0, noise = 0;

  for (int f = 0; f < site->numFaces; f++) {
    const Face *face = &site->faces[f];
    Cell       *cell = &cells[face->cell];
    const Real  own = p[face->cell], flow = Outflow(site, face, own, cell->kappa);
    const Real  slope = (Outflow(site, face, own + step, cell->kappa + (flow > 0 ? step * cell->slope : 0)) - flow) / step;

    cell->net += flow;
    cell->gross += fabsl(flow);
    cell->leak += (double)slope;
    cell->noise += (double)(DBL_EPSILON * slope * fabsl(own));
    net += flow;
    gross += fabsl(flow);
    noise += ROUNDING_UNITS * DBL_EPSILON * slope * fabsl(own);
  }
  return still || fabsl(net) <= noise ? 0 : (double)((fabsl(net) - noise) / (gross / 2));
}

/* Gaussian elimination that takes each pivot from its column's sum, as Grassmann, Taksar and Heyman do. Nothing is subtracted, so
   contrasts of any size are safe. It overwrites two right-hand sides. */
static void BandSolve(const Band *band, int n, double leak[], double x[][2])
{
  for (int k = 0; k < n; k++) {
    const int last   = k + band->width < n ? k + band->width : n - 1;
    double   *column = BandColumn(band, k), pivot = leak[k] + DBL_MIN;

    for (int i = k + 1; i <= last; i++) pivot += column[i];
    column[k] = pivot;
    for (int j = k + 1; j <= last; j++) {
      double      *other  = BandColumn(band, j);
      const double factor = other[k] / pivot;

      for (int i = k + 1; i <= last && factor > 0; i++) other[i] += factor * column[i];
      leak[j] += factor * leak[k];
      for (int r = 0; r < 2; r++) x[j][r] += column[j] / pivot * x[k][r];
    }
  }
  for (int k = n - 1; k >= 0; k--)
    for (int r = 0; r < 2; r++) {
      x[k][r] /= BandColumn(band, k)[k];
      for (int i = k > band->width ? k - band->width : 0; i < k; i++) x[i][r] += BandColumn(band, k)[i] * x[k][r];
    }
}

static void Blame(Verdict *verdict, const Site *site, const double p[], int cell, const char what[], double amount)
{
  if (!verdict->right) return;
  verdict->right = false;
  (void)snprintf(verdict->fault, sizeof(verdict->fault), "%s %.2g in cell %d (%d,%d,%d), h = %.6g m", what, amount, cell,
                 SiteIndex(site, cell, 0), SiteIndex(site, cell, 1), SiteIndex(site, cell, UP),
                 (p[cell] - SiteElevation(site, cell, 0)) / site->perMeter);
}

/* Returns whether the bounds leave only the state of no flow. */
static bool CheckBounds(const Site *site, const double p[], Verdict *verdict)
{
  double lowest = INFINITY, highest = -INFINITY;

  for (int f = 0; f < site->numFaces; f++) {
    const Face *face = &site->faces[f];

    if (face->kind == FACE_HEAD) lowest = fmin(lowest, face->value);
    highest = face->kind == FACE_HEAD ? fmax(highest, face->value) : INFINITY;
  }
  for (int c = 0; c < site->numCells; c++) {
    const double excess = fmax(lowest - p[c], p[c] - highest) / site->perMeter;

    if (!isfinite(p[c]) || excess > HEAD_TOLERANCE) Blame(verdict, site, p, c, "beyond the maximum principle by", excess);
  }
  return lowest == highest;
}

static void CheckCells(const Site *site, const double p[], const Cell cells[], Verdict *verdict)
{
  for (int c = 0; c < site->numCells && verdict->right; c++) {
    const Real net = cells[c].net, shift = copysignl(SETTLED_HEAD * HeadScale(site, c, p[c]), -net);

    if (fabsl(net) <= CELL_TOLERANCE * cells[c].gross / 2 || net * NetOutflow(site, p, cells, c, p[c] + shift) <= 0) continue;
    Blame(verdict, site, p, c, "imbalance of", (double)(2 * net / cells[c].gross));
  }
}

static void CheckHeads(const Site *site, const double p[], const Cell cells[], const Band *band, Verdict *verdict)
{
  double *leak = calloc(site->numCells, sizeof(*leak)), (*x)[2] = calloc(site->numCells, sizeof(*x));
  double  worst = 0, worstError = 0;
  int     worstCell = 0;

  if (!leak || !x) abort();
  for (int c = 0; c < site->numCells; c++) {
    const int row = BandRow(band, site, c);

    leak[row] = cells[c].leak;
    x[row][0] = (double)cells[c].net;
    x[row][1] = cells[c].noise;
  }
  BandSolve(band, site->numCells, leak, x);
  for (int c = 0; c < site->numCells; c++) {
    const double *found = x[BandRow(band, site, c)], error = fabs(found[0]) - found[1];

    verdict->headError = fmax(verdict->headError, error / site->perMeter);
    if (!(error / HeadScale(site, c, p[c]) > worst)) continue;
    worst      = error / HeadScale(site, c, p[c]);
    worstError = found[0] / site->perMeter;
    worstCell  = c;
  }
  if (worst > HEAD_TOLERANCE) Blame(verdict, site, p, worstCell, "head off by", worstError);
  free(leak);
  free(x);
}

Verdict Judge(const Site *site, const double p[])
{
  Verdict    verdict = {.right = true};
  const bool still   = CheckBounds(site, p, &verdict);
  Cell      *cells;
  Band       band;

  if (!verdict.right) return verdict;
  cells = calloc(site->numCells, sizeof(*cells));
  if (!cells) abort();
  band = BandCreate(site);
  AddInterior(site, p, cells, &band);
  verdict.balance = AddBoundary(site, p, cells, still);
  if (!(verdict.balance <= BALANCE_TOLERANCE)) {
    verdict.right = false;
    (void)snprintf(verdict.fault, sizeof(verdict.fault), "mass balance error of %.2g", verdict.balance);
  }
  if (!still) CheckCells(site, p, cells, &verdict);
  if (!still && verdict.right) CheckHeads(site, p, cells, &band, &verdict);
  free(band.entries);
  free(cells);
  return verdict;
}
