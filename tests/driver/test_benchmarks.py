"""The presets, against the answers of an independent program."""
import support
from cases import DIRECT, Case


class Answers(Case):
    def assert_answers(self, reports, answers):
        self.assertEqual(len(reports), len(answers))
        for report, (cells, largest, mean) in zip(reports, answers):
            self.assertEqual(report["cells"], cells)
            self.assert_close(report["p_max"], largest, 1e-6)
            self.assert_close(report["p_mean"], mean, 1e-6)


class Richards(Answers):
    def test_loam_and_sand(self):
        for ranks in (1, 2):
            reports = self.solve("-sweep problem=richards-loam,richards-sand;grid_refine=1,2", ranks=ranks).reports
            self.assert_answers(reports, [(6400, 868.35137, 237.39546), (25600, 874.60137, 237.41381),
                                          (6400, 819.82284, 217.23023), (25600, 826.07284, 217.29962)])
            self.assertEqual(reports[0]["ranks"], ranks)


class Reservoirs(Answers):
    def test_egg(self):
        for ranks in (1, 2):
            reports = self.sweep(self.egg(), "kappa_alpha", (0.1, 1.6), ranks)
            self.assert_answers(reports, [(18553, 3.1023959, 2.3321477), (18553, 1.1993433, 1.0102156)])

    def test_egg_with_a_scale_of_its_own(self):
        reports = self.solve(self.egg(), "-perm_scale", "1/7000,1/7000,1/70000").reports
        self.assert_answers(reports, [(18553, 7.1303613, 7.0202864)])

    def test_spe10_layer(self):
        layer = self.spe10("-grid_layers 1,1 -kappa_alpha 1")
        for ranks in (1, 2):
            reports = self.solve(layer, ranks=ranks).reports
            self.assert_answers(reports, [(13200, 4.2963627, 3.7975051)])

    def test_spectral_levels_keep_their_counts_across_ranks(self):
        one, two = (self.solve(self.spe10("-grid_layers 26,45"), ranks=ranks).report for ranks in (1, 2))
        self.assertGreater(two["eigensolves"], 0)
        self.assertLess(two["fine_linear_iterations"], 1.3 * one["fine_linear_iterations"])

    def test_published_decks_equal_their_first_array_scaled(self):
        for name, grid, scale in (("egg/mDARCY.INC", "60,60,7 -grid_layers 3,4", "1,1,0.1"),
                                  ("spe9/PERMVALUES.DATA", "24,25,15 -grid_layers 1,3", "1,1,0.01"),
                                  ("spe10/PERM_SPE10MODEL1.INC", "100,1,20", "1")):
            common = [*support.words(f"-grid_cells {grid} -source 1 -dirichlet_zmin 0 {DIRECT} -perm_file"), support.data(name)]
            whole = self.solve(common).report
            scaled = self.solve(common, "-perm_kx_only", "-perm_scale", scale).report
            self.assert_close(whole["p_mean"], scaled["p_mean"])
