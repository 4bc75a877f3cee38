"""The positions of listed sources and receptors, from a file's shapes or from its own system."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario.site import AXES
from pyplume.shapes.layer import LOCAL, POSITION_ALIASES, WGS84, Layer
from pyplume.shapes.site_map import UNSTATED, SiteMap
from pyplume.shapes.systems import check_axes, transform
from pyplume.shapes.table import pairs_for

Array = NDArray[np.float64]
Entry = dict[str, Any]
_MOST_ALONG = 100_000  # receptors on one outline


def placed_entries(
    key: str, layer: Layer, entries: list[Entry], spacing: float | None
) -> list[tuple[str, Entry]]:
    """Return the sources or receptors of each feature, given its settings, with its place."""
    try:
        keys, points = _in_scenario_terms(layer.coordinates, layer.crs)
    except ValueError as error:
        raise InputError(layer.path, f"{error}.") from None
    moved = shapely.set_coordinates(np.array([s.geometry for s in layer.shapes], object), points)
    placed: list[tuple[str, Entry]] = []
    problems = []
    for number, (shape, geometry, entry) in enumerate(
        zip(layer.shapes, moved, entries, strict=True), 1
    ):
        try:
            if key == "source":
                named = {"name": shape.name or f"{layer.path.stem} {number}", **entry}
                placed += ((shape.place, each) for each in _sources(geometry, keys, named))
            else:
                placed += ((shape.place, e) for e in _receptors(geometry, keys, entry, spacing))
        except ValueError as error:
            problems.append(f"{shape.place}: {error}.")
    if problems:
        raise InputError(layer.path, *problems)
    return placed


def from_system(entries: list[Entry], crs: str) -> list[Entry]:
    """Return a table's rows with their positions taken from `crs`, or raise ValueError."""
    pairs = [p for p in pairs_for(crs).values() if all(set(p) <= e.keys() for e in entries)]
    if not pairs:
        raise ValueError("crs is set, but not every row has a position. Fill in both coordinates")
    given = np.array([[entry[key] for key in pairs[0]] for entry in entries], dtype=float)
    keys, points = _in_scenario_terms(given, crs)
    return [
        {k: v for k, v in entry.items() if k not in POSITION_ALIASES} | _at(keys, point)
        for entry, point in zip(entries, points, strict=True)
    ]


def _in_scenario_terms(points: Array, crs: str | None) -> tuple[tuple[str, str], Array]:
    """Return the pair of keys that rows of east and north go under, and their values there."""
    if crs is None:
        raise ValueError(UNSTATED)
    if crs.casefold() == LOCAL:
        return AXES["local"], points
    check_axes(points, crs)
    return AXES["geographic"], transform(points, crs, WGS84)


def _receptors(
    shape: Any, keys: tuple[str, str], entry: Entry, spacing: float | None
) -> Iterator[Entry]:
    """Yield a receptor at each point, or unnamed ones along each line and outline."""
    if shapely.get_dimensions(shape) == 0:
        yield from _numbered([entry | _at(keys, point) for point in shapely.get_coordinates(shape)])
        return
    if spacing is None:
        fix = "Set spacing, such as 50, to put receptors along it"
        raise ValueError(f"it is a {shape.geom_type}, not a point. {fix}")
    metric, site = _in_metres(shape, keys)
    if metric.length / spacing > _MOST_ALONG:
        raise ValueError(f"it is {metric.length:.0f} m long. Set a larger spacing")
    lines = metric.boundary if shapely.get_dimensions(shape) == 2 else metric
    corners = shapely.get_coordinates(shapely.extract_unique_points(lines.segmentize(spacing)))
    unnamed = {key: value for key, value in entry.items() if key != "name"}
    for point in site.from_local(corners, site.crs and WGS84):
        yield unnamed | _at(keys, point)


def _sources(shape: Any, keys: tuple[str, str], entry: Entry) -> Iterator[Entry]:
    """Yield a source for each part of a shape. Parts share the emission by area or length."""
    parts = shapely.get_parts(shape)
    if shape.geom_type == "GeometryCollection":
        raise ValueError("it mixes kinds of shape. Make a feature of each")
    if shapely.get_num_interior_rings(parts).any():
        raise ValueError("it has a hole. Cut it in two, or add the hole with subtract = true")
    dimension = shapely.get_dimensions(shape)
    metric = shapely.get_parts(_in_metres(shape, keys)[0]) if len(parts) > 1 else parts
    sizes = (np.ones(len(parts)), shapely.length(metric), shapely.area(metric))[dimension]
    if not sizes.all():
        raise ValueError("it, or a part of it, has no size. Draw it again")
    entries = []
    for part, share in zip(parts, (sizes / sizes.sum()).tolist(), strict=True):
        corners = shapely.get_coordinates(part)
        if dimension == 0:
            own = entry | _at(keys, corners[0])
        else:
            vertices = corners[: -1 if dimension == 2 else None].tolist()
            own = {"kind": "area" if dimension == 2 else "line", **entry}
            own |= {"vertices": vertices, "vertices_in": "_".join(keys)}
        entries.append(own | (_shared(entry, share) if len(parts) > 1 else {}))
    yield from _numbered(entries)


def _shared(entry: Entry, share: float) -> Entry:
    rates = entry.get("emission", {})
    if "vent_flow" in entry or "hourly" in entry or str in map(type, rates.values()):
        raise ValueError("its parts can share only a column of rates. Make a feature of each")
    return {"emission": {name: rate * share for name, rate in rates.items()}} if rates else {}


def _at(keys: tuple[str, str], point: Array) -> Entry:
    return dict(zip(keys, point.tolist(), strict=True))


def _numbered(entries: list[Entry]) -> list[Entry]:
    if len(entries) == 1 or "name" not in entries[0]:
        return entries
    return [each | {"name": f"{each['name']} {n}"} for n, each in enumerate(entries, start=1)]


def _in_metres(shape: Any, keys: tuple[str, str]) -> tuple[Any, SiteMap]:
    if keys == AXES["local"]:
        return shape, SiteMap()
    site = SiteMap.about(*shapely.get_coordinates(shape)[0].tolist())
    return shapely.transform(shape, lambda points: site.back_to_local(points, WGS84)), site
