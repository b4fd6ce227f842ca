"""Hosts that load the library in ways of their own."""
import os
import re
import sys
import tempfile
import unittest
from pathlib import Path

import support

PLUGIN = ["-dll_append", support.LIBRARY]


class InitializedTwice(unittest.TestCase):
    def assert_solves_twice(self, source, flags, options):
        with tempfile.TemporaryDirectory() as directory:
            host = support.compile_host(source, Path(directory) / "host", "-Dmain=Program", Path(__file__).with_name("twice.c"), *flags)
            result = support.run([host, *options, "-snes_type", "specfas", "-snes_specfas_levels", "2", "-snes_specfas_pressure_modes", "2",
                                  "-snes_converged_reason", "-malloc_dump"])
        reasons = re.findall("Nonlinear solve converged.*", result.stdout)
        self.assertEqual(len(reasons), 2, result.stdout)
        self.assertEqual(reasons[0], reasons[1])
        self.assertEqual(support.leaks(result), [])

    def test_plugin(self):
        self.assert_solves_twice(support.petsc_example("snes/tutorials/ex18.c"), [], [*PLUGIN, "-da_refine", "3"])

    def test_linked(self):
        flags = [f"-I{support.SOURCE}/include", support.LIBRARY, f"-Wl,-rpath,{support.LIBRARY.parent}"]
        self.assert_solves_twice(support.SOURCE / "tutorials/ex1.c", flags, [])


@unittest.skipIf(support.SANITIZER_FLAGS, "Python is not built with the sanitizers")
class Petsc4py(unittest.TestCase):
    def run_tutorial(self, ranks, *options):
        """Returns the tutorial's output and the largest pressure in it."""
        # Only the petsc4py that lies with the build's PETSc is sure to match it.
        library = Path(os.environ["SPECFAS_PETSC_PREFIX"]) / "lib"
        homes = [home for home in (library, library / "python3/dist-packages") if (home / "petsc4py").is_dir()]
        if not homes:
            self.skipTest(f"There is no petsc4py under {library}")
        tutorial = support.SOURCE / "tutorials/ex6.py"
        output = support.run([sys.executable, tutorial, *options], ranks, env={"PYTHONPATH": str(homes[0])}).stdout
        return output, float(re.search(r"largest pressure (\S+)", output)[1])

    def test_agrees_with_newton(self):
        _, expected = self.run_tutorial(1, "-snes_type", "newtonls", "-pc_type", "lu")
        for ranks in (1, 2):
            output, pressure = self.run_tutorial(ranks, *PLUGIN, "-snes_type", "specfas")
            self.assertIn("specfas:", output)
            self.assertAlmostEqual(pressure, expected, delta=1e-6)
