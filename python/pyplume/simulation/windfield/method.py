"""The settings of a wind field's method, resolved, as the library takes them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyplume.errors import InputError
from pyplume.scenario.model import Scenario, WindScenario
from pyplume.scenario.particle import resolve_particles
from pyplume.scenario.settings import with_preset
from pyplume.scenario.windfield import WINDFIELD_PRESETS, Windfield
from pyplume.simulation.windfield.domain import Region
from pyplume.simulation.windfield.observers import Observers

_TERRAIN_CELLS, _LEAST_TERRAIN_RADIUS = 10, 3000.0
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
    table = with_preset(table, WINDFIELD_PRESETS.get(scenario.preset, {}))

    def given(value: float | None, default: float) -> float:
        return default if value is None else value

    terrain = given(table.terrain_radius, max(_TERRAIN_CELLS * spacing, _LEAST_TERRAIN_RADIUS))
    surface_balance = given(table.surface_balance, terrain / 5)
    upper_balance = given(table.upper_balance, 2 * surface_balance)
    upper_radius = given(table.upper_radius, 4 * upper_balance)
    profile = table.similarity_profile or _engines_profile(scenario)
    defaults = {
        "terrain_radius": terrain,
        "surface_balance": surface_balance,
        "upper_balance": upper_balance,
        "surface_radius": given(table.surface_radius, 4 * surface_balance),
        "upper_radius": upper_radius,
        "water_radius": given(table.water_radius, upper_radius),
        "similarity_profile": profile,
    }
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
