"""Problems of the kinds that users report, each with its right value."""
import math
import xml.etree.ElementTree as ElementTree

import support
from cases import Case

UP = "-face_average upwind"


def vg(alpha, n):
    return f"-gravity -kappa_type van_genuchten -kappa_alpha {alpha} -kappa_n {n}"


LOAM, SAND = vg(3.6, 1.56), vg(14.5, 2.68)
CELIA = (f"-grid_cells 1,400 -grid_spacing 1,0.0025 {UP} -perm 7.97 {vg(3.35, 2)} -theta_s 0.368 -theta_r 0.102 -initial_head -10 "
         "-dirichlet_ymin -10 -dirichlet_ymax 0.25")


class Checked(Case):
    def check(self, options, tolerance=1e-6, most=None, **expected):
        for ranks in (1, 2):
            with self.subTest(ranks=ranks):
                report = self.solve(options, ranks=ranks).report
                for key, value in expected.items():
                    self.assert_close(report[key], value, tolerance)
                self.assertLess(report["mass_balance_error"], 1e-6)
                if most:
                    self.assertLessEqual(report["fine_linearizations"], most)
        return report


class FalseConvergence(Checked):
    def test_harmonic_average_into_dry_soil(self):
        problem = (f"-grid_cells 30,40 -grid_spacing 0.5,0.1 -perm 7.97 {vg(3.35, 2)} -dirichlet_ymin -10 -dirichlet_ymax 3.25 "
                   "-dirichlet_ymax_range 0,5 -initial_value -10")
        report = self.check(problem)
        self.assertTrue(-10 <= report["p_min"] and report["p_max"] <= 3.25 and report["boundary_inflow"] > 0)
        self.check(f"{problem} {UP}", 1e-5, boundary_inflow=0.124452)

    def test_short_step_beside_a_large_datum(self):
        for ranks in (1, 2):
            report = self.solve("-grid_cells 48,48 -region_a_layers 15,34 -region_a_perm 1e10 -dirichlet_ymin 1e5 -dirichlet_ymax 1e5 "
                                "-initial_value 1e5 -source 0.01 -snes_stol 1e-8", ranks=ranks).report
            self.assertAlmostEqual(report["p_max"] - 1e5, 2.38, delta=0.01)

    def test_start_far_from_the_datum(self):
        for start in (0, 3e7):
            self.check("-grid_cells 60,40 -grid_spacing 10,10 -perm 1e-10 -kappa_type exp -kappa_alpha 3e-8 -dirichlet_xmin 30000010 "
                       f"-dirichlet_xmax 3e7 -initial_value {start}", 2e-6, boundary_inflow=1.639736e-9, boundary_outflow=1.639736e-9)

    def test_below_the_water_table(self):
        column = "-grid_cells 1,100 -gravity -perm 35 -dirichlet_ymin 110 -dirichlet_ymax 120 -initial_value 115"
        self.check(f"{column} -kappa_type haverkamp -kappa_alpha 2.99e6 -kappa_beta 5", boundary_inflow=3.5)
        self.assertIn("gardner", " ".join(self.check(f"{column} -kappa_type exp -kappa_alpha 0.01")["notices"]))

    def test_range_on_a_side_of_one_x(self):
        self.assertIn("whole side", " ".join(self.check("-grid_cells 4,4 -dirichlet_xmin 1 -dirichlet_xmin_range 0,0.1")["notices"]))

    def test_no_flow(self):
        self.assertIn("no flow", self.solve(f"-grid_cells 20,20 {UP} {LOAM} -dirichlet_xmin 7.3").stdout)


