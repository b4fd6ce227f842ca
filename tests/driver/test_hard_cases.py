"""Problems that are awkward or have no solution, with the default solver."""
import math

from cases import Case

SAND = "-region_{0}_perm 7.128 -region_{0}_kappa_alpha 14.5 -region_{0}_kappa_n 2.68"
CLAY = "-region_{0}_perm 0.048 -region_{0}_kappa_alpha 0.8 -region_{0}_kappa_n 1.09 -region_{0}_kappa_air_entry -0.02"


class Solvable(Case):
    def test_cells_that_conduct_nothing(self):
        self.write("k", "5*1 0 0 5*1")
        self.write("active", "5*1 0 0 5*1")
        grid = "-grid_cells 4,3 -source 1 -dirichlet_xmin 1"
        result = self.solve(f"{grid} -perm_file k -solution_file zero.csv", ranks=2)
        self.assertIn("2 cells with K0 = 0", result.stdout)
        expected = self.pressures(f"{grid} -active_file active")
        self.assert_close(self.rows("zero.csv"), expected, 1e-7)
        self.assertEqual(result.report["cells"], 10)
        self.assert_close(result.report["p_min"], min(expected.values()), 1e-7)
        self.assert_close(result.report["p_mean"], sum(expected.values()) / 10, 1e-7)

    def test_lone_cell_that_conducts_nothing(self):
        self.write("k", "7*1 0 7*1")
        self.write("active", "1 4*0  1 0 1 0 0  1 4*0")
        self.assertEqual(self.solve("-grid_cells 5,3 -source 1 -dirichlet_xmin 0 -perm_file k -active_file active").report["cells"], 3)

    def test_rows_that_do_not_touch(self):
        self.write("active", "4*1 4*0 4*1")
        found = self.pressures("-grid_cells 4,3 -active_file active -dirichlet_xmin 0 -dirichlet_xmax 4", ranks=2)
        self.assert_close(found, {(x + 0.5, y): x + 0.5 for x in range(4) for y in (0.5, 2.5)}, 1e-7)

    def test_closed_domain_keeps_the_initial_value(self):
        found = self.pressures("-grid_cells 4,1 -inflow_xmin 1 -inflow_xmax -1 -initial_value 7", ranks=2)
        self.assert_close(found, {(x + 0.5, 0.5): 7 - x for x in range(4)}, 1e-7)

    def test_fewer_cells_than_ranks(self):
        for ranks in (1, 3):
            self.assert_close(self.pressures("-grid_cells 1,1 -source 4 -dirichlet_xmin 1", ranks), {(0.5, 0.5): 3}, 1e-7)

    def test_layered_soils(self):
        column = ("-grid_cells 8,40 -grid_spacing 0.25,0.05 -gravity -face_average upwind -kappa_type van_genuchten -dirichlet_ymin 0 "
                  "-inflow_ymax 0.005 -region_upper_layers 1,20 -region_lower_layers 21,40")
        for upper, lower in ((SAND, CLAY), (CLAY, SAND)):
            report = self.solve(f"{column} {upper.format('upper')} {lower.format('lower')}").report
            self.assert_close(report["boundary_outflow"], 0.01, 1e-6)


class Unsolvable(Case):
    def test_net_source_without_a_way_out(self):
        self.write("active", "1 1 0 1 1")
        self.refuse("-grid_cells 5,1 -active_file active -source 1 -dirichlet_xmin 0", "Dirichlet", "3.5", ranks=3)
        self.refuse("-grid_cells 5,4 -source 1", "Dirichlet")

    def test_evaporation_above_the_limit(self):
        self.write("old.csv", "older")
        column = "-grid_cells 1,50 -grid_spacing 1,0.04 -gravity -kappa_type exp -kappa_alpha 1 -dirichlet_ymin 0"
        limit = 1 / math.expm1(2)
        self.assertTrue(self.solve(f"{column} -inflow_ymax {-0.5 * limit}").report["converged"])
        result = self.solve(f"{column} -inflow_ymax {-2 * limit} -solution_file old.csv", ranks=2, status=2)
        self.assertIs(result.report["converged"], False)
        self.assert_mentions(result.stdout, ["did not converge", result.report["reason"], "cell"])
        self.assertEqual((self.directory / "old.csv").read_text(), "older")

    def test_law_that_overflows(self):
        report = self.solve("-grid_cells 3,3 -kappa_type exp -kappa_alpha 1 -initial_value 1e308 -dirichlet_xmin -1e308", status=2).report
        self.assertTrue(report["reason"].startswith("DIVERGED"))
        self.assertIsNone(report["residual_norm"])
