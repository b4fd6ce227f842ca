#!/usr/bin/env python3
"""Counts fine linearizations on rain over twelve soil classes, for specfas and for Newton with BoomerAMG.

The van Genuchten parameters are those of Carsel and Parrish (1988), Water Resources Research 24, 755-769.
"""
import statistics
from typing import NamedTuple

from harness import BASELINE, SETTINGS, Runner, create_parser, print_head, print_row


class Soil(NamedTuple):
    name: str
    alpha: float  # 1/m
    n: float
    conductivity: float  # m/day


SOILS = [Soil("sand", 14.5, 2.68, 7.128), Soil("loamy sand", 12.4, 2.28, 3.502), Soil("sandy loam", 7.5, 1.89, 1.061),
         Soil("loam", 3.6, 1.56, 0.2496), Soil("silt", 1.6, 1.37, 0.06), Soil("silt loam", 2.0, 1.41, 0.108),
         Soil("sandy clay loam", 5.9, 1.48, 0.3144), Soil("clay loam", 1.9, 1.31, 0.0624), Soil("silty clay loam", 1.0, 1.23, 0.0168),
         Soil("sandy clay", 2.7, 1.23, 0.0288), Soil("silty clay", 0.5, 1.09, 0.0048), Soil("clay", 0.8, 1.09, 0.048)]
# Rows of 5 cm cells, and rain as a share of the conductivity.
SECTIONS = {"shallow": (60, 0.1), "deep": (200, 0.1), "wet": (60, 0.9)}


def options(soil: Soil, section: str, air_entry: bool = True) -> str:
    """With n = 1.09, kappa = 0.9 needs a head that the pressure cannot resolve, so the wet clays get an air entry."""
    rows, rain = SECTIONS[section]
    return (f"-grid_cells 200,{rows} -grid_spacing 0.05,0.05 -gravity -face_average upwind -dirichlet_ymin 0 -perm {soil.conductivity} "
            f"-inflow_ymax {rain * soil.conductivity} -inflow_ymax_range 0,5 -kappa_type van_genuchten -kappa_alpha {soil.alpha} "
            f"-kappa_n {soil.n}" + (" -kappa_air_entry -0.02" if air_entry and section == "wet" and soil.n < 1.1 else ""))


def main() -> None:
    runner = Runner(create_parser(__doc__).parse_args())
    solvers = [("", 1), ("", 2), (BASELINE, 1), (f"{BASELINE} {SETTINGS['l2']}", 1)]
    counts = []
    print_head("specfas on 1 and 2 ranks; baseline with bt and l2", *SECTIONS)
    for soil in SOILS:
        row = []
        for section in SECTIONS:
            reports = [runner.solve(f"{options(soil, section)} {solver}", ranks) for solver, ranks in solvers]
            counts.append([report["fine_linearizations"] if report else 0 for report in reports])
            row.append("{}, {}; {}, {}".format(*(count or "–" for count in counts[-1])))
        print_row([soil.name, *row])
    print("\nCases solved:", *(sum(map(bool, column)) for column in zip(*counts)))
    for column, name in ((2, "bt"), (3, "l2")):
        both = [(case[0], case[column]) for case in counts if case[0] and case[column]]
        ours, theirs = (statistics.mean(side) for side in zip(*both))
        print(f"Where {name} converges too: {ours:.1f} against {theirs:.1f} on average")


if __name__ == "__main__":
    main()
