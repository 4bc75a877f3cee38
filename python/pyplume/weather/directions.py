"""Wind directions that were recorded in coarse steps."""

import numpy as np

from pyplume.weather.observations import Floats

ENOUGH_TO_JUDGE = 48  # hours
_GOLDEN = (5**0.5 - 1) / 2  # its multiples scatter hours that follow each other


def direction_of(east: Floats, north: Floats) -> Floats:
    """Return the bearing of a vector in degrees, free of the arctangent's rounding."""
    bearing: Floats = np.degrees(np.arctan2(east, north)).round(8) % 360
    return bearing


def _recording_step(directions: Floats) -> float | None:
    """Return the width of the sectors that the directions stand for, if it is 10° or more."""
    distinct = np.unique(directions % 360)
    if len(distinct) and len(directions) >= ENOUGH_TO_JUDGE and not (distinct % 45).any():
        return 45.0
    # Sixteen points are also written rounded: 22 or 23, and even 20, 50, 70.
    off_point = np.abs((distinct + 11.25) % 22.5 - 11.25)
    if (off_point <= (5 if len(distinct) <= 16 and not (distinct % 10).any() else 0.5)).all():
        return 22.5
    return None if (distinct % 10).any() else 10.0


def _blowing(values: dict[str, Floats]) -> Floats:
    return np.where(values["wind_speed"] > 0, values["wind_direction"], np.nan)


def coarse_directions(values: dict[str, Floats]) -> list[str]:
    """Return a warning if the directions are compass points."""
    directions = (blowing := _blowing(values))[~np.isnan(blowing)]
    enough = len(directions) >= ENOUGH_TO_JUDGE and len(np.unique(directions)) > 4
    if not enough or (step := _recording_step(directions) or 0) < 22.5:
        return []
    return [
        f"The wind directions are {360 / step:.0f} compass points, which makes long-term maps "
        "star-shaped. Set weather.spread_directions = true to spread them over their sectors."
    ]


def spread_over_sectors(values: dict[str, Floats]) -> str:
    """Spread each sector's hours evenly over it, alike in every run; say what was done."""
    blowing = _blowing(values)
    if (step := _recording_step(blowing[~np.isnan(blowing)])) is None:
        return "The wind directions are finer than 10° and need no spreading."
    sectors = np.round(blowing / step) % (360 / step)
    spread = values["wind_direction"].copy()
    for sector in range(round(360 / step)):
        hours = np.flatnonzero(sectors == sector)
        ranks = np.argsort(np.argsort(_GOLDEN * np.arange(len(hours)) % 1))
        within = (ranks + 0.5) / max(len(hours), 1) - 0.5
        spread[hours] = (sector + within) * step % 360
    values["wind_direction"] = spread
    return f"The wind directions are spread evenly over their sectors of {step:g}°."
