"""Reads points from the rows of a table, or any shapes from its column of well-known text."""

from pathlib import Path
from typing import TYPE_CHECKING

from pyplume.errors import InputError
from pyplume.shapes.layer import (
    LOCAL,
    NAME_FIELDS,
    POSITION_ALIASES,
    SITE,
    WGS84,
    X_Y,
    Layer,
    Shape,
    as_cell,
)
from pyplume.tables import Column, TableOptions

if TYPE_CHECKING:
    from shapely import Geometry

    from pyplume.tables import Table

# An export has all three pairs. Degrees come first, since they hold whatever the origin is.
_PAIRS = {WGS84: ("longitude", "latitude"), SITE: ("easting", "northing"), X_Y: ("x", "y")}
SHAPE_COLUMNS = [
    *(
        Column(key, aliases, "degree" if key in _PAIRS[WGS84] else "m")
        for key, aliases in POSITION_ALIASES.items()
    ),
    Column("name", ("名称", "名字"), text=True, fallbacks=NAME_FIELDS[3:]),
    Column("wkt", ("geometry",), text=True),
]


def read_shape_table(path: Path, options: TableOptions, crs: str | None) -> Layer:
    """Return a shape for each row, with its other cells as text. `crs` is the user's."""
    from pyplume.tables import read_table

    table = read_table(path, SHAPE_COLUMNS, options)
    geometries, crs = _geometries(table, crs)
    names = list(map(as_cell, table.text("name"))) if "name" in table else [""] * len(table)
    cells = {header.text.strip(): table.text(header) for header in table.others}
    shapes = (
        Shape(names[row], geometries[row], {k: v[row] for k, v in cells.items()}, f"line {line}")
        for row, line in enumerate(table.lines)
    )
    return Layer(path, tuple(shapes), crs)


def _geometries(table: "Table", given: str | None) -> tuple[list["Geometry"], str | None]:
    import shapely

    from pyplume.tables import Problems

    if "wkt" in table:
        texts = table.text("wkt")
        geometries = shapely.force_2d(shapely.from_wkt(texts, on_invalid="ignore"))
        problems = Problems(table.path, table.lines)
        problems.add(
            shapely.is_missing(geometries),
            lambda row: f'"{texts[row][:40]}" is not well-known text, such as POINT (1 2).',
        )
        problems.raise_any()
        return list(geometries), None
    for crs, (east, north) in pairs_for(given).items():
        if east in table and north in table:
            return list(shapely.points(table[east], table[north])), crs
    pairs = ", or ".join(" and ".join(pair) for pair in _PAIRS.values())
    raise InputError(table.path, f"has no positions. Head two columns {pairs}.")


def pairs_for(crs: str | None) -> dict[str, tuple[str, str]]:
    """Return the pairs of columns by their system, first the one that suits the user's `crs`."""
    from pyplume.shapes.systems import is_projected

    order = [WGS84, SITE, X_Y]
    if crs and crs.casefold() == LOCAL:
        order.reverse()
    elif crs and is_projected(crs):
        order = [SITE, X_Y, WGS84]
    return {system: _PAIRS[system] for system in order}
