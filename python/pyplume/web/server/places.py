"""Where sources, receptors and a user's own layers lie, in the site's x and y [m]."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pyplume.errors import InputError
from pyplume.files import confined_to
from pyplume.scenario import Scenario, Site
from pyplume.shapes import SiteMap
from pyplume.shapes.geojson import read_geojson
from pyplume.shapes.layer import LOCAL, WGS84, Layer
from pyplume.shapes.systems import check_axes, transform
from pyplume.simulation.frame import Frame
from pyplume.simulation.placement import _place_source


def places(scenario: Scenario) -> dict[str, Any]:
    """Return each source's and receptor's position, or None if the run will refuse it."""
    frame = Frame(scenario.site, "scenario")

    def place(item: Any, *, is_source: bool) -> dict[str, Any] | None:
        try:
            if is_source:
                placed = _place_source(item, frame, 0.0)
                x, y, outlines = placed.x, placed.y, [each.tolist() for each in placed.polygons]
            else:
                (x, y), outlines = frame.to_local(*item.position), []
        except ValueError:
            return None
        return {"x": x, "y": y, "outlines": outlines} if np.isfinite([x, y]).all() else None

    return {
        "source": [place(source, is_source=True) for source in scenario.source],
        "receptor": [place(receptor, is_source=False) for receptor in scenario.receptor],
        "north": frame.true_north,
    }


def place_layer(name: str, content: bytes, site: Site) -> dict[str, Any]:
    """Return a GeoJSON file's `features`. A site that has no `origin` takes the layer's middle."""
    layer, frame, origin = _read(name, content), Frame(site, "scenario"), None
    if site.crs:
        site_map = SiteMap(site.crs, frame.easting, frame.northing, is_named=True)
    elif site.longitude is not None and site.latitude is not None:
        site_map = SiteMap.about(site.longitude, site.latitude)
    elif layer.crs in (None, LOCAL):
        site_map = SiteMap()
    else:
        origin = _middle(layer)
        site_map = SiteMap.about(**origin)
    features = [
        {
            "type": "Feature",
            "properties": {"name": shape.name},
            "geometry": shapely.transform(shape.geometry, lambda xy: xy.round(2)).__geo_interface__,
        }
        for shape in site_map.place(layer)
    ]
    return {"features": features, "origin": origin}


def _read(name: str, content: bytes) -> Layer:
    with tempfile.TemporaryDirectory() as folder, confined_to(Path(folder)):
        (path := Path(folder, "layer.geojson")).write_bytes(content)
        try:
            layer = read_geojson(path)
        except InputError as error:
            raise InputError(name, *error.problems) from None
    drawn = tuple(shape for shape in layer.shapes if not shape.geometry.is_empty)
    layer = replace(layer, path=Path(name), shapes=drawn)
    if not drawn or not np.isfinite(layer.coordinates).all():
        raise InputError(name, "has no features to draw. Check that the layer was saved in full.")
    return layer


def _middle(layer: Layer) -> dict[str, float]:
    assert layer.crs is not None
    try:
        check_axes(layer.coordinates, layer.crs)
    except ValueError as error:
        raise InputError(layer.path, f"{error}.") from None
    middle = np.quantile(layer.coordinates, [0.5], axis=0, method="nearest")
    longitude, latitude = transform(middle, layer.crs, WGS84)[0].round(5).tolist()
    return {"longitude": longitude, "latitude": latitude}
