#!/usr/bin/env python3
"""Plots the report of a sweep of specfas-solve: one panel a key, and one curve for each combination of the other swept options."""
import argparse
import json
import math
import sys
from pathlib import Path
from typing import Any

from plotting import require

require("matplotlib")

from matplotlib.figure import Figure  # noqa: E402

Point = dict[str, Any]


def read_points(path: Path) -> list[Point]:
    points = [json.loads(line) for line in path.read_bytes().splitlines() if line.strip()]
    if not points or not all(isinstance(point, dict) and "options" in point for point in points):
        raise ValueError("it is not the report of a sweep")
    return points


def group_curves(points: list[Point], x: str) -> dict[str, list[Point]]:
    curves: dict[str, list[Point]] = {}
    for point in points:
        label = ", ".join(f"{name}={value}" for name, value in point["options"].items() if name != x)
        curves.setdefault(label, []).append(point)
    return curves


def place_values(values: list[str]) -> dict[str, float]:
    """Numbers stand at their own place on the axis, and anything else in the order of the sweep."""
    try:
        return {value: float(value) for value in values}
    except ValueError:
        return {value: place for place, value in enumerate(dict.fromkeys(values))}


def plot(points: list[Point], x: str, keys: list[str]) -> Figure:
    places = place_values([point["options"][x] for point in points])
    figure = Figure(figsize=(4.5 * len(keys), 4), layout="constrained")
    for axes, key in zip(figure.subplots(1, len(keys), squeeze=False)[0], keys):
        for label, curve in group_curves(points, x).items():
            curve.sort(key=lambda point: places[point["options"][x]])
            axes.plot([places[point["options"][x]] for point in curve], [point[key] if point["converged"] else math.nan for point in curve],
                      marker="o", label=label.replace("$", r"\$"))
        if 0 < 8 * min(places.values()) <= max(places.values()):
            axes.set_xscale("log")
        axes.set_xticks(list(places.values()), [value.replace("$", r"\$") for value in places])
        axes.minorticks_off()
        axes.set(xlabel=x, ylabel=key, ylim=(min(0, axes.get_ylim()[0]), 1.05 * axes.get_ylim()[1]))
    if len(points[0]["options"]) > 1:
        figure.axes[0].legend(fontsize="small")
    failed = sum(not point["converged"] for point in points)
    if failed:
        figure.suptitle(f"{failed} of {len(points)} points failed and are left out")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("picture", type=Path, help="in any format that Matplotlib writes")
    parser.add_argument("--x", help="a swept option; the last by default")
    parser.add_argument("--y", nargs="+", default=["fine_linearizations", "solve_seconds"], help="keys of the report")
    arguments = parser.parse_args()
    try:
        points = read_points(arguments.report)
        swept = list(points[0]["options"])
        for name, known in [(arguments.x or swept[-1], swept), *((key, list(points[0])) for key in arguments.y)]:
            if name not in known:
                raise ValueError(f"it has no {name}, but {', '.join(known)}")
        plot(points, arguments.x or swept[-1], arguments.y).savefig(arguments.picture, dpi=120)
    except (OSError, ValueError) as error:
        sys.exit(f"cannot plot {arguments.report}: {error}")


if __name__ == "__main__":
    main()
