/* Random sites. Each has a fixed head somewhere and no evaporation, so under upwinding it has one solution. */
#include "soils/site.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

const char *const FamilyNames[] = {"column", "section", "block", "valley", "layered-valley", "field", "dry-harmonic", "still", "classes"};

/* In meters and days, from coarse to fine. The classes from sand on are Carsel and Parrish's (1988). Those with n < 1.3 have an air
   entry, without which double precision cannot resolve their law near saturation. */
static const Soil catalog[] = {
    {8640, 490, 2.19, 0},       {18, 3.9, 5.74, 0},         {5.04, 5.47, 4.264, 0},    {7.97, 3.35, 2, 0},
    {7.128, 14.5, 2.68, 0},     {3.502, 12.4, 2.28, 0},     {1.061, 7.5, 1.89, 0},     {0.3144, 5.9, 1.48, 0},
    {0.2496, 3.6, 1.56, 0},     {0.108, 2.0, 1.41, 0},      {0.06, 1.6, 1.37, 0},      {0.0624, 1.9, 1.31, 0},
    {0.0168, 1.0, 1.23, -0.02}, {0.0288, 2.7, 1.23, -0.02}, {0.048, 0.8, 1.09, -0.02}, {0.0048, 0.5, 1.09, -0.02}};
enum { GRAVEL = 0, FIRST_SAND = 1, FIRST_CLASS = 4, LAST_SAND = 5, FIRST_LOAM = 8, LAST_LOAM = 11, LAST_SOIL = 15 };
enum { MAX_LAYERS = 8, MAX_LENSES = 6, NUM_WAVES = 48 };

typedef enum { START_TABLE, START_WET, START_DRY, START_SUCTION, START_ZERO } Start;
static const char *const startNames[] = {"hydrostatic", "wet", "dry", "suction", "zero"};

/* What is drawn, in meters and days above the datum. Positions are shares of the domain's extent. */
typedef struct {
  uint64_t state;
  int      size[3], numLayers, numLenses;
  double   extent[3];
  struct {
    double top;
    int    soil;
  } layers[MAX_LAYERS];
  struct {
    double center[3], radius[3];
    int    soil;
  } lenses[MAX_LENSES];
  double dip, deviation, waves[NUM_WAVES][4];
  double bottom, left, right; /* heads, or NAN where the side is closed */
  Face   top;
  double wetted; /* the share of the top that has its condition */
  Start  start;
} Plan;

/* SplitMix64. */
static double Uniform(Plan *plan, double low, double high)
{
  uint64_t z = plan->state += 0x9E3779B97F4A7C15u;

  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
  return low + (high - low) * ldexp((double)((z ^ (z >> 31)) >> 11), -53);
}

static double LogUniform(Plan *plan, double low, double high)
{
  return exp(Uniform(plan, log(low), log(high)));
}

static int Between(Plan *plan, int first, int last)
{
  return (int)Uniform(plan, first, last + 1);
}

static bool Chance(Plan *plan, double probability)
{
  return Uniform(plan, 0, 1) < probability;
}

static void DrawGrid(Plan *plan, int dim, double height, double aspect)
{
  static const int fewest[3][3] = {{1, 1, 100}, {12, 1, 24}, {6, 5, 12}}, most[3][3] = {{1, 1, 1000}, {100, 1, 100}, {18, 14, 40}};

  for (int axis = 0; axis < 3; axis++) plan->size[axis] = (int)LogUniform(plan, fewest[dim - 1][axis], most[dim - 1][axis] + 1);
  plan->extent[UP] = height;
  for (int axis = 0; axis < UP; axis++) plan->extent[axis] = plan->size[axis] > 1 ? plan->size[axis] * aspect * height / plan->size[UP] : 1;
}

