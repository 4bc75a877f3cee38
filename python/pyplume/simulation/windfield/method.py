"""The settings of a wind field's method, resolved, as the library takes them."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyplume.errors import InputError
from pyplume.scenario.model import Scenario, WindScenario
from pyplume.scenario.presets import resolve_particles, resolve_table
from pyplume.scenario.windfield import Windfield
from pyplume.simulation.library import call
from pyplume.simulation.windfield.domain import Region
from pyplume.simulation.windfield.observers import Observers

_RADII = (
    *("terrain_radius", "surface_balance", "upper_balance"),
    *("surface_radius", "upper_radius", "water_radius"),
)
_INPUTS = {
    *("file", "geo_file", "domain", "layer_faces", "start", "end", "turn_to_grid_north"),
    *("station", "sounding", "buoy", "rain_gauge", "model_file", "barrier", "breeze"),
}


def _engines_profile(scenario: Scenario | WindScenario) -> str:
    """Return the wind profile that the scenario's engine would have with one station."""
    if isinstance(scenario, Scenario) and scenario.engine == "particle":
        particles = resolve_particles(scenario.particles, scenario.preset, own_rise=False)
        if particles.turbulence == "ta_luft":
            return "ta_luft"
    return "aermod"


def resolved(table: Windfield, scenario: Scenario | WindScenario, spacing: float) -> Windfield:
    """Return the table with its preset, and with the defaults that follow from other things."""
    table = resolve_table("windfield", table, scenario.preset)
    given = [math.nan if (own := getattr(table, key)) is None else own for key in _RADII]
    defaults = dict(zip(_RADII, call("default_radii", spacing, given).tolist(), strict=True))
    defaults["similarity_profile"] = table.similarity_profile or _engines_profile(scenario)
    return table.model_copy(update=defaults)


def library_settings(
    table: Windfield, region: Region, observers: Observers, origin: str | Path
) -> Iterator[tuple[str, Any]]:
    """Yield keys and values: with numbers for names, and with lines on the region's map."""
    named: dict[str, Any] = {
        "reference_station": observers.stations,
        "reference_sounding": observers.soundings,
        "uniform_guess": observers.soundings,
    }
    for key, value in table:
        if key not in _INPUTS and value is not None:
            yield key, observers.number(key, value, named[key]) if key in named else value

    def on_map(line: tuple[float, ...]) -> list[float]:
        return [*region.of_local(*line[:2]), *region.of_local(*line[2:])]

    for barrier in table.barrier:
        yield "barrier", [*on_map(barrier.line), barrier.top_layer or len(table.layer_faces)]
    rows, columns = region.ground.elevation.shape
    for box in table.breeze:
        if box.columns[1] > columns or box.rows[1] > rows or not box.stations:
            problem = f"the box needs stations, and must lie within the {columns} x {rows} cells."
            raise InputError(origin, f"windfield, breeze: {problem}")
        sites = [observers.number("breeze", name, observers.sites) for name in box.stations]
        yield "breeze", [*box.columns, *box.rows, *on_map(box.coast), *sites]
