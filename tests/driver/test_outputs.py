"""The report, the solution files and the help."""
import json
import os
import re
import subprocess
import sys
import unittest

import support
from cases import DIRECT, Case, gmsh, strip

SMALL = f"-grid_cells 4,3 -dirichlet_xmin 0 -source 1 -kappa_type exp -kappa_alpha 1 {DIRECT}"
MANUAL = (support.SOURCE / "docs" / "specfas-solve.md").read_text()


def first_column(heading):
    section = MANUAL.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return {name for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE) for name in re.findall(r"`([^` ]+)`", cell)}


class Report(Case):
    def test_keys_are_those_of_the_manual(self):
        reports = self.sweep(f"{SMALL} -solution_file p.csv", "source", ("1", "x"), status=1)
        in_time = self.solve(f"{SMALL} -specific_storage 1 -ts_max_time 0.1").report
        self.assertEqual({*reports[0], *reports[1], *in_time}, first_column("Report"))

    def test_counts_of_another_type(self):
        plain, lagged = self.sweep(f"{SMALL} -source 0.1", "snes_lag_jacobian", (1, 2))
        self.assertEqual((plain["levels"], plain["eigensolves"], plain["cells"]), (1, 0, 12))
        self.assertEqual(plain["fine_linearizations"], plain["iterations"])
        self.assertEqual(plain["fine_linear_iterations"], plain["iterations"])
        self.assertEqual(lagged["fine_linearizations"], (lagged["iterations"] + 1) // 2)

    def test_type_without_a_jacobian(self):
        report = self.solve(f"{SMALL} -source 0.01 -snes_type qn -snes_rtol 1e-6").report
        self.assertEqual((report["fine_linearizations"], report["fine_linear_iterations"]), (0, 0))

    def test_default_solver(self):
        result = self.solve("-problem richards-loam -snes_view")
        self.assert_mentions(result.stdout, ["type: specfas", "maximum iterations=200", "relative=1e-08", "solution=0"])
        self.assertGreater(result.report["levels"], 1)
        self.assertGreater(result.report["fine_linear_iterations"], 0)
        self.assertEqual(result.stderr, "")

    def test_text_stays_text(self):
        names = ['a", "converged": true, "b', "back\\slash\ttab\nline", "é\u2028😀", "%s%n", "1e3", os.fsdecode(b"caf\xe9\xed\xa0\x80")]
        reports = self.solve(SMALL, "-sweep", "perm_file=" + ",".join(f"[{name}]" for name in names), status=1).reports
        self.assertEqual([report["options"]["perm_file"] for report in reports], [*names[:-1], "café\xed\xa0\x80"])
        self.assertFalse(any(report["converged"] for report in reports))

    def test_standard_output(self):
        with open(self.directory / "log", "w") as log:
            log.write("before\n")
            log.flush()
            self.assertEqual(self.start(f"{SMALL} -report_file /dev/stdout", log).wait(support.TIMEOUT), 0)
        before, summary, line = (self.directory / "log").read_text().splitlines()
        self.assertEqual((before, summary.split()[0], json.loads(line)["converged"]), ("before", "converged", True))

    def test_help_lists_the_options_of_the_manual(self):
        text = self.solve("-help").stdout
        listed = set(re.findall(r"^  (-\S+) <", text.split("Options of specfas-solve:\n")[1].split("\n--")[0], re.MULTILINE))
        self.assertEqual(listed, first_column("Options"))
        self.assertIn("-snes_specfas_levels", text)

    def test_help_opens_with_a_screen_that_makes_a_model(self):
        screen = self.solve("-help intro").stdout.split("\n---")[0].splitlines()
        self.assertLessEqual(len(screen), 24)
        choices = [re.split(r"  +", line)[2] for line in screen if line.startswith("  ")]
        self.assertEqual(self.solve(" ".join(choices).replace("-report_file r.jsonl", "")).report["time"], 100)


class Files(Case):
    OUTPUTS = "-solution_file p.csv -report_file report"

    def setUp(self):
        super().setUp()
        self.write("p.csv", "older")
        self.write("report", "older")

    def contents(self):
        return [(self.directory / name).read_text() for name in ("p.csv", "report")]

    def test_full_precision(self):
        report = self.solve(f"{SMALL} -grid_spacing 0.1,1/3 -solution_file p.csv", ranks=2).report
        solution = self.rows("p.csv")
        self.assertEqual(max(solution.values()), report["p_max"])
        self.assertIn((0.5 * 0.1, 1.5 * (1 / 3)), solution)

    def test_many_rows_from_every_rank(self):
        self.solve("-grid_cells 300,300 -grid_spacing 1/3,1/7 -dirichlet_xmin 0 -snes_type newtonls -solution_file p.csv", ranks=2)
        self.assertEqual(len(self.rows("p.csv")), 90000)

    def test_unwritable_is_found_before_the_solve(self):
        self.write("table.csv", "0 1\n1 2\n")
        (self.directory / "folder.csv").mkdir()
        for ranks, arguments, *phrases in [
            (2, "-solution_file absent/p.vtu", "absent/p.vtu", "No such file"),
            (2, "-report_file absent/report", "-report_file", "No such file"),
            (1, "-solution_file folder.csv", "directory"),
            (1, "-solution_file p.txt", ".csv or .vtu"),
            (1, "-report_file /dev/full", "No space"),
            (1, "-kappa_file table.csv -solution_file ./table.csv", "would overwrite", "-kappa_file"),
            (1, "-solution_file new.csv -report_file new.csv", "would overwrite"),
        ]:
            with self.subTest(arguments):
                self.assertEqual(self.refuse(f"{SMALL} -snes_monitor {arguments}", *phrases, ranks=ranks).stdout, "")
        self.assertEqual(self.files(), ["folder.csv", "p.csv", "report", "table.csv"])

    def test_bad_input_replaces_nothing(self):
        self.refuse(f"{SMALL} {self.OUTPUTS} -perm_file absent", "absent")
        self.solve(f"{SMALL} {self.OUTPUTS} -sweep perm=-1,-2", status=1)
        self.assertEqual(self.contents(), ["older", "older"])
        self.assertEqual(self.files(), ["p.csv", "report"])

    def test_failed_solve_is_reported_and_keeps_the_solution(self):
        self.solve(f"{SMALL} {self.OUTPUTS} -snes_max_it 1 -solution_unconverged", status=2)
        solution, report = self.contents()
        self.assertEqual((solution, json.loads(report)["reason"]), ("older", "DIVERGED_MAX_IT"))
        self.assertEqual(len(self.rows("p-unconverged.csv")), 12)

    def test_killed_run_replaces_nothing(self):
        endless = "-snes_type nrichardson -snes_linesearch_type basic -snes_linesearch_damping 1e-12 -snes_max_it 1000000000 -snes_monitor"
        with self.start(f"{SMALL} {self.OUTPUTS} {endless} -snes_max_funcs 1000000000", subprocess.PIPE) as process:
            self.assertIn(b"SNES Function norm", process.stdout.readline())
            process.kill()
        self.assertEqual(self.contents(), ["older", "older"])
        self.assertEqual(self.files(), ["p.csv", "report"])

    def test_link_and_permissions_are_kept(self):
        (self.directory / "link.csv").symlink_to("p.csv")
        (self.directory / "p.csv").chmod(0o600)
        self.solve(f"{SMALL} -solution_file link.csv")
        self.assertEqual(len(self.rows("p.csv")), 12)
        self.assertEqual((self.directory / "p.csv").stat().st_mode & 0o777, 0o600)


class Memory(Case):
    @unittest.skipIf(support.SANITIZER_FLAGS, "the sanitizers replace PETSc's allocator")
    def test_no_leaks(self):
        self.write("strip.msh", strip(4))
        self.write("k", "1 2 3 4")
        self.write("active", "1 1 1 0")
        self.write("table", "0 1\n1 2\n")
        for domain in ("-grid_cells 4,1 -region_8_layers 1", "-dm_plex_filename strip.msh"):
            result = self.solve(f"{domain} -perm_file k -region_8_kappa_file table -dirichlet_xmin 0 -malloc_dump "
                                "-sweep active_file=k,active;source=1,x;solution_file=p.csv,p.vtu", ranks=2, status=1)
            self.assertEqual(support.leaks(result), [])


class Pictures(Case):
    def setUp(self):
        super().setUp()
        try:
            import meshio
            import numpy
        except ImportError as error:
            self.skipTest(str(error))
        self.meshio, self.numpy = meshio, numpy

    def read(self, arguments, ranks):
        """The cells' corners, and their fields."""
        self.solve(arguments, "-solution_file", "p.vtu", ranks=ranks)
        mesh = self.meshio.read(self.directory / "p.vtu")
        corners = [mesh.points[cell] for block in mesh.cells for cell in block.data]
        return corners, {name: self.numpy.concatenate(blocks).squeeze() for name, blocks in mesh.cell_data.items()}

    def assert_all(self, found, expected):
        self.numpy.testing.assert_allclose(found, self.numpy.broadcast_to(expected, found.shape), rtol=1e-9, atol=1e-9)

    def test_uniform_flow_on_a_grid(self):
        self.write("active", 3 * "5*1 5*0 5*1 5*1 ")
        self.write("k", 3 * "15*2 5*0 ")
        for ranks in (1, 3):
            corners, fields = self.read("-grid_cells 5,4,3 -grid_spacing 1,2,3 -active_file active -perm_file k -perm_scale 1,2,3 -gravity "
                                        f"-dirichlet_xmin 1 -inflow_xmax 4 {DIRECT}", ranks)
            centers = self.numpy.mean(corners, axis=1)
            self.assertEqual(len(centers), 30)
            self.assert_all(fields["pressure"], 1 + 2 * centers[:, 0])
            self.assert_all(fields["head"], fields["pressure"] - centers[:, 2])
            self.assert_all(fields["velocity"], (-4, 0, 0))
            self.assert_all(fields["K0"], (2, 4, 6))
            self.assertEqual(set(fields["owner"]), set(range(ranks)))
            self.assert_all(self.numpy.array([self.numpy.linalg.det(cell[[1, 3, 4]] - cell[0]) for cell in corners]), 6)

    def test_mesh_with_an_empty_rank(self):
        self.write("strip.msh", strip(3))
        corners, fields = self.read(f"-dm_plex_filename strip.msh -dirichlet_xmin 0 -inflow_xmax 0.5 "
                                    f"-kappa_type exp -kappa_alpha 1 {DIRECT}", 4)
        self.assertEqual(len(corners), 3)
        self.assert_all(fields["velocity"], (-0.5, 0, 0))
        self.assert_all(fields["kappa"], self.numpy.exp(fields["pressure"]))

    def test_mixed_cells(self):
        nodes = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (2, 0))]
        self.write("mixed.msh", gmsh(nodes, [(5, 1, (1, 2, 3, 4, 6, 7, 8, 9)), (6, 1, (2, 5, 3, 7, 10, 8))]))
        corners, fields = self.read(f"-dm_plex_filename mixed.msh -dirichlet_zmin 0 -inflow_zmax 3 {DIRECT}", 2)
        self.assertEqual(sorted(map(len, corners)), [6, 8])
        self.assert_all(fields["velocity"], (0, 0, -3))

    def test_aggregates_nest(self):
        _, fields = self.read("-problem richards-loam -snes_specfas_levels 3", 2)
        first, second = fields["aggregates_1"], fields["aggregates_2"]
        self.assertTrue(len(first) > len(set(first)) > len(set(second)))
        self.assertEqual(len(set(zip(first, second))), len(set(first)))
        self.assertNotIn("aggregates_3", fields)

    def test_scripts(self):
        try:
            import matplotlib.image
        except ImportError as error:
            self.skipTest(str(error))
        self.solve("-problem richards-loam -grid_cells 80,20 -report_file report -solution_file p.vtu -sweep perm=1,-1,2;source=0,1e-6",
                   status=1)
        self.solve("-grid_cells 6,4,3 -dirichlet_xmin 0 -source 1 -region_a_box 0,2,0,4,0,3 -region_a_perm 100 -solution_file block.vtu")
        for script, source in (("plot_sweep.py", "report"), ("plot_solution.py", "p-1-perm=1-source=0.vtu"),
                               ("plot_solution.py", "block.vtu"), ("plot_solution.py", "--field K0 --slice z=1.5 block.vtu")):
            support.run([sys.executable, support.SOURCE / "scripts" / script, *source.split(), "picture.png"], cwd=self.directory)
            self.assertGreater(matplotlib.image.imread(self.directory / "picture.png").std(), 0.05)

    def test_scripts_say_what_to_install(self):
        for script in ("scripts/plot_sweep.py", "scripts/plot_solution.py", "benchmarks/plot_speed.py"):
            result = support.run([sys.executable, "-S", support.SOURCE / script], check=False, env={"PYTHONPATH": ""})
            self.assertRegex(result.stderr, "pip install.* matplotlib")
            self.assertNotIn("Traceback", result.stderr)
