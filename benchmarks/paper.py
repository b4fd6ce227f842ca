#!/usr/bin/env python3
"""Counts the iterations of the paper variant, beside those that Lee, Hamon, Castelletto, Vassilevski and White (2020) give.

A star marks a last V-cycle that ended after its first smoothing step.
"""
import re
from typing import NamedTuple

from harness import SPE10, Runner, create_parser, egg, print_head, print_row, richards

ONE = "-snes_specfas_levels 1"
PICARD = "-snes_specfas_linearization picard"
CASCADIC = "-snes_specfas_cycle cascadic"
# On SPE10, BoomerAMG's point smoother does not solve the coarse systems that further flux modes make.
FLUX_MODES = "-snes_specfas_flux_modes 3 " + " ".join(f"-specfas_levels_{level}_pc_hypre_boomeramg_smooth_{setting}"
                                                      for level in (1, 2) for setting in ("type Euclid", "num_levels 1"))


class Table(NamedTuple):
    problem: str
    columns: dict[str, str]
    rows: dict[str, tuple[str, str]]  # options, and the published counts


def pressure_modes(count: int) -> str:
    return f"-snes_specfas_pressure_modes {count}"


def alphas(*values: float) -> dict[str, str]:
    return {f"α = {value}": f"-kappa_alpha {value}" for value in values}


SIZES = {"25,600 cells": "-grid_refine 2", "102,400 cells": "-grid_refine 4"}
RICHARDS = "-snes_specfas_levels 3 -snes_specfas_coarsening_factor 36"
# Ten times the source that the paper states, fitted to its Newton row. With the stated one, every count is about half the paper's.
EGG_SETTINGS = (f"{egg(2)} -source 0.25 -source_growth 432,480 "
                "-snes_specfas_levels 4 -snes_specfas_coarsening_factor 28,8 -snes_specfas_max_kappa_change 1.5")
SPE10_SETTINGS = f"{SPE10} -snes_specfas_levels 3 -snes_specfas_coarsening_factor 256,8 -snes_specfas_max_kappa_change 5 -snes_max_it 45"
TABLES = {
    "loam": Table(f"{richards('loam', 1)} {RICHARDS}", SIZES, {
        "Picard": (f"{ONE} {PICARD}", "121 123"), "FAS-Picard, m_A = 1": (PICARD, "33 27"),
        "FAS-Picard, m_A = 13": (f"{PICARD} {pressure_modes(13)}", "24 18"), "Newton": (ONE, "10 10"),
        "FAS-Newton, m_A = 1": ("", "4* 4*"), "FAS-Newton, m_A = 13": (pressure_modes(13), "3 2")}),
    "sand": Table(f"{richards('sand', 1)} {RICHARDS} -snes_specfas_max_backtracks 10 -snes_max_it 40", SIZES, {
        "Newton": (ONE, "17 22"), "FAS-Newton, m_A = 1": ("", "7 7*"), "FAS-Newton, m_A = 13": (pressure_modes(13), "6 4*")}),
    "Egg": Table(EGG_SETTINGS, alphas(0.1, 0.2, 0.4, 0.8, 1.6), {
        "Picard": (f"{ONE} {PICARD}", "14 17 20 26 33"), "FAS-Picard, m_A = 1": (PICARD, "5 5 7* 9 13*"),
        "FAS-Picard, m_A = 7": (f"{PICARD} {pressure_modes(7)}", "4* 4 5 6 7"), "Newton": (ONE, "6 8 9 11 13"),
        "FAS-Newton, m_A = 1": ("", "2 3* 3* 4* 4*"), "FAS-Newton, m_A = 7": (pressure_modes(7), "2 2 2 3* 3")}),
    "SPE10": Table(SPE10_SETTINGS, alphas(0.1, 1.6), {
        "Newton": (ONE, "20 41"), "FAS-Newton, m_f = 1": ("", "4* 5"), "FAS-Newton, m_f = 3": (FLUX_MODES, "3 5"),
        "cascadic, m_f = 1": (CASCADIC, "14/5/5 26/6/6"),
        "cascadic, m_f = 3": (f"{CASCADIC} {FLUX_MODES}", "12/5/6 24/5/6")}),
}


def count(runner: Runner, options: str) -> str:
    """For the cascadic cycle, the steps on each level from the coarsest."""
    report, output = runner.run(f"-snes_specfas_variant paper -snes_specfas_monitor {options}")
    if not report:
        return "fails"
    if CASCADIC in options:
        steps = [re.findall(rf"level {level}: .*linearizations (\d+)", output) for level in range(report["levels"])]
        return "/".join(str(sum(map(int, level))) for level in reversed(steps))
    return f"{report['iterations']}" + ("\\*" if report["levels"] > 1 and report["fine_linearizations"] % 2 else "")


def main() -> None:
    parser = create_parser(__doc__)
    parser.add_argument("tables", nargs="*", help="some of " + ", ".join(TABLES))
    parser.add_argument("--options", default="", help='more options for every run, such as "-grid_layers 1,20"')
    arguments = parser.parse_args()
    runner = Runner(arguments)
    for name, table in TABLES.items():
        if (arguments.tables and name not in arguments.tables) or not runner.has_data(table.problem):
            continue
        print_head(f"{name}: ours (the paper's)", *table.columns)
        for title, (solver, published) in table.rows.items():
            ours = [count(runner, f"{table.problem} {column} {solver} {arguments.options}") for column in table.columns.values()]
            print_row([title, *(f"{one} ({theirs})" for one, theirs in zip(ours, published.replace("*", "\\*").split()))])


if __name__ == "__main__":
    main()
