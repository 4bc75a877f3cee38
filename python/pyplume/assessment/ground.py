"""The ground that each receptor stands for, and where it lies from the site's boundary."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pyplume.assessment.kept import Array, Places
from pyplume.errors import InputError
from pyplume.results.layout import POINTS_PREFIX
from pyplume.results.reader import Result

if TYPE_CHECKING:
    from shapely import Geometry

Boundary = str | os.PathLike[str] | Sequence[Sequence[float]]


class Ground:
    """The receptors that are assessed, by their places in a result's arrays."""

    def __init__(self, result: Result, boundary: Boundary | None, crs: str | None) -> None:
        self._result = result
        self.areas = np.zeros(len(result.x))  # m²; 0 at single receptors
        self.at_edge = np.zeros(len(result.x), bool)  # of the area that the grids cover
        self._cover()
        self.fence = None if boundary is None else _fence(result, boundary, crs)
        self.outside = np.ones(len(result.x), bool)
        if self.fence is not None:
            import shapely

            self.outside = ~shapely.contains_xy(self.fence, result.x, result.y)
        unnamed = np.ones(len(result.x), bool)
        unnamed[list(result.named_receptors.values())] = False
        self.grid: Places = np.flatnonzero(unnamed & self.outside)
        if boundary is not None and not len(self.grid):
            problem = "no grid point lies outside it. Use a larger grid, or check the coordinates."
            raise InputError(
                boundary if isinstance(boundary, str | os.PathLike) else "boundary", problem
            )

    def distances(self, places: Places) -> Array:
        """Return how far receptors lie beyond the boundary [m]."""
        import shapely

        points = shapely.points(self._result.x[places], self._result.y[places])
        return np.asarray(shapely.distance(self.fence, points))

    def _cover(self) -> None:
        """Give each grid point its cell. Where grids overlap, only the finest counts."""
        import shapely

        result, grids, start = self._result, [], 0
        for prefix in (prefix for prefix in result._prefixes if prefix != POINTS_PREFIX):
            file, shape = result._file, result._file[f"{prefix}z"].shape
            places = start + np.arange(np.prod(shape)).reshape(shape)
            start += places.size
            if f"{prefix}distance" in file:
                rings = _edges(file[f"{prefix}distance"][...]).clip(min=0)
                turns = np.unwrap(file[f"{prefix}direction"][...], period=360)
                areas = np.outer(np.radians(np.diff(_edges(turns))), np.diff(rings**2) / 2)
                rim = places[:, -1]
            else:
                areas = np.outer(*(np.diff(_edges(file[prefix + axis][...])) for axis in "yx"))
                rim = np.concatenate([places[0], places[-1], places[:, 0], places[:, -1]])
            self.areas[places], self.at_edge[rim] = np.abs(areas), True
            grids.append((float(np.abs(areas).mean()), places.ravel(), rim))
        grids.sort(key=lambda grid: grid[0])
        for number, (size, _, rim) in enumerate(grids if len(grids) > 1 else ()):
            hull = shapely.multipoints(np.column_stack([result.x[rim], result.y[rim]])).convex_hull
            for other, (_, places, _) in enumerate(grids):
                x, y = result.x[places], result.y[places]
                if other != number:
                    self.at_edge[places[shapely.contains_xy(hull, x, y)]] = False
                if other > number and size:
                    self.areas[places[shapely.intersects_xy(hull, x, y)]] = 0


def _edges(centres: NDArray[np.floating]) -> Array:
    if len(centres) < 2:
        return np.repeat(centres, 2).astype(float)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _fence(result: Result, boundary: Boundary, crs: str | None) -> "Geometry":
    import shapely

    from pyplume.shapes import SiteMap, read_polygons

    if isinstance(boundary, str | os.PathLike):
        shapes = SiteMap.of(result.provenance).place(read_polygons(Path(boundary), crs=crs))
        return shapely.union_all([shape.geometry for shape in shapes])
    try:
        fence = shapely.Polygon(boundary)
    except (TypeError, ValueError):
        fence = shapely.Polygon()
    if fence.is_empty or not fence.is_valid:
        fix = "Give a file, or three or more corners (x, y) in their order around the edge."
        raise InputError("boundary", f"it is no polygon. {fix}")
    return fence
