"""GeoTIFF, through rasterio."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.errors import InputError
from pyplume.terrain.raster import Cells, Raster, flat_crs

MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")  # TIFF and BigTIFF, in both byte orders
_FEET = ("ft", "foot", "feet", "us survey foot", "ftus", "us-ft")


def read_geotiff(path: Path, crs: str | None) -> Raster:
    """Return the first band. `crs` stands in if the file states no system."""
    with _opened(path) as file:
        if file.transform.is_identity or file.transform.is_degenerate:
            problem = "it is a plain picture, with no place on a map. Export it as a GeoTIFF."
            raise InputError(path, problem)
        if file.count >= 3 and file.dtypes[0] == "uint8":
            problem = "it holds colours. Export the values themselves, not the rendered image."
            raise InputError(path, problem)
        in_feet = (file.units[0] or "").casefold() in _FEET
        if file.crs:
            try:
                crs, heights_in_feet = flat_crs(file.crs.to_wkt())
                in_feet |= heights_in_feet
            except ValueError:
                if crs is None:
                    problem = 'its map system is not known. Set terrain.crs, such as "EPSG:32650".'
                    raise InputError(path, problem) from None
        shape, affine = file.shape, np.reshape(file.transform[:6], (2, 3))
        scale, offset = file.scales[0], file.offsets[0]
        companions = tuple(Path(name) for name in file.files[1:])

    def read(rows: slice, columns: slice) -> Cells:
        window = (int(rows.start), int(rows.stop)), (int(columns.start), int(columns.stop))
        with _opened(path) as file:
            values: Cells = file.read(1, window=window, out_dtype="float32")
            values[file.read_masks(1, window=window) == 0] = np.nan
        if (scale, offset) != (1, 0):
            values *= scale
            values += offset
        return values

    return Raster(path, shape, crs, affine, read, in_feet, companions)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import rasterio
        from rasterio.errors import NotGeoreferencedWarning, RasterioError
    except ImportError:
        raise InputError(
            path,
            "reading GeoTIFF needs the extra `gis`. Install it with `pip install rasterio`, or "
            "give an ESRI ASCII grid.",
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(path, driver="GTiff") as file:
                yield file
    except RasterioError:
        raise InputError(path, "the GeoTIFF is damaged or cut short. Fetch it again.") from None
