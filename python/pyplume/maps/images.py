"""The user's georeferenced image: a GeoTIFF, or a PNG, JPEG or TIFF with a world file."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.terrain.geotiff import MARKS, _opened
from pyplume.terrain.raster import Array, Plane, Raster, flat_crs

Pixels = NDArray[np.uint8]
# Takes the left, top, right and bottom of a window, and the columns and rows to shrink it to.
_Reader = Callable[[tuple[int, int, int, int], tuple[int, int]], Pixels]
_LATTICE = 33  # points along a side that are projected; the pixels between are interpolated


def holds_heights(path: Path) -> bool:
    """Tell an ESRI grid, or a GeoTIFF with one band of more than a byte, from a picture."""
    if _is_tiff(path) and not _world_file(path):
        with _opened(path) as file:
            return bool(file.count == 1 and file.dtypes[0] != "uint8")
    return path.suffix.casefold() in (".asc", ".txt", ".grd")


def read_image(path: Path, crs: str | None, plane: Plane, x: Array, y: Array) -> Pixels:
    """Return red, green, blue and opacity at an even mesh of points in the site's frame."""
    world = _world_file(path)
    if world:
        shape, affine, stated, read = _with_world_file(path, world)
    elif _is_tiff(path):
        shape, affine, stated, read = _geotiff(path)
    else:
        problem = "it has no place on a map. Put its world file (.pgw, .jgw or .wld) beside it"
        raise InputError(path, f"{problem}, or give a GeoTIFF.")
    # A file that names no system is in the one of these in which it meets the map.
    systems: list[str | None] = [plane.crs, None] if plane.crs else [None]
    if abs(affine[:, 2]).max() <= 360 and abs(affine[:, :2]).max() < 0.01:
        systems = ["EPSG:4326"]  # only degrees are so small
    if named := crs or stated:
        try:
            systems = [flat_crs(named)[0]]
        except ValueError:
            problem = 'its coordinate system is not known. Name one such as "EPSG:32650".'
            raise InputError(path, problem) from None
    pixels = np.zeros((*x.shape, 4), np.uint8)
    for system in systems:
        raster = Raster(path, shape, system, affine, lambda *_: np.empty(0, np.float32))
        row, column = _locate(raster, plane, x, y)
        if (on := raster.holds(row, column)).any():
            pixels[on] = _pick(read, shape, row[on], column[on], 1.5 * max(x.shape))
            break
    return pixels


def _locate(raster: Raster, plane: Plane, x: Array, y: Array) -> tuple[Array, Array]:
    lattice = np.meshgrid(*(np.linspace(a[0, 0], a[-1, -1], _LATTICE) for a in (x, y)))
    nodes = np.arange(_LATTICE)
    down, across = (
        np.maximum(0, 1 - abs(np.linspace(0, _LATTICE - 1, count)[:, None] - nodes))
        for count in x.shape
    )
    row, column = (down @ each @ across.T for each in raster.locate(plane, *lattice))
    return row, column


def _pick(read: _Reader, shape: tuple[int, int], row: Array, column: Array, most: float) -> Pixels:
    """Read only the window that holds the points, and no finer than they need."""
    top, left = (int(np.clip(a.min(), 0, n - 1)) for a, n in zip((row, column), shape, strict=True))
    bottom, right = min(int(row.max()) + 1, shape[0]), min(int(column.max()) + 1, shape[1])
    scale = min(1.0, most / max(bottom - top, right - left))
    rows, columns = (max(1, round(side * scale)) for side in (bottom - top, right - left))
    window = read((left, top, right, bottom), (columns, rows))
    row = ((row - top) * rows / (bottom - top)).clip(0, rows - 1)
    column = ((column - left) * columns / (right - left)).clip(0, columns - 1)
    return np.asarray(window[row.astype(int), column.astype(int)])


def _geotiff(path: Path) -> tuple[tuple[int, int], Array, str | None, _Reader]:
    def read(box: tuple[int, int, int, int], size: tuple[int, int]) -> Pixels:
        from rasterio.enums import ColorInterp, Resampling

        part = {"window": (box[1::2], box[::2]), "out_shape": size[::-1]}
        with _opened(path) as file:
            opacity = file.dataset_mask(**part)
            if file.colorinterp[0] == ColorInterp.palette:
                table = file.colormap(1)
                palette = np.array([table.get(i, (0,) * 4) for i in range(max(table) + 1)])
                colours = palette[file.read(1, **part), :3]
            else:
                bands = (1, 2, 3) if file.count >= 3 else (1, 1, 1)
                read_bands = [file.read(b, resampling=Resampling.average, **part) for b in bands]
                colours = np.nan_to_num(np.dstack(read_bands))
                if colours.dtype != np.uint8 and opacity.any():  # a satellite's raw values
                    low, high = np.quantile(colours[opacity > 0], [0.02, 0.98])
                    colours = (255 * (colours - low) / ((high - low) or 1)).clip(0, 255)
        return np.dstack([colours, opacity]).astype(np.uint8)

    with _opened(path) as file:
        if file.transform.is_identity or file.transform.is_degenerate:
            problem = "it is a plain picture, with no place on a map. Export it as a GeoTIFF."
            raise InputError(path, problem)
        affine = np.reshape(file.transform[:6], (2, 3))
        return file.shape, affine, file.crs.to_wkt() if file.crs else None, read


def _with_world_file(path: Path, world: Path) -> tuple[tuple[int, int], Array, str | None, _Reader]:
    from PIL import Image

    try:
        a, d, b, e, east, north = map(float, _text(world).replace(",", ".").split())
    except ValueError:
        a = b = d = e = east = north = 0.0
    # Its last two numbers are the middle of the first pixel, not the corner.
    affine = np.array([[a, b, east - (a + b) / 2], [d, e, north - (d + e) / 2]])
    if not np.isfinite(affine).all() or a * e == b * d:
        raise InputError(world, "expected a world file's six numbers. Export the image again.")
    try:
        with Image.open(path) as file:
            image = file.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        problem = "it is no image, or is damaged or too large. Give a PNG, a JPEG or a GeoTIFF."
        raise InputError(path, problem) from None
    projection = _beside(path, ".prj")
    return (
        (image.height, image.width),
        affine,
        _text(projection) if projection else None,
        lambda box, size: np.asarray(image.resize(size, Image.Resampling.BOX, box)),
    )


def _text(path: Path) -> str:
    data = path.read_bytes()
    return data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "ignore"
    )


def _world_file(path: Path) -> Path | None:
    suffix = path.suffix.casefold()
    return _beside(path, f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w", ".wld")


def _beside(path: Path, *suffixes: str) -> Path | None:
    names = (path.with_name(path.stem + s) for each in suffixes for s in (each, each.upper()))
    return next((name for name in names if name.is_file()), None)


def _is_tiff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in MARKS
