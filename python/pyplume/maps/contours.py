"""Classes as polygons and levels as lines, in the result's own x and y [m]."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from contourpy import ContourGenerator, contour_generator
from numpy.typing import NDArray
from shapely import MultiLineString, MultiPolygon

from pyplume.maps.classes import Classes
from pyplume.results.layout import POINTS_PREFIX
from pyplume.results.reader import Array, Result

_ARC_STEP = 2.0  # degrees; finer rays make a polar grid's rings round
_SLIVER = 1e-6  # m


@dataclass(frozen=True)
class Surface:
    """Values at the corners of a mesh of quadrilaterals, and linear along their sides."""

    x: Array
    y: Array
    values: Array
    centre: tuple[float, float] | None = None  # of a polar grid, whose rows are its rays

    @property
    def polar(self) -> bool:
        """Whether it is a polar grid's."""
        return self.centre is not None

    @cached_property
    def outline(self) -> MultiPolygon:
        """The ground that it covers."""
        rim = [np.r_[a[0], a[1:, -1], a[-1, -2::-1], a[-2::-1, 0]] for a in (self.x, self.y)]
        return _valid([shapely.Polygon(np.column_stack(rim))])

    def between(self, low: float, high: float) -> MultiPolygon:
        """Return where the value is at least `low` and below `high`."""
        # contourpy leaves out the lower end and takes in the upper one.
        low, high = (end * (1 - 1e-9) for end in (low, high))
        filled: Any = self._generator.filled(low, high)
        rings = (np.split(points, ends[1:-1]) for points, ends in zip(*filled, strict=True))
        return _valid([shapely.Polygon(outer, holes) for outer, *holes in rings])

    def line(self, level: float) -> MultiLineString:
        """Return where the value passes a level."""
        lines: Any = self._generator.lines(level)
        return MultiLineString([line for line in lines if len(line) > 1])

    def at(self, x: Array, y: Array) -> Array:
        """Return the values at points, with NaN outside."""
        if self.centre is None:
            pairs = (y, self.y[:, 0]), (x, self.x[0])
        else:
            east, north = self.centre
            rays = np.unwrap(np.arctan2(self.x[:, -1] - east, self.y[:, -1] - north))
            angle = rays[0] + (np.arctan2(x - east, y - north) - rays[0]) % (2 * np.pi)
            rings = np.hypot(self.x[0] - east, self.y[0] - north)
            pairs = (angle, rays), (np.hypot(x - east, y - north), rings)
        corners = []
        for wanted, axis in pairs:
            ends = axis + np.r_[-_SLIVER, np.zeros(len(axis) - 2), _SLIVER]
            place = np.interp(wanted, ends, np.arange(len(axis)), np.nan, np.nan)
            before = np.nan_to_num(place).astype(int).clip(0, len(axis) - 2)
            corners.append([(before, 1 - place + before), (before + 1, place - before)])
        parts = [self.values[i, j] * u * v for i, u in corners[0] for j, v in corners[1]]
        return np.asarray(sum(parts))

    @cached_property
    def _generator(self) -> ContourGenerator:
        return contour_generator(
            self.x, self.y, self.values, fill_type="OuterOffset", line_type="Separate"
        )


def grid_places(result: Result) -> list[NDArray[np.intp]]:
    """Return, in each grid's shape, the places of its receptors in the result's arrays."""
    places, start = [], 0
    for prefix in result._prefixes:
        if prefix != POINTS_PREFIX:
            heights = result._file[f"{prefix}z"]
            places.append(start + np.arange(heights.size).reshape(heights.shape))
            start += heights.size
    return places


def surfaces(result: Result, values: Array, number: int | None = None) -> list[Surface]:
    """Return each grid that covers an area, the finest first, or only the grid of that number.

    `values` run over all receptors, as those of `Result.values` do.
    """
    found = []
    for i, (prefix, places) in enumerate(zip(result._prefixes, grid_places(result), strict=False)):
        if min(places.shape) < 2 or number not in (None, i + 1):
            continue
        x, y, own = result.x[places], result.y[places], values[places]
        if f"{prefix}direction" in result._file:
            axes = (result._file[prefix + name][...] for name in ("direction", "distance"))
            found.append((places.size, _polar(x, y, own, *axes)))
        else:
            rows, columns = np.ix_(np.argsort(y[:, 0]), np.argsort(x[0]))
            x, y, own = (each[rows, columns] for each in (x, y, own))
            found.append((places.size, Surface(x, y, own)))
    found.sort(key=lambda each: each[1].outline.area / each[0])
    return [surface for _, surface in found if surface.outline.area]


