"""From what a user gave to a study that is checked and ready to run."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.decks import load_input
from pyplume.emissions import EmissionSchedule
from pyplume.errors import InputError
from pyplume.scenario import Scenario
from pyplume.scenario.averages import with_standard_averages
from pyplume.scenario.presets import resolve_particles, resolve_physics, resolve_puff
from pyplume.scenario.standard import with_needs_of
from pyplume.scenario.validation import LoadedInput, build_scenario
from pyplume.simulation.budget import check_memory, field_shape
from pyplume.simulation.coupling import Winds
from pyplume.simulation.engine_needs import check_puff_weather, with_backgrounds
from pyplume.simulation.field_weather import field_weather, with_field_values
from pyplume.simulation.frame import Frame
from pyplume.simulation.placement import Placement
from pyplume.simulation.scheme_needs import check_scheme_needs, scheme_notes
from pyplume.simulation.setting_out import Layout, WindSource, set_out
from pyplume.simulation.weather import prepare_weather
from pyplume.simulation.wind_aloft import wind_aloft
from pyplume.standards import load_standard
from pyplume.weather.checks import frequent_calms, frequent_gaps
from pyplume.weather.series import HourlyWeather

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any] | Scenario
_OWN_WINDS = WindSource()
_SHORT_RUN = 168  # h
_SHORT_RUN_QUALITY = 2  # a short run is cheap, and is read for its noisy hourly maxima


@dataclass(frozen=True)
class Study:
    """A scenario with its preset applied and its files read."""

    scenario: Scenario
    folder: Path  # that its paths started from
    files: tuple[Path, ...]  # all that was read
    frame: Frame
    placement: Placement
    weather: HourlyWeather
    valid: NDArray[np.bool_]  # the hours that are computed
    emissions: EmissionSchedule
    notes: tuple[str, ...]  # about the input, for the user
    winds: Winds | None
    # What the result records of the files, for a machine that does not have them.
    texts: dict[str, str] | None = field(default=None, kw_only=True)

    @property
    def field_shape(self) -> tuple[int, int, int]:
        """The numbers of species, groups and receptors."""
        return field_shape(self.scenario)

    @property
    def hour_counts(self) -> dict[str, int]:
        """How many hours there are of each kind. Those out of range have too little wind."""
        return self._count_hours(self.weather, self.valid)

    def _count_hours(self, weather: HourlyWeather, valid: NDArray[np.bool_]) -> dict[str, int]:
        physics, speed = self.scenario.physics, weather.values["wind_speed"]
        too_light = speed < physics.minimum_wind_speed if physics.plume == "classes" else speed == 0
        too_light &= self.scenario.engine == "plume"
        too_light &= physics.calms != "gb3840"  # which has a formula for them
        kinds = {
            "valid": valid,
            "calm": weather.calm,
            "missing": weather.missing,
            "filled": weather.filled,
            "out_of_range": valid & too_light,
        }
        return {"total": len(valid), **{k: int(hours.sum()) for k, hours in kinds.items()}}


def prepare(
    given: ScenarioLike,
    *,
    engine: str | None,
    result_in_memory: bool,
    winds: WindSource = _OWN_WINDS,
) -> Study:
    """Read and check everything, so that no bad input is met once the run has begun."""
    origin: str | Path = "scenario"
    folder = Path()
    if isinstance(given, str | os.PathLike):
        origin = Path(given)
        loaded, folder = load_input(origin), origin.parent
    elif isinstance(given, Scenario):
        loaded = LoadedInput(given, notes=(), files=())
    else:
        loaded = build_scenario(given, folder, origin)
    scenario = _resolved(loaded.scenario, engine, folder, origin)
    if scenario.is_accident:
        from pyplume.simulation.accident.study import prepare_accident

        scenario = _with_quality(scenario, 0)
        return prepare_accident(scenario, loaded, winds, folder, origin, in_memory=result_in_memory)

    check_memory(scenario, 1, origin, result_in_memory=result_in_memory)
    layout = set_out(scenario, loaded, winds, origin)
    scenario, weather = layout.scenario, _weather(layout, origin)
    valid = ~weather.missing
    if scenario.engine == "plume" and scenario.physics.calms == "skip":
        valid &= ~weather.calm
    if not valid.any():
        raise InputError(
            origin,
            f"weather: none of its {len(valid)} hours can be run ({weather.calm.sum()} are calm, "
            f'{weather.missing.sum()} missing). physics.calms = "minimum_wind" runs calm hours.',
        )
    weather = _fit_for_schemes(layout, weather, valid, origin)
    scenario = _with_quality(scenario, _SHORT_RUN_QUALITY if valid.sum() <= _SHORT_RUN else 0)
    scenario = _with_standard(scenario, len(valid))
    check_memory(scenario, len(valid), origin, result_in_memory=result_in_memory)
    emissions = EmissionSchedule(
        scenario,
        weather.local_end_times,
        valid,
        weather.values,
        lambda height: wind_aloft(weather, scenario.physics.wind_profile, height),
        weather.utc_offset,
    )
    limits = [scenario.standard] if isinstance(scenario.standard, Path) else []
    read = tuple(dict.fromkeys([*layout.files, *scenario.weather.file, *emissions.files, *limits]))
    site = (layout.frame, layout.placement)
    notes = (*layout.notes, *scheme_notes(loaded.scenario, scenario))
    return Study(scenario, folder, read, *site, weather, valid, emissions, notes, layout.winds)


def _weather(layout: Layout, origin: str | Path) -> HourlyWeather:
    scenario, site = layout.scenario, layout.site
    if layout.winds:
        weather = field_weather(layout.winds, scenario, site, layout.frame.true_north, origin)
    else:
        by_classes = scenario.engine == "plume" and scenario.physics.plume == "classes"
        weather = prepare_weather(scenario.weather, site, origin, scales=not by_classes)
    calms = frequent_calms(weather.values["wind_speed"], weather.missing)
    warnings = (
        *layout.warnings,
        *weather.warnings,
        *(calms if scenario.engine == "plume" else ()),
        *frequent_gaps(weather.missing),
    )
    return with_backgrounds(replace(weather, warnings=warnings), scenario.chemistry)


def _fit_for_schemes(
    layout: Layout, weather: HourlyWeather, valid: NDArray[np.bool_], origin: str | Path
) -> HourlyWeather:
    """Return weather that has all that the schemes need. A wind field may add to a station's."""

    def checked(weather: HourlyWeather) -> HourlyWeather:
        check_scheme_needs(layout.scenario, weather, valid, origin)
        check_puff_weather(layout.scenario, weather, origin)
        return weather

    try:
        return checked(weather)
    except InputError:
        if not (layout.winds and layout.scenario.weather.has_wind):
            raise
    return checked(with_field_values(weather, layout.winds, layout.frame.true_north, valid))


