"""The sets of problems that speed.py times. A word that starts with @ names a data file."""
from harness import SPE10, egg, richards, van_genuchten

LOAM, SAND, UPWIND = van_genuchten(3.6, 1.56), van_genuchten(14.5, 2.68), "-face_average upwind"
SECTION = ("-grid_cells 600,200 -grid_spacing 0.1,0.1 -perm_file @fields/section.txt -dirichlet_ymin 0 -inflow_ymax 0.02 "
           "-inflow_ymax_range 0,30")
BLOCK = (f"-grid_cells 48,48,60 -grid_spacing 2,2,0.25 -perm_file @fields/block.txt {UPWIND} -dirichlet_zmin 0 -inflow_zmax 0.02 "
         "-inflow_zmax_range 0,40")

# Celia, Bouloutas and Zarba (1990); Miller, Williams, Kelley and Tocci (1998); Vauclin, Khanji and Vachaud (1979). In meters and days.
CELIA = (f"-grid_cells 1,400 -grid_spacing 1,0.0025 {UPWIND} -perm 7.97 {van_genuchten(3.35, 2)} -theta_s 0.368 -theta_r 0.102 "
         "-initial_head -10 -dirichlet_ymin -10 -dirichlet_ymax 0.25 -ts_max_time 1")
MILLER = (f"-grid_cells 1,800 -grid_spacing 1,0.0125 {UPWIND} -perm 5.04 {van_genuchten(5.47, 4.264)} -theta_s 0.301 -theta_r 0.093 "
          "-specific_storage 1e-6 -dirichlet_ymin 0 -dirichlet_ymax 10.1 -ts_max_time 0.18")
VAUCLIN = (f"-grid_cells 120,80 -grid_spacing 0.025,0.025 {UPWIND} -perm 8.4 {van_genuchten(3.3, 4.1)} -theta_s 0.3 -theta_r 0.01 "
           "-initial_value 0.65 -seepage_xmax 0.65 -inflow_ymax 3.55 -inflow_ymax_range 0,0.5 -ts_max_time 0.3333")

SETS = {
    "speed": {
        "loam, refined 8": richards("loam", 8),
        "sand, refined 8": richards("sand", 8),
        "Egg, refined 2": egg(2),
        "Egg, refined 4": egg(4),
        "SPE10": SPE10,
    },
    "other": {
        "loam, refined 5": richards("loam", 5),
        "sand, refined 11": richards("sand", 11),
        "Egg 5, refined 3, α = 0.8": f"{egg(3, 5)} -kappa_alpha 0.8",
        "Egg 63, refined 2, α = 3": f"{egg(2, 63)} -kappa_alpha 3",
        "SPE10 layers 1 to 20, α = 0.4": f"{SPE10} -grid_layers 1,20 -kappa_alpha 0.4",
        "SPE10 layers 56 to 85": f"{SPE10} -grid_layers 56,85",
        "terrain, 156,056 tetrahedra": "-dm_plex_filename @meshes/geoterrain_3d.msh -dm_refine 1 -kappa_type exp -kappa_alpha 1.6 "
                                       "-source 10 -dirichlet_SouthSurface 0",
    },
    "field": {
        "section, loam": f"{SECTION} {UPWIND} {LOAM}",
        "section, sand": f"{SECTION} {UPWIND} {SAND}",
        "section, loam, refined 2": f"{SECTION} {UPWIND} {LOAM} -grid_refine 2",
        "block, loam": f"{BLOCK} {LOAM}",
        "block, sand": f"{BLOCK} {SAND}",
        "Hanford, refined 2": "-options_file @../hanford.options -grid_refine 2",
        "section, loam, harmonic": f"{SECTION} {LOAM}",
    },
    "time": {"Celia's column": CELIA, "Miller's ponded sand": MILLER, "Vauclin's recharge box": VAUCLIN},
}
