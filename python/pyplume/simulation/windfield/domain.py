"""The wind field's cells, and where things lie among them."""

import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pyplume.errors import InputError
from pyplume.limits import MOST_WIND_CELLS_A_SIDE
from pyplume.scenario import Scenario
from pyplume.scenario.model import WindScenario
from pyplume.scenario.site import Placed
from pyplume.scenario.windfield import Windfield
from pyplume.scenario.windfield_inputs import Domain
from pyplume.simulation.frame import Frame
from pyplume.simulation.hardware import memory_limit
from pyplume.windfield.formats import read_ground
from pyplume.windfield.inputs import Array, Ground

if TYPE_CHECKING:
    from pyproj import Transformer

_USUAL_CELLS = 100  # a side, at most, unless the spacing is given
_FLAT_CELLS = 20  # a side, where there is no terrain to resolve
_LEAST_SIDE = 1000.0  # m
_BYTES_A_CELL, _BYTES_A_LAYER = 600, 80


class Region:
    """The ground of the cells, on its own map."""

    def __init__(
        self, scenario: Scenario | WindScenario, table: Windfield, frame: Frame, origin: str | Path
    ) -> None:
        self._frame, self._origin = frame, origin
        self._own_map = table.geo_file is not None
        self.notes: tuple[str, ...] = ()
        self.files: tuple[Path, ...]
        if table.geo_file:
            self.ground, self.files = read_ground(table.geo_file), (table.geo_file,)
        else:
            self.ground = self._resampled(scenario, table)
        if self.ground.crs is None:
            raise InputError(origin, "windfield, geo_file: it names no map, so the sun is unknown.")
        self.has_cover = self._own_map or bool(scenario.terrain and scenario.terrain.land_cover)
        if (roughest := self.ground.roughness.max()) >= 0.4 * table.layer_faces[1]:
            problem = f"a roughness length of {roughest:g} m reaches the lowest wind. Correct it."
            raise InputError(table.geo_file or origin, problem)

    @property
    def size(self) -> Array:
        """From west to east and from south to north [m]."""
        return np.asarray(self.ground.spacing * np.array(self.ground.elevation.shape[::-1], float))

    @property
    def centre(self) -> Array:
        """On the map."""
        return np.asarray(np.array(self.ground.corner) + self.size / 2)

    @property
    def site_origin(self) -> Array:
        """On the map; the centre, for a site that is on none."""
        return self.centre if self._frame.longitude is None else self.of_local(0.0, 0.0)

    def cell_centres(self) -> Array:
        """Return the map's two coordinates, by row and column."""
        rows, columns = np.indices(self.ground.elevation.shape) + 0.5
        (west, south), spacing = self.ground.corner, self.ground.spacing
        return np.array([west + spacing * columns, south + spacing * rows])

    def cell_at(self, place: Array) -> tuple[int, int]:
        """Return the row and column that hold a place, or the nearest."""
        steps = (place - self.ground.corner) // self.ground.spacing
        row, column = np.clip(steps[::-1], 0, np.subtract(self.ground.elevation.shape, 1))
        return int(row), int(column)

    def distance_outside(self, place: Array) -> Array:
        """Return how far places, as two rows, lie beyond the edges [m]."""
        beyond = np.maximum(np.abs(place.T - self.centre) - self.size / 2, 0).T
        return np.asarray(np.hypot(*beyond))

    def of_local(self, x: float, y: float) -> Array:
        """Return a position on the map. A site that is on none shares the map's numbers."""
        if self._frame.longitude is None:
            return np.array([x, y])
        on_site_map = x + self._frame.easting, y + self._frame.northing
        if not self._own_map:
            return np.array(on_site_map)
        from pyproj import Transformer

        across = Transformer.from_crs(self._frame.plane.crs, self.ground.crs, always_xy=True)
        return np.array(across.transform(*on_site_map))

    def of_placed(self, placed: Placed, label: str) -> Array:
        """Return the position of a table of the scenario on the map."""
        system, east, north = placed.position
        if system == "geographic":
            return self.of_geographic(east, north)
        if self._frame.longitude is None:
            return np.array([east, north])
        return self.of_local(*self._local(placed, label))

    def of_geographic(self, longitude: ArrayLike, latitude: ArrayLike) -> Array:
        """Return positions on the map, as two rows."""
        return np.array(self._to_globe.transform(longitude, latitude, direction="INVERSE"))

    def geographic(self, place: Array) -> Array:
        """Return the longitudes and latitudes of positions on the map."""
        return np.array(self._to_globe.transform(*place))

    def true_north(self, place: Array) -> Array:
        """Return its direction, clockwise from the map's y axis [degree]."""
        longitude, latitude = self.geographic(place)
        step = self.of_geographic(longitude, latitude + 1e-4) - self.of_geographic(
            longitude, latitude - 1e-4
        )
        return np.asarray(np.nan_to_num(np.degrees(np.arctan2(*step))).round(6))

    @cached_property
    def _to_globe(self) -> "Transformer":
        from pyproj import CRS, Transformer

        # On the map's own datum: another would move the sun by nothing that matters.
        crs = CRS.from_user_input(self.ground.crs)
        globe = crs.geodetic_crs if self._own_map else "EPSG:4326"
        return Transformer.from_crs(crs, globe, always_xy=True)

    def _local(self, placed: Placed, label: str) -> Array:
        try:
            return self._frame.to_local(*placed.position)
        except ValueError as error:
            raise InputError(self._origin, f"{label}: {error}.") from None

    def _resampled(self, scenario: Scenario | WindScenario, table: Windfield) -> Ground:
        from pyplume.simulation.windfield.ground import GroundSource

        if self._frame.longitude is None:
            problem = (
                "the wind field needs the sun's position. Set site.longitude and site.latitude."
            )
            raise InputError(self._origin, f"site: {problem}")
        source = GroundSource(scenario.terrain, scenario.site, self._frame, self._origin)
        domain = table.domain
        centre, extent = self._extent(scenario, domain)
        spacing = domain.spacing or _spacing(float(extent.max()), source.resolution)
        counts = np.maximum(np.ceil(extent / spacing - 1e-6), 2).astype(int)
        needed = counts.prod() * (_BYTES_A_CELL + _BYTES_A_LAYER * len(table.layer_faces))
        if counts.max() > MOST_WIND_CELLS_A_SIDE or needed > memory_limit():
            raise InputError(
                self._origin,
                f"windfield, domain: {counts[0]} x {counts[1]} cells of {spacing:g} m are more "
                f"than {MOST_WIND_CELLS_A_SIDE} a side, or than the memory holds. "
                "Make the spacing larger.",
            )
        corner = centre - (extent if _has_corner(domain) else counts * spacing) / 2
        ground = source.on_grid((corner[0], corner[1]), spacing, (int(counts[1]), int(counts[0])))
        self.notes, self.files = source.notes, source.files
        return ground

    def _extent(self, scenario: Scenario | WindScenario, domain: Domain) -> tuple[Array, Array]:
        """Return the centre, in x and y, and the two sides."""
        if domain.size or domain.columns:
            sides = (
                np.full(2, domain.size)
                if domain.size
                else np.array([domain.columns, domain.rows], float) * (domain.spacing or 0)
            )
            if _has_corner(domain):
                return self._local(domain, "windfield, domain") + sides / 2, sides
            return np.zeros(2), sides
        if not isinstance(scenario, Scenario):
            problem = 'without sources or receptors it needs an extent. Add size = "10 km".'
            raise InputError(self._origin, f"windfield, domain: {problem}")
        from pyplume.simulation.placement import place

        placement = place(scenario.model_copy(update={"terrain": None}), self._frame, self._origin)
        points = np.vstack(
            [
                np.column_stack([placement.joined("x"), placement.joined("y")]),
                *(np.vstack([(each.x, each.y), *each.polygons]) for each in placement.sources),
            ]
        )
        low, high = points.min(axis=0), points.max(axis=0)
        margin = (high - low).max() / 10 if domain.margin is None else domain.margin
        return (low + high) / 2, np.maximum(high - low + 2 * margin, _LEAST_SIDE)


def _has_corner(domain: Domain) -> bool:
    return any(getattr(domain, key) is not None for key in Placed.model_fields)


def _spacing(side: float, resolution: float | None) -> float:
    """Return the terrain's own, or a coarser one, rounded up to two digits."""
    wanted = max(side / (_USUAL_CELLS if resolution else _FLAT_CELLS), resolution or 0, 5.0)
    unit = 10.0 ** (math.floor(math.log10(wanted)) - 1)
    return round(math.ceil(wanted / unit - 1e-3) * unit, 6)
