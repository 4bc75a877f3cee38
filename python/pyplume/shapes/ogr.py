"""Reads a GeoPackage or a Shapefile through GDAL."""

import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

from pyplume.errors import InputError, suggest
from pyplume.files import locate, permitted
from pyplume.shapes.layer import Layer, Shape, name_among

_SIGNATURES = (b"SQLite format 3\0", (9994).to_bytes(4, "big"))  # of a GeoPackage and a Shapefile


def import_pyogrio(path: Path) -> ModuleType:
    """Return pyogrio, or say how to get it."""
    try:
        import pyogrio.raw
    except ImportError:
        raise InputError(
            path,
            "a GeoPackage or Shapefile needs the extra `gis`. Install it with "
            "`pip install pyogrio rasterio`, or use GeoJSON.",
        ) from None
    module: ModuleType = pyogrio
    return module


def read_ogr(path: Path, layer: str | None, encoding: str | None, layer_key: str) -> Layer:
    """Return one layer; `layer_key` is how the user chooses it."""
    import shapely
    from shapely.errors import ShapelyError

    pyogrio = import_pyogrio(path)
    if not path.is_file():
        raise InputError(path, "no such file. Check the name and the folder.")
    with path.open("rb") as file:  # GDAL goes by content, and some of its formats name other files
        if not file.read(16).startswith(_SIGNATURES):
            raise InputError(path, "cannot be read (no GeoPackage or Shapefile). Save it again.")
    if path.suffix.lower() == ".shp":
        for suffix in (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn"):
            permitted(path.with_suffix(suffix))
            permitted(path.with_suffix(suffix.upper()))
        encoding = encoding or _unstated_encoding(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on versions and measured shapes
            names = [name for name, kind in pyogrio.list_layers(path) if kind]
            chosen = _choose(path, names, layer, layer_key)
            about, _, outlines, columns = pyogrio.raw.read(
                path, layer=chosen, encoding=encoding, force_2d=True, datetime_as_string=True
            )
        geometries = shapely.from_wkb(outlines)
    except (RuntimeError, ShapelyError, UnicodeError) as error:
        reason = str(error).replace(str(path), path.name).split(";")[0].rstrip(".")
        raise InputError(path, f"cannot be read ({reason}). Save it again.") from None
    cells: dict[str, list[Any]] = {
        field: column.tolist() for field, column in zip(about["fields"], columns, strict=True)
    }
    shapes = []
    for row, geometry in enumerate(geometries):
        attributes = {field: column[row] for field, column in cells.items()}
        geometry = shapely.Point() if geometry is None else geometry
        shapes.append(Shape(name_among(attributes), geometry, attributes, f"feature {row + 1}"))
    crs = about["crs"]
    # A GeoPackage has no empty system, only placeholders of this name.
    return Layer(path, tuple(shapes), None if not crs or '["Undefined' in crs[:24] else crs)


def _choose(path: Path, names: list[str], wanted: str | None, key: str) -> str:
    if wanted is not None:
        if found := [name for name in names if name.casefold() == wanted.casefold()]:
            return found[0]
        raise InputError(path, f'{key}: it has no layer "{wanted}". {suggest(wanted, names)}')
    if not names:
        raise InputError(path, "has no layer of points, lines or polygons.")
    if len(names) > 1:
        raise InputError(path, f"has the layers {', '.join(names)}. Choose one with {key}.")
    return names[0]


def _unstated_encoding(path: Path) -> str | None:
    """Return the encoding of attributes that have no .cpg file: GDAL would take it for Latin-1."""
    from pyplume.files import likeliest_encoding, read_bytes

    def beside(suffix: str) -> Path:
        return locate(path.stem + suffix, path.parent)

    for suffix in (".shx", ".dbf"):
        if not beside(suffix).is_file():
            raise InputError(path, f"{path.stem}{suffix} is missing. Copy all of its files.")
    if beside(".cpg").is_file():
        return None
    table = read_bytes(beside(".dbf"))
    start = int.from_bytes(table[8:10], "little")  # of the records; 32 bytes describe each field
    fields = [table[at : at + 11].split(b"\0")[0] for at in range(32, start - 32, 32)]
    text = b" ".join([*fields, table[start:].replace(b"\0", b" ")])
    return None if text.isascii() else likeliest_encoding(text)
