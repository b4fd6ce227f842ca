#include "preset.h"

/* In centimeters and days. */
static void SetRichards(Preset *preset, PetscReal conductivity, PetscReal alpha, PetscReal beta)
{
  preset->numAxes      = 2;
  preset->cells[0]     = 160;
  preset->cells[1]     = 40;
  preset->spacing      = (Numbers){3, {25, 25, 25}};
  preset->permeability = (Numbers){1, {conductivity}};
  preset->law          = (LawParameters){SPECFAS_LAW_HAVERKAMP, alpha, beta, NAN, 0};
  preset->gravity      = PETSC_TRUE;
  preset->dirichlet    = (PresetCondition){.side = "?min"};
  preset->inflow       = (PresetCondition){"?max", 10.0 / 365, {2, {-INFINITY, 2000}}};
}

/* The source grows over the last tenth of the reservoir's length. */
static void SetReservoir(Preset *preset, const PetscInt cells[3], Numbers spacing, PetscReal source)
{
  const PetscReal length = (PetscReal)cells[1] * spacing.values[1];

  preset->numAxes = 3;
  for (int axis = 0; axis < 3; axis++) preset->cells[axis] = cells[axis];
  preset->spacing      = spacing;
  preset->permeability = (Numbers){0};
  preset->law          = (LawParameters){SPECFAS_LAW_EXP, 1.6, NAN, NAN, 0};
  preset->source       = source;
  preset->sourceGrowth = (Numbers){2, {9 * length / 10, length}};
  preset->dirichlet    = (PresetCondition){.side = "ymin"};
}

PetscErrorCode PresetFromOptions(Preset *preset)
{
  enum { LOAM, SAND, EGG, SPE10 };
  static const char *const names[] = {"richards-loam", "richards-sand", "egg", "spe10", NULL};
  PetscInt                 choice  = -1;

  PetscFunctionBegin;
  PetscCall(OptionGetChoice("-problem", names, &choice));
  *preset = (Preset){.name         = choice < 0 ? NULL : names[choice],
                     .spacing      = {3, {1, 1, 1}},
                     .permeability = {1, {1}},
                     .scale        = {1, {1}},
                     .law          = {SPECFAS_LAW_CONSTANT, NAN, NAN, NAN, 0}};
  if (choice == LOAM) SetRichards(preset, 1.067, 124.6, 1.77);
  if (choice == SAND) SetRichards(preset, 816, 1.175e6, 4.74);
  if (choice == SPE10) SetReservoir(preset, (const PetscInt[]){60, 220, 85}, (Numbers){3, {20, 10, 2}}, 2.5e-5);
  if (choice == EGG) {
    SetReservoir(preset, (const PetscInt[]){60, 60, 7}, (Numbers){3, {8, 8, 4}}, 0.025);
    preset->scale             = (Numbers){3, {1, 1, 0.1}};
    preset->scaleIsAnisotropy = PETSC_TRUE;
    preset->hasInactiveCells  = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
