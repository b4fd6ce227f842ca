"""What was written against an earlier release keeps working. The release comes from the repository's history."""
import re
import tempfile
import unittest
from pathlib import Path

import support

RELEASES = {"0.1.0": "1e26963"}
SMALL = "-grid_cells 24,24 -dirichlet_xmin 0 -source 0.001 -kappa_type exp -kappa_alpha 1"


def first_column(text):
    return {name for cell in re.findall(r"^\| (`.*?) \|", text, re.MULTILINE) for name in re.findall(r"`([^` ]+)[^`]*`", cell)}


class Releases(unittest.TestCase):
    def setUp(self):
        self.trees = []
        for version, commit in RELEASES.items():
            directory = tempfile.TemporaryDirectory()
            self.addCleanup(directory.cleanup)
            archive = Path(directory.name) / "release.tar"
            if not (support.SOURCE / ".git").exists() or \
                    support.run(["git", "-C", support.SOURCE, "archive", "-o", archive, commit], check=False).returncode:
                self.skipTest(f"The history of release {version} is not here")
            support.run(["tar", "-xf", archive, "-C", directory.name])
            self.trees.append(Path(directory.name))

    def link(self, source, headers):
        return support.compile_host(source, source.with_suffix(""), f"-I{headers}/include", support.LIBRARY,
                                    f"-Wl,-rpath,{support.LIBRARY.parent}", "-lm")

    def test_loader_finds_the_library_by_its_first_name(self):
        self.assertIn("[libspecfas.so.0.1]", support.run(["readelf", "--dynamic", support.LIBRARY]).stdout)

    def test_declarations_and_enumerations(self):
        """A declaration that has changed conflicts with its repetition, and a symbol that is gone does not link."""
        for tree in self.trees:
            headers = "".join(path.read_text() for path in sorted((tree / "include").rglob("*.h")))
            declarations = re.findall(r"^SPECFAS_EXTERN [^;]*;", headers, re.MULTILINE)
            names = [re.search(r"(\w+) *[(\[;]", declaration)[1] for declaration in declarations]
            enumerations = re.findall(r"typedef enum \{(.*?)\}", re.sub(r"/\*.*?\*/", "", headers, flags=re.DOTALL), re.DOTALL)
            values = [f'_Static_assert({name} == {value}, "{name}");' for members in enumerations
                      for value, name in enumerate(re.findall(r"\w+", members))]
            self.assertGreater(min(len(names), len(values)), 15)
            source = tree / "symbols.c"
            source.write_text("\n".join(["#include <specfas.h>", *declarations, *values, f"const void *all[] = {{{', '.join(names)}}};",
                                         "int main(void) { return !all[0]; }"]))
            support.run([self.link(source, support.SOURCE)])

    def test_options(self):
        listed = set(re.findall(r"-\w+", support.solve("-help", check=False).stdout + support.solve(f"{SMALL} -help").stdout))
        for tree in self.trees:
            solver = first_column((tree / "docs/options.md").read_text())
            program = first_column((tree / "docs/specfas-solve.md").read_text().split("\n## Options\n")[1].split("\n## ")[0])
            options = {name for name in solver | program if re.fullmatch(r"-[a-z_]+[a-z]", name)}
            self.assertGreater(len(options), 30)
            self.assertEqual(options - listed, set())

    def test_report_keys(self):
        reports = support.solve(f"{SMALL} -solution_file {self.trees[0]}/p.csv -sweep source=0.001,x", check=False).reports
        for tree in self.trees:
            keys = first_column((tree / "docs/specfas-solve.md").read_text().split("\n## Report\n")[1].split("\n## ")[0])
            self.assertIn("p_mean", keys)
            self.assertEqual(keys - {*reports[0], *reports[1]}, set())

    def test_tutorials(self):
        """Each is built with its own release's headers, as a program that is already installed was."""
        for tree in self.trees:
            sources = sorted((tree / "tutorials").glob("*.c"))
            self.assertGreater(len(sources), 4)
            for source in sources:
                with self.subTest(source.name):
                    mesh = ["-dm_plex_filename", "levee.msh"] if source.stem == "ex2" else []
                    output = support.run([self.link(source, tree), *mesh, "-dll_append", support.LIBRARY, "-snes_type", "specfas",
                                          "-snes_converged_reason"], cwd=source.parent).stdout
                    self.assertIn("solve converged", output)
                    self.assertNotIn("did not converge", output)
