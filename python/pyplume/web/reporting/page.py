"""`report`: checks what is asked for, and puts the page together."""

import base64
import hashlib
import math
import os
import re
import tomllib
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.assessment.applicable import StandardLike, standard_of
from pyplume.assessment.assessor import assess
from pyplume.assessment.outcome import Assessment
from pyplume.assessment.wording import say
from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.maps import labels
from pyplume.maps.site import read_sources, true_north
from pyplume.results.reader import Result, open_result
from pyplume.web import assets
from pyplume.web.reporting import fields, ground, record
from pyplume.web.reporting.findings import findings
from pyplume.web.reporting.packing import Room, as_json
from pyplume.web.reporting.rose import rose
from pyplume.web.reporting.scope import Scope, both

FileName = str | os.PathLike[str]
_STYLES = (*assets.MAP_STYLES, "report.css", "report-print.css")
_SCRIPTS = (
    *assets.MAP_SCRIPTS,
    "map-earth.js",
    *(f"report-{part}.js" for part in ("data", "layers", "places", "map", "series", "start")),
)
_TILES = re.compile(r"(https?://[\w.-]+(?::\d+)?)/\S*", re.ASCII)
_LONGEST_SCENARIO = 200_000  # characters
_MOST_UPRIGHT = 10  # columns; more are printed on pages that lie on their side
_FOR_OMISSIONS = 8000  # bytes


def report(
    result: Result | FileName,
    output: FileName | None = None,
    *,
    standard: StandardLike | None = None,
    language: str = "en",
    title: str | None = None,
    unit: str | None = None,
    species: str | Sequence[str] | None = None,
    group: str = "all",
    backdrop: FileName | None = None,
    backdrop_crs: str | None = None,
    tiles: str | None = None,
    tiles_credit: str | None = None,
    max_size: float = 5.0,
    around: str | None = None,
    **assessing: Any,
) -> str:
    """Return a result as one web page that needs no network, and save it as `output`.

    Parameters
    ----------
    result : Result or path
    output : path
        An .html file.
    standard : name or path
        By default the one that the scenario named. Without one, the page opens with the maxima.
    language : "en" or "zh"
        In which the page opens. It holds both.
    title : str
        By default the scenario's.
    unit : str
        Such as "ppb"; by default µg/m³, or mg/m³ for an accident.
    species : str or list of str
        By default all.
    group : str
        The sources that the tables, series and time slider are about.
    backdrop : path, "terrain" or "none"
        A georeferenced image or elevations. By default the result's terrain, unless it is flat.
    backdrop_crs : str
        That file's coordinate system, if it states none.
    tiles, tiles_credit : str
        Online tiles that the reader may switch on, as "https://host/{z}/{x}/{y}.png", and the
        line that their provider asks for.
    max_size : float
        The page's greatest size [MB]. It says what it leaves out to keep to that.
    around : str
        A local time, near which stored hours are kept if not all fit; by default the worst.
    **assessing
        The other arguments of `pyplume.assess`, such as `background` and `boundary`.

    Raises
    ------
    InputError
    """
    labels.pick(language, "", "")
    path = None if output is None else Path(output)
    if path and path.suffix.casefold() not in (".html", ".htm"):
        raise InputError(path, "is not the name of a web page. End it with .html.")
    if not 0 < max_size < math.inf:
        raise InputError("max_size", f"got {max_size}, expected a number of MB above zero.")
    with nullcontext(result) if isinstance(result, Result) else open_result(result) as opened:
        scope = _scope(opened, species, group, unit, standard)
        assessment, remarks = _assess(scope, standard, species, assessing)
        words, data = _fixed_parts(scope, backdrop, backdrop_crs)
        words |= {
            "language": language,
            "title": title or opened.provenance.get("title") or Path(opened._origin).stem,
            "findings": both(lambda each: findings(scope, assessment, each)),
            "is_assessed": assessment is not None,
            "has_totals": assessment and any(each.is_total for each in assessment.findings),
            "remarks": remarks,
            "failures": [*say("no"), *say("not_met")],
            "tile_host": _tile_host(tiles, opened, data["earth"] is not None),
        }
        words["is_wide"] = any(t.columns[_MOST_UPRIGHT:] for t in words["findings"][0].tables)
        data["tiles"] = tiles and {"url": tiles, "credit": tiles_credit or ""}
        empty = _render(words, data, fields.Contents())
        room = Room(1e6 * max_size - len(empty.encode()) - _FOR_OMISSIONS)
        html = _render(words, data, fields.gather(scope, room, _local_time(around, scope)))
    if (needed := len(html.encode()) / 1e6) > max_size:
        fix = f"Give {math.ceil(10 * needed) / 10:g} or more, or choose fewer species."
        raise InputError(
            "max_size", f"got {max_size:g} MB, but the smallest report is larger. {fix}"
        )
    if path:
        with replacing(path) as temporary:
            temporary.write_bytes(html.encode())
    return html


