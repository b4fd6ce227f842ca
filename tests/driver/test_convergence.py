"""Hard problems converge with the default solver options, and the counts of both variants stay where they are."""
import sys

import support
from cases import Case

sys.path.insert(0, str(support.SOURCE / "benchmarks"))
import soils  # noqa: E402

# Of the shallow sections, from an independent program.
MEAN_PRESSURES = [1.080361, 1.055612, 0.995303, 0.905342, 0.807741, 0.834512, 0.986946, 0.876144, 0.832090, 0.971270, 0.977770, 1.005029]
PAPER = "-snes_specfas_variant paper"


class Soils(Case):
    def test_shallow_sections(self):
        for number, (soil, mean) in enumerate(zip(soils.SOILS, MEAN_PRESSURES)):
            with self.subTest(soil.name):
                report = self.solve(soils.options(soil, "shallow"), ranks=1 + number % 2).report
                self.assertAlmostEqual(report["p_mean"], mean, delta=1e-6)
                self.assertLessEqual(report["fine_linearizations"], 12)

    def test_deep_and_wet_sections(self):
        for number, soil in enumerate(soils.SOILS):
            for section, ranks in (("deep", 1 + number % 2), ("wet", 2 - number % 2)):
                with self.subTest(soil.name, section=section):
                    report = self.solve(soils.options(soil, section), ranks=ranks).report
                    self.assertLess(report["mass_balance_error"], 1e-6)
                    self.assertLessEqual(report["fine_linearizations"], 16)

    def test_wet_clay_needs_its_air_entry(self):
        result = self.solve(soils.options(soils.SOILS[-1], "wet", air_entry=False), status=2)
        self.assertIn("-kappa_air_entry", result.stdout + result.stderr)
        self.assertLess(result.report["fine_linearizations"], 150)


class HardStarts(Case):
    def test_units_do_not_matter(self):
        for soil, conductivity in (("loam", 1.067), ("sand", 816)):
            reports = [self.solve(f"-problem richards-{soil} -grid_refine 2 -perm {conductivity * unit} -inflow_ymax {10 / 365 * unit} "
                                  f"-source {1e-6 * unit}").report for unit in (1, 1e-13, 1e13)]
            for report in reports[1:]:
                self.assert_close(report["p_mean"], reports[0]["p_mean"], 1e-7)
                self.assertAlmostEqual(report["fine_linearizations"], reports[0]["fine_linearizations"], delta=1)

    def test_column_through_the_kink(self):
        """Loam, 1 m high, with h = 0.1 at the top and -1 at the bottom. The flux is the same through every face."""
        column = ("-grid_cells 1,20 -grid_spacing 1,0.05 -gravity -perm 0.2496 -kappa_type van_genuchten -kappa_alpha 3.6 -kappa_n 1.56 "
                  "-dirichlet_ymax 1.1 -dirichlet_ymin -1")
        for average in ("harmonic", "upwind"):
            for start in (0, -1, 1):
                with self.subTest(average, start=start):
                    report = self.solve(f"{column} -face_average {average} -initial_value {start} -solution_file p.csv").report
                    heads = [p - z for (_, z), p in sorted(self.rows("p.csv").items())]
                    self.assertTrue(heads[0] < 0 < heads[-1])
                    self.assertGreater(report["boundary_inflow"], 0.2496 / 2)
                    self.assertLess(report["mass_balance_error"], 1e-6)

    def test_kappa_that_starts_at_zero(self):
        """In the continuum p^4 is linear."""
        for cells, ranks in ((10, 1), (10, 2), (1000, 1)):
            found = self.pressures(f"-grid_cells {cells},1 -grid_spacing {1 / cells},1 -kappa_type power -kappa_beta 3 "
                                   "-face_average upwind -dirichlet_xmin 1 -dirichlet_xmax 0", ranks)
            self.assert_close(found, {(x, y): (1 - x) ** 0.25 for x, y in found}, 0.2)

    def test_smallest_hierarchies(self):
        """Aggregates of one cell, and a coarsest level of one aggregate."""
        for cells, ranks in (("5,1", 3), ("8,8", 1)):
            problem = f"-grid_cells {cells} -source 0.1 -dirichlet_xmin 0 -kappa_type exp -kappa_alpha 1"
            expected = self.pressures(f"{problem} -snes_specfas_levels 1")
            for variant in ("tuned", "paper"):
                self.assert_close(self.pressures(f"{problem} -snes_specfas_variant {variant} -snes_specfas_levels 9 "
                                                 "-snes_specfas_coarsening_factor 2", ranks), expected, 1e-6)


