"""Coordinate systems by name, and the signs that positions are not in the one that is stated."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

Array = NDArray[np.float64]
_ZONE_MARGIN = 3.0  # degrees; surveys run on beyond the edge of their zone
SWAP_FIX = "Exchange the two: east comes first, whereas a surveyor's X is north"


@lru_cache(maxsize=16)
def parse_crs(name: str) -> "CRS":
    """Return the horizontal system of a code or a definition, or raise ValueError."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input("EPSG:4490" if name.upper() == "CGCS2000" else name).to_2d()
    except CRSError:
        crs = None
    if crs and not re.search(r"[:=\[]|^\d+$|^CGCS2000$", name, re.IGNORECASE):
        # PROJ takes part of a name for whichever system has it first.
        crs = crs if crs.name.replace(" ", "").lower() == name.replace(" ", "").lower() else None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise ValueError(
            f'the coordinate system "{name[:60]}" is not one of the Earth. Set crs to a code '
            'such as "EPSG:4548", or to "local" for the scenario\'s x and y'
        )
    return crs


def is_projected(name: str) -> bool:
    """Tell whether a name is that of a known projection."""
    try:
        return bool(parse_crs(name).is_projected)
    except ValueError:
        return False


def transform(points: Array, source: str, target: str) -> Array:
    """Return rows of east and north in another system; infinite where they are off its map."""
    if len(points) == 1:  # pyproj takes an array of one for a scalar, with a warning from NumPy
        return np.array([_transformer(source, target).transform(*points[0])])
    return np.column_stack(_transformer(source, target).transform(*points.T))


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)


def check_axes(points: Array, name: str) -> None:
    """Raise ValueError if rows of east and north cannot be in a system, and say why."""
    crs = parse_crs(name)
    if (fits := _fits(points, name)).all():
        return
    stray = points[~fits][:1]
    east, north = stray[0]
    given = f"({east:.10g}, {north:.10g}) lies outside {crs.name}"
    if _fits(stray[:, ::-1], name).all():
        order = "Put longitude before latitude" if crs.is_geographic else SWAP_FIX
        raise ValueError(f"{given}: its axes are swapped. {order}")
    raise ValueError(f"{given}. {zone_hint(east, north) or 'Set crs to the system that it is in'}")


def zone_hint(east: float, north: float) -> str:
    """Return the CGCS2000 Gauss-Krüger system that a position's digits point to, if any."""
    east, north = (north, east) if north >= 1e7 else (east, north)
    zone = int(east // 1e6)
    if not 1e6 < north < 7e6:
        return ""
    if 13 <= zone <= 23 or 25 <= zone <= 45:
        width, code = (6, 4491 + zone - 13) if zone <= 23 else (3, 4513 + zone - 25)
        return (
            f"Its easting begins with the number of the {width}° Gauss-Krüger zone {zone}: "
            f'in CGCS2000 that is crs = "EPSG:{code}"'
        )
    if zone == 0:
        return "Its easting has no zone number in front: set crs to the system without one"
    return ""


def _fits(points: Array, name: str) -> NDArray[np.bool_]:
    crs = parse_crs(name)
    if crs.is_geographic:
        return np.asarray((np.abs(points) <= [360, 90]).all(axis=1))
    longitude, latitude = transform(points, name, "EPSG:4326").T
    fits: NDArray[np.bool_] = np.isfinite(longitude) & np.isfinite(latitude)
    if area := crs.area_of_use:
        width = (area.east - area.west) % 360 or 360
        with np.errstate(invalid="ignore"):
            fits &= (longitude - area.west + _ZONE_MARGIN) % 360 <= width + 2 * _ZONE_MARGIN
        # UTM zones are used across the equator, and national ones beyond the border.
        fits &= (latitude >= area.south - 10) & (latitude <= area.north + 10)
    return fits
