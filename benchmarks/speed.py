#!/usr/bin/env python3
"""Times specfas and Newton with BoomerAMG in turn, on one rank and the same described problem. Run it on an idle machine."""
import json
import statistics
from pathlib import Path

from harness import BASELINE, SETTINGS, SPE10, Report, Runner, create_parser, egg, print_head, print_row, richards, seconds

PAPER = "-snes_specfas_variant paper -snes_specfas_levels 3"
# A case is its problem, and the settings that the paper gives for its kind.
RICHARDS = f"{PAPER} -snes_specfas_coarsening_factor 36 -snes_specfas_max_backtracks"
EGG = f"{PAPER} -snes_specfas_coarsening_factor 28,8 -snes_specfas_max_kappa_change 1.5"
SPE = f"{PAPER} -snes_specfas_coarsening_factor 256,8 -snes_specfas_max_kappa_change 5"
SETS = {
    "speed": {
        "loam, refined 8": (richards("loam", 8), f"{RICHARDS} 4"),
        "sand, refined 8": (richards("sand", 8), f"{RICHARDS} 10"),
        "Egg, refined 2": (egg(2), EGG),
        "Egg, refined 4": (egg(4), EGG),
        "SPE10": (SPE10, SPE),
    },
    "other": {
        "loam, refined 5": (richards("loam", 5), f"{RICHARDS} 4"),
        "sand, refined 11": (richards("sand", 11), f"{RICHARDS} 10"),
        "Egg 5, refined 3, α = 0.8": (f"{egg(3, 5)} -kappa_alpha 0.8", EGG),
        "Egg 63, refined 2, α = 3": (f"{egg(2, 63)} -kappa_alpha 3", EGG),
        "SPE10 layers 1 to 20, α = 0.4": (f"{SPE10} -grid_layers 1,20 -kappa_alpha 0.4", SPE),
        "SPE10 layers 56 to 85": (f"{SPE10} -grid_layers 56,85", SPE),
        "terrain, 156,056 tetrahedra": ("-dm_plex_filename @meshes/geoterrain_3d.msh -dm_refine 1 -kappa_type exp -kappa_alpha 1.6 "
                                        "-source 10 -dirichlet_SouthSurface 0", EGG),
    },
}
OTHER_SOLVERS = {
    "GAMG": "-snes_type newtonls -ksp_type gmres -ksp_pc_side right -ksp_rtol 1e-2 -ksp_max_it 300 -pc_type gamg {setting}",
    "paper variant": "{paper}",
    "one level": "-snes_specfas_levels 1",
    "no enrichment": "-snes_specfas_pressure_modes 1 -snes_specfas_flux_modes 1",
}
# These are several times slower than the rest, so that one run places them.
RUN_ONCE = ("GAMG", "paper variant")


def best_setting(runner: Runner, problem: str) -> str:
    """Tries each once, and stops a run that is already slower than the best."""
    best, least = "", runner.timeout
    for name, setting in SETTINGS.items():
        report = runner.solve(f"{problem} {BASELINE} {setting}", timeout=min(runner.timeout, least + 4))
        if report and seconds(report) < least:
            best, least = name, seconds(report)
    return best


def measure(runner: Runner, problem: str, paper: str, repeats: int, compare: bool) -> tuple[str, dict[str, Report | None]]:
    """The baseline's best setting, and each solver's run of median time."""
    best = best_setting(runner, problem)
    setting = SETTINGS.get(best, "")
    solvers = {"baseline": f"{BASELINE} {setting}", "default": ""}
    if compare:
        solvers |= {name: options.format(setting=setting, paper=paper) for name, options in OTHER_SOLVERS.items()}
    runs: dict[str, list[Report | None]] = {name: [] for name in solvers}
    for repeat in range(repeats):
        for name, options in solvers.items():
            if not repeat or name not in RUN_ONCE:
                runs[name].append(runner.solve(f"{problem} {options}"))
    converged = {name: sorted((report for report in reports if report), key=seconds) for name, reports in runs.items()}
    return best, {name: reports[len(reports) // 2] if len(reports) == len(runs[name]) else None for name, reports in converged.items()}


def describe(report: Report | None) -> str:
    return f"{seconds(report):.2f} ({report['fine_linearizations']}, {report['fine_linear_iterations']})" if report else "fails"


def main() -> None:
    parser = create_parser(__doc__)
    parser.add_argument("names", nargs="*", help="run only the cases whose names hold one of these")
    parser.add_argument("--set", choices=SETS, default="speed", help="the cases that the defaults were tuned on, or others")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    parser.add_argument("--compare", action="store_true", help="also run " + ", ".join(OTHER_SOLVERS))
    parser.add_argument("--save", type=Path, help="write the reports here, for plot_speed.py")
    arguments = parser.parse_args()
    runner = Runner(arguments)
    results, ratios = {}, []
    print_head("Case", "Cells", "Baseline's setting", "Its set-up", "Its solve", "specfas set-up", "specfas solve",
               "Speed-up", "Without set-up")
    for case, (problem, paper) in SETS[arguments.set].items():
        if (arguments.names and not any(name in case for name in arguments.names)) or not runner.has_data(problem):
            continue
        best, results[case] = measure(runner, problem, paper, arguments.repeats, arguments.compare)
        theirs, ours = results[case]["baseline"], results[case]["default"]
        if not theirs or not ours:
            print_row([case, "", best, "", describe(theirs), "", describe(ours), "", ""])
            continue
        ratios.append((seconds(theirs) / seconds(ours), theirs["solve_seconds"] / ours["solve_seconds"]))
        times = [report[key] for report in (theirs, ours) for key in ("setup_seconds", "solve_seconds")]
        print_row([case, f"{ours['cells']:,}", best, *(f"{value:.2f}" for value in (*times, *ratios[-1]))])
    print_row(["geometric mean", *[""] * 6, *(f"**{statistics.geometric_mean(column):.2f}**" for column in zip(*ratios))])
    if arguments.compare:
        print_head("Seconds (fine linearizations, linear iterations)", "baseline", "default", *OTHER_SOLVERS)
        for case, reports in results.items():
            print_row([case, *map(describe, reports.values())])
    if arguments.save:
        arguments.save.write_text(json.dumps(results, indent=1))


if __name__ == "__main__":
    main()
