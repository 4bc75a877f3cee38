"""From the levels that a file reports to checked soundings."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.weather.observations import Flags
from pyplume.windfield.inputs import Array, Sounding

HEIGHT, PRESSURE, TEMPERATURE, SPEED, DIRECTION = range(5)  # the columns of a table of levels
NO_TIME = -1  # which no whole minute is
LIMITS = {
    "the height (m)": (-1000, 100_000),
    "the pressure (Pa)": (0, 115_000),
    "the temperature (K)": (150, 345),
    "the wind speed (m/s)": (0, 250),
    "the wind direction": (0, 360),
}


def ascent(time: int, levels: Array, surface: int | None = None) -> Sounding | None:
    """Return levels in SI as a sounding, or None if fewer than two have a height and a value.

    Archives leave out the height of many levels, and carry standard levels below the ground.
    `surface` is the row that is the ground.
    """
    levels = levels.copy()
    height, pressure = levels[:, HEIGHT], levels[:, PRESSURE]
    known = np.isfinite(height) & (pressure > 0)
    wanted = np.isnan(height) & (pressure > 0)
    if known.any() and wanted.any():
        order = np.argsort(pressure[known])
        height[wanted] = np.interp(
            np.log(pressure[wanted]),
            np.log(pressure[known][order]),
            height[known][order],
            np.nan,
            np.nan,
        )
    windless = np.isnan(levels[:, SPEED]) | (
        np.isnan(levels[:, DIRECTION]) & (levels[:, SPEED] > 0)
    )
    levels[levels[:, SPEED] == 0, DIRECTION] = np.nan_to_num(
        levels[levels[:, SPEED] == 0, DIRECTION]
    )
    levels[windless, SPEED:] = np.nan
    useful = np.isfinite(height) & (~windless | np.isfinite(levels[:, TEMPERATURE]))
    if surface is not None:
        useful &= ~(height <= height[surface])
        useful[surface] = np.isfinite(height[surface])
    levels = levels[useful]
    _, first, place = np.unique(levels[:, HEIGHT], return_index=True, return_inverse=True)
    if len(first) < 2:
        return None
    merged = levels[first]
    if len(first) < len(levels):  # such as the wind and the temperature on lines of their own
        for row, index in zip(levels, place, strict=True):
            merged[index] = np.where(np.isnan(merged[index]), row, merged[index])
    return Sounding(np.datetime64(time, "s"), *merged.T.copy())


def in_order(path: Path, soundings: Iterable[Sounding | None]) -> tuple[Sounding, ...]:
    """Sort by time. Of two at one time, as where downloads overlap, the fuller one is kept."""
    usable = sorted(filter(None, soundings), key=lambda one: (one.time, len(one.height)))
    if not usable:
        raise InputError(path, "holds no sounding with a surface level and one above. Is it whole?")
    return tuple({one.time: one for one in usable}.values())


def from_archive(
    times: Sequence[int], starts: Sequence[int], levels: Array, surface: Flags
) -> Iterator[Sounding | None]:
    """Yield the soundings that begin at the rows `starts`, of those that have a surface level.

    The first level counts as the ground, so one that begins aloft would be shifted down.
    A value that cannot be is taken as missing: archives hold what was transmitted.
    """
    least, most = np.array(list(LIMITS.values())).T
    levels = np.where((levels >= least) & (levels <= most), levels, np.nan)
    grounds = levels[surface, HEIGHT]
    if np.isfinite(grounds).any():
        levels[surface, HEIGHT] = np.nan_to_num(grounds, nan=float(np.nanmedian(grounds)))
    for time, start, stop in zip(times, starts, [*starts[1:], len(levels)], strict=False):
        if time != NO_TIME and surface[start:stop].any():
            yield ascent(time, levels[start:stop], int(surface[start:stop].argmax()))
