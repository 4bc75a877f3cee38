"""GEO.DAT: terrain, land use and the properties of the surface."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.inputs import Array, Ground
from pyplume.windfield.land_use import COVERS, OPEN_WATER, default_property

_LIMITS = {  # in the file's order
    "roughness": (1e-9, 20),
    "albedo": (0, 1),
    "bowen_ratio": (0, 100),
    "soil_heat_factor": (0, 1),
    "anthropogenic_heat": (-1000, 10_000),
    "leaf_area": (0, 50),
}


def read(path: Path) -> Ground:
    lines = Lines(path)
    lines.version(("2.0",))
    projection = lines.projection()
    try:
        crs = projection.crs()
    except ValueError as error:
        raise lines.error(str(error)) from None
    *size, x, y, spacing, spacing_y = lines.numbers(6, "the grid's size, corner and spacing")
    columns, rows = lines.whole(size, "the grid's size")
    if min(columns, rows) < 1 or not 0 < spacing <= 1000 or spacing != spacing_y:
        raise lines.error(
            f"got {columns} by {rows} cells of {spacing:g} by {spacing_y:g} km, expected a grid "
            "of square cells."
        )
    if (units := lines.next("the units").upper().split())[:2] != ["KM", "M"]:
        raise lines.error(f'got "{" ".join(units)[:20]}" as the units, expected "KM  M".')
    categories, (first_water, last_water) = _categories(lines)
    codes = _grid(lines, rows, columns, "land use", -(2**30), 2**30)
    if (unknown := np.setdiff1d(codes, categories)).size:
        raise lines.error(
            f"the land use that ends here has the code {unknown[0]:g}, which is not one of its "
            f"categories: {', '.join(map(str, sorted(categories)))}."
        )
    land_use = codes.astype(np.int32)
    (factor,) = lines.numbers(1, "the terrain's factor to metres")
    if not 0 < factor <= 1000:
        raise lines.error(f"got {factor:g} as the terrain's factor to metres, expected such as 1.")
    elevation = factor * _grid(lines, rows, columns, "terrain", -500 / factor, 9000 / factor)
    return Ground(
        crs=crs,
        corner=(round(1000 * x, 6), round(1000 * y, 6)),
        spacing=round(1000 * spacing, 6),
        elevation=elevation,
        land_use=land_use,
        water=(land_use >= first_water) & (land_use <= last_water),
        **{name: _property(lines, name, land_use, len(categories)) for name in _LIMITS},
    )


def _categories(lines: Lines) -> tuple[list[int], list[int]]:
    if _flag(lines, "land use", 1) == 0:
        return list(COVERS), [OPEN_WATER, OPEN_WATER]
    count, *water = lines.integers(3, "the number of categories and the range of water codes")
    return lines.integers(count, "the land-use categories"), water


def _flag(lines: Lines, what: str, most: int) -> int:
    (flag,) = lines.integers(1, f"the option of the {what}")
    if not 0 <= flag <= most:
        raise lines.error(f"got {flag} as the option of the {what}, expected 0 to {most}.")
    return flag


def _grid(lines: Lines, rows: int, columns: int, what: str, least: float, most: float) -> Array:
    found, numbers = [], []
    for row in range(rows):
        found.append(lines.numbers(columns, f"row {row + 1} of the {what}"))
        numbers.append(lines.number)
    values = np.array(found)
    lines.require(values, least, most, f"the {what}", numbers)
    return values[::-1].copy()  # the file has the north row first


def _property(lines: Lines, name: str, land_use: NDArray[np.int32], categories: int) -> Array:
    what = name.replace("_", " ").replace("bowen", "Bowen")
    option = _flag(lines, what, 2)
    if option == 2:
        return _grid(lines, land_use.shape[0], land_use.shape[1], what, *_LIMITS[name])
    if option == 0:
        values = default_property(name, land_use)
    else:
        values = np.full(land_use.shape, np.nan)
        for _ in range(categories):
            code, value = lines.numbers(2, f"a category and its {what}")
            lines.require(np.array([value]), *_LIMITS[name], f"the {what}", [lines.number])
            values[land_use == code] = value
    if (lacking := land_use[np.isnan(values)]).size:
        raise lines.error(
            f"land use {lacking[0]} has no {what} in this table. List it (option 1), or give a "
            "grid (option 2)."
        )
    return values
