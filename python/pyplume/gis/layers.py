"""Writes a field on grids as a raster or as classes, whichever the file's name asks for."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.gis import rasters
from pyplume.gis.raster_files import RASTER_SUFFIXES, write_raster
from pyplume.gis.sampling import Patch
from pyplume.maps.labels import is_count
from pyplume.shapes import SiteMap
from pyplume.shapes.site_map import FARTHEST, UNPLACED
from pyplume.shapes.systems import check_axes, parse_crs

VECTOR_SUFFIXES = (".geojson", ".json", ".gpkg", ".shp", ".kmz")
LAYER_SUFFIXES = (*RASTER_SUFFIXES, *VECTOR_SUFFIXES)


def write_field(
    grids: list[Patch],
    site: SiteMap,
    path: Path,
    about: Mapping[str, str],
    *,
    classes: int | Sequence[float] | None = None,
    crs: str | None = None,
    cell_size: float | None = None,
) -> list[str]:
    """Write grids, the finest first, and return what the user should know about the file."""
    corner = np.array([[grids[0].surface.x[0, 0], grids[0].surface.y[0, 0]]])
    crs = _target(crs, site, corner, path)
    if path.suffix.lower() in RASTER_SUFFIXES:
        notes = _raster(grids, site, path, about, crs, cell_size)
    else:
        notes = _classes(grids, site, path, about, crs, classes)
    if site.crs is None:
        notes.append("It is in x and y, with no coordinate system: the site has no position.")
    elif np.hypot(*corner[0]) > FARTHEST:
        notes.append(
            "It lies over 1000 km from the site's origin. If x and y are a map's own numbers, "
            "give them as easting and northing, with site.crs."
        )
    return notes


def _target(crs: str | None, site: SiteMap, corner: np.ndarray, path: Path) -> str | None:
    """Return the system that was asked for, or None if it is the site's own."""
    if crs is None:
        return None
    if site.crs is None:
        raise InputError(path, f'crs: got "{crs}", but {UNPLACED}.')
    try:
        name = parse_crs(crs).name
    except ValueError:
        problem = f'crs: got "{crs}", which is not known. Give a code such as EPSG:4548.'
        raise InputError(path, problem) from None
    try:
        check_axes(site.from_local(corner, crs), crs)
    except ValueError:
        raise InputError(path, f"crs: the site is outside {name}. Choose its zone.") from None
    is_own = parse_crs(crs) == parse_crs(site.crs)
    return site.crs if is_own else crs


def _raster(
    grids: list[Patch],
    site: SiteMap,
    path: Path,
    about: Mapping[str, str],
    crs: str | None,
    cell_size: float | None,
) -> list[str]:
    rasters.check_cell_size(cell_size)
    first, crs = grids[0], None if crs == site.crs else crs
    as_it_is = len(grids) == 1 and crs is None and cell_size is None
    if as_it_is and rasters.is_even(first, square=path.suffix.lower() == ".asc"):
        raster = rasters.even_raster(first.columns, first.rows, first.surface.values, site)
        write_raster(raster, path, about)
        return []
    cell_size = cell_size or rasters.usual_cell_size(grids)
    raster = rasters.resampled(grids, site, cell_size, crs)
    write_raster(raster, path, about)
    peak = np.fmax.reduce([np.fmax.reduce(g.surface.values, axis=None) for g in grids])
    what = f"The {len(grids)} grids are merged and" if len(grids) > 1 else "The grid is"
    return [
        f"{what} interpolated to cells of {cell_size:g} m. The highest cell has "
        f"{np.fmax.reduce(raster.values, axis=None):.4g}, and the highest receptor {peak:.4g}."
    ]


def _classes(
    grids: list[Patch],
    site: SiteMap,
    path: Path,
    about: Mapping[str, str],
    crs: str | None,
    classes: int | Sequence[float] | None,
) -> list[str]:
    from pyplume.gis.class_layer import class_layer
    from pyplume.gis.vector_files import write_layer
    from pyplume.maps.classes import choose_classes

    values = np.concatenate([grid.surface.values.ravel() for grid in grids])
    chosen = choose_classes(values, classes, whole=is_count(about.get("statistic", "")))
    layer = class_layer([grid.surface for grid in grids], chosen, site, about)
    write_layer(layer, path, crs)
    return [] if layer.geometries else ["It has no polygon: no value reaches the lowest class."]
