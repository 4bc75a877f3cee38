"""The farthest distance and the area above a threshold, from the peaks at the receptors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.results.layout import ReceptorSet
from pyplume.simulation import library
from pyplume.simulation.placement import PlacedSource, Placement

Array = NDArray[np.float64]
_FEW_POINTS = 10  # of a grid above a threshold, which give only a rough area
_FEW_DIRECTIONS = 3  # likewise, of a polar grid
_SLACK = 0.1  # by which two estimates of a distance may differ


class Footprint(NamedTuple):
    """Where a threshold was passed."""

    distance: float  # m, from the nearest source
    area: float  # m2; NaN without a grid
    beyond: bool  # it may go on where there are no receptors
    points: int  # of the grid that gave the area, above the threshold
    coarse: bool = False  # that grid misses much of it


def source_distances(x: Array, y: Array, sources: Sequence[PlacedSource]) -> Array:
    """Return how far each point lies from the nearest source [m]."""
    distances: Array = library.call("source_distances", x, y, _positions(sources))
    return distances


def _positions(sources: Sequence[PlacedSource]) -> Array:
    return np.array([(source.x, source.y) for source in sources]).T


def footprint(
    placement: Placement,
    tracks: Sequence[ReceptorSet],
    peak: Array,
    level: float,
    sources: Sequence[PlacedSource],
) -> Footprint:
    """Return the area on the grid that shows it best, and the farthest that anything shows.

    `peak` runs over the receptors and then the tracks.
    """
    sets = [*placement.receptor_sets, *tracks]
    parts = np.split(peak, np.cumsum([each.x.size for each in sets])[:-1])
    grids, lines, farthest = [], [], 0.0
    for number, (each, values) in enumerate(zip(sets, parts, strict=True)):
        if (above := values > level).any():
            farthest = max(farthest, source_distances(each.x[above], each.y[above], sources).max())
        if number >= len(placement.receptor_sets):
            lines.append(_on_track(each, values, level, sources))
        elif len(each.shape) == 2:
            grids.append(_on_grid(each, values, level, sources))
    best = Footprint(0.0, np.nan, False, 0)
    if whole := [each for each in grids if each.points and not each.beyond]:
        best = max(whole, key=lambda each: each.points)
    elif grids:
        best = max(grids, key=lambda each: each.distance)
    traced = max(each.distance for each in (best, *lines))
    beyond = any(each.beyond for each in (best, *lines)) or farthest > (1 + _SLACK) * traced
    distance = max(traced, farthest)
    coarse = best.coarse or best.points < _FEW_POINTS or distance > (1 + _SLACK) * best.distance
    return Footprint(distance, best.area, beyond, best.points, coarse and bool(grids))


def _on_track(
    track: ReceptorSet, values: Array, level: float, sources: Sequence[PlacedSource]
) -> Footprint:
    strip = (np.array([row, row]) for row in (track.x, track.y, values))
    _, distance = library.call("measure_footprint", *strip, level, _positions(sources))
    return Footprint(distance, np.nan, bool(values[-1] > level), 0)


def _on_grid(
    grid: ReceptorSet, values: Array, level: float, sources: Sequence[PlacedSource]
) -> Footprint:
    mesh = np.array([grid.x, grid.y, values]).reshape(3, *grid.shape)
    edges = [mesh[2, 0], mesh[2, -1], mesh[2, :, 0], mesh[2, :, -1]]
    coarse = False
    if f"{grid.prefix}direction" in grid.axes:
        coarse = int(np.count_nonzero((mesh[2] > level).any(axis=1))) < _FEW_DIRECTIONS
        mesh, closed = _fan(mesh, *(np.asarray(axis, float) for axis in grid.axes.values()))
        edges = [mesh[2, :, -1], *(() if closed else (mesh[2, 0], mesh[2, -1]))]
    area, distance = library.call("measure_footprint", *mesh, level, _positions(sources))
    beyond = any((edge > level).any() for edge in edges)
    area = area if min(mesh.shape[1:]) > 1 else np.nan
    return Footprint(distance, area, beyond, int(np.count_nonzero(values > level)), coarse)


def _fan(mesh: Array, directions: Array, distances: Array) -> tuple[Array, bool]:
    """Return a polar grid in order and filled to its centre, and whether it goes all round."""
    bearings, rows = np.unique(directions % 360, return_index=True)
    gaps = np.diff(bearings, append=bearings[0] + 360)
    closed = len(rows) > 2 and bool(gaps.max() < min(180, 2 * np.sort(gaps)[-2]))
    rows = np.roll(rows, -1 - gaps.argmax())
    mesh = mesh[:, np.append(rows, rows[0]) if closed else rows]
    centre = mesh[:, :, :1].copy()
    angle = np.radians(directions[rows[0]])
    centre[0] = mesh[0, 0, 0] - distances[0] * np.sin(angle)
    centre[1] = mesh[1, 0, 0] - distances[0] * np.cos(angle)
    return np.concatenate([centre, mesh], axis=2), closed
