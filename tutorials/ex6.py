"""Solves a petsc4py program's own residual with specfas, loaded as a plugin.

    python3 tutorials/ex6.py -dll_append $PWD/build/lib/libspecfas.so -snes_type specfas -snes_monitor

The problem is -div(K0 exp(alpha p) grad p) = 1 on the unit square, with p = 0 around it and layers of two values of K0. Nothing
below names specfas, so -snes_type newtonls solves it too. -alpha, -da_grid_x and -da_grid_y change it.
"""
import sys
from typing import Any

import numpy as np
import petsc4py

petsc4py.init(sys.argv)  # PETSc loads the plugin here, as it reads -dll_append.
from petsc4py import PETSc  # noqa: E402


def residual(snes: Any, x: Any, f: Any, alpha: float) -> None:
    """Sets f to each cell's outflow less its source."""
    grid = snes.getDM()
    nx, ny = grid.getSizes()
    (x0, x1), (y0, y1) = grid.getRanges()
    ghosted = grid.createLocalVec()
    grid.globalToLocal(x, ghosted)
    # This rank's cells and a frame of one more, which stays zero outside the square.
    p = ghosted.array_r.reshape(y1 - y0 + 2, x1 - x0 + 2)
    y = (np.arange(y0 - 1, y1 + 1) + 0.5) / ny
    conductivity = np.where(np.sin(6 * np.pi * y) > 0, 1.0, 0.01)[:, np.newaxis] * np.exp(alpha * p)

    def flux(a: Any, b: Any, area_by_distance: float) -> Any:
        return area_by_distance * 2 / (1 / conductivity[a] + 1 / conductivity[b]) * (p[a] - p[b])

    eastward = flux(np.s_[1:-1, :-1], np.s_[1:-1, 1:], nx / ny)
    northward = flux(np.s_[:-1, 1:-1], np.s_[1:, 1:-1], ny / nx)
    f.array[:] = (np.diff(eastward, axis=1) + np.diff(northward, axis=0) - 1 / (nx * ny)).ravel()


def main() -> None:
    alpha = PETSc.Options().getReal("alpha", 2.0)
    grid = PETSc.DMDA().create(sizes=(96, 96), boundary_type=("ghosted", "ghosted"), stencil_type="star", stencil_width=1, setup=False)
    grid.setFromOptions()
    grid.setUp()

    # With no Jacobian given, PETSc finds it by coloring the grid.
    snes = PETSc.SNES().create()
    snes.setDM(grid)
    snes.setFunction(residual, grid.createGlobalVec(), args=(alpha,))
    snes.setFromOptions()
    pressure = grid.createGlobalVec()
    snes.solve(None, pressure)

    if snes.getConvergedReason() <= 0:
        sys.exit(f"The solve failed with reason {snes.getConvergedReason()}")
    PETSc.Sys.Print(f"{snes.getType()}: {snes.getIterationNumber()} iterations, largest pressure {pressure.max()[1]:.8f}")


if __name__ == "__main__":
    main()
