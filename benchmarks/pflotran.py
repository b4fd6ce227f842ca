#!/usr/bin/env python3
"""Times an unaltered PFLOTRAN on RICHARDS decks: with its default solver, with Newton and BoomerAMG, and with specfas.

A time is PFLOTRAN's own wall clock for the whole run. The last column compares the final pressures with the baseline's, which says
something only where both take the same time steps.
"""
import argparse
import array
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from harness import ENVIRONMENT, SOURCE, create_parser, print_head, print_row

SPECFAS = ("-flow_pc_type specfas -flow_snes_linesearch_type specfas -flow_ksp_type fgmres -flow_ksp_rtol 1e-3 -flow_ksp_max_it 30 "
           "-flow_ksp_converged_maxits")


class Run(NamedTuple):
    seconds: float
    residuals: int
    jacobians: int
    steps: int


def baseline() -> list[str]:
    """The linear solver of newton-amg.options, under the host's own tolerances."""
    lines = (SOURCE / "benchmarks" / "newton-amg.options").read_text().splitlines()
    linear = [word for line in lines if line.startswith(("-ksp_", "-pc_")) for word in f"-flow_{line[1:]}".split()]
    return [*linear, "-flow_snes_linesearch_type", "bt"]


def run(arguments: argparse.Namespace, deck: Path, options: list[str]) -> Run | None:
    launcher = ["mpiexec", "-n", str(arguments.ranks)] if arguments.ranks > 1 else []
    command = ["timeout", str(arguments.timeout), *launcher, arguments.program.resolve(), "-pflotranin", deck.name, "-log_view", *options]
    result = subprocess.run(command, cwd=deck.parent, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
                            env={**os.environ, **ENVIRONMENT})
    clock = re.search(r"Wall Clock Time: +(\S+)", result.stdout)
    if result.returncode or not clock or re.search("ERROR|[Ss]topping|[Ff]ailed", result.stdout):
        return None
    counts = [re.search(rf"^SNES{event} +(\d+)", result.stdout, re.MULTILINE) for event in ("FunctionEval", "JacobianEval", "Solve")]
    return Run(float(clock[1]), *(int(count[1]) if count else 0 for count in counts))


def final_pressures(arguments: argparse.Namespace, deck: Path, options: list[str]) -> list[float]:
    """PETSc writes a vector as two integers, and big-endian doubles."""
    path, values = deck.parent / "solution", array.array("d")
    run(arguments, deck, [*options, "-flow_snes_view_solution", f"binary:{path}"])
    values.frombytes(path.read_bytes()[8:])
    if sys.byteorder == "little":
        values.byteswap()
    return list(values)


def measure(arguments: argparse.Namespace, deck: Path) -> float | None:
    """Prints a deck's row, and returns the speed-up over the faster of the other two."""
    library = str(arguments.build.resolve() / "lib" / "libspecfas.so")
    solvers: list[list[str]] = [[], baseline(), ["-dll_append", library, *SPECFAS.split()]]
    runs: list[list[Run | None]] = [[] for _ in solvers]
    for _ in range(arguments.repeats):
        for options, earlier in zip(solvers, runs):
            if all(earlier):
                earlier.append(run(arguments, deck, options))
    default, theirs, ours = (statistics.median_low(filter(None, each)) if all(each) else None for each in runs)
    rival = min(filter(None, (default, theirs)), default=None)
    ratio = rival.seconds / ours.seconds if rival and ours else None
    difference = ""
    if theirs and ours and theirs.steps == ours.steps:
        difference = f"{max(abs(a - b) for a, b in zip(*(final_pressures(arguments, deck, options) for options in solvers[1:]))):.1g}"
    print_row([f"`{deck.stem}`", *(f"{one.seconds:.2f} ({one.residuals}, {one.jacobians})" if one else "fails"
                                   for one in (default, theirs, ours)), f"{ratio:.2f}" if ratio else "", difference])
    return ratio


def main() -> None:
    parser = create_parser(__doc__)
    parser.add_argument("program", type=Path, help="PFLOTRAN, built with the same PETSc as specfas")
    parser.add_argument("decks", nargs="+", type=Path, help="input files that include no others")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    arguments = parser.parse_args()
    print_head("Seconds (residuals, Jacobians)", "PFLOTRAN's default", "Baseline", "specfas", "Speed-up", "Difference, Pa")
    with tempfile.TemporaryDirectory() as directory:
        ratios = [measure(arguments, Path(shutil.copyfile(deck, Path(directory) / deck.name))) for deck in arguments.decks]
    if any(ratios):
        print_row(["geometric mean", "", "", "", f"**{statistics.geometric_mean(filter(None, ratios)):.2f}**", ""])


if __name__ == "__main__":
    main()
