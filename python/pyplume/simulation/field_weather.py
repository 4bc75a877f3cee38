"""The hours of a study that has a wind field, and the one series that stands for its weather."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import Scenario, Site, Weather
from pyplume.simulation.coupling import Winds
from pyplume.simulation.weather import prepare_weather
from pyplume.weather.observations import HOUR, shift
from pyplume.weather.period import stamp
from pyplume.weather.series import HourlyWeather
from pyplume.weather.steady import typed_values
from pyplume.windfield.field import SURFACE, FieldBlock

_NEEDED = ("wind_speed", "temperature", "stability_class", "mixing_height")
_FROM_FIELD = (
    "The weather in the result, and for emission factors, is the wind field's at the first source."
)


def field_weather(
    winds: Winds, scenario: Scenario, site: Site, true_north: float, origin: str | Path
) -> HourlyWeather:
    """Return the hours to run: those of the field, within the scenario's weather and period.

    The values are the station's, and the field's in the hours that no station gives.
    """
    field, settings = winds.field, scenario.weather
    if settings.has_wind:
        weather = in_field_time(prepare_weather(settings, site, origin), winds)
    else:
        weather = _hours_asked_for(winds, settings, site, origin)
    weather = _within_field(weather, winds, scenario)
    lacking = winds.lacks(weather.end_times)
    gaps = weather.missing & ~lacking
    weather = replace(weather, missing=lacking, filled=weather.filled & ~lacking)
    if gaps.any():
        weather = with_field_values(weather, winds, true_north, gaps)
    if not settings.has_wind:
        values = dict(weather.values)
        for name, value in typed_values(settings).items():
            known = values.get(name, np.full(len(gaps), np.nan))
            values[name] = np.where(np.isnan(known), value, known)
        weather = replace(weather, values=values, assumptions=(_FROM_FIELD,))
    if lacking.all():
        raise InputError(winds.origin, "the wind field is missing in every hour of the run.")
    for name in _NEEDED:
        if np.isnan(weather.values[name][~lacking]).any():
            problem = f"the wind field has no {name}. Give the scenario a [weather] file as well."
            raise InputError(winds.origin, problem)
    return replace(weather, utc_offset=field.utc_offset) if weather.utc_offset is None else weather


def in_field_time(weather: HourlyWeather, winds: Winds) -> HourlyWeather:
    """Return weather whose times, if they have no zone, are taken to be in the field's."""
    if weather.utc_offset is not None or not (offset := winds.field.utc_offset):
        return weather
    return replace(weather, end_times=weather.end_times - shift(offset), utc_offset=offset)


def with_field_values(
    weather: HourlyWeather, winds: Winds, true_north: float, hours: NDArray[np.bool_]
) -> HourlyWeather:
    """Return the weather with the field's values wherever some hours have none.

    This takes a pass through the field.
    """
    chosen = np.flatnonzero(hours)
    steps = (weather.end_times[chosen] - weather.end_times[chosen[0]]) // HOUR
    span = weather.end_times[chosen[0]] + HOUR * np.arange(steps[-1] + 1)
    parts = [_at_home(block, winds, true_north) for block in winds.blocks(span, len(span))]
    values = dict(weather.values)
    for name in parts[0]:
        column = np.array(values.get(name, np.full(len(hours), np.nan)))
        local = np.concatenate([part[name] for part in parts])[steps]
        column[chosen] = np.where(np.isnan(column[chosen]), local, column[chosen])
        if name in _NEEDED or not np.isnan(column).all():
            values[name] = column
    return replace(weather, values=values)


def _at_home(block: FieldBlock, winds: Winds, true_north: float) -> dict[str, NDArray[np.float64]]:
    row, column = winds.home
    values = {name: block[name][:, row, column].astype(float) for name in SURFACE}
    u, v = (block[name][:, 0, row, column].astype(float) for name in "uv")
    values["temperature"] = values.pop("surface_temperature")
    values["wind_speed"] = np.hypot(u, v)
    values["wind_direction"] = (np.degrees(np.arctan2(-u, -v)) - true_north) % 360
    values["wind_height"] = np.full(len(u), winds.grid.faces[1] / 2)
    values["roughness"] = np.full(len(u), winds.grid.roughness[row, column])
    return values


def _hours_asked_for(
    winds: Winds, settings: Weather, site: Site, origin: str | Path
) -> HourlyWeather:
    """Return the period of a scenario that has no weather of its own, with no values yet."""
    field = winds.field
    offset = field.utc_offset if site.utc_offset is None else site.utc_offset
    first, last = field.end_times[0], field.end_times[-1]
    start = _in_utc(settings.start, offset) if settings.start else None
    end = _in_utc(settings.end, offset) if settings.end else None
    if start is not None:
        first += HOUR * ((start - first) // HOUR + 1)
    if end is not None:
        last += HOUR * ((end - last) // HOUR)
    if start is not None and end is not None and first > last:
        raise InputError(origin, "weather, start and end: no hour is left. Put the end later.")
    first, last = (first, max(first, last)) if end is None else (min(first, last), last)
    times = np.arange(first, last + HOUR, HOUR).astype("datetime64[s]")
    if settings.days:
        days = (times + shift(offset) - HOUR).astype("datetime64[D]")
        times = times[np.isin((days - days.astype("datetime64[Y]")).astype(int) + 1, settings.days)]
    if not len(times):
        raise InputError(origin, "weather, days: the wind field has none of them. Correct them.")
    return HourlyWeather(times, offset, {}, np.ones(len(times), bool), np.zeros(len(times), bool))


def _within_field(weather: HourlyWeather, winds: Winds, scenario: Scenario) -> HourlyWeather:
    times, own, offset = weather.end_times, winds.field.end_times, weather.utc_offset or 0
    kept = winds.covers(times)
    table = scenario.windfield
    if table and table.start:
        kept &= times > _in_utc(table.start, offset)
    if table and table.end:
        kept &= times <= _in_utc(table.end, offset)
    if kept.all():
        return weather
    theirs, ours = (
        f"{stamp(each[0] - HOUR + shift(offset))} to {stamp(each[-1] + shift(offset))}"
        for each in (own, times)
    )
    if not kept.any():
        raise InputError(
            winds.origin,
            f"the times do not overlap: the wind field runs from {theirs}, and the scenario from "
            f"{ours} (UTC{offset:+g}). Check the dates and the time zones, or make the winds for "
            "this period.",
        )
    warnings = weather.warnings
    if not (table and (table.start or table.end)):
        warnings += (
            f"The wind field covers only {theirs}, so {(~kept).sum()} of the scenario's "
            f"{len(kept)} hours are left out.",
        )
    return replace(
        weather,
        end_times=times[kept],
        values={name: column[kept] for name, column in weather.values.items()},
        missing=weather.missing[kept],
        filled=weather.filled[kept],
        extras={name: column[kept] for name, column in weather.extras.items()},
        warnings=warnings,
    )


def _in_utc(time: datetime, offset: float) -> np.datetime64:
    stated = time.utcoffset()
    hours = offset if stated is None else stated.total_seconds() / 3600
    return np.datetime64(time.replace(tzinfo=None), "s") - shift(hours)
