"""Runs each source alone through the sweep, on rings about it."""

import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import Area, Line, Scenario, Stack
from pyplume.scenario.presets import resolve_physics
from pyplume.scenario.sources import EmissionFactors, Source
from pyplume.screening.conditions import FIRST_HOUR, Condition, conditions, write_weather
from pyplume.simulation.driver import run
from pyplume.simulation.frame import Frame
from pyplume.simulation.placement import place

# Of the scenario's [weather], only what describes the air and not an hour or a file is kept.
AIR_KEYS = ("temperature", "relative_humidity", "pressure", "classes", "mixing_region", "elevation")
_TOLD = ("(site.roughness", "(site.population", "(physics.plume")  # the notes that are passed on
_RING_RATIO = {1: 1.005, 36: 1.06}  # of one radius to the last, by the number of directions


@dataclass(frozen=True)
class WorstHours:
    """The highest hourly concentration at each distance from a source, in any weather."""

    source: str
    species: str
    distances: NDArray[np.float64]  # m, from the source's centre
    values: NDArray[np.float64]  # µg/m³
    condition: Condition | None  # of the highest of them; None if nothing reaches the ground


def sweep(
    scenario: Scenario,
    reach: tuple[float, float],
    temperatures: Sequence[float],
    origin: str | Path,
    notes: list[str],
    warnings: list[str],
) -> Iterator[WorstHours]:
    """Yield each source's species, and add to the messages. `reach` is the range of radii."""
    frame = Frame(scenario.site, origin)
    flat = scenario.model_copy(update={"grid": (), "receptor": (), "terrain": None})
    placed = place(flat, frame, origin).sources
    with tempfile.TemporaryDirectory() as scratch:
        for source, at in zip(scenario.source, placed, strict=True):
            if source.subtract:
                continue
            count = 1 if _is_round(source) and scenario.terrain is None else 36
            bearings = _lengthwise(at.polygons) + np.arange(count) * 360 / count
            steps = math.ceil(math.log(reach[1] / reach[0]) / math.log(_RING_RATIO[count]))
            distances = np.geomspace(*reach, steps + 1)
            winds = (bearings + 180 - frame.true_north) % 360
            hours = conditions(winds.tolist(), temperatures, source.height if at.polygons else None)
            write_weather(hours, weather := Path(scratch) / "sweep.csv")
            x, y = np.vstack(at.polygons).mean(axis=0) if at.polygons else (at.x, at.y)
            rings = {"kind": "polar", "name": "rings out to the farthest distance", "x": x, "y": y}
            rings |= {"distances": distances.tolist(), "directions": bearings.tolist()}
            try:
                result = run(_alone(scenario, source, rings, weather))
            except InputError as error:
                raise InputError(origin, *error.problems) from None
            notes += [line for line in result.assumptions if any(k in line for k in _TOLD)]
            warnings += [line for line in result.warnings if line.startswith("Cooling tower")]
            first = FIRST_HOUR - np.timedelta64(round(60 * (scenario.site.utc_offset or 0)), "m")
            for species in source.rates:
                values = result.values("max_1h", species)
                when = result.times("max_1h", species)[values.argmax()]
                worst = None if np.isnat(when) else hours[(when - first) // np.timedelta64(1, "h")]
                if worst and count == 1:
                    worst = worst._replace(wind_direction=math.nan)
                by_distance = values.reshape(count, -1).max(axis=0) * peak_factor(source)
                yield WorstHours(source.name, species, distances, by_distance, worst)


def peak_factor(source: Source) -> float:
    """Return the most that the source's factors can make of its rates."""
    factors = source.factors or EmissionFactors()
    lists = (values for key, values in factors if isinstance(values, tuple) and "edges" not in key)
    return factors.constant * math.prod(map(max, lists))


def _lengthwise(polygons: Sequence[NDArray[np.float64]]) -> float:
    """Return the bearing of the longest side, along which a wind gathers most [degree]."""
    if not polygons:
        return 0.0
    sides = np.vstack([np.roll(corners, 1, axis=0) - corners for corners in polygons])
    return math.degrees(math.atan2(*sides[np.hypot(*sides.T).argmax()])) % 10


def _is_round(source: Source) -> bool:
    """Tell whether it gives the same in every wind direction."""
    if isinstance(source, Stack) and source.building:
        return len(source.building.height) == len(source.building.width) == 1
    return not isinstance(source, Area | Line)


def _alone(
    scenario: Scenario, source: Source, rings: Mapping[str, Any], weather: Path
) -> dict[str, Any]:
    """Return the scenario of one source at its steady rates, with no losses on the way."""
    site = scenario.site
    steady = source.model_copy(update={"factors": None, "hourly": None, "hourly_table": None})
    if scenario.terrain is None:  # level ground, at the source's own elevation
        ground = site.elevation if source.elevation is None else source.elevation
        site = site.model_copy(update={"elevation": ground})
    preset = scenario.preset if scenario.engine == "plume" else None
    physics = scenario.physics
    if scenario.has_buildings:  # one method for all sources
        method = resolve_physics(physics, preset, "plume", urban=site.urban, buildings=True).plume
        physics = physics.model_copy(update={"plume": method})
    air = {key: getattr(scenario.weather, key) for key in AIR_KEYS if key != "temperature"}
    return {
        "preset": preset,
        "site": site.model_copy(update={"utc_offset": site.utc_offset or 0}),
        "terrain": scenario.terrain,
        "physics": physics,
        "weather": air | {"file": weather},
        "source": steady,
        "grid": rings,
    }
