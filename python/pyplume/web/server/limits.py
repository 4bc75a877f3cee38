"""The most work that a request may ask for. `pyplume run` has none of these limits."""

import math

from pyplume.errors import InputError
from pyplume.scenario import Scenario
from pyplume.simulation.accident.study import AccidentStudy
from pyplume.simulation.budget import field_shape, memory_needed
from pyplume.simulation.study import Study

MOST_SOURCES = 1000
MOST_POINTS = 10_000  # single receptors
MOST_CELLS = 2_000_000  # receptors times species times groups
MOST_HOURS = 10 * 8784
MOST_WORK = 2e11  # cells times sources times steps
MOST_WIND_CELLS = 3_000_000  # in all layers
MOST_BYTES = 2e9
MOST_SECONDS = 1800
INSTEAD = "Ask for less, or download the scenario and use `pyplume run`."


def check_size(scenario: Scenario) -> None:
    """Refuse a scenario that is too large even to prepare."""
    _at_most("source", len(scenario.source), MOST_SOURCES, "sources")
    _at_most("receptor", len(scenario.receptor), MOST_POINTS, "single receptors")
    cells = math.prod(field_shape(scenario))
    _at_most("grid", cells, MOST_CELLS, "receptors times species and groups")
    weather, hours = scenario.weather, scenario.weather.hours or 0
    if weather.start and weather.end:
        span = weather.end.replace(tzinfo=None) - weather.start.replace(tzinfo=None)
        hours = max(hours, round(span.total_seconds() / 3600))
    _at_most("weather", hours, MOST_HOURS, "hours")


def check_work(study: Study) -> None:
    """Refuse a study that would take too long or keep too much."""
    steps, cells = len(study.valid), math.prod(study.field_shape)
    work = cells * steps * len(study.scenario.source)
    _at_most("grid", work, MOST_WORK, "receptors times species, groups, sources and steps")
    if study.winds:
        grid = study.winds.grid
        count = grid.elevation.size * (len(grid.faces) - 1)
        _at_most("windfield", count, MOST_WIND_CELLS, "cells")
    needed = memory_needed(study.scenario, steps, result_in_memory=True)
    if isinstance(study, AccidentStudy):
        timing = study.timing
        needed += 4 * cells * (len(timing.moments) + timing.averaging_time // timing.step)
    _at_most("grid", needed / 1e6, MOST_BYTES / 1e6, "MB of memory")


def _at_most(key: str, count: float, most: float, what: str) -> None:
    if count > most:
        problem = f"{key}: got {count:,.0f} {what}, and the page takes {most:,.0f}. {INSTEAD}"
        raise InputError("scenario", problem)
