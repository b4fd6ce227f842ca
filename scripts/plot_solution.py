#!/usr/bin/env python3
"""Draws a field of a 2D VTU file from specfas-solve, and below it the solver's aggregates. Use ParaView in 3D."""
import argparse
import sys
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

Array = NDArray[Any]
Corner = tuple[float, float]


def read_cells(path: Path) -> tuple[list[Array], dict[str, Array]]:
    """The corners of each cell, and the fields; a vector is reduced to its length."""
    mesh = meshio.vtu.read(path)
    if any(block.type not in ("triangle", "quad") for block in mesh.cells):
        raise ValueError("it is not 2D")
    fields = {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}
    return ([mesh.points[cell, :2] for block in mesh.cells for cell in block.data],
            {name: np.linalg.norm(values, axis=1) if values.size > len(values) else values.ravel() for name, values in fields.items()})


def find_borders(polygons: list[Array], aggregates: Array) -> list[tuple[Corner, Corner]]:
    """The edges between aggregates. They are matched by position, since each rank writes its own copy of a shared vertex."""
    first_seen: dict[tuple[Corner, Corner], float] = {}
    borders = []
    for polygon, aggregate in zip(polygons, aggregates):
        corners = [(x, y) for x, y in polygon.tolist()]
        for start, end in zip(corners, corners[1:] + corners[:1]):
            edge = (min(start, end), max(start, end))
            if first_seen.setdefault(edge, aggregate) != aggregate:
                borders.append(edge)
    return borders


def draw(polygons: list[Array], fields: dict[str, Array], field: str) -> Figure:
    levels = [values for name, values in fields.items() if name.startswith("aggregates_")]
    corners = np.concatenate(polygons)
    width, height = np.ptp(corners, axis=0)
    rows = 2 if levels else 1
    figure = Figure(figsize=(9, rows * (0.55 + 7.4 * min(height / width, 0.7))), layout="constrained")
    panels = figure.subplots(rows, 1, squeeze=False, sharex=True)[:, 0]
    cells = PolyCollection(polygons, array=fields[field], antialiased=False, linewidth=0)
    panels[0].add_collection(cells)
    panels[0].set_title(field, loc="left")
    figure.colorbar(cells, ax=panels[0], aspect=10, pad=0.015)
    if levels:
        panels[1].add_collection(PolyCollection(polygons, array=levels[-1] % 12, cmap="Set3", antialiased=False, linewidth=0))
        for level, aggregates in enumerate(levels):
            panels[1].add_collection(LineCollection(find_borders(polygons, aggregates), color="0.2", linewidth=0.4 + 1.1 * level))
        panels[1].set_title("aggregates: " + ", ".join(f"{len(set(values) - {-1})} on level {level}"
                                                       for level, values in enumerate(levels, 1)), loc="left")
    for panel in panels:
        panel.set(xlim=(corners[:, 0].min(), corners[:, 0].max()), ylim=(corners[:, 1].min(), corners[:, 1].max()), aspect="equal")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solution", type=Path)
    parser.add_argument("picture", type=Path, help="in any format that Matplotlib writes")
    parser.add_argument("--field", default="head", choices=["pressure", "head", "kappa", "K0", "velocity"])
    arguments = parser.parse_args()
    try:
        draw(*read_cells(arguments.solution), arguments.field).savefig(arguments.picture, dpi=100)
    except (OSError, ValueError, meshio.ReadError) as error:
        sys.exit(f"cannot draw {arguments.solution}: {error}")


if __name__ == "__main__":
    main()
