"""The ways in which users build, install and link specfas."""
import os
import shutil
import tempfile
import unittest
from pathlib import Path

import support

CMAKE = os.environ.get("SPECFAS_CMAKE")
COMPILER = os.environ.get("SPECFAS_HOST_CC")
CONSUMER = """cmake_minimum_required(VERSION 3.21)
project(consumer C)
find_package(specfas 0.1 REQUIRED)
add_executable(ex1 ex1.c)
target_link_libraries(ex1 PRIVATE specfas::specfas)
"""


class InDirectory(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.directory = Path(tempfile.mkdtemp())
        cls.addClassCleanup(shutil.rmtree, cls.directory)

    def assert_solves(self, program, *options):
        """The program must converge with specfas, and use the library under this class's directory."""
        self.assertRegex(support.run(["ldd", program]).stdout, f"libspecfas.* => {self.directory}")
        output = support.run([program, "-snes_view", "-snes_converged_reason", *options]).stdout
        self.assertIn("type: specfas", output)
        self.assertIn("Nonlinear solve converged", output)


class Installed(InDirectory):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        support.run([CMAKE, "--install", support.BUILD, "--prefix", cls.directory / "before-the-move"])
        cls.prefix = (cls.directory / "before-the-move").rename(cls.directory / "prefix")
        cls.source = shutil.copy(support.SOURCE / "tutorials/ex1.c", cls.directory)

    def pkg_config(self, *arguments):
        path = next(self.prefix.rglob("specfas.pc")).parent
        return support.words(support.run(["pkg-config", *arguments, "specfas"], env={"PKG_CONFIG_PATH": str(path)}).stdout)

    def test_driver(self):
        self.assert_solves(self.prefix / "bin/specfas-solve", "-problem", "richards-loam")

    def test_pkg_config(self):
        program = self.directory / "ex1"
        support.run([COMPILER, *support.words(support.SANITIZER_FLAGS), self.source, "-o", program, *self.pkg_config("--cflags", "--libs")])
        self.assert_solves(program)

    def test_pkg_config_names_the_plugin(self):
        self.assertEqual(Path(*self.pkg_config("--variable=plugin")).resolve(), next(self.prefix.rglob("libspecfas.so")).resolve())

    def test_find_package(self):
        (self.directory / "CMakeLists.txt").write_text(CONSUMER)
        build = self.directory / "consumer"
        support.run([CMAKE, "-S", self.directory, "-B", build, f"-DCMAKE_PREFIX_PATH={self.prefix}"],
                    env={"CC": COMPILER, "CFLAGS": support.SANITIZER_FLAGS})
        support.run([CMAKE, "--build", build])
        self.assert_solves(build / "ex1")


class PetscMakefile(InDirectory):
    def test_builds_the_driver_and_a_tutorial(self):
        petsc = support.words(os.environ["SPECFAS_MAKE_VARIABLES"])
        support.run(["make", "-f", "makefile.petsc", *petsc, f"BUILD_DIR={self.directory}", "CFLAGS=-O0 -g0", "all", "ex1"],
                    cwd=support.SOURCE)
        self.assert_solves(self.directory / "bin/specfas-solve", "-problem", "richards-loam")
        self.assert_solves(self.directory / "bin/ex1")
