"""What the benchmarks of specfas-solve share: its problems, the baseline, and how to run it."""
import argparse
import json
import lzma
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterable

SOURCE = Path(__file__).resolve().parents[1]
BASELINE = f"-options_file {shlex.quote(str(SOURCE / 'benchmarks' / 'newton-amg.options'))}"
SETTINGS = {"l2, lag 2": "-snes_linesearch_type l2 -snes_lag_preconditioner 2", "l2": "-snes_linesearch_type l2",
            "bt, lag 2": "-snes_lag_preconditioner 2", "bt": ""}
ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_rmaps_base_oversubscribe": "1"}

Report = dict[str, Any]


def create_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--build", type=Path, default=SOURCE / "build", help="CMake's build directory")
    parser.add_argument("--data", type=Path, default=SOURCE.parent / "shared" / "data",
                        help="the directory with egg/, spe10/, fields/ and meshes/; cases whose files are missing are left out")
    parser.add_argument("--timeout", type=float, default=900, help="seconds after which a run counts as failed")
    return parser


class Runner:
    def __init__(self, arguments: argparse.Namespace, build: Path | None = None) -> None:
        self.program = (build or arguments.build) / "bin" / "specfas-solve"
        self.data: Path = arguments.data
        self.timeout: float = arguments.timeout
        self.scratch = tempfile.TemporaryDirectory()
        if not self.program.exists():
            sys.exit(f"{self.program} is not there. Build it with ./quickstart build, or give --build.")

    def find(self, name: str) -> Path:
        """A data file, unpacked if only its .xz is there."""
        path, packed, unpacked = self.data / name, self.data / f"{name}.xz", Path(self.scratch.name) / Path(name).name
        if path.exists() or not packed.exists():
            return path
        if not unpacked.exists():
            unpacked.write_bytes(lzma.decompress(packed.read_bytes()))
        return unpacked

    def expand(self, options: str) -> list[str]:
        """Words that start with @ name data files."""
        return [str(self.find(word[1:])) if word.startswith("@") else word for word in shlex.split(options)]

    def has_data(self, options: str) -> bool:
        missing = [word[1:] for word in shlex.split(options) if word.startswith("@") and not self.find(word[1:]).exists()]
        if missing:
            print(f"Left out a case: {self.data / missing[0]} is not there.", file=sys.stderr)
        return not missing

    def run(self, options: str, ranks: int = 1, timeout: float | None = None) -> tuple[Report | None, str]:
        """The report, or None if the solve does not converge in time; and what the program printed."""
        path = Path(self.scratch.name) / "report.jsonl"
        path.unlink(missing_ok=True)
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        command = ["timeout", str(timeout or self.timeout), *launcher, str(self.program), *self.expand(options), "-report_file", str(path)]
        result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, env={**os.environ, **ENVIRONMENT})
        return (None if result.returncode else json.loads(path.read_text())), result.stdout

    def solve(self, options: str, ranks: int = 1, timeout: float | None = None) -> Report | None:
        return self.run(options, ranks, timeout)[0]


def egg(refine: int, realization: int = 27) -> str:
    return f"-problem egg -active_file @egg/ACTIVE.INC -perm_file @egg/PERM{realization}_ECL.INC -grid_refine {refine}"


def richards(soil: str, refine: int) -> str:
    return f"-problem richards-{soil} -grid_refine {refine}"


SPE10 = "-problem spe10 -perm_file @spe10/spe_perm.dat"


def van_genuchten(alpha: float, n: float) -> str:
    return f"-gravity -kappa_type van_genuchten -kappa_alpha {alpha} -kappa_n {n}"


def seconds(report: Report) -> float:
    return float(report["setup_seconds"] + report["solve_seconds"])


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(titles)
    print("|---|" + "--:|" * (len(titles) - 1))
