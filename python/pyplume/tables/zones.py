"""Time zones, as stamps, headers and settings name them."""

import re
from datetime import timedelta, timezone, tzinfo

import numpy as np
from numpy.typing import NDArray

_NAMED = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "世界时": 0,
    "世界时间": 0,
    "bjt": 8,
    "北京时": 8,
    "北京时间": 8,
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]?)(\d\d?)(?::?([0-5]\d)|(\.\d+))?")


def fixed_offset(text: str) -> float | None:
    """Return the hours of "Z", "UTC+8", "-05:00" or "5.5", or None for anything else."""
    text = text.strip().casefold()
    if text in _NAMED:
        return _NAMED[text]
    if not (found := _OFFSET.fullmatch(text)):
        return None
    hours = int(found[2]) + int(found[3] or 0) / 60 + float(found[4] or 0)
    return (-hours if found[1] == "-" else hours) if hours <= 14 else None


def parse_zone(text: str) -> tzinfo | None:
    """Return the zone that `text` names, None for local standard time, or raise ValueError."""
    if text.strip().casefold() in ("local", "lst"):
        return None
    if (hours := fixed_offset(text)) is not None:
        return timezone(timedelta(hours=hours))
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(text.strip())
    except (KeyError, ValueError, OSError):
        raise ValueError(
            'expected "local", "UTC", "UTC+8" or a name like "Europe/Berlin"'
        ) from None


def offsets_in(zone: tzinfo, times: NDArray[np.datetime64]) -> tuple[NDArray[np.float64], float]:
    """Return the offset of each clock time, and of standard time, in hours.

    When clocks go back, the second record of an hour is taken to be the later one.
    """
    hour = timedelta(hours=1)
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(len(times), fixed / hour), fixed / hour
    offsets, seen = [], set()
    for time in times.tolist():
        clock = time.replace(tzinfo=zone, fold=time in seen)
        offsets.append(clock.utcoffset() / hour)
        seen.add(time)
    return np.array(offsets), offsets[-1] - max(0, clock.dst() / hour)