/* With a barrier, the first soil is coarse and the second, which lies on it, is finer. */
static void DrawSoils(Plan *plan, Site *site, int numSoils, bool barrier)
{
  site->numSoils = numSoils;
  for (int s = 0; s < numSoils; s++) site->soils[s] = catalog[Between(plan, FIRST_SAND, LAST_SOIL)];
  if (barrier && numSoils > 1) {
    const bool gravel = Chance(plan, 0.25);

    site->soils[0] = catalog[gravel ? GRAVEL : Between(plan, FIRST_SAND, LAST_SAND)];
    site->soils[1] = catalog[gravel ? Between(plan, FIRST_SAND, LAST_SAND) : Between(plan, FIRST_LOAM, LAST_LOAM)];
  }
  plan->numLayers = numSoils > 1 ? Between(plan, numSoils, MAX_LAYERS) : 1;
  for (int l = 0; l < plan->numLayers; l++) {
    plan->layers[l].top  = (l + 1 + Uniform(plan, -0.35, 0.35)) / plan->numLayers;
    plan->layers[l].soil = l % numSoils;
  }
}

/* Dipping layers, lenses, and a Gaussian ln K as a sum of waves, which are shorter in the vertical. */
static void DrawHeterogeneity(Plan *plan, Site *site, double deviation)
{
  const double pi = acos(-1), wavenumber[3] = {Uniform(plan, 5, 25), 10, 40};

  plan->deviation = deviation;
  plan->dip       = Chance(plan, 0.3) ? Uniform(plan, -0.3, 0.3) : 0;
  plan->numLenses = site->numSoils > 1 && Chance(plan, 0.5) ? Between(plan, 1, MAX_LENSES) : 0;
  site->vertical  = Chance(plan, 0.3) ? LogUniform(plan, 0.1, 1) : 1;
  for (int l = 0; l < plan->numLenses; l++) {
    for (int axis = 0; axis < 3; axis++) {
      plan->lenses[l].center[axis] = plan->size[axis] > 1 ? Uniform(plan, 0, 1) : 0.5;
      plan->lenses[l].radius[axis] = axis == UP ? Uniform(plan, 0.03, 0.12) : Uniform(plan, 0.1, 0.4);
    }
    plan->lenses[l].soil = Between(plan, 0, site->numSoils - 1);
  }
  for (int w = 0; w < NUM_WAVES; w++) {
    for (int axis = 0; axis < 3; axis++) plan->waves[w][axis] = wavenumber[axis] * Uniform(plan, -2, 2);
    plan->waves[w][3] = Uniform(plan, 0, 2 * pi);
  }
}

static int SoilAt(const Plan *plan, const double x[3])
{
  int layer = 0;

  for (int l = 0; l < plan->numLenses; l++) {
    double distance = 0;

    for (int axis = 0; axis < 3; axis++) distance += pow((x[axis] - plan->lenses[l].center[axis]) / plan->lenses[l].radius[axis], 2);
    if (distance < 1) return plan->lenses[l].soil;
  }
  while (layer < plan->numLayers - 1 && x[UP] + plan->dip * (x[0] - 0.5) > plan->layers[layer].top) layer++;
  return plan->layers[layer].soil;
}

static double FactorAt(const Plan *plan, const double x[3])
{
  double sum = 0;

  for (int w = 0; w < NUM_WAVES && plan->deviation > 0; w++)
    sum += cos(plan->waves[w][0] * x[0] + plan->waves[w][1] * x[1] + plan->waves[w][2] * x[2] + plan->waves[w][3]);
  return exp(plan->deviation * sum * sqrt(2.0 / NUM_WAVES));
}

/* The mean of the layers' conductivities up to a height: arithmetic for the power 1, harmonic for -1. */
static double MeanConductivity(const Plan *plan, const Site *site, double height, double power)
{
  const int samples = 50;
  double    sum     = 0;

  for (int i = 0; i < samples; i++) {
    const double x[3] = {0.5, 0.5, height * (i + 0.5) / samples};

    sum += pow(site->soils[SoilAt(plan, x)].conductivity, power);
  }
  return pow(sum / samples, 1 / power);
}

