"""What a map shows besides the values: sources, wind, and the site's place on the Earth."""

import tomllib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pyplume.results.layout import HOUR_STATUSES
from pyplume.results.reader import Array, Result

if TYPE_CHECKING:
    from pyplume.simulation.frame import Frame

_FLAT = ("area", "line")
_RATES = ("emission", "concentration", "mass")  # how the keys of a source's rates begin


@dataclass(frozen=True)
class Sources:
    """In the result's x and y [m]."""

    names: list[str]
    positions: Array  # x and y in a row for each; the middle of an area or a line
    outlines: dict[int, tuple[Array, ...]]  # the polygons of areas and lines, by their row

    @property
    def centre(self) -> Array:
        """From which distances count."""
        return np.asarray(self.positions.mean(axis=0)) if self.names else np.zeros(2)


@dataclass(frozen=True)
class Winds:
    """Of the hours in which a wind blew."""

    direction: Array  # degrees, where it comes from
    speed: Array  # m/s
    calms: int  # the other hours that have weather

    @property
    def is_steady(self) -> bool:
        """Whether there are too few different winds for a rose."""
        return not self.calms and len(set(zip(self.direction, self.speed, strict=True))) <= 4


def site_frame(result: Result) -> "Frame":
    """Return the frame of x and y, which has the projection and true north."""
    from pyplume.scenario import Site
    from pyplume.simulation.frame import Frame

    keys = ("easting", "northing") if "site_crs" in result.provenance else ("longitude", "latitude")
    position: dict[str, Any] = {key: result.provenance.get(f"origin_{key}") for key in keys}
    site = Site.model_construct(crs=result.provenance.get("site_crs"), **position)
    return Frame(site, result._origin)


def true_north(result: Result) -> float:
    """Return its direction, clockwise from the y axis [degree]."""
    return site_frame(result).true_north if "site_crs" in result.provenance else 0.0


def read_sources(result: Result, species: str | None = None, group: str = "all") -> Sources:
    """Return the sources of a species and a group, with their shapes from the stored scenario."""
    file, text = result._file, result.provenance["scenario"]
    if "source" not in file:
        return Sources([], np.zeros((0, 2)), {})
    names = list(file["source"].asstr()[...])
    positions = np.column_stack([file["source_x"][...], file["source_y"][...]])
    shaped = 'kind = "area"' in text or 'kind = "line"' in text
    scenario = tomllib.loads(text) if shaped or result.species[1:] or group != "all" else {}
    tables = {source["name"]: source for source in scenario.get("source", ())}
    rows = list(range(len(names)))
    for each in scenario.get("group", ()):
        if each["name"] == group:
            members = set(map(str.casefold, each["sources"]))
            rows = [row for row in rows if names[row].casefold() in members]
    if species:  # one that nothing emits is formed in the air, perhaps from any source
        rows = [row for row in rows if _may_emit(tables.get(names[row], {}), species)] or rows
    names, positions, outlines = [names[row] for row in rows], positions[rows], {}
    extended = {r: tables[n] for r, n in enumerate(names) if tables.get(n, {}).get("kind") in _FLAT}
    if extended:
        from pyplume.scenario.sources import Area, Line
        from pyplume.simulation.placement import _place_source

        frame = site_frame(result)
        for row, table in extended.items():
            source = (Area if table["kind"] == "area" else Line).model_construct(**table)
            outlines[row] = polygons = _place_source(source, frame, 0.0).polygons
            positions[row] = polygons[len(polygons) // 2].mean(axis=0)
    return Sources(names, positions, outlines)


def _may_emit(source: dict[str, Any], species: str) -> bool:
    rates = [v for k, v in source.items() if k.startswith(_RATES) and isinstance(v, dict)]
    named = {name.casefold() for table in rates for name in table}
    return not named or "hourly" in source or species.casefold() in named


def read_winds(result: Result) -> Winds | None:
    """Return the winds of the run, if it kept any."""
    if "wind_speed" not in result._file:
        return None
    names = ("wind_direction", "wind_speed", "hour_status")
    start = "run_" if "run_hour" in result._file else ""  # an envelope has those of all its runs
    direction, speed, status = (result._file[start + name][...].astype(float) for name in names)
    unknown = np.isnan(direction + speed) & (status == HOUR_STATUSES.index("valid"))
    if "combination" in result.provenance and unknown.any():
        return None  # a sum of runs with different weather
    known = (status != HOUR_STATUSES.index("missing")) & np.isfinite(speed) & ~unknown
    blowing = known & (status != HOUR_STATUSES.index("calm")) & (speed > 0)
    calms = int(known.sum() - blowing.sum())
    return Winds(direction[blowing], speed[blowing], calms) if known.any() else None
