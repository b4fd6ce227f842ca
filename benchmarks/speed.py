#!/usr/bin/env python3
"""Times specfas and Newton with BoomerAMG in turn, on one rank and the same described problem. Run it on an idle machine."""
import json
import statistics
from pathlib import Path

from harness import BASELINE, SETTINGS, Report, Runner, create_parser, print_head, print_row, seconds
from problems import SETS

# Each takes one part of the default away, or adds one.
PARTS = {
    "one level": "-snes_specfas_levels 1",
    "BoomerAMG in place of the cycle": "-pc_hypre_type boomeramg",
    "newtonls with the cycle": "-snes_type newtonls -ksp_type fgmres -ksp_rtol 1e-2 -ksp_max_it 300 -pc_type specfas {search}",
    "no eigenvectors": "-pc_specfas_coarsening pairs",
    "eigenvectors on all small levels": "-snes_specfas_eig_threshold 0.1",
}

Reports = dict[str, Report | None]


def best_setting(runner: Runner, problem: str) -> str | None:
    """Tries each once, and stops a run that is already slower than the best."""
    best, least = None, runner.timeout
    for name, setting in SETTINGS.items():
        report = runner.solve(f"{problem} {BASELINE} {setting}", timeout=min(runner.timeout, least + 4))
        if report and seconds(report) < least:
            best, least = name, seconds(report)
    return best


def measure(solvers: dict[str, tuple[Runner, str]], problem: str, repeats: int) -> Reports:
    """Each solver's run of median time. One that fails is not run again."""
    runs: dict[str, list[Report | None]] = {name: [] for name in solvers}
    for _ in range(repeats):
        for name, (runner, options) in solvers.items():
            if all(runs[name]):
                runs[name].append(runner.solve(f"{problem} {options}"))
    return {name: sorted(filter(None, reports), key=seconds)[repeats // 2] if all(reports) else None for name, reports in runs.items()}


def describe(report: Report | None) -> str:
    return f"{seconds(report):.2f} ({report['fine_linearizations']}, {report['fine_linear_iterations']})" if report else "fails"


def ratio(reports: Reports, name: str) -> float | None:
    theirs, ours = reports.get(name), reports["default"]
    return seconds(theirs) / seconds(ours) if theirs and ours else None


def mean_ratio(results: dict[str, Reports], name: str) -> str:
    ratios = list(filter(None, (ratio(reports, name) for reports in results.values())))
    return f"{statistics.geometric_mean(ratios):.2f}" if ratios else ""


def main() -> None:
    parser = create_parser(__doc__)
    parser.add_argument("names", nargs="*", help="run only the cases whose names hold one of these")
    parser.add_argument("--set", choices=SETS, default="speed", help="the defaults were tuned on speed and field")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    parser.add_argument("--compare", action="store_true", help="also run with " + "; ".join(PARTS))
    parser.add_argument("--against", type=Path, help="also run the default of another build directory, such as an earlier release's")
    parser.add_argument("--save", type=Path, help="write the reports here, for plot_speed.py")
    arguments = parser.parse_args()
    runner = Runner(arguments)
    results: dict[str, Reports] = {}
    others = {"other build": (Runner(arguments, arguments.against), "")} if arguments.against else {}
    print_head("Seconds (fine linearizations, linear iterations)", "Cells", "Baseline's setting", "Baseline", "specfas", "Speed-up")
    for case, problem in SETS[arguments.set].items():
        if (arguments.names and not any(name in case for name in arguments.names)) or not runner.has_data(problem):
            continue
        best = best_setting(runner, problem)
        if arguments.compare:
            others |= {name: (runner, options.format(search=SETTINGS[(best or "bt")[:2]])) for name, options in PARTS.items()}
        baseline = {"baseline": (runner, f"{BASELINE} {SETTINGS[best]}")} if best else {}
        results[case] = reports = measure({**baseline, "default": (runner, ""), **others}, problem, arguments.repeats)
        ours, speed_up = reports["default"], ratio(reports, "baseline")
        print_row([case, f"{ours['cells']:,}" if ours else "", best or "", describe(reports.get("baseline")), describe(ours),
                   f"{speed_up:.1f}" if speed_up else ""])
    print_row(["geometric mean", "", "", "", "", f"**{mean_ratio(results, 'baseline')}**"])
    if others:
        print_head("Seconds (fine linearizations, linear iterations)", "default", *others)
        for case, reports in results.items():
            print_row([case, *(describe(reports[name]) for name in ("default", *others))])
        print_row(["time over the default's, geometric mean", "1", *(mean_ratio(results, name) for name in others)])
    if arguments.save:
        arguments.save.write_text(json.dumps(results, indent=1))


if __name__ == "__main__":
    main()
