"""Puts a scenario's sources and receptors into the site's frame."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.results.layout import POINTS_PREFIX, ReceptorSet, grid_prefix
from pyplume.scenario import Area, Line, PolarGrid, RectangularGrid, Scenario
from pyplume.scenario.site import AXES
from pyplume.scenario.sources import Source
from pyplume.simulation.frame import Frame
from pyplume.simulation.library import call

if TYPE_CHECKING:
    from pyplume.terrain.elevations import Elevations

Array = NDArray[np.float64]
FARTHEST = 2e6  # m; anything farther from the first source is a slip in its coordinates
_SYSTEMS = {"_".join(pair): system for system, pair in AXES.items()}


@dataclass(frozen=True)
class PlacedSource:
    """A source's position in the frame [m]."""

    x: float
    y: float
    elevation: float
    polygons: tuple[Array, ...]  # of an area or a line: x and y of one corner a row


@dataclass(frozen=True)
class Placement:
    """Where everything is."""

    sources: list[PlacedSource]
    receptor_sets: list[ReceptorSet]
    named: dict[str, int]  # the place of each named receptor among all
    terrain: "Elevations | None" = None  # if the scenario has files of it
    notes: tuple[str, ...] = ()  # for the user

    @property
    def files(self) -> tuple[Path, ...]:
        """All that elevations were read from."""
        return self.terrain.mosaic.files if self.terrain else ()

    def joined(self, coordinate: str) -> Array:
        """Return "x", "y", "z", "elevation" or "hill_height" of all receptors, set after set."""
        return np.concatenate([getattr(each, coordinate) for each in self.receptor_sets])

    def surroundings(self) -> tuple[float, ...]:
        """Return the west, south, east and north edge of a box well around everything."""
        points = np.vstack(
            [
                np.column_stack([self.joined("x"), self.joined("y")]),
                [(source.x, source.y) for source in self.sources],
                *(polygon for source in self.sources for polygon in source.polygons),
            ]
        )
        return tuple(call("box_around", points.min(axis=0), points.max(axis=0)))


