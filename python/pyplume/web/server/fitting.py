"""Grids that hold an accident's zones, for someone who cannot know how far they will reach."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.results.reader import Result
from pyplume.scenario import Scenario
from pyplume.web.server.places import places
from pyplume.web.server.problems import Tables

_POINTS = 200  # along each side
_INNER_POINTS = 80  # of a second grid, for a zone that is small beside the largest
_SMALL = 0.2
_REACHES = (1500, 6000, 25_000)  # m, tried in turn; one wind means little beyond the last
_WITHOUT_ZONES = 500.0  # m
_LEAST = 20.0  # m
_BEYOND, _ASIDE = 1.1, 0.3  # of a zone's length: how far the grid goes downwind, and to the sides
_LASTING, _LONG_STEP = 300, 60  # s
_TIMES = {"step", "duration", "averaging_time"}
_LIGHT_WIND = 1.0  # m/s, under which a cloud may spread every way


def fitted_grids(
    tables: Tables, check: Callable[[Tables], Scenario], run: Callable[[Tables], Result]
) -> list[dict[str, Any]]:
    """Return `grid` tables, from runs that sample only the clouds' paths."""
    scenario = check({**tables, "grid": [{"size": 1, "spacing": 1}]})
    where = places(scenario)
    sources = np.array([(p["x"], p["y"]) for p in where["source"] if p] or [(0.0, 0.0)])
    weather, downwind = scenario.weather, np.zeros(2)
    if weather.wind_direction is not None and (weather.wind_speed or 0) >= _LIGHT_WIND:
        angle = math.radians(weather.wind_direction + where["north"])
        downwind = -np.array([math.sin(angle), math.cos(angle)])
    lengths, accident = [_WITHOUT_ZONES], _quick_accident(tables, scenario)
    reaches = _REACHES[1:] if accident.get("step") == _LONG_STEP else _REACHES
    for reach in reaches if scenario.is_accident else ():
        probe = {"kind": "polar", "distances": [reach], "directions": 8}
        probe |= dict(zip("xy", sources.mean(axis=0).tolist(), strict=True))
        with run({**tables, "grid": [probe], "receptor": [], "accident": accident}) as result:
            threats = [threat for name in result.species for threat in result.threats(name)]
        lengths = [threat.distance for threat in threats if threat.distance] or lengths
        if max(lengths) < 0.7 * reach:
            break
    grids = [_grid(sources, downwind, max(lengths), _POINTS)]
    if min(lengths) < _SMALL * max(lengths) and np.ptp(sources, axis=0).max() < min(lengths):
        grids.append(_grid(sources, downwind, min(lengths), _INNER_POINTS))
    return grids


def _quick_accident(tables: Tables, scenario: Scenario) -> Tables:
    """Return an `accident` table that keeps no fields, with longer steps if peaks allow them."""
    given = tables.get("accident") or {}
    lasting = all((getattr(each, "duration", 0) or 0) >= _LASTING for each in scenario.source)
    step = {"step": _LONG_STEP} if lasting and not given.keys() & _TIMES else {}
    return {**given, **step, "moments": [], "moment_interval": None}


def _grid(
    sources: NDArray[np.float64], downwind: NDArray[np.float64], length: float, points: int
) -> dict[str, Any]:
    length = max(length, _LEAST)
    margin = length * (_ASIDE if downwind.any() else _BEYOND)
    ends = np.vstack([sources, sources + (_BEYOND - _ASIDE / 2) * length * downwind])
    low, high = ends.min(axis=0) - margin, ends.max(axis=0) + margin
    spacing = [float(f"{side / (points - 1):.2g}") for side in high - low]
    x, y = ((low + high) / 2).round(1).tolist()
    size = [round(each * (points - 1), 6) for each in spacing]
    return {"x": x, "y": y, "size": size, "spacing": spacing}
