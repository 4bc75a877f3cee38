"""The farthest distance and the area above a threshold, from the peaks at the receptors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.results.layout import ReceptorSet
from pyplume.simulation import library
from pyplume.simulation.placement import PlacedSource, Placement

Array = NDArray[np.float64]


class Footprint(NamedTuple):
    """Where a threshold was passed."""

    distance: float  # m, from the nearest source
    area: float  # m2; NaN without a grid
    beyond: bool  # it may go on where there are no receptors
    points: int  # of the grid that gave the area, above the threshold


def source_distances(x: Array, y: Array, sources: Sequence[PlacedSource]) -> Array:
    """Return how far each point lies from the nearest source [m]."""
    distances: Array = library.call("source_distances", x, y, _positions(sources))
    return distances


def _positions(sources: Sequence[PlacedSource]) -> Array:
    return np.array([(source.x, source.y) for source in sources]).T


def footprint(
    placement: Placement, peak: Array, level: float, sources: Sequence[PlacedSource]
) -> Footprint:
    """Return the footprint on the grid that shows it best, or out to any receptor beyond that."""
    above = peak > level
    x, y = placement.joined("x")[above], placement.joined("y")[above]
    farthest = float(source_distances(x, y, sources).max()) if above.any() else 0.0
    found, start = [], 0
    for receptors in placement.receptor_sets:
        values, start = peak[start : start + receptors.x.size], start + receptors.x.size
        if len(receptors.shape) == 2:
            found.append(_on_grid(receptors, values, level, sources))
    if not found:
        return Footprint(farthest, np.nan, bool(above.any()), 0)
    whole = [each for each in found if each.points and not each.beyond]
    best = max(whole, key=lambda f: f.points) if whole else max(found, key=lambda f: f.distance)
    missed = farthest > 0 and not best.points
    return best._replace(distance=max(best.distance, farthest), beyond=best.beyond or missed)


def _on_grid(
    grid: ReceptorSet, values: Array, level: float, sources: Sequence[PlacedSource]
) -> Footprint:
    mesh = np.array([grid.x, grid.y, values]).reshape(3, *grid.shape)
    edges = [mesh[2, 0], mesh[2, -1], mesh[2, :, 0], mesh[2, :, -1]]
    if f"{grid.prefix}direction" in grid.axes:
        mesh, closed = _fan(mesh, *(np.asarray(axis, float) for axis in grid.axes.values()))
        edges = [mesh[2, :, -1], *(() if closed else (mesh[2, 0], mesh[2, -1]))]
    area, distance = library.call("measure_footprint", *mesh, level, _positions(sources))
    beyond = any((edge > level).any() for edge in edges)
    area = area if min(mesh.shape[1:]) > 1 else np.nan
    return Footprint(distance, area, beyond, int(np.count_nonzero(values > level)))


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
