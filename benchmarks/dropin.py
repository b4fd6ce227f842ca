#!/usr/bin/env python3
"""Times programs that were built without specfas: with the plugin, and with the best of four settings of Newton with BoomerAMG.

A time is that of SNESSetUp and SNESSolve in PETSc's log, on one rank, so it holds all of specfas's set-up.
"""
import argparse
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness import BASELINE, ENVIRONMENT, SETTINGS, SOURCE, create_parser, print_head, print_row

SQUARE = "-da_grid_x 513 -da_grid_y 513"


class Case(NamedTuple):
    source: str  # in this project if it starts with tutorials/, else among PETSc's examples
    grid: str
    options: str = ""

    @property
    def name(self) -> str:
        return f"{self.source} {self.options}".strip()


class Run(NamedTuple):
    seconds: float
    iterations: int


CASES = [
    Case("snes/tutorials/ex18", SQUARE),
    Case("snes/tests/ex20", "-da_grid_x 65 -da_grid_y 65 -da_grid_z 65"),
    Case("tutorials/ex4", "-da_grid_x 800 -da_grid_y 400"),
    Case("tutorials/ex4", "-da_grid_x 800 -da_grid_y 400", "-gravity"),
    Case("snes/tutorials/ex5", SQUARE, "-par 6.8 -mms 0"),
    Case("snes/tutorials/ex15", "-da_grid_x 257 -da_grid_y 257", "-p 4 -lambda 0"),
    Case("snes/tutorials/ex25", SQUARE),
    Case("ts/tutorials/ex7", SQUARE, "-ts_max_steps 5 -ts_dt 2.5e-7"),
    Case("snes/tutorials/ex12", "-run_type full -dm_plex_simplex 0 -dm_plex_box_faces 128,128 -petscspace_degree 1",
         "-nonzero_initial_guess 1 -variable_coefficient nonlinear"),
]


def pkg_config(*arguments: str) -> list[str]:
    return subprocess.run(["pkg-config", *arguments], stdout=subprocess.PIPE, text=True, check=False).stdout.split()


def compile_program(case: Case, examples: Path, directory: Path) -> Path:
    source = (SOURCE if case.source.startswith("tutorials/") else examples) / f"{case.source}.c"
    program = directory / case.source.replace("/", "_")
    if not source.exists():
        sys.exit(f"{source} is not there. Install PETSc's examples, or give their directory with --examples.")
    # Debian's PETSc does not list the headers of the HDF5 that it was built with.
    flags = pkg_config("--cflags", "--libs", "PETSc") + pkg_config("--silence-errors", "--cflags", "hdf5-openmpi")
    subprocess.run(["mpicc", "-O2", "-w", source, "-o", program, *flags, "-lm"], check=True)
    return program


def run(command: list[str], timeout: float) -> Run | None:
    """None if the program fails, does not converge or runs out of time."""
    try:
        result = subprocess.run([*command, "-snes_converged_reason", "-log_view"], capture_output=True, text=True, timeout=timeout,
                                check=False, env={**os.environ, **ENVIRONMENT})
    except subprocess.TimeoutExpired:
        return None
    if result.returncode or "did not converge" in result.stdout:
        return None
    seconds = sum(map(float, re.findall(r"^SNES(?:Solve|SetUp) +\d+ \S+ (\S+)", result.stdout, re.MULTILINE)))
    return Run(seconds, sum(map(int, re.findall(r"solve converged due to \w+ iterations (\d+)", result.stdout))))


def median(runs: list[Run | None]) -> Run | None:
    converged = [one for one in runs if one]
    return statistics.median_low(converged) if len(converged) == len(runs) else None


def describe(result: Run | None) -> list[object]:
    return [f"{result.seconds:.2f}", result.iterations] if result else ["fails", ""]


def measure(case: Case, program: Path, arguments: argparse.Namespace) -> list[object]:
    """Finds the baseline's best setting in one run of each, then runs that and the plugin in turn."""
    command = [str(program), *case.grid.split(), *case.options.split()]
    plugin = [*command, "-dll_append", str(arguments.build.resolve() / "lib" / "libspecfas.so"), "-snes_type", "specfas"]
    baselines = {name: [*command, *shlex.split(BASELINE), *options.split()] for name, options in SETTINGS.items()}
    trials: dict[str, Run] = {}
    for name, baseline in reversed(baselines.items()):
        # A setting that takes twice as long as another is not the best.
        if result := run(baseline, min([arguments.timeout, *(2 * trial.seconds + 5 for trial in trials.values())])):
            trials[name] = result
    best = min(trials, key=lambda name: trials[name], default="")
    pairs = [(run(baselines[best], arguments.timeout) if best else None, run(plugin, arguments.timeout)) for _ in range(arguments.repeats)]
    theirs, ours = median([pair[0] for pair in pairs]), median([pair[1] for pair in pairs])
    ratio = f"{theirs.seconds / ours.seconds:.2f}" if theirs and ours else ""
    grid = " × ".join(re.findall(r"(?:_grid_\w |_faces |,)(\d+)", case.grid))
    return [f"`{case.name}`", grid, best, *describe(theirs), *describe(ours), ratio]


def main() -> None:
    parser = create_parser(__doc__)
    parser.add_argument("names", nargs="*", help="run only the cases whose names hold one of these")
    parser.add_argument("--examples", type=Path, help="the src directory of PETSc's examples; by default the installed one")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    arguments = parser.parse_args()
    examples = arguments.examples or Path(*pkg_config("--variable=prefix", "PETSc"), "share/petsc/examples/src")
    print_head("Program", "Grid", "Baseline's setting", "Seconds", "Steps", "specfas: seconds", "Iterations", "Speed-up")
    with tempfile.TemporaryDirectory() as directory:
        for case in CASES:
            if not arguments.names or any(name in case.name for name in arguments.names):
                print_row(measure(case, compile_program(case, examples, Path(directory)), arguments))


if __name__ == "__main__":
    main()
