"""From what a user gave to a study that is checked and ready to run."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.decks import load_input
from pyplume.emissions import EmissionSchedule
from pyplume.errors import InputError
from pyplume.scenario import Scenario
from pyplume.scenario.averages import with_standard_averages
from pyplume.scenario.particle import PARTICLE_PRESETS
from pyplume.scenario.physics import resolve_physics
from pyplume.scenario.puff import PUFF_PRESETS
from pyplume.scenario.settings import with_preset
from pyplume.scenario.validation import LoadedInput, build_scenario
from pyplume.simulation.budget import check_memory, field_shape
from pyplume.simulation.engine_needs import check_engine_needs, check_puff_weather, with_backgrounds
from pyplume.simulation.frame import Frame
from pyplume.simulation.particle_setup import at_cell_centres, flat_ground_note
from pyplume.simulation.placement import Placement, place
from pyplume.simulation.scheme_needs import check_scheme_needs
from pyplume.simulation.weather import prepare_weather
from pyplume.simulation.wind_aloft import wind_aloft
from pyplume.weather.checks import ADVICE_ON_CALMS
from pyplume.weather.series import HourlyWeather

ScenarioLike = str | os.PathLike[str] | Mapping[str, Any] | Scenario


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

    @property
    def field_shape(self) -> tuple[int, int, int]:
        """The numbers of species, groups and receptors."""
        return field_shape(self.scenario)

    @property
    def hour_counts(self) -> dict[str, int]:
        """How many hours there are of each kind. Those out of range have too little wind."""
        return self._count_hours(self.weather, self.valid)

    def _count_hours(self, weather: HourlyWeather, valid: NDArray[np.bool_]) -> dict[str, int]:
        too_light = weather.values["wind_speed"] < self.scenario.physics.minimum_wind_speed
        too_light &= self.scenario.engine == "plume"
        too_light &= self.scenario.physics.calms != "gb3840"  # which has a formula for them
        kinds = {
            "valid": valid,
            "calm": weather.calm,
            "missing": weather.missing,
            "filled": weather.filled,
            "out_of_range": valid & too_light,
        }
        return {"total": len(valid), **{k: int(hours.sum()) for k, hours in kinds.items()}}


def prepare(given: ScenarioLike, *, engine: str | None, result_in_memory: bool) -> Study:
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

        return prepare_accident(scenario, loaded, folder, origin, in_memory=result_in_memory)

    check_memory(scenario, 1, origin, result_in_memory=result_in_memory)
    frame = Frame(scenario.site, origin)
    placement = place(scenario, frame, origin)
    check_engine_needs(scenario, placement, origin)
    placement = at_cell_centres(scenario, placement)
    notes = (*loaded.notes, *flat_ground_note(scenario, placement))
    position = {"longitude": frame.longitude, "latitude": frame.latitude}
    site = scenario.site.model_copy(update=position)
    weather = prepare_weather(scenario.weather, site, origin, scales=scenario.engine != "plume")
    weather = with_backgrounds(weather, scenario.chemistry)
    if scenario.engine != "plume":
        kept = tuple(line for line in weather.warnings if not line.endswith(ADVICE_ON_CALMS))
        weather = replace(weather, warnings=kept)
    valid = ~weather.missing
    if scenario.engine == "plume" and scenario.physics.calms == "skip":
        valid &= ~weather.calm
    if not valid.any():
        raise InputError(
            origin,
            f"weather: none of its {len(valid)} hours can be run ({weather.calm.sum()} are calm, "
            f'{weather.missing.sum()} missing). physics.calms = "minimum_wind" runs calm hours.',
        )
    check_scheme_needs(scenario, weather, valid, origin)
    check_puff_weather(scenario, weather, origin)
    check_memory(scenario, len(valid), origin, result_in_memory=result_in_memory)
    emissions = EmissionSchedule(
        scenario,
        weather.local_end_times,
        valid,
        weather.values,
        lambda height: wind_aloft(weather, scenario.physics.wind_profile, height),
        weather.utc_offset,
    )
    read = tuple(dict.fromkeys([*loaded.files, *scenario.weather.file, *emissions.files]))
    return Study(scenario, folder, read, frame, placement, weather, valid, emissions, notes)


def _resolved(scenario: Scenario, engine: str | None, folder: Path, origin: str | Path) -> Scenario:
    if engine is not None:
        given = {key: getattr(scenario, key) for key in scenario.model_fields_set}
        scenario = build_scenario(given | {"engine": engine}, folder, origin).scenario
    if scenario.is_accident:
        from pyplume.simulation.accident.study import with_accident_defaults

        scenario = with_accident_defaults(scenario, origin)
    physics = resolve_physics(
        scenario.physics, scenario.preset, scenario.engine, urban=scenario.site.urban
    )
    puff = with_preset(scenario.puff, PUFF_PRESETS.get(scenario.preset, {}))
    particles = with_preset(scenario.particles, PARTICLE_PRESETS.get(scenario.preset, {}))
    averages = () if scenario.is_accident else with_standard_averages(scenario.average)
    return scenario.model_copy(
        update={"physics": physics, "puff": puff, "particles": particles, "average": averages}
    )