class WellPosed(Checked):
    def test_tolerance_below_rounding(self):
        column = f"-grid_cells 1,100 -grid_spacing 1,0.05 -perm 7.1 {SAND} -dirichlet_ymin 0 -dirichlet_ymax 5.1"
        self.check(f"{column} -solution_file p.csv", boundary_inflow=7.242)
        self.check(f"{column} -initial_file p.csv", most=1, boundary_inflow=7.242)

    def test_valleys(self):
        self.check(f"-grid_cells 30,100 -grid_spacing 100,0.05 {UP} -perm 0.25 {LOAM} -dirichlet_xmin 3 -dirichlet_xmax 2 "
                   "-inflow_ymax 2.5e-7 -initial_value 3", most=10, p_mean=2.8023491)
        self.check(f"-grid_cells 30,60 -grid_spacing 50,0.2 {UP} -perm 3.5 {vg(12.4, 2.28)} -region_top_layers 1,30 -region_top_perm 7.1 "
                   "-region_top_kappa_alpha 14.5 -region_top_kappa_n 2.68 -dirichlet_xmin 7.2 -dirichlet_xmax 4.8 -inflow_ymax 0.00017 "
                   "-initial_value 7.2", most=10, p_mean=8.1114412)

    def test_capillary_barrier(self):
        self.check(f"-grid_cells 10,40 -grid_spacing 1,0.025 {UP} -perm 8640 {vg(490, 2.19)} -region_sand_layers 1,20 -region_sand_perm 18 "
                   "-region_sand_kappa_alpha 3.9 -region_sand_kappa_n 5.74 -dirichlet_ymin 0 -inflow_ymax 0.0048", 2e-6, p_mean=0.346865)

    def test_law_with_a_floor(self):
        self.check([*f"-grid_cells 60,60 -grid_spacing 0.1,0.1 -gravity {UP} -perm 7.1 -dirichlet_ymin 0 -inflow_ymax 0.05 "
                    "-inflow_ymax_range 0,2 -kappa_file".split(), support.data("fields/capped-sand.txt")], p_mean=2.484064)

    def test_ponded_column(self):
        self.check(f"-grid_cells 1,800 -grid_spacing 1,0.0125 -perm 5.04 {vg(5.47, 4.264)} -dirichlet_ymin 0 -dirichlet_ymax 10.1",
                   boundary_inflow=5.0904)


class FieldSet(Checked):
    def test_section(self):
        for soil, mean in ((LOAM, 8.7723313), (SAND, 8.9843999)):
            self.check([*f"-grid_cells 600,200 -grid_spacing 0.1,0.1 {UP} {soil} -dirichlet_ymin 0 -inflow_ymax 0.02 "
                        "-inflow_ymax_range 0,30 -perm_file".split(), support.data("fields/section.txt")], most=7, p_mean=mean)


class Models(Checked):
    def test_leakage_and_drains(self):
        self.check("-grid_cells 10,1 -dirichlet_xmin 1 -leakage_xmax 0.1,0", boundary_outflow=0.05)
        self.check("-grid_cells 10,1 -dirichlet_xmin 1 -leakage_xmax 0.1,3", boundary_inflow=0.1)
        self.check("-grid_cells 10,1 -dirichlet_xmin 1 -drain_xmax 0.1,0", boundary_outflow=0.05)
        self.check("-grid_cells 10,1 -dirichlet_xmin 1 -drain_xmax 0.1,3", p_mean=1)

    def test_free_drainage(self):
        for ranks in (1, 2):
            found = self.pressures(f"-grid_cells 1,50 -grid_spacing 1,0.1 -gravity {UP} -kappa_type gardner -kappa_alpha 1 "
                                   "-inflow_ymax 0.1 -drainage_ymin", ranks)
            self.assert_close(found, {(x, z): z + math.log(0.1) for x, z in found}, 1e-7)

    def test_brooks_and_corey(self):
        found = self.pressures(f"-grid_cells 1,20 -gravity {UP} -kappa_type brooks_corey -kappa_air_entry -0.2 -kappa_lambda 1 "
                               "-inflow_ymax 0.03125 -drainage_ymin")
        self.assert_close(found, {(x, z): z - 0.4 for x, z in found}, 1e-7)

    def test_rain(self):
        column = f"-grid_cells 1,50 -grid_spacing 1,0.1 {UP} {LOAM} -dirichlet_ymin 0"
        self.check(f"{column} -rain_ymax 4", boundary_inflow=1, runoff=3)
        self.check(f"{column} -rain_ymax 0.2", boundary_inflow=0.2, runoff=0)

    def test_dam(self):
        """Charny's discharge."""
        for start in ("-initial_head -20", "-initial_value 10", ""):
            self.check(f"-grid_cells 80,80 -grid_spacing 0.125,0.125 {UP} {SAND} -dirichlet_xmin 10 -seepage_xmax 2 {start}", 0.03,
                       most=12, boundary_inflow=4.8)

    def test_wells(self):
        self.check("-grid_cells 10,1 -region_in_cells 1,1,1,1 -region_in_rate 2 -region_out_box 9,10,0,1 -region_out_pressure 5",
                   p_max=23, held_outflow=2)

    def test_uneven_cells_and_materials(self):
        self.write("soils", "1 2 2")
        self.check("-grid_cells 3,1 -grid_dx 1,2*4.5 -grid_origin 100,0 -region_file soils -region_2_perm 9 -dirichlet_xmin 1 "
                   "-dirichlet_xmax 0 -dirichlet_xmax_box 110,110,0,1", boundary_inflow=0.5)

    def test_reek(self):
        case = str(support.data("reek/REEK.EGRID"))
        self.check(["-eclipse_case", case, *"-region_in_cells 5,5,8,8,2,2 -region_in_rate 1 -region_out_cells 35,35,55,55,12,12 "
                    "-region_out_pressure 0 -solution_file p.vtu".split()], cells=35817, p_max=0.03600443, p_mean=0.01998444)
        self.write("cut.EGRID", support.data("reek/REEK.EGRID").read_bytes()[:9000])
        self.refuse("-eclipse_case cut", "cut.EGRID", "COORD")


