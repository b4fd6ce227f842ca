"""Sweeps: their syntax, their output, and that what they reuse does not change the answers."""
import os
import re
import subprocess

import support
from cases import DIRECT, Case, strip

GRID = "-grid_cells 6,4 -dirichlet_xmin 0 -source 0.1 -kappa_type exp -kappa_alpha 0.5"


class Sweeps(Case):
    def test_every_combination(self):
        result = self.solve(f"{GRID} {DIRECT} -solution_file p.csv", "-sweep", " grid_cells = [2,3], [4,3] ; -source=1/2,1;", ranks=2)
        points = [(cells, source) for cells in ("2,3", "4,3") for source in ("1/2", "1")]
        self.assertEqual([report["options"] for report in result.reports], [{"grid_cells": c, "source": s} for c, s in points])
        self.assertEqual([report["total_source"] for report in result.reports], [3, 6, 6, 12])
        self.assertEqual(self.files(), [report["solution_file"] for report in result.reports])
        self.assertEqual(self.files()[2], "p-3-grid_cells=4_3-source=1_2.csv")
        self.assertIn("[4/4] grid_cells=4,3 source=1\n", result.stdout)
        self.assertEqual([tuple(line.split()[:2]) for line in result.stdout.splitlines()[-4:]], points)

    def assert_same_as_alone(self, base, changes):
        """Each option goes from its first value to its second, where the solution must be that of a fresh start."""
        for option, first, second in changes:
            with self.subTest(option):
                alone, before, after = self.sweep(base, option, (second, first, second))
                self.assert_close(after["p_mean"], alone["p_mean"], 1e-6)
                self.assertGreater(abs(after["p_mean"] / before["p_mean"] - 1), 1e-4)

    def test_reuse_on_a_grid(self):
        self.write("k", "24*1")
        self.write("holes", "7*1 0 16*1")
        self.assert_same_as_alone(f"{GRID} -perm_file k -inflow_ymax 0.1 -region_a_layers 1 -region_a_perm 2 -region_a_kappa_alpha 1", [
            ("perm_file", "k", "holes"), ("active_file", "k", "holes"), ("perm_scale", "1", "2,3"), ("region_a_layers", "1", "2,4"),
            ("region_a_perm", "1", "5"), ("region_a_kappa_alpha", "1", "2"), ("kappa_type", "constant", "exp"),
            ("dirichlet_xmax", "none", "1"), ("inflow_ymax_range", "0,6", "0,2"), ("gravity", "false", "true"),
            ("face_average", "harmonic", "upwind"), ("source_growth", "0,9", "0,2")])

    def test_reuse_on_a_mesh(self):
        self.write("strip.msh", strip(4))
        self.assert_same_as_alone(f"-dm_plex_filename strip.msh -dirichlet_3 0 -source 1 {DIRECT}",
                                  [("dirichlet_4", "1", "none"), ("region_sand_perm", "1", "2")])

    def test_hierarchy_is_built_once(self):
        def aggregations(sweep):
            log = self.solve(f"-problem richards-loam -log_view -sweep {sweep}").stdout
            return int(re.search(r"^SpecFASAggregate +(\d+)", log, re.MULTILINE).group(1))

        once = aggregations("source=0")
        self.assertEqual(aggregations("kappa_alpha=100,150;inflow_ymax=0.01,0.02;snes_specfas_cycle=v,w"), once)

        self.assertEqual(aggregations("perm=1,[1,2]"), 2 * once)

    def test_solver_options(self):
        reports = self.solve("-problem richards-loam -sweep snes_type=specfas,newtonls;snes_specfas_levels=1,2,3 -pc_type lu").reports
        self.assertEqual([report["levels"] for report in reports], [1, 2, 3, 1, 1, 1])

    def test_goes_on_after_failures(self):
        result = self.solve(f"{GRID} {DIRECT} -sweep perm=-1,1;pc_type=nonsense,redundant;snes_max_it=1,50", ranks=2, status=1)
        self.assertEqual([report["reason"] for report in result.reports],
                         6 * ["BAD_INPUT"] + ["DIVERGED_MAX_IT", "CONVERGED_FNORM_RELATIVE"])
        self.solve(f"{GRID} {DIRECT} -sweep snes_max_it=1,50", status=2)

    def test_from_the_previous_solution(self):
        cold = self.sweep(f"{GRID} {DIRECT}", "source", (1, 1.01, 1.01))
        warm = self.sweep(f"{GRID} {DIRECT} -sweep_from_previous", "source", (1, 1.01, 1.01))
        self.assertLess(warm[1]["iterations"], cold[1]["iterations"])
        self.assertEqual(warm[2]["iterations"], 0)
        self.assert_close(warm[2]["p_mean"], cold[2]["p_mean"])

    def test_lines_are_written_as_points_finish(self):
        self.write("k", "24*1")
        os.mkfifo(self.directory / "pipe")
        with self.start(f"{GRID} {DIRECT} -report_file report -sweep perm_file=k,pipe", subprocess.DEVNULL):
            with open(self.directory / "pipe", "w") as pipe:
                self.assertEqual(len((self.directory / "report").read_text().splitlines()), 1)
                pipe.write("24*2")
        self.assertEqual(len((self.directory / "report").read_text().splitlines()), 2)

    def test_misspelt_name_is_warned_of(self):
        self.assertIn("-kappa_alfa was not used", self.solve(f"{GRID} {DIRECT} -sweep kappa_alfa=1,2").stderr)

    def test_bad_syntax(self):
        ten = ",".join("0123456789")
        for sweep, phrase in [("source", "name=value"), ("source=1,,2", "empty value"), ("perm=[1,2", "bracket"), ("perm=[1]2", "'2'"),
                              ("=1", "name of an option"), ("perm=1;PERM=2", "twice"), ("report_file=a,b", "cannot be swept"),
                              (";".join(f"{name}={ten}" for name in "abcdefg"), "more than 1000000 points")]:
            with self.subTest(sweep):
                self.refuse([*support.words(GRID), "-sweep", sweep], "-sweep", phrase)
