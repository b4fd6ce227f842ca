"""The soils of test_soils, when the solver gets only a residual and a Jacobian."""
import re
import unittest

import support

FORMS = ("total_head", "pressure_head")


def tally(options, ranks, average="upwind"):
    """The draws, and how many of them are right, wrong and failed."""
    command = [support.BUILD / "tests" / "test_soils", *f"-quiet -check 0 -harmonic {average == 'harmonic'} {options}".split()]
    return [int(word) for word in re.search(rf"^{average} +(.*)$", support.run(command, ranks).stdout, re.MULTILINE)[1].split()[:4]]


class BlackBoxes(unittest.TestCase):
    def test_the_soil_classes_converge(self):
        for form, ranks in zip(FORMS, (1, 2)):
            with self.subTest(form):
                self.assertEqual(tally(f"-form {form} -family classes -draws 36", ranks), [36, 36, 0, 0])

    def check_families(self, families, count):
        for form, ranks in zip(FORMS, (2, 1)):
            for family in families:
                with self.subTest(form=form, family=family):
                    draws, right, wrong, _ = tally(f"-form {form} -family {family} -draws {count}", ranks)
                    self.assertEqual(wrong, 0)
                    self.assertGreaterEqual(right, draws - 1)

    def test_layered_soils_converge(self):
        self.check_families(("layered-valley", "field"), 20)

    def test_a_small_norm_is_not_enough(self):
        """These have wet starts, whose first step lowers the norm by many decades and is far from the answer."""
        self.check_families(("column", "still"), 30)

    def test_a_soil_that_dries_without_end_has_not_converged(self):
        """Under the harmonic average the residual vanishes with kappa. Draw 1668 also gets a model that has no steady state."""
        for options in ("-family dry-harmonic -draws 7", "-draw 1668"):
            with self.subTest(options):
                _, _, wrong, _ = tally(f"-form total_head {options}", 1, "harmonic")
                self.assertEqual(wrong, 0)
