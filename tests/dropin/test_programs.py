"""Programs built without specfas, solved through -dll_append: PETSc's own examples, unchanged, and two tutorials."""
import functools
import re
import struct
import tempfile
import unittest
from pathlib import Path

import support

SCRATCH = tempfile.TemporaryDirectory()
unittest.addModuleCleanup(SCRATCH.cleanup)
SPECFAS = ["-dll_append", support.LIBRARY, "-snes_type", "specfas"]
NEWTON = "-snes_type newtonls -snes_rtol 1e-10 -snes_stol 0 -snes_max_it 200 -ksp_rtol 1e-8".split()
# For K0 over many decades, where ILU stalls and rounding keeps the residual above 1e-10.
DIRECT_NEWTON = "-snes_type newtonls -snes_rtol 1e-8 -snes_stol 0 -snes_max_it 200 -pc_type redundant".split()


@functools.cache
def example(name):
    return support.compile_host(support.petsc_example(f"{name}.c"), Path(SCRATCH.name) / name.replace("/", "_"))


def solve(program, options, ranks, viewer="-snes_view_solution"):
    """Returns the output and the solution, which a binary viewer writes after its class and length as big-endian doubles."""
    path = Path(SCRATCH.name) / "solution"
    output = support.run([program, *options, "-snes_converged_reason", viewer, f"binary:{path}", "-viewer_binary_skip_info"], ranks).stdout
    content = path.read_bytes()
    header = 8 if len(content) == 8 + 8 * struct.unpack(">i", content[4:8])[0] else 16
    return output, struct.unpack(f">{(len(content) - header) // 8}d", content[header:])


class Case(unittest.TestCase):
    def converge(self, program, options, route, ranks, **keywords):
        output, solution = solve(program, [*options.split(), *SPECFAS, "-snes_view"], ranks, **keywords)
        self.assertIn("solve converged", output)
        self.assertNotIn("did not converge", output)
        self.assertIn(f"route: {route}", output)
        return output, solution

    def compare(self, program, options, route, tolerance=1e-5, newton=NEWTON, **keywords):
        for ranks in (1, 2):
            with self.subTest(ranks=ranks):
                _, found = self.converge(program, options, route, ranks, **keywords)
                output, expected = solve(program, [*options.split(), *newton], ranks, **keywords)
                self.assertNotIn("did not converge", output)
                self.assertEqual(len(found), len(expected))
                self.assertLess(max(abs(a - b) for a, b in zip(found, expected)), tolerance * max(map(abs, expected)))


class Examples(Case):
    def test_radiative_transport(self):
        self.compare(example("snes/tutorials/ex18"), "", "")

    def test_radiative_transport_3d(self):
        self.compare(example("snes/tests/ex20"), "", "")

    def test_bratu(self):
        """Grids much coarser than this have no solution so near the turning point."""
        self.compare(example("snes/tutorials/ex5"), "-par 6.8 -mms 0 -da_refine 4", "algebraic")

    def test_p_laplacian(self):
        self.compare(example("snes/tutorials/ex15"), "-p 4 -lambda 0", "algebraic")

    def test_p_laplacian_steps_by_its_energy(self):
        """Backtracking on the residual takes about 90 steps."""
        options = "-p 4 -lambda 0 -da_grid_x 129 -da_grid_y 129 -snes_specfas_monitor"
        output, _ = self.converge(example("snes/tutorials/ex15"), options, "algebraic", 1)
        self.assertLess(len(re.findall(r"level 0: .* smoothed", output)), 35)

    def test_minimal_surface(self):
        self.compare(example("snes/tutorials/ex25"), "", "algebraic")

    def test_porous_medium(self):
        self.compare(example("ts/tutorials/ex7"), "-ts_max_steps 5", "", viewer="-ts_view_solution")

    def test_finite_elements(self):
        """The first residual is 2e3, so the default tolerance leaves much. PT-Scotch would order the unknowns anew in each run."""
        options = "-run_type full -dm_plex_simplex 0 -dm_plex_box_faces 32,32 -petscspace_degree 1 -variable_coefficient nonlinear"
        options += " -nonzero_initial_guess 1 -petscpartitioner_type simple"
        self.compare(example("snes/tutorials/ex12"), options, "algebraic", tolerance=1e-3)

    def test_cold_starts(self):
        """Newton fails on these. The temperature must lie between its boundary values and rise from one to the other."""
        cases = [("snes/tutorials/ex18", "-da_grid_x 129 -da_grid_y 129", 0.1, 2.5),
                 ("snes/tutorials/ex18", "-da_grid_x 129 -da_grid_y 129", 0.3, 4),
                 ("snes/tests/ex20", "-da_grid_x 33 -da_grid_y 33 -da_grid_z 33", 0.1, 2.5)]
        for name, grid, cold, beta in cases:
            for ranks in (1, 2):
                with self.subTest(name=name, beta=beta, ranks=ranks):
                    _, found = self.converge(example(name), f"{grid} -tleft {cold} -tright 1 -beta {beta}", "recovered", ranks)
                    self.assertTrue(cold < min(found) and max(found) < 1)
                    # T^(beta + 1) is linear in x.
                    self.assertAlmostEqual(sum(t ** (beta + 1) for t in found) / len(found), (1 + cold ** (beta + 1)) / 2, delta=0.01)

    def test_refusals(self):
        cases = [("snes/tutorials/ex19", [], "one scalar field, and this problem has 4. Use -snes_type newtonls"),
                 ("snes/tutorials/ex9", [], "does not keep bounds on the unknowns. Use -snes_type vinewtonrsls"),
                 ("snes/tutorials/ex18", ["-snes_mf"], "needs an assembled matrix")]
        for name, options, message in cases:
            for ranks in (1, 2):
                with self.subTest(name=name, ranks=ranks):
                    result = support.run([example(name), *options, *SPECFAS], ranks, check=False)
                    self.assertNotEqual(result.returncode, 0)
                    self.assertEqual(result.stderr.count(message), 1, result.stderr)


class Tutorials(Case):
    def test_heterogeneous_section(self):
        """Secants are enough, and the program is not probed."""
        self.compare(support.binary("ex4"), "-da_grid_x 60 -da_grid_y 30", "algebraic (no solve has been hard enough")
        self.compare(support.binary("ex4"), "", "algebraic (no solve has been hard enough", newton=DIRECT_NEWTON)

    def test_heterogeneous_section_with_gravity(self):
        self.compare(support.binary("ex4"), "-gravity", "recovered (two-point fluxes in the total head", newton=DIRECT_NEWTON)

    def test_infiltration(self):
        expected = float(re.search(r"Stored: +(\S+)", support.run([support.binary("ex5"), *NEWTON]).stdout)[1])
        for ranks in (1, 2):
            with self.subTest(ranks=ranks):
                result = support.run([support.binary("ex5"), *SPECFAS, "-snes_error_if_not_converged", "-malloc_dump"], ranks)
                infiltrated, stored = map(float, re.search(r"Infiltrated: (\S+) .*\nStored: +(\S+)", result.stdout).groups())
                self.assertAlmostEqual(infiltrated / stored, 1, delta=1e-6)
                self.assertAlmostEqual(stored / expected, 1, delta=1e-6)
                self.assertEqual(support.leaks(result), [])

    def test_time_steps_share_one_hierarchy(self):
        def aggregations(steps):
            output = support.run([support.binary("ex5"), *SPECFAS, "-ts_max_steps", steps, "-log_view"]).stdout
            return int(re.search(r"^SpecFASCoarsen +(\d+)", output, re.MULTILINE)[1])

        self.assertEqual(aggregations(10), aggregations(1))
