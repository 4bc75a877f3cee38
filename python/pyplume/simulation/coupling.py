"""Ties a wind field to a study: its place on the site, its ground, and its blocks of hours."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.errors import InputError
from pyplume.scenario import Scenario
from pyplume.simulation.frame import Frame
from pyplume.simulation.library import LibraryError, call
from pyplume.simulation.placement import Placement
from pyplume.windfield.field import LAYERED, SURFACE, FieldBlock, FieldGrid, WindField

_BLOCK_BYTES = 24e6  # of the field; the library holds a second copy
_MOST_MISFIT = 0.02  # of a cell, between the field's corners on its own map and on the site's

Times = NDArray[np.datetime64]


@dataclass(frozen=True)
class Winds:
    """A wind field as a study uses it."""

    field: WindField
    grid: FieldGrid  # with its corner in the site's x and y
    origin: str | Path  # what messages about it name
    home: tuple[int, int]  # the row and column of the first source

    @property
    def block_hours(self) -> int:
        """The most hours to hold at a time."""
        layers = len(self.grid.faces) - 1
        size = 4 * self.grid.elevation.size * (len(LAYERED) * layers + len(SURFACE))
        return max(int(_BLOCK_BYTES / size), 1)

    def covers(self, end_times: Times) -> NDArray[np.bool_]:
        """Tell which hours lie within the field's period."""
        return np.isin(end_times, self.field.end_times)

    def lacks(self, end_times: Times) -> NDArray[np.bool_]:
        """Tell which hours have no usable field."""
        return ~np.isin(end_times, self.field.end_times[~self.field.missing])

    def blocks(self, end_times: Times, length: int) -> Iterator[FieldBlock]:
        """Yield the field of consecutive hours that it covers, at most `length` at a time."""
        first = int(np.searchsorted(self.field.end_times, end_times[0]))
        return self.field.blocks(first, first + len(end_times), min(length, self.block_hours))


def couple(
    scenario: Scenario, frame: Frame, placement: Placement, field: WindField, origin: str | Path
) -> Winds:
    """Return the field on the site, or raise InputError if it is elsewhere or too small."""
    grid = replace(field.grid, corner=_local_corner(field.grid, frame, origin))
    if problems := list(_uncovered(scenario, placement, grid)):
        raise InputError(origin, *problems)
    rows, columns = grid.elevation.shape
    source = placement.sources[0]
    column, row = (np.subtract((source.x, source.y), grid.corner) // grid.spacing).astype(int)
    return Winds(field, grid, origin, (min(row, rows - 1), min(column, columns - 1)))


@contextmanager
def blaming(winds: Winds | None) -> Iterator[None]:
    """Report hours that the library refuses as a fault of their wind field, if they have one."""
    try:
        yield
    except LibraryError as error:
        if winds is None:
            raise
        raise InputError(winds.origin, f"{error}. Make the wind field again.") from None


def edges(grid: FieldGrid) -> tuple[float, float, float, float]:
    """Return the west, south, east and north edge."""
    (west, south), (rows, columns) = grid.corner, grid.elevation.shape
    return west, south, west + columns * grid.spacing, south + rows * grid.spacing


def with_field_defaults(scenario: Scenario, grid: FieldGrid) -> Scenario:
    """Return the scenario with puffs that fill the field's grid and notice each of its cells."""
    puff = scenario.puff
    defaults: dict[str, object] = {"domain": puff.domain or edges(grid)}
    if "step" not in puff.model_fields_set:
        defaults["step"] = call("step_in_field", puff.step, grid.spacing)
    return scenario.model_copy(update={"puff": puff.model_copy(update=defaults)})


def on_field_ground(scenario: Scenario, placement: Placement, grid: FieldGrid) -> Placement:
    """Return the placement with the field's elevation for everything that gives none."""
    sources = [
        replace(placed, elevation=float(_ground(grid, placed.x, placed.y)))
        if source.elevation is None
        else placed
        for source, placed in zip(scenario.source, placement.sources, strict=True)
    ]
    unstated: list[ArrayLike] = [each.elevation is None for each in scenario.grid]
    unstated += [[point.elevation is None for point in scenario.receptor]] * bool(scenario.receptor)
    sets = [
        replace(each, elevation=np.where(lacking, _ground(grid, each.x, each.y), each.elevation))
        for each, lacking in zip(placement.receptor_sets, unstated, strict=True)
    ]
    return replace(placement, sources=sources, receptor_sets=sets)


def _ground(grid: FieldGrid, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
    """Return the elevation, bilinear between the cells' centres and exact where they are level."""
    east, north = np.broadcast_arrays(x, y)
    layout = grid.corner, grid.spacing, grid.elevation.T
    return np.reshape(call("ground_at", *layout, east.ravel(), north.ravel()), east.shape)


def _local_corner(grid: FieldGrid, frame: Frame, origin: str | Path) -> tuple[float, float]:
    """Return the grid's corner in x and y. A site that is on no map shares the grid's numbers."""
    if grid.crs is None or frame.longitude is None:
        return grid.corner
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    west, south, east, north = edges(grid)
    corners = np.array([[west, east, east, west], [south, south, north, north]])
    try:
        to_globe = Transformer.from_crs(grid.crs, "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(origin, f'the wind field\'s map "{grid.crs}" is not known.') from None
    local = frame.to_local("geographic", *to_globe.transform(*corners))
    if not np.ptp(local - corners, axis=1).max() <= _MOST_MISFIT * grid.spacing:
        raise InputError(
            origin,
            "site, crs: the wind field is on another map than the site, so its cells are not "
            f"square to x and y. Set site.crs = {grid.crs!r}, or make the winds again from "
            "this scenario.",
        )
    x, y = local[:, 0].round(3)  # without the projections' noise
    return float(x), float(y)


def _uncovered(scenario: Scenario, placement: Placement, grid: FieldGrid) -> Iterator[str]:
    west, south, east, north = edges(grid)
    extent = (
        f"the wind field, which covers x from {west:.0f} to {east:.0f} m and y from {south:.0f} to "
        f"{north:.0f} m. Make its domain larger, or check the coordinates."
    )

    def outside(x: ArrayLike, y: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray((np.clip(x, west, east) != x) | (np.clip(y, south, north) != y))

    for source, placed in zip(scenario.source, placement.sources, strict=True):
        x, y = np.vstack([(placed.x, placed.y), *placed.polygons]).T
        if (beyond := outside(x, y)).any():
            place = f"({x[beyond][0]:.0f}, {y[beyond][0]:.0f})"
            yield f'source "{source.name}": at {place} it lies outside {extent}'
    x, y = placement.joined("x"), placement.joined("y")
    if (beyond := outside(x, y)).any():
        yield (
            f"{beyond.sum()} of {len(x)} receptors, the first at ({x[beyond][0]:.0f}, "
            f"{y[beyond][0]:.0f}), lie outside {extent}"
        )
