"""Reads GeoJSON (RFC 7946), and the `crs` member of its 2008 form, which QGIS still writes."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.shapes.layer import LOCAL, WGS84, Layer, Shape, name_among

_FIX = "Save it again as GeoJSON."


def read_geojson(path: Path) -> Layer:
    """Return the features of a collection, or a single feature or geometry."""
    text = read_text(path)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(path, f"line {error.lineno}: not JSON ({error.msg}). {_FIX}") from None
    except (ValueError, RecursionError):
        raise InputError(path, f"has an endless number, or endless brackets. {_FIX}") from None
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(path, f'is JSON, but has no "type" such as FeatureCollection. {_FIX}')
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise InputError(path, f'has no list of "features". {_FIX}')
    shapes = tuple(_shape(path, each, f"feature {n}") for n, each in enumerate(features, 1))
    return Layer(path, shapes, _system(path, document, Layer(path, shapes, None)))


def _shape(path: Path, feature: Any, place: str) -> Shape:
    import shapely
    from shapely.errors import ShapelyError
    from shapely.geometry import shape

    try:
        outline = feature["geometry"] if feature["type"] == "Feature" else feature
        attributes = dict(feature.get("properties") or {})
        geometry = shapely.force_2d(shape(outline)) if outline else shapely.Point()
    except (AttributeError, LookupError, ShapelyError, TypeError, ValueError):
        raise InputError(path, f"{place}: not a point, line or polygon. {_FIX}") from None
    return Shape(name_among(attributes), geometry, attributes, place)


def _system(path: Path, document: dict[str, Any], layer: Layer) -> str | None:
    if "crs" not in document:  # degrees by the standard, but files of metres are common
        return WGS84 if (np.abs(layer.coordinates) <= [360, 180]).all() else None
    if document["crs"] is None:
        return LOCAL
    try:
        properties = document["crs"]["properties"]
        return str(properties.get("name") or f"EPSG:{properties['code']}")
    except (AttributeError, KeyError, TypeError):
        raise InputError(path, f'its "crs" names no coordinate system. {_FIX}') from None