/* A share of what the layers can pass at a unit gradient. */
static Face Rain(Plan *plan, const Site *site, double least, double most)
{
  return (Face){.kind = FACE_INFLOW, .value = LogUniform(plan, least, most) * site->vertical * MeanConductivity(plan, site, 1, -1)};
}

/* Rain, a pond or a dry surface over a water table. */
static void PlanInfiltration(Plan *plan, Site *site, int dim)
{
  const double height = LogUniform(plan, 1, 30), surface = Uniform(plan, 0, 1);

  DrawGrid(plan, dim, height, LogUniform(plan, 1, 20));
  DrawSoils(plan, site, Between(plan, 1, MAX_SOILS), surface > 0.1 && plan->size[UP] % 2);
  DrawHeterogeneity(plan, site, Chance(plan, 0.6) ? Uniform(plan, 0.3, 2) : 0);
  plan->bottom = Chance(plan, 0.6) ? 0 : height * Uniform(plan, -0.2, 0.4);
  plan->wetted = dim > 1 && Chance(plan, 0.7) ? Uniform(plan, 0.15, 0.7) : 1;
  if (surface > 0.35) plan->top = Rain(plan, site, 1e-4, 0.9);
  else plan->top = (Face){.kind = FACE_HEAD, .value = height + (surface > 0.1 ? Uniform(plan, 0, 0.5) : -LogUniform(plan, 0.3, 30))};
}

/* Two streams, and the recharge that raises a Dupuit mound of a part of the unsaturated thickness between them. */
static void PlanValley(Plan *plan, Site *site, bool layered)
{
  const double height = LogUniform(plan, 4, 40), stage = Uniform(plan, 0.3, 0.75), mound = (1 - stage) * LogUniform(plan, 0.02, 0.6);
  const int    dim = !layered && Chance(plan, 0.25) ? 3 : 2;

  DrawGrid(plan, dim, height, LogUniform(plan, 20, 2000));
  DrawSoils(plan, site, layered ? Between(plan, 2, MAX_SOILS) : 1, layered && plan->size[UP] % 3 == 0);
  if (!layered) DrawHeterogeneity(plan, site, Chance(plan, 0.6) ? Uniform(plan, 0.3, 2) : 0);
  plan->left  = stage * height;
  plan->right = plan->left * Uniform(plan, 0.5, 1);
  plan->top =
      (Face){.kind = FACE_INFLOW, .value = 8 * MeanConductivity(plan, site, stage, 1) * stage * mound * pow(height / plan->extent[0], 2)};
}

/* Rain on four soils with a capillary barrier and a rough ln K, from the hydrostatic state. */
static void PlanField(Plan *plan, Site *site)
{
  const double height = LogUniform(plan, 4, 20);
  const int    dim    = Chance(plan, 0.25) ? 3 : 2;

  DrawGrid(plan, dim, height, LogUniform(plan, 1, 8));
  DrawSoils(plan, site, 4, true);
  DrawHeterogeneity(plan, site, Uniform(plan, 1, 2.5));
  plan->bottom = 0;
  plan->wetted = Uniform(plan, 0.3, 0.7);
  plan->top    = Rain(plan, site, 3e-3, 0.2);
  plan->start  = START_TABLE;
}

/* A wet patch on a dry soil, where the harmonic average can shut the water out. */
static void PlanDryHarmonic(Plan *plan, Site *site)
{
  const double height = LogUniform(plan, 1, 8);
  const int    dim    = Chance(plan, 0.2) ? 1 : 2;

  DrawGrid(plan, dim, height, LogUniform(plan, 1, 8));
  DrawSoils(plan, site, Between(plan, 1, 2), false);
  plan->bottom = -LogUniform(plan, 1, 20);
  plan->wetted = dim > 1 ? Uniform(plan, 0.2, 0.7) : 1;
  plan->top    = (Face){.kind = FACE_HEAD, .value = height + Uniform(plan, -1, 0.2)};
  plan->start  = Chance(plan, 0.6) ? START_TABLE : START_DRY;
}