class Counts(Case):
    def test_default_on_richards(self):
        for ranks in (1, 3):
            result = self.solve("-grid_refine 4 -sweep problem=richards-loam,richards-sand -snes_view", ranks=ranks)
            for report in result.reports:
                self.assertGreater(report["levels"], 1)
                self.assertLessEqual(report["fine_linearizations"], 5)
                self.assertLessEqual(report["fine_linear_iterations"], 70)

    def test_paper_on_loam(self):
        """The published counts are 10 and 121 on one level, and 4, 33, 3 and 24 on three. Picard's first steps pass h = 0, where the
        paper's kappa falls again and ours stays 1, so a table gives its law."""
        loam = f"-problem richards-loam -grid_refine 2 {PAPER} -sweep"
        law = self.write("law", "".join(f"{h / 10} {124.6 / (124.6 + abs(h / 10) ** 1.77)}\n" for h in range(-12000, 12000)))
        newton, picard = self.solve(f"{loam} snes_specfas_linearization=newton,picard -snes_specfas_levels 1 "
                                    f"-kappa_file {law}").reports
        self.assertAlmostEqual(newton["iterations"], 10, delta=1)
        self.assertAlmostEqual(picard["iterations"], 121, delta=7)
        reports = self.solve(f"{loam} snes_specfas_pressure_modes=1,13;snes_specfas_linearization=newton,picard -snes_specfas_levels 3 "
                             "-snes_specfas_coarsening_factor 36").reports
        self.assertEqual(len(reports), 4)
        for report, most in zip(reports, (5, 39, 4, 28)):
            self.assertLessEqual(report["iterations"], most)
            self.assert_close(report["p_mean"], 237.41381, 1e-6)


class ReservoirCounts(Case):
    def test_default_on_egg(self):
        result = self.solve(self.egg("-grid_refine 2 -sweep kappa_alpha=0.1,1.6 -snes_view"))
        mild, strong = result.reports
        self.assertLessEqual(strong["fine_linearizations"], min(5, mild["fine_linearizations"] + 2))
        self.assertLessEqual(strong["fine_linear_iterations"], 30)

    def test_paper_on_egg(self):
        """The published counts of Newton on one level, which hardly depend on the grid."""
        problem = self.egg(f"-source 0.25 -source_growth 432,480 {PAPER} -snes_specfas_max_kappa_change 1.5 -snes_specfas_levels 1")
        reports = self.sweep(problem, "kappa_alpha", (0.1, 0.2, 0.4, 0.8, 1.6))
        for report, published in zip(reports, (6, 8, 9, 11, 13), strict=True):
            self.assertAlmostEqual(report["iterations"], published, delta=1)

    def test_default_on_rescaled_spe10(self):
        report = self.solve(self.spe10("-grid_layers 31,40 -perm_scale 5e-5,5e-5,0.01/6000")).report
        self.assert_close(report["p_max"], 8.4280177, 1e-6)
        self.assert_close(report["p_mean"], 7.1991947, 1e-6)
        self.assertLessEqual(report["fine_linearizations"], 10)

    def test_paper_on_a_layer(self):
        """The authors' counts are 22 and 59."""
        layer = self.spe10(f"-grid_layers 1,1 -kappa_alpha 1 {PAPER} -snes_specfas_max_kappa_change 5 -snes_specfas_levels 1")
        newton, picard = self.sweep(layer, "snes_specfas_linearization", ("newton", "picard"))
        self.assertAlmostEqual(newton["iterations"], 22, delta=2)
        self.assertAlmostEqual(picard["iterations"], 59, delta=3)
