"""What the chosen schemes need of the site and the weather, checked before a run begins."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import CoolingTower, Scenario
from pyplume.scenario.presets import class_settings, settings_beyond_profiles
from pyplume.scenario.sources import USUAL_POPULATION
from pyplume.weather.series import HourlyWeather


def check_scheme_needs(
    scenario: Scenario, weather: HourlyWeather, valid: NDArray[np.bool_], origin: str | Path
) -> None:
    """Raise InputError with all that is lacking. The scenario's physics must be resolved."""
    if problems := [*_curves(scenario), *_towers(scenario, weather, valid)]:
        raise InputError(origin, *problems)


def scheme_notes(given: Scenario, resolved: Scenario) -> Iterator[str]:
    """Say what was chosen for the engine that the user may not expect."""
    if resolved.engine == "particle":
        if resolved.particles.turbulence == "similarity" and not resolved.particles.profiles:
            yield from _town_note(given)
        return
    puffs, keys = resolved.engine == "puff", class_settings(given.physics)
    if resolved.puff.dispersion == "profiles" if puffs else resolved.physics.plume == "similarity":
        yield from _town_note(given)
        table = given.weather.classes
        if table and (table.wind_exponent or table.temperature_gradient):
            yield (
                "The similarity plume has its own profiles: those of weather.classes shape only a "
                'cooling tower\'s rise. With physics.plume = "classes" they apply to all.'
            )
    elif given.preset is None and "plume" not in given.physics.model_fields_set:
        cause = f"physics.{keys[0]}" if keys else "a building's wake"
        if not puffs:
            yield f"The plume spreads by stability classes, which {cause} needs (physics.plume)."
        elif "dispersion" not in given.puff.model_fields_set:
            cause = next((f"puff.{key}" for key in settings_beyond_profiles(given.puff)), cause)
            yield f"Puffs spread by stability classes, which {cause} needs (puff.dispersion)."


def _town_note(given: Scenario) -> Iterator[str]:
    unsized = any(source.urban_population is None for source in given.source)
    if given.site.urban and given.site.population is None and unsized:
        yield f"The town is taken to have {USUAL_POPULATION:,.0f} people (site.population)."


def _curves(scenario: Scenario) -> Iterator[str]:
    physics = scenario.physics
    if physics.sigma == "roughness_power_law" and scenario.site.roughness is None:
        yield 'site, roughness: missing. physics.sigma = "roughness_power_law" needs it, in metres.'
    if physics.fumigation_height is not None and not physics.fumigation:
        yield "physics, fumigation_height: it has no effect. Add fumigation = true, or remove it."


def _towers(scenario: Scenario, weather: HourlyWeather, valid: NDArray[np.bool_]) -> Iterator[str]:
    wet = [s.name for s in scenario.source if isinstance(s, CoolingTower) and s.exit_humidity]
    if not wet or scenario.physics.tower_air == "standard":
        return
    if lacking := np.count_nonzero(
        valid & np.isnan(weather.values.get("relative_humidity", np.nan))
    ):
        yield (
            f'weather, relative_humidity: the wet cooling tower "{wet[0]}" needs the humidity of '
            f"the air, which {lacking} of {valid.sum()} hours lack. Give the weather a column of "
            "relative humidity, dew point or wet-bulb temperature; or set "
            "weather.relative_humidity (%) for the hours that have none; or set "
            'physics.tower_air = "standard" for 10 °C and 77 % in every hour.'
        )
