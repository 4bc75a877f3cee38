"""The ground's elevation at points, over a grid's cells, and around receptors."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import Terrain
from pyplume.terrain.coverage import CellGaps, coverage_problems
from pyplume.terrain.mosaic import Mosaic, open_rasters
from pyplume.terrain.raster import FOOT, Array, Cells, Plane, Raster

# Beyond these is no land [m]: such values are marks for no data that a file did not declare.
_LOWEST, _HIGHEST = -500, 9000
_LONGEST_SIDE = 4096  # cells, of a patch


@dataclass(frozen=True)
class Patch:
    """Part of a raster, and where some points are in it."""

    elevation: Cells  # m, by row and column; NaN in holes
    row: Array  # of each point, from 0 at the patch's edge
    column: Array
    row_spacing: Array  # m, at each point
    column_spacing: Array


class Elevations:
    """The files of `[terrain]`, in metres over the site's x and y."""

    def __init__(self, terrain: Terrain, plane: Plane, origin: str | Path) -> None:
        self._terrain, self._origin = terrain, origin
        rasters = open_rasters(terrain.file, terrain.crs, origin)
        self.mosaic = Mosaic([_in_metres(raster, terrain.unit) for raster in rasters], plane)

    def sample(self, x: Array, y: Array) -> Array:
        """Return the elevation at points, with NaN where it is not known."""
        return self._filled(self.mosaic.bilinear(self.mosaic.locate(x, y)))

    def at(self, x: Array, y: Array, name: Callable[[NDArray[np.bool_]], str]) -> Array:
        """Return the elevation at points, or raise InputError; `name` describes some of them."""
        values = self.sample(x, y)
        if (unknown := np.isnan(values)).any():
            held = self.mosaic.holds(self.mosaic.locate(x, y))
            problems = coverage_problems(self.mosaic, "file", (x, y), ~held, held & unknown, name)
            raise InputError(self._origin, *problems)
        return values

    def cell_means(
        self, corner: tuple[float, float], spacing: float, shape: tuple[int, int]
    ) -> Array:
        """Return the mean over each square cell, south row first, or raise InputError."""
        means, gaps = np.empty(shape), CellGaps(self.mosaic, "file", corner, spacing, shape)
        for rows, places in self.mosaic.samples(corner, spacing, shape):
            values = self._filled(self.mosaic.bilinear(places))
            gaps.note(rows, places, values)
            means[rows] = values.mean(axis=-1)
        gaps.refuse(self._origin)
        return means

    def surroundings(self, x: Array, y: Array) -> Iterator[Patch]:
        """Yield the rasters' own cells, as far around some points as hills are looked for."""
        plane, reach = self.mosaic.plane, self._terrain.hill_search
        for raster in self.mosaic.rasters:
            places, sizes = raster.locate(plane, x, y), raster.cell_size(plane, x, y)
            spans = []
            for place, size, count in zip(places, sizes, raster.shape, strict=True):
                low, high = (place - reach / size).min(), (place + reach / size).max() + 1
                first, stop = (int(np.clip(edge, 0, count)) for edge in (low, high))
                starts = range(first, stop, _LONGEST_SIDE)
                spans.append([slice(start, min(start + _LONGEST_SIDE, stop)) for start in starts])
            for rows in spans[0]:
                for columns in spans[1]:
                    within = places[0] - rows.start, places[1] - columns.start
                    yield Patch(raster.read(rows, columns), *within, *sizes)

    def _filled(self, values: Array) -> Array:
        fill = self._terrain.fill
        return values if fill is None else np.nan_to_num(values, nan=fill)


def _in_metres(raster: Raster, unit: str | None) -> Raster:
    in_feet = raster.in_feet if unit is None else unit == "ft"

    def read(rows: slice, columns: slice) -> Cells:
        values = raster.read(rows, columns)
        if in_feet:
            values *= FOOT
        values[(values < _LOWEST) | (values > _HIGHEST)] = np.nan
        return values

    return replace(raster, read=read, in_feet=False)
