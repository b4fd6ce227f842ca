/* ranks: 1 2 */
/* options: -draws 100 */
static const char help[] = "Solves random soil problems with the SNES that the options ask for, and judges each answer.\n"
                           "It fails if an answer is falsely called converged, if over 0.5% of the upwind draws do not converge,\n"
                           "or if the layered valleys take more than 10 linearizations in the median.\n";

#include "soils/judge.h"
#include "soils/solve.h"

typedef struct {
  PetscInt  first, numDraws, refinement, family, form;
  PetscBool harmonic, quiet, check, heads;
} Settings;

typedef struct {
  PetscInt draws, right, wrong, *linearizations; /* of the right ones */
  double   seconds;
} Tally;

/* One for each family, and then these. */
enum { ALL_UPWIND = NUM_FAMILIES, ALL_HARMONIC, NUM_TALLIES };

static PetscErrorCode ReadSettings(Settings *settings)
{
  static const char *const formNames[] = {"described", "total_head", "pressure_head"};

  PetscFunctionBeginUser;
  *settings = (Settings){.numDraws = 1, .refinement = 1, .family = NUM_FAMILIES, .harmonic = PETSC_TRUE, .check = PETSC_TRUE};
  PetscOptionsBegin(PETSC_COMM_WORLD, NULL, "Random soil problems", NULL);
  PetscCall(PetscOptionsBoundedInt("-draw", "The number of the first draw", NULL, settings->first, &settings->first, NULL, 0));
  PetscCall(PetscOptionsBoundedInt("-draws", "How many", NULL, settings->numDraws, &settings->numDraws, NULL, 1));
  PetscCall(PetscOptionsEList("-family", "Only this family", NULL, FamilyNames, NUM_FAMILIES, "all", &settings->family, NULL));
  PetscCall(PetscOptionsEList("-form", "What the solver is given", NULL, formNames, NUM_FORMS, "described", &settings->form, NULL));
  PetscCall(PetscOptionsBoundedInt("-refine", "Split cells along each axis", NULL, settings->refinement, &settings->refinement, NULL, 1));
  PetscCall(PetscOptionsBool("-harmonic", "Include the harmonic draws", NULL, settings->harmonic, &settings->harmonic, NULL));
  PetscCall(PetscOptionsBool("-quiet", "List only the draws that fail or are wrong", NULL, settings->quiet, &settings->quiet, NULL));
  PetscCall(PetscOptionsBool("-heads", "Print the soils, and each cell's soil and head", NULL, settings->heads, &settings->heads, NULL));
  PetscCall(PetscOptionsBool("-check", "Fail if the targets are missed", NULL, settings->check, &settings->check, NULL));
  PetscOptionsEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintHeads(const Site *site, const double p[])
{
  PetscFunctionBeginUser;
  for (int s = 0; s < site->numSoils; s++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "soil %d: K %g m/day, alpha %g 1/m, n %g\n", s, site->soils[s].conductivity,
                          site->soils[s].alpha * site->perMeter, site->soils[s].n));
  for (int c = 0; c < site->numCells; c++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "cell %d (%d,%d,%d): soil %d, head %.12g m, h %.6g m\n", c, SiteIndex(site, c, 0),
                          SiteIndex(site, c, 1), SiteIndex(site, c, UP), site->soil[c], (p[c] - site->datum) / site->perMeter,
                          (p[c] - SiteElevation(site, c, 0)) / site->perMeter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Count(Tally *tally, const Outcome *outcome, bool right)
{
  tally->draws++;
  tally->seconds += outcome->seconds;
  if (outcome->reason > 0 && right) tally->linearizations[tally->right++] = outcome->linearizations;
  else if (outcome->reason > 0) tally->wrong++;
}

static PetscErrorCode RunSite(const Settings *settings, const Site *site, int number, Family family, Tally tallies[])
{
  static const char *const words[2][2] = {{"FAILED: ", "FAILED at the answer"}, {"WRONG: ", "right"}};
  Outcome                  outcome     = {0};
  Verdict                  verdict;
  double                  *p;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(site->numCells, &p));
  PetscCall(SiteSolve(site, (Form)settings->form, p, &outcome));
  verdict = Judge(site, p);
  if (settings->heads) PetscCall(PrintHeads(site, p));
  PetscCall(PetscFree(p));
  Count(&tallies[family], &outcome, verdict.right);
  Count(&tallies[site->upwind ? ALL_UPWIND : ALL_HARMONIC], &outcome, verdict.right);
  if (settings->quiet && outcome.reason > 0 && verdict.right) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%4d %s %s | %s | %s %" PetscInt_FMT " (%" PetscInt_FMT ") | %s%s\n", number, FamilyNames[family],
                        site->upwind ? "upwind" : "harmonic", site->description, SNESConvergedReasons[outcome.reason],
                        outcome.linearizations, outcome.linearIterations, words[outcome.reason > 0][verdict.right], verdict.fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of sorted counts. */
static PetscInt Quantile(const Tally *tally, double share)
{
  return tally->right ? tally->linearizations[PetscMin(tally->right - 1, (PetscInt)(share * tally->right))] : 0;
}

static PetscErrorCode Summarize(Tally tallies[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\nfamily          draws  right  wrong failed median    90%%   most seconds\n"));
  for (int t = 0; t < NUM_TALLIES; t++) {
    Tally *tally = &tallies[t];

    if (!tally->draws) continue;
    PetscCall(PetscSortInt(tally->right, tally->linearizations));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-14s %6d %6d %6d %6d %6d %6d %6d %7.2f\n",
                          t < NUM_FAMILIES ? FamilyNames[t] : (t == ALL_UPWIND ? "upwind" : "harmonic"), (int)tally->draws,
                          (int)tally->right, (int)tally->wrong, (int)(tally->draws - tally->right - tally->wrong),
                          (int)Quantile(tally, 0.5), (int)Quantile(tally, 0.9), (int)Quantile(tally, 1), tally->seconds));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *MissedTarget(const Tally tallies[])
{
  const Tally *upwind = &tallies[ALL_UPWIND];

  if (upwind->wrong + tallies[ALL_HARMONIC].wrong) return "A wrong answer was called converged";
  if (1000 * upwind->right < 995 * upwind->draws) return "Less than 99.5% of the upwind draws converged";
  if (Quantile(&tallies[LAYERED_VALLEY], 0.5) > 10) return "The layered valleys took more than 10 linearizations in the median";
  return NULL;
}

int main(int argc, char **argv)
{
  Settings    settings;
  Tally       tallies[NUM_TALLIES] = {{0}};
  const char *missed;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(SpecFASInitializePackage());
  PetscCall(ReadSettings(&settings));
  for (int t = 0; t < NUM_TALLIES; t++) PetscCall(PetscMalloc1(settings.numDraws, &tallies[t].linearizations));
  for (int number = (int)settings.first; number < settings.first + settings.numDraws; number++) {
    const Family family = settings.family < NUM_FAMILIES ? (Family)settings.family : FamilyOfDraw(number);
    Site         site;

    SiteDraw(family, number, (int)settings.refinement, &site);
    if (settings.form == PRESSURE_HEAD) SiteDropDatum(&site);
    if (site.upwind || settings.harmonic) PetscCall(RunSite(&settings, &site, number, family, tallies));
    SiteDestroy(&site);
  }
  PetscCall(Summarize(tallies));
  missed = settings.check ? MissedTarget(tallies) : NULL;
  if (missed) PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s.\n", missed));
  for (int t = 0; t < NUM_TALLIES; t++) PetscCall(PetscFree(tallies[t].linearizations));
  PetscCall(PetscFinalize());
  return missed != NULL;
}
