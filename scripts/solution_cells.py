"""The cells of a VTU file from specfas-solve, as polygons in a plane."""
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Any, NamedTuple

import meshio
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Corner = tuple[float, float]

# The edges of each solid, by VTK's numbers of its corners.
EDGES = {"tetra": "01 12 20 03 13 23", "pyramid": "01 12 23 30 04 14 24 34", "wedge": "01 12 20 34 45 53 03 14 25",
         "hexahedron": "01 12 23 30 45 56 67 74 04 15 26 37"}


class Plane(NamedTuple):
    polygons: list[Array]
    fields: dict[str, Array]  # by polygon
    axes: str  # the names of the two coordinates
    place: str  # where a 3D model was cut
    is_vertical: bool  # gravity acts along the second coordinate

    @property
    def centers(self) -> Array:
        return np.array([polygon.mean(axis=0) for polygon in self.polygons])


def cut(corners: Array, kind: str, axis: int, position: float) -> Array:
    """The polygon in which a plane meets a convex solid."""
    ends = corners[[[int(corner) for corner in edge] for edge in EDGES[kind].split()]]
    ends = ends[(ends[:, 0, axis] <= position) != (ends[:, 1, axis] <= position)]
    along = (position - ends[:, 0, axis]) / (ends[:, 1, axis] - ends[:, 0, axis])
    points = np.delete(ends[:, 0] + along[:, None] * (ends[:, 1] - ends[:, 0]), axis, axis=1)
    offsets = points - points.mean(axis=0)
    return np.array(points[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))])


def choose_cut(points: Array, wanted: str | None) -> tuple[int, float]:
    """By default the vertical section through the middle, along the longer side."""
    low, high = points.min(axis=0), points.max(axis=0)
    name, _, value = (wanted or "xy"[int(high[0] - low[0] >= high[1] - low[1])]).partition("=")
    if name not in ("x", "y", "z"):
        raise ValueError(f"--slice {wanted}: expected x, y or z, or a place such as y=120")
    axis = "xyz".index(name)
    position = float(value) if value else (low[axis] + high[axis]) / 2
    if not low[axis] <= position <= high[axis]:
        raise ValueError(f"--slice {wanted}: {name} runs from {low[axis]:g} to {high[axis]:g}")
    return axis, min(position, float(np.nextafter(high[axis], low[axis])))


def read_plane(path: Path, wanted_cut: str | None) -> Plane:
    mesh = meshio.vtu.read(path)
    fields = {name: np.concatenate(blocks).reshape(sum(map(len, blocks)), -1).squeeze(axis=1) if blocks[0][0].size == 1
              else np.concatenate(blocks) for name, blocks in mesh.cell_data.items()}
    if "pressure" not in fields or "head" not in fields:
        raise ValueError("it is not a solution from specfas-solve")
    has_gravity = bool((fields["pressure"] != fields["head"]).any())
    if all(block.type not in EDGES for block in mesh.cells):
        if wanted_cut:
            raise ValueError("--slice needs a 3D model")
        return Plane([cell for block in mesh.cells for cell in mesh.points[block.data, :2]], fields, "xy", "", has_gravity)
    axis, position = choose_cut(mesh.points, wanted_cut)
    polygons, chosen = [], []
    for block in mesh.cells:
        corners = mesh.points[block.data]
        chosen.append((corners[:, :, axis].min(axis=1) <= position) & (position < corners[:, :, axis].max(axis=1)))
        polygons += [cut(cell, block.type, axis, position) for cell in corners[chosen[-1]]]
    if not polygons:
        raise ValueError(f"no active cell lies at {'xyz'[axis]} = {position:g}; give another --slice")
    return Plane(polygons, {name: values[np.concatenate(chosen)] for name, values in fields.items()}, "xyz".replace("xyz"[axis], ""),
                 f" at {'xyz'[axis]} = {position:g}", has_gravity and axis < 2)


def read_series(path: Path) -> list[tuple[float, Path]]:
    """The times and files of a PVD file."""
    frames = [(float(frame.attrib["timestep"]), path.parent / frame.attrib["file"]) for frame in ElementTree.parse(path).iter("DataSet")]
    if not frames:
        raise ValueError("it lists no files")
    return frames


def find_borders(polygons: list[Array], aggregates: Array) -> list[tuple[Corner, Corner]]:
    """The edges between aggregates. They are matched by position, since each rank writes its own copy of a shared vertex."""
    first_seen: dict[tuple[Corner, Corner], float] = {}
    borders = []
    for polygon, aggregate in zip(polygons, aggregates):
        corners = [(x, y) for x, y in polygon.astype(np.float32).tolist()]
        for start, end in zip(corners, corners[1:] + corners[:1]):
            edge = (min(start, end), max(start, end))
            if first_seen.setdefault(edge, aggregate) != aggregate:
                borders.append(edge)
    return borders
