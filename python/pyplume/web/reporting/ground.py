"""What the map shows whatever the statistic: receptors, sources, backdrop and place on Earth."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.maps.backdrop import Extent, backdrop
from pyplume.maps.contours import grid_places, rays_in_order
from pyplume.maps.site import Sources, site_frame
from pyplume.results.reader import Array, Result
from pyplume.web.reporting.packing import pack_integers, pack_values

_LEAST_SIDE = 100.0  # m
_DEGREE = 4  # of the polynomials that stand for the projection


def receptors(result: Result) -> dict[str, Any]:
    """Return the grids that cover an area, the finest first, and where every receptor is."""
    grids, loose = [], np.ones(len(result.x), bool)
    for prefix, places in zip(result._prefixes, grid_places(result), strict=False):
        grid, area = _grid(result, prefix, places)
        if area > 0:
            grids.append((area / places.size, grid))
            loose[places] = False
    return {
        "grids": [grid for _, grid in sorted(grids, key=lambda each: each[0])],
        "loose": pack_integers(np.flatnonzero(loose)),
        "x": pack_integers(np.round(10 * result.x)),  # dm
        "y": pack_integers(np.round(10 * result.y)),
        "z": pack_values(result.z),
        "named": [{"name": name, "place": at} for name, at in result.named_receptors.items()],
    }


def _grid(result: Result, prefix: str, places: Any) -> tuple[dict[str, Any], float]:
    """Return ascending axes with the receptor at each of their crossings, and the area [m²]."""
    x, y = result.x[places], result.y[places]
    if f"{prefix}direction" in result._file:
        directions, distances = (result._file[prefix + n][...] for n in ("direction", "distance"))
        down, rows = rays_in_order(directions)
        across, columns = np.unique(distances, return_index=True)
        turn, reach = np.radians(directions[0]), distances[0]
        grid = {"centre": [x[0, 0] - reach * np.sin(turn), y[0, 0] - reach * np.cos(turn)]}
        area = np.radians(np.ptp(down)) * np.ptp(across**2) / 2
    else:
        down, rows = np.unique(y[:, 0], return_index=True)
        across, columns = np.unique(x[0], return_index=True)
        grid, area = {}, np.ptp(down) * np.ptp(across)
    order = pack_integers(places[np.ix_(rows, columns)])
    return {**grid, "rows": down.tolist(), "columns": across.tolist(), "places": order}, area


def sources(found: Sources) -> list[dict[str, Any]]:
    """Return each source's name and position, and the outline of an area or a line."""
    return [
        {"name": name, "x": x, "y": y}
        | {"outline": [[ring.round(1).tolist()] for ring in found.outlines.get(row, ())]}
        for row, (name, (x, y)) in enumerate(
            zip(found.names, found.positions.round(1).tolist(), strict=True)
        )
    ]


def whole_extent(result: Result, found: Sources) -> Extent:
    """Return the rectangle that holds all receptors and sources."""
    edges = []
    for own, others in zip((result.x, result.y), found.positions.T, strict=True):
        every = np.r_[own, others]
        margin = max(0, _LEAST_SIDE - np.ptp(every)) / 2
        edges += [float(every.min() - margin), float(every.max() + margin)]
    return Extent(*edges)


def picture(
    result: Result, extent: Extent, given: str | Path | None, crs: str | None
) -> dict[str, Any] | None:
    """Return shaded terrain or the user's image as a data URL, if there is either."""
    from PIL import Image

    if not (found := backdrop(result, extent, given, crs)):
        return None
    stream = io.BytesIO()
    Image.fromarray(found.pixels).save(stream, "WEBP", quality=80, method=2)
    url = f"data:image/webp;base64,{base64.b64encode(stream.getvalue()).decode()}"
    is_terrain = found.elevation is not None
    return {"url": url, "name": ["Terrain", "地形"] if is_terrain else ["Image", "底图"]}


def earth(result: Result, extent: Extent) -> dict[str, Any] | None:
    """Return longitude and latitude as polynomials of x and y, so the page needs no projection.

    They hold as far as `reach` from the map's centre, which is three times as far as its edge.
    """
    plane = site_frame(result).plane
    if plane.crs is None:
        return None
    from pyproj import Transformer

    centre = [(extent.west + extent.east) / 2, (extent.south + extent.north) / 2]
    reach = max(1.5 * (extent.east - extent.west), 1.5 * (extent.north - extent.south), 2e4)
    u, v = (each.ravel() for each in np.meshgrid(*[np.linspace(-1, 1, 13)] * 2))
    origin = [result.provenance.get(f"origin_{key}", 0.0) for key in ("easting", "northing")]
    is_projected = "site_crs" in result.provenance
    east, north = np.add(centre, origin if is_projected else 0)
    to_earth = Transformer.from_crs(plane.crs, "EPSG:4326", always_xy=True)
    degrees: Array = np.array(to_earth.transform(east + reach * u, north + reach * v))
    if not np.isfinite(degrees).all():
        return None
    middle = degrees[0, len(u) // 2]
    degrees[0] = middle + (degrees[0] - middle + 180) % 360 - 180  # across the date line
    powers = [(i, j) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)]
    factors = np.linalg.lstsq(np.transpose([u**i * v**j for i, j in powers]), degrees.T)[0]
    terms = [[*power, *pair] for power, pair in zip(powers, factors.tolist(), strict=True)]
    return {"centre": centre, "reach": reach, "terms": terms, "origin": is_projected and origin}
