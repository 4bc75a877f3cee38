"""A result's grids as one field that has a value anywhere between their receptors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.gis.results import grids_of
from pyplume.maps.contours import Surface, surfaces
from pyplume.results.reader import Array, Result

_ON_EDGE = 1e-6  # m, or degrees


@dataclass(frozen=True)
class Patch:
    """One grid."""

    surface: Surface
    rows: Array  # y of each row, or the bearing of each ray; ascending
    columns: Array  # x of each column, or the radius of each ring
    centre: tuple[float, float] | None  # of a polar grid

    @property
    def spacing(self) -> float:
        """The smallest step between neighbours [m]; of a polar grid, between its rings."""
        axes = [self.columns] if self.centre else [self.rows, self.columns]
        return min(float(np.diff(axis).min()) for axis in axes)

    def at(self, x: Array, y: Array) -> Array:
        """Return values that are linear along the grid's two axes; NaN outside it."""
        if self.centre:
            east, north, first = x - self.centre[0], y - self.centre[1], self.rows[0] - _ON_EDGE
            x, y = (
                np.hypot(east, north),
                first + (np.degrees(np.arctan2(east, north)) - first) % 360,
            )
        (row, up), (column, right) = _between(self.rows, y), _between(self.columns, x)
        total = np.zeros(np.shape(x))
        for i, share_of_row in ((row, 1 - up), (row + 1, up)):
            for j, share_of_column in ((column, 1 - right), (column + 1, right)):
                share = share_of_row * share_of_column
                total += share * np.where(share == 0, 0, self.surface.values[i, j])
        return total


def patches(result: Result, values: Array, number: int | None = None) -> list[Patch]:
    """Return the grids that cover an area, the finest first, or only the one of that number."""
    found = [
        (surface.outline.area / grid.x.size, _patch(surface))
        for each, grid in enumerate(grids_of(result, number), start=number or 1)
        for surface in surfaces(result, values, each)
    ]
    if not found:
        problem = "its grid is a single row or ring, and covers no area. Export it as .csv."
        raise InputError(result._origin, problem)
    return [patch for _, patch in sorted(found, key=lambda each: each[0])]


def sample(grids: list[Patch], x: Array, y: Array) -> Array:
    """Return the value of the first grid that has one at each point."""
    values = np.full(np.shape(x), np.nan)
    for grid in grids:
        lacking = np.isnan(values)
        values[lacking] = grid.at(x[lacking], y[lacking])
    return values


def _patch(surface: Surface) -> Patch:
    if (centre := surface.centre) is None:
        return Patch(surface, surface.y[:, 0], surface.x[0], None)
    east, north = surface.x - centre[0], surface.y - centre[1]
    bearings = np.degrees(np.unwrap(np.arctan2(east[:, -1], north[:, -1])))
    return Patch(surface, bearings, np.hypot(east[0], north[0]), centre)


def _between(axis: Array, positions: Array) -> tuple[NDArray[np.intp], Array]:
    """Return the node before each position, and how far it is to the next; NaN off the axis."""
    before = np.clip(np.searchsorted(axis, positions) - 1, 0, len(axis) - 2)
    share = np.clip((positions - axis[before]) / (axis[before + 1] - axis[before]), 0, 1)
    inside = (positions >= axis[0] - _ON_EDGE) & (positions <= axis[-1] + _ON_EDGE)
    return before, np.where(inside, share, np.nan)
