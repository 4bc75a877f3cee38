"""The map on which a result's x and y lie: the way from the Earth into them, and back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.shapes.layer import LOCAL, SITE, X_Y, Layer, Shape
from pyplume.shapes.systems import SWAP_FIX, check_axes, parse_crs, transform, zone_hint

Array = NDArray[np.float64]
FARTHEST = 1e6  # m; a shape farther from the origin is a slip in its coordinates
NEAR = 2e5  # m; a position that comes this near when its axes are exchanged was swapped
UNPLACED = "the scenario does not say where its site is. Give [site] a longitude and latitude"
UNSTATED = (
    'it does not state its coordinate system. Set crs to a code such as "EPSG:4548", '
    'or to "local" for the scenario\'s x and y'
)


@dataclass(frozen=True)
class SiteMap:
    """A projection, and the origin of x and y on it."""

    crs: str | None = None  # None if the site is nowhere on the Earth
    easting: float = 0.0
    northing: float = 0.0
    is_named: bool = False  # the scenario chose the projection

    @classmethod
    def of(cls, provenance: Mapping[str, Any]) -> Self:
        """Return the map of a result, from its `provenance`."""
        if "site_crs" in provenance:
            origin = provenance["origin_easting"], provenance["origin_northing"]
            return cls(provenance["site_crs"], *origin, is_named=True)
        if "origin_longitude" in provenance:
            return cls.about(provenance["origin_longitude"], provenance["origin_latitude"])
        return cls()

    @classmethod
    def about(cls, longitude: float, latitude: float) -> Self:
        """Return the transverse Mercator map of a site that names no system."""
        meridian = longitude - 360 if longitude > 180 else longitude
        return cls(f"+proj=tmerc +lon_0={meridian} +lat_0={latitude} +datum=WGS84 +type=crs")

    def place(self, layer: Layer) -> list[Shape]:
        """Return a layer's shapes in x and y."""
        import shapely

        try:
            points = self.to_local(layer.coordinates, layer.crs)
        except ValueError as error:
            raise InputError(layer.path, f"{error}.") from None
        geometries = np.array([shape.geometry for shape in layer.shapes], dtype=object)
        moved = zip(layer.shapes, shapely.set_coordinates(geometries, points), strict=True)
        return [replace(shape, geometry=geometry) for shape, geometry in moved]

    def to_local(self, points: Array, crs: str | None) -> Array:
        """Return x and y of rows of east and north in a layer's system, or raise ValueError."""
        if crs is None and self.crs is not None:
            raise ValueError(UNSTATED)
        if crs == X_Y:
            self._check_small(points)
        if crs is None or crs.casefold() in (LOCAL, X_Y):
            return points
        if crs == SITE and not self.is_named:
            raise ValueError('easting and northing need their system. Set crs, such as "EPSG:4548"')
        if self.crs is None:
            raise ValueError(f"its positions are on the Earth, but {UNPLACED}")
        crs = self.crs if crs == SITE else crs
        check_axes(points, crs)
        local = self.back_to_local(points, crs)
        distances = np.hypot(*local.T)
        stray = points[[np.argmax(distances)]]
        other = self.back_to_local(stray[:, ::-1], crs)
        where = f"({stray[0, 0]:.10g}, {stray[0, 1]:.10g})"
        if np.hypot(*other[0]) < NEAR and not distances.max() <= NEAR:
            fix = "Put longitude before latitude" if parse_crs(crs).is_geographic else SWAP_FIX
            raise ValueError(f"{where} is far from the site: its axes are swapped. {fix}")
        if not distances.max() <= FARTHEST:
            raise ValueError(f"{where} is over 1000 km from the site. Check its coordinate system")
        return local

    def from_local(self, points: Array, crs: str | None = None) -> Array:
        """Return rows of x and y as east and north in a system, by default the map's own."""
        points = np.add(points, (self.easting, self.northing))
        if crs is None or crs == self.crs:
            return points
        if self.crs is None:
            raise ValueError(UNPLACED)
        return transform(points, self.crs, crs)

    def back_to_local(self, points: Array, crs: str | None = None) -> Array:
        """Undo `from_local`, without the checks that a user's positions need."""
        if crs and self.crs:
            points = transform(points, crs, self.crs)
        return np.asarray(points - (self.easting, self.northing))

    def _check_small(self, points: Array) -> None:
        east, north = points[np.argmax(np.hypot(*points.T))]
        # Without a place on the Earth, a scenario's x and y may be a map's own numbers.
        if self.crs is not None and np.hypot(east, north) > FARTHEST:
            fix = zone_hint(east, north) or 'Set crs to the system that it is in, or to "local"'
            raise ValueError(f"({east:.10g}, {north:.10g}) is too large for x and y. {fix}")
