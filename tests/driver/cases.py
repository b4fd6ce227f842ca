"""What the tests of specfas-solve share."""
import csv
import lzma
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import support

# For tests of what surrounds the solver.
DIRECT = "-snes_type newtonls -ksp_type preonly -pc_type redundant -snes_rtol 1e-12"


def gmsh(nodes, elements, names=()):
    """A mesh in Gmsh's format 2.2. An element is (Gmsh's type, its set, its nodes from 1), a name (dimension, set, text)."""
    def section(title, lines):
        return f"${title}\n{len(lines)}\n" + "".join(line + "\n" for line in lines) + f"$End{title}\n"

    return ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
            + (section("PhysicalNames", [f'{dim} {number} "{text}"' for dim, number, text in names]) if names else "")
            + section("Nodes", [" ".join(map(str, (n, *(*node, 0)[:3]))) for n, node in enumerate(nodes, 1)])
            + section("Elements", [" ".join(map(str, (n, kind, 2, number, 77, *corners)))
                                   for n, (kind, number, corners) in enumerate(elements, 1)]))


def strip(cells):
    """Unit squares in a row. The left half is the cell set Sand and the rest is 8; the ends are the face sets "West End" and 4."""
    nodes = [(x, y) for x in range(cells + 1) for y in (0, 1)]
    ends = [(1, 3, (1, 2)), (1, 4, (2 * cells + 1, 2 * cells + 2))]
    squares = [(3, 7 if c < cells // 2 else 8, (2 * c + 1, 2 * c + 3, 2 * c + 4, 2 * c + 2)) for c in range(cells)]
    return gmsh(nodes, ends + squares, [(1, 3, "West End"), (2, 7, "Sand")])


class Case(unittest.TestCase):
    """Runs the program in a directory of its own."""

    def setUp(self):
        directory = tempfile.TemporaryDirectory()
        self.addCleanup(directory.cleanup)
        self.directory = Path(directory.name)

    def write(self, name, content):
        path = self.directory / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def egg(self, options=""):
        return ["-problem", "egg", "-active_file", support.data("egg/ACTIVE.INC"), "-perm_file", support.data("egg/PERM27_ECL.INC"),
                *support.words(options)]

    def spe10(self, options):
        self.write("spe_perm.dat", lzma.decompress(support.data("spe10/spe_perm.dat.xz").read_bytes()))
        return f"-problem spe10 -perm_file spe_perm.dat {options}"

    def files(self):
        return sorted(path.name for path in self.directory.iterdir())

    def solve(self, arguments, *more, ranks=1, status=0):
        result = support.solve([*support.words(arguments), *more], ranks, check=False, cwd=self.directory)
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def start(self, arguments, stdout):
        """For tests that watch the program while it runs."""
        return subprocess.Popen([support.binary("specfas-solve"), *support.words(arguments)], stdout=stdout, cwd=self.directory,
                                env={**support.DEFAULT_ENVIRONMENT, **os.environ})

    def rows(self, name):
        """A CSV solution, as p by the cell's center."""
        with open(self.directory / name) as stream:
            table = [tuple(map(float, row)) for row in list(csv.reader(stream))[1:]]
        solution = {row[:-1]: row[-1] for row in table}
        self.assertEqual(len(solution), len(table))
        return solution

    def pressures(self, arguments, ranks=1):
        self.solve(arguments, "-solution_file", "p.csv", ranks=ranks)
        return self.rows("p.csv")

    def assert_close(self, found, expected, tolerance=1e-9):
        if not isinstance(expected, dict):
            found, expected = {"": found}, {"": expected}
        self.assertEqual(set(found), set(expected))
        scale = max(map(abs, expected.values()))
        for key, value in expected.items():
            self.assertAlmostEqual(found[key], value, delta=tolerance * scale, msg=key)

    def assert_mentions(self, text, phrases):
        for phrase in phrases:
            self.assertIn(phrase, text)

    def refuse(self, arguments, *phrases, ranks=1):
        """Expects bad input: one line that holds the phrases, and no report."""
        result = self.solve(arguments, ranks=ranks, status=1)
        lines = [line for line in result.stderr.splitlines() if line.startswith("error: ")]
        self.assertEqual(len(lines), 1, result.stderr)
        self.assertNotRegex(result.stdout + result.stderr, "PETSC ERROR|MPI_ABORT")
        self.assert_mentions(lines[0], phrases)
        self.assertEqual(result.reports, [])
        return result

    def sweep(self, arguments, option, values, ranks=1, status=0):
        """The report's lines for several values of one option, which take one run."""
        listed = ",".join(f"[{value}]" for value in values)
        reports = self.solve(arguments, "-sweep", f"{option}={listed}", ranks=ranks, status=status).reports
        self.assertEqual([report["options"][option] for report in reports], [str(value) for value in values])
        return reports

    def refuse_each(self, arguments, option, phrases_by_value, ranks=1):
        reports = self.sweep(arguments, option, list(phrases_by_value), ranks, status=1)
        for report, (value, phrases) in zip(reports, phrases_by_value.items()):
            with self.subTest(option=option, value=value):
                self.assertEqual(report["reason"], "BAD_INPUT")
                self.assert_mentions(report["error"], phrases)
