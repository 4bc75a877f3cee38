"""What lies under a map, as pixels on the site's x and y: shaded terrain or the user's image."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.maps.contours import sample, surfaces
from pyplume.maps.images import Pixels, holds_heights, read_image
from pyplume.maps.site import site_frame
from pyplume.results.reader import Array, Result

_LEAST_RELIEF = 1.0  # m; less is flat
_TERRAIN_PIXELS, _IMAGE_PIXELS = 500, 1200  # along the longer side


class Extent(NamedTuple):
    """A rectangle in the site's x and y [m]."""

    west: float
    east: float
    south: float
    north: float


class Backdrop(NamedTuple):
    """Pixels that fill an extent."""

    pixels: Pixels  # red, green, blue and opacity, with the north row first
    elevation: Array | None = None  # of each pixel, if they show terrain [m]


def backdrop(
    result: Result, extent: Extent, choice: str | Path | None = None, crs: str | None = None
) -> Backdrop | None:
    """Return "terrain", "none" or a file. By default it is the result's terrain, if not flat."""
    if choice == "none":
        return None
    if choice is None or choice == "terrain":
        if np.ptp(result.elevation) >= _LEAST_RELIEF and (
            grids := surfaces(result, result.elevation)
        ):
            return _shaded(sample(grids, *_centres(extent, _TERRAIN_PIXELS)), extent)
        if choice is None:
            return None
        problem = "it has no grid with relief. Give a file of elevations as the backdrop."
        raise InputError(result._origin, problem)
    path, plane = Path(choice), site_frame(result).plane
    if not path.is_file():
        raise InputError(path, 'no such file. Give an image, elevations, "terrain" or "none".')
    if holds_heights(path):
        from pyplume.scenario.terrain import Terrain
        from pyplume.terrain.elevations import Elevations

        x, y = _centres(extent, _TERRAIN_PIXELS)
        table = Terrain.model_validate({"file": str(path)} | ({"crs": crs} if crs else {}))
        ground = Elevations(table, plane, path).sample(x.ravel(), y.ravel())
        found = _shaded(ground.reshape(x.shape), extent)
    else:
        found = Backdrop(read_image(path, crs, plane, *_centres(extent, _IMAGE_PIXELS)))
    if not found.pixels[..., 3].any():
        problem = "no part of it lies on the map. Check its place, or name its coordinate system."
        raise InputError(path, problem)
    return found


def hillshade(elevation: Array, spacing: float) -> Array:
    """Return brightness from 0 to 1 in light from the north-west; the north row comes first.

    Gentle slopes are steepened until they show.
    """
    southward, eastward = np.gradient(elevation, spacing)
    slopes = np.hypot(southward, eastward)
    slopes = slopes[slopes > 0]
    stretch = np.clip(0.5 / np.quantile(slopes, 0.95), 1, 20) if slopes.size else 1
    southward, eastward = (np.nan_to_num(stretch * each) for each in (southward, eastward))
    light = (0.5 * (eastward + southward) + 0.5**0.5) / np.sqrt(1 + eastward**2 + southward**2)
    return np.asarray(light.clip(0, 1))


def _shaded(elevation: Array, extent: Extent) -> Backdrop:
    grey = 255 * (0.5 + 0.5 * hillshade(elevation, (extent.east - extent.west) / len(elevation[0])))
    pixels = np.dstack([grey, grey, grey, 255 * np.isfinite(elevation)]).astype(np.uint8)
    return Backdrop(pixels, elevation)


def _centres(extent: Extent, most: int) -> Sequence[NDArray[np.float64]]:
    """Return x and y of square pixels."""
    width, height = extent.east - extent.west, extent.north - extent.south
    columns, rows = (max(2, round(most * side / max(width, height))) for side in (width, height))
    across, down = ((np.arange(count) + 0.5) / count for count in (columns, rows))
    return np.meshgrid(extent.west + width * across, extent.north - height * down)