/* The 36 sections of benchmarks/soils.py: each class shallow, deep and wet. Only the wet clays have an air entry. */
static void PlanClass(Plan *plan, Site *site, int number)
{
  const int numClasses = LAST_SOIL + 1 - FIRST_CLASS, section = number / numClasses % 3, rows = section == 1 ? 200 : 60;
  Soil     *soil = site->soils;

  *site = (Site){.perMeter = 1, .vertical = 1, .numSoils = 1, .soils = {catalog[FIRST_CLASS + number % numClasses]}, .upwind = true};
  if (section < 2 || soil->n > 1.1) soil->airEntry = 0;
  *plan     = (Plan){.size = {200, 1, rows}, .extent = {10, 1, 0.05 * rows}, .numLayers = 1, .left = NAN, .right = NAN, .wetted = 0.5};
  plan->top = (Face){.kind = FACE_INFLOW, .value = (section == 2 ? 0.9 : 0.1) * soil->conductivity};
}

static void PlanFamily(Plan *plan, Site *site, Family family)
{
  static const Start starts[] = {START_TABLE, START_TABLE, START_WET, START_WET, START_DRY, START_SUCTION, START_ZERO};

  plan->start  = starts[Between(plan, 0, (int)(sizeof(starts) / sizeof(*starts)) - 1)];
  site->upwind = family == LAYERED_VALLEY || family == FIELD || (family != DRY_HARMONIC && Chance(plan, 0.8));
  if (family <= BLOCK) PlanInfiltration(plan, site, 1 + (int)family);
  else if (family <= LAYERED_VALLEY) PlanValley(plan, site, family == LAYERED_VALLEY);
  else if (family == FIELD) PlanField(plan, site);
  else if (family == DRY_HARMONIC) PlanDryHarmonic(plan, site);
  else {
    PlanInfiltration(plan, site, Between(plan, 1, 3));
    plan->wetted = 0;
  }
}

static void FillCells(const Plan *plan, Site *site, int refinement, double perDay)
{
  for (int cell = 0; cell < site->numCells; cell++) {
    double x[3];

    for (int axis = 0; axis < 3; axis++) {
      const int parent = SiteIndex(site, cell, axis) / refinement;

      x[axis] = (parent + 0.5) / plan->size[axis];
    }
    site->soil[cell]         = SoilAt(plan, x);
    site->conductivity[cell] = site->soils[site->soil[cell]].conductivity * FactorAt(plan, x) * perDay / site->perMeter;
  }
  for (int s = 0; s < site->numSoils; s++) {
    site->soils[s].alpha /= site->perMeter;
    site->soils[s].airEntry *= site->perMeter;
  }
}

static void AddSide(Site *site, int axis, int side, Face condition, int columns, double perDay)
{
  if (isnan(condition.value)) return;
  condition.axis  = axis;
  condition.side  = side;
  condition.value = condition.kind == FACE_INFLOW ? condition.value * perDay : site->datum + site->perMeter * condition.value;
  for (condition.cell = 0; condition.cell < site->numCells; condition.cell++)
    if (SiteIndex(site, condition.cell, axis) == (side < 0 ? 0 : site->size[axis] - 1) && SiteIndex(site, condition.cell, 0) < columns)
      site->faces[site->numFaces++] = condition;
}

static void FillStart(Plan *plan, Site *site)
{
  const double table = isnan(plan->bottom) ? plan->left : plan->bottom, suction = LogUniform(plan, 1, 30);
  const double heads[] = {[START_TABLE] = table, [START_WET] = plan->extent[UP], [START_DRY] = table - suction};

  for (int cell = 0; cell < site->numCells; cell++) {
    if (plan->start == START_ZERO) site->start[cell] = 0;
    else if (plan->start == START_SUCTION) site->start[cell] = SiteElevation(site, cell, 0) - site->perMeter * suction;
    else site->start[cell] = site->datum + site->perMeter * heads[plan->start];
  }
}

