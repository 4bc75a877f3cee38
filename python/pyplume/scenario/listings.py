"""Sources and receptors listed in a table or a GIS file: each row becomes one of them.

The columns are the settings themselves, so a new setting is a new column with no more work.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from pyplume.errors import InputError
from pyplume.limits import MOST_SOURCES, too_many_sources
from pyplume.scenario.receptors import Receptor
from pyplume.scenario.settings import (
    InputFile,
    Name,
    Quantity,
    Section,
    Several,
    marks_in,
    marks_of,
    setting,
)
from pyplume.scenario.sources import SOURCE_KINDS
from pyplume.scenario.table_settings import TableSettings
from pyplume.shapes.layer import POSITION_ALIASES
from pyplume.shapes.reading import is_gis_file

if TYPE_CHECKING:
    from pyplume.tables import Column, Header, Table

_ALIASES = {
    "name": ("source", "receptor", "名称", "污染源名称", "点源名称", "敏感点", "保护目标"),
    "kind": ("type", "类型"),
    **POSITION_ALIASES,
    "height": ("z", "stack height", "release height", "高度", "排气筒高度", "烟囱高度", "离地高度"),
    "elevation": ("ground elevation", "base elevation", "海拔", "海拔高度", "排气筒底部海拔高度"),
    "diameter": ("内径", "直径", "出口内径", "排气筒内径", "排气筒出口内径"),
    "exit_velocity": ("velocity", "烟气流速", "出口流速", "流速"),
    "exit_temperature": ("temperature", "烟气温度", "出口温度", "温度"),
}
_BLANKS = ("", "-", "--", "—", "/")
_KIND_WORDS = {
    "点源": "stack",
    "冷却塔": "cooling_tower",
    "体源": "volume",
    "面源": "area",
    "线源": "line",
}
# A header that is a species although it has no unit: SO2, NOx, HCl, PM2.5, TSP, VOCs.
_FORMULA = re.compile(
    r"(?!ID$|SN$)(?:[A-Z][a-z]?\d*){2,}(?:\.\d)?|Cl2|O3|(?i:so2|no2|nox|pm[\d.]+)"
)


class Listing(TableSettings):
    """A [[source]] or [[receptor]] with a `file`. Its other keys are defaults for every row."""

    file: InputFile = setting(
        "A table with a row for each, and the settings as its headers; or GeoJSON, a GeoPackage "
        "or a Shapefile with them as attributes"
    )
    crs: Name | None = setting(
        'Of its positions, such as "EPSG:4548", in place of the file\'s; "local" for x and y', None
    )
    layer: Name | None = setting("Of a GeoPackage that has several", None)
    spacing: Annotated[float, Quantity("m", 0.1, 1e5)] | None = setting(
        "At most, between receptors along the lines and outlines of a GIS file", None
    )
    species: Several[Name] = setting(
        "The columns of emission rates; by default those with a unit of rate or a formula", ()
    )


@dataclass(frozen=True)
class Rows:
    """What a listing holds."""

    entries: list[dict[str, Any]]
    places: list[str]  # the file and line of each
    notes: list[str]


def read_listing(key: str, listing: Listing, defaults: Mapping[str, Any]) -> Rows:
    """Return the rows of a listing under `key`, which is "source" or "receptor"."""
    from pyplume.tables import read_table

    columns = _columns(list(SOURCE_KINDS.values()) if key == "source" else [Receptor])
    if listing.spacing and not (key == "receptor" and is_gis_file(listing.file)):
        problem = f"{key}.spacing is only for receptors along the shapes of a GIS file. Remove it."
        raise InputError(listing.file, problem)
    if is_gis_file(listing.file):
        return _features(key, listing, columns, defaults)
    options = replace(listing.table_options(key), sheet=listing.sheet or listing.layer)
    table = read_table(listing.file, columns, options)
    if key == "source" and len(table) > MOST_SOURCES:
        raise InputError(listing.file, f"{too_many_sources(len(table))}.")
    _refuse_swapped_degrees(table)
    rows = _rows(key, table, listing, columns, defaults)
    if listing.crs is None:
        return rows
    from pyplume.scenario.listed_shapes import from_system

    try:
        return replace(rows, entries=from_system(rows.entries, listing.crs))
    except ValueError as error:
        raise InputError(listing.file, f"{error}.") from None


def _features(
    key: str, listing: Listing, columns: Sequence["Column"], defaults: Mapping[str, Any]
) -> Rows:
    from pyplume.scenario.listed_shapes import placed_entries
    from pyplume.shapes import read_shapes
    from pyplume.shapes.attributes import attribute_table, by_feature

    options = listing.table_options(key)
    layer = read_shapes(listing.file, crs=listing.crs, layer=listing.layer, options=options)
    # A Shapefile cuts the names of its fields to ten characters. Of two, the shorter name has it.
    cut = {c.name[:10]: c.name for c in sorted(columns, key=lambda c: -len(c.name))}
    columns = [
        replace(c, aliases=(*c.aliases, c.name[:10])) if cut[c.name[:10]] == c.name else c
        for c in columns
    ]
    with by_feature(listing.file):
        rows = _rows(key, attribute_table(layer, columns, options), listing, columns, defaults)
    placed = placed_entries(key, layer, rows.entries, listing.spacing)
    places = [f"{listing.file.name}, {place}" for place, _ in placed]
    return Rows([entry for _, entry in placed], places, rows.notes)


def _rows(
    key: str,
    table: "Table",
    listing: Listing,
    columns: Sequence["Column"],
    defaults: Mapping[str, Any],
) -> Rows:
    from pyplume.tables import Column

    cells = {
        column.name: table.text(column.name) if column.text else table[column.name].tolist()
        for column in columns
        if column.name in table
    }
    if "kind" in cells:
        cells["kind"] = [_KIND_WORDS.get(word, word) for word in cells["kind"]]
    species = [h for h in table.others if key == "source" and _is_species(h, listing.species)]
    rates = {
        header.label: table.numbers(header, Column(header.label, unit="g/s", least=0, gaps=True))
        for header in species
    }
    numbers = {
        table.headers[c.name]: cells[c.name] for c in columns if c.name in table and not c.text
    }
    _refuse_unknown_values(table, numbers | {header: rates[header.label] for header in species})
    entries = []
    for row in range(len(table)):
        entry = {**defaults, **{k: cell[row] for k, cell in cells.items() if _is_given(cell[row])}}
        if emission := {
            name: float(rate[row]) for name, rate in rates.items() if _is_given(rate[row])
        }:
            entry["emission"] = {**defaults.get("emission", {}), **emission}
        entries.append(entry)
    places = [f"{listing.file.name}, line {line}" for line in table.lines]
    return Rows(entries, places, _notes(table, species))


def _columns(sections: Sequence[type[Section]]) -> list["Column"]:
    from pyplume.tables import Column

    columns = {"name": Column("name", _ALIASES["name"], text=True)}
    if len(sections) > 1:
        columns["kind"] = Column("kind", _ALIASES["kind"], text=True)
    for section in sections:
        for name, field in section.model_fields.items():
            is_list = any(
                getattr(m, "__origin__", None) in (tuple, dict) for m in marks_in(field.annotation)
            )
            if not is_list and (quantities := marks_of(field, Quantity)):
                columns[name] = Column(name, _ALIASES.get(name, ()), quantities[0].unit, gaps=True)
    return list(columns.values())


def _refuse_unknown_values(table: "Table", numbers: Mapping["Header", Any]) -> None:
    """A blank means none, but "NA" or "#REF!" must not pass for no emission or for a default."""
    from pyplume.tables import Problems

    problems = Problems(table.path, table.lines)
    for header, values in numbers.items():
        texts = table.text(header)
        said = [f'{header.text} is "{text}". Give a number, or leave it blank.' for text in texts]
        blank = np.isin(texts, [*_BLANKS, *table.options.missing])
        problems.add(np.isnan(values) & ~blank, said.__getitem__)
    problems.raise_any()


def _refuse_swapped_degrees(table: "Table") -> None:
    from pyplume.tables import Problems

    if "longitude" in table and "latitude" in table:
        east, north = table["longitude"], table["latitude"]
        problems = Problems(table.path, table.lines)
        problems.add(
            (abs(east) <= 90) & (abs(north) > 90) & (abs(north) <= 180),
            lambda row: f"latitude is {north[row]:g}: the axes are swapped. Exchange the two.",
        )
        problems.raise_any()


def _is_given(cell: str | float) -> bool:
    return bool(cell) if isinstance(cell, str) else not math.isnan(cell)


def _is_species(header: "Header", named: Sequence[str]) -> bool:
    from pyplume.tables.header_units import convert

    if named:
        return header.label.casefold() in {name.casefold() for name in named}
    if header.unit is None:
        return bool(_FORMULA.fullmatch(header.label))
    try:
        convert(1.0, header.unit, "g/s")
    except ValueError:
        return bool(_FORMULA.fullmatch(header.label))  # so that its unit is refused
    return True


def _notes(table: "Table", species: Sequence["Header"]) -> list[str]:
    notes = list(table.notes)
    if bare := [header.label for header in species if header.unit is None]:
        notes.append(f"{', '.join(bare)} are taken as emission rates in g/s.")
    if unused := [f'"{header.text}"' for header in table.others if header not in species]:
        notes.append(f"these columns are not used: {', '.join(unused)}.")
    return [f"{table.path.name}: {note}" for note in notes]
