"""Statistics of a field by distance ring or by polygon."""

import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from pyplume.errors import InputError
from pyplume.gis.results import PathLike, ResultLike, opened, read_field
from pyplume.gis.sampling import Patch, patches
from pyplume.maps.classes import Classes
from pyplume.maps.contours import class_polygons, surfaces
from pyplume.results.reader import Array, Result
from pyplume.shapes import SiteMap, read_polygons

if TYPE_CHECKING:
    import pandas as pd

_QUARTER_SIDES = 256  # of a circle, whose area is then right to 1e-5
_ON_EDGE = 1e-6  # m
_LEAST_SAMPLES, _MOST_SAMPLES = 10_000, 1_000_000  # over one piece of a zone
Zone = tuple[str, Any, np.typing.NDArray[np.bool_]]  # name, shape, and the receptors in it


def zone_statistics(
    result: ResultLike,
    *,
    rings: Sequence[float] | None = None,
    centre: Sequence[float] | None = None,
    polygons: PathLike | None = None,
    crs: str | None = None,
    layer: str | None = None,
    above: float | None = None,
    statistic: str | None = None,
    species: str | None = None,
    group: str = "all",
    unit: str | None = None,
) -> "pd.DataFrame":
    """Return a row for each zone: its area, and the minimum, mean and maximum of a statistic.

    Give `rings`, the outer radii [m] about `centre` (x and y; by default the middle of the
    sources), or `polygons`, a file of them. The mean is by area, over the part that grids cover.
    `above` adds the area in which the statistic is at least that.

    Examples
    --------
    >>> zone_statistics("result.nc", rings=[1000, 2000, 5000])  # doctest: +SKIP
    """
    import pandas as pd

    if (rings is None) == (polygons is None):
        raise InputError("zones", "give either --rings, such as 1000,2000, or --polygons FILE.")
    if (centre is not None and rings is None) or ((crs or layer) and polygons is None):
        raise InputError("zones", "--centre goes with --rings, --crs and --layer with --polygons.")
    if above is not None and not 0 <= above < math.inf:
        raise InputError("above", f"got {above}, expected a level of 0 or more.")
    with opened(result) as source:
        field = read_field(source, statistic, species, group, unit)
        grids = patches(source, field.values) if surfaces(source, field.values) else []
        if polygons is not None:
            zones = _polygons(source, Path(polygons), crs, layer)
        else:
            zones = _rings(source, [] if rings is None else rings, centre)
        receptors = np.array([source.x, source.y, field.values])
    rows = [_row(zone, grids, receptors) for zone in zones]
    table = pd.DataFrame(rows)
    if table["maximum"].isna().all():
        fix = "Check their size, position and coordinate system."
        raise InputError(polygons or "rings", f"no zone holds a receptor or part of a grid. {fix}")
    if above is not None:
        (over,) = class_polygons([grid.surface for grid in grids], Classes((above,)))
        areas = shapely.area(shapely.intersection(over, [shape for _, shape, _ in zones]))
        table["area_above_m2"] = np.where(table["covered_m2"] > 0, areas, np.nan)
    return table.assign(**field.description)


def _rings(result: Result, radii: Sequence[float], centre: Sequence[float] | None) -> list[Zone]:
    edges = [0.0, *map(float, radii[1:] if len(radii) and radii[0] == 0 else radii)]
    if len(edges) < 2 or not all(a < b < math.inf for a, b in pairwise(edges)):
        raise InputError("rings", f"got {list(radii)}, expected ascending radii in metres.")
    if centre is None:
        centre = [result._file[f"source_{axis}"][...].mean() for axis in "xy"]
    if len(centre) != 2 or not np.isfinite(centre).all():
        raise InputError("centre", f"got {list(centre)}, expected x and y in metres.")
    distances = np.hypot(result.x - centre[0], result.y - centre[1]) - _ON_EDGE
    discs = shapely.buffer(shapely.Point(centre), edges, quad_segs=_QUARTER_SIDES)
    ring_of = np.searchsorted(edges[1:], distances)  # one on an edge belongs to the inner ring
    return [
        (f"{inner:.10g} – {outer:.10g} m", discs[i + 1].difference(discs[i]), ring_of == i)
        for i, (inner, outer) in enumerate(pairwise(edges))
    ]


def _polygons(result: Result, path: Path, crs: str | None, layer: str | None) -> list[Zone]:
    zones = []
    for shape in SiteMap.of(result.provenance).place(read_polygons(path, crs=crs, layer=layer)):
        west, south, east, north = shape.geometry.bounds
        x, y = result.x, result.y
        inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        shapely.prepare(shape.geometry)
        inside[inside] = shapely.intersects_xy(shape.geometry, x[inside], y[inside])
        zones.append((shape.name or shape.place, shapely.make_valid(shape.geometry), inside))
    return zones


def _row(zone: Zone, grids: list[Patch], receptors: Array) -> dict[str, Any]:
    name, shape, inside = zone
    found, covered, integral, rest = [receptors[:, inside]], 0.0, 0.0, shape
    for grid in grids:
        parts = shapely.get_parts(shapely.get_parts(rest.intersection(grid.surface.outline)))
        rest = rest.difference(grid.surface.outline)
        for piece in parts[shapely.area(parts) > _ON_EDGE]:
            within, edge = _lattice(piece, grid.spacing), _edge(piece, grid.spacing)
            values = grid.at(*within)
            found += [np.vstack([within, values]), np.vstack([edge, grid.at(*edge)])]
            covered += piece.area * np.isfinite(values).mean()
            integral += piece.area * np.nansum(values) / len(values)
    x, y, values = (points := np.hstack(found))[:, np.isfinite(points[2])]
    row = {"zone": name, "area_m2": shape.area, "covered_m2": covered, "receptors": inside.sum()}
    figures = [math.nan] * 5
    if len(values):
        top = values.argmax()
        mean = integral / covered if covered else values.mean()
        figures = [values.min(), mean, values[top], x[top], y[top]]
    return row | dict(zip(("minimum", "mean", "maximum", "x", "y"), figures, strict=True))


def _lattice(piece: Any, spacing: float) -> Array:
    """Return x and y of even points in a polygon, no farther apart than the grid's."""
    west, south, east, north = piece.bounds
    step = min(spacing, math.sqrt(piece.area / _LEAST_SAMPLES))
    step = max(step, math.sqrt((east - west) * (north - south) / _MOST_SAMPLES))
    x, y = np.meshgrid(_middles(west, east, step), _middles(south, north, step))
    shapely.prepare(piece)
    inside = shapely.contains_xy(piece, x, y)
    if not inside.any():
        return np.asarray(shapely.get_coordinates(piece.representative_point()).T)
    return np.array([x[inside], y[inside]])


def _middles(low: float, high: float, step: float) -> Array:
    count = math.ceil((high - low) / step)
    return low + (np.arange(count) + 0.5) * (high - low) / count


def _edge(piece: Any, spacing: float) -> Array:
    step = max(spacing / 4, piece.length / _MOST_SAMPLES)
    return np.asarray(shapely.get_coordinates(piece.boundary.segmentize(step)).T)
