"""An accident's weather: the hourly series, overlaid with any records of a shorter step."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.errors import InputError
from pyplume.scenario import Weather
from pyplume.simulation.engine_needs import with_backgrounds
from pyplume.simulation.field_weather import field_weather
from pyplume.simulation.setting_out import Layout
from pyplume.simulation.weather import prepare_weather
from pyplume.weather.formats import read_observations
from pyplume.weather.observations import HOUR, Floats, Observations, Times, shift
from pyplume.weather.series import HourlyWeather

SECOND = np.timedelta64(1, "s")
_AVERAGED = "Records within an hour are averaged"
_OWN_STEP = (
    "Each weather record counts at its own step. What it lacks, such as the class, is that of its "
    "hour."
)


@dataclass(frozen=True)
class Spells:
    """Spans of constant weather. Times are seconds after `start`, which is in UTC."""

    start: np.datetime64
    ends: Floats
    hour: NDArray[np.intp]  # of `hourly`, in which each lies
    values: dict[str, Floats]
    missing: NDArray[np.bool_]
    hourly: HourlyWeather

    def at(self, times: ArrayLike) -> NDArray[np.intp]:
        """Return the spell that holds from each time on."""
        return np.asarray(np.searchsorted(self.ends, times, "right"))

    @property
    def known_for(self) -> float:
        """How long there is weather without a break [s]."""
        return float(np.append(0, self.ends)[np.append(self.missing, True).argmax()])

    def local(self, seconds: float) -> str:
        """Return a time as people write it."""
        return _written(self.start + round(seconds) * SECOND, self.hourly)


def prepare_spells(
    layout: Layout, start: datetime | None, longest: float, origin: str | Path
) -> Spells:
    """Return the weather from `start` on; a typed condition is made to last `longest` seconds."""
    scenario, site, settings = layout.scenario, layout.site, layout.scenario.weather
    period: dict[str, object] = {"start": None, "end": None}
    if settings.wind_speed is not None:
        late = 60 * start.minute + start.second if start else 0
        period |= {"start": start, "hours": math.ceil((late + longest) / 3600)}
    whole = settings.model_copy(update=period)
    if layout.winds:
        scenario = scenario.model_copy(update={"weather": whole})
        hourly = field_weather(layout.winds, scenario, site, layout.frame.true_north, origin)
    else:
        hourly = prepare_weather(whole, site, origin)
    hourly = with_backgrounds(hourly, scenario.chemistry)

    edges = np.append(hourly.end_times[0] - HOUR, hourly.end_times)
    files = () if layout.winds else settings.file  # a wind field goes by whole hours
    records = [_Records(read_observations(p, settings, site), settings, hourly) for p in files]
    if records := [each for each in records if each.short]:
        own = np.concatenate([times for each in records for times in (each.begins, each.ends)])
        edges = np.union1d(own, edges[(edges > own.min()) & (edges < own.max())])
        notes = [note for note in hourly.assumptions if not note.startswith(_AVERAGED)]
        hourly = replace(hourly, assumptions=(*notes, _OWN_STEP))
    first = edges[0] if start is None else in_utc(start, hourly)
    if not edges[0] <= first < edges[-1]:
        raise InputError(
            origin,
            f"accident, start: got {_written(first, hourly)}, but the weather runs from "
            f"{_written(edges[0], hourly)} to {_written(edges[-1], hourly)}. Start within it.",
        )
    ends = edges[edges > first]
    hour = np.searchsorted(hourly.end_times, ends).clip(max=len(hourly.end_times) - 1)
    values = {name: column[hour] for name, column in hourly.values.items()}
    for each in reversed(records) if settings.duplicates == "first" else records:
        each.overlay(ends, values)
    return Spells(first, (ends - first) / SECOND, hour, values, hourly.missing[hour], hourly)


def in_utc(time: datetime, weather: HourlyWeather) -> np.datetime64:
    """Return a time that is local unless it carries an offset."""
    offset = time.utcoffset()
    stated = offset is not None and weather.utc_offset is not None
    hours = offset.total_seconds() / 3600 if stated and offset is not None else weather.utc_offset
    return np.datetime64(time.replace(tzinfo=None), "s") - shift(hours or 0)


def _written(time: np.datetime64, weather: HourlyWeather) -> str:
    return str(time + shift(weather.utc_offset or 0)).replace("T", " ")


class _Records:
    """One file's records, each of which holds up to its neighbour, but for at most an hour."""

    def __init__(self, given: Observations, settings: Weather, hourly: HourlyWeather) -> None:
        zone = hourly.utc_offset if given.time_zone is None else given.time_zone
        order = slice(None, None, 1 if settings.duplicates == "first" else -1)
        times, rows = np.unique(given.times[order] - shift(zone or 0), return_index=True)
        gaps = np.diff(times)
        step = shift(min(1.0, float(np.median(gaps / HOUR)))) if len(gaps) else HOUR
        self.short = step < HOUR
        gaps = np.where(gaps > HOUR, step, gaps)
        self.begins: Times = times - np.append(step, gaps)
        self.ends: Times = times
        if settings.stamps == "start":  # the reader has moved each to the end of the usual step
            self.begins, self.ends = times - step, times - step + np.append(gaps, step)
        replaced = {name for name, table in settings.classes if table} | {"wind_height"}
        self._values = {n: v[order][rows] for n, v in given.values.items() if n not in replaced}
        turned = self._values["wind_direction"] - settings.wind_rotation
        self._values["wind_direction"] = turned % 360

    def overlay(self, ends: Times, values: dict[str, Floats]) -> None:
        """Put what the records have into the values of the spells that end at `ends`."""
        row = np.searchsorted(self.ends, ends).clip(max=len(self.ends) - 1)
        within = (self.begins[row] < ends) & (ends <= self.ends[row])
        for name in values.keys() & self._values.keys():
            own = self._values[name][row]
            values[name] = np.where(within & ~np.isnan(own), own, values[name])
