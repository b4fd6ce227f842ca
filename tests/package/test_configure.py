"""What configuring says about a PETSc that will not do."""
import os
import tempfile
import unittest
from pathlib import Path

import support


class Refusals(unittest.TestCase):
    def refusal(self, version="3.22.0", scalar="real", precision="double", shared="yes", arch=""):
        """Configures against the outline of a PETSc, and returns the error."""
        with tempfile.TemporaryDirectory() as directory:
            petsc = Path(directory)
            (petsc / "lib/pkgconfig").mkdir(parents=True)
            (petsc / "lib/pkgconfig/petsc.pc").write_text(f"prefix={petsc}\nName: PETSc\nDescription: outline\nVersion: {version}\n")
            (petsc / "lib/petsc/conf").mkdir(parents=True)
            (petsc / "lib/petsc/conf/petscvariables").write_text(
                f"PETSC_SCALAR = {scalar}\nPETSC_PRECISION = {precision}\nBUILDSHAREDLIB = {shared}\n")
            result = support.run([os.environ["SPECFAS_CMAKE"], "-S", support.SOURCE, "-B", petsc / "build"], check=False,
                                 env={"PETSC_DIR": directory, "PETSC_ARCH": arch})
        self.assertNotEqual(result.returncode, 0)
        return " ".join(result.stderr.split())

    def test_complex_scalars(self):
        self.assertIn("has complex scalars", self.refusal(scalar="complex"))

    def test_single_precision(self):
        self.assertIn("in single precision", self.refusal(precision="single"))

    def test_static_library(self):
        self.assertIn("is static", self.refusal(shared="no"))

    def test_old_release(self):
        self.assertIn("needs PETSc 3.18 or later", self.refusal(version="3.17.5"))

    def test_mistyped_arch(self):
        self.assertIn("PETSC_ARCH='arch-typo'", self.refusal(arch="arch-typo"))
