"""What a map shows besides the values: sources, wind, and the site's place on the Earth."""

import tomllib
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pyplume.results.layout import HOUR_STATUSES
from pyplume.results.reader import Array, Result

if TYPE_CHECKING:
    from pyplume.simulation.frame import Frame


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
    position = {key: result.provenance.get(f"origin_{key}") for key in keys}
    site = Site.model_construct(crs=result.provenance.get("site_crs"), **position)
    return Frame(site, result._origin)


def true_north(result: Result) -> float:
    """Return its direction, clockwise from the y axis [degree]."""
    return site_frame(result).true_north if "site_crs" in result.provenance else 0.0


def read_sources(result: Result) -> Sources:
    """Return all sources. The shapes of areas and lines come from the stored scenario."""
    file, text = result._file, result.provenance["scenario"]
    if "source" not in file:
        return Sources([], np.zeros((0, 2)), {})
    names = list(file["source"].asstr()[...])
    positions = np.column_stack([file["source_x"][...], file["source_y"][...]])
    outlines = {}
    if 'kind = "area"' in text or 'kind = "line"' in text:
        from pyplume.scenario.sources import Area, Line
        from pyplume.simulation.placement import _place_source

        frame, rows = site_frame(result), {name: row for row, name in enumerate(names)}
        for source in tomllib.loads(text).get("source", ()):
            if source.get("kind") in ("area", "line") and source["name"] in rows:
                shape = (Area if source["kind"] == "area" else Line).model_construct(**source)
                row = rows[source["name"]]
                outlines[row] = polygons = _place_source(shape, frame, 0.0).polygons
                positions[row] = polygons[len(polygons) // 2].mean(axis=0)
    return Sources(names, positions, outlines)


def read_winds(result: Result) -> Winds | None:
    """Return the winds of the run, if it kept any."""
    if "wind_speed" not in result._file:
        return None
    names = ("wind_direction", "wind_speed", "hour_status")
    direction, speed, status = (result._file[name][...].astype(float) for name in names)
    known = (status != HOUR_STATUSES.index("missing")) & np.isfinite(speed)
    blowing = known & (status != HOUR_STATUSES.index("calm")) & (speed > 0) & np.isfinite(direction)
    calms = int(known.sum() - blowing.sum())
    return Winds(direction[blowing], speed[blowing], calms) if known.any() else None
