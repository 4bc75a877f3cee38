"""The site's frame of x and y, and the way into it from the Earth's coordinates."""

import math
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.errors import InputError
from pyplume.scenario import Site
from pyplume.shapes.site_map import FARTHEST, NEAR
from pyplume.shapes.systems import SWAP_FIX
from pyplume.terrain.raster import Plane

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

_MOST_SCALE_ERROR = 0.01
_WGS84 = {"semi_major_axis": 6378137.0, "inverse_flattening": 298.257223563}


class Frame:
    """Metres east and north of the site's origin.

    The axes are those of the site's `crs`, or else of a transverse Mercator map about the origin.
    pyproj is slow to load, so it is used only when something has to be projected.
    """

    def __init__(self, site: Site, origin: str | Path) -> None:
        self._site, self._origin = site, origin
        self.longitude, self.latitude = site.longitude, site.latitude
        self.easting, self.northing = 0.0, 0.0  # of the origin, in the projection
        self.true_north = 0.0  # its direction, clockwise from the y axis [degree]
        if site.crs is not None:
            self._locate_in_crs()

    @property
    def plane(self) -> Plane:
        """The map on which x and y lie, and the origin on it."""
        crs = None if self.longitude is None else self._site.crs or self._crs.to_wkt()
        return Plane(crs, self.easting, self.northing)

    def to_local(self, system: str, east: ArrayLike, north: ArrayLike) -> NDArray[np.float64]:
        """Return x and y, as two rows, of positions in a system of `scenario.site.AXES`.

        Raises ValueError if the site lacks what that system needs.
        """
        if system == "local":
            return np.array([east, north], dtype=float)
        if system == "projected" and self._site.crs is None:
            raise ValueError('easting and northing need site.crs, such as "EPSG:4548"')
        if self.longitude is None:
            raise ValueError("longitude and latitude need the site's own longitude and latitude")
        local = self._from_earth(system, east, north)
        if (
            not np.hypot(*local).min() <= FARTHEST
            and np.hypot(*self._from_earth(system, north, east)).max() < NEAR
        ):
            fix = "Put longitude before latitude" if system == "geographic" else SWAP_FIX
            raise ValueError(f"it is far from the site because its axes are swapped. {fix}")
        return local

    def _from_earth(self, system: str, east: ArrayLike, north: ArrayLike) -> NDArray[np.float64]:
        if system == "geographic":
            east, north = self._projection.transform(east, north)
        return np.array([np.subtract(east, self.easting), np.subtract(north, self.northing)])

    def grid_mapping(self) -> dict[str, Any] | None:
        """Return the CF attributes of the projection whose coordinates are x and y, if known."""
        if self.longitude is None:
            return None
        if self._site.crs is None:
            return {
                "grid_mapping_name": "transverse_mercator",
                "longitude_of_central_meridian": (self.longitude + 180) % 360 - 180,
                "latitude_of_projection_origin": self.latitude,
                "scale_factor_at_central_meridian": 1.0,
                "false_easting": 0.0,
                "false_northing": 0.0,
                **_WGS84,
            }
        mapping = self._crs.to_cf()
        if "grid_mapping_name" not in mapping:  # a projection that CF has no words for
            return None
        del mapping["crs_wkt"], mapping["projected_crs_name"]  # those are of the unshifted system
        mapping["false_easting"] = mapping.get("false_easting", 0.0) - self.easting
        mapping["false_northing"] = mapping.get("false_northing", 0.0) - self.northing
        return mapping

    @cached_property
    def _crs(self) -> "CRS":
        from pyproj import CRS
        from pyproj.exceptions import CRSError

        if self._site.crs is None:
            return CRS(proj="tmerc", lon_0=self.longitude, lat_0=self.latitude, datum="WGS84")
        try:
            crs = CRS.from_user_input(self._site.crs)
        except CRSError:
            raise self._refusal('it is not known. Give a code such as "EPSG:32650"') from None
        if not crs.is_projected or crs.axis_info[0].unit_name != "metre":
            raise self._refusal(
                "it is not a projection in metres. Give one such as a UTM or Gauss-Krüger zone, "
                "or leave crs out"
            )
        return crs

    @cached_property
    def _projection(self) -> "Transformer":
        from pyproj import Transformer

        return Transformer.from_crs("EPSG:4326", self._crs, always_xy=True)

    def _locate_in_crs(self) -> None:
        from pyproj import Geod

        site, project = self._site, self._projection.transform
        if site.easting is not None and site.northing is not None:
            self.easting, self.northing = site.easting, site.northing
            self.longitude, self.latitude = project(
                site.easting, site.northing, direction="INVERSE"
            )
        else:
            self.easting, self.northing = project(site.longitude, site.latitude)
        step = 10.0  # m
        moves = []
        for azimuth in (0, 90):
            moved = Geod(ellps="WGS84").fwd(self.longitude, self.latitude, azimuth, step)
            east, north = project(*moved[:2])
            moves.append((east - self.easting, north - self.northing))
        if not all(abs(math.hypot(*move) / step - 1) <= _MOST_SCALE_ERROR for move in moves):
            raise self._refusal(
                "it distorts distances at the origin by over 1 %. Choose the zone that holds the "
                "site, and check that easting and northing are not swapped"
            )
        (north_x, north_y), (east_x, east_y) = moves
        if east_x * north_y < east_y * north_x:
            raise self._refusal("its axes are mirrored. Choose another system, or leave crs out")
        self.true_north = math.degrees(math.atan2(north_x, north_y))

    def _refusal(self, reason: str) -> InputError:
        return InputError(self._origin, f'site, crs: got "{self._site.crs}", but {reason}.')
