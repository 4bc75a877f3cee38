"""Scattered values to interpolate: a result's receptors, or a file of measurements."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pyplume.errors import InputError, suggest
from pyplume.gis.results import read_field, receptor_sets
from pyplume.results.layout import POINTS_PREFIX
from pyplume.results.reader import Array, Result
from pyplume.shapes import Layer, SiteMap, read_shapes
from pyplume.shapes.attributes import attribute_table, by_feature
from pyplume.shapes.layer import LOCAL, SITE, WGS84, X_Y
from pyplume.shapes.reading import is_gis_file
from pyplume.shapes.systems import check_axes, parse_crs, transform
from pyplume.shapes.table import SHAPE_COLUMNS
from pyplume.tables import Column, Header, Table, TableOptions, read_table
from pyplume.tables.headers import fold


@dataclass(frozen=True)
class Samples:
    """Values at points."""

    origin: str | Path
    points: Array  # rows of x and y on `site`
    values: Array
    names: list[str]
    site: SiteMap = field(default_factory=SiteMap)
    about: dict[str, str] = field(default_factory=lambda: {"quantity": "value", "unit": ""})
    notes: tuple[str, ...] = ()

    def usable(self) -> "Samples":
        """Return those that have a value, with the mean of any that share a place."""
        known = np.flatnonzero(np.isfinite(self.values))
        _, first, place, counts = np.unique(
            self.points[known].round(3) + 0.0, True, True, True, axis=0
        )
        means = np.bincount(place.ravel(), self.values[known]) / counts
        order, notes = np.argsort(first), list(self.notes)
        if lacking := len(self.values) - len(known):
            notes.append(f"Points without a value are left out: {lacking}.")
        if shared := int((counts > 1).sum()):
            notes.append(f"Places with several values take their mean: {shared}.")
        kept = known[first[order]]
        names = [self.names[i] for i in kept]
        points, values = self.points[kept], means[order]
        return replace(self, points=points, values=values, names=names, notes=tuple(notes))


def of_result(
    result: Result, statistic: str | None, species: str | None, group: str, unit: str | None
) -> Samples:
    """Return a statistic at the single receptors or, if there are under three, at all."""
    found = read_field(result, statistic, species, group, unit)
    last = receptor_sets(result)[-1]
    single = last.prefix == POINTS_PREFIX and last.x.size >= 3
    own = slice(-last.x.size if single else 0, None)
    named = {place: name for name, place in result.named_receptors.items()}
    names = [named.get(place, "") for place in range(len(result.x))[own]]
    notes = ("The receptors are at several heights.",) if np.ptp(result.z[own]) else ()
    points, site = np.column_stack([result.x, result.y])[own], SiteMap.of(result.provenance)
    return Samples(result._origin, points, found.values[own], names, site, found.description, notes)


def of_file(path: Path, column: str | None, crs: str | None, layer: str | None) -> Samples:
    """Return one column of a table, or one attribute of a GIS file of points."""
    shapes = read_shapes(path, crs=crs, layer=layer)
    if others := [shape.place for shape in shapes.shapes if shape.geometry.geom_type != "Point"]:
        raise InputError(path, f"{others[0]}: not a point. Give one point for each value.")
    options = TableOptions(sheet=layer)
    with by_feature(path):
        if is_gis_file(path):
            table = attribute_table(shapes, [c for c in SHAPE_COLUMNS if c.text], options)
        else:
            table = read_table(path, SHAPE_COLUMNS, options)
        header = _column(table, column)
        values = table.numbers(replace(header, unit=None), Column(header.label, gaps=True))
    try:
        site, points = _on_a_map(shapes)
    except ValueError as error:
        raise InputError(path, f"{error}.") from None
    about = {"quantity": header.label, "unit": header.unit or ""}
    return Samples(path, points, values, [shape.name for shape in shapes.shapes], site, about)


def _column(table: Table, wanted: str | None) -> Header:
    texts = [header.text.strip() for header in table.others]
    if wanted is None:
        found = [h for h in table.others if any(c[:1].isdigit() for c in table.text(h))]
        if len(found) != 1:
            problem = f"name the column of values with --column. {suggest('', texts)}"
            raise InputError(table.path, problem)
        return found[0]
    found = [header for header in table.others if header.text.strip() == wanted]
    found = found or [h for h in table.others if fold(wanted) in (fold(h.text), fold(h.label))]
    if len(found) != 1:
        count = "several columns" if found else "no column"
        raise InputError(table.path, f'it has {count} "{wanted}". {suggest(wanted, texts)}')
    return found[0]


def _on_a_map(layer: Layer) -> tuple[SiteMap, Array]:
    """Return a map in metres, which is the file's own if it can be, and the points on it."""
    points, crs = layer.coordinates, layer.crs
    if crs is None or crs.casefold() in (LOCAL, SITE, X_Y):
        return SiteMap(), points
    check_axes(points, crs)
    system = parse_crs(crs)
    true_to_scale = system.is_projected and "Mercator" not in system.name  # as Web Mercator is not
    if true_to_scale and system.axis_info[0].unit_name == "metre":
        return SiteMap(crs, is_named=True), points
    degrees = transform(points, crs, WGS84)
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
    site = SiteMap.about(round(float(longitude), 4), round(float(degrees[:, 1].mean()), 4))
    return site, site.to_local(points, crs)
