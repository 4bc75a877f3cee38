"""A field as the cells of a raster: a grid's own where they are even, and otherwise resampled."""

import math
from dataclasses import dataclass

import numpy as np

from pyplume.errors import InputError
from pyplume.gis.sampling import Patch, sample
from pyplume.limits import MOST_RASTER_CELLS
from pyplume.results.reader import Array
from pyplume.shapes import SiteMap

_USUAL_SIDE = 1000  # cells, at most, along a raster whose cell size is not given


@dataclass(frozen=True)
class Raster:
    """Cells in rows, the southernmost first."""

    values: Array
    west: float  # outer edges, in the units of `crs`
    south: float
    width: float  # of a cell
    height: float
    crs: str | None


def even_raster(x: Array, y: Array, values: Array, site: SiteMap) -> Raster:
    """Return cells that are centred on evenly spaced columns `x` and rows `y`."""
    width, height = (float(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (x, y))
    west, south = x[0] - width / 2 + site.easting, y[0] - height / 2 + site.northing
    return Raster(values, float(west), float(south), width, height, site.crs)


def is_even(grid: Patch, *, square: bool) -> bool:
    """Tell whether a grid's receptors are the centres of equal cells."""
    steps = [np.diff(grid.rows), np.diff(grid.columns)]
    steps = [np.concatenate(steps)] if square else steps
    return not grid.centre and all(np.allclose(each, each[0], rtol=1e-6, atol=0) for each in steps)


def usual_cell_size(grids: list[Patch]) -> float:
    """Return the finest step of some grids [m], unless that would make a very large raster."""
    span = np.ptp(_rim(grids), axis=0).max()
    step = min(grid.spacing / (4 if grid.centre else 1) for grid in grids)
    return max(step, float(f"{span / _USUAL_SIDE:.2g}"))


def resampled(grids: list[Patch], site: SiteMap, cell_size: float, crs: str | None) -> Raster:
    """Return square cells over all grids, in the site's map or in `crs`."""
    rim = site.from_local(_rim(grids), crs)
    finest = grids[0].centre or (grids[0].columns[0], grids[0].rows[0])
    anchor, north = site.from_local(np.add(finest, [(0, 0), (0, cell_size)]), crs)
    side = cell_size if crs is None else float(f"{math.dist(anchor, north):.3g}")
    # Centres fall on the finest grid's receptors, so that its peak is kept where that can be.
    first = np.ceil((rim.min(axis=0) - anchor) / side - 1e-6)
    last = np.floor((rim.max(axis=0) - anchor) / side + 1e-6)
    columns, rows = last - first + 1
    check_cells(columns, rows, cell_size)
    east, north = (anchor[i] + side * np.arange(first[i], last[i] + 1) for i in (0, 1))
    values = np.empty((len(north), len(east)))
    for start in range(0, len(north), 256):
        centres = np.stack(np.meshgrid(east, north[start : start + 256]), axis=-1).reshape(-1, 2)
        x, y = site.back_to_local(centres, crs).T
        values[start : start + 256] = sample(grids, x, y).reshape(-1, len(east))
    corner = float(east[0] - side / 2), float(north[0] - side / 2)
    return Raster(values, *corner, side, side, crs or site.crs)


def check_cells(columns: float, rows: float, cell_size: float) -> None:
    """Refuse a cell size that gives no raster, or one too large."""
    if min(columns, rows) < 2 or columns * rows > MOST_RASTER_CELLS:
        fix = "smaller" if min(columns, rows) < 2 else "larger"
        given = f"{cell_size:g} m gives {columns:.0f} × {rows:.0f} cells"
        raise InputError("cell size", f"{given}. Choose a {fix} one.")


def check_cell_size(cell_size: float | None) -> None:
    """Refuse what is no length."""
    if cell_size is not None and not 0 < cell_size < math.inf:
        raise InputError("cell size", f"got {cell_size}, expected metres above 0.")


def _rim(grids: list[Patch]) -> Array:
    import shapely

    return np.asarray(shapely.get_coordinates([grid.surface.outline for grid in grids]))
