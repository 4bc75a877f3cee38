"""`pyplume.plot`: checks what is asked for, and hands it to the figure of that kind."""

import math
import os
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from pyplume.assessment.applicable import standard_of
from pyplume.errors import InputError, suggest
from pyplume.maps.labels import pick
from pyplume.maps.subject import Subject, choose_subject
from pyplume.results.reader import Result, open_result
from pyplume.results.seal import seal_is_broken

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VALUES = ("species", "group", "unit", "standard", "limit", "title")
_MAP = (*_VALUES, "classes", "rings", "bounds", "backdrop", "backdrop_crs")
# The options that each kind of figure takes, besides the language.
_KINDS = {
    "map": (*_MAP, "statistic", "time"),
    "distance": (*_VALUES, "statistic", "time"),
    "series": (*_VALUES, "receptors"),
    "animation": _MAP,
    "rose": (),
    "winds": ("hours", "height"),
}
FileName = str | os.PathLike[str]


def plot(
    result: Result | FileName,
    output: FileName | None = None,
    *,
    kind: str | None = None,
    statistic: str | None = None,
    species: str | None = None,
    group: str | None = None,
    unit: str | None = None,
    time: float | str | None = None,
    language: str = "en",
    title: str | None = None,
    standard: FileName | None = None,
    limit: float | Sequence[float] | None = None,
    classes: int | Sequence[float] | str | None = None,
    rings: Sequence[float | str] | None = None,
    bounds: Sequence[float | str] | None = None,
    backdrop: FileName | None = None,
    backdrop_crs: str | None = None,
    receptors: str | Sequence[str] | None = None,
    hours: str | None = None,
    height: float | None = None,
) -> "Figure":
    """Return a matplotlib figure of a result or a saved wind field, and save it as `output`.

    Parameters
    ----------
    output : a .png, .pdf or .svg file, or a .gif file for an animation.
    kind : "map", "distance", "series", "rose", "animation" or "winds". By default a map; an
        animation for a .gif file, and winds for a saved wind field.
    statistic, species, group, unit : as `Result.values` takes them. By default the period mean,
        or an accident's peak, of the first species that is present.
    time : a moment after an accident's start, in seconds or such as "5 min".
    language : "en" or "zh".
    standard : whose limit to draw, if not the scenario's.
    limit : levels of your own, in `unit`.
    classes : how many, or their lower ends, or "distance" for the highest value on each ring.
    rings : distances from the middle of the sources, in metres or such as "5 km".
    bounds : the map's west, south, east and north edge in x and y.
    backdrop : a georeferenced image, a file of elevations, "terrain" or "none".
    backdrop_crs : that file's coordinate system, such as "EPSG:32650".
    receptors : the names of those whose series to draw.
    hours, height : of the winds: "22-6" or "2021-06-15 04:00", and metres above the ground.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    from pyplume.maps import page

    path = None if output is None else Path(output)
    kind = _choose_kind(result, path, given)
    pick(language, "", "")
    if kind == "winds":
        figure = _winds(result, hours, 10 if height is None else height, language)
    else:
        with nullcontext(result) if isinstance(result, Result) else open_result(result) as opened:
            subject = choose_subject(
                opened,
                statistic if time is None else _moment(opened, time, statistic),
                species,
                group=group or "all",
                unit=unit,
                language=language,
                standard=standard_of(opened, standard),
                limits=[] if limit is None else np.atleast_1d(limit).tolist(),
            )
            figure = _draw(kind, subject, given, path)
    if kind != "animation":
        page.set_fonts(figure, path or "plot")
        if path:
            page.save(figure, path, trimmed=kind == "winds")
    return figure


def _choose_kind(result: Result | FileName, path: Path | None, given: dict[str, Any]) -> str:
    suffix = path.suffix.casefold() if path else None
    if suffix not in (None, ".png", ".pdf", ".svg", ".gif"):
        problem = "is not the name of a picture. End it with .png, .pdf, .svg or .gif."
        raise InputError(path or "", problem)
    usual = "winds" if is_wind_field(result) else "animation" if suffix == ".gif" else "map"
    kind: str = given.get("kind", usual)
    if kind not in _KINDS:
        raise InputError("kind", f'got "{kind}". {suggest(kind, _KINDS)}')
    if (kind == "animation") != (suffix == ".gif"):
        raise InputError(path or "output", "an animation, and nothing else, needs a .gif file.")
    if (kind == "winds") != (usual == "winds"):
        problem = "winds, and nothing else, are drawn from a file that `pyplume windfield` saved."
        raise InputError("kind", f'got "{kind}", but {problem}')
    common = ("result", "output", "kind", "language")
    if unused := [name for name in given if name not in (*common, *_KINDS[kind])]:
        raise InputError(", ".join(unused), f'of no use to the kind "{kind}". Leave it out.')
    if path and "backdrop" in given and path.resolve() == Path(given["backdrop"]).resolve():
        raise InputError(path, "is the backdrop. Give another name to write to.")
    return kind


def _draw(kind: str, subject: Subject, given: dict[str, Any], path: Path | None) -> "Figure":
    from pyplume.maps import animation, graphs, print_map
    from pyplume.maps.backdrop import Extent

    title = given.get("title")
    if kind == "rose":
        return _rose(subject)
    if kind == "distance":
        return graphs.distance_graph(subject, title)
    if kind == "series":
        return graphs.series_graph(
            subject, title, np.atleast_1d(given.get("receptors", [])).tolist()
        )
    rings = sorted({_quantity("rings", each, "m") for each in given.get("rings", ())})
    if rings and rings[0] <= 0:
        raise InputError("rings", f"got {rings[0]:g} m, expected distances above zero.")
    edges = [_quantity("bounds", each, "m") for each in given.get("bounds", ())]
    if "bounds" in given and not (len(edges) == 4 and edges[0] < edges[2] and edges[1] < edges[3]):
        raise InputError("bounds", f"got {edges}, expected west, south, east and north.")
    options = print_map.MapOptions(
        given.get("classes"),
        rings,
        Extent(*edges[::2], *edges[1::2]) if edges else None,
        given.get("backdrop"),
        given.get("backdrop_crs"),
    )
    if kind == "animation" and path:
        return animation.animate(subject, options, title, path)
    return print_map.PrintMap(subject, options, title).figure


def _rose(subject: Subject) -> "Figure":
    from pyplume.maps.site import read_winds
    from pyplume.maps.wind_rose import rose_figure, shares_of

    if not (winds := read_winds(subject.result)):
        raise InputError(subject.result._origin, "it holds no weather. Draw the run that does.")
    hours = len(winds.speed) + winds.calms
    period = subject.period or subject.say("steady weather", "固定气象条件")
    shares = shares_of(winds.direction, winds.speed, hours)
    return rose_figure(shares, period, hours, winds.calms, subject.language)


def _winds(path: Any, hours: str | None, height: float, language: str) -> "Figure":
    from pyplume.maps.wind_vectors import choose_hours, choose_layer, wind_figure
    from pyplume.results.wind_file import SavedField

    field = SavedField(Path(path))
    chosen = choose_hours(field, hours, language=language)
    return wind_figure(field, chosen, choose_layer(field.grid, height), (0, 0), language)


def is_wind_field(result: Result | FileName) -> bool:
    """Tell whether it is a file that `pyplume windfield` saved."""
    if isinstance(result, Result):
        return False
    try:
        if not Path(result).is_file() or seal_is_broken(Path(result)):
            return False
        with h5py.File(result, "r", locking=False) as file:
            return "pyplume_windfield_format" in file.attrs
    except (OSError, KeyError, RuntimeError):
        return False  # open_result says what is wrong with it


def _moment(result: Result, time: float | str, statistic: str | None) -> str:
    if statistic or not result.accident:
        raise InputError("time", "it chooses a moment of an accident, in place of a statistic.")
    seconds = round(_quantity("time", time, "s"))
    if seconds not in result.accident.moments:
        kept = ", ".join(map(str, result.accident.moments))
        problem = f"it has no field at {seconds} s, only at {kept} s. Add it to accident.moments."
        raise InputError(result._origin, problem)
    return f"at_{seconds}s"


def _quantity(name: str, value: float | str, unit: str) -> float:
    from pyplume.units import parse_quantity

    try:
        number = parse_quantity(value, unit) if isinstance(value, str) else float(value)
    except ValueError as error:
        raise InputError(name, f'got "{value}": {error}.') from None
    if not math.isfinite(number):
        raise InputError(name, f"got {value}, expected a finite number.")
    return number