def class_polygons(grids: Sequence[Surface], classes: Classes) -> list[MultiPolygon]:
    """Return a valid, perhaps empty, shape for each class. Of two grids the earlier counts."""
    covered = _covered_before(grids)
    return [
        _valid([_outside(g.between(*ends), done) for g, done in zip(grids, covered, strict=True)])
        for ends in classes.bounds
    ]


def contour_lines(grids: Sequence[Surface], level: float) -> MultiLineString:
    """Return the contour of one level. Of two grids the earlier counts."""
    pairs = zip(grids, _covered_before(grids), strict=True)
    parts = shapely.get_parts([_outside(grid.line(level), done) for grid, done in pairs] or None)
    return MultiLineString([part for part in parts if part.length])


def sample(grids: Sequence[Surface], x: Array, y: Array) -> Array:
    """Return the values at points, with NaN outside all grids. Of two the earlier counts."""
    values = np.full(x.shape, np.nan)
    for grid in grids:
        unknown = np.isnan(values)
        values[unknown] = grid.at(x[unknown], y[unknown])
    return values


def _covered_before(grids: Sequence[Surface]) -> list[Any]:
    return [shapely.union_all([grid.outline for grid in grids[:i]]) for i in range(len(grids))]


def _outside(shape: Any, covered: Any) -> Any:
    return shape if covered.is_empty else shape.difference(covered)


def _valid(shapes: Sequence[Any]) -> MultiPolygon:
    """Return the areas among some shapes as one, mended where rings touch or share a side."""
    whole = MultiPolygon(_areas(shapes))
    if whole.is_valid:
        return whole
    return MultiPolygon(_areas([shapely.union_all(_areas(shapely.make_valid(whole.geoms)))]))


def _areas(shapes: Any) -> list[Any]:
    parts = shapely.get_parts(shapely.get_parts(np.array(shapes, dtype=object)))
    return list(parts[shapely.area(parts) > _SLIVER**2])


def rays_in_order(directions: Array) -> tuple[Array, NDArray[np.intp]]:
    """Return ascending directions and their rows. A full circle ends with its first ray again."""
    angles, rays = np.unique(directions % 360, return_index=True)
    gaps = np.diff(angles, append=angles[0] + 360)
    if len(gaps) > 2 and gaps.max() <= 1.5 * np.sort(gaps)[-2]:
        return np.r_[angles, angles[0] + 360], np.r_[rays, rays[0]]
    start = -int(gaps.argmax()) - 1
    angles, rays = np.roll(angles, start), np.roll(rays, start)
    return angles[0] + (angles - angles[0]) % 360, rays


def _polar(x: Array, y: Array, values: Array, directions: Array, distances: Array) -> Surface:
    """Return a polar grid with its rays in order, closed if they go all the way round."""
    first = np.radians(directions[0])
    east, north = x[0, 0] - distances[0] * np.sin(first), y[0, 0] - distances[0] * np.cos(first)
    angles, rays = rays_in_order(directions)
    radii, rings = np.unique(distances, return_index=True)
    steps = np.ceil(np.diff(angles) / _ARC_STEP - 1e-9).astype(int)
    between = [i + np.arange(count) / count for i, count in enumerate(steps)]
    places, whole = np.concatenate([*between, [len(angles) - 1]]), np.arange(len(angles))
    fine = [np.interp(places, whole, ring) for ring in values[np.ix_(rays, rings)].T]
    turned = np.interp(places, whole, angles)
    if angles[-1] == angles[0] + 360:
        turned[-1] = turned[0]  # so that both sides of the seam are the very same points
    turned = np.radians(turned)[:, None]
    return Surface(
        east + radii * np.sin(turned),
        north + radii * np.cos(turned),
        np.transpose(fine),
        (east, north),
    )
