"""What each engine cannot do, and what it needs of the weather: refused before a run begins."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Area, Chemistry, Line, Physics, Scenario, Stack
from pyplume.scenario.presets import (
    class_settings,
    resolve_physics,
    settings_beyond_profiles,
    terrain_schemes,
)
from pyplume.scenario.removal import MESOPUFF_SPECIES
from pyplume.simulation import particle_setup
from pyplume.simulation.periods import HOUR
from pyplume.simulation.placement import Placement
from pyplume.weather.series import HourlyWeather

_USE_PUFFS = 'The plume engine has none. Set engine = "puff", or remove it.'
_USE_PLUMES = 'Puffs do not have it. Set engine = "plume", or remove it.'


def check_engine_needs(scenario: Scenario, placement: Placement, origin: str | Path) -> None:
    """Raise InputError with every setting that the engine would have to ignore."""
    if scenario.engine == "particle":
        problems = list(particle_setup.refusals(scenario, placement))
    else:
        own = _plume(scenario) if scenario.engine == "plume" else _puff(scenario, placement)
        problems = [*own, *particle_setup.only_for_particles(scenario)]
    for source in scenario.source if scenario.physics.rise != "vdi3782" else ():
        if isinstance(source, Stack) and source.heat_emission is not None:
            problems.append(
                f'source "{source.name}", heat_emission: only physics.rise = "vdi3782" takes it.'
            )
    schemes = terrain_schemes(scenario.physics, scenario.engine)
    if scenario.physics.terrain not in schemes:
        problems.append(
            f'physics, terrain: got "{scenario.physics.terrain}", which the {scenario.engine} '
            f"engine lacks{_method(scenario)}. Choose from: {', '.join(schemes)}."
        )
    if problems:
        raise InputError(origin, *problems)


def _method(scenario: Scenario) -> str:
    return f' with plume = "{scenario.physics.plume}"' if scenario.engine == "plume" else ""


def _similarity(scenario: Scenario, method: str, other: str) -> Iterator[str]:
    physics, fix = scenario.physics, f"Set {other}, or remove it."
    plain = resolve_physics(Physics(), scenario.preset, "plume", urban=scenario.site.urban)
    for key in class_settings(physics):
        if key != "terrain" and getattr(physics, key) != getattr(plain, key):
            yield f"physics, {key}: {method} does not have it. {fix}"
    for source in scenario.source:
        if isinstance(source, Stack) and source.building:
            yield f'source "{source.name}", building: {method} has no wakes. {fix}'


def _plume(scenario: Scenario) -> Iterator[str]:
    if scenario.physics.plume == "similarity":
        yield from _similarity(scenario, "the similarity plume", 'physics.plume = "classes"')
    if scenario.chemistry:
        yield f"chemistry: it asks for reactions. {_USE_PUFFS}"
    for species in scenario.species:
        if any(species.deposits.values()):
            yield f'species "{species.name}": it asks for deposition. {_USE_PUFFS}'
    for source in scenario.source:
        where = f'source "{source.name}"'
        if isinstance(source, Area) and source.exit_velocity:
            yield f"{where}, exit_velocity: it asks for the rise of an area. {_USE_PUFFS}"
        if isinstance(source, Line) and source.buoyant:
            yield f"{where}, buoyant: it asks for the rise of a line. {_USE_PUFFS}"
        if isinstance(source, Stack) and (source.sigma_y or source.sigma_z):
            yield f"{where}, sigma_y and sigma_z: they ask for an initial size. {_USE_PUFFS}"


def _puff(scenario: Scenario, placement: Placement) -> Iterator[str]:
    physics, puff = scenario.physics, scenario.puff
    if puff.dispersion == "profiles":
        method, other = 'dispersion = "profiles"', 'puff.dispersion = "curves"'
        yield from _similarity(scenario, method, other)
        for key in settings_beyond_profiles(puff):
            yield f"puff, {key}: {method} does not have it. Set {other}, or remove it."
    if physics.fumigation:
        yield "physics, fumigation: puffs fumigate as the mixed layer grows. Remove it."
    if physics.ground_reflection != 1:
        yield f"physics, ground_reflection: got {physics.ground_reflection:g}. {_USE_PLUMES}"
    if puff.roughness_adjustment and scenario.site.roughness is None:
        yield "site, roughness: missing. puff.roughness_adjustment needs it, in metres."
    if not puff.buoyant_lines and any(isinstance(s, Line) and s.buoyant for s in scenario.source):
        yield "puff, buoyant_lines: missing. Lines with buoyant = true need this table."
    emitted = {name.casefold() for name in scenario.species_names}
    if scenario.chemistry and not emitted & {name.casefold() for name in MESOPUFF_SPECIES}:
        yield "chemistry: no source emits SO2 or NOx, so nothing reacts. Use those names."
    if puff.domain:
        west, south, east, north = puff.domain
        for source, placed in zip(scenario.source, placement.sources, strict=True):
            if not (west <= placed.x <= east and south <= placed.y <= north):
                yield f'puff, domain: source "{source.name}" lies outside it. Widen it.'


def with_backgrounds(weather: HourlyWeather, chemistry: Chemistry | None) -> HourlyWeather:
    """Return the weather with each hour's ozone and ammonia, if there is chemistry."""
    if chemistry is None:
        return weather
    month = (weather.local_end_times - HOUR).astype("datetime64[M]").astype(int) % 12
    gases = {"ozone": chemistry.ozone, "ammonia": chemistry.ammonia}
    hourly = {name: np.broadcast_to(levels, 12)[month] for name, levels in gases.items()}
    return replace(weather, values=weather.values | hourly)


def check_puff_weather(scenario: Scenario, weather: HourlyWeather, origin: str | Path) -> None:
    """Raise InputError with every quantity that puffs or particles need and some hours lack."""
    if scenario.engine == "plume":
        return
    dispersion = scenario.puff.dispersion if scenario.engine == "puff" else "curves"
    needs: dict[str, str] = {}
    scales = ("friction_velocity", "obukhov_length")
    if dispersion != "curves":
        needs |= dict.fromkeys(scales, "puff.dispersion")
    if any(species.gas or species.particle for species in scenario.species):
        needs |= dict.fromkeys(scales, "dry deposition")
    if scenario.chemistry:
        needs |= dict.fromkeys(("solar_radiation", "relative_humidity"), "chemistry")
    # These may be absent in some hours: those are dry, or take their turbulence from u* and L.
    some: dict[str, str] = {}
    if any(species.deposits["wet"] for species in scenario.species):
        some["precipitation"] = "washout"
    if dispersion in ("measured", "ctdm"):
        some |= dict.fromkeys(("sigma_v", "sigma_w"), "puff.dispersion")
    problems, run = [], np.count_nonzero(~weather.missing)
    for name, user in (needs | some).items():
        lacking = np.count_nonzero(~weather.missing & np.isnan(weather.values.get(name, np.nan)))
        if lacking == run or (lacking and name in needs):
            problems.append(
                f"weather, {name}: {user} needs it, and {lacking} of {run} hours lack it. Give "
                f"the weather that column, or set weather.{name} for the hours that have none."
            )
    if problems:
        raise InputError(origin, *problems)