def place(scenario: Scenario, frame: Frame, origin: str | Path) -> Placement:
    """Return the positions, or raise InputError with all that cannot be placed."""
    problems: list[str] = []
    ground = math.nan if scenario.terrain else scenario.site.elevation or 0.0  # NaN: to be read
    sources: list[PlacedSource] = []
    sets: list[ReceptorSet] = []

    @contextmanager
    def reporting(label: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            problems.append(f"{label}: {error}.")

    def check_near(x: Array | float, y: Array | float) -> None:
        distance = np.max(np.hypot(x - sources[0].x, y - sources[0].y)) if sources else 0
        if not (distance <= FARTHEST and np.isfinite(x).all()):
            raise ValueError(
                f"it is {distance / 1000:.0f} km from the first source. Check that its "
                "coordinates are in the right system and not swapped"
            )

    for source in scenario.source:
        with reporting(f'source "{source.name}"'):
            placed = _place_source(source, frame, ground)
            check_near(placed.x, placed.y)
            sources.append(placed)
    for index, grid in enumerate(scenario.grid):
        with reporting(f'grid "{grid.name}"' if grid.name else f"grid number {index + 1}"):
            sets.append(_place_grid(grid, index, frame, ground))
            check_near(sets[-1].x, sets[-1].y)
    points = np.zeros((len(scenario.receptor), 5))
    for index, point in enumerate(scenario.receptor):
        with reporting(
            f'receptor "{point.name}"' if point.name else f"receptor number {index + 1}"
        ):
            x, y = frame.to_local(*point.position)
            check_near(x, y)
            elevation = _or(point.elevation, ground)
            hill = _or(point.hill_height, ground if scenario.terrain else elevation)
            points[index] = x, y, point.height, elevation, hill
    if problems:
        raise InputError(origin, *problems)
    first = sum(each.x.size for each in sets)
    if scenario.receptor:
        names = [point.name or f"#{i + 1}" for i, point in enumerate(scenario.receptor)]
        axes = {"receptor": np.array(names, dtype=object)}
        sets.append(ReceptorSet(POINTS_PREFIX, "receptors", axes, *points.T))
    named = {point.name: first + i for i, point in enumerate(scenario.receptor) if point.name}
    placement = Placement(sources, sets, named)
    if scenario.terrain is None:
        return placement
    from pyplume.simulation.on_terrain import on_terrain
    from pyplume.terrain.elevations import Elevations

    return on_terrain(scenario, placement, Elevations(scenario.terrain, frame.plane, origin))


def _or(elevation: float | None, ground: float) -> float:
    return ground if elevation is None else elevation


def _place_source(source: Source, frame: Frame, ground: float) -> PlacedSource:
    position = frame.to_local(*source.position)
    polygons: list[Array] = []
    if isinstance(source, Area | Line) and source.vertices is not None:
        east, north = np.transpose(source.vertices)
        corners = frame.to_local(_SYSTEMS[source.vertices_in], east, north).T
        if not np.isfinite(corners).all():
            raise ValueError("its vertices are off the map. Put longitude before latitude")
        position = corners[0]
        polygons = (
            _strips(corners, source.width) if isinstance(source, Line) else [_simple(corners)]
        )
    elif isinstance(source, Area):
        polygons = [position + _corners(source)]
    x, y = map(float, position)
    return PlacedSource(x, y, _or(source.elevation, ground), tuple(polygons))


def _corners(area: Area) -> Array:
    """Return the corners of a rectangle or a circle, from its position."""
    if area.size is not None:
        cos, sin = math.cos(math.radians(area.angle)), math.sin(math.radians(area.angle))
        sides = np.array([[cos, -sin], [sin, cos]]) * np.array(area.size)[:, None]
        return np.array([(0, 0), sides[0], sides[0] + sides[1], sides[1]])
    assert area.radius is not None
    step = 2 * math.pi / area.sides
    radius = area.radius * math.sqrt(step / math.sin(step))  # for the circle's area
    bearings = step * np.arange(area.sides)
    return np.column_stack([radius * np.sin(bearings), radius * np.cos(bearings)])


def _strips(path: Array, width: float) -> list[Array]:
    strips = []
    for start, end in pairwise(path):
        if length := math.dist(start, end):
            side = (end - start)[::-1] * [-1, 1] * width / (2 * length)
            strips.append(np.array([start - side, end - side, end + side, start + side]))
    return strips


def _simple(corners: Array) -> Array:
    """Return a polygon that has an inside, and sides that at most touch."""
    import shapely

    polygon = shapely.Polygon(corners - corners[0])
    if polygon.area < 1e-6 or not math.isclose(
        polygon.area, shapely.make_valid(polygon).area, rel_tol=1e-6
    ):
        raise ValueError("its sides cross or enclose nothing. List the vertices around the edge")
    return corners


def _place_grid(
    grid: RectangularGrid | PolarGrid, index: int, frame: Frame, ground: float
) -> ReceptorSet:
    prefix = grid_prefix(index)
    centre = frame.to_local(*grid.position)
    axes: dict[str, NDArray[np.generic]]
    if isinstance(grid, PolarGrid):
        directions, distances = np.array(grid.directions, dtype=float), np.array(grid.distances)
        axes = {f"{prefix}direction": directions, f"{prefix}distance": distances}
        # Rounding makes due east exactly y = 0.
        x = centre[0] + np.outer(np.sin(np.radians(directions)).round(15), distances)
        y = centre[1] + np.outer(np.cos(np.radians(directions)).round(15), distances)
    else:
        rows, columns = grid.shape
        if grid.spacing:
            along_x = centre[0] + (np.arange(columns) - (columns - 1) / 2) * grid.spacing[0]
            along_y = centre[1] + (np.arange(rows) - (rows - 1) / 2) * grid.spacing[-1]
        else:
            along_x, along_y = np.array(grid.x_points), np.array(grid.y_points)
        axes = {f"{prefix}y": along_y, f"{prefix}x": along_x}
        x, y = np.meshgrid(along_x, along_y)
    z = np.broadcast_to(grid.height, grid.shape)
    elevation = np.broadcast_to(grid.elevation or ground, grid.shape)
    hills = np.broadcast_to(
        grid.hill_height or (ground if math.isnan(ground) else elevation), grid.shape
    )
    label = grid.name or f"grid {index + 1}"
    return ReceptorSet(prefix, label, axes, *map(np.ravel, (x, y, z, elevation, hills)))
