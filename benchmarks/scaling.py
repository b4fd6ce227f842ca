#!/usr/bin/env python3
"""How the default solver's cost grows with the size, the nonlinearity and the number of ranks. Run it on an idle machine."""
from harness import SPE10, Report, Runner, create_parser, egg, print_head, print_row, richards, seconds
from problems import SETS


def in_turn(runner: Runner, runs: list[tuple[str, int]], repeats: int) -> list[Report]:
    """The run of median time for each of the options and numbers of ranks."""
    rounds = [[runner.solve(options, ranks) for options, ranks in runs] for _ in range(repeats)]
    if not all(map(all, rounds)):
        raise SystemExit(f"A solve failed among {runs}")
    return [sorted(filter(None, reports), key=seconds)[repeats // 2] for reports in zip(*rounds)]


def counts(report: Report | None) -> str:
    return f"{report['fine_linearizations']}, {report['fine_linear_iterations']}" if report else "fails"


def main() -> None:
    parser = create_parser(__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of")
    arguments = parser.parse_args()
    runner = Runner(arguments)
    print_head("Microseconds a cell", "102,400 cells", "409,600", "1,638,400", "Growth")
    for soil in ("loam", "sand"):
        reports = in_turn(runner, [(richards(soil, refine), 1) for refine in (4, 8, 16)], arguments.repeats)
        costs = [1e6 * seconds(report) / report["cells"] for report in reports]
        print_row([soil, *(f"{value:.2f}" for value in (*costs, costs[-1] / costs[0]))])
    if not runner.has_data(f"{egg(1)} {SPE10} {SETS['field']['section, sand']}"):
        return
    print_head("Egg, refined 4", "Seconds", "Bytes a cell at the peak")
    for report in in_turn(runner, [(egg(4), 1), (egg(4), 2)], arguments.repeats):
        print_row([f"ranks: {report['ranks']}", f"{seconds(report):.2f}", report["peak_memory_bytes"] // report["cells"]])
    alphas, rank_counts = (0.1, 0.4, 1.6), (1, 2, 4, 8, 16, 32)
    print_head("Linearizations, linear iterations", *(f"α = {alpha}" for alpha in alphas))
    for name, problem in (("Egg, refined 2", egg(2)), ("SPE10", SPE10)):
        print_row([name, *(counts(runner.solve(f"{problem} -kappa_alpha {alpha}")) for alpha in alphas)])
    print_head("The same, by ranks", *map(str, rank_counts))
    for name, problem in (("loam, refined 4", richards("loam", 4)), ("section, sand", SETS["field"]["section, sand"]),
                          ("Egg, refined 2", egg(2)), ("SPE10 layers 26 to 45", f"{SPE10} -grid_layers 26,45")):
        print_row([name, *(counts(runner.solve(problem, ranks)) for ranks in rank_counts)])


if __name__ == "__main__":
    main()