def _with_standard(scenario: Scenario, hours: int) -> Scenario:
    if scenario.standard is None:
        return scenario
    standard, cells = load_standard(scenario.standard), math.prod(field_shape(scenario))
    averages = with_needs_of(standard, scenario.average, scenario.species_names, hours, cells)
    return scenario.model_copy(update={"average": averages})


def _with_quality(scenario: Scenario, default: int) -> Scenario:
    """Settle the number of particles, unless it is given or a pilot run is to find it."""
    particles = scenario.particles
    if scenario.engine != "particle" or (particles.quality, particles.target_error) != (None, None):
        return scenario
    particles = particles.model_copy(update={"quality": default})
    return scenario.model_copy(update={"particles": particles})


def _resolved(scenario: Scenario, engine: str | None, folder: Path, origin: str | Path) -> Scenario:
    if engine is not None:
        given = {key: getattr(scenario, key) for key in scenario.model_fields_set}
        scenario = build_scenario(given | {"engine": engine}, folder, origin).scenario
    if scenario.is_accident:
        from pyplume.simulation.accident.study import with_accident_defaults

        scenario = with_accident_defaults(scenario, origin)
    physics = resolve_physics(
        scenario.physics,
        scenario.preset,
        scenario.engine,
        urban=scenario.site.urban,
        buildings=scenario.has_buildings,
    )
    puff = resolve_puff(scenario.puff, scenario.preset, by_classes=physics.plume == "classes")
    own_rise = "rise" in physics.model_fields_set
    particles = resolve_particles(scenario.particles, scenario.preset, own_rise=own_rise)
    averages = () if scenario.is_accident else with_standard_averages(scenario.average)
    return scenario.model_copy(
        update={"physics": physics, "puff": puff, "particles": particles, "average": averages}
    )
