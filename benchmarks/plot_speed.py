#!/usr/bin/env python3
"""Draws what speed.py --compare --save wrote: each solver's time, relative to the baseline's."""
import argparse
import json
import sys
from pathlib import Path

from harness import SOURCE, seconds

sys.path.append(str(SOURCE / "scripts"))

from plotting import require  # noqa: E402

require("matplotlib")

import matplotlib.pyplot as plt  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    results = json.loads(arguments.results.read_text())
    solvers = [name for name in next(iter(results.values())) if name != "baseline"]
    figure, axes = plt.subplots(figsize=(10, 4), layout="constrained")
    width = 0.8 / len(solvers)
    for column, solver in enumerate(solvers):
        ratios = [seconds(case["baseline"]) / seconds(case[solver]) if case[solver] and case.get("baseline") else 0
                  for case in results.values()]
        bars = axes.bar([row + (column + 0.5) * width - 0.4 for row in range(len(results))], ratios, width, label=solver)
        axes.bar_label(bars, [f"{ratio:.1f}" if ratio else "fails" for ratio in ratios], fontsize=8)
    axes.axhline(1, color="black", linewidth=0.8)
    axes.set_xticks(range(len(results)), list(results))
    axes.set_ylabel("speed-up over the baseline, with set-up")
    axes.margins(y=0.3)
    axes.legend(ncols=3, loc="upper center", frameon=False)
    figure.savefig(arguments.picture, dpi=90)


if __name__ == "__main__":
    main()
