"""The hours of a wind field, and which of its inputs reach each of them."""

from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import Weather
from pyplume.scenario.windfield import Windfield
from pyplume.simulation.windfield.observers import Observers, SoundingSite, SurfaceSite
from pyplume.simulation.windfield.weather_model import WeatherModel
from pyplume.weather.observations import HOUR, shift
from pyplume.weather.period import stamp
from pyplume.windfield.inputs import Times

LONGEST_INTERVAL = 24 * HOUR  # between ascents or model records that still join up
Source = SurfaceSite | SoundingSite | WeatherModel


def covered(times: Times, hours: Times) -> NDArray[np.bool_]:
    """Tell which hours are at one of the times, or between two that join up."""
    after = np.searchsorted(times, hours)
    inside = (after > 0) & (after < len(times))
    after = np.minimum(after, len(times) - 1)
    near = times[after] - times[after - 1] <= LONGEST_INTERVAL
    return np.asarray((times[after] == hours) | (inside & near))


def hours_of(
    table: Windfield,
    weather: Weather,
    observers: Observers,
    model: WeatherModel | None,
    offset: float,
    origin: str | Path,
) -> Times:
    """Return the ends of the hours, or raise InputError with each input that misses them."""

    def span(times: Times) -> str:
        return f"{stamp(times[0] + shift(offset))} to {stamp(times[-1] + shift(offset))}"

    leading: list[Source] = [*observers.stations] or [*filter(None, [model])]
    if not leading:
        problem = "it needs a station. Give [weather], a [[windfield.station]] or a model_file."
        raise InputError(origin, f"windfield: {problem}")
    own = np.array([min(s.times[0] for s in leading), max(s.times[-1] for s in leading)])
    first, last = own
    if start := table.start or weather.start:
        first = own[0] + HOUR * ((_in_utc(start, offset) - own[0]) // HOUR + 1)
    if end := table.end or weather.end:
        last = own[0] + HOUR * ((_in_utc(end, offset) - own[0]) // HOUR)
    if start and end and first > last:
        raise InputError(origin, "windfield, start and end: no hour is left. Put the end later.")
    overlaps = max(first, own[0]) <= min(last, own[1])
    if not overlaps or (table.start and first < own[0]) or (table.end and last > own[1]):
        asked = " ".join(
            f"{word} {at:%Y-%m-%d %H:%M}" for word, at in (("from", start), ("to", end)) if at
        )
        raise InputError(
            origin,
            f"windfield: the times do not overlap{' in full' * bool(overlaps)}. It is to run "
            f"{asked}, but the hours of its {'stations' if observers.stations else 'model'} end "
            f"from {span(own)} (UTC{offset:+g}). Correct the dates or the time zone.",
        )
    hours = np.arange(max(first, own[0]), min(last, own[1]) + HOUR, HOUR).astype("datetime64[s]")
    shared = hours if start and end else hours[covered(leading[0].times, hours)]
    sources: list[Source] = [*observers.sites, *observers.soundings, *filter(None, [model])]
    problems = [
        f"windfield, {source.label}: the times do not overlap. It has {span(source.times)}, and "
        f"the field needs {span(shared if len(shared) else hours)} (UTC{offset:+g}). Check the "
        "dates and the time zone, or leave it out."
        for source in sources
        if not covered(source.times, shared if len(shared) else hours).any()
    ]
    problems += [
        f"windfield, {site.label}: its hours end at other minutes than the field's. "
        "Check its time zone."
        for site in observers.sites
        if (site.times[0] - hours[0]) % HOUR
    ]
    if problems:
        raise InputError(origin, *problems)
    return hours


def _in_utc(time: datetime, offset: float) -> np.datetime64:
    stated = time.utcoffset()
    hours = offset if stated is None else stated.total_seconds() / 3600
    return np.datetime64(time.replace(tzinfo=None), "s") - shift(hours)
