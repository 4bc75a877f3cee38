"""Words for the places that rasters leave without a value."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.terrain.mosaic import Mosaic, Places
from pyplume.terrain.raster import Array

_MOST_TILES_NAMED = 4


def coverage_problems(
    mosaic: Mosaic,
    key: str,
    position: tuple[Array, Array],
    outside: NDArray[np.bool_],
    holes: NDArray[np.bool_],
    name: Callable[[NDArray[np.bool_]], str],
) -> Iterator[str]:
    """Yield where and how much is lacking, and the fix.

    `key` is "file" or "land_cover", and `name` says in words what some of the points are.
    """
    x, y = position
    fill = "fill to an elevation (0 at sea)" if key == "file" else "land_cover_fill to a land use"
    if outside.any():
        unplaced = outside.all() and any(raster.crs is None for raster in mosaic.rasters)
        if unplaced:
            fix = (
                "A file with no map system is taken to be in x and y: set terrain.crs if it is not"
            )
        elif outside.all():
            fix = "Check the site's position, and that this is the right tile"
        else:
            fix = f"Add the neighbouring tiles, make the domain smaller, or set terrain.{fill}"
        yield (
            f"terrain, {key}: it does not cover {name(outside)}, at "
            f"{_box(x[outside], y[outside])}. {_reach(mosaic)}. {fix}."
        )
    if holes.any():
        yield (
            f"terrain, {key}: it has holes (no data) under {name(holes)}, at "
            f"{_box(x[holes], y[holes])}. Fill them (gdal_fillnodata), list another file after "
            f"this one, or set terrain.{fill}."
        )


def _reach(mosaic: Mosaic) -> str:
    tiles = mosaic.rasters[:_MOST_TILES_NAMED]
    words = [f"{tile.path.name} reaches over {_box(*tile.extent(mosaic.plane))}" for tile in tiles]
    if more := len(mosaic.rasters) - len(tiles):
        words.append(f"there are {more} more")
    return "; ".join(words)


def _box(x: Array, y: Array) -> str:
    def span(values: Array) -> str:
        low, high = (f"{value:z.0f}" for value in (values.min(), values.max()))
        return low if low == high else f"{low} to {high}"

    return f"x = {span(x)} m, y = {span(y)} m"


class CellGaps:
    """Collects the cells of a grid in which some ground has no value."""

    def __init__(
        self,
        mosaic: Mosaic,
        key: str,
        corner: tuple[float, float],
        spacing: float,
        shape: tuple[int, int],
    ) -> None:
        self._mosaic, self._key = mosaic, key
        self._outside, self._holes = np.zeros(shape, bool), np.zeros(shape, bool)
        row, column = np.indices(shape) + 0.5
        self._centres = corner[0] + spacing * column, corner[1] + spacing * row

    def note(self, rows: slice, places: Places, values: Array) -> None:
        """Take in what was found at the points of `Mosaic.samples`."""
        if (unknown := np.isnan(values)).any():
            held = self._mosaic.holds(places)
            self._outside[rows] = (unknown & ~held).any(axis=-1)
            self._holes[rows] = (unknown & held).any(axis=-1)

    def refuse(self, origin: str | Path) -> None:
        """Raise InputError if there are any."""

        def name(cells: NDArray[np.bool_]) -> str:
            return f"{cells.sum()} of the wind field's {cells.size} cells"

        gaps = self._outside, self._holes
        if problems := list(coverage_problems(self._mosaic, self._key, self._centres, *gaps, name)):
            raise InputError(origin, *problems)
