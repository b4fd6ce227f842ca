/* The options of specfas-solve for -help. Many have a name that the user chooses, which PetscOptionsBegin() cannot list. */
#include "options.h"

const char helpIntroduction[] =
    "specfas-solve solves -div(K0 kappa(h) grad p) = f, steady or in time. K0 is the saturated conductivity, kappa the share\n"
    "of it that is left at the pressure head h, and p the hydraulic head. Any consistent units will do.\n"
    "\n"
    "  cells     -grid_cells 100,40 -grid_spacing 1,0.1     or -dm_plex_filename F.msh, or -eclipse_case NAME\n"
    "  K0        -perm 0.25                                 or -perm_file F: a table, raster, deck or list of numbers\n"
    "  soil      -gravity -face_average upwind -kappa_type van_genuchten -kappa_alpha 3.6 -kappa_n 1.56\n"
    "  boundary  -dirichlet_xmin 3 -rain_ymax 0.002         or -inflow_, -leakage_, -drain_, -seepage_, -drainage_\n"
    "  material  -region_clay_box 20,60,1,2 -region_clay_perm 0.05\n"
    "  well      -region_w_box 70,71,0,1 -region_w_rate -0.01\n"
    "  start     -initial_value 3                           or -initial_head, or -initial_file F.csv\n"
    "  in time   -ts_max_time 100 -theta_s 0.43 -theta_r 0.078\n"
    "  output    -solution_file p.vtu -report_file r.jsonl  or p.csv; -snes_monitor shows the residual\n"
    "\n"
    "The first choices of all these lines make a whole model; so does -problem richards-loam.\n"
    "The exit status is 0 if it converged, 2 if it did not, and 1 for bad input.\n"
    "-help intro prints only this screen. -help goes on with PETSc's options, those of specfas-solve and those of the solver.\n";

static const char *const help[][3] = {
    {"-problem", "richards-loam|richards-sand|egg|spe10", "Defaults for the options below"},
    {"-grid_cells", "nx,ny[,nz]", "Cells of a Cartesian grid; a deck or raster in -perm_file gives its own"},
    {"-grid_spacing", "dx,dy[,dz]", "Size of a cell; 1 by default"},
    {"-grid_dx", "list", "Sizes of the cells along x, such as 4*10,20,40"},
    {"-grid_dy", "list", "The same along y"},
    {"-grid_dz", "list", "The same along z, from the bottom up"},
    {"-grid_origin", "x,y[,z]", "The lower corner; 0 by default"},
    {"-grid_layers", "a,b", "Keep these layers, counted from 1 at the top; a single layer is a 2D grid"},
    {"-grid_refine", "r", "Split every cell in r along each axis"},
    {"-dm_plex_filename", "file", "Any mesh that DMPlex reads, in place of a grid"},
    {"-dm_refine", "n", "Refine the mesh uniformly n times"},
    {"-eclipse_case", "name", "Cells and transmissibilities from NAME.EGRID and NAME.INIT, in place of a grid"},
    {"-active_file", "file", "ACTNUM"},
    {"-perm", "k|kx,ky[,kz]", "K0; 1 by default"},
    {"-perm_file", "file", "K0 by cell"},
    {"-perm_scale", "s|sx,sy[,sz]", "Factors on K0"},
    {"-perm_kx_only", "bool", "Take ky = kz = kx even if the file gives them"},
    {"-kappa_type", "constant|exp|power|haverkamp|van_genuchten|gardner|brooks_corey|table", "The law; constant by default"},
    {"-kappa_alpha", "alpha", "Parameter of exp, gardner, haverkamp and van_genuchten"},
    {"-kappa_beta", "beta", "Exponent of power and haverkamp"},
    {"-kappa_n", "n", "Exponent of van_genuchten"},
    {"-kappa_air_entry", "h", "Negative head above which van_genuchten and brooks_corey are saturated"},
    {"-kappa_lambda", "lambda", "Pore-size index of brooks_corey"},
    {"-kappa_file", "file", "Two columns for table: h and kappa"},
    {"-theta_s", "theta", "Water content at saturation, for a run in time"},
    {"-theta_r", "theta", "Residual water content; 0 by default"},
    {"-theta_alpha", "alpha", "alpha of haverkamp's water content, if it is not kappa's"},
    {"-theta_beta", "beta", "Its exponent"},
    {"-theta_file", "file", "Two columns: h and the water content"},
    {"-specific_storage", "s", "Elastic storage per unit of volume and head"},
    {"-region_NAME_box", "x0,x1,y0,y1[,z0,z1]", "Make the cells whose centers are in the box a region; on a mesh NAME may be a cell set"},
    {"-region_NAME_cells", "i1,i2,j1,j2[,k1,k2]", "The same by Eclipse's indices"},
    {"-region_NAME_layers", "a,b", "The same by layers, from the top"},
    {"-region_file", "file", "A whole number for each cell, which is its region's NAME"},
    {"-region_NAME_perm", "k|kx,ky[,kz]", "K0 in the region"},
    {"-region_NAME_kappa_type", "type", "The region's law; every -kappa_ and -theta_ option has this form, and -specific_storage"},
    {"-region_NAME_rate", "Q", "A well that adds Q in all, shared by volume"},
    {"-region_NAME_pressure", "p", "Hold the region's cells at p"},
    {"-gravity", "bool", "h = p - z, with z the last coordinate; otherwise h = p"},
    {"-face_average", "harmonic|upwind", "kappa at a face; harmonic by default"},
    {"-source", "f", "Source per unit volume"},
    {"-source_growth", "y0,length", "Multiply the source by max(exp((y - y0) / length), 1)"},
    {"-dirichlet_SIDE", "p|none", "Pressure on xmin, xmax, ymin, ymax, zmin, zmax, or a mesh's face set"},
    {"-inflow_SIDE", "q|none", "Inflow per unit area; faces without a condition are closed"},
    {"-leakage_SIDE", "c,p", "Outflow c (p_face - p) per unit area: a general head, or a river bed"},
    {"-drain_SIDE", "c,p", "The same, but only outward"},
    {"-seepage_SIDE", "stage", "p = stage below the stage; above it only outflow, at h = 0"},
    {"-drainage_SIDE", "bool", "Free drainage, under a unit gradient"},
    {"-rain_SIDE", "q", "Inflow q until a face reaches h = 0; the rest runs off"},
    {"-KIND_SIDE_box", "x0,x1,y0,y1[,z0,z1]", "Apply any of these only to faces whose centers are in the box"},
    {"-KIND_SIDE_range", "a,b", "Apply it only to faces whose centers have a <= x <= b"},
    {"-initial_value", "p", "The first guess, or the state at time 0; 0 by default"},
    {"-initial_head", "h", "The same as a uniform pressure head"},
    {"-initial_file", "file.csv", "The same from a solution on these cells"},
    {"-ts_max_time", "T", "Run in time until T, with PETSc's -ts_ options"},
    {"-solution_interval", "dt", "Time between the states of a series; a twentieth of the run by default"},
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
