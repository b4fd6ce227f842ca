/* The options of specfas-solve for -help. Many have a name that the user chooses, which PetscOptionsBegin() cannot list. */
#include "options.h"

static const char *const help[][3] = {
    {"-problem", "richards-loam|richards-sand|egg|spe10", "Defaults for the options below"},
    {"-grid_cells", "nx,ny[,nz]", "Cells of a Cartesian grid with its lower corner at the origin"},
    {"-grid_spacing", "dx,dy[,dz]", "Size of a cell; 1 by default"},
    {"-grid_layers", "a,b", "Keep these layers, counted from 1 at the top; a single layer is a 2D grid"},
    {"-grid_refine", "r", "Split every cell in r along each axis"},
    {"-dm_plex_filename", "file", "Any mesh that DMPlex reads, in place of a grid"},
    {"-dm_refine", "n", "Refine the mesh uniformly n times"},
    {"-active_file", "file", "ACTNUM"},
    {"-perm", "k|kx,ky[,kz]", "K0; 1 by default"},
    {"-perm_file", "file", "K0 by cell"},
    {"-perm_scale", "s|sx,sy[,sz]", "Factors on K0"},
    {"-perm_kx_only", "bool", "Take ky = kz = kx even if the file gives them"},
    {"-kappa_type", "constant|exp|power|haverkamp|van_genuchten|table", "The law; constant by default"},
    {"-kappa_alpha", "alpha", "Parameter of exp, haverkamp and van_genuchten"},
    {"-kappa_beta", "beta", "Exponent of power and haverkamp"},
    {"-kappa_n", "n", "Exponent of van_genuchten"},
    {"-kappa_air_entry", "h", "Head above which van_genuchten is saturated; 0 by default"},
    {"-kappa_file", "file", "Two columns for table: h and kappa"},
    {"-region_NAME_layers", "a,b", "Make these layers of a grid a region; on a mesh NAME is a cell set"},
    {"-region_NAME_perm", "k|kx,ky[,kz]", "K0 in the region"},
    {"-region_NAME_kappa_type", "type", "The region's law; every -kappa_ option has this form, and is the default for it"},
    {"-gravity", "bool", "h = p - z, with z the last coordinate; otherwise h = p"},
    {"-face_average", "harmonic|upwind", "kappa at a face; harmonic by default"},
    {"-source", "f", "Source per unit volume"},
    {"-source_growth", "y0,length", "Multiply the source by max(exp((y - y0) / length), 1)"},
    {"-dirichlet_SIDE", "p|none", "Pressure on xmin, xmax, ymin, ymax, zmin, zmax, or a mesh's face set"},
    {"-dirichlet_SIDE_range", "a,b", "Only on faces whose center has a <= x <= b"},
    {"-inflow_SIDE", "q|none", "Inflow per unit area; other faces are closed"},
    {"-inflow_SIDE_range", "a,b", "Only on faces whose center has a <= x <= b"},
    {"-initial_value", "p", "The first guess; 0 by default"},
    {"-solution_file", "file.csv|file.vtu", "Write the solution, if the solve converges"},
    {"-solution_unconverged", "bool", "Write the last iterate of a failed solve too, with -unconverged in its name"},
    {"-report_file", "file", "Write one JSON object a line, a line a solve"},
    {"-sweep", "name=v1,v2;name=[a,b],[c,d]", "Solve every combination of these options"},
    {"-sweep_from_previous", "bool", "Start each point from the last converged solution on the same cells"},
    {"-sweep_reuse_aggregates", "bool", "Keep the aggregates when K0 changes; true by default"},
    {"-error_traceback", "bool", "Print PETSc's traceback with an error"},
};

PetscErrorCode OptionsPrintHelp(void)
{
  PetscFunctionBegin;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "----------------------------------------\nOptions of specfas-solve:\n"));
  for (size_t o = 0; o < PETSC_STATIC_ARRAY_LENGTH(help); o++)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "  %s <%s>: %s\n", help[o][0], help[o][1], help[o][2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
