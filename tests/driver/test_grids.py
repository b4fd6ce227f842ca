"""Grids, presets, regions and boundary data, against solutions that can be worked by hand."""
import math

from cases import DIRECT, Case

# With flow along z alone, unit inflow on top and p = 0 below, a cell's p is the resistance between it and the bottom.
COLUMNS = f"-perm_file k -perm_scale 0,0,1 -inflow_zmax 1 -dirichlet_zmin 0 {DIRECT}"


def resistances(permeability, layers, refine=1):
    """Of a 2 x 3 grid of unit cubes, whose file holds permeability(i, j, layer). layers go from the bottom up."""
    solution = {}
    for x in range(2 * refine):
        for y in range(3 * refine):
            below = 0
            for z in range(len(layers) * refine):
                own = 1 / refine / permeability(x // refine, y // refine, layers[z // refine])
                solution[(x + 0.5) / refine, (y + 0.5) / refine, (z + 0.5) / refine] = below + own / 2
                below += own
    return solution


class Geometry(Case):
    @staticmethod
    def permeability(i, j, layer):
        return 1 + i + 2 * j + 6 * (layer - 1)

    def setUp(self):
        super().setUp()
        self.write("k", " ".join(map(str, range(1, 25))))

    def test_files_count_layers_from_the_top(self):
        self.assert_close(self.pressures(f"-grid_cells 2,3,4 {COLUMNS}"), resistances(self.permeability, (4, 3, 2, 1)))
        self.assertEqual((self.directory / "p.csv").read_text().splitlines()[0], "x,y,z,p")

    def test_layers_and_refinement(self):
        found = self.pressures(f"-grid_cells 2,3,4 -grid_layers 2,3 -grid_refine 2 {COLUMNS}", ranks=3)
        self.assert_close(found, resistances(self.permeability, (3, 2), refine=2))

    def test_single_layer_is_2d(self):
        found = self.pressures(f"-grid_cells 2,3,4 -grid_spacing 2,5,7 -grid_layers 2,2 -perm_file k -perm_scale 3,0,1 "
                               f"-dirichlet_xmin 0 -inflow_xmax 1 {DIRECT}")
        self.assertEqual((self.directory / "p.csv").read_text().splitlines()[0], "x,y,p")
        self.assert_close(found[1, 12.5], 1 / (3 * self.permeability(0, 2, 2)))

    def test_any_number_of_ranks(self):
        self.write("active", "1 0 7*1 0 5*1 0 0 7*1")
        arguments = ("-grid_cells 2,3,4 -grid_refine 2 -grid_spacing 3,2,1 -active_file active -perm_file k -perm_scale 1,2,1/3 -source 1 "
                     f"-dirichlet_ymin 0 -inflow_xmax 0.5 -kappa_type exp -kappa_alpha 0.1 -gravity {DIRECT}")
        serial = self.pressures(arguments)
        self.assertEqual(len(serial), 8 * 20)
        for ranks in (2, 5):
            self.assert_close(self.pressures(arguments, ranks), serial)

    def test_regions(self):
        found = self.pressures(f"-grid_cells 2,3,4 -grid_layers 2,4 -region_shale_layers 1,3 -region_shale_perm 0.1 {COLUMNS}", ranks=2)
        self.assert_close(found, resistances(lambda i, j, layer: 0.1 if layer <= 3 else self.permeability(i, j, layer), (4, 3, 2)))

    def test_region_laws_on_rows_from_the_top(self):
        self.write("quarter", "-1 0.25\n1 0.25\n")
        found = self.pressures(f"-grid_cells 1,3 -inflow_ymax 1 -dirichlet_ymin 0 -region_top_layers 1 "
                               f"-region_top_kappa_file quarter {DIRECT}")
        self.assert_close(found, {(0.5, 0.5): 0.5, (0.5, 1.5): 1.5, (0.5, 2.5): 4})


class Physics(Case):
    def test_laws(self):
        # One cell, through which the inflow q leaves by a Dirichlet face: q = 2 kappa(p) (p - boundary).
        self.write("table", "-1 0.2\n0 1\n")
        u = (2 * 0.5)**3
        laws = [("constant", 1), ("table -kappa_file table", 0.6), ("exp -kappa_alpha 2", math.exp(-1)),
                ("haverkamp -kappa_alpha 3 -kappa_beta 2", 3 / 3.25),
                ("van_genuchten -kappa_alpha 2 -kappa_n 3", (1 + u)**(-1 / 3) * (1 - (u / (1 + u))**(2 / 3))**2),
                ("van_genuchten -kappa_alpha 2 -kappa_n 3 -kappa_air_entry -0.8", 1)]
        for law, kappa in laws:
            with self.subTest(law):
                report = self.solve(f"-grid_cells 1,1 -kappa_type {law} -dirichlet_xmin -0.6 -inflow_xmax {0.2 * kappa} "
                                    f"-initial_value -0.55 {DIRECT}").report
                self.assert_close(report["p_max"], -0.5)
        report = self.solve(f"-grid_cells 1,1 -kappa_type power -kappa_beta 3 -dirichlet_xmin 1 -inflow_xmax 16 "
                            f"-initial_value 1.5 {DIRECT}").report
        self.assert_close(report["p_max"], 2)

    def test_ranges_and_mass_balance(self):
        report = self.solve("-grid_cells 10,4 -grid_spacing 0.1,0.5 -source 3 -inflow_ymax 2 -inflow_ymax_range 0.15,0.35 "
                            f"-dirichlet_ymax 0 -dirichlet_ymax_range 0.7,1 {DIRECT}", ranks=2).report
        self.assert_close(report["boundary_inflow"], 2 * 0.3)
        self.assert_close(report["total_source"], 3 * 2)
        self.assert_close(report["boundary_outflow"], 6.6)
        self.assertLess(report["mass_balance_error"], 1e-10)

    def test_presets_are_defaults(self):
        small = f"-grid_cells 16,4 -grid_spacing 250,10 -inflow_ymax 0.01 -initial_value 10 {DIRECT}"
        spelled = (f"{small} -perm 1.067 -gravity -kappa_type haverkamp -kappa_alpha 124.6 -kappa_beta 1.77 -dirichlet_ymin 0 "
                   "-inflow_ymax_range 0,2000")
        self.assert_close(self.pressures(f"-problem richards-loam {small}"), self.pressures(spelled))
        report = self.solve(f"-problem richards-sand {small} -kappa_type constant -dirichlet_ymin none -dirichlet_xmax 100 "
                            "-inflow_ymax 3").report
        self.assert_close(report["boundary_inflow"], 3 * 2000)
        self.assertGreater(report["p_min"], 100)

    def test_egg_counts_its_anisotropy_once(self):
        self.write("three", "8*100 8*100 8*10")
        egg = f"-problem egg -grid_cells 2,2,2 -dirichlet_zmin 0 {DIRECT}"
        expected = self.pressures(f"{egg} -perm 100")
        self.assert_close(self.pressures(f"{egg} -perm_file three"), expected)
        self.assert_close(self.pressures(f"{egg} -perm_file three -perm_scale 1,1,1"), expected)
        self.assert_close(self.pressures(f"{egg} -perm_file three -perm_kx_only false"), self.pressures(f"{egg} -perm 100,100,10"))


class BadOptions(Case):
    GOOD = f"-grid_cells 4,3 -dirichlet_xmin 0 -source 1 {DIRECT}"

    def test_numbers(self):
        for option, values in {
            "grid_cells": {"4": ["2 to 3 values, found 1"], "1,2,3,4": ["found 4"], "4,x": ["'x'"], "4,": ["''"], "4,0": ["0 is not"],
                           "4,2.5": ["2.5"], "-4,3": ["-4"], "4,1e30": ["index range"], "2000000000,2000000000,9": ["index range"]},
            "grid_spacing": {"1": ["found 1"], "1,1,1": ["expected 2", "found 3"], "1,0": ["0 is not positive"], "1,-1": ["-1"],
                             "nan,1": ["'nan'"], "1e-200,1e-200": ["volume"]},
            "grid_refine": {"0": ["0 is not"], "2,2": ["found 2"], "2000000000": ["index range"]},
            "grid_layers": {"1,2": ["<= 1"], "0,1": ["0 is not"]},
            "perm": {"-1": ["-1 is negative"], "inf": ["'inf'"], "1/0": ["'1/0'"], "1,2,3": ["found 3"]},
            "source": {"0,5": ["found 2"], "1e": ["'1e'"]},
            "inflow_ymax": {"much": ["'much'"]},
            "gravity": {"9.81": ["true or false"]},
            "face_average": {"mean": ["harmonic, upwind"]},
            "kappa_type": {"mualem": ["van_genuchten"], "exp": ["needs -kappa_alpha"], "table": ["needs -kappa_file"]},
            "problem": {"spe9": ["richards-loam"], "spe10": ["-perm_file"]},
            "snes_rtol": {"nan": ["'nan'"], "2": ["below 1"], "-1": ["negative"]},
        }.items():
            self.refuse_each(self.GOOD, option, {value: [option, *phrases] for value, phrases in values.items()})

    def test_contradictions(self):
        for arguments, *phrases in [
            ("-dirichlet_zmin 0", "-dirichlet_zmin", "xmin, xmax, ymin, ymax"),
            ("-inflow_xmin 1", "-dirichlet_xmin and -inflow_xmin"),
            ("-inflow_ymax 1 -inflow_ymax_range 7,8", "-inflow_ymax", "no face"),
            ("-inflow_ymax 1 -inflow_ymax_range 2,1", "a <= b"),
            ("-kappa_type van_genuchten -kappa_alpha 1 -kappa_n 0.75", "-kappa_n", "0.75"),
            ("-region_a_perm 1", "-region_a_layers"),
            ("-region_a_layers 1,2 -region_b_layers 2,3", "overlap"),
            ("-perm", "-perm needs a value"),
            ("-dm_plex_filename x.msh", "-grid_cells"),
            ("-snes_type newtonish", "-snes_type", "newtonish"),
        ]:
            with self.subTest(arguments):
                self.refuse(f"{self.GOOD} {arguments}", *phrases)

    def test_no_problem(self):
        self.refuse("", "-problem", "-help")
        self.assertRegex(self.solve("-version").stdout, r"specfas \d+\.\d+")

    def test_faults_in_petsc_on_several_ranks(self):
        self.refuse(f"{self.GOOD} -options_file absent", "absent", ranks=2)
        self.refuse(f"{self.GOOD} -pc_type nonsense", "nonsense", ranks=2)

    def test_warnings(self):
        result = self.solve(f"{self.GOOD} -gravitty -kappa_alpha 2 -perm 1 2 -log_view :log.txt", ranks=2)
        warnings = [line for line in result.stderr.splitlines() if line.startswith("warning: ")]
        self.assertEqual(len(warnings), 3, result.stderr)
        self.assert_mentions(result.stderr, ["-gravitty", "-kappa_alpha", "'2'"])
