#!/usr/bin/env python3
"""Draws a solution from specfas-solve: a map, a vertical section, a column or a slice of a 3D model. Of a run in time, given as its
PVD file, it draws the last state and the water table at several times, or a column's profiles."""
import argparse
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from plotting import require

require("numpy", "meshio", "matplotlib")

import meshio  # noqa: E402
import numpy as np  # noqa: E402
from matplotlib import colormaps  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.collections import LineCollection, PolyCollection  # noqa: E402
from matplotlib.colors import LogNorm  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

from solution_cells import Array, Plane, find_borders, read_plane, read_series  # noqa: E402

# Each field's name and unit, in the model's length and time, and whether it is drawn on a logarithmic scale.
FIELDS = {"pressure": ("p", "{L}", False), "head": ("pressure head h", "{L}", False), "kappa": ("κ", "–", True),
          "K0": ("K0 along x", "{L}/{T}", True), "velocity": ("Darcy flux", "{L}/{T}", True)}
MOST_TIMES = 6
MOST_OUTLINES = 1000  # more aggregates than this would be all outline

Frames = list[tuple[str, Plane]]


def values_of(plane: Plane, field: str) -> Array:
    values = plane.fields[field]
    return np.array(np.linalg.norm(values, axis=1) if field == "velocity" else values[:, 0] if field == "K0" else values)


def is_logarithmic(field: str, values: Array) -> bool:
    return FIELDS[field][2] and bool((values > 0).any())


def find_column(plane: Plane) -> int | None:
    """The coordinate along which the cells lie, if they are one row."""
    spread = np.ptp(plane.centers, axis=0) > 1e-9 * np.ptp(plane.polygons[0], axis=0)
    return None if spread.all() else int(spread[1])


def color_times(frames: Frames) -> Array:
    return np.array(colormaps["YlOrRd"](np.linspace(0.3, 1, len(frames))) if len(frames) > 1 else [(0.8, 0.1, 0.1, 1)])


def draw_profiles(frames: Frames, field: str, along: int, title: str, length: str) -> Figure:
    figure = Figure(figsize=(5, 6) if along else (8, 4), layout="constrained")
    axes = figure.subplots()
    for (time, plane), color in zip(frames, color_times(frames)):
        order = np.argsort(plane.centers[:, along])
        curve = plane.centers[order, along], values_of(plane, field)[order]
        axes.plot(*(curve[::-1] if along else curve), color=color, label=time)
    plane = frames[-1][1]
    labels = f"{plane.axes[along]} [{length}]", title
    axes.set(xlabel=labels[along], ylabel=labels[1 - along])
    if is_logarithmic(field, values_of(plane, field)):
        axes.set(**{"yx"[along] + "scale": "log"})
    if len(frames) > 1:
        axes.legend()
    return figure


def draw_water_tables(axes: Axes, frames: Frames) -> None:
    """The line h = 0, between the cells' centers."""
    for (time, plane), color in zip(frames, color_times(frames)):
        head = plane.fields["head"]
        if head.min() < 0 < head.max():
            axes.tricontour(*plane.centers.T, head, levels=[0], colors=[color], linewidths=1.6)
            axes.plot([], [], color=color, label=time or "water table")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(title="water table at" if len(frames) > 1 else None, fontsize="small", ncols=MOST_TIMES, frameon=False,
                    loc="lower right", bbox_to_anchor=(1, 1 + 0.1 * (len(frames) > 1)), borderpad=0, borderaxespad=0.3)


def draw_aggregates(axes: Axes, plane: Plane) -> None:
    """The coarsest level in colors, and the outlines of the two finest that can be told apart."""
    levels = [(name.split("_")[1], values) for name, values in plane.fields.items() if name.startswith("aggregates_")]
    shown = [level for level in levels if len(set(level[1])) <= MOST_OUTLINES][:2] or levels[-1:]
    axes.add_collection(PolyCollection(plane.polygons, array=shown[-1][1] % 12, cmap="Set3", antialiased=False, linewidth=0))
    for place, (level, aggregates) in enumerate(shown):
        axes.add_collection(LineCollection(find_borders(plane.polygons, aggregates), color="0.2", linewidth=0.3 + 0.9 * place,
                                           label=f"level {level}: {len(set(aggregates) - {-1})}"))
    axes.legend(title="aggregates", fontsize="small", loc="upper right")


