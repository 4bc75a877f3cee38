"""Writes a raster as GeoTIFF or as an ESRI ASCII grid."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.gis.rasters import Raster
from pyplume.shapes.systems import parse_crs

RASTER_SUFFIXES = (".tif", ".tiff", ".asc")
_NO_DATA = -9999.0  # in text, which has no agreed way to write NaN


def write_raster(raster: Raster, path: Path, about: Mapping[str, str]) -> None:
    """Write the format that the name asks for. Only GeoTIFF can say what it holds."""
    if path.suffix.lower() == ".asc":
        _write_ascii(raster, path)
    else:
        _write_geotiff(raster, path, about)


def _write_geotiff(raster: Raster, path: Path, about: Mapping[str, str]) -> None:
    try:
        import rasterio
    except ImportError:
        fix = "Install it with `pip install rasterio pyogrio`, or write an ESRI ASCII grid (.asc)."
        raise InputError(path, f"writing GeoTIFF needs the extra `gis`. {fix}") from None
    rows, columns = raster.values.shape
    north = raster.south + rows * raster.height
    profile = {
        "driver": "GTiff",
        "width": columns,
        "height": rows,
        "count": 1,
        "dtype": "float32",
        "nodata": np.nan,
        "compress": "deflate",
        "crs": raster.crs and parse_crs(raster.crs).to_wkt(),
        "transform": rasterio.Affine(raster.width, 0, raster.west, 0, -raster.height, north),
    }
    with rasterio.MemoryFile() as memory, warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with memory.open(**profile) as file:
            file.write(raster.values[::-1].astype(np.float32), 1)
            file.update_tags(**about)
            file.set_band_description(1, " ".join(filter(None, about.values())))
            file.set_band_unit(1, about.get("unit", ""))
        with replacing(path) as temporary:
            temporary.write_bytes(memory.read())


def _write_ascii(raster: Raster, path: Path) -> None:
    rows, columns = raster.values.shape
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {raster.west:.15g}\n"
        f"yllcorner {raster.south:.15g}\ncellsize {raster.width:.15g}\nNODATA_value {_NO_DATA:.1f}"
    )
    cells = np.nan_to_num(raster.values[::-1], nan=_NO_DATA)
    projection = path.with_suffix(".prj")
    with replacing(path) as temporary:
        with temporary.open("w", encoding="ascii") as file:
            np.savetxt(file, cells, "%.7g", header=header, comments="")
        if raster.crs is None:
            projection.unlink(missing_ok=True)  # an earlier export's would misplace this one
        else:
            with replacing(projection) as beside:
                beside.write_text(parse_crs(raster.crs).to_wkt("WKT1_ESRI"), encoding="utf-8")