/* Cells are numbered by layers or by columns, which also turns the cut between ranks. */
static void Allocate(Plan *plan, Site *site, int refinement)
{
  const int fastest = Chance(plan, 0.7) ? 0 : UP;

  site->numCells = 1;
  for (int i = 0; i < 3; i++) {
    const int axis = (fastest + i) % 3;

    site->size[axis]    = plan->size[axis] > 1 ? plan->size[axis] * refinement : 1;
    site->spacing[axis] = plan->extent[axis] / site->size[axis];
    site->stride[axis]  = site->numCells;
    site->numCells *= site->size[axis];
  }
  site->soil         = calloc(site->numCells, sizeof(*site->soil));
  site->conductivity = calloc(site->numCells, sizeof(*site->conductivity));
  site->start        = calloc(site->numCells, sizeof(*site->start));
  site->faces        = calloc(site->numCells, sizeof(*site->faces));
  if (!site->soil || !site->conductivity || !site->start || !site->faces) abort();
}

Family FamilyOfDraw(int number)
{
  static const Family mixture[] = {SECTION, COLUMN,       LAYERED_VALLEY, BLOCK,  SECTION, VALLEY,         FIELD,
                                   COLUMN,  DRY_HARMONIC, SECTION,        VALLEY, BLOCK,   LAYERED_VALLEY, COLUMN,
                                   FIELD,   SECTION,      LAYERED_VALLEY, STILL,  VALLEY,  SECTION};

  return mixture[(size_t)number % (sizeof(mixture) / sizeof(*mixture))];
}

void SiteDraw(Family family, int number, int refinement, Site *site)
{
  const double pascalsPerMeter = 9810, atmosphere = 101325, secondsPerDay = 86400;
  Plan         plan    = {.state = ((uint64_t)family << 32) + (uint64_t)number, .bottom = NAN, .left = NAN, .right = NAN, .wetted = 1};
  const bool   pascals = Chance(&plan, 0.3);
  const double datum = Chance(&plan, 0.5) ? Uniform(&plan, 0, 3000) : 0, perDay = pascals || Chance(&plan, 0.3) ? 1 / secondsPerDay : 1;

  *site = (Site){.perMeter = pascals ? pascalsPerMeter : 1, .datum = pascals ? atmosphere + pascalsPerMeter * datum : datum, .vertical = 1};
  if (family == CLASSES) PlanClass(&plan, site, number);
  else PlanFamily(&plan, site, family);
  Allocate(&plan, site, refinement);
  FillCells(&plan, site, refinement, perDay);
  FillStart(&plan, site);
  AddSide(site, UP, -1, (Face){.value = plan.bottom}, site->size[0], perDay);
  AddSide(site, 0, -1, (Face){.value = plan.left}, site->size[0], perDay);
  AddSide(site, 0, 1, (Face){.value = plan.right}, site->size[0], perDay);
  AddSide(site, UP, 1, plan.top, (int)ceil(plan.wetted * plan.size[0]) * refinement, perDay);
  (void)snprintf(site->description, sizeof(site->description),
                 "%dx%dx%d %.3gm aspect %.0f, %d soils, sigma %.1f, %s, datum %.0f %s, %s start", site->size[0], site->size[1],
                 site->size[UP], plan.extent[UP], site->size[0] > 1 ? site->spacing[0] / site->spacing[UP] : 1, site->numSoils,
                 plan.deviation,
                 plan.wetted == 0             ? "closed"
                 : plan.top.kind == FACE_HEAD ? "head"
                                              : "rain",
                 family == CLASSES ? 0 : datum, site->perMeter > 1 ? "Pa" : "m", startNames[plan.start]);
}

void SiteDropDatum(Site *site)
{
  for (int cell = 0; cell < site->numCells; cell++) site->start[cell] -= site->datum;
  for (int f = 0; f < site->numFaces; f++) site->faces[f].value -= site->faces[f].kind == FACE_HEAD ? site->datum : 0;
  site->datum = 0;
}

void SiteDestroy(Site *site)
{
  free(site->soil);
  free(site->conductivity);
  free(site->start);
  free(site->faces);
}
