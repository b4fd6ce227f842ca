"""The solver's options: their reference, their effects and their errors."""
import re

import support
from cases import Case

SMALL = "-problem richards-loam -grid_cells 60,20 -grid_spacing 25,25"
THREE = f"{SMALL} -snes_specfas_levels 3 -snes_specfas_coarsening_factor 12,6"


class Reference(Case):
    def test_documents_agree_with_help(self):
        listed = set(re.findall(r"^ +(-snes_specfas_\w+)", self.solve(f"{SMALL} -help").stdout, re.MULTILINE))
        documented = set(re.findall(r"^\| `(-snes_specfas_\w+)`", (support.SOURCE / "docs" / "options.md").read_text(), re.MULTILINE))
        self.assertIn("-snes_specfas_variant", listed)
        self.assertEqual(listed, documented)

    def test_citation(self):
        self.assertIn("10.1016/j.cma.2020.113432", self.solve(f"{SMALL} -citations").stdout)


class Effects(Case):
    def test_every_cycle_and_linearization(self):
        for ranks in (1, 2):
            reports = self.solve(f"{THREE} -sweep snes_specfas_variant=tuned,paper;snes_specfas_cycle=v,w,cascadic,full;"
                                 "snes_specfas_linearization=newton,picard", ranks=ranks).reports
            self.assertEqual(len(reports), 16)
            for report in reports:
                self.assert_close(report["p_mean"], reports[0]["p_mean"], 1e-6)

    def test_monitor_shows_the_shape_of_a_cycle(self):
        for cycle, shape in (("v", "0121 0"), ("w", "0121121 0"), ("full", "2121 0121 0")):
            output = self.solve(f"{THREE} -snes_specfas_variant paper -snes_specfas_cycle {cycle} -snes_specfas_monitor").stdout
            self.assertRegex("".join(re.findall(r"level (\d):.*smoothed", output)), "^" + shape.replace(" ", ""))

    def test_solvers_of_the_levels(self):
        options = ("-specfas_levels_pc_type bjacobi -specfas_levels_0_pc_type gamg -specfas_coarse_pc_type lu "
                   "-specfas_levels_1_snes_max_it 2 -specfas_levels_1_ksp_type bcgs -specfas_coarse_snes_linesearch_type basic "
                   "-specfas_eps_type lapack")
        result = self.solve(f"{THREE} {options} -snes_specfas_pressure_modes 2 -snes_view")
        self.assertNotIn("warning", result.stderr)
        head, *levels = result.stdout.split("Solver of level")
        self.assert_mentions(head, ("levels=3", "level 2:", "complexity", "type: lapack", "route: described"))
        self.assert_mentions(levels[0], ("type: gamg", "type: specfas_kirchhoff"))
        self.assert_mentions(levels[1], ("type: bjacobi", "type: bcgs", "maximum iterations=2,"))
        self.assertRegex(levels[2], "type: (basic|none)(.|\n)*type: lu")

    def test_other_nonlinear_solvers_on_the_levels(self):
        mild = "-grid_cells 30,30 -kappa_type exp -kappa_alpha 1 -source 0.002 -dirichlet_xmin 0"
        expected = self.solve(mild).report["p_mean"]
        for variant in ("tuned", "paper"):
            for options in ("-specfas_levels_snes_linesearch_type bt", "-specfas_levels_snes_linesearch_type l2",
                            "-specfas_coarse_snes_type nrichardson", "-specfas_levels_snes_type ksponly"):
                with self.subTest(variant, options=options):
                    self.assert_close(self.solve(f"{mild} -snes_specfas_variant {variant} {options}").report["p_mean"], expected, 1e-6)

    def test_small_levels_move_to_fewer_ranks(self):
        self.assertIn("type: telescope", self.solve(f"{THREE} -snes_specfas_variant paper -snes_view", ranks=3).stdout)

    def test_log_shows_each_stage(self):
        for variant, own in (("paper", ("Traces", "Extend")), ("tuned", ("Relax", "Coarsen", "Galerkin"))):
            output = self.solve(f"{THREE} -snes_specfas_variant {variant} -snes_specfas_pressure_modes 2 -log_view").stdout
            for stage in ("Aggregate", "Eigen", "Linearize", "Restrict", "Interp", "Smooth0", "SmoothN", *own):
                self.assertRegex(output, f"\nSpecFAS{stage} +[1-9]")

    def test_one_level_takes_one_step_an_iteration(self):
        for report in self.sweep(f"{SMALL} -snes_specfas_levels 1", "snes_specfas_variant", ("tuned", "paper")):
            self.assertEqual((report["levels"], report["iterations"]), (1, report["fine_linearizations"]))

    def test_limit_on_the_change_of_kappa(self):
        """With kappa = exp(p), a step may change p by log(1.5) at most."""
        for variant in ("tuned", "paper"):
            report = self.solve("-grid_cells 10,10 -kappa_type exp -kappa_alpha 1 -source 1 -dirichlet_xmin 0 -snes_specfas_levels 1 "
                                f"-snes_max_it 1 -snes_specfas_variant {variant} -snes_specfas_max_kappa_change 1.5", status=2).report
            self.assertEqual(report["reason"], "DIVERGED_MAX_IT")
            self.assertAlmostEqual(report["p_max"], 0.405, delta=0.05)

    def test_bad_values_are_stated(self):
        for option, value in (("levels", "0"), ("levels", "99"), ("coarsening_factor", "1"), ("pressure_modes", "-2"), ("flux_modes", "0"),
                              ("eig_threshold", "-0.5"), ("max_kappa_change", "0.5"), ("max_backtracks", "-3"), ("cycle", "zigzag"),
                              ("coarse_linear_solver", "schur"), ("fine_linear_solver", "block")):
            with self.subTest(option):
                self.refuse(f"{SMALL} -snes_specfas_{option} {value}", f"snes_specfas_{option}", value)