def draw_plane(frames: Frames, field: str, title: str, length: str) -> Figure:
    time, plane = frames[-1]
    corners, values = np.concatenate(plane.polygons), values_of(plane, field)
    width, height = np.ptp(corners, axis=0)
    shape = min(max(height / width, 0.25), 1.2)  # a thin section is stretched
    rows = 2 if any(name.startswith("aggregates_") for name in plane.fields) else 1
    figure = Figure(figsize=(9, 0.5 + 0.5 * (len(frames) > 1) + rows * (0.4 + 7.2 * min(shape, 0.7))), layout="constrained")
    panels = figure.subplots(rows, 1, squeeze=False, sharex=True)[:, 0]
    cells = PolyCollection(plane.polygons, array=values, norm=LogNorm() if is_logarithmic(field, values) else None, antialiased=False,
                           linewidth=0, cmap="GnBu" if field == "head" else "viridis")
    panels[0].add_collection(cells)
    stretch = shape * width / height
    notes = [f"{title}{plane.place}", time, f"{plane.axes[1]} stretched {stretch:.2g} times" if abs(stretch - 1) > 0.01 else ""]
    panels[0].set_title(", ".join(filter(None, notes)), loc="left")
    figure.colorbar(cells, ax=panels[0], aspect=12, pad=0.015, label=title)
    if plane.is_vertical:
        draw_water_tables(panels[0], frames)
    if rows > 1:
        draw_aggregates(panels[1], plane)
    for panel in panels:
        panel.set(xlim=(corners[:, 0].min(), corners[:, 0].max()), ylim=(corners[:, 1].min(), corners[:, 1].max()), aspect=stretch,
                  facecolor="0.85", ylabel=f"{plane.axes[1]} [{length}]")
    panels[-1].set_xlabel(f"{plane.axes[0]} [{length}]")
    return figure


def read_frames(arguments: argparse.Namespace) -> Frames:
    if arguments.solution.suffix.lower() != ".pvd":
        return [("", read_plane(arguments.solution, arguments.slice))]
    series = read_series(arguments.solution)
    chosen = [series[frame] for frame in sorted({round(place) for place in np.linspace(0, len(series) - 1, MOST_TIMES)})]
    return [(f"t = {time:.4g} {arguments.time}", read_plane(path, arguments.slice)) for time, path in chosen]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solution", type=Path, help="a VTU file, or the PVD file of a run in time")
    parser.add_argument("picture", type=Path, help="in any format that Matplotlib writes")
    parser.add_argument("--field", default="head", choices=FIELDS)
    parser.add_argument("--slice", help="where to cut a 3D model, such as y=120 or z; by default a vertical section through the middle")
    parser.add_argument("--length", default="L", help="the model's unit of length, for the labels")
    parser.add_argument("--time", default="T", help="its unit of time")
    arguments = parser.parse_args()
    name, unit, _ = FIELDS[arguments.field]
    title = f"{name} [{unit.format(L=arguments.length, T=arguments.time)}]"
    try:
        frames = read_frames(arguments)
        along = find_column(frames[-1][1])
        figure = (draw_plane(frames, arguments.field, title, arguments.length) if along is None
                  else draw_profiles(frames, arguments.field, along, title, arguments.length))
        figure.savefig(arguments.picture, dpi=100)
    except (OSError, ValueError, KeyError, meshio.ReadError, ElementTree.ParseError) as error:
        sys.exit(f"cannot draw {arguments.solution}: {error or 'it is not a VTU file'}")


if __name__ == "__main__":
    main()
