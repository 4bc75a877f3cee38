"""Writes classes as GeoJSON, GeoPackage, Shapefile or KMZ."""

import errno
import json
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pyplume.errors import InputError
from pyplume.files import WriteError, replacing
from pyplume.gis.class_layer import FIELDS, ClassLayer
from pyplume.shapes.layer import WGS84
from pyplume.shapes.ogr import import_pyogrio
from pyplume.shapes.site_map import UNPLACED
from pyplume.shapes.systems import parse_crs

_DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile"}
_STALE = (".prj", ".qix", ".sbn", ".sbx")  # an earlier Shapefile's, which would not fit the new one


def write_layer(layer: ClassLayer, path: Path, crs: str | None) -> None:
    """Write the format that the name asks for: in `crs`, or in the one usual for that format."""
    suffix = path.suffix.lower()
    if suffix in _DRIVERS:
        _write_ogr(layer.projected(crs), path)
    elif suffix == ".kmz":
        from pyplume.gis.kmz import write_kmz

        if layer.site.crs is None:
            raise InputError(path, f"KMZ lies on the globe, but {UNPLACED}.")
        write_kmz(layer.projected(WGS84), path)
    else:
        _write_geojson(layer.projected(crs or (WGS84 if layer.site.crs else None)), path)


def _write_geojson(layer: ClassLayer, path: Path) -> None:
    document: dict[str, object] = {"type": "FeatureCollection"}
    if layer.crs is None:
        document["crs"] = None  # the 2008 form's way to say that none can be assumed
    elif layer.crs != WGS84:
        code = parse_crs(layer.crs).to_authority(min_confidence=100)
        name = "urn:ogc:def:crs:{}::{}".format(*code) if code else parse_crs(layer.crs).to_wkt()
        document["crs"] = {"type": "name", "properties": {"name": name}}
    document["features"] = [
        {"type": "Feature", "properties": attributes, "geometry": shape.__geo_interface__}
        for shape, attributes in zip(layer.geometries, layer.attributes, strict=True)
    ]
    with replacing(path) as temporary:
        text = json.dumps(document, ensure_ascii=False, separators=(",", ":"))
        temporary.write_text(text + "\n", encoding="utf-8")


def _write_ogr(layer: ClassLayer, path: Path) -> None:
    pyogrio, suffix = import_pyogrio(path), path.suffix.lower()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as moves:
        if not _written_whole(pyogrio, layer, Path(folder, f"classes{suffix}")):
            reason = f"GDAL could not finish its draft in {tempfile.gettempdir()}"
            raise WriteError(errno.EIO, reason, str(path))
        for written in Path(folder).iterdir():
            target = path if written.suffix == suffix else path.with_suffix(written.suffix)
            moves.enter_context(replacing(target)).write_bytes(written.read_bytes())
        for stale in _STALE if suffix == ".shp" else ():
            path.with_suffix(stale).unlink(missing_ok=True)


def _written_whole(pyogrio: Any, layer: ClassLayer, path: Path) -> bool:
    """Write a layer and read it back: on a full disk GDAL cuts a Shapefile without a word."""
    kinds = FIELDS | dict.fromkeys(layer.about, "O")
    columns = [np.array([row[key] for row in layer.attributes], k) for key, k in kinds.items()]
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            pyogrio.raw.write(
                path,
                shapely.to_wkb(np.array(layer.geometries, dtype=object)),
                columns,
                list(kinds),
                driver=_DRIVERS[path.suffix],
                geometry_type="MultiPolygon",
                crs=layer.crs and parse_crs(layer.crs).to_wkt(),
                encoding="UTF-8",
                # Older programs warn of any newer GeoPackage.
                dataset_options={"VERSION": "1.2"} if path.suffix == ".gpkg" else None,
            )
        about, _, shapes, fields = pyogrio.raw.read(path)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
        return False
    return (
        sum(shape is not None for shape in shapes) >= sum(not g.is_empty for g in layer.geometries)
        and len(fields) == len(columns)
        and bool(about["crs"] or not layer.crs)
        and all(file.stat().st_size for file in path.parent.iterdir())
    )