class Time(Checked):
    def test_celia(self):
        report = self.check(f"{CELIA} -ts_max_time 1", 0.05, storage_change=0.0411)
        self.assertGreater(report["time_steps"], 10)

    def test_millers_ponded_sand(self):
        """Behind a sharp front the flux is a little above the conductivity."""
        report = self.check(f"-grid_cells 1,200 -grid_spacing 1,0.05 {UP} -perm 5.04 {vg(5.47, 4.264)} -theta_s 0.301 -theta_r 0.093 "
                            "-specific_storage 1e-6 -dirichlet_ymin 0 -dirichlet_ymax 10.1 -ts_max_time 0.18")
        self.assertTrue(1 < report["storage_change"] / (5.04 * 0.18) < 1.25)

    def test_vauclins_recharge_box(self):
        """In the experiment the water table below the strip rose from 0.65 m to about 1.2 m in eight hours."""
        options = (f"-grid_cells 60,40 -grid_spacing 0.05,0.05 {UP} -perm 8.4 {vg(3.3, 4.1)} -theta_s 0.3 -theta_r 0.01 "
                   "-initial_value 0.65 -seepage_xmax 0.65 -inflow_ymax 3.55 -inflow_ymax_range 0,0.5 -ts_max_time 0.3333")
        self.check(f"{options} -solution_file p.csv", boundary_inflow=3.55 * 0.5 * 0.3333)
        self.assertAlmostEqual(max(z for (x, z), p in self.rows("p.csv").items() if x < 0.05 and p > z), 1.2, delta=0.1)

    def test_other_methods_agree(self):
        reports = self.solve(f"{CELIA} -ts_max_time 0.1 -ts_bdf_order 1 -sweep ts_type=beuler,bdf;snes_type=specfas,newtonls").reports
        for report in reports:
            self.assert_close(report["storage_change"], reports[0]["storage_change"], 0.01)
            self.assertLess(report["mass_balance_error"], 1e-6)
        self.refuse(f"{CELIA} -ts_max_time 1 -ts_type cn", "conserve mass")

    def test_decay_of_a_confined_aquifer(self):
        """What is left of a uniform start follows the first term of its Fourier series."""
        self.check("-grid_cells 100,1 -grid_spacing 0.01,1 -specific_storage 2 -initial_value 1 -dirichlet_xmin 0 -ts_max_time 1 "
                   "-ts_atol 1e-5 -ts_rtol 0", 0.01, p_mean=8 / math.pi ** 2 * math.exp(-math.pi ** 2 / 8))

    def test_series(self):
        self.solve(f"{CELIA} -ts_max_time 0.1 -solution_file run.vtu -solution_interval 0.025", ranks=2)
        frames = ElementTree.parse(self.directory / "run.pvd").findall(".//DataSet")
        self.assertEqual([frame.get("file") for frame in frames], [f"run_{n:04}.vtu" for n in range(5)])
        self.assertEqual([float(frames[n].get("timestep")) for n in (0, -1)], [0, 0.1])
        self.assertLessEqual({"run.vtu", "run_0004.vtu"}, set(self.files()))

    def test_no_storage(self):
        self.refuse("-grid_cells 4,4 -dirichlet_xmin 1 -ts_max_time 1", "-theta_s")
