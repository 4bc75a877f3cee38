"""Chooses the reader for a file of shapes, and checks what it returns."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.files import locate
from pyplume.shapes.layer import Layer, Shape
from pyplume.tables import TableOptions

GEOJSON_SUFFIXES = (".geojson", ".json")
OGR_SUFFIXES = (".gpkg", ".shp")


def is_gis_file(path: Path) -> bool:
    """Tell a GeoJSON file, GeoPackage or Shapefile from a table."""
    return path.suffix.lower() in (*GEOJSON_SUFFIXES, *OGR_SUFFIXES)


def files_of(path: Path) -> list[Path]:
    """Return a file and, for a Shapefile, those beside it that hold its attributes and system."""
    suffixes = (".dbf", ".prj") if path.suffix.lower() == ".shp" else ()
    beside = (locate(path.stem + suffix, path.parent) for suffix in suffixes)
    return [path, *filter(Path.is_file, beside)]


def read_shapes(
    path: Path,
    *,
    crs: str | None = None,
    layer: str | None = None,
    options: TableOptions | None = None,
) -> Layer:
    """Return a file's shapes. `crs` overrules its own system; "local" means the site's x and y."""
    options = options or TableOptions()
    if path.suffix.lower() in GEOJSON_SUFFIXES:
        from pyplume.shapes.geojson import read_geojson

        found = read_geojson(path)
    elif path.suffix.lower() in OGR_SUFFIXES:
        from pyplume.shapes.ogr import read_ogr

        found = read_ogr(path, layer, options.encoding, options.key("layer"))
    else:
        from pyplume.shapes.table import read_shape_table

        found = read_shape_table(path, replace(options, sheet=layer or options.sheet), crs)
    if not found.shapes:
        raise InputError(path, "has no features. Check that the layer was saved in full.")
    if empty := [shape.place for shape in found.shapes if shape.geometry.is_empty]:
        raise InputError(path, *(f"{place}: it is empty. Draw or remove it." for place in empty))
    if not np.isfinite(found.coordinates).all():
        raise InputError(path, "some of its coordinates are not numbers. Correct them.")
    return replace(found, crs=crs or found.crs)


def read_polygons(path: Path, *, crs: str | None = None, layer: str | None = None) -> Layer:
    """Return valid polygons: also from closed lines, and from a table of corners.

    In a table, rows that follow each other under one name, or under none, are one polygon.
    """
    import shapely

    found = read_shapes(path, crs=crs, layer=layer)
    shapes = list(found.shapes)
    if not is_gis_file(path) and all(shape.geometry.geom_type == "Point" for shape in shapes):
        shapes = _joined(shapes)
    problems, polygons = [], []
    for shape in shapes:
        geometry = shape.geometry
        parts = shapely.get_parts(geometry)
        if shapely.is_closed(parts).all():
            geometry = shapely.build_area(geometry)
        if shapely.get_dimensions(geometry) != 2 or geometry.is_empty:
            fix = "Give a polygon, a closed line, or three corners or more under one name."
            what = f'"{shape.name}"' if shape.name else f"this {shape.geometry.geom_type}"
            problems.append(f"{shape.place}: {what} has no inside. {fix}")
        elif not (geometry.is_valid and shapely.is_simple(parts).all()):
            problems.append(f"{shape.place}: its sides cross. List the corners around the edge.")
        polygons.append(replace(shape, geometry=geometry))
    if problems:
        raise InputError(path, *problems)
    return replace(found, shapes=tuple(polygons))


def _joined(corners: list[Shape]) -> list[Shape]:
    import shapely

    if len({c.name.casefold() for c in corners}) >= max(len(corners) - 1, 3):  # as J1, J2, J3
        corners = [replace(corner, name="") for corner in corners]
    named, name = [], ""
    for corner in corners:  # a name in a merged cell stands only in its first row
        name = corner.name or name
        named.append(replace(corner, name=name))
    shapes = []
    for _, rows in groupby(named, lambda corner: corner.name.casefold()):
        first, *rest = rows
        points = [corner.geometry for corner in (first, *rest)]
        shapes.append(replace(first, geometry=shapely.Polygon(points)) if len(rest) > 1 else first)
    return shapes
