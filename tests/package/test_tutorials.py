"""The tutorials that describe a problem print the right answers, and free what they allocate."""
import re
import unittest

import support


class DescribedProblems(unittest.TestCase):
    def numbers(self, name, pattern, arguments=(), ranks=1):
        result = support.run([support.binary(name), "-malloc_dump", *arguments], ranks)
        self.assertEqual(support.leaks(result), [])
        match = re.search(pattern, result.stdout)
        self.assertIsNotNone(match, result.stdout)
        return [float(group) for group in match.groups()]

    def test_rain_approaches_gardners_solution(self):
        pattern = r"^CONVERGED.* head: (\S+) m"
        coarse, = self.numbers("ex1", pattern, ["-dm_plex_box_faces", "32,32"], ranks=2)
        fine, = self.numbers("ex1", pattern)
        self.assertLess(fine, 1e-4)
        self.assertAlmostEqual(coarse / fine, 4, delta=0.2)

    def test_levee_conserves_water_and_agrees_with_newton(self):
        pattern = r"river: (\S+) .* ditch: (\S+) "
        mesh = ["-dm_plex_filename", support.SOURCE / "tutorials" / "levee.msh", "-dm_refine", 1]
        newton, _ = self.numbers("ex2", pattern, [*mesh, "-snes_type", "newtonls", "-pc_type", "lu"])
        self.assertGreater(newton, 0.01)
        for ranks in 1, 2:
            for flow in self.numbers("ex2", pattern, mesh, ranks):
                self.assertAlmostEqual(flow, newton, delta=2e-6)

    def test_well_has_dupuits_discharge(self):
        for ranks in 1, 3:
            discharge, dupuit = self.numbers("ex3", r"Discharge: (\S+) .* Dupuit's: (\S+) ", ranks=ranks)
            self.assertAlmostEqual(dupuit, 822.33, delta=0.01)
            self.assertAlmostEqual(discharge, dupuit, delta=0.02)
