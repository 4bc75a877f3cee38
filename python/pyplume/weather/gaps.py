"""Short gaps filled between the observations on either side. Long ones stay missing."""

import numpy as np

from pyplume.weather.observations import Flags, Floats

_ESSENTIAL = ("wind_speed", "wind_direction", "temperature")
# Rain is too patchy to interpolate, and the others follow the sun: they are worked out afresh.
_NEVER_FILLED = (
    "precipitation",
    "frozen_precipitation",
    "solar_radiation",
    "heat_flux",
    "friction_velocity",
    "obukhov_length",
    "convective_velocity",
)
_STEPS = {"stability_class": 1, "klug_manier_class": 1}


def interpolate(values: Floats, longest: int) -> Floats:
    """Return hourly values with straight lines across gaps of at most `longest` hours."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) in (0, len(values)):
        return values
    hours = np.arange(len(values))
    lines = np.interp(hours, known, values[known], left=np.nan, right=np.nan)
    gap = np.diff(known, prepend=-1, append=len(values))[np.searchsorted(known, hours)] - 1
    return np.where(np.isnan(values) & (gap <= longest), lines, values)


def fill_gaps(values: dict[str, Floats], longest: int, assumptions: list[str]) -> Flags:
    """Fill `values`, and return the hours whose wind or temperature was interpolated."""
    before = dict(values)
    for name, column in before.items():
        if name not in (*_NEVER_FILLED, "wind_direction"):
            values[name] = interpolate(column, longest)
        if name in _STEPS:
            values[name] = np.where(np.isnan(column), np.round(values[name]), column)
    values["wind_direction"] = _directions(before["wind_speed"], before["wind_direction"], longest)
    values["wind_direction"][values["wind_speed"] == 0] = np.nan
    filled = np.zeros(len(values["wind_speed"]), bool)
    for name in _ESSENTIAL:
        if name in values:
            filled |= np.isnan(before[name]) & ~np.isnan(values[name])
    if filled.any():
        assumptions.append(
            f"Gaps of up to {longest} hours are interpolated, the wind direction the short way "
            "round; longer ones stay missing (weather.longest_gap)."
        )
    return filled


def _directions(speed: Floats, direction: Floats, longest: int) -> Floats:
    """Turn the short way round. A calm has no direction, so beside one the wind keeps its own."""
    calm = speed == 0
    anchors = np.flatnonzero(calm | ~np.isnan(direction))
    result = np.where(calm, np.nan, direction)
    gaps = np.flatnonzero(~calm & np.isnan(direction))
    following = np.searchsorted(anchors, gaps)
    inside = (following > 0) & (following < len(anchors))
    gaps, following = gaps[inside], following[inside]
    left, right = anchors[following - 1], anchors[following]
    start = np.where(calm[left], result[right], result[left])
    end = np.where(calm[right], start, result[right])
    turned = start + ((end - start + 180) % 360 - 180) * (gaps - left) / (right - left)
    result[gaps] = np.where(right - left - 1 <= longest, turned % 360, np.nan)
    return result