def _scope(
    result: Result,
    species: str | Sequence[str] | None,
    group: str,
    unit: str | None,
    standard: StandardLike | None,
) -> Scope:
    wanted = [species] if isinstance(species, str) else species or result.species
    channels = [result._channel(name, group) for name in wanted]
    names = tuple(dict.fromkeys(result.species[number] for number, _ in channels))
    unit = unit or ("mg/m3" if result.accident else None)
    for name in names:
        result._scale(name, unit)  # refuses a unit that the species cannot have
    return Scope(result, names, result.groups[channels[0][1]], unit, standard_of(result, standard))


def _assess(
    scope: Scope,
    standard: StandardLike | None,
    species: str | Sequence[str] | None,
    assessing: dict[str, Any],
) -> tuple[Assessment | None, list[str]]:
    """Return the assessment, or why the standard that the scenario named gives none."""
    given = [name for name, value in assessing.items() if value not in (None, (), [], {})]
    if scope.standard is None:
        if given:
            hint = " A picture under the map is a backdrop." * ("background" in given)
            raise InputError(", ".join(given), f"of no use without a standard. Name one.{hint}")
        return None, []
    options = {name: assessing[name] for name in given}
    try:
        chosen = scope.species if species else None
        return assess(
            scope.result, scope.standard, group=scope.group, species=chosen, **options
        ), []
    except InputError as error:
        if standard is not None or given:
            raise
        return None, list(error.problems)


def _fixed_parts(
    scope: Scope, backdrop: FileName | None, crs: str | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return what the templates and the scripts get, whatever the page's size."""
    result = scope.result
    text, sources = result.provenance["scenario"], read_sources(result)
    scenario, extent = tomllib.loads(text), ground.whole_extent(result, sources)
    first = scope.main_statistic, scope.species[0]
    words = {
        "period": both(lambda each: scope.subject(*first, language=each).period),
        "group": scope.group,
        "rose": rose(result),
        "inputs": both(lambda each: record.inputs(result, scenario, each)),
        "sources": both(lambda each: record.source_table(sources, scenario, each)),
        "provenance": both(lambda each: record.provenance(result, each)),
        "hashes": result.provenance["input_hashes"],
        "assumptions": list(dict.fromkeys(result.assumptions)),
        "warnings": result.warnings,
        "scenario": text if len(text) <= _LONGEST_SCENARIO else None,
    }
    start = int(result.accident.start.astype("M8[s]").astype(int)) if result.accident else None
    data = {
        "extent": [extent.west, extent.south, extent.east, extent.north],
        "receptors": ground.receptors(result),
        "sources": ground.sources(sources),
        "backdrop": ground.picture(result, extent, os.fspath(backdrop) if backdrop else None, crs),
        "earth": ground.earth(result, extent),
        "north": true_north(result),
        "palettes": assets.palettes(),
        "species": [[name, labels.species_label(name)] for name in scope.species],
        "group": scope.group,
        "start": None if start is None else start + 3600 * scope.utc_offset,
    }
    return words, data


def _tile_host(tiles: str | None, result: Result, is_placed: bool) -> str:
    if tiles is None:
        return ""
    match = _TILES.fullmatch(tiles)
    if not match or not all(part in tiles for part in ("{z}", "{x}", "{y}")):
        expected = "an address such as https://host/{z}/{x}/{y}.png"
        raise InputError("tiles", f'got "{tiles}", expected {expected}.')
    if not is_placed:
        problem = "tiles need the site's place on the Earth. Give site.longitude and site.latitude."
        raise InputError(result._origin, problem)
    return match[1]


def _local_time(text: str | None, scope: Scope) -> np.datetime64 | None:
    if text is None:
        return None
    if scope.result.accident or not fields.stored_averages(scope):
        problem = "it chooses among stored hours, and there are none. Set fields = true"
        raise InputError("around", f"{problem} in an [[average]], or leave it out.")
    try:
        time: np.datetime64 = np.datetime64(text.strip().replace("/", "-"), "s")
    except ValueError:
        time = np.datetime64("NaT", "s")
    ends = scope.result._file["time"][...][[0, -1]] + 3600 * scope.utc_offset
    first, last = ends.astype(int).astype("M8[s]")
    if not first - np.timedelta64(1, "D") <= time <= last:
        span = f"{first.item():%Y-%m-%d %H:%M} to {last.item():%Y-%m-%d %H:%M}"
        raise InputError("around", f'got "{text}", expected a time from {span}.')
    return time


def _render(words: dict[str, Any], data: dict[str, Any], contents: fields.Contents) -> str:
    script = assets.joined(*_SCRIPTS)
    template = assets.templates().get_template("report.html")
    return template.render(
        words,
        omissions=contents.omissions,
        has_series=contents.series is not None,
        data=as_json(data | {"fields": contents.fields, "series": contents.series}),
        style=assets.joined(*_STYLES),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
