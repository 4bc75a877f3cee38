"""The weather of a run: read, completed by the Fortran schemes, and cut to its period."""

from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.simulation import library
from pyplume.simulation.weather_layer import BoundaryLayer
from pyplume.simulation.weather_schemes import apply
from pyplume.weather.hours import Hours, read_hours
from pyplume.weather.observations import LEVEL_COLUMNS, shift
from pyplume.weather.period import chosen_hours
from pyplume.weather.series import HourlyWeather
from pyplume.weather.steady import typed_values

_NEEDED = ("wind_speed", "wind_direction", "temperature", "stability_class", "mixing_height")


def prepare_weather(
    weather: Weather, site: Site, origin: str | Path, *, scales: bool = True
) -> HourlyWeather:
    """Return the hourly series that a run uses; errors about settings name `origin`.

    A run that needs neither u*, L and w* nor an estimate of pressure and radiation may set `scales`
    to false, which saves their time and memory.
    """
    hours = read_hours(weather, site, origin)
    chosen = chosen_hours(hours, weather)
    _apply_settings(hours, weather)
    BoundaryLayer(hours, weather, site).complete(scales=scales)

    missing = np.zeros(len(hours.end_times), bool)
    for name in _NEEDED:
        missing |= np.isnan(hours[name])
    if missing[chosen].all():
        problem = "no hour has a wind speed, a direction and a temperature. Check the period."
        raise InputError(weather.file[0] if weather.file else origin, problem)
    if scales:
        hours.values["klug_manier_class"] = apply("klug_manier_code", hours["stability_class"])
        elevation = hours.station.elevation if weather.elevation is None else weather.elevation
        hours.supply("station_elevation", elevation or 0.0)
        hours.supply("gradient_aloft", weather.gradient_aloft)
    for_engines = library.text(library.call("weather_columns")).split()
    values = {name: column[chosen] for name, column in hours.values.items()}
    return HourlyWeather(
        end_times=hours.end_times[chosen] - shift(hours.station.utc_offset or 0),
        utc_offset=hours.station.utc_offset,
        values={name: values[name] for name in for_engines if name in values},
        missing=missing[chosen],
        filled=(hours.filled & ~missing)[chosen],
        assumptions=tuple(hours.assumptions),
        warnings=tuple(hours.warnings),
        description=hours.description,
        extras={name: values[name] for name in values if name not in for_engines},
        levels=None if hours.levels is None else hours.levels[chosen],
    )


def _apply_settings(hours: Hours, weather: Weather) -> None:
    for name, value in typed_values(weather).items():
        hours.note(hours.supply(name, value), f"weather.{name} stands in where the file has none")
    if weather.wind_rotation:
        hours.values["wind_direction"] = (hours["wind_direction"] - weather.wind_rotation) % 360
        if hours.levels is not None:
            hours.levels[..., LEVEL_COLUMNS.index("wind_direction")] -= weather.wind_rotation
    if (aimless := hours.lacks("wind_direction") & (hours["wind_speed"] == 0)).any():
        hours.values["wind_direction"] = np.where(aimless, 0, hours["wind_direction"])
    if weather.wind_height is not None:
        hours.values["wind_height"] = hours.constant(weather.wind_height)
    if np.isnan(hours["temperature"]).all():
        usual = 10 if hours.ta_luft else 15
        hours.supply("temperature", 273.15 + usual)
        notes = hours.assumptions if hours.ta_luft or not weather.file else hours.warnings
        notes.append(f"No temperature is given: {usual} °C is used (weather.temperature).")
    elif (unknown := hours.lacks("temperature") & (hours["wind_speed"] == 0)).any():
        # A calm is a calm, not a missing hour, whatever else it lacks.
        known = np.flatnonzero(~np.isnan(hours["temperature"]))
        between = np.interp(np.arange(len(unknown)), known, hours["temperature"][known])
        hours.supply("temperature", np.where(unknown, between, np.nan))
