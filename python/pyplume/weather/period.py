"""The hours that a scenario asks for."""

from datetime import datetime

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Weather
from pyplume.weather.hours import Hours
from pyplume.weather.observations import HOUR, Flags, shift


def chosen_hours(hours: Hours, weather: Weather) -> slice | Flags:
    """Return an index of the hours within `start`, `end` and `days`."""
    times = hours.end_times

    def local(time: datetime) -> np.datetime64:
        naive = np.datetime64(time.replace(tzinfo=None), "s")
        if (offset := time.utcoffset()) is None or hours.station.utc_offset is None:
            return naive
        return naive + shift(hours.station.utc_offset - offset.total_seconds() / 3600)

    first = np.searchsorted(times, local(weather.start), "right") if weather.start else 0
    last = np.searchsorted(times, local(weather.end), "right") if weather.end else len(times)
    chosen: slice | Flags = slice(first, last)
    if weather.days:
        days = (times - HOUR).astype("datetime64[D]")
        chosen = np.isin((days - days.astype("datetime64[Y]")).astype(int) + 1, weather.days)
        chosen[:first] = chosen[last:] = False
    span = f"{stamp(times[0] - HOUR)} to {stamp(times[-1])}"
    if not len(times[chosen]):
        keys = " and ".join(key for key in ("start", "end", "days") if getattr(weather, key))
        problem = f"weather, {keys}: no hour is left. The weather runs from {span}; stay within it."
        raise InputError(hours.origin, problem)
    early = weather.start and local(weather.start) <= times[0] - 2 * HOUR
    if weather.file and (early or (weather.end and local(weather.end) >= times[-1] + HOUR)):
        hours.warnings.append(f"The weather covers only part of the period asked for: {span}.")
    return chosen


def stamp(time: np.datetime64) -> str:
    """Return a time to the minute, as people write it."""
    return str(time.astype("datetime64[m]")).replace("T", " ")
